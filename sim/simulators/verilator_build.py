"""Builds a core and a bench into one program, with Verilator and a C++ compiler.

The compiler is called directly. Verilator's makefiles refuse any path with a space in it, and
would compile its run-time library, which is most of the work, anew for every core.
"""

import os
import re
import shlex
import shutil
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from po2synth.base.errors import ToolError
from po2synth.base.tools import run_tool
from po2synth.sim.simulators.cache import build_once
from po2synth.sim.simulators.setup import VERILOG, SimulationSetup

MAIN = "main.cpp"

_PROGRAM = "simulation"
_VERILATE = ["--cc", "--prefix", "Vtop", "-Mdir", ".", "--timescale", "1ns/1ps"]
_TOLERATE = ["--no-timing", "-Wno-fatal", "-Wno-lint", "-Wno-style"]
_COMPILE = ["-std=gnu++17", "-w", "-pthread", "-faligned-new", "-DVERILATOR=1", "-I."]
_LINK = ["-Wl,-undefined,dynamic_lookup"] if sys.platform == "darwin" else ["-s"]
# How Verilator's header declares a port: VL_IN16(&name,15,0);
_PORT = re.compile(r"VL_(?:IN|OUT)\w*\(&?(\w+),\s*(\d+),\s*(\d+)")
# So that of two builds side by side, one compiles a file of the library and the other copies it.
_LIBRARY_LOCKS: dict[str, threading.Lock] = {}


@dataclass(frozen=True)
class Verilator:
    program: Path
    root: Path
    build: str
    knows_its_root: bool

    @property
    def environment(self) -> dict[str, str]:
        return {**os.environ} | ({} if self.knows_its_root else {"VERILATOR_ROOT": str(self.root)})


class Harness(NamedTuple):
    """What surrounds the core: the text of its `files`, MAIN among them, and the tools' options."""

    files: Mapping[str, str]
    optimise: bool
    verilate: Sequence[str] = ()
    link: Sequence[str] = ()


class VerilatorBuild:
    def __init__(self, setup: SimulationSetup, verilator: Verilator, harness: Harness) -> None:
        self.setup, self.verilator, self.harness = setup, verilator, harness
        self.include, compiler = verilator.root / "include", _compiler()
        self.compile = [*compiler, *_COMPILE, f"-I{self.include}", f"-I{self.include / 'vltstd'}"]
        compiler_version = self._run("The C++ compiler", [*compiler, "--version"])
        self.toolchain = (verilator, self.compile, compiler_version)
        self.is_gcc = "Free Software Foundation" in compiler_version

    def program(self, check_ports: Callable[[Mapping[str, int]], None] = lambda _: None) -> Path:
        """Build it, unless the cache has it. `check_ports` sees their widths, and may raise."""
        setup, program = self.setup, self.setup.folder / _PROGRAM
        design = ((setup.folder / VERILOG).read_bytes(), setup.module, setup.contract.ports)
        options = (self.harness, metadata.version("cocotb"), _VERILATE, _LINK)
        build_once(program, (self.toolchain, design, options), lambda: self._build(check_ports))
        program.chmod(0o700)
        return program

    def _build(self, check_ports: Callable[[Mapping[str, int]], None]) -> None:
        setup, harness = self.setup, self.harness
        setup.progress("Building with Verilator")
        for name, text in harness.files.items():
            (setup.folder / name).write_text(text)
        options = [*_VERILATE, *_TOLERATE, *harness.verilate, "--top-module", setup.module]
        self._run("Verilator", [str(self.verilator.program), *options, VERILOG])
        ports = _PORT.findall((setup.folder / "Vtop.h").read_text())
        check_ports({name: abs(int(high) - int(low)) + 1 for name, high, low in ports})
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
            design = pool.submit(self._design_object)
            objects = [*pool.map(self._runtime_object, self._runtime_names()), design.result()]
        link = [*self.compile, *objects, *harness.link, *_LINK, "-o", _PROGRAM]
        self._run("Linking the simulation", link)

    def _design_object(self) -> str:
        """One translation unit, so that Verilator's headers are read only once."""
        folder = self.setup.folder
        parts = [*sorted(path.name for path in folder.glob("Vtop*.cpp")), MAIN]
        (folder / "design.cpp").write_text("".join(f'#include "{part}"\n' for part in parts))
        trace = f"-DVM_TRACE={self.setup.wants_waveform:d}"
        level = "-O2" if self.harness.optimise else "-O0"
        command = [*self.compile, level, trace]
        # Only the usual build is worth a precompiled header's 75 MB. Clang's can't be moved.
        if self.is_gcc and not (self.harness.optimise or self.setup.wants_waveform):
            command += ["-include", self._precompiled_header(command)]
        self._run("Compiling the core", [*command, "-c", "design.cpp"])
        return "design.o"

    def _precompiled_header(self, command: list[str]) -> str:
        """Verilator's headers take longer to compile than a core does. GCC looks for NAME.gch."""
        name, folder = "library.h", self.setup.folder
        (folder / name).write_text('#include "verilated.h"\n#include "verilated_vpi.h"\n')
        precompile = [*command, "-x", "c++-header", name, "-o", f"{name}.gch"]
        with _LIBRARY_LOCKS.setdefault(name, threading.Lock()):
            build_once(
                folder / f"{name}.gch",
                (self.toolchain, precompile),
                lambda: self._run("Compiling Verilator's headers", precompile),
            )
        return name

    def _runtime_names(self) -> list[str]:
        listing = (self.setup.folder / "Vtop_classes.mk").read_text()
        return re.findall(r"^\s+(verilated\w*) \\$", listing, re.MULTILINE)

    def _runtime_object(self, name: str) -> str:
        # Only this file has code that runs in every clock. -O2 makes it no faster than -O1.
        level = "-O1" if self.harness.optimise and name == "verilated" else "-O0"
        command = [*self.compile, level, "-c", str(self.include / f"{name}.cpp")]

        def compile_it() -> None:
            if name == "verilated":
                self.setup.progress("Compiling Verilator's library, which later runs reuse")
            self._run("Compiling Verilator's library", command)

        with _LIBRARY_LOCKS.setdefault(name, threading.Lock()):
            build_once(self.setup.folder / f"{name}.o", (self.toolchain, level), compile_it)
        return f"{name}.o"

    def _run(self, step: str, command: list[str]) -> str:
        setup, environment = self.setup, self.verilator.environment
        return run_tool(
            step, command, folder=setup.folder, environment=environment, deadline=setup.deadline
        ).stdout


def _compiler() -> list[str]:
    chosen = shlex.split(os.environ.get("CXX", ""))
    for name, *options in [chosen] if chosen else [["g++"], ["c++"], ["clang++"]]:
        if program := shutil.which(name):
            return [os.path.abspath(program), *options]
    missing = f"CXX names {chosen[0]}, which was not found" if chosen else "g++ was not found"
    raise ToolError(
        f"Verilator needs a C++ compiler, and {missing}. Install one (on Debian: apt install g++), "
        "or use --simulator icarus or --simulator amaranth."
    )
