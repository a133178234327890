"""How deeply a core is pipelined. `--pipeline` names three settings, and `auto` searches more."""

from typing import NamedTuple

from po2synth.hdl.spec.choices import Pipeline


class Pipelining(NamedTuple):
    """`adders_per_stage` is the most adders in series between registers; None is any number."""

    adders_per_stage: int | None


PIPELININGS: dict[Pipeline, Pipelining] = {
    "none": Pipelining(None),
    "balanced": Pipelining(2),
    "full": Pipelining(1),
    "auto": Pipelining(2),  # with no clock to meet
}
