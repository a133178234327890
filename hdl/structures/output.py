"""From exact sums to output words: gain correction, rounding and overflow."""

from po2synth.hdl.flow.builder import Builder, Words
from po2synth.hdl.flow.nodes import Accumulate, Delay, Limit, Register, Round, Term
from po2synth.hdl.spec.rounded_maps import RoundedMap
from po2synth.hdl.spec.scaling import Scaling


def scaled_words(builder: Builder, totals: Words, scaling: Scaling, can_overflow: bool) -> Words:
    """Each total as an output word: multiplied, rounded and, if it `can_overflow`, limited."""
    names = [f"y{word}" if len(totals) > 1 else "y" for word in range(len(totals))]
    return [
        total and _scaled(builder, name, total, scaling, can_overflow)
        for name, total in zip(names, totals, strict=True)
    ]


def rounded_words(builder: Builder, totals: Words, how: RoundedMap) -> Words:
    """Each total plus the map's bias, cut down to a multiple of 2**fraction_bits."""

    def rounded(total: Term) -> Term:
        term = builder.positive(_before_its_register(builder, total))
        if builder.low_of(term) >= how.fraction_bits:
            return term
        name, low = f"{builder.name_of(term)}_rounded", how.fraction_bits
        return builder.add(
            Round(name=name, operands=(term,), low=low, rounding="faithful", bias=how.bias)
        )

    return [total and rounded(total) for total in totals]


def _before_its_register(builder: Builder, total: Term) -> Term:
    """`total` without its last register, where that register can be left out.

    A structure's sums end in a register, and pipelining puts another after the rounding. The first
    is kept only if it holds in other phases than the outputs', or follows a delay line: no line may
    shift in the stage of the outputs.
    """
    last = builder.nodes[total.node]
    if not (isinstance(last, Register) and last.phases in (None, builder.schedule.emits)):
        return total
    source = last.operands[0].scaled(total.sign, total.shift)
    return total if isinstance(builder.nodes[source.node], Delay) else source


def _scaled(builder: Builder, name: str, total: Term, scaling: Scaling, can_overflow: bool) -> Term:
    held = builder.nodes[total.node]
    if isinstance(held, Register) and isinstance(builder.nodes[held.operands[0].node], Accumulate):
        # One accumulator gives the words of a beat in turn. Scaled before they wait in their
        # registers, they all share one rounder.
        summed = held.operands[0].scaled(total.sign, total.shift)
        word = _scaled(builder, "y", summed, scaling, can_overflow)
        return builder.register(name, word, held.phases)
    term = builder.positive(builder.times(f"{name}_corrected", total, scaling.multiplier))
    low, rounding = scaling.shift, scaling.rounding
    if builder.low_of(term) < low:
        term = builder.add(
            Round(name=f"{name}_rounded", operands=(term,), low=low, rounding=rounding)
        )
    if not can_overflow:
        return term
    limit = Limit(
        name=f"{name}_limited",
        operands=(term,),
        low=low,
        width=scaling.width,
        overflow=scaling.overflow,
    )
    return builder.add(limit)
