"""Write what an installed PyWavelets gives at the ends of short lines."""

from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

import pywt

WAVELETS = ["haar", "db2", "db3", "bior4.4"]
LENGTHS = [1, 2, 3, 4, 7, 12]


def signal(length: int) -> list[float]:
    """Return the samples that the tests use too."""
    return [float((7 * n * n + 3 * n) % 23 - 11) for n in range(length)]


def line(name: str, values: Iterable[float]) -> str:
    """Format a name and its values."""
    return " ".join([name, *(f"{value:.11f}" for value in values)])


def main() -> None:
    """Analyse the signal, and synthesise it as if it were interleaved coefficients."""
    version = metadata.version("PyWavelets")
    lines = [f"# pywt.dwt and pywt.idwt of PyWavelets {version}, by export_modes.py."]
    for mode in ["zero", "periodization"]:
        for wavelet in WAVELETS:
            for length in LENGTHS:
                low, high = pywt.dwt(signal(length), wavelet, mode)
                pairs = [v for pair in zip(low, high, strict=True) for v in pair]
                given = signal(len(pairs))
                samples = pywt.idwt(given[::2], given[1::2], wavelet, mode)[:length]
                name = f"{mode}/{wavelet}/{length}"
                lines.append(line(f"{name}/dwt", pairs))
                lines.append(line(f"{name}/idwt", samples))
    Path(__file__).with_name("pywavelets.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
