"""The parameters of a core, from which its model, its figures and its hardware all follow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.errors import HardwareError
from po2synth.base.option_docs import documents_options
from po2synth.hdl import exact
from po2synth.hdl.assembly.assemble import assemble
from po2synth.hdl.flow.area import Area
from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.flow.memory import Memory
from po2synth.hdl.flow.timing import Timing
from po2synth.hdl.header import header, with_checksum
from po2synth.hdl.mcm.graph import AdderGraph
from po2synth.hdl.model import Samples
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.multiples import main_adder_graph

if TYPE_CHECKING:
    from po2synth.hdl.gateware.component import Filter


@documents_options()
@dataclass(frozen=True)
class Core(Specification):
    """A multiplier-free FIR filter or two-band bank.

    `compute` is the bit-exact model, `create` gives the Amaranth component, and `verilog` and
    `vhdl` its text. `latency`, `adders`, `area`, `memories` and `error_bound` are its figures.

    Parameters
    ----------
    taps
        The integer coefficients; for a bank, those of its low-pass prototype.
    stages
        For a cascade, pairs of a stage's taps and their spread. `taps` is their convolution.
    lifting
        For a lossless bank, its steps: each (updates, coefficients, fraction_bits, first), or a
        mapping with those keys. `taps` may then be ().
    {options}

    Raises
    ------
    HardwareError
        If the taps are not integers, an option is out of range, or options contradict each other.

    Examples
    --------
    >>> from po2synth.hdl import Core
    >>> core = Core([1, 3, 3, 1], input_width=8)
    >>> core.compute([10, 0, 0, 0, -1]).tolist()
    [10, 30, 30, 10, -1]
    >>> "module smooth" in core.verilog("smooth")
    True
    """

    @cached_property
    def datapath(self) -> Datapath:
        """The checked signal-flow graph. It is built on first use."""
        if self.pipeline == "auto" and self.required_fmax:
            from po2synth.hdl.closure.search import closing_datapath

            return closing_datapath(self, self.required_fmax)
        return assemble(self)

    @cached_property
    def fmax_mhz(self) -> float:
        """An estimate of the highest clock rate on `device`, with no synthesis run."""
        from po2synth.hdl.closure.estimate import estimated_path

        return round(estimated_path(self.datapath).fmax_mhz, 1)

    @property
    def timing(self) -> Timing:
        """Which input beat causes each output beat, and how many clocks later that leaves."""
        return self.datapath.timing

    @property
    def latency(self) -> int:
        """Clocks from the input beat that completes an output to that output's beat, unstalled.

        Where a beat completes several outputs, it is the first's.
        """
        return self.timing.latency

    @property
    def clocks_per_beat(self) -> int:
        """The clocks that input beats need between them. It can be fewer than were allowed."""
        return self.timing.interval

    @property
    def adders(self) -> int:
        """The adders and subtractors on samples; no `*`, counter or rounding increment counts."""
        return self.datapath.adders * self.datapath.copies

    @property
    def error_bound(self) -> float:
        """The most, in LSBs, that an output which does not overflow differs from the exact one."""
        return float(self.datapath.error_bound)

    @cached_property
    def adder_graph(self) -> AdderGraph:
        """The graph that the transposed architecture shares among all taps and phases.

        For a cascade it is that of the longest stage.
        """
        return main_adder_graph(self)

    @property
    def memories(self) -> list[Memory]:
        """Each RAM and ROM, with its `name`, `depth`, `width` and `style`."""
        return self.datapath.memories

    @cached_property
    def area(self) -> Area:
        """An estimate for `target`, with no synthesis run."""
        return self.datapath.area

    def compute(self, samples: ArrayLike) -> Samples:
        """The output beats that the hardware gives for these input beats, starting from reset.

        A beat of several words, such as (low, high), is a row. Channels take turns, as on the
        wires. The result is int64, or holds Python integers if it or a step on the way could be
        too wide for that.

        Parameters
        ----------
        samples
            The input beats, as integers.

        Returns
        -------
        numpy.ndarray
            An element, or a row, for each output beat.

        Raises
        ------
        HardwareError
            If the samples have the wrong shape, or don't fit the input's width.
        """
        x = exact.decoded(self, samples)
        if self.rounding != "faithful":
            return _flat(self.scaling.apply(exact.sums(self, x, self._outputs_after)))
        path = self.datapath
        lanes = [interpret(path.sections, lane) for lane in np.hsplit(x, path.copies)]
        beats = np.hstack(lanes)[: self._outputs_after(len(x))] >> self.scaling.shift
        return _flat(beats.astype(x.dtype))

    def exact(self, samples: ArrayLike) -> Samples:
        """The same outputs before rounding and overflow, in units of 2**-scaling.shift.

        Parameters
        ----------
        samples
            The input beats, as integers.

        Returns
        -------
        numpy.ndarray
            An element, or a row, for each output beat.

        Raises
        ------
        HardwareError
            If the samples have the wrong shape, or don't fit the input's width.
        """
        sums = exact.sums(self, exact.decoded(self, samples), self._outputs_after)
        return _flat(sums * self.scaling.multiplier)

    def compute_side_bands(self, tlast: ArrayLike, tuser: ArrayLike) -> tuple[Samples, Samples]:
        """The `tlast` and `tuser` of each output beat, from those of each input beat.

        Parameters
        ----------
        tlast, tuser
            A value for each input beat.

        Returns
        -------
        tlast, tuser : numpy.ndarray
            A value for each output beat.

        Raises
        ------
        HardwareError
            If the two are not lists of one length.
        """
        lasts, users = np.array(tlast, dtype=np.int64), np.array(tuser, dtype=object)
        if lasts.ndim != 1 or lasts.shape != users.shape:
            raise HardwareError("Give one tlast and one tuser for each input beat.")
        outputs = exact.side_bands(self, lasts.tolist(), users.tolist())
        beats = np.array(outputs[: self._outputs_after(len(lasts))], dtype=object).reshape(-1, 2)
        return beats[:, 0].astype(np.int64), beats[:, 1]

    def create(self) -> Filter:
        """Build the core as an Amaranth component.

        Returns
        -------
        Filter
            A new component, with the streams `i` and `o`.
        """
        from po2synth.hdl.gateware.component import Filter

        return Filter(self)

    def verilog(self, name: str, *, command: str | None = None) -> str:
        """Write one Verilog module with AXI4-Stream ports.

        Parameters
        ----------
        name
            The module's name.
        command
            The command that the opening comment cites as the file's origin.

        Returns
        -------
        str
            The file's text.

        Raises
        ------
        HardwareError
            If `name` can't be used in that language, or the core can't be built.
        """
        from po2synth.hdl.emit.verilog import verilog_module

        return self._text(verilog_module, name, command)

    def vhdl(self, name: str, *, command: str | None = None) -> str:
        """Write the same core and ports as one VHDL-2008 entity.

        Parameters
        ----------
        name
            The entity's name.
        command
            The command that the opening comment cites as the file's origin.

        Returns
        -------
        str
            The file's text.

        Raises
        ------
        HardwareError
            If `name` can't be used in that language, or the core can't be built.
        """
        from po2synth.hdl.emit.vhdl import vhdl_entity

        return self._text(vhdl_entity, name, command)

    def c_model(self, name: str, *, command: str | None = None) -> str:
        """Write one C header that gives the same outputs, bit for bit.

        Parameters
        ----------
        name
            What the header's identifiers begin with.
        command
            The command that the opening comment cites as the file's origin.

        Returns
        -------
        str
            The file's text.

        Raises
        ------
        HardwareError
            If `name` can't be used in that language, or the core can't be built.
        """
        from po2synth.hdl.emit.c_model import c_model

        return c_model(self, name, command=command)

    def _text(self, write: Callable[..., str], name: str, command: str | None) -> str:
        from po2synth.hdl.gateware.component import AxiFilter

        lines = header(self, name, command)
        reset_low = self.reset_polarity == "low"
        text = write(AxiFilter(self), name, lines, reset_low=reset_low, family=self.family)
        return with_checksum(text)

    def _outputs_after(self, beats: int) -> int:
        return self.timing.outputs_after(beats)


def _flat(beats: Samples) -> Samples:
    return beats[:, 0] if beats.shape[1] == 1 else beats
