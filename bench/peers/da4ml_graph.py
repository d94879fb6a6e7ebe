"""Asks da4ml for the adder graph of a constant matrix."""

import numpy as np
from da4ml.cmvm import solve

from ..tools import BenchError
from .nodes import Sample, Term

INPUT, ADD, SUBTRACT = -1, 0, 1


def matrix_times_samples(rows: list[list[int]], slack: int) -> list[Term | None]:
    """A term for each row, or None for a row of zeros. Column n weighs age n.

    The graph may be `slack` adders deeper than the shallowest.
    """
    kernel = np.ascontiguousarray(np.transpose(rows), dtype=np.float32)
    values: list[Term | None] = [Term(Sample(age)) for age in range(len(kernel))]
    # da4ml factors the matrix, and each factor's outputs are the next one's inputs.
    for factor in solve(kernel, hard_dc=slack).solutions:
        nodes: list[Term | None] = []
        for op in factor.ops:
            if op.opcode == INPUT:
                nodes.append(_scaled(values[op.id0], factor.inp_shifts[op.id0], False))
            elif op.opcode in (ADD, SUBTRACT):
                first = nodes[op.id0]
                second = _scaled(nodes[op.id1], op.data, op.opcode == SUBTRACT)
                nodes.append(first + second if first and second else first or second)
            else:
                raise BenchError(f"da4ml used the unknown operation {op.opcode}")
        outputs = zip(factor.out_idxs, factor.out_shifts, factor.out_negs, strict=True)
        values = [
            _scaled(nodes[index], shift, negate) if index >= 0 else None
            for index, shift, negate in outputs
        ]
    return values


def _scaled(term: Term | None, shift: int, negate: bool) -> Term | None:
    return term.scaled(shift, -1 if negate else 1) if term else None
