"""Runs `banksmith gen`."""

import time
from dataclasses import dataclass
from pathlib import Path

from .cases import Case
from .manifest import read_manifest
from .tools import BenchError, run


@dataclass(frozen=True)
class Generated:
    folder: Path
    seconds: float
    estimated_cells: int


def generate(banksmith: Path, case: Case, interface: str, folder: Path) -> Generated:
    settings = {
        "input.bits": case.bits,
        "accuracy.snr_db": case.snr_db,
        "hardware.target": "ice40-hx8k",
        "hardware.interface": interface,
    }
    options = [f"--set={key}={value}" for key, value in settings.items()]
    start = time.perf_counter()
    run(banksmith, "gen", case.wavelet, "-o", folder, *options)
    seconds = time.perf_counter() - start
    return Generated(folder, seconds, _estimated_cells(folder))


def _estimated_cells(folder: Path) -> int:
    module = f"`{read_manifest(folder).module}`"
    heading: list[str] = []
    for line in (folder / "report.md").read_text().splitlines():
        row = [entry.strip() for entry in line.strip("|").split("|")]
        if row[0] == "module":
            heading = row
        elif row[0] == module:
            for title, entry in zip(heading, row, strict=False):
                if title.startswith("estimated cells"):
                    return int(entry)
    raise BenchError(f"{folder / 'report.md'} has no estimated cells for {module}")
