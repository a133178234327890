"""What a bank, or a tree of banks, must compute: each band as one filter at the full rate."""

from collections.abc import Sequence
from dataclasses import dataclass

from po2synth.hdl.spec.transfer import Row, Transfer


@dataclass(frozen=True)
class Subband:
    """`path` has a 1 for each high-pass on the way to it, the first level's first."""

    name: str
    path: tuple[int, ...]


def bands_of(levels: int, is_octave: bool) -> list[Subband]:
    """In order of frequency. A high band is mirrored, so the paths of a uniform tree are Gray's."""
    if levels == 1:
        return [Subband("low", (0,)), Subband("high", (1,))]
    if is_octave:
        paths = [(0,) * levels, *((0,) * lows + (1,) for lows in reversed(range(levels)))]
    else:
        codes = (index ^ index >> 1 for index in range(1 << levels))
        paths = [tuple(code >> bit & 1 for bit in reversed(range(levels))) for code in codes]
    return [Subband(f"band{index}", path) for index, path in enumerate(paths)]


def field_names(bands: Sequence[Subband]) -> list[str]:
    levels = len(bands[0].path)
    return [
        band.name if len(band.path) == levels else f"{band.name}_{sample}"
        for band in bands
        for sample in range(1 << levels - len(band.path))
    ]


def matching_delay(length: int, deeper_levels: int) -> int:
    """The samples by which a round trip through `deeper_levels` banks is late."""
    return max(length - 2, 0) * ((1 << deeper_levels) - 1)


def analysis_transfer(
    taps: Sequence[int], bands: Sequence[Subband], weights: Sequence[int]
) -> Transfer:
    """`weights[d]` scales a band that has d levels below it."""
    levels = len(bands[0].path)
    rows: list[Row] = []
    for band in bands:
        step, weight = 1 << len(band.path), weights[levels - len(band.path)]
        response = _equivalent(taps, band.path, high_sign=1)
        rows += [
            {newest - k: tap * weight for k, tap in response.items()}
            for newest in range(step - 1, 1 << levels, step)
        ]
    return Transfer(1 << levels, 1, (tuple(rows),), ((1 << levels) - 1,))


def synthesis_transfer(
    taps: Sequence[int], bands: Sequence[Subband], weights: Sequence[int]
) -> Transfer:
    levels = len(bands[0].path)
    size = 1 << levels
    rows: list[dict[int, int]] = [{} for _ in range(size)]
    word = 0
    for band in bands:
        deeper, step = levels - len(band.path), 1 << len(band.path)
        response = _equivalent(taps, band.path, high_sign=-1)
        for sample in range(1 << deeper):
            start = (sample + matching_delay(len(taps), deeper)) * step
            for k, tap in response.items():
                beats_ago, moment = divmod(start + k, size)
                rows[moment][word - beats_ago * size] = tap * weights[deeper]
            word += 1
    return Transfer(1, size, tuple((row,) for row in rows), (0,) * size)


def _equivalent(taps: Sequence[int], path: Sequence[int], high_sign: int) -> Row:
    """The product of each level's filter in z^(2^level), by the noble identities."""
    response = {0: 1}
    for level, is_high in enumerate(path):
        product: dict[int, int] = {}
        for k, tap in enumerate(taps):
            signed = high_sign * (-1) ** k * tap if is_high else tap
            for delay, weight in response.items():
                later = delay + (k << level)
                product[later] = product.get(later, 0) + signed * weight
        response = {delay: weight for delay, weight in product.items() if weight}
    return response
