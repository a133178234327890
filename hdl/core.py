"""The parameters of a core, from which its model, its figures and its hardware all follow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.errors import HardwareError
from po2synth.hdl import exact
from po2synth.hdl.blueprint import Blueprint
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.header import header, with_checksum
from po2synth.hdl.model import Samples

if TYPE_CHECKING:
    from po2synth.hdl.gateware.component import Filter


@dataclass(frozen=True)
class Core(Blueprint):
    """A multiplier-free FIR filter or two-band bank.

    `compute` is the bit-exact model, `create` gives the Amaranth component, and `verilog` and
    `vhdl` its text. `latency`, `adders`, `area`, `memories` and `error_bound` are its figures.

    Parameters
    ----------
    taps
        The integer coefficients; for a bank, those of its low-pass prototype.
    stages
        For a cascade, pairs of a stage's taps and their spread. `taps` is their convolution.
    **options
        A keyword for each hardware flag of `po2synth verilog`, as docs/hardware.md lists them.
    """

    def compute(self, samples: ArrayLike) -> Samples:
        """The output beats that the hardware gives for these input beats, starting from reset.

        A beat of several words, such as (low, high), is a row. Channels take turns, as on the
        wires. The result is int64, or holds Python integers if it or a step on the way could be
        too wide for that.
        """
        x = exact.decoded(self, samples)
        if self.rounding != "faithful":
            return _flat(self.scaling.apply(exact.sums(self, x, self._outputs_after)))
        lanes = [interpret(self.datapath.sections, lane) for lane in np.hsplit(x, self.lanes)]
        beats = np.hstack(lanes)[: self._outputs_after(len(x))] >> self.scaling.shift
        return _flat(beats.astype(x.dtype))

    def exact(self, samples: ArrayLike) -> Samples:
        """The same outputs before rounding and overflow, in steps of 2**-scaling.shift."""
        sums = exact.sums(self, exact.decoded(self, samples), self._outputs_after)
        return _flat(sums * self.scaling.multiplier)

    def compute_side_bands(self, tlast: ArrayLike, tuser: ArrayLike) -> tuple[Samples, Samples]:
        """The `tlast` and `tuser` of each output beat, from those of each input beat."""
        lasts, users = np.array(tlast, dtype=np.int64), np.array(tuser, dtype=object)
        if lasts.ndim != 1 or lasts.shape != users.shape:
            raise HardwareError("Give one tlast and one tuser for each input beat.")
        outputs = exact.side_bands(self, lasts.tolist(), users.tolist())
        beats = np.array(outputs[: self._outputs_after(len(lasts))], dtype=object).reshape(-1, 2)
        return beats[:, 0].astype(np.int64), beats[:, 1]

    def create(self) -> Filter:
        """The Amaranth component."""
        from po2synth.hdl.gateware.component import Filter

        return Filter(self)

    def verilog(self, name: str, *, command: str | None = None) -> str:
        """One Verilog module with AXI4-Stream ports. Its header cites `command` as its origin."""
        from po2synth.hdl.emit.verilog import verilog_module

        return self._text(verilog_module, name, command)

    def vhdl(self, name: str, *, command: str | None = None) -> str:
        """The same core and ports, as one VHDL-2008 entity."""
        from po2synth.hdl.emit.vhdl import vhdl_entity

        return self._text(vhdl_entity, name, command)

    def c_model(self, name: str, *, command: str | None = None) -> str:
        """One C header that gives the same outputs, bit for bit."""
        from po2synth.hdl.emit.c_model import c_model

        return c_model(self, name, command=command)

    def _text(self, write: Callable[..., str], name: str, command: str | None) -> str:
        from po2synth.hdl.gateware.component import AxiFilter

        lines = header(self, name, command)
        text = write(AxiFilter(self), name, lines, reset_low=self.reset_polarity == "low")
        return with_checksum(text)

    def _outputs_after(self, beats: int) -> int:
        return self.timing.outputs_after(beats)


def _flat(beats: Samples) -> Samples:
    return beats[:, 0] if beats.shape[1] == 1 else beats
