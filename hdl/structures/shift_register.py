"""Deals out the words of a beat, a few in each clock, from shift registers.

    word 2 ------.   word 1 --.          word 0 --.
                 v            v                   v
               [reg] ------> mux -> [reg] -----> mux -> [reg] -> word 0, word 1, word 2

Each bit takes one cell: a LUT that loads or shifts, and its flip-flop. Holding the words and
choosing among them takes about twice that.
"""

from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Term
from po2synth.hdl.structures.operation import Context, Draft, Operation
from po2synth.hdl.structures.slots import parallel_schedule


def can_shift_out(operation: Operation) -> bool:
    """Whether it only cuts each beat into several. With two, a shift register gains nothing."""
    transfer = operation.transfer
    return operation.regroups and transfer.takes == 1 and len(transfer.beats) > 2


def shift_register(operation: Operation, context: Context) -> Draft | None:
    """None if the beats come too fast, so that they must wait in memory."""
    if (schedule := parallel_schedule(operation, context)).batched:
        return None
    builder = context.builder(operation, schedule)
    return builder, [
        _shifted_out(builder, f"word{place}", [min(row) for row in rows])
        for place, rows in enumerate(zip(*operation.transfer.beats, strict=True))
    ]


def _shifted_out(builder: Builder, name: str, words: list[int]) -> Term:
    """In each phase, the next of these words of the input beat."""
    phases = tuple(range(len(words)))
    term: Term | None = builder.input(words[-1])
    for turn in reversed(phases[1:]):
        assert term
        loads = phases if turn < phases[-1] else (0,)
        waiting = builder.delay(f"{name}_wait{turn}", term, loads, is_state=False)
        choices: dict[int, Term | None] = dict.fromkeys(phases[1:], waiting)
        term = builder.select(f"{name}_next{turn}", choices | {0: builder.input(words[turn - 1])})
    assert term
    return term
