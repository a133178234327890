import ast
import re
import runpy
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import click
import pytest

from po2synth.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = [f"po2synth{name}" for name in ("", ".hdl", ".sim", ".dlm", ".report", ".sweep")]


def commands_in(page):
    lines = page.read_text(encoding="utf-8").replace("\\\n", " ").splitlines()
    commands = [line for line in lines if re.match(r"( {4})?po2synth \w+ (?!a filter|\[OPT)", line)]
    return [shlex.split(line, comments=True)[1:] for line in commands]


def examples_in(page):
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_readmes_commands_run(tmp_path):
    commands = commands_in(ROOT / "README.md")
    for words in commands:
        subprocess.run([sys.executable, "-m", "po2synth", *words], cwd=tmp_path, check=True)
    named = {words[words.index("-o") + 1] for words in commands if "-o" in words}
    assert named and named <= {path.name for path in tmp_path.iterdir()}


def test_every_command_in_the_docs_parses():
    commands = [words for page in PAGES for words in commands_in(page)]
    assert len(commands) > 25
    for name, *arguments in commands:
        command = main.get_command(click.Context(main), name)
        assert command is not None, name
        command.make_context(name, arguments)


@pytest.mark.parametrize("page", ["design-file", "hardware", "simulation", "adder-graphs"])
def test_python_examples_run(page, tmp_path):
    examples = examples_in(ROOT / "docs" / f"{page}.md")
    assert examples
    subprocess.run([sys.executable, "-c", "\n".join(examples)], cwd=tmp_path, check=True)


def test_the_docs_and_examples_import_only_public_names():
    texts = [example for page in PAGES for example in examples_in(page)]
    texts += [path.read_text(encoding="utf-8") for path in (ROOT / "examples").rglob("*.py")]
    nodes = [node for text in texts for node in ast.walk(ast.parse(text))]
    used = {
        f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
        for node in nodes
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    public = {f"{home}.{name}" for home in PUBLIC for name in import_module(home).__all__}
    ours = {name for name in used if name.partition(".")[0] == "po2synth"}
    assert len(ours) > 10 and ours - public - set(PUBLIC) == set()


def test_the_command_reference_is_current():
    writer = runpy.run_path(str(ROOT / "docs" / "write_commands.py"))
    written = writer["PAGE"].read_text(encoding="utf-8")
    assert written == writer["command_reference"](), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}
