"""Writes wavedec.txt: PyWavelets' transforms of a signal and an image made by formula."""

import warnings
from pathlib import Path

import numpy as np
import pywt
from numpy.typing import NDArray

Array = NDArray[np.float64]


def samples(*shape: int) -> Array:
    at = np.arange(np.prod(shape)).reshape(shape)
    return np.array((at * at * 73 + at * 151) % 256 - 128, dtype=float)


def bands(x: Array, mode: str, levels: int) -> dict[str, Array]:
    if x.ndim == 1:
        low, *highs = pywt.wavedec(x, "db3", mode, levels)
        return {f"a{levels}": low} | {f"d{levels - i}": d for i, d in enumerate(highs)}
    low, *highs = pywt.wavedec2(x, "db2", mode, levels)
    named = {f"ll{levels}": low}
    for i, details in enumerate(highs):
        named |= {f"{n}{levels - i}": d for n, d in zip(("lh", "hl", "hh"), details)}
    return named


def packets(x: Array, mode: str) -> dict[str, Array]:
    tree = pywt.WaveletPacket(x, "db3", mode, maxlevel=3)
    paths = ["aa", "ad", "daa", "dad", "dd"]
    return {f"band{band}": tree[path].data for band, path in enumerate(paths)}


# More levels than the filters fit are asked for on purpose.
warnings.simplefilter("ignore")
with (Path(__file__).parent / "wavedec.txt").open("w") as file:
    for mode in ("zero", "periodization"):
        cases = {"packets 37": packets(samples(37), mode)}
        for shape in ((37,), (48,), (1,), (6, 9), (7, 4)):
            for levels in range(1, 6):
                size = "x".join(map(str, shape[::-1]))
                cases[f"{levels} {size}"] = bands(samples(*shape), mode, levels)
        for case, named in cases.items():
            for name, band in named.items():
                values = " ".join(f"{value:.3f}" for value in band.flat)
                print(f"{mode} {case} {name}: {values}", file=file)
