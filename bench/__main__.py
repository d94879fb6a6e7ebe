"""Measures banksmith's cores beside their peers, and updates docs/benchmarks.md."""

import argparse
import sys
from pathlib import Path

from . import model, rates, recursive, transforms
from .cases import HEADLINE_CASES, OTHER_CASES
from .page import rewrite
from .runner import run_cases
from .tables import tables
from .tools import BenchError, cpu_count, describe_setup

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target/bench"
CASES = HEADLINE_CASES + OTHER_CASES


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument(
        "--banksmith",
        type=Path,
        default=ROOT / "target/release/banksmith",
        metavar="PATH",
        help="the binary to measure (default: the release build)",
    )
    part = parser.add_mutually_exclusive_group()
    part.add_argument(
        "--model",
        action="store_true",
        help="time only the bit-true model, and rewrite only its table",
    )
    part.add_argument(
        "--streams",
        action="store_true",
        help="measure only transforms, rates and channels, and rewrite only their tables",
    )
    part.add_argument(
        "--recursive",
        action="store_true",
        help="measure only the recursive half-band, and rewrite only its table",
    )
    part.add_argument(
        "--only",
        nargs="+",
        choices=[case.wavelet for case in CASES],
        metavar="WAVELET",
        help="measure only these, and leave the page alone: %(choices)s",
    )
    parser.add_argument(
        "--jobs",
        type=int,
        default=cpu_count(),
        metavar="N",
        help="cores to measure at once (default: %(default)s)",
    )
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    return arguments


def measure_streams(banksmith: Path, jobs: int) -> dict[str, str]:
    return {
        "transforms": transforms.table(banksmith, WORK, jobs),
        "rates": rates.table(banksmith, jobs),
    }


def measure_cores(banksmith: Path, only: list[str] | None, jobs: int) -> dict[str, str]:
    cases = [case for case in CASES if not only or case.wavelet in only]
    # First, so that a missing tool shows at once.
    setup = describe_setup(banksmith)
    regions = {**tables(run_cases(cases, banksmith, WORK, jobs)), "setup": setup}
    if not only:
        regions |= measure_streams(banksmith, jobs)
    return regions


def main() -> None:
    arguments = parse_arguments()
    banksmith = arguments.banksmith.absolute()
    regions: dict[str, str] = {}
    missed: list[str] = []
    if not arguments.only and not arguments.streams and not arguments.model:
        regions["recursive"] = recursive.table(banksmith, WORK / "recursive")
    if not arguments.only and not arguments.streams and not arguments.recursive:
        regions["model"], missed = model.measure(banksmith, WORK / "model")
    if arguments.streams:
        regions = measure_streams(banksmith, arguments.jobs)
    elif not arguments.model and not arguments.recursive:
        regions |= measure_cores(banksmith, arguments.only, arguments.jobs)
    print("\n\n".join(regions.values()))
    if not arguments.only:
        rewrite(ROOT / "docs/benchmarks.md", regions)
    if missed:
        raise BenchError("; ".join(missed))


if __name__ == "__main__":
    try:
        main()
    except BenchError as error:
        sys.exit(f"bench: {error}")
