//! Each piece's arithmetic.

use banksmith_graph::{Add, Multiple, Tap, pow2};
use banksmith_schedule::{Register, Span};

use super::{Datapath, range};
use crate::describe::number;
use crate::expr::Expr;
use crate::netlist::Source;
use crate::word::{Bit, anchored_sum, expression, sum};

impl Datapath<'_> {
    /// The bits of an operand that a piece reads, through a multiplexer if it folds.
    fn operand(&mut self, index: usize, name: String, add: &Add, side: usize) -> Vec<Bit> {
        let (piece, slot) = (self.piece(index), self.pipeline.schedule().slots[index]);
        let (tap, negate) = add.operands()[side];
        let read = |tap: Tap| -> Vec<Bit> {
            let bit = |bit| self.tap_bit(tap, add.lsb, bit, slot.stage, negate != slot.inverted);
            piece.bits.bits().map(bit).collect()
        };
        let (mut bits, folds) = (read(tap), (self.folds)(piece.node, side, slot.stage));
        // Constants and copies of the sign need no multiplexer.
        let is_own = |&at: &usize| {
            matches!(bits[at], Bit::Net { .. }) && (at == 0 || bits[at] != bits[at - 1])
        };
        let own: Vec<usize> = (0..bits.len()).filter(is_own).collect();
        if folds.is_empty() || own.is_empty() {
            return bits;
        }
        let word = |bits: &[Bit]| expression(&own.iter().map(|&at| bits[at]).collect::<Vec<_>>());
        let chosen = folds.into_iter().fold(word(&bits), |otherwise, (condition, tap)| {
            Expr::choose(condition, word(&read(tap)), otherwise)
        });
        let signal = self.signals.add(name, 0..own.len() as u32, Source::Wire(chosen));
        for (at, bit) in bits.iter_mut().enumerate().filter(|bit| matches!(bit.1, Bit::Net { .. }))
        {
            let index = own.partition_point(|&first| first <= at) as u32 - 1;
            *bit = Bit::Net { signal, index, inverted: false };
        }
        bits
    }

    /// The bits of a multiplier that its piece needs.
    fn product(&mut self, index: usize, product: Multiple, name: &str) -> Expr {
        let (format, stage) =
            (self.pipeline.formats()[product.node], self.pipeline.schedule().slots[index].stage);
        let bit = |bit| self.tap_bit(product.tap(), format.lsb, bit as i32, stage, false);
        let word = expression(&(0..format.signed_bits()).map(bit).collect::<Vec<_>>());
        let value = word.times(Expr::signed(product.factor.into(), product.factor_bits()));
        let (bits, rest) = (value.width(), self.at_rest(&value, Span::new(0, 1)));
        let signal = self.signals.add(format!("{name}_product"), 0..bits, Source::Wire(value));
        self.signals.list[signal].signed = true;
        self.known.rest.insert(signal, rest);
        Expr::Bits(signal, range(self.piece(index).bits))
    }

    /// A piece's sum, and for each of its bits the net that it merely copies, if any.
    fn sum(
        &mut self,
        index: usize,
        add: &Add,
        name: &str,
        inverted: bool,
    ) -> (Expr, Vec<Option<Bit>>) {
        let (piece, slot) = (self.piece(index), self.pipeline.schedule().slots[index]);
        if let Some(product) = piece.product {
            let value = self.product(index, product, name).inverted_if(inverted);
            return (value, vec![None; piece.bits.len() as usize]);
        }
        let [a, b] = [("a", 0), ("b", 1)]
            .map(|(letter, side)| self.operand(index, format!("{name}_{letter}"), add, side));
        let mut carry = match piece.bits.start {
            0 => Bit::Constant(add.carry != slot.inverted),
            start => self.view_bit(index - 1, (slot.stage, 0), start.into(), slot.inverted),
        };
        let flip = inverted != slot.inverted;
        let mut start = usize::from(piece.chain.start - piece.bits.start);
        let passed =
            |(&a, &b): (&Bit, &Bit)| Some(if a == carry { b } else { a }.inverted_if(flip));
        let mut copies: Vec<Option<Bit>> = a.iter().zip(&b).take(start).map(passed).collect();
        let mut sums: Vec<(usize, Expr)> = Vec::new();

        // Where both operands are one net, the sum bit is the carry in and the carry out is that
        // net. Spelling this out keeps a carry cell from getting one net twice, which stalls routers.
        let doubled = |&at: &usize| {
            matches!(a[at], Bit::Net { .. }) && self.identity(a[at]) == self.identity(b[at])
        };
        let ends: Vec<usize> = (start..a.len()).filter(doubled).chain([a.len()]).collect();
        for end in ends {
            let carry_out = end < a.len() || piece.carries_on;
            if end > start {
                let (low_a, low_b) = (&a[start..end], &b[start..end]);
                let sum = match a[end.min(a.len() - 1)] {
                    anchor @ Bit::Net { .. }
                        if carry_out && self.pipeline.hardware().target.is_ice40() =>
                    {
                        anchored_sum(low_a, low_b, carry, anchor)
                    }
                    _ => sum(low_a, low_b, carry, carry_out),
                };
                sums.push((start, sum.inverted_if(flip)));
                copies.resize(end + usize::from(carry_out), None);
            } else if carry_out {
                copies.push(Some(carry.inverted_if(flip)));
            }
            (start, carry) = (end + 1, a.get(end).copied().unwrap_or(carry));
        }

        let (mut parts, mut done) = (Vec::new(), 0);
        let wires = |bits: &[Option<Bit>]| {
            (!bits.is_empty())
                .then(|| expression(&bits.iter().flatten().copied().collect::<Vec<_>>()))
        };
        for (start, sum) in sums {
            parts.extend(wires(&copies[done..start]));
            done = start + sum.width() as usize;
            parts.push(sum);
        }
        parts.extend(wires(&copies[done..]));
        (Expr::join(parts), copies)
    }

    /// The adder goes straight into its register, unless another adder of its stage reads it.
    pub(super) fn adder(&mut self, index: usize, add: &Add, name: &str, formula: String) {
        let registers = self.pipeline.registers(index);
        let driven = self.piece(index).driven();
        let step = format!("step {}", number(pow2(add.lsb)));
        match registers[..] {
            [] => {}
            [word, ..] if word.read => {
                let (next, copies) = self.sum(index, add, name, word.inverted);
                let rest = self.at_rest(&next, driven);
                let signal = self.declare(
                    index,
                    format!("{name}_next"),
                    driven,
                    word.inverted,
                    Source::Wire(next),
                );
                self.signals.comment(signal, formula);
                self.known.rest.insert(signal, rest);
                self.hold(index, (0, 0), 0, signal, word.inverted);
                for (bit, copy) in range(driven).zip(copies) {
                    let copy = copy.map(|copy| {
                        (Bit::Net { signal, index: bit, inverted: false }, self.identity(copy))
                    });
                    self.known.same_as.extend(copy);
                }
                if let Some(own) = registers.get(1) {
                    let signal = self.copy(index, name.into(), own);
                    self.signals.comment(signal, step);
                }
            }
            [_, own, ..] => {
                let (next, copies) = self.sum(index, add, name, own.inverted);
                let signal = self.register(
                    index,
                    name.into(),
                    &Register { bits: driven, ..own },
                    (next, copies),
                    formula,
                );
                self.signals.comment(signal, step);
            }
            [_] => unreachable!("a word that nobody reads feeds a register"),
        }
    }
}
