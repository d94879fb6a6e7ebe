"""Measures cores at other rates and with channels, each beside the plain core of its bank."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from .tables import markdown
from .tools import run

COMMON = ["accuracy.snr_db=80", "hardware.target=ice40-hx8k"]
ECG = Path(__file__).resolve().parent.parent / "examples/ecg-12-lead.toml"


class Case(NamedTuple):
    wavelet: str
    interface: str
    setting: str = ""


class Figures(NamedTuple):
    cells: int
    block_rams: int
    fmax_mhz: float
    rate: float

    def row(self, plain: "Figures | None") -> list[str]:
        ratio = f"{self.cells / plain.cells:.2f}×" if plain else ""
        speed = [f"{self.fmax_mhz:.1f}", f"{self.rate:.1f}"]
        return [str(self.cells), ratio, str(self.block_rams), *speed]


CASES = [
    Case("db4", interface, setting)
    for interface in ["axi-stream", "strobe"]
    for setting in ["", "samples_per_clock=8", "channels=64"]
] + [Case("db8", "axi-stream", setting) for setting in ["", "samples_per_clock=1/16"]]


def _synth(
    banksmith: Path, spec: str | Path, settings: list[str], core: str
) -> Figures:
    flags = [f"--set={setting}" for setting in settings]
    printed = run(
        banksmith, "synth", spec, *flags, f"--core={core}", "--seeds=3", "--json"
    )
    # Notes on standard error may stand around it.
    found = json.loads(printed[printed.index("{") : printed.rindex("}") + 1])["cores"][
        0
    ]
    keys = ["logic_cells", "block_rams", "fmax_mhz", "million_samples_per_second"]
    return Figures(*(found[key] for key in keys))


def table(banksmith: Path, threads: int) -> str:
    def measure(case: Case) -> Figures:
        own = [
            f"hardware.{key}"
            for key in [f"interface={case.interface}", case.setting]
            if key
        ]
        return _synth(banksmith, case.wavelet, COMMON + own, "analysis")

    roles = ["analysis", "synthesis"]
    with ThreadPoolExecutor(threads) as pool:
        figures = dict(zip(CASES, pool.map(measure, CASES), strict=True))
        leads = list(pool.map(lambda role: _synth(banksmith, ECG, [], role), roles))
    rows = [
        [
            f"{case.wavelet}, {case.interface}",
            f"`{case.setting}`" if case.setting else "",
            *own.row(figures[case._replace(setting="")] if case.setting else None),
        ]
        for case, own in figures.items()
    ]
    for role, own in zip(roles, leads, strict=True):
        rows.append([f"`{ECG.name}`", f"{role}, on a UP5K", *own.row(None)])
    heading = [
        "core",
        "with",
        "logic cells",
        "against plain",
        "block RAMs",
        "Fmax (MHz)",
    ]
    return markdown([*heading, "Msamples/s"], rows, text_columns=2)
