"""The model of a file that another version of po2synth wrote."""

import dataclasses
from dataclasses import dataclass, field
from functools import cached_property

from numpy.typing import ArrayLike

from po2synth.hdl.core import Core
from po2synth.hdl.figures import Figures
from po2synth.hdl.flow.timing import Timing
from po2synth.hdl.model import Samples


@dataclass(frozen=True)
class StatedCore(Core):
    """A core with the latency, rate and error bound that a header states.

    That version may have chosen any structure, so nothing here comes from today's.
    """

    stated: Figures = field(kw_only=True)

    @classmethod
    def of(cls, core: Core, stated: Figures) -> "StatedCore":
        names = (each.name for each in dataclasses.fields(core) if each.init)
        return cls(**{name: getattr(core, name) for name in names}, stated=stated)

    @cached_property
    def timing(self) -> Timing:
        """Each output's cause is the earliest input beat after which it can be given."""
        channels, causes = self.channels, list[int]()
        for frame in range(self.transfer.takes):
            beats = range(frame * channels, (frame + 1) * channels)
            for turn in range(self.transfer.causes.count(frame)):
                causes += [beats[-1]] * channels if turn else beats
        delays = (self.stated.latency,) * len(causes)
        period = self.transfer.takes * channels
        return Timing(period, tuple(causes), delays, self.stated.clocks_per_sample)

    @property
    def error_bound(self) -> float:
        return 1 if self.stated.error_bound is None else self.stated.error_bound

    def compute(self, samples: ArrayLike) -> Samples:
        """Under faithful rounding, the nearer of the two values that each output may have."""
        if self.rounding != "faithful":
            return super().compute(samples)
        return dataclasses.replace(self.scaling, multiplier=1).apply(self.exact(samples))
