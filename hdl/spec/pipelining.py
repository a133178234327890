"""How deeply a core is pipelined. `--pipeline` names three settings, and `auto` searches more."""

from typing import NamedTuple

from po2synth.hdl.spec.choices import Pipeline


class Pipelining(NamedTuple):
    """The rules by which pipeline registers are placed.

    `adders_per_stage` is the most adders in series between two registers; None sets no limit. A
    carry chain of more than `carry_bits` bits is split over several clocks. With `inputs_per_adder`
    of 3, a sum of three words counts as one adder.

    `registers_ready` puts a skid buffer on the output, so that the core stalls a clock after its
    sink does. `isolates` keeps adders out of the stage of a RAM's output, and lets no extra ones
    into the stage at the input port.
    """

    adders_per_stage: int | None
    carry_bits: int | None = None
    registers_ready: bool = False
    isolates: bool = False
    inputs_per_adder: int = 2

    def __str__(self) -> str:
        adders = {None: "no registers between adders", 1: "1 adder a stage"}
        phrases = [adders.get(self.adders_per_stage, f"{self.adders_per_stage} adders a stage")]
        if self.carry_bits:
            phrases.append(f"carry chains of about {self.carry_bits} bits at most")
        if self.registers_ready:
            phrases.append("a registered ready path")
        return ", ".join(phrases)


PIPELININGS: dict[Pipeline, Pipelining] = {
    "none": Pipelining(None),
    "balanced": Pipelining(2),
    "full": Pipelining(1),
    "auto": Pipelining(2),  # with no clock to meet
}
