"""`po2synth init`: a project file to start from."""

import os
from importlib import resources
from pathlib import Path

import click

from po2synth.base.atomic import write_atomically
from po2synth.base.errors import InputError
from po2synth.cli.shared.command import Command, flag
from po2synth.cli.shared.files import OUTPUT_FOLDER
from po2synth.project.keys import FILE_NAME
from po2synth.project.schema import SCHEMA_NAME, schema_text


@click.command("init", cls=Command, short_help="Write a po2synth.toml to start from.")
@click.argument("folder", type=OUTPUT_FOLDER, default=".")
@flag("--schema", is_flag=True, help="Write only the schema, as after an upgrade.")
def command(folder: str, schema: bool) -> None:
    """Write a commented po2synth.toml that builds as it is, in FOLDER or here.

    Beside it goes po2synth.schema.json, from which editors offer keys and flag mistakes.
    """
    project_file, schema_file = Path(folder, FILE_NAME), Path(folder, SCHEMA_NAME)
    if os.path.lexists(project_file) and not schema:
        raise InputError(f"{project_file} exists already. Edit it, or name another folder.")
    if schema_file.exists() and f'"title": "{FILE_NAME}"'.encode() not in schema_file.read_bytes():
        raise InputError(f"po2synth did not write {schema_file}. Move it away.")
    Path(folder).mkdir(parents=True, exist_ok=True)
    write_atomically(schema_file, schema_text())
    if schema:
        click.echo(f"Wrote {schema_file}.")
        return
    write_atomically(
        project_file, (resources.files("po2synth.project") / "starter.toml").read_bytes()
    )
    click.echo(f"Wrote {project_file}, and {schema_file} for editors. Next, run `po2synth build`.")
