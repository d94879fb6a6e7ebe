"""Rids an iCE40 netlist of cells that have one net on two inputs.

Yosys leaves them where a word is added to a shifted copy of itself, and nextpnr 0.4
may never finish routing them. Both rewrites keep the logic exactly as it is.
"""

from typing import Any

Cell = dict[str, Any]


def remove_doubled_inputs(cells: dict[str, Cell]) -> None:
    """Edits the cells of a module in Yosys's JSON, where a net is an integer."""
    while name := _find_doubled_carry(cells):
        # The majority of a, a and anything is a.
        pins = cells.pop(name)["connections"]
        _replace_net(cells, old=pins["CO"], new=pins["I0"])
    for cell in cells.values():
        if cell["type"] == "SB_LUT4":
            _fold_lut(cell)


def _find_doubled_carry(cells: dict[str, Cell]) -> str | None:
    for name, cell in cells.items():
        if cell["type"] == "SB_CARRY" and _share_a_net(cell, "I0", "I1"):
            return name
    return None


def _share_a_net(cell: Cell, one: str, other: str) -> bool:
    pins = cell["connections"]
    return pins[one] == pins[other] and isinstance(pins[one][0], int)


def _replace_net(cells: dict[str, Cell], old: list[int], new: list[int]) -> None:
    for cell in cells.values():
        for pin, net in cell["connections"].items():
            if net == old:
                cell["connections"][pin] = new


def _fold_lut(lut: Cell) -> None:
    # I1 and I2 are kept where possible: a LUT shares them with the carry beside it.
    for kept, freed in ((1, 2), (1, 3), (1, 0), (2, 3), (2, 0), (3, 0)):
        if _share_a_net(lut, f"I{kept}", f"I{freed}"):
            table = lut["parameters"]["LUT_INIT"][::-1]
            folded = [
                table[(row & ~(1 << freed)) | (((row >> kept) & 1) << freed)]
                for row in range(16)
            ]
            lut["parameters"]["LUT_INIT"] = "".join(reversed(folded))
            lut["connections"][f"I{freed}"] = ["0"]
