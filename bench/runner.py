"""Builds and measures all the cores of some cases."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path

from . import peers
from .cases import HEADLINE_CASES, Case
from .generator import Generated, generate
from .measurement import Measurement, measure_smallest

STROBE = "strobe"
AXI_STREAM = "axi-stream"


@dataclass
class Result:
    case: Case
    # By interface.
    generated: dict[str, Generated] = field(default_factory=dict)
    banksmith: dict[str, Measurement] = field(default_factory=dict)
    # By kind.
    peers: dict[str, Measurement] = field(default_factory=dict)


@dataclass(frozen=True)
class _Job:
    case: Case
    candidates: list[Path]
    # Where the measurement goes.
    table: dict[str, Measurement]
    key: str


def run_cases(
    cases: list[Case], banksmith: Path, work: Path, threads: int
) -> list[Result]:
    results = [Result(case) for case in cases]
    # Everything is built before anything is measured, so `gen` is timed on idle cores.
    jobs = [job for result in results for job in _build(result, banksmith, work)]
    # The longest first, so that no thread ends up working alone.
    jobs.sort(key=lambda job: job.key != peers.MULTIPLIER)
    pool = ThreadPoolExecutor(threads)
    try:
        pending = {
            pool.submit(measure_smallest, job.case, job.candidates): job for job in jobs
        }
        for count, future in enumerate(as_completed(pending), start=1):
            job, measured = pending[future], future.result()
            _progress(
                f"[{count}/{len(jobs)}] {job.case.wavelet}, {job.key}: "
                f"{measured.cells} cells, {measured.fmax_mhz:.1f} MHz"
            )
            job.table[job.key] = measured
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def _build(result: Result, banksmith: Path, work: Path) -> list[_Job]:
    case = result.case
    _progress(f"building the cores of {case.wavelet}")
    home = work / case.wavelet
    shutil.rmtree(home, ignore_errors=True)
    is_headline = case in HEADLINE_CASES
    jobs = []
    for interface in [STROBE, AXI_STREAM] if is_headline else [STROBE]:
        folder = home / f"banksmith-{interface}"
        result.generated[interface] = generate(banksmith, case, interface, folder)
        jobs.append(_Job(case, [folder], result.banksmith, interface))
    for kind in peers.KINDS:
        if is_headline or kind != peers.MULTIPLIER:
            candidates = peers.write_candidates(case, kind, home)
            jobs.append(_Job(case, candidates, result.peers, kind))
    return jobs


def _progress(message: str) -> None:
    print(f"bench: {message}", file=sys.stderr)
