"""Translates the nets and cells of a timing report back to the signal names of our Verilog.

Yosys renames most of them, but its JSON netlist still lists each of our signals with its bits.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

_OUR_NAME = re.compile(r"[a-z][a-z0-9_]*")  # those that Yosys makes have a capital, a $ or a dot
_INDEXED = re.compile(r"(.*?)(?:\[(\d+)\])?")
# What nextpnr adds to the name of a cell or net that it packs or buffers.
_SUFFIX = re.compile(r"(_DFFLC|_LC|_RAM|\$.*)$")


class SignalNames:
    """`module` is the core in Yosys's JSON. `prefix` starts its names in the timing report."""

    def __init__(self, module: Any, prefix: str = "") -> None:
        self._module, self._prefix = module, prefix
        self._names: dict[int, str] = {}
        # A bit may have several names. The first in the text is its origin, but for a port's.
        ours = filter(_OUR_NAME.fullmatch, module["netnames"])
        for name in sorted(ours, key=self._place_in_text, reverse=True):
            self._names |= dict.fromkeys(module["netnames"][name]["bits"], name)
        self._readers: defaultdict[int, list[Any]] = defaultdict(list)
        for cell in module["cells"].values():
            for bit in _bits_of(cell, "input"):
                self._readers[bit].append(cell)

    def of_net(self, net: str) -> str | None:
        match = _INDEXED.fullmatch(self._plain(net))
        if not (match and (wire := self._module["netnames"].get(match[1]))):
            return None
        return self._first_named(wire["bits"][int(match[2] or 0) - wire.get("offset", 0) :][:1])

    def of_cell(self, name: str) -> str | None:
        """The signal that this cell drives."""
        cell = self._module["cells"].get(self._plain(name))
        return self._first_named(_bits_of(cell, "output")) if cell else None

    def of_end(self, name: str) -> str | None:
        """The register or memory in this cell, which may be named for the LUT before it."""
        plain = self._plain(name)
        if (memory := plain.partition(".")[0]) != plain and _OUR_NAME.fullmatch(memory):
            return memory
        if not (cell := self._module["cells"].get(plain)):
            return None
        outputs = _bits_of(cell, "output")
        if not _is_flip_flop(cell):
            readers = (reader for bit in outputs for reader in self._readers[bit])
            outputs = [
                bit for each in readers if _is_flip_flop(each) for bit in _bits_of(each, "output")
            ]
        return self._first_named(outputs)

    def _plain(self, name: str) -> str:
        name = name.removeprefix(self._prefix)
        return name if name.startswith("$") else _SUFFIX.sub("", name)

    def _first_named(self, bits: Iterable[int]) -> str | None:
        return next((self._names[bit] for bit in bits if bit in self._names), None)

    def _place_in_text(self, name: str) -> tuple[bool, int]:
        line = re.search(r":(\d+)", self._module["netnames"][name]["attributes"].get("src", ""))
        is_output = self._module["ports"].get(name, {}).get("direction") == "output"
        return is_output, int(line[1]) if line else 1 << 30


def path_of(names: Iterable[str | None]) -> tuple[str, ...]:
    """The names that are known, without a run of the same one."""
    *before, last = names
    known = tuple(dict.fromkeys(filter(None, before)))
    return (*known, last) if last else known


def _is_flip_flop(cell: Any) -> bool:
    return "Q" in cell["connections"]


def _bits_of(cell: Any, direction: str) -> list[int]:
    ports = (port for port, own in cell.get("port_directions", {}).items() if own == direction)
    return [bit for port in ports for bit in cell["connections"].get(port, ())]
