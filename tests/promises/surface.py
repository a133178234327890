"""Describes what a program can rely on in the installed po2synth.

To record a release, run this file with that release's Python:

    python surface.py > releases/COMMIT.json

Also keep a few small cores that it writes, in cores/COMMIT/.
"""

import contextlib
import dataclasses
import importlib.metadata
import inspect
import json
import re
import tempfile
from pathlib import Path

import click
from click.testing import CliRunner

PACKAGES = ("", ".hdl", ".sim", ".dlm", ".report", ".sweep", ".hdl.csd", ".hdl.mcm", ".sources")
DOCUMENTED = {
    ".hdl.adder_graph": ["Adder", "AdderGraph", "Operand", "structural_adders"],
    ".cli.main": ["main"],
}
# Values whose classes have no public name, though users get hold of them.
RESULTS = (
    "po2synth.CATALOG['32e']",
    "po2synth.analyze('g722').cost",
    "po2synth.analyze('g722').metrics",
    "po2synth.hdl.Core([1, 2, 1]).input",
    "po2synth.hdl.Core([1, 2, 1]).create()",
)
CORES = (
    "",
    "--no-ready",
    "--block analysis",
    "--block synthesis --input-width 12",
    "--decimate 3 --output-width 16",
    "--interpolate 2 --unity-gain --architecture direct",
    "--architecture multiplier --pipeline none",
    "--pipeline full --output-shift 4",
)
DOCUMENTS = (
    "list",
    "analyze g722",
    "analyze 32e",
    "sim g722 --simulator amaranth --samples 1",
    "verilog g722 -o core.v",
)
_PORT = re.compile(
    r"^\s*(input|output)\s+(?:wire\s+|reg\s+)?(?:\[(\d+):0\]\s*)?(\w+)", re.MULTILINE
)


def public_names():
    modules = {name: importlib.import_module(f"po2synth{name}") for name in PACKAGES}
    names = {name: module.__all__ for name, module in modules.items()} | DOCUMENTED
    return [f"po2synth{module}.{name}" for module, listed in names.items() for name in listed]


def find(name):
    module, _, attribute = name.rpartition(".")
    return getattr(importlib.import_module(module), attribute)


def result(expression):
    importlib.import_module("po2synth.hdl")
    return eval(expression, {"po2synth": importlib.import_module("po2synth")})


def parameters(function):
    """As in a `def`: the positional ones, "*", and the keywords. A default that is no plain
    literal is `...`."""
    listed = {"positional": [], "keyword": []}
    for each in inspect.signature(function).parameters.values():
        plain = isinstance(each.default, int | float | str | None) or each.default == ()
        default = "" if each.default is each.empty else f"={each.default!r}" if plain else "=..."
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        is_keyword = each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD)
        if each.name not in ("self", "cls"):
            listed["keyword" if is_keyword else "positional"].append(stars + each.name + default)
    return " ".join([*listed["positional"], "*", *listed["keyword"]])


def members(value):
    """A method's parameters, or None for anything else."""
    owner = value if inspect.isclass(value) else type(value)
    ours = [each for each in owner.__mro__ if each.__module__.startswith("po2synth")]
    found = dict.fromkeys(() if value is owner else vars(value))
    if dataclasses.is_dataclass(owner):
        found |= dict.fromkeys(field.name for field in dataclasses.fields(owner))
    for name in (name for each in ours for name in vars(each)):
        member = getattr(owner, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        found[name] = parameters(member) if is_method and name[0] != "_" else None
    return {name: shape for name, shape in found.items() if name[0] != "_"}


def described(value):
    if inspect.isclass(value) and issubclass(value, Exception):
        return {"bases": [each.__name__ for each in value.__mro__]}
    if inspect.isclass(value):
        return {"parameters": parameters(value), "members": members(value)}
    return {"parameters": parameters(value)} if inspect.isfunction(value) else {}


def flags(name):
    """Each flag, with how many words it takes and any that --help lists as its choices."""
    main = find("po2synth.cli.main.main")
    command = main.get_command(click.Context(main), name)
    context, found = click.Context(command), {}
    for option in command.params:
        if isinstance(option, click.Option):
            listed = re.fullmatch(r"\[?([\w-]+(?:\|[\w-]+)+)\]?", option.make_metavar(context))
            choices = listed[1].split("|") if listed and listed[1].islower() else []
            found |= dict.fromkeys(
                option.opts, " ".join([str(option.nargs * (not option.is_flag)), *choices])
            )
    return found


def run(line):
    """What the command prints, and then what it writes."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        done = CliRunner().invoke(find("po2synth.cli.main.main"), line, catch_exceptions=False)
        return json.loads(done.stdout), "".join(path.read_text() for path in Path().iterdir())


def ports(options):
    document, text = run(f"verilog g722 -o core.v --json {options}")
    found = [f"{way} {name} {int(top or 0) + 1}" for way, top, name in _PORT.findall(text)]
    return {"ports": found, "latency": document["latency"]}


def keys(line):
    return list(run(f"{line} --json")[0])


def surface():
    main = find("po2synth.cli.main.main")
    return {
        "version": importlib.metadata.version("po2synth"),
        "names": {name: described(find(name)) for name in public_names()},
        "results": {expression: members(result(expression)) for expression in RESULTS},
        "flags": {name: flags(name) for name in main.list_commands(click.Context(main))},
        "cores": {options: ports(options) for options in CORES},
        "documents": {line: keys(line) for line in DOCUMENTS},
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
