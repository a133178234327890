"""What a designer must know of a cascade's stages."""

MOST_CASCADED_TAPS = 16384  # in the search for few adders; a resampler may have more


def running_sum_adders(length: int) -> int:
    """An integrator and a comb, or for two taps just their sum."""
    return min(length - 1, 2)
