"""Reads a project file into its filters and cores, and checks all that needs no other file."""

import contextlib
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from po2synth.base.errors import InputError
from po2synth.base.paths import AnyPath, check_distinct
from po2synth.files.values.options import ReadOptions
from po2synth.filters.hardware import with_unity_gain
from po2synth.filters.options import DesignOptions
from po2synth.project import keys
from po2synth.project.outputs import Output, core_output, filter_output
from po2synth.project.tables import TomlTable, nearest

_TOP_KEYS = ("defaults", "filter", "core")
_FILTER_NAME = re.compile(r"\w[\w.-]*")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A named table, and what it writes. Paths are relative to the project's folder."""

    name: str
    table: TomlTable
    outputs: tuple[Output, ...]

    @property
    def paths(self) -> list[str]:
        return [output.path for output in self.outputs]


@dataclass(frozen=True, kw_only=True)
class FilterEntry(Entry):
    """A [filter] table. With no `designer`, its `source` is used as it is and has no design file.

    `given` are keywords of the designer's options.
    """

    designer: type[DesignOptions] | None
    source: str | None
    reading: ReadOptions
    given: Mapping[str, Any]
    design_file: str | None

    @property
    def paths(self) -> list[str]:
        return [self.design_file, *super().paths] if self.design_file else super().paths

    @property
    def files_of_options(self) -> list[str]:
        """Those that its options read, such as a `response`."""
        declared = keys.filter_keys(self.designer.command if self.designer else None)
        values = (
            value for key, value in self.table.values.items() if declared[key].kind.reads_file
        )
        return [value for value in values if isinstance(value, str)]


@dataclass(frozen=True, kw_only=True)
class CoreEntry(Entry):
    """A [core] table. `given` are its own keywords of `Core`, without any that it inherits."""

    filter: str
    given: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Project:
    """`defaults` are the keywords of `Core` that the [defaults] table gives."""

    file: Path
    defaults: Mapping[str, Any]
    filters: tuple[FilterEntry, ...]
    cores: tuple[CoreEntry, ...]

    @property
    def folder(self) -> Path:
        return self.file.absolute().parent

    def __post_init__(self) -> None:
        inputs, writers = self._inputs(), dict[str, str]()
        for entry in self.entries:
            for path in entry.paths:
                # Some file systems ignore case, and a project should build on all of them.
                place = os.path.realpath(self.folder / path).lower()
                with entry.table.blamed("output"):
                    if place in writers:
                        raise InputError(f"{path} is an output of [{writers[place]}] already.")
                    check_distinct(inputs, [("output", self.folder / path)])
                writers[place] = ".".join(entry.table.path)

    @property
    def entries(self) -> list[Entry]:
        return [*self.filters, *self.cores]

    def cores_of(self, entry: FilterEntry) -> list[CoreEntry]:
        return [core for core in self.cores if core.filter == entry.name]

    def maker_of_source(self, entry: FilterEntry) -> FilterEntry | None:
        """The filter that writes this one's source, and so must be built first."""
        if entry.source is None:
            return None
        source = os.path.realpath(self.folder / entry.source)
        for other in self.filters:
            if source in (os.path.realpath(self.folder / path) for path in other.paths):
                return other
        return None

    def check_unused(self, flag: str, path: AnyPath) -> None:
        """Refuse a further output that would replace one of the project's own files."""
        outputs = [self.folder / p for entry in self.entries for p in entry.paths]
        check_distinct(self._inputs(), [*(("the project", each) for each in outputs), (flag, path)])

    def _inputs(self) -> list[Path]:
        read = [path for entry in self.filters for path in entry.files_of_options]
        for entry in self.filters:
            if entry.source and self.maker_of_source(entry) in (None, entry):
                read.append(entry.source)
        return [self.file, *(self.folder / path for path in read)]


def find_project(path: AnyPath | None) -> Path:
    """A project file, or the one in a folder. With no path, the nearest from here upwards."""
    if path is not None:
        file = Path(path, keys.FILE_NAME) if os.path.isdir(path) else Path(path)
        if not file.exists():
            raise InputError(f"There is no {file}. `po2synth init` writes a project file.")
        return file
    for folder in (Path(), *Path.cwd().parents):
        if (folder / keys.FILE_NAME).exists():
            return folder / keys.FILE_NAME
    raise InputError(
        f"There is no {keys.FILE_NAME} in this folder or above it. Name the project file, or "
        "write one with `po2synth init`."
    )


def read_project(file: Path) -> Project:
    """Raises `InputError` with the table and line of the first mistake."""
    top = TomlTable.load(file)
    for key in (key for key in top.values if key not in _TOP_KEYS):
        hint = nearest(key, _TOP_KEYS) or "Keys go under [defaults], [filter.NAME] or [core.NAME]."
        raise top.error(f"There is no table or key {key!r} at the top. {hint}", key)
    filter_tables, core_tables = top.table("filter"), top.table("core")
    if not (filter_tables.values or core_tables.values):
        raise InputError(f"{file} has no [filter.NAME] table. `po2synth init` shows one.")
    defaults = _hardware(top.table("defaults"), keys.DEFAULTS_KEYS)
    default_filter = defaults.pop("filter", None)
    with contextlib.chdir(file.parent):  # an option that reads a file records the name as given
        filters = [_filter(name, filter_tables.table(name)) for name in filter_tables.values]
    names = list(filter_tables.values)
    cores = [_core(n, core_tables.table(n), default_filter, names) for n in core_tables.values]
    return Project(file=file, defaults=defaults, filters=tuple(filters), cores=tuple(cores))


def _filter(name: str, table: TomlTable) -> FilterEntry:
    if not _FILTER_NAME.fullmatch(name):
        raise table.error("A filter's name has only letters, digits, _ and -.")
    command = table.value("command", keys.COMMAND) if "command" in table.values else None
    elsewhere = {
        key: f'It is an option of command = "{other}".'
        for other in keys.COMMANDS
        for key in keys.filter_keys(other)
    }
    given = table.keywords(keys.filter_keys(command), elsewhere)
    given.pop("command", None)
    source, paths = given.pop("source", None), list(given.pop("output", ()))
    paths += [given.pop("plot")] if "plot" in given else []
    if not (command or source):
        raise table.error('Give command = "fir" or "design", or a source of taps.')
    designs = [path for path in paths if Path(path).suffix.lower() == ".json"]
    if len(designs) > bool(command):
        cause = "A filter has one design file" if command else "With no command there is no design"
        raise table.error(f"{cause}, so leave out {designs[-1]}.", "output")
    with table.blamed("output"):
        outputs = tuple(filter_output(path) for path in paths if path not in designs)
    with table.blamed():
        names = {option.name for option in keys.READING_KEYS.values()} & given.keys()
        return FilterEntry(
            name=name,
            table=table,
            designer=keys.COMMANDS[command] if command else None,
            source=source,
            reading=ReadOptions(**{name: given.pop(name) for name in names}),
            given=with_unity_gain(given, "core_gain"),
            design_file=next(iter(designs), f"{name}.json") if command else None,
            outputs=outputs,
        )


def _core(name: str, table: TomlTable, default_filter: str | None, filters: list[str]) -> CoreEntry:
    given = _hardware(table, keys.CORE_KEYS)
    chosen = given.pop("filter", default_filter)
    if chosen not in filters:
        problem = f"There is no [filter.{chosen}]." if chosen else 'Give filter = "NAME".'
        hint = nearest(chosen or "", filters) or f"The filters are: {', '.join(filters) or 'none'}."
        raise table.error(f"{problem} {hint}", "filter")
    with table.blamed("output"):
        outputs = tuple(map(core_output, given.pop("output", [f"{name}.v"])))
    with table.blamed():
        for output in outputs:
            output.check_name(name)
    return CoreEntry(name=name, table=table, filter=chosen, given=given, outputs=outputs)


def _hardware(table: TomlTable, declared: keys.Keys) -> dict[str, Any]:
    of_filters = (key for command in keys.COMMANDS for key in keys.filter_keys(command))
    elsewhere = dict.fromkeys(of_filters, "It belongs under [filter.NAME].")
    elsewhere = {key: hint for key, hint in elsewhere.items() if not key.startswith("core-")}
    keywords = table.keywords(declared, elsewhere | {"output": "It belongs under [core.NAME]."})
    with table.blamed():
        return with_unity_gain(keywords)
