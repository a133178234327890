"""`po2synth-fusesoc`: the generator that `po2synth.core` declares to FuseSoC."""

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from po2synth.cli.main import Refusal
from po2synth.cli.main import main as po2synth

_LANGUAGES = {"verilog": (".v", "verilogSource"), "vhdl": (".vhd", "vhdlSource-2008")}


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("files", nargs=-1, type=click.Path(exists=True, dir_okay=False), metavar="")
def main(files: tuple[str, ...]) -> None:
    """Print the folder of po2synth's FuseSoC library. FuseSoC itself runs this to make a core.

    \b
        fusesoc library add po2synth "$(po2synth-fusesoc)"
    """
    if not files:
        click.echo(Path(__file__).parent)
        return
    request = _read(files[-1])
    options = dict(request["parameters"] or {})
    for required in ("source", "name"):
        if not isinstance(options.get(required), str):
            raise Refusal(f"The po2synth generator needs the parameter `{required}`, as text.")
    source, language = options.pop("source"), str(options.pop("language", "verilog"))
    if language not in _LANGUAGES:
        raise Refusal(f"The parameter `language` must be verilog or vhdl, not {language!r}.")
    suffix, file_type = _LANGUAGES[language]
    output = Path(Path(options["name"]).name + suffix).absolute()
    with contextlib.chdir(request["files_root"]):
        words = [language, *_flags(options), "-o", str(output), "--", source]
        po2synth.main(words, "po2synth", standalone_mode=False)
    core = {
        "name": request["vlnv"],
        "filesets": {"rtl": {"files": [output.name], "file_type": file_type}},
        "targets": {"default": {"filesets": ["rtl"]}},
    }
    output.with_suffix(".core").write_text(f"CAPI=2:\n{_yaml().safe_dump(core)}", encoding="utf-8")


def _yaml() -> Any:
    try:
        import yaml
    except ImportError:
        raise Refusal("The generator reads YAML: install po2synth's `fusesoc` extra.") from None
    return yaml


def _read(path: str) -> Any:
    with contextlib.suppress(_yaml().YAMLError):
        request = _yaml().safe_load(Path(path).read_bytes())
        if isinstance(request, dict) and {"files_root", "parameters", "vlnv"} <= request.keys():
            return request
    raise Refusal(f"{path} is not FuseSoC's input to a generator. Let FuseSoC run this program.")


def _flags(options: Mapping[Any, Any]) -> Iterator[str]:
    for key, value in options.items():
        flag = f"--{key}".replace("_", "-")
        if value is True:
            yield flag
        elif isinstance(value, str | int | float) and value is not False:
            yield f"{flag}={value}"
        else:
            raise Refusal(
                f"The parameter `{key}` must be a word, a number or true, not {value!r}. "
                "For its default, leave it out."
            )
