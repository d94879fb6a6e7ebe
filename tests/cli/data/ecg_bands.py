"""Writes ecg-bands.csv: PyWavelets' transform of the first 255 samples of the example ECG."""

from pathlib import Path

import numpy as np
import pywt

WAVELETS = ["db4", "bior4.4"]

here = Path(__file__).parent
signal = np.loadtxt(here / "../../../examples/signals/ecg.csv")[:255]
with (here / "ecg-bands.csv").open("w") as file:
    for wavelet in WAVELETS:
        for low, high in zip(*pywt.dwt(signal, wavelet, mode="zero"), strict=True):
            print(f"{wavelet},{low:.6f},{high:.6f}", file=file)
