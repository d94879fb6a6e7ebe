"""The cores that banksmith is compared with. They share no code with it."""

from functools import partial
from pathlib import Path

from ..cases import Case
from . import forms
from .fir import Fir
from .verilog import Module
from .word_lengths import shortest_firs

MULTIPLIER = "multiplier FIR"

# The forms that each kind of peer can take, by the names of their folders.
KINDS: dict[str, dict[str, forms.Form]] = {
    MULTIPLIER: {"multiplier": forms.multiplier},
    "CSD FIR": {"csd": forms.csd},
    "da4ml": {
        f"da4ml-{name}-slack{slack}": partial(form, slack=slack)
        for name, form in [
            ("transposed", forms.da4ml_transposed),
            ("direct", forms.da4ml_direct),
        ]
        for slack in (0, 1, 2)
    },
}

# Synthesis is slow, so only the candidates with the lowest estimates get that far.
MOST_CANDIDATES = 3
CANDIDATE_MARGIN = 1.1


def write_candidates(case: Case, kind: str, home: Path) -> list[Path]:
    """Writes the most promising cores of one kind, and returns their folders."""
    modules = {
        f"{name}-fraction{fir.tap_fraction}": _better_schedule(fir)
        for name, form in KINDS[kind].items()
        for fir in shortest_firs(case, form)
    }
    ranked = sorted(modules, key=lambda name: modules[name].estimated_cells)
    limit = CANDIDATE_MARGIN * modules[ranked[0]].estimated_cells
    # da4ml often answers with the same graph whatever the slack.
    distinct: dict[str, str] = {}
    for name in ranked:
        if modules[name].estimated_cells <= limit:
            distinct.setdefault(modules[name].text(), name)
    names = list(distinct.values())[:MOST_CANDIDATES]
    for name in names:
        modules[name].write(home / name)
    return [home / name for name in names]


def _better_schedule(fir: Fir) -> Module:
    modules = [Module(fir, stages) for stages in fir.schedules()]
    return min(modules, key=lambda module: module.estimated_cells)
