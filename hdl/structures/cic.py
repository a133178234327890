"""Running sums as integrators and combs (Hogenauer, 1981): two adders each, however long.

A decimator's integrators grow without bound and wrap. The combs undo that, as the check proves.
"""

from po2synth.hdl.flow.nodes import Integrate, Term
from po2synth.hdl.structures.operation import Context, Draft, Operation
from po2synth.hdl.structures.slots import held, parallel_schedule


def cic(operation: Operation, context: Context) -> Draft | None:
    sums = operation.sums
    if sums is None:
        return None
    builder = context.builder(operation, parallel_schedule(operation, context))
    slow_phase = sums.down - 1

    def integrated(term: Term, index: int) -> Term:
        return builder.add(Integrate(name=f"integral{index}", operands=(term,)))

    def combed(term: Term, index: int) -> Term:
        length = sums.length // (sums.up * sums.down)
        earlier = builder.delay(f"earlier{index}", term, (slow_phase,), length)
        return builder.total(f"comb{index}", [term, earlier.scaled(-1)])

    term, stages = held(builder, "x", builder.input(0), context), range(sums.order)
    if sums.up == sums.down:
        for index in stages:
            term = integrated(combed(term, index), index)
    elif sums.up == 1:
        for step in (integrated, combed):
            for index in stages:
                term = step(term, index)
    else:
        for index in stages:
            term = combed(term, index)
        stuffed = builder.select("stuffed", dict.fromkeys(range(sums.up)) | {0: term})
        assert stuffed
        term = stuffed
        for index in stages:
            term = integrated(term, index)
    return builder, builder.mixed("scaled", [term], ({0: sums.gain},))
