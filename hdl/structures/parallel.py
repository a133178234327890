"""The parallel structure: an adder for every term, so that one slot computes a whole output.

A slot's samples enter one multiplier block, and only the registers of that slot's polyphase branch
load. So a bank, a decimator or an interpolator has the adders of one filter, with no multiplexer
between them. For a decimator by 2 in the transposed form:

    x --> multiplier block --+--> chain of the odd taps, which loads in phase 0 ----+
                             +--> chain of the even taps, which loads in phase 1 --(+)--> y

This file works out which sample and slot each tap uses. transposed.py, direct.py and
shared_direct.py build the sums.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import HistoryRead, Term
from po2synth.hdl.spec.transfer import Row
from po2synth.hdl.structures.direct import DirectForm
from po2synth.hdl.structures.operation import Context, Draft, Operation
from po2synth.hdl.structures.shared_direct import SharedDirectForm
from po2synth.hdl.structures.slots import Tap, held, parallel_schedule
from po2synth.hdl.structures.transposed import TransposedForm


def parallel(operation: Operation, context: Context) -> Draft:
    """Builds the operation in the transposed or a direct form, as the specification says."""
    builder = context.builder(operation, parallel_schedule(operation, context))
    emits, transfer, spec = builder.schedule.emits, operation.transfer, context.spec
    is_dealt = _is_dealt(operation)
    sample = _samples(builder, operation, context, is_dealt)
    if is_dealt and _only_picks(operation):
        return builder, [
            _picked(builder, operation, place, sample) for place in range(transfer.words_out)
        ]

    def taps_of(row: Row, phase: int, place: int) -> list[Tap]:
        return _taps(
            builder, operation, row, phase, lambda word: sample(place if is_dealt else word)
        )

    outputs = [
        [taps_of(row, phase, place) for phase, row in zip(emits, rows, strict=True)]
        for place, rows in enumerate(zip(*transfer.beats, strict=True))
    ]
    all_taps = [tap for rows in outputs for taps in rows for tap in taps]
    form: DirectForm | TransposedForm
    if spec.architecture == "direct" and not operation.regroups:
        form = DirectForm(builder, shares_lines=not is_dealt)
    elif spec.form == "shared-direct" and not operation.regroups:
        form = SharedDirectForm(builder, context, shares_lines=not is_dealt)
    else:
        form = TransposedForm(builder, all_taps, context)
    # Only a sum that is added to another can leave its sign to a later adder.
    signed = len(emits) == 1 and (transfer.takes > 1 or operation.after is not None)
    words = []
    for place, rows in enumerate(outputs):
        name = f"y{place}" if len(outputs) > 1 else "y"
        sums = {}
        for phase, taps in zip(emits, rows, strict=True):
            branches = _by_phase(taps) if spec.is_plain else [taps] * bool(taps)
            sums[phase] = builder.sum(name, [form.sum(each, phase, signed) for each in branches])
        words.append(builder.select(name, sums))
    return builder, builder.mixed("band", words, operation.after)


def _is_dealt(operation: Operation) -> bool:
    """Whether the words of an input beat can be *dealt*: fed to the adders one in each slot.

    They can if one beat gives several outputs, and each output filters only one of the beat's
    words. A synthesis bank is an example: its even outputs filter low - high, and its odd outputs
    low + high.
    """
    transfer = operation.transfer
    is_single = all(len({at % transfer.words for at in row}) <= 1 for row in transfer.rows)
    return is_single and transfer.takes == 1 and min(len(transfer.beats), transfer.words) > 1


def _only_picks(operation: Operation) -> bool:
    """Whether each output is just a word of the beat that causes it."""
    rows = operation.transfer.rows
    is_mixed = operation.before or operation.after
    return not is_mixed and all(list(row.values()) == [1] and min(row) >= 0 for row in rows)


def _picked(
    builder: Builder, operation: Operation, place: int, sample: Callable[[int], Term]
) -> Term:
    """Word `place` of the output beats, for an operation that only reorders words.

    In a batched schedule, one read port on the history fetches a different word in each slot.
    """
    if not builder.schedule.batched:
        return sample(place)
    positions = tuple(min(beat[place]) for beat in operation.transfer.beats)
    low = min(builder.input_words[at].low for at in positions)
    return builder.add(HistoryRead(name=f"in{place}", positions=positions, low=low))


def _samples(
    builder: Builder, operation: Operation, context: Context, is_dealt: bool
) -> Callable[[int], Term]:
    """Returns a function from an index to the node that holds that sample in each slot.

    The index is that of a word of the input beat, after the mix `before`. If the words are dealt,
    it is that of an output word, and the node is a multiplexer that gives the word which the slot's
    output filters.
    """

    @cache
    def mixed(word: int) -> Term:
        mix = operation.before[word] if operation.before else {word: 1}
        inputs = [builder.input(each) if each in mix else None for each in range(max(mix) + 1)]
        return next(filter(None, builder.mixed(f"mix{word}_", inputs, (mix,))))

    @cache
    def sample(index: int) -> Term:
        name = (
            f"x{index}_"
            if operation.transfer.words > 1 and operation.transfer.words_out > 1
            else "x"
        )
        if not is_dealt:
            # Words that are only regrouped go straight to registers, and need none before those.
            is_at_port = context.is_at_port and not operation.regroups
            return held(builder, name, mixed(index), replace(context, is_at_port=is_at_port))
        turns = {}
        rows = {
            phase: beat[index] for phase, beat in enumerate(operation.transfer.beats) if beat[index]
        }
        for phase, row in rows.items():
            word = mixed(min(row) % operation.transfer.words)
            waits = phase > 0 and not builder.schedule.batched
            turns[phase] = builder.delay(f"{name}_next", word, (0,), int(waits), is_state=False)
        chosen = builder.select(f"{name}_turn", dict(turns))
        assert chosen
        return builder.register(name, chosen)

    return sample


def _taps(
    builder: Builder, operation: Operation, row: Row, phase: int, sample: Callable[[int], Term]
) -> list[Tap]:
    """The taps of the output of `phase`, newest first, each with the slot that makes its product.

    Where an input beat starts several slots, its k-th slot makes the products for the k-th output
    of every beat.
    """
    schedule, transfer = builder.schedule, operation.transfer
    cause = schedule.beat_of[phase]
    rank = phase - schedule.run_phases[cause].start
    taps = []
    for position, weight in sorted(row.items(), reverse=True):
        beat, word = divmod(position, transfer.words)
        period, within = divmod(beat, transfer.takes)
        slots = schedule.run_phases[within]
        slot = slots[min(rank, len(slots) - 1)]
        taps.append(Tap(-period, slot, sample(word), weight, cause - beat))
    return taps


def _by_phase(taps: Sequence[Tap]) -> list[list[Tap]]:
    """Groups taps into polyphase branches, by the phase in which their products are made."""
    branches: defaultdict[int, list[Tap]] = defaultdict(list)
    for tap in taps:
        branches[tap.phase].append(tap)
    return [branches[phase] for phase in sorted(branches)]
