"""Folds Amaranth's statements, of which the last wins, into one value for each signal."""

import operator
from collections import ChainMap
from collections.abc import Iterable, Iterator, MutableMapping, Sequence
from functools import reduce

from amaranth.hdl import Cat, Const, Mux, Signal, Value
from amaranth.hdl._ast import Assign, Concat, Operator, Slice, Statement, Switch

Driven = MutableMapping[int, tuple[Signal, Value]]  # by `duid`: a signal cannot be a key

_ALWAYS = Const(1)


def fold(statements: Iterable[Statement], *, clocked: bool) -> Driven:
    """A signal that no statement reaches keeps its value if `clocked`, or has its initial one."""

    def current(driven: Driven, signal: Signal) -> Value:
        if signal.duid in driven:
            return driven[signal.duid][1]
        return signal if clocked else Const(signal.init, signal.shape())

    def run(statements: Iterable[Statement], driven: Driven) -> Driven:
        for statement in statements:
            if isinstance(statement, Assign):
                for signal, start, stop, value in _pieces(statement.lhs, statement.rhs):
                    if stop - start < len(signal):
                        value = _spliced(current(driven, signal), len(signal), start, stop, value)
                    driven[signal.duid] = signal, value
            elif isinstance(statement, Switch):
                switch(statement, driven)
            else:
                raise NotImplementedError(f"The statement {statement!r} cannot be printed.")
        return driven

    def switch(statement: Switch, driven: Driven) -> None:
        arms: list[tuple[Value, Driven]] = []
        for patterns, body, _ in statement.cases:
            arms.append((matches(statement.test, patterns), {}))
            run(body, ChainMap(arms[-1][1], driven))
        signals = {duid: signal for _, arm in arms for duid, (signal, _) in arm.items()}
        for duid, signal in signals.items():
            value = before = current(driven, signal)
            for condition, arm in reversed(arms):
                chosen = arm[duid][1] if duid in arm else before
                is_certain = chosen is value or condition is _ALWAYS
                value = chosen if is_certain else Mux(condition, chosen, value)
            driven[duid] = signal, value

    return run(statements, {})


def matches(test: Value, patterns: Sequence[str] | None) -> Value:
    """Whether `test` fits one of a case's patterns of 0, 1 and -. None is the default case."""
    if patterns is None:
        return _ALWAYS
    fits = []
    for pattern in patterns:
        cared = [(index, bit) for index, bit in enumerate(reversed(pattern)) if bit != "-"]
        wanted = sum(int(bit) << place for place, (_, bit) in enumerate(cared))
        fits.append(Cat(test[index] for index, _ in cared) == wanted)
    return reduce(operator.or_, fits) if fits else Const(0)


def _pieces(
    target: Value, value: Value, start: int = 0, stop: int | None = None
) -> Iterator[tuple[Signal, int, int, Value]]:
    """Which bits of which signals get what, when `value` is assigned to `target[start:stop]`."""
    stop = len(target) if stop is None else stop
    if start >= stop:
        return
    if isinstance(target, Signal):
        yield target, start, stop, value
    elif isinstance(target, Slice):
        yield from _pieces(target.value, value, target.start + start, target.start + stop)
    elif isinstance(target, Operator):  # as_signed or as_unsigned
        yield from _pieces(target.operands[0], value, start, stop)
    elif isinstance(target, Concat):
        for part in target.parts:
            rest = value.shift_right(-start) if start < 0 else value
            yield from _pieces(part, rest, max(start, 0), min(stop, len(part)))
            start, stop = start - len(part), stop - len(part)
    else:
        raise NotImplementedError(f"An assignment to {target!r} cannot be printed.")


def _spliced(old: Value, width: int, start: int, stop: int, new: Value) -> Value:
    """`old` with `new` in some bits. Its parts stay side by side, however many fields are set."""
    below, above, offset = [], [], 0
    for part in old.parts if isinstance(old, Concat) and len(old) == width else [_fit(old, width)]:
        size = len(part)
        if offset < start:
            below.append(part if offset + size <= start else part[: start - offset])
        if offset + size > stop:
            above.append(part if offset >= stop else part[stop - offset :])
        offset += size
    return Cat(*below, _fit(new, stop - start), *above)


def _fit(value: Value, width: int) -> Value:
    missing = width - len(value)
    if missing <= 0:
        return value[:width]
    return Cat(value, value[-1].replicate(missing) if value.shape().signed else Const(0, missing))
