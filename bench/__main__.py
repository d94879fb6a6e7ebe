"""Measures banksmith's cores beside their peers, and updates docs/benchmarks.md."""

import argparse
import sys
from pathlib import Path

from . import transforms
from .cases import HEADLINE_CASES, OTHER_CASES
from .page import rewrite
from .runner import run_cases
from .tables import tables
from .tools import BenchError, cpu_count, describe_setup

ROOT = Path(__file__).resolve().parent.parent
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
    parser.add_argument(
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


def main() -> None:
    arguments = parse_arguments()
    banksmith = arguments.banksmith.absolute()
    cases = [c for c in CASES if not arguments.only or c.wavelet in arguments.only]
    # First, so that a missing tool shows at once.
    setup = describe_setup(banksmith)
    results = run_cases(cases, banksmith, ROOT / "target/bench", arguments.jobs)
    regions = {**tables(results), "setup": setup}
    if not arguments.only:
        work = ROOT / "target/bench"
        regions["transforms"] = transforms.table(banksmith, work, arguments.jobs)
    print("\n\n".join(regions.values()))
    if not arguments.only:
        rewrite(ROOT / "docs/benchmarks.md", regions)


if __name__ == "__main__":
    try:
        main()
    except BenchError as error:
        sys.exit(f"bench: {error}")
