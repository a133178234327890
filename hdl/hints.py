"""Says when a core is larger than it need be, because it keeps a promised latency."""

from dataclasses import replace

from po2synth.hdl.assembly.promise import may_keep_latency
from po2synth.hdl.core import Core
from po2synth.hdl.description import describe
from po2synth.hdl.structures.other_splits import other_splits

_WORTH_A_HINT = 0.85  # of the present size. A smaller gain could be the estimate's own error.


def smaller_with_auto(core: Core) -> str | None:
    """A hint for the user, if `--pipeline auto` gives a core that is clearly smaller."""
    if not (may_keep_latency(core) and _has_other_structures(core)):
        return None
    free = replace(core, pipeline="auto")
    if free.area.price > _WORTH_A_HINT * core.area.price or free.area.cells > core.area.cells:
        return None
    return (
        f"With --pipeline auto this core would take {describe(free)['Area']}, in place "
        f"of {core.area.cells}. Its latency would be {free.latency} clocks, not {core.latency}."
    )


def _has_other_structures(core: Core) -> bool:
    """A quick test, which spares most cores a second build.

    A core that changes the rate, or is given clocks, has time that it may not use for sharing.
    """
    has_time = core.clock_budget > 1 or core.inputs_per_output > core.samples_per_clock
    has_spare_clocks = has_time and not core.datapath.is_time_shared
    return has_spare_clocks or any(other_splits(core.function, core))
