"""Turns a list of Amaranth assignments into one value for each signal.

Assignments may set a slice of a signal, and a later one overrides an earlier. The gateware makes
every selection with `Mux`, so there are no `If` or `Switch` statements to handle.
"""

from collections.abc import Iterable, Iterator

from amaranth.hdl import Cat, Const, Signal, Value
from amaranth.hdl._ast import Assign, Concat, Operator, Slice, Statement

Driven = dict[int, tuple[Signal, Value]]  # by the signal's `duid`, since a signal cannot be a key


def fold(statements: Iterable[Statement], *, clocked: bool) -> Driven:
    """Bits that nothing assigns keep their value if `clocked`, or else have their initial one."""
    driven: Driven = {}
    for statement in statements:
        if not isinstance(statement, Assign):
            raise NotImplementedError(f"The statement {statement!r} cannot be printed. Use Mux.")
        for signal, start, stop, value in _pieces(statement.lhs, statement.rhs):
            if stop - start < len(signal):
                unassigned = signal if clocked else Const(signal.init, signal.shape())
                _, before = driven.get(signal.duid, (signal, unassigned))
                value = _spliced(before, len(signal), start, stop, value)
            driven[signal.duid] = signal, value
    return driven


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
