"""Runs `banksmith gen`."""

import json
import time
from dataclasses import dataclass
from pathlib import Path

from .cases import Case
from .tools import run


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
    return Generated(folder, seconds, _estimated_cells(banksmith, folder))


def _estimated_cells(banksmith: Path, folder: Path) -> int:
    analysis = json.loads(run(banksmith, "analyze", folder, "--json"))
    return int(analysis["cores"][0]["estimated_cells"])
