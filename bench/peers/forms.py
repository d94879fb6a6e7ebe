"""The ways in which a peer multiplies by its taps."""

from collections.abc import Callable

from .da4ml_graph import matrix_times_samples
from .fir import Chain
from .nodes import Product, Sample, Term

# From the integer taps of both bands to the chain of each.
Form = Callable[[list[list[int]]], list[Chain]]


def multiplier(bands: list[list[int]]) -> list[Chain]:
    return _transposed(bands, _multiply)


def csd(bands: list[list[int]]) -> list[Chain]:
    return _transposed(bands, _signed_digit_tree)


def da4ml_transposed(bands: list[list[int]], slack: int) -> list[Chain]:
    """One graph from the current beat to every link of both chains."""
    pairs = [taps[k : k + 2] for taps in bands for k in range(0, len(taps), 2)]
    links = [[term] if term else [] for term in matrix_times_samples(pairs, slack)]
    return [links[: len(links) // 2], links[len(links) // 2 :]]


def da4ml_direct(bands: list[list[int]], slack: int) -> list[Chain]:
    """One graph from a delay line to both bands; each chain only rounds."""
    return [[[term] if term else []] for term in matrix_times_samples(bands, slack)]


def _transposed(
    bands: list[list[int]], times_odd: Callable[[Sample, int], Term]
) -> list[Chain]:
    def link(pair: list[int]) -> list[Term]:
        return [
            _times(Sample(age), tap, times_odd) for age, tap in enumerate(pair) if tap
        ]

    return [[link(taps[k : k + 2]) for k in range(0, len(taps), 2)] for taps in bands]


def _times(
    sample: Sample, factor: int, times_odd: Callable[[Sample, int], Term]
) -> Term:
    """Factors that differ only by sign and a power of two share their product."""
    odd, shift = abs(factor), 0
    while odd % 2 == 0:
        odd, shift = odd // 2, shift + 1
    product = Term(sample) if odd == 1 else times_odd(sample, odd)
    return product.scaled(shift, 1 if factor > 0 else -1)


def _multiply(sample: Sample, odd: int) -> Term:
    return Term(Product(sample, odd))


def _signed_digit_tree(sample: Sample, odd: int) -> Term:
    # The canonical digits of n are the bits of 3n less the bits of n, halved.
    digits = [
        digit << (place - 1)
        for place in range(1, odd.bit_length() + 2)
        if (digit := ((3 * odd >> place) & 1) - ((odd >> place) & 1))
    ]
    lower = sum(digits[: len(digits) // 2])
    upper_half, lower_half = (
        _times(sample, part, _signed_digit_tree) for part in (odd - lower, lower)
    )
    return upper_half + lower_half
