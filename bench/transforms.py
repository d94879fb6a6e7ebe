"""Measures the analysis cores of whole transforms, beside a core of one level."""

import json
import re
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .placement import NEXTPNR, SEEDS, routed_fmax_mhz
from .tables import markdown
from .tools import run

PICTURES = "bank.dimensions=2 input.bits=8 input.signed=false input.max_width=512"
CASES = {
    "db4, 1 level, 80 dB": "db4 accuracy.snr_db=80",
    "db4, 5 levels, 80 dB": "db4 accuracy.snr_db=80 bank.levels=5",
    "jpeg2000-53, 3 levels, 512 wide": f"jpeg2000-53 bank.levels=3 {PICTURES}",
}


def table(banksmith: Path, work: Path, threads: int) -> str:
    def row(case: tuple[int, tuple[str, str]]) -> list[str]:
        index, (title, words) = case
        return [title, *_measure(banksmith, words.split(), work / f"transform{index}")]

    with ThreadPoolExecutor(threads) as pool:
        rows = list(pool.map(row, enumerate(CASES.items())))
    heading = ["core", "logic cells", "block RAMs", "Fmax (MHz)"]
    heading += ["clocks per beat", "Msamples/s"]
    return markdown(heading, rows, text_columns=1)


def _measure(banksmith: Path, words: list[str], folder: Path) -> list[str]:
    flags = [f"--set={word}" for word in [*words[1:], "hardware.target=ice40-hx8k"]]
    run(banksmith, "gen", words[0], "-o", folder, *flags)
    core = json.loads((folder / "manifest.json").read_text())["cores"][0]
    script = f"synth_ice40 -top {core['module']} -json netlist.json"
    run("yosys", "-q", "-p", script, *core["files"], cwd=folder)
    log = run(*NEXTPNR.split(), "--pack-only", cwd=folder)
    used = dict(re.findall(r"ICESTORM_(LC|RAM): +(\d+)/", log))
    fmax = statistics.median(routed_fmax_mhz(folder, seed) for seed in SEEDS)
    clocks = core.get("clocks_per_beat", 1)
    rate = fmax * len(core["input"]["fields"]) / clocks
    return [used["LC"], used["RAM"], f"{fmax:.1f}", f"{clocks:.2f}", f"{rate:.0f}"]
