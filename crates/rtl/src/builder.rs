//! Writes control logic into a netlist, one titled section after another.

use std::ops::{BitAnd, BitOr, Not};

use crate::expr::{Expr, Operator, SignalId};
use crate::netlist::{Block, Load, Memory, Reset, Signals, Source};

/// A whole signal whose bits start at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Net {
    pub id: SignalId,
    pub bits: u32,
}

pub const LOW: Expr = Expr::Constant { word: 0, width: 1 };
pub const HIGH: Expr = Expr::Constant { word: 1, width: 1 };

/// The widest word that the cycle model holds.
pub const MAX_BITS: u32 = 128;

/// The width of a counter that reaches `most`.
pub fn bits_for(most: usize) -> u32 {
    most.max(1).ilog2() + 1
}

pub fn any(terms: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
    terms.into_iter().fold(LOW, |any, term| any | term)
}

pub fn all(terms: impl IntoIterator<Item = impl Into<Expr>>) -> Expr {
    terms.into_iter().fold(HIGH, |all, term| all & term)
}

pub fn choose(
    condition: impl Into<Expr>,
    then: impl Into<Expr>,
    otherwise: impl Into<Expr>,
) -> Expr {
    Expr::choose(condition.into(), then.into(), otherwise.into())
}

/// The value if the condition holds, and otherwise zero.
pub fn masked(condition: impl Into<Expr>, value: impl Into<Expr>) -> Expr {
    match (condition.into(), value.into()) {
        (HIGH, value) | (_, value @ Expr::Constant { word: 0, .. }) => value,
        (LOW, value) => Expr::constant(0, value.width()),
        (condition, value) if value.width() == 1 => condition & value,
        (condition, value) => Expr::Repeat(value.width(), Box::new(condition)) & value,
    }
}

/// The value whose condition holds, of which there is one at most. Equal values share a gate.
pub fn select(cases: impl IntoIterator<Item = (Expr, Expr)>) -> Expr {
    let mut merged: Vec<(Expr, Expr)> = Vec::new();
    for (condition, value) in cases {
        match merged.iter_mut().find(|case| case.1 == value) {
            Some(case) => case.0 = case.0.clone() | condition,
            None => merged.push((condition, value)),
        }
    }
    if merged.len() == 1 {
        return merged.remove(0).1;
    }
    let terms = merged.into_iter().map(|(condition, value)| masked(condition, value));
    terms
        .filter(|term| !matches!(term, Expr::Constant { word: 0, .. }))
        .reduce(BitOr::bitor)
        .unwrap_or(LOW)
}

/// The value of the first case that holds, or else any. The multiplexers form a balanced tree.
pub fn first_of(cases: &[(Expr, Expr)]) -> Expr {
    let (early, late) = cases.split_at(cases.len() / 2);
    if early.is_empty() {
        return late[0].1.clone();
    }
    choose(any(early.iter().map(|case| &case.0)), first_of(early), first_of(late))
}

impl Net {
    pub fn constant(self, word: usize) -> Expr {
        Expr::constant(word as u128 & crate::expr::mask(self.bits), self.bits)
    }

    pub fn is(self, word: usize) -> Expr {
        match (self.bits, word) {
            _ if word >> self.bits != 0 => LOW,
            (1, _) => Expr::from(self).inverted_if(word == 0),
            _ => self.equals(self.constant(word)),
        }
    }

    pub fn equals(self, other: impl Into<Expr>) -> Expr {
        Expr::Binary(Operator::Equal, Box::new([self.into(), other.into()]))
    }

    pub fn exceeds(self, word: usize) -> Expr {
        match word + 1 {
            beyond if beyond >> self.bits != 0 => LOW,
            1 => !self.is(0),
            _ => Expr::Binary(Operator::Greater, Box::new([self.into(), self.constant(word)])),
        }
    }

    pub fn reaches(self, word: usize) -> Expr {
        word.checked_sub(1).map_or(HIGH, |below| self.exceeds(below))
    }

    pub fn plus(self, amount: usize) -> Expr {
        Expr::from(self) + self.constant(amount)
    }

    /// The next of so many values that go round.
    pub fn following(self, count: usize) -> Expr {
        match count == 1 << self.bits {
            true => self.plus(1),
            false => choose(self.is(count - 1), self.constant(0), self.plus(1)),
        }
    }

    pub fn less_one(self) -> Expr {
        Expr::from(self) - self.constant(1)
    }

    pub fn slice(self, start: u32, bits: u32) -> Expr {
        Expr::Bits(self.id, start..start + bits)
    }

    /// Slices of these widths, from bit 0 up.
    pub fn parts(self, widths: impl IntoIterator<Item = u32>) -> impl Iterator<Item = Expr> {
        widths.into_iter().scan(0, move |end, bits| {
            *end += bits;
            Some(self.slice(*end - bits, bits))
        })
    }

    /// Its low bits, or itself with zeros above.
    pub fn resized(self, bits: u32) -> Expr {
        let zeros = (bits > self.bits).then(|| Expr::constant(0, bits - self.bits));
        Expr::join([self.slice(0, bits.min(self.bits))].into_iter().chain(zeros))
    }
}

impl From<Net> for Expr {
    fn from(net: Net) -> Self {
        net.slice(0, net.bits)
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

macro_rules! logic {
    ($($operand:ty),*) => {$(
        impl Not for $operand {
            type Output = Expr;

            fn not(self) -> Expr {
                !Expr::from(self)
            }
        }

        impl<Other: Into<Expr>> BitAnd<Other> for $operand {
            type Output = Expr;

            fn bitand(self, other: Other) -> Expr {
                Expr::from(self) & other
            }
        }

        impl<Other: Into<Expr>> BitOr<Other> for $operand {
            type Output = Expr;

            fn bitor(self, other: Other) -> Expr {
                Expr::from(self) | other
            }
        }
    )*};
}

logic!(Net, &Expr);

#[derive(Default)]
pub struct Builder {
    pub signals: Signals,
    pub blocks: Vec<Block>,
    prefix: String,
    /// The section's first block, which is reset. The one after it is not.
    section: usize,
}

impl Builder {
    /// Starts a section, whose names start with `prefix`.
    pub fn section(&mut self, prefix: &str, title: impl Into<String>) {
        self.prefix = if prefix.is_empty() { String::new() } else { format!("{prefix}_") };
        self.section = self.blocks.len();
        self.signals.group += 1;
        self.signals.section = Some(self.section);
        let block = |title, reset| Block { title, enable: None, reset, loads: Vec::new() };
        self.blocks
            .extend([block(title.into(), Reset::AtOnce), block(String::new(), Reset::Never)]);
    }

    /// The registers of this section load only while this is high.
    pub fn enable(&mut self, enable: impl Into<Expr>) {
        let enable = Some(enable.into());
        self.blocks[self.section..][..2].iter_mut().for_each(|block| block.enable = enable.clone());
    }

    /// An input port of one bit.
    pub fn port(&mut self, name: &str) -> Net {
        Net { id: self.signals.add(name, 0..1, Source::Port), bits: 1 }
    }

    pub fn name(&self, name: &str) -> String {
        format!("{}{name}", self.prefix)
    }

    fn add(&mut self, name: &str, bits: u32, source: Source) -> Net {
        Net { id: self.signals.add(self.name(name), 0..bits, source), bits }
    }

    pub fn note(&mut self, net: Net, comment: impl Into<String>) -> Net {
        self.signals.comment(net.id, comment);
        net
    }

    pub fn wire(&mut self, name: &str, value: impl Into<Expr>) -> Net {
        let value = value.into();
        self.add(name, value.width(), Source::Wire(value))
    }

    /// A name for a value, unless it is a constant or has one already.
    pub fn named(&mut self, name: &str, value: impl Into<Expr>) -> Expr {
        match value.into() {
            plain @ (Expr::Constant { .. } | Expr::Bits(..)) => plain,
            value => self.wire(name, value).into(),
        }
    }

    /// A whole signal with this value.
    pub fn net(&mut self, name: &str, value: impl Into<Expr>) -> Net {
        match value.into() {
            Expr::Bits(id, bits) if bits.start == 0 && bits == self.signals.list[id].bits => {
                Net { id, bits: bits.end }
            }
            value => self.wire(name, value),
        }
    }

    /// A wire that a later section drives.
    pub fn open(&mut self, name: &str, bits: u32) -> Net {
        self.add(name, bits, Source::Wire(Expr::constant(0, bits)))
    }

    pub fn drive(&mut self, wire: Net, value: impl Into<Expr>) {
        let signal = &mut self.signals.list[wire.id];
        (signal.source, signal.section) = (Source::Wire(value.into()), Some(self.section));
    }

    /// What a wire carries.
    pub fn driver(&self, net: Net) -> Expr {
        if let Source::Wire(value) = &self.signals.list[net.id].source {
            value.clone()
        } else {
            net.into()
        }
    }

    /// A register that reset gives this word.
    pub fn state(&mut self, name: &str, bits: u32, reset: usize) -> Net {
        let net = self.add(name, bits, Source::Register { reset: reset as u128 });
        self.signals.list[net.id].block = self.section;
        net
    }

    /// A bit that reset clears.
    pub fn flag(&mut self, name: &str, comment: &str) -> Net {
        let net = self.state(name, 1, 0);
        self.note(net, comment)
    }

    /// A register without a reset.
    pub fn register(&mut self, name: &str, bits: u32) -> Net {
        let net = self.state(name, bits, 0);
        self.signals.list[net.id].block += 1;
        net
    }

    /// A register that takes a value, unless that is a constant.
    pub fn latch(&mut self, name: &str, when: impl Into<Expr>, value: impl Into<Expr>) -> Expr {
        match value.into() {
            constant @ Expr::Constant { .. } => constant,
            value => {
                let register = self.register(name, value.width());
                self.set(register, when, value);
                register.into()
            }
        }
    }

    fn load(&mut self, register: SignalId, when: Expr, next: Expr, memory: Option<Memory>) {
        if when != LOW {
            let when = Some(when).filter(|when| *when != HIGH);
            let load = Load { when, memory, ..Load::new(register, next) };
            self.blocks[self.signals.list[register].block].loads.push(load);
        }
    }

    /// Of several statements that set one register in one clock, the last wins.
    pub fn set(&mut self, register: Net, when: impl Into<Expr>, value: impl Into<Expr>) {
        self.load(register.id, when.into(), value.into(), None);
    }

    pub fn raise(&mut self, flag: Net, when: impl Into<Expr>) {
        self.set(flag, when, HIGH);
    }

    pub fn clear(&mut self, register: Net, when: impl Into<Expr>) {
        self.set(register, when, register.constant(0));
    }

    pub fn count(&mut self, counter: Net, when: impl Into<Expr>) {
        self.set(counter, when, counter.plus(1));
    }

    /// A counter that goes round so many values, and whether it is at the last.
    pub fn rotation(&mut self, name: &str, count: usize, when: impl Into<Expr>) -> (Net, Expr) {
        let counter = self.state(name, bits_for(count - 1), 0);
        self.set(counter, when, counter.following(count));
        (counter, counter.is(count - 1))
    }

    /// A register that takes the row of a table in every clock.
    pub fn look_up(&mut self, name: &str, row: Net, rows: Vec<(Expr, String)>) -> Net {
        let register = self.register(name, rows[0].0.width());
        self.load(register.id, HIGH, row.into(), Some(Memory::LookUp(rows)));
        register
    }

    /// Gives a comment to the statement that was written last for a register.
    pub fn explain(&mut self, register: Net, comment: impl Into<String>) {
        let loads = &mut self.blocks[self.signals.list[register.id].block].loads;
        if let Some(load) = loads.iter_mut().rfind(|load| load.register == register.id) {
            load.comment = comment.into();
        }
    }

    /// It has one write port and one read port, which never use one word in one clock.
    pub fn memory(&mut self, name: &str, bits: u32, words: usize) -> Net {
        let net = self.add(name, bits, Source::Memory { words });
        self.signals.list[net.id].block = self.section + 1;
        net
    }

    pub fn store(
        &mut self,
        memory: Net,
        when: impl Into<Expr>,
        address: impl Into<Expr>,
        value: Expr,
    ) {
        self.load(memory.id, when.into(), value, Some(Memory::StoreAt(address.into())));
    }

    /// The register into which a memory is read.
    pub fn fetch(
        &mut self,
        name: &str,
        memory: Net,
        when: impl Into<Expr>,
        address: impl Into<Expr>,
    ) -> Net {
        let register = self.register(name, memory.bits);
        self.load(register.id, when.into(), address.into(), Some(Memory::FetchFrom(memory.id)));
        register
    }
}

/// The runs of words that each fit one word of a memory.
pub fn rows_of<T>(words: &[T], width: impl Fn(&T) -> u32) -> impl Iterator<Item = &[T]> {
    let mut bits = 0;
    words.chunk_by(move |word, next| {
        bits += width(word);
        let fits = bits + width(next) <= MAX_BITS;
        bits = if fits { bits } else { 0 };
        fits
    })
}
