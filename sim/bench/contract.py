"""What a core promises at its ports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from po2synth.hdl.spec.ports import Word

OPTIONAL_PORTS = [f"{side}_axis_{part}" for side in "sm" for part in ("tready", "tlast", "tuser")]


@dataclass(frozen=True)
class Payload:
    """All that one stream carries in a beat, as one integer: `tdata`, then `tlast`, `tuser`."""

    word: Word
    tlast: bool = False
    tuser_width: int = 0

    @cached_property
    def parts(self) -> dict[str, tuple[int, int]]:
        """The lowest bit and the width of each signal."""
        parts, lowest = {}, 0
        widths = {"tdata": self.word.bits, "tlast": int(self.tlast), "tuser": self.tuser_width}
        for name, width in widths.items():
            if width:
                parts[name] = lowest, width
                lowest += width
        return parts

    @cached_property
    def bits(self) -> int:
        return sum(width for _, width in self.parts.values())

    @cached_property
    def padding(self) -> int:
        """A mask of the bits that only fill samples up to whole bytes."""
        word = self.word
        return word.pack([-1 << word.width] * len(word.fields))

    def join(self, tdata: int, tlast: int, tuser: int) -> int:
        return tdata | (tlast | tuser << self.tlast) << self.word.bits

    def split(self, beat: int) -> dict[str, int]:
        return {name: beat >> low & (1 << width) - 1 for name, (low, width) in self.parts.items()}

    def shown(self, beat: int) -> dict[str, int]:
        """Each sample and side band, by name."""
        samples = dict(zip(self.word.fields, self.word.unpack(beat), strict=True))
        return samples | {name: part for name, part in self.split(beat).items() if name != "tdata"}


@dataclass(frozen=True)
class Contract:
    """The streams repeat every `period` input beats, which cause an output for each of `causes`.

    Output j of a period is complete with its input `causes[j]`, and comes `delays[j]` clocks
    later if nothing stalls. Input beats are taken at least every `clocks_per_beat` clocks, and
    never fewer than `min_gap` unstalled clocks apart. The input side may feel a stall `ready_lag`
    clocks late.

    A file from another version promises less. With `latency_only`, every delay is the core's
    latency, which binds only the first output that an input sets off. With `allows_neighbours`, an
    output may be either of its burst's neighbours.
    """

    input: Payload
    output: Payload
    period: int
    causes: tuple[int, ...]
    delays: tuple[int, ...]
    clocks_per_beat: int
    min_gap: int
    ready: bool
    channels: int
    reset_low: bool
    latency_only: bool = False
    allows_neighbours: bool = False
    ready_lag: int = 0

    @cached_property
    def settling(self) -> int:
        """Clocks after an input within which an unstalled core has done all its work."""
        has_later_outputs = self.latency_only and len(self.causes) > 1
        return max(self.delays) + self.clocks_per_beat * (1 + self.period * has_later_outputs)

    @property
    def clocks_per_output(self) -> int:
        """On average at full rate, rounded up."""
        return -(-self.period * self.clocks_per_beat // len(self.causes))

    @property
    def reset_port(self) -> str:
        return "rst_n" if self.reset_low else "rst"

    @property
    def ports(self) -> dict[str, int]:
        """The width of each port."""
        ports = {"clk": 1, self.reset_port: 1}
        for side, payload in (("s", self.input), ("m", self.output)):
            widths = {name: width for name, (_, width) in payload.parts.items()}
            widths |= {"tvalid": 1} | ({"tready": 1} if self.ready else {})
            ports |= {f"{side}_axis_{name}": width for name, width in widths.items()}
        return ports

    def cause(self, output: int) -> int:
        periods, index = divmod(output, len(self.causes))
        return periods * self.period + self.causes[index]

    def latencies(self, accepted_at: Sequence[int], shown_at: Sequence[int]) -> set[int]:
        """The latency of an unstalled run, from the clock of each input and of each output.

        There are two readings, because a core may start on each channel's beat as it comes, or
        wait for the last channel's.
        """
        found = set()
        for group in (1, self.channels):
            first_outputs: dict[int, int] = {}
            for index, clock in enumerate(shown_at):
                first_outputs.setdefault(self.cause(index) // group * group + group - 1, clock)
            found.add(max(clock - accepted_at[cause] for cause, clock in first_outputs.items()))
        return found

    def port_mismatch(self, widths: Mapping[str, int]) -> str | None:
        """What is wrong with a module whose ports have these widths, if anything."""
        for name, width in (dict.fromkeys(OPTIONAL_PORTS, 0) | self.ports).items():
            if (found := widths.get(name, 0)) != width:
                return (
                    f"the port {name} has {found} bits in the file and {width} in the model; "
                    "give the source and options that the file was generated with"
                )
        return None
