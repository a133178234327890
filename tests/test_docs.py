import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import click
import pytest

from po2synth.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands_in(page):
    lines = page.read_text(encoding="utf-8").replace("\\\n", " ").splitlines()
    commands = [line for line in lines if re.match(r"( {4})?po2synth \w+ (?!a filter|\[OPT)", line)]
    return [shlex.split(line, comments=True)[1:] for line in commands]


def test_the_readmes_commands_run(tmp_path):
    for words in commands_in(ROOT / "README.md"):
        subprocess.run([sys.executable, "-m", "po2synth", *words], cwd=tmp_path, check=True)
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"32e.json", "qmf32e.v", "lp.json", "lp.v", "lp.html"}


def test_every_command_in_the_docs_parses():
    commands = [words for page in PAGES for words in commands_in(page)]
    assert len(commands) > 25
    for name, *arguments in commands:
        command = main.get_command(click.Context(main), name)
        assert command is not None, name
        command.make_context(name, arguments)


@pytest.mark.parametrize("page", ["design-file", "hardware", "simulation", "adder-graphs"])
def test_python_examples_run(page, tmp_path):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert examples
    subprocess.run([sys.executable, "-c", "\n".join(examples)], cwd=tmp_path, check=True)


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
