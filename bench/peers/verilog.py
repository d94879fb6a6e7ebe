"""Writes a peer as a strobe core with a register after every adder."""

from dataclasses import dataclass, replace
from pathlib import Path

from ..manifest import Bus, Core, Field, write_manifest
from .fir import Chain, Fir
from .nodes import Adder, Node, Product, Sample, Term, value_range


@dataclass(frozen=True)
class Word:
    """A signed Verilog expression, and the range of its values."""

    text: str
    least: int
    most: int

    @property
    def bits(self) -> int:
        return max(~self.least, self.most, 0).bit_length() + 1

    def shifted(self, left: int) -> "Word":
        if left < 0:
            right = -left
            text = f"({self.text} >>> {right})"
            return Word(text, self.least >> right, self.most >> right)
        return Word(f"({self.text} <<< {left})", self.least << left, self.most << left)

    def plus(self, sign: int, other: "Word") -> "Word":
        if sign > 0:
            least, most = self.least + other.least, self.most + other.most
        else:
            least, most = self.least - other.most, self.most - other.least
        return Word(f"{self.text} {'+' if sign > 0 else '-'} {other.text}", least, most)


class Module:
    """Products run freely. Only the filter's own delays have an enable and a reset."""

    def __init__(self, fir: Fir, stages: dict[Node, int]) -> None:
        # A cell for each register bit and each inverted bit: enough to rank forms.
        self.estimated_cells = 0
        self._fir = fir
        self._stages = stages
        self._lines: list[str] = []
        self._words: dict[tuple[Node, int], Word] = {}
        self._depth = max(stages.values())
        self._has_pairs = any(len(link) > 1 for chain in fir.chains for link in chain)
        self._latency = self._depth + self._has_pairs + 1
        self._low, self._high = map(self._chain, fir.chains, fir.offsets)

    def text(self) -> str:
        bits, latency = self._fir.case.bits, self._latency
        body = "\n  ".join(self._lines)
        return f"""\
module peer (
  input aclk,
  input aresetn,
  input [{2 * bits - 1}:0] s_axis_tdata,
  input s_axis_tvalid,
  output [{self._low.bits + self._high.bits - 1}:0] m_axis_tdata,
  output m_axis_tvalid
);
  wire signed [{bits - 1}:0] x0, x1;
  assign {{x1, x0}} = s_axis_tdata;

  reg [{latency - 1}:0] was_valid;
  wire [{latency}:0] valid_at = {{was_valid, s_axis_tvalid}};
  always @(posedge aclk) was_valid <= aresetn ? valid_at[{latency - 1}:0] : 0;

  {body}

  assign m_axis_tdata = {{{self._high.text}, {self._low.text}}};
  assign m_axis_tvalid = valid_at[{latency}];
endmodule
"""

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        (folder / "peer.v").write_text(self.text())
        bits, step = self._fir.case.bits, self._fir.step
        samples = _bus({"x0": bits, "x1": bits}, 1.0)
        bands = _bus({"low": self._low.bits, "high": self._high.bits}, step)
        write_manifest(
            Core(folder, "peer", ["peer.v"], "strobe", self._latency, samples, bands)
        )

    def _chain(self, chain: Chain, offset: int) -> Word:
        # The range includes 0, as the offset has yet to arrive just after a reset.
        total = Word(f"({offset})", min(offset, 0), max(offset, 0))
        for link in reversed(chain):
            if link:
                total = self._add(total, *self._link(link))
            total = self._register(total, beat_stage=self._latency - 1)
        return total

    def _link(self, link: list[Term]) -> tuple[int, Word]:
        """The sign and the word that the link adds to its chain."""
        first, *others = sorted(link, key=lambda term: -term.sign)
        if not others:
            # With pairs elsewhere, a lone term waits for them.
            return first.sign, self._truncated(first, self._depth + self._has_pairs)
        (second,) = others
        pair = self._add(
            self._truncated(first, self._depth),
            first.sign * second.sign,
            self._truncated(second, self._depth),
        )
        return first.sign, self._register(pair)

    def _truncated(self, term: Term, stage: int) -> Word:
        return self._word(term.node, stage).shifted(self._fir.shift_into_chain(term))

    def _word(self, node: Node, stage: int) -> Word:
        """The node's value, `stage` clocks after its beat came in."""
        if (node, stage) not in self._words:
            # A sample that only the delay line uses has no entry.
            if stage > self._stages.get(node, 0):
                word = self._register(self._word(node, stage - 1))
            else:
                word = self._compute(node, stage)
            self._words[node, stage] = word
        return self._words[node, stage]

    def _compute(self, node: Node, stage: int) -> Word:
        least, most = value_range(node, self._fir.case.bits)
        match node:
            case Sample(age) if age < 2:
                return Word(f"x{1 - age}", least, most)
            case Sample(age):
                return self._register(self._word(Sample(age - 2), 0), beat_stage=0)
            case Product(sample, factor):
                word = self._word(sample, stage - 1)
                # Yosys adds a row of full adders, two cells a bit, for each set bit.
                self.estimated_cells += 2 * word.bits * (factor.bit_count() - 1)
                text = f"{word.text} * {factor.bit_length() + 1}'sd{factor}"
            case Adder(first, second):
                left, right = (
                    self._word(term.node, stage - 1).shifted(term.shift)
                    for term in (first, second)
                )
                text = self._add(left, second.sign, right).text
        return self._register(Word(text, least, most))

    def _add(self, left: Word, sign: int, right: Word) -> Word:
        if sign < 0:
            self.estimated_cells += right.bits
        return left.plus(sign, right)

    def _register(self, value: Word, beat_stage: int | None = None) -> Word:
        """Delays by a clock, or by a beat as beats pass `beat_stage`."""
        name = f"r{len(self._lines) // 2}"
        update = f"{name} <= {value.text};"
        if beat_stage is not None:
            update = f"if (valid_at[{beat_stage}]) {update}"
            update = f"if (!aresetn) {name} <= 0; else {update}"
        self._lines.append(f"reg signed [{value.bits - 1}:0] {name};")
        self._lines.append(f"always @(posedge aclk) {update}")
        self.estimated_cells += value.bits
        return replace(value, text=name)


def _bus(widths: dict[str, int], scale: float) -> Bus:
    fields, lsb = [], 0
    for name, bits in widths.items():
        fields.append(Field(name, lsb, bits, signed=True, scale=scale))
        lsb += bits
    return Bus(lsb, fields)
