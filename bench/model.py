"""Times `sim` on a long signal, beside NumPy with PyWavelets and beside Verilator."""

import filecmp
import os
import resource
import shutil
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pywt

from .tables import markdown
from .tools import BenchError, describe_machine, run, version_in

WAVELET = "db4"
SAMPLES = 10_000_000
ROUNDS = 9
# How many times as fast as each peer the model must be.
TARGETS = {"pywt": 1, "verilator": 10}


@dataclass(frozen=True)
class Timing:
    wall: float
    cpu: float


def measure(banksmith: Path, work: Path) -> tuple[str, list[str]]:
    """The page's region, and the targets that were missed."""
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    run(banksmith, "gen", WAVELET, "-o", "core", cwd=work)
    noise = np.random.default_rng(1).integers(-(2**15), 2**15, SAMPLES, dtype=np.int16)
    np.save(work / "long.npy", noise)
    np.save(work / "short.npy", noise[:16])

    def sim(engine: str, signal: str) -> Timing:
        output = work / f"{engine}.npy"
        command = ["sim", "core", signal, "-o", output.name, "--engine", engine]
        return _time(lambda: run(banksmith, *command, cwd=work), output)

    def floats() -> Timing:
        output = work / "pywt.npy"
        return _time(lambda: _in_floats(work / "long.npy", output), output)

    # In turns, so that both meet the same state of the machine.
    rounds = [(sim("model", "long.npy"), floats()) for _ in range(ROUNDS)]
    model, peer = (_median([pair[side] for pair in rounds]) for side in (0, 1))
    build, whole = sim("verilator", "short.npy"), sim("verilator", "long.npy")
    verilator = Timing(whole.wall - build.wall, whole.cpu - build.cpu)
    _compare(work)
    for array in work.glob("*.npy"):
        array.unlink()

    ratios = {"pywt": peer.wall / model.wall, "verilator": verilator.wall / model.wall}
    rows = [
        ["**`sim`**", *_figures(model), ""],
        ["NumPy and PyWavelets", *_figures(peer), f"{ratios['pywt']:.2f}×"],
        [
            "`sim --engine verilator`",
            *_figures(verilator),
            f"{ratios['verilator']:.0f}×",
        ],
    ]
    heading = [
        "run by",
        "wall time (s)",
        "CPU time (s)",
        "Msamples/s",
        "`sim` is faster by",
    ]
    setup = (
        f"NumPy {version('numpy')}, PyWavelets {version('PyWavelets')}, "
        f"Verilator {version_in(run('verilator', '--version'))}; {describe_machine()}. "
        f"Verilator's build took {build.wall:.1f} s more."
    )
    missed = [
        f"`sim` is {ratios[name]:.2f} times as fast as {name}, and should be {target}"
        for name, target in TARGETS.items()
        if ratios[name] < target
    ]
    return f"{markdown(heading, rows, text_columns=1)}\n\n{setup}", missed


def _in_floats(signal: Path, output: Path) -> None:
    bands = pywt.dwt(np.load(signal), WAVELET, mode="zero")
    np.save(output, np.stack(bands))


def _time(work: Callable[[], object], output: Path) -> Timing:
    # No run pays for what an earlier one left to be deleted or flushed.
    output.unlink(missing_ok=True)
    os.sync()
    wall, cpu = time.perf_counter(), _cpu_seconds()
    work()
    timing = Timing(time.perf_counter() - wall, _cpu_seconds() - cpu)
    print(f"bench: {output.name} in {timing.wall:.3f} s", file=sys.stderr)
    return timing


def _cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def _median(timings: list[Timing]) -> Timing:
    wall = statistics.median(timing.wall for timing in timings)
    return Timing(wall, statistics.median(timing.cpu for timing in timings))


def _compare(work: Path) -> None:
    if not filecmp.cmp(work / "model.npy", work / "verilator.npy", shallow=False):
        raise BenchError(f"the model and Verilator wrote different files in {work}")
    ours, theirs = np.load(work / "model.npy"), np.load(work / "pywt.npy")
    # The default accuracy is one input step.
    if ours.shape != theirs.shape or np.abs(ours - theirs).max() > 1:
        raise BenchError(f"the model and PyWavelets disagree in {work}")


def _figures(timing: Timing) -> list[str]:
    rate = SAMPLES / timing.wall / 1e6
    return [f"{timing.wall:.3f}", f"{timing.cpu:.3f}", f"{rate:.1f}"]
