"""Finds the shortest words with which a peer reaches the wanted SNR."""

from collections.abc import Iterator

import numpy as np

from ..cases import Case
from ..reference import ideal_taps
from .fir import Chain, Fir
from .forms import Form

# Longer taps leave more of the error to truncation, which can make a smaller core.
TAP_LENGTHS_TRIED = 3
# da4ml takes its matrix in single precision, which holds no longer taps.
LONGEST_TAP_FRACTION = 23


def shortest_firs(case: Case, form: Form) -> Iterator[Fir]:
    """For each of the shortest tap lengths that will do, the narrowest sums that do."""
    found = 0
    for tap_fraction in range(1, LONGEST_TAP_FRACTION + 1):
        taps = np.rint(ideal_taps(case) * 2**tap_fraction).astype(int)
        chains = [_without_empty_end(chain) for chain in form(taps.tolist())]
        # From sums that keep every bit, down to the last that are accurate enough.
        narrowest = None
        for sum_fraction in range(tap_fraction, -case.bits, -1):
            fir = Fir(case, chains, tap_fraction, sum_fraction)
            if fir.snr_db() < case.snr_db:
                break
            narrowest = fir
        if narrowest:
            yield narrowest
            found += 1
            if found == TAP_LENGTHS_TRIED:
                return


def _without_empty_end(chain: Chain) -> Chain:
    last = max((k for k, link in enumerate(chain) if link), default=0)
    return chain[: last + 1]
