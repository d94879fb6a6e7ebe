"""Write the test fixtures and the wavelet table from an installed PyWavelets."""

from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

import pywt

HERE = Path(__file__).parent
SIGNAL = [float((7 * n * n + 3 * n) % 23 - 11) for n in range(21)]
TRANSFORMED = ["haar", "db2", "sym5", "coif1", "bior2.2", "bior4.4", "rbio3.5"]


def line(name: str, values: Iterable[float]) -> str:
    """Format a name and its values so that they read back exactly."""
    return " ".join([name, *(repr(float(value)) for value in values)])


def write(path: Path, title: str, lines: Iterable[str]) -> None:
    """Write the lines under PyWavelets' credit and licence."""
    package = metadata.distribution("PyWavelets")
    licence = package.read_text("licenses/LICENSE") or package.read_text("LICENSE")
    if licence is None:
        raise SystemExit("PyWavelets' licence file was not found")
    origin = f"From PyWavelets {package.version}, by tests/pywavelets/export.py."
    header = [title, origin, "", *licence.splitlines()]
    comments = [f"# {text}".rstrip() for text in header]
    path.write_text("\n".join([*comments, *lines]) + "\n")


def main() -> None:
    """Write all three files."""
    wavelets = {name: pywt.Wavelet(name) for name in pywt.wavelist(kind="discrete")}
    write(
        HERE.parents[1] / "src" / "wavelets" / "tabulated.txt",
        "The analysis low-pass filters of the wavelets that are not computed.",
        [
            line(name, wavelet.dec_lo)
            for name, wavelet in wavelets.items()
            if name.startswith(("coif", "dmey"))
        ],
    )
    filters = []
    for name, wavelet in wavelets.items():
        every = name.startswith(("bior", "rbio")) or name in TRANSFORMED
        kinds = ["dec_lo", "dec_hi", "rec_lo", "rec_hi"] if every else ["dec_lo"]
        filters += [line(f"{name}/{kind}", getattr(wavelet, kind)) for kind in kinds]
    write(HERE / "filters.txt", "Taps of every discrete wavelet.", filters)
    transforms = [line("signal", SIGNAL)]
    for name in TRANSFORMED:
        low, high = pywt.dwt(SIGNAL, name, mode="zero")
        transforms += [line(f"{name}/low", low), line(f"{name}/high", high)]
    write(HERE / "transforms.txt", 'Results of pywt.dwt(mode="zero").', transforms)


if __name__ == "__main__":
    main()
