"""Finds and runs Yosys and nextpnr: the YoWASP builds of the `synth` extra, or those on PATH."""

import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_cache_dir

from po2synth.base.errors import ToolError
from po2synth.base.tools import Deadline, run_tool

_CACHE_VARIABLE = "YOWASP_CACHE_DIR"
_VERSION_OPTIONS = {"sta": "-version"}
_VERSION = re.compile(r"\d+\.\d+[\w.+-]*")


@dataclass(frozen=True)
class Executable:
    """A synthesis tool that can be run.

    YoWASP builds are WebAssembly, which is compiled on the first run and kept in the folder
    `cache`. That is None for a native build.
    """

    name: str
    command: Sequence[str]
    cache: Path | None = None

    def run(self, arguments: Sequence[str], folder: Path, deadline: Deadline) -> str:
        """Run it in `folder` and return its output. YoWASP needs paths relative to `folder`."""
        try:
            return run_tool(
                self.name,
                [*self.command, *arguments],
                folder=folder,
                deadline=deadline,
                environment=self._environment,
            ).stdout
        except ToolError as error:
            if self.cache and deadline.remaining and _address_space_is_limited():
                raise ToolError(
                    f"{error}\nYoWASP reserves over 4 GB of address space, and `ulimit -v` limits "
                    f"that here. Lift the limit, or install {self.name} and add --native."
                ) from None
            raise

    def prepare(self, folder: Path, deadline: Deadline, progress: Callable[[str], None]) -> str:
        """Compile it if need be, so that later runs can overlap. Returns its version."""
        if self.cache and not (self.cache / _package(self.name)).exists():
            progress(f"The first run compiles {self.name}, which can take a minute or two")
        with self._alone(deadline):
            version = _VERSION.search(
                self.run([_VERSION_OPTIONS.get(self.name, "--version")], folder, deadline)
            )
        origin = "YoWASP" if self.cache else "native"
        return f"{version[0] if version else 'unknown version'} ({origin})"

    @property
    def _environment(self) -> Mapping[str, str] | None:
        return {**os.environ, _CACHE_VARIABLE: str(self.cache)} if self.cache else None

    @contextmanager
    def _alone(self, deadline: Deadline) -> Iterator[None]:
        """Lock the cache. A first run rewrites it, which kills any run that has it mapped."""
        with ExitStack() as held:
            if self.cache and os.access(self.cache, os.W_OK):
                try:
                    lock = FileLock(self.cache / f"{self.name}.lock", timeout=deadline.remaining)
                    held.enter_context(lock)
                except Timeout:
                    raise deadline.error(f"Waiting for another run's {self.name}") from None
            yield


def find_program(name: str, *, native: bool, scratch: Path) -> Executable:
    """The YoWASP build if installed, unless `native`. Else the one on PATH.

    `scratch` serves as YoWASP's cache if the usual folder cannot be written.
    """
    package = _package(name)
    if not native and find_spec(package):
        entry = package.replace("yowasp", "run")
        script = f"import sys, {package} as tool; sys.exit(tool.{entry}(sys.argv[1:]))"
        return Executable(name, [sys.executable, "-c", script], _cache(package, scratch))
    # nextpnr-himbaechel is usually built as one program for all of its families.
    if path := shutil.which(name) or shutil.which(re.sub(r"(?<=himbaechel)-.*", "", name)):
        return Executable(name, [os.path.abspath(path)])
    if native:
        raise ToolError(f"--native needs {name} on PATH. Install it, or leave out --native.")
    extra = _extra_of(name)
    raise ToolError(
        f"Synthesis needs {name}. Put it on PATH, or install po2synth with its {extra} extra: "
        f"pip install '.[{extra}]' in its checkout."
    )


def _package(name: str) -> str:
    return f"yowasp_{name.replace('-', '_')}"


def _cache(package: str, scratch: Path) -> Path:
    usual = Path(os.environ.get(_CACHE_VARIABLE) or user_cache_dir("YoWASP", appauthor=False))
    try:
        usual.mkdir(parents=True, exist_ok=True)
    except OSError:
        return scratch
    return usual.absolute() if os.access(usual, os.W_OK) or (usual / package).exists() else scratch


def _address_space_is_limited() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    return resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY


def _extra_of(program: str) -> str:
    """The pip extra that installs it. Each build of nextpnr-himbaechel has its family's own."""
    return program.rpartition("-")[2] if "himbaechel" in program else "synth"
