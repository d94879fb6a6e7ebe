"""The banks that are measured."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    wavelet: str
    bits: int
    snr_db: int


HEADLINE_CASES = [
    Case(wavelet, bits=16, snr_db=80)
    for wavelet in ("db2", "db4", "db8", "coif3", "bior4.4")
]
OTHER_CASES = [
    Case("sym6", bits=12, snr_db=60),
    Case("bior2.4", bits=8, snr_db=40),
    Case("db3", bits=24, snr_db=120),
]
