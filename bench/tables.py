"""Results as Markdown tables."""

from statistics import geometric_mean

from . import peers
from .cases import HEADLINE_CASES
from .measurement import Measurement
from .runner import AXI_STREAM, STROBE, Result


def tables(results: list[Result]) -> dict[str, str]:
    """Each table that has rows, by the name of its region in the page."""
    headline = [result for result in results if result.case in HEADLINE_CASES]
    others = [result for result in results if result.case not in HEADLINE_CASES]
    regions = {}
    if headline:
        regions["peers"] = _against_peers(headline)
        regions["interfaces"] = _interfaces_and_estimates(headline)
    if others:
        regions["widths"] = _against_peers(others)
    return regions


def _against_peers(results: list[Result]) -> str:
    heading = ["bank", "core", "SNR (dB)", "logic cells", "Fmax (MHz)"]
    heading += ["MHz per cell", "against the best peer"]
    rows, ratios = [], []
    for result in results:
        case, ours = result.case, result.banksmith[STROBE]
        best = max(peer.mhz_per_cell for peer in result.peers.values())
        ratios.append(ours.mhz_per_cell / best)
        bank = f"{case.wavelet}, {case.bits} bits, {case.snr_db} dB"
        rows.append([bank, "**banksmith**", *_figures(ours), f"**{ratios[-1]:.2f}×**"])
        rows += [
            ["", kind, *_figures(result.peers[kind]), ""]
            for kind in peers.KINDS
            if kind in result.peers
        ]
    mean = f"**{geometric_mean(ratios):.2f}×**"
    rows.append(["geometric mean", "", "", "", "", "", mean])
    return markdown(heading, rows, text_columns=2)


def _figures(core: Measurement) -> list[str]:
    return [
        f"{core.snr_db:.1f}",
        f"{core.cells}",
        f"{core.fmax_mhz:.1f}",
        f"{core.mhz_per_cell:.3f}",
    ]


def _interfaces_and_estimates(results: list[Result]) -> str:
    heading = ["wavelet", "interface", "logic cells", "against strobe", "Fmax (MHz)"]
    heading += ["against strobe", "estimated cells", "estimate off by", "`gen` (s)"]
    rows = []
    for result in results:
        strobe = result.banksmith[STROBE]
        for interface in (STROBE, AXI_STREAM):
            core, generated = result.banksmith[interface], result.generated[interface]
            is_strobe = interface == STROBE
            rows.append(
                [
                    result.case.wavelet if is_strobe else "",
                    interface,
                    f"{core.cells}",
                    "" if is_strobe else f"{core.cells / strobe.cells:.2f}×",
                    f"{core.fmax_mhz:.1f}",
                    "" if is_strobe else f"{core.fmax_mhz / strobe.fmax_mhz:.2f}×",
                    f"{generated.estimated_cells}",
                    f"{generated.estimated_cells / core.cells - 1:+.1%}",
                    f"{generated.seconds:.1f}",
                ]
            )
    return markdown(heading, rows, text_columns=2)


def markdown(heading: list[str], rows: list[list[str]], text_columns: int) -> str:
    rule = ["---"] * text_columns + ["--:"] * (len(heading) - text_columns)
    return "\n".join(f"| {' | '.join(row)} |" for row in [heading, rule, *rows])
