//! Words as lists of single bits, which makes shifting, extending and comparing them trivial.

use crate::expr::{Expr, SignalId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bit {
    Constant(bool),
    Net { signal: SignalId, index: u32, inverted: bool },
}

impl Bit {
    pub fn inverted_if(self, invert: bool) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(value != invert),
            Self::Net { signal, index, inverted } => {
                Self::Net { signal, index, inverted: inverted != invert }
            }
        }
    }

    fn polarity(&self) -> Option<bool> {
        match self {
            Self::Constant(_) => None,
            Self::Net { inverted, .. } => Some(*inverted),
        }
    }

    fn is_followed_by(self, next: Self) -> bool {
        match self {
            Self::Constant(_) => matches!(next, Self::Constant(_)),
            Self::Net { signal, index, inverted } => {
                next == Self::Net { signal, index: index + 1, inverted }
            }
        }
    }
}

/// The shortest expression for some bits, lowest first.
pub fn expression(bits: &[Bit]) -> Expr {
    let polarities = || bits.iter().filter_map(Bit::polarity);
    if polarities().next().is_some() && polarities().all(|inverted| inverted) {
        return !expression(&bits.iter().map(|bit| bit.inverted_if(true)).collect::<Vec<_>>());
    }
    let mut parts = Vec::new();
    let mut rest = bits;
    while let [first, ..] = *rest {
        let run = rest.chunk_by(|a, b| a.is_followed_by(*b)).next().map_or(1, <[Bit]>::len);
        let copies = rest.iter().take_while(|&&bit| bit == first).count();
        let (part, length) = match first {
            Bit::Constant(_) => {
                let word = rest[..run]
                    .iter()
                    .rev()
                    .fold(0, |word, &bit| word << 1 | u128::from(bit == Bit::Constant(true)));
                (Expr::constant(word, run as u32), run)
            }
            Bit::Net { signal, index, inverted } if copies > 1 => {
                let bit = Expr::Bits(signal, index..index + 1).inverted_if(inverted);
                (Expr::Repeat(copies as u32, Box::new(bit)), copies)
            }
            Bit::Net { signal, index, inverted } => {
                (Expr::Bits(signal, index..index + run as u32).inverted_if(inverted), run)
            }
        };
        parts.push(part);
        rest = &rest[length..];
    }
    Expr::join(parts)
}

/// The other way, for an expression without logic.
pub fn bits_of(wiring: Expr) -> Vec<Bit> {
    match wiring {
        Expr::Bits(signal, bits) => {
            bits.map(|index| Bit::Net { signal, index, inverted: false }).collect()
        }
        Expr::Constant { word, width } => {
            (0..width).map(|bit| Bit::Constant(word >> bit & 1 == 1)).collect()
        }
        Expr::Not(inner) => bits_of(*inner).into_iter().map(|bit| bit.inverted_if(true)).collect(),
        Expr::Repeat(count, bit) => bits_of(*bit).repeat(count as usize),
        Expr::Concat(parts) => parts.into_iter().rev().flat_map(bits_of).collect(),
        logic => unreachable!("{logic:?} has no name"),
    }
}

/// `a + b + carry` with its carry out, which passes through a sum bit: `anchor` is added on top
/// and taken out again. On iCE40, a carry that goes straight to a register takes a slow detour.
pub fn anchored_sum(a: &[Bit], b: &[Bit], carry: Bit, anchor: Bit) -> Expr {
    let topped = |bits: &[Bit], top: Bit| [bits, &[top]].concat();
    let zero = Bit::Constant(false);
    sum(&topped(a, anchor), &topped(b, zero), carry, false)
        ^ expression(&topped(&vec![zero; a.len()], anchor))
}

/// `a + b + carry`, one bit wider than its operands if `carry_out`.
pub fn sum(a: &[Bit], b: &[Bit], carry: Bit, carry_out: bool) -> Expr {
    let operand = |bits| {
        Expr::join([expression(bits)].into_iter().chain(carry_out.then(|| Expr::constant(0, 1))))
    };
    let (a, b) = (operand(a), operand(b));
    match (a, b, carry) {
        (a, b, Bit::Constant(false)) => a + b,
        (a, Expr::Not(b), Bit::Constant(true)) | (Expr::Not(b), a, Bit::Constant(true)) => a - *b,
        (a, b, _) => {
            let mut carry = vec![carry];
            carry.resize(a.width() as usize, Bit::Constant(false));
            a + b + expression(&carry)
        }
    }
}
