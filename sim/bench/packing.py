"""`Word.pack` and `Word.unpack` for a whole stream at once."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from po2synth.hdl.spec.ports import Word


def packed(word: Word, samples: NDArray[Any]) -> list[int]:
    """The `tdata` of each beat, from its fields."""
    fields: NDArray[Any] = samples.reshape(-1, len(word.fields)).astype(_kind(word), copy=False)
    fields = fields & (1 << word.field_bits) - 1
    beats: list[int] = (fields << _offsets(word)).sum(axis=1).tolist()
    return beats


def unpacked(word: Word, beats: ArrayLike) -> NDArray[Any]:
    """A row of fields for each beat. Bits above `tdata` are ignored."""
    tdata = (np.asarray(beats, dtype=object) & (1 << word.bits) - 1).astype(_kind(word))
    half = 1 << word.field_bits - 1 if word.format == "signed" else 0
    fields = tdata[:, np.newaxis] >> _offsets(word)
    return np.asarray((fields + half & (1 << word.field_bits) - 1) - half)


def _kind(word: Word) -> type:
    return np.int64 if word.bits < 64 else object


def _offsets(word: Word) -> NDArray[Any]:
    return (np.arange(len(word.fields)) * word.field_bits).astype(_kind(word))
