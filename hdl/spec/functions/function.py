"""What every kind of core states about its mathematics."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from po2synth.hdl.model import Samples
from po2synth.hdl.spec.branches import PolyphaseBranch
from po2synth.hdl.spec.ports import Word
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.rounded_maps import BoundedMap
from po2synth.hdl.spec.transfer import Transfer


class Function(ABC):
    """What a core computes on one stream, at full precision and however it is built.

    Channels, lanes, word widths and rounding are options, and are no part of this value.

    It states its outputs twice, in code that shares nothing. `transfer` gives each output's
    weights, which the structures build and the check compares with. `compute` is the NumPy model,
    which simulation compares with.
    """

    @property
    @abstractmethod
    def inputs_per_output(self) -> int:
        """It gives `outputs_per_input` output beats for this many input beats."""

    @property
    @abstractmethod
    def outputs_per_input(self) -> int:
        """It gives this many output beats for `inputs_per_output` input beats."""

    @property
    def input_fields(self) -> Sequence[str]:
        """The names of the words in an input beat, lowest in `tdata` first."""
        return ("x",)

    @property
    def output_fields(self) -> Sequence[str]:
        """The names of the words in an output beat, lowest in `tdata` first."""
        return ("y",)

    @property
    @abstractmethod
    def transfer(self) -> Transfer:
        """The weight of every input word in every output word."""

    @abstractmethod
    def compute(self, x: Samples) -> Samples:
        """The output words for these input words, from a reset. Both are flat, oldest first."""

    def rounded_maps(self, inputs: Range, taken: int, given: int) -> Sequence[BoundedMap]:
        """For a function that rounds internally, its maps in order; else nothing.

        The core is then built from these maps and checked against them, in place of `transfer`. The
        input words lie in `inputs`. `taken` and `given` widen the beats, as in
        `Transfer.regrouped`.
        """
        return ()

    @property
    @abstractmethod
    def gain(self) -> float:
        """Output over input, for a tone in the pass band."""

    @property
    def delay(self) -> float | None:
        """The samples by which a signal is late; None if that depends on its frequency.

        For a bank it is the delay of analysis and synthesis together.
        """
        return None

    @property
    @abstractmethod
    def title(self) -> str:
        """What it is, such as "FIR decimator by 4, 32 taps"."""

    @property
    @abstractmethod
    def formula(self) -> str:
        """Its outputs, as one line of text."""

    def facts(self, input: Word, output: Word) -> dict[str, str]:
        """More lines for the header of a core with these ports, by their labels."""
        return {}

    @property
    def figures(self) -> dict[str, int]:
        """Those of its facts that a program may need, by their keys in JSON."""
        return {}

    @property
    def caveat(self) -> str | None:
        """A warning for the user, if these coefficients do not suit this kind of core."""
        return None

    @property
    def tap_count(self) -> int:
        """The non-zero taps that its hardware must weigh."""
        return sum(map(len, self.transfer.rows))

    @property
    def inner_gain(self) -> int:
        """A bound on the gain to any value inside `compute` that can be larger than the outputs."""
        return 0

    @property
    def is_single_filter(self) -> bool:
        """Whether it is one filter or one bank, with at most one whole change of rate."""
        return False

    @property
    def adds_inputs_first(self) -> bool:
        """Whether its taps weigh sums of two input words, which are a bit wider than the words."""
        return False

    def branches(self, inputs: Range) -> Sequence[PolyphaseBranch]:
        """The polyphase branches of a single filter, for input samples in this range."""
        return ()
