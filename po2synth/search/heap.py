"""A binary min-heap for compiled kernels, in arrays that the caller allocates."""

from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import subroutine


class Heap(NamedTuple):
    """Item `items[i]` has the key `keys[i]`. Once in heap order, the least key is at index 0."""

    keys: Floats
    items: Integers


def empty_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity), np.empty(capacity, dtype=np.int64))


@subroutine
def sift_down(heap: Heap, size: int, position: int, key: float, item: int) -> None:
    """Replace the entry at `position` with `key` and `item`, and restore the order below it."""
    keys, items = heap.keys, heap.items
    while 2 * position + 1 < size:
        child = 2 * position + 1
        if child + 1 < size:
            child += int(keys[child + 1] < keys[child])
        if key <= keys[child]:
            break
        keys[position], items[position] = keys[child], items[child]
        position = child
    keys[position], items[position] = key, item


@subroutine
def heapify(heap: Heap, size: int) -> None:
    """Put the first `size` entries in heap order."""
    for position in range(size // 2 - 1, -1, -1):
        sift_down(heap, size, position, heap.keys[position], heap.items[position])
