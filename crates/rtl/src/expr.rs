//! Expressions on unsigned bit vectors. Both sides of an operator have one width, so none of
//! Verilog's rules for extension and sign applies, but to a product.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Range, Sub};

/// A signal's position in its netlist.
pub type SignalId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operator {
    Add,
    Subtract,
    And,
    Or,
    Xor,
    Equal,
    Greater,
}

/// A word in two's complement, with its sign copied upwards.
#[inline]
pub fn extended(word: u128, width: u32) -> u128 {
    ((word << (u128::BITS - width)) as i128 >> (u128::BITS - width)) as u128
}

impl Operator {
    /// The result, before it is cut to its width.
    #[inline]
    pub fn apply(self, a: u128, b: u128) -> u128 {
        match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Equal => (a == b).into(),
            Self::Greater => (a > b).into(),
        }
    }

    pub fn width(self, operands: u32) -> u32 {
        if matches!(self, Self::Equal | Self::Greater) { 1 } else { operands }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Constant {
        word: u128,
        width: u32,
    },
    Bits(SignalId, Range<u32>),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    /// The highest part comes first, as in Verilog.
    Concat(Vec<Expr>),
    /// Copies of one bit.
    Repeat(u32, Box<Expr>),
    /// A condition, the value if it holds, and the value if not.
    Choose(Box<[Expr; 3]>),
    /// Of two signed words, and as wide as both together. It is always a signal's whole value.
    Product(Box<[Expr; 2]>),
}

pub fn mask(width: u32) -> u128 {
    u128::MAX >> (u128::BITS - width)
}

impl Expr {
    pub fn constant(word: u128, width: u32) -> Self {
        Self::Constant { word, width }
    }

    /// Joins parts that are given lowest first.
    pub fn join(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Concat(inner) => flat.extend(inner.into_iter().rev()),
                single => flat.push(single),
            }
        }
        flat.reverse();
        if flat.len() == 1 { flat.remove(0) } else { Self::Concat(flat) }
    }

    /// The low bits of a number in two's complement.
    pub fn signed(number: i128, width: u32) -> Self {
        Self::constant(number as u128 & mask(width), width)
    }

    pub fn times(self, other: Self) -> Self {
        Self::Product(Box::new([self, other]))
    }

    /// So many copies of a bit.
    pub fn repeated(self, count: u32) -> Self {
        match self {
            Self::Constant { word, .. } => Self::constant(word * mask(count), count),
            bit if count == 1 => bit,
            bit => Self::Repeat(count, Box::new(bit)),
        }
    }

    pub fn choose(condition: Self, then: Self, otherwise: Self) -> Self {
        match (condition, then, otherwise) {
            (Self::Constant { word: 1, .. }, then, _) => then,
            (Self::Constant { .. }, _, otherwise) => otherwise,
            (_, then, otherwise) if then == otherwise => then,
            (condition, Self::Constant { word: 1, width: 1 }, otherwise) => condition | otherwise,
            (condition, Self::Constant { width: 1, .. }, otherwise) => !condition & otherwise,
            (condition, then, Self::Constant { word: 1, width: 1 }) => !condition | then,
            (condition, then, Self::Constant { width: 1, .. }) => condition & then,
            (condition, then, otherwise) => Self::Choose(Box::new([condition, then, otherwise])),
        }
    }

    pub fn equals_zero(self) -> Self {
        match self.width() {
            1 => !self,
            width => Self::Binary(Operator::Equal, Box::new([self, Self::constant(0, width)])),
        }
    }

    /// An and or an or, in which a constant bit of `decisive` settles the result.
    fn gate(self, operator: Operator, other: Self, decisive: u128) -> Self {
        match (self, other) {
            (Self::Constant { word, width: 1 }, other)
            | (other, Self::Constant { word, width: 1 }) => {
                if word == decisive {
                    Self::constant(word, 1)
                } else {
                    other
                }
            }
            (left, Self::Binary(inner, sides)) if inner == operator => {
                sides.into_iter().fold(left, |left, side| left.gate(operator, side, decisive))
            }
            (left, right) => Self::Binary(operator, Box::new([left, right])),
        }
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        if invert { !self } else { self }
    }

    pub fn width(&self) -> u32 {
        self.evaluate(&|_| 0).1
    }

    /// The value and the width, given each signal's word.
    pub fn evaluate(&self, words: &impl Fn(SignalId) -> u128) -> (u128, u32) {
        let (word, width) = match self {
            Self::Constant { word, width } => (*word, *width),
            Self::Bits(signal, bits) => (words(*signal) >> bits.start, bits.end - bits.start),
            Self::Not(inner) => {
                let (word, width) = inner.evaluate(words);
                (!word, width)
            }
            Self::Binary(operator, sides) => {
                let ((a, width), (b, _)) = (sides[0].evaluate(words), sides[1].evaluate(words));
                (operator.apply(a, b), operator.width(width))
            }
            Self::Product(sides) => {
                let [a, b] = sides.each_ref().map(|side| side.evaluate(words));
                (extended(a.0, a.1).wrapping_mul(extended(b.0, b.1)), a.1 + b.1)
            }
            Self::Concat(parts) => parts.iter().fold((0u128, 0), |(high, total), part| {
                let (word, width) = part.evaluate(words);
                (high.unbounded_shl(width) | word, total + width)
            }),
            Self::Repeat(count, bit) => (bit.evaluate(words).0.wrapping_neg(), *count),
            Self::Choose(parts) => {
                parts[if parts[0].evaluate(words).0 == 1 { 1 } else { 2 }].evaluate(words)
            }
        };
        (word & mask(width), width)
    }

    /// For a netlist in which so many signals come before its own.
    pub fn renumber(&mut self, offset: usize) {
        let parts: &mut [Self] = match self {
            Self::Constant { .. } => &mut [],
            Self::Bits(signal, _) => return *signal += offset,
            Self::Not(inner) | Self::Repeat(_, inner) => std::slice::from_mut(inner),
            Self::Binary(_, sides) | Self::Product(sides) => &mut sides[..],
            Self::Concat(parts) => parts,
            Self::Choose(parts) => &mut parts[..],
        };
        parts.iter_mut().for_each(|part| part.renumber(offset));
    }

    /// Visits every slice of a signal that is read.
    pub fn reads(&self, visit: &mut impl FnMut(SignalId, &Range<u32>)) {
        let parts: &[Self] = match self {
            Self::Constant { .. } => &[],
            Self::Bits(signal, bits) => return visit(*signal, bits),
            Self::Not(inner) | Self::Repeat(_, inner) => std::slice::from_ref(inner),
            Self::Binary(_, sides) | Self::Product(sides) => &sides[..],
            Self::Concat(parts) => parts,
            Self::Choose(parts) => &parts[..],
        };
        parts.iter().for_each(|part| part.reads(visit));
    }
}

impl Not for Expr {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            Self::Constant { word, width } => Self::constant(!word & mask(width), width),
            other => Self::Not(Box::new(other)),
        }
    }
}

macro_rules! binary {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl $name for Expr {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self::Binary(Operator::$operator, Box::new([self, other]))
            }
        }
    )*};
}

binary!(Add add Add, Sub sub Subtract, BitXor bitxor Xor);

impl<Other: Into<Self>> BitAnd<Other> for Expr {
    type Output = Self;

    fn bitand(self, other: Other) -> Self {
        self.gate(Operator::And, other.into(), 0)
    }
}

impl<Other: Into<Self>> BitOr<Other> for Expr {
    type Output = Self;

    fn bitor(self, other: Other) -> Self {
        self.gate(Operator::Or, other.into(), 1)
    }
}
