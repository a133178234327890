"""The digit-serial structure: it filters one digit of every sample in each clock.

A filter is linear, so it can filter its samples' digits one after another, lowest first, while an
accumulator adds up the results at their place values. It has a direct form's adders, but each is
little wider than a digit. For 12-bit samples and three clocks a sample:

    phase             0          1           2
    bits filtered     3:0        7:4         11:8
    accumulator adds  sum << 0   sum << 4    sum << 8, which completes the output
"""

import operator
from collections import defaultdict
from dataclasses import replace
from functools import reduce

from po2synth.base.digits import csd_terms, odd_part
from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Accumulate, Constant, Digit, Term
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.flow.section import WordFormat
from po2synth.hdl.spec.transfer import Row, Transfer
from po2synth.hdl.structures.operation import Context, Draft, Operation, SectionPlan
from po2synth.hdl.structures.parallel import parallel


def digit_serial_plans(operation: Operation) -> list[SectionPlan]:
    """The sections that build an operation digit-serially, in order.

    All samples must give their digits in the same slots. So where a period has several input beats,
    a first section gathers them into one. Where it has several output beats, a last section sends
    them out in turn.

    The list is empty if an output is due before the period's last input beat, as gathering would
    delay it.
    """
    transfer, given = operation.transfer, len(operation.transfer.beats)
    if transfer.causes[0] < transfer.takes - 1:
        return []
    bare = replace(operation, before=None, after=None, sums=None)
    whole = replace(bare, transfer=transfer.regrouped(transfer.takes, given), after=operation.after)
    plans: list[SectionPlan] = [(digit_serial, whole)]
    if transfer.takes > 1 or operation.before:
        gathered = Transfer.identity(transfer.words).regrouped(1, transfer.takes)
        gather = replace(
            bare, title=f"{operation.title}'s input", transfer=gathered, before=operation.before
        )
        plans.insert(0, (parallel, gather))
    if given > 1:
        size = transfer.words_out
        beats = tuple(tuple({at * size + word: 1} for word in range(size)) for at in range(given))
        dealt = Transfer(1, given * size, beats, (0,) * given)
        plans.append((parallel, replace(bare, title=f"{operation.title}'s output", transfer=dealt)))
    return plans


def digit_serial(operation: Operation, context: Context) -> Draft | None:
    """Builds an operation that gives one beat for each that it takes.

    It uses the narrowest digits that the clocks allow. It is None if a sample would be a single
    digit, or is bipolar.
    """
    bounds = reduce(operator.or_, (word_format.bounds for word_format in context.input_words))
    sample = WordFormat(bounds, min(word_format.low for word_format in context.input_words))
    width = -(-sample.bits // max(context.room(operation, (1,), False), 1))
    count = -(-sample.bits // width)
    if count < 2 or any(word_format.is_bipolar for word_format in context.input_words):
        return None
    builder = context.builder(operation, Schedule((count,), (1,), (count - 1,), operation.channels))
    offset = sample.signed << width - 1
    digit = Digit(name="digit", position=0, width=width, offset=offset, low=sample.low)
    words = [
        _filtered(builder, f"y{word}_" * (operation.transfer.words_out > 1), row, digit)
        if row
        else None
        for word, row in enumerate(operation.transfer.rows)
    ]
    return builder, builder.mixed("band", words, operation.after)


def _filtered(builder: Builder, prefix: str, row: Row, digit: Digit) -> Term:
    """Builds one output word.

    Digits whose taps have the same odd part are added first. One tree then sums those, shifted by
    the signed digits of that odd part, and the accumulator adds up the tree's results.
    """
    count, words = builder.schedule.period, len(builder.input_words)
    groups: defaultdict[int, list[Term]] = defaultdict(list)
    for position, weight in sorted(row.items(), reverse=True):
        name = f"digit{words - 1 - position}"
        term = builder.add(replace(digit, name=name, position=position))
        odd = odd_part(weight)
        groups[odd].append(term.scaled(*csd_terms(weight // odd)[0]))
    weighted = [(term, 1) for term in groups.pop(1, [])]
    weighted += [(builder.total(f"{prefix}with{odd}", same), odd) for odd, same in groups.items()]
    # The offset that makes each last digit unsigned is subtracted again here, as one constant.
    if excess := digit.offset * sum(row.values()):
        values = (0,) * (count - 1) + (1 << digit.low,)
        weighted.append((builder.add(Constant(name="last", values=values, low=digit.low)), -excess))
    terms = [term.scaled(*each) for term, weight in weighted for each in csd_terms(weight)]
    # Terms of one sign are summed first, which keeps their sums unsigned and a bit narrower.
    total = builder.total(f"{prefix}terms", sorted(terms, key=lambda term: term.sign))
    accumulator = Accumulate(
        name=f"{prefix}total",
        operands=(Term(total.node),),
        powers=tuple(range(0, count * digit.width, digit.width)),
        firsts=(0,),
        unit=builder.nodes[total.node].low,
        rise=digit.width,
    )
    return builder.add(accumulator).scaled(total.sign, total.shift)
