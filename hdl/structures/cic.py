"""Running sums as integrators and combs (Hogenauer, 1981): two adders each, however long.

    decimator       x -> integrators -> keep 1 of M -> combs -> y
    interpolator    x -> combs -> insert zeros -> integrators -> y
    same rate       x -> comb -> integrator -> comb -> integrator -> ... -> y

A decimator's integrators grow without bound and wrap. The combs undo that, as the check proves.
Under faithful rounding, a later pass prunes low bits: from each of a decimator's integrators and
combs, and between the running sums at one rate. An interpolator's integrators cannot be pruned,
since no comb follows that would cancel the error.
"""

import math

from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Integrate, Phases, Round, Term
from po2synth.hdl.structures.operation import Context, Draft, Operation, RunningSums
from po2synth.hdl.structures.slots import held, parallel_schedule


def cic(operation: Operation, context: Context) -> Draft | None:
    """Builds the operation as integrators and combs; None unless it is made of running sums."""
    if (sums := operation.sums) is None:
        return None
    builder = context.builder(operation, parallel_schedule(operation, context))
    sample = held(builder, "x", builder.input(0), context)
    build = _at_one_rate if sums.up == sums.down else _decimator if sums.up == 1 else _interpolator
    total = build(builder, sample, sums, context)
    return builder, builder.mixed("scaled", [total], ({0: sums.gain},))


def _at_one_rate(builder: Builder, term: Term, sums: RunningSums, context: Context) -> Term:
    """Each comb comes first, so that its long delay line holds the narrower word."""
    for index in range(sums.order):
        term = _integrator(builder, index, _comb(builder, index, term, (0,), sums.length))
        is_read_again = index < sums.order - 1 or context.spaces
        if context.spec.rounding == "faithful" and is_read_again:
            # It drops no bits yet. It marks the place where the narrowing pass may.
            term = builder.add(Round(name=f"pruned{index}", operands=(term,), rounding="truncate"))
    return term


def _decimator(builder: Builder, term: Term, sums: RunningSums, context: Context) -> Term:
    """The combs run at the lowest rate at which their delay is a whole number of samples."""
    for index in range(sums.order):
        term = _integrator(builder, index, term)
    stride = math.gcd(sums.length, sums.down)
    phases = tuple(range(stride - 1, sums.down, stride))
    return _combs(builder, term, sums.order, phases, sums.length // stride, context)


def _interpolator(builder: Builder, term: Term, sums: RunningSums, context: Context) -> Term:
    def zero_stuffed(name: str, term: Term, phases: Phases) -> Term:
        chosen = builder.select(name, dict.fromkeys(range(sums.up)) | dict.fromkeys(phases, term))
        assert chosen
        return chosen

    stride = math.gcd(sums.length, sums.up)
    phases = tuple(range(0, sums.up, stride))
    if len(phases) > 1:
        term = zero_stuffed("x_stuffed", term, (0,))
    term = _combs(builder, term, sums.order, phases, sums.length // stride, context)
    term = zero_stuffed("stuffed", term, phases)
    for index in range(sums.order):
        term = _integrator(builder, index, term)
    return term


def _combs(
    builder: Builder, term: Term, order: int, phases: Phases, length: int, context: Context
) -> Term:
    """Builds `order` combs in series, with a register between each two if the core is pipelined.

    Such a register shares its cells with the subtractor before it. So it costs little, and it keeps
    two long carry chains out of one clock.
    """
    for index in range(order):
        if index and context.spec.pipelining.adders_per_stage:
            term = builder.register(f"difference{index - 1}", term)
        term = _comb(builder, index, term, phases, length)
    return term


def _comb(builder: Builder, index: int, term: Term, phases: Phases, length: int) -> Term:
    earlier = builder.delay(f"earlier{index}", term, phases, length)
    return builder.total(f"comb{index}", [term, earlier.scaled(-1)])


def _integrator(builder: Builder, index: int, term: Term) -> Term:
    return builder.add(Integrate(name=f"integral{index}", operands=(term,)))
