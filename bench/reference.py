"""The test signal, what PyWavelets makes of it, and how near a core comes to that."""

from functools import cache

import numpy as np
import pywt
from numpy.typing import NDArray

from .cases import Case

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]

BEATS = 2048


def ideal_taps(case: Case) -> Reals:
    """One row for the low band and one for the high."""
    return np.array(pywt.Wavelet(case.wavelet).filter_bank[:2])


@cache
def noise(case: Case) -> Integers:
    """Full-scale white noise, two samples for each beat."""
    limit = 1 << (case.bits - 1)
    return np.random.default_rng(1).integers(-limit, limit, 2 * BEATS)


@cache
def ideal_bands(case: Case) -> Reals:
    """One row for each band, one column for each beat."""
    bands = pywt.dwt(noise(case).astype(float), case.wavelet, mode="zero")
    return np.array(bands)[:, :BEATS]


def worst_snr_db(case: Case, bands: Reals) -> float:
    ideal = ideal_bands(case)
    error_to_signal = np.square(bands - ideal).sum(1) / np.square(ideal).sum(1)
    return float(-10 * np.log10(error_to_signal.max()))
