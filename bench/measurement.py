"""The one way in which every core is measured, whoever wrote it."""

from dataclasses import dataclass
from pathlib import Path

from .cases import Case
from .manifest import read_manifest
from .placement import median_fmax_mhz, synthesise
from .reference import noise, worst_snr_db
from .simulation import simulate
from .tools import BenchError


@dataclass(frozen=True)
class Measurement:
    snr_db: float
    cells: int
    fmax_mhz: float

    @property
    def mhz_per_cell(self) -> float:
        return self.fmax_mhz / self.cells


def measure_smallest(case: Case, folders: list[Path]) -> Measurement:
    """Of several candidates, only the one with the fewest cells is placed."""
    cells = {folder: synthesise(read_manifest(folder)) for folder in folders}
    folder = min(folders, key=lambda candidate: cells[candidate])
    core = read_manifest(folder)
    snr_db = worst_snr_db(case, simulate(core, noise(case)))
    if snr_db < case.snr_db:
        raise BenchError(f"{folder}: {snr_db:.2f} dB is short of {case.snr_db} dB")
    return Measurement(snr_db, cells[folder], median_fmax_mhz(core))
