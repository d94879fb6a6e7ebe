"""The arithmetic of a peer: exact terms, truncated and summed along two chains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..cases import Case
from ..reference import BEATS, Integers, ideal_bands, noise, worst_snr_db
from .nodes import Node, Term, operands

# Link k holds the terms, at most two, that reach the output k beats later.
Chain = list[list[Term]]


@dataclass(frozen=True)
class Fir:
    case: Case
    chains: list[Chain]
    # Fraction bits of the taps, and of the chains and outputs.
    tap_fraction: int
    sum_fraction: int

    @property
    def step(self) -> float:
        return 2.0**-self.sum_fraction

    @property
    def terms(self) -> list[Term]:
        return [term for chain in self.chains for link in chain for term in link]

    def shift_into_chain(self, term: Term) -> int:
        """To the left; a negative shift truncates."""
        return term.shift + self.sum_fraction - self.tap_fraction

    @cached_property
    def offsets(self) -> list[int]:
        """The constant at the far end of each chain that cancels truncation's bias."""
        return [
            round(float(np.mean(ideal / self.step - self._run_chain(chain, 0))))
            for chain, ideal in zip(self.chains, ideal_bands(self.case), strict=True)
        ]

    def snr_db(self) -> float:
        """What the Verilog will reach on the test signal."""
        bands = list(map(self._run_chain, self.chains, self.offsets))
        return worst_snr_db(self.case, np.array(bands, np.float64) * self.step)

    def schedules(self) -> list[dict[Node, int]]:
        """The clock of each node, operands first: all early, and all late."""
        early: dict[Node, int] = {}

        def visit(node: Node) -> int:
            if node not in early:
                early[node] = 1 + max(map(visit, operands(node)), default=-1)
            return early[node]

        depth = max(visit(term.node) for term in self.terms)
        late = {node: depth if operands(node) else 0 for node in early}
        for node in reversed(early):
            for operand in operands(node):
                late[operand] = min(late[operand], late[node] - 1)
        return [early, late]

    def _run_chain(self, chain: Chain, offset: int) -> Integers:
        total = np.full(BEATS, offset)
        for index, link in enumerate(reversed(chain)):
            if index > 0:
                total = _delayed(total, 1)
            for term in link:
                total = total + term.sign * self._run_term(term)
        return total

    def _run_term(self, term: Term) -> Integers:
        exact = np.zeros(BEATS, dtype=np.int64)
        for age, weight in term.node.weights.items():
            exact += weight * _delayed(noise(self.case), age)[1::2]
        shift = self.shift_into_chain(term)
        return exact << shift if shift >= 0 else exact >> -shift


def _delayed(signal: Integers, steps: int) -> Integers:
    return np.pad(signal, (steps, 0))[: len(signal)]
