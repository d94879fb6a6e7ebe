"""Exact sums of constant multiples of input samples. Equal nodes are one register."""

from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Sample:
    """Age 0 is the later sample of the current beat, and age 1 the earlier."""

    age: int

    @property
    def weights(self) -> dict[int, int]:
        return {self.age: 1}


@dataclass(frozen=True)
class Product:
    """A multiplication that is left to the synthesiser."""

    sample: Sample
    factor: int

    @property
    def weights(self) -> dict[int, int]:
        return {self.sample.age: self.factor}


@dataclass(frozen=True)
class Adder:
    """The first term is never negative."""

    first: "Term"
    second: "Term"

    @cached_property
    def weights(self) -> dict[int, int]:
        weights: dict[int, int] = {}
        for term in (self.first, self.second):
            for age, weight in term.node.weights.items():
                weights[age] = weights.get(age, 0) + term.sign * (weight << term.shift)
        return weights


Node = Sample | Product | Adder


@dataclass(frozen=True)
class Term:
    """sign * node * 2**shift, which costs nothing until it is added."""

    node: Node
    shift: int = 0
    sign: int = 1

    def scaled(self, shift: int = 0, sign: int = 1) -> "Term":
        return Term(self.node, self.shift + shift, self.sign * sign)

    def __add__(self, other: "Term") -> "Term":
        first, second = (self, other) if self.sign >= other.sign else (other, self)
        shift, sign = min(first.shift, second.shift), first.sign
        adder = Adder(first.scaled(-shift, sign), second.scaled(-shift, sign))
        return Term(adder, shift, sign)


def operands(node: Node) -> list[Node]:
    if isinstance(node, Adder):
        return [node.first.node, node.second.node]
    return [node.sample] if isinstance(node, Product) else []


def value_range(node: Node, sample_bits: int) -> tuple[int, int]:
    limit = 1 << (sample_bits - 1)
    extremes = [(-limit * w, (limit - 1) * w) for w in node.weights.values()]
    return sum(map(min, extremes)), sum(map(max, extremes))
