"""Writes commands.md from the command line's own help. A test checks that it is current."""

from pathlib import Path

import click

from po2synth.cli.main import main

PAGE = Path(__file__).with_name("commands.md")
INTRODUCTION = """# Command reference

`make docs` writes this page from `--help-all`. Results go to standard output, and progress and
warnings to standard error. A file is written whole or not at all.
"""


def _prose(text: str | None) -> str:
    paragraphs = (text or "").replace("\b", "").split("\n\n")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


def _section(name: str, command: click.Command, first_seen: dict[tuple[str, str], str]) -> str:
    context = click.Context(command, info_name=f"po2synth {name}")
    usage = " ".join(["po2synth", name, *command.collect_usage_pieces(context)])
    parts, shared = [f"## {name}", f"    {usage}", _prose(command.help)], {}
    for topic, options in command.topics(context).items():
        rows = []
        for option in options:
            record = option.get_help_record(context)
            home = first_seen.setdefault(record, name)
            flag = next(flag for flag in option.opts if flag.startswith("--"))
            if flag in ("--help", "--help-all"):
                continue
            if home == name:
                cells = f"`{record[0]}`", " ".join(record[1].split())
                rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
            else:
                shared.setdefault(home, []).append(f"`{flag}`")
        if rows:
            parts.append("\n".join([f"| {topic} | Meaning |", "|---|---|", *rows]))
    parts += [f"As for [{home}](#{home}): {', '.join(flags)}." for home, flags in shared.items()]
    return "\n\n".join(parts)


def command_reference() -> str:
    context, first_seen = click.Context(main), {}
    names = main.list_commands(context)
    sections = [_section(name, main.get_command(context, name), first_seen) for name in names]
    exit_status = _prose(main.help).split("\n\n")[-1]
    return "\n\n".join([f"{INTRODUCTION}\n{exit_status}", *sections]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(command_reference(), encoding="utf-8")
