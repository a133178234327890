"""Applies a core's NumPy model to beats as its ports carry them.

The model computes one stream at full precision. This file decodes the input format, and separates
and rejoins the lanes and channels.
"""

import operator
from collections.abc import Callable, Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.errors import HardwareError
from po2synth.hdl.model import Samples
from po2synth.hdl.spec.specification import Specification


def decoded(spec: Specification, samples: ArrayLike) -> Samples:
    """Checks the input words, and returns the values that they stand for, a row for each beat."""
    given, word = np.array(samples, dtype=object), spec.input
    row = (len(word.fields),) if len(word.fields) > 1 else ()
    if given.size and (given.ndim == 0 or given.shape[1:] != row):
        wanted = f"rows of ({', '.join(word.fields)})" if row else "a flat sequence"
        raise HardwareError(f"The samples must be {wanted}, not of shape {given.shape}.")
    try:
        values = [operator.index(value) for value in given.flat]
    except TypeError as error:
        raise HardwareError(f"The samples must be integers: {error}.") from None
    for extreme in (min(values, default=0), max(values, default=0)):
        if not word.span.min <= extreme <= word.span.max:
            raise HardwareError(
                f"{word.width}-bit samples run from {word.span.min} to {word.span.max}, "
                f"and {extreme} does not fit. Scale them, or raise the input width."
            )
    x: Samples = np.array(values, dtype=_kind(spec)).reshape(-1, len(word.fields))
    x *= 1 + (word.format == "pdm")
    x += word.values.min - word.span.min
    return x


def noise(spec: Specification, beats: int) -> Samples:
    """Seeded values for one lane, spread evenly over the input's range."""
    words, bounds = spec.transfer.words, spec.input.values
    pieces = np.random.default_rng(0).integers(1 << 32, size=(beats, words, bounds.width // 32 + 1))
    kind = _kind(spec) if bounds.width < 32 else object
    bits = sum(pieces[..., at].astype(kind) << 32 * at for at in range(pieces.shape[-1]))
    step = 2 if spec.input_format == "pdm" else 1
    return np.asarray(bits % (1 << spec.input.width) * step + bounds.min, dtype=_kind(spec))


def sums(spec: Specification, x: Samples, count: Callable[[int], int]) -> Samples:
    """The full-precision output beats for the decoded input beats `x`.

    If `x` ends partway through a frame, `count(len(x))` says how many output beats to keep.
    """
    frames = -(-len(x) // spec.channels)
    whole = np.zeros((frames * spec.channels, x.shape[1]), dtype=x.dtype)
    whole[: len(x)] = x
    streams = whole.reshape(frames, spec.channels, spec.lanes, spec.transfer.words)
    each = product(range(spec.channels), range(spec.lanes))
    outputs = np.stack([stream_sums(spec, streams[:, at, lane]) for at, lane in each], axis=1)
    beats = outputs.reshape(-1, len(spec.output.fields))
    return beats[: count(len(x))] if len(x) % spec.channels else beats


def stream_sums(spec: Specification, x: Samples) -> Samples:
    """The output beats of one lane of one channel."""
    y = spec.function.compute(x.ravel())
    words = spec.transfer.words_out
    return y[: y.size - y.size % words].reshape(-1, words)


def side_bands(
    spec: Specification, lasts: Sequence[int], users: Sequence[int]
) -> list[tuple[int, int]]:
    """The (`tlast`, `tuser`) of each output beat, from those of the input beats.

    An output has the `tuser` of the input that completes it. A `tlast` waits in its channel for the
    next input that completes any output, and marks the last of those.
    """
    outputs, waiting = [], [0] * spec.channels
    for frame, start in enumerate(range(0, len(lasts), spec.channels)):
        beats = list(enumerate(range(start, min(start + spec.channels, len(lasts)))))
        for channel, beat in beats:
            waiting[channel] |= lasts[beat]
        count = spec.transfer.causes.count(frame % spec.transfer.takes)
        for turn in range(1, count + 1):
            outputs += [
                (waiting[channel] * (turn == count), users[beat]) for channel, beat in beats
            ]
        if count:
            waiting = [0] * spec.channels
    return outputs


def _kind(spec: Specification) -> type:
    """The model's number type: int64 if every value fits it, and else Python's integers."""
    scaling = spec.scaling
    largest = spec.sum_span | spec.input.values * spec.function.inner_gain
    widest = (largest * scaling.multiplier).width
    return np.int64 if max(widest, scaling.width, scaling.shift) < 63 else object
