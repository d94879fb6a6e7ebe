"""Write what OpenJPEG and the BBC's VC-2 conformance software make of small pictures.

Needs opj_compress and opj_decompress, and the Python package vc2_conformance.
"""

import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from vc2_conformance.pseudocode.picture_encoding import vh_analysis
from vc2_data_tables import LIFTING_FILTERS, WaveletFilters

VC2 = ["dd97", "legall53", "dd137", "haar", "haar-shift", "fidelity", "daub97"]


def picture(width: int, height: int) -> list[list[int]]:
    """Return the pixels that the tests use too."""
    return [
        [(7 * x * x + 13 * y * y + 29 * x * y + 3 * x) % 101 - 50 for x in range(width)]
        for y in range(height)
    ]


def line(name: str, values: Iterable[int]) -> str:
    """Format a name and its values."""
    return " ".join([name, *map(str, values)])


def vc2() -> Iterator[str]:
    """Yield one level of each filter, with the four bands interleaved."""
    # The BBC's table has -10 here but +10 in the mirror position. That filter would not
    # block DC, and FFmpeg's decoder has +10 in both.
    LIFTING_FILTERS[WaveletFilters.fidelity].stages[0].taps[1] = 10
    for index, name in enumerate(VC2):
        wavelet = WaveletFilters(index)
        state = {"wavelet_index": wavelet, "wavelet_index_ho": wavelet}
        for width, height in [(2, 4), (12, 10)]:
            bands = vh_analysis(state, picture(width, height))
            values = [
                bands[2 * (y % 2) + x % 2][y // 2][x // 2]
                for y in range(height)
                for x in range(width)
            ]
            yield line(f"vc2-{name}/{width}x{height}", values)


def jpeg2000(folder: Path) -> Iterator[str]:
    """Yield the low bands of two levels, which a decoder gives at reduced resolution."""
    source, coded, reduced = (folder / name for name in ["a.pgm", "b.j2k", "c.pgm"])
    for name, options in [("53", []), ("97", ["-I"])]:
        for width, height in [(13, 10), (12, 15)]:
            pixels = bytes(p + 128 for row in picture(width, height) for p in row)
            source.write_bytes(f"P5\n{width} {height}\n255\n".encode() + pixels)
            run("opj_compress", "-i", source, "-o", coded, "-n", "3", *options)
            for level in [1, 2]:
                run("opj_decompress", "-i", coded, "-o", reduced, "-r", str(level))
                count = -(-width >> level) * -(-height >> level)
                values = [p - 128 for p in reduced.read_bytes()[-count:]]
                yield line(f"jpeg2000-{name}/{width}x{height}/{level}", values)


def run(*command: str | Path) -> None:
    """Run a tool quietly."""
    subprocess.run(command, check=True, capture_output=True)


def main() -> None:
    """Write the fixture."""
    version = metadata.version("vc2_conformance")
    header = f"# From vc2_conformance {version} and OpenJPEG, by export_results.py."
    with tempfile.TemporaryDirectory() as folder:
        lines = [header, *vc2(), *jpeg2000(Path(folder))]
    Path(__file__).with_name("results.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
