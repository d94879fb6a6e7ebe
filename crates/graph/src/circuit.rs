//! Word-level logic that is not linear, and its bit-true model.
//!
//! A graph's analyses rest on linearity, so whatever compares, clips or chooses is a circuit. Its words
//! are narrow enough for a double to hold each value exactly.

use crate::{components, pow2};

/// A node's position. Each reads only earlier ones.
pub type Id = usize;

/// The widest word whose sums are still exact in doubles.
pub const MAX_BITS: u32 = 52;

/// The values that a word can take: multiples of `2^lsb` between two ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub least: f64,
    pub greatest: f64,
    pub lsb: i32,
}

impl Span {
    /// All that a word of so many bits holds.
    pub fn of_word(bits: u32, is_signed: bool, lsb: i32) -> Self {
        let count = pow2(bits as i32 + lsb);
        let least = if is_signed { -count / 2.0 } else { 0.0 };
        Self { least, greatest: least + count - pow2(lsb), lsb }
    }

    pub fn is_signed(self) -> bool {
        self.least < 0.0
    }

    pub fn magnitude(self) -> f64 {
        self.greatest.max(-self.least)
    }

    /// With a sign only if it needs one.
    pub fn bits(self) -> u32 {
        let count = (self.greatest * pow2(-self.lsb)).max(-self.least * pow2(-self.lsb) - 1.0);
        let bits = if count < 1.0 { 0 } else { (count as u128).ilog2() + 1 };
        (bits + u32::from(self.is_signed())).max(1)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            lsb: self.lsb.min(other.lsb),
        }
    }

    pub fn floor(self, value: f64) -> f64 {
        (value * pow2(-self.lsb)).floor() * pow2(self.lsb)
    }
}

/// What becomes of an adder's second operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    Plus,
    Minus,
    /// It is subtracted while this node is negative.
    Of(Id),
    /// It is added while this node is negative.
    Against(Id),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A word of the beat.
    Input(usize),
    /// The number of the band in a lane of the beat.
    Band(usize),
    /// A word that the user holds steady.
    Setting(usize),
    /// The one value of its span.
    Constant,
    /// What a state holds from earlier beats.
    Past(usize),
    Add(Id, Sign, Id),
    /// Of whole numbers that are not negative.
    Xor(Id, Id),
    /// A node times a power of two, rounded down. Its span is known to hold that.
    Shift(Id, i32),
    /// The same, without the bits above its span.
    Wrap(Id, i32),
    /// The nearest value in its span, which is that of a whole word.
    Clip(Id),
    /// A test, the value if that is negative, and the value if not.
    IfNegative(Id, Id, Id),
    /// The case that a node numbers, or zero.
    Pick(Id, Vec<Id>),
}

impl Op {
    pub fn operands(&self) -> Vec<Id> {
        match *self {
            Self::Input(_) | Self::Band(_) | Self::Setting(_) | Self::Constant | Self::Past(_) => {
                Vec::new()
            }
            Self::Add(a, Sign::Of(test) | Sign::Against(test), b)
            | Self::IfNegative(test, a, b) => vec![test, a, b],
            Self::Add(a, _, b) | Self::Xor(a, b) => vec![a, b],
            Self::Shift(of, _) | Self::Wrap(of, _) | Self::Clip(of) => vec![of],
            Self::Pick(by, ref cases) => [&[by], &cases[..]].concat(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub span: Span,
    pub name: String,
    /// What it holds, if that is worth saying.
    pub note: String,
}

#[derive(Clone, Debug)]
pub struct State {
    /// The node that reads it.
    pub past: Id,
    pub next: Id,
    /// What it holds after a reset, and at the start of each frame.
    pub rest: f64,
    /// The band whose beats alone change it, if beats say their band.
    pub owner: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub nodes: Vec<Node>,
    pub states: Vec<State>,
    pub outputs: Vec<Id>,
}

impl Circuit {
    /// A node's operands, or for the past of a state what is written to that.
    pub fn sources(&self, id: Id) -> Vec<Id> {
        match &self.nodes[id].op {
            &Op::Past(state) => vec![self.states[state].next],
            op => op.operands(),
        }
    }

    /// The nodes on which an output depends, in groups that each form a loop or stand alone. Each group
    /// comes after those that it reads.
    pub fn groups(&self) -> Vec<Vec<Id>> {
        let (mut is_live, mut reached) = (vec![false; self.nodes.len()], self.outputs.clone());
        while let Some(id) = reached.pop() {
            if !std::mem::replace(&mut is_live[id], true) {
                reached.extend(self.sources(id));
            }
        }
        let mut groups = components(self.nodes.len(), |id| self.sources(id).into_iter());
        groups.retain(|group| is_live[group[0]]);
        groups.iter_mut().for_each(|group| group.sort_unstable());
        groups
    }

    /// The same nodes, in order.
    pub fn live(&self) -> Vec<Id> {
        let mut live = self.groups().concat();
        live.sort_unstable();
        live
    }

    pub fn has_state(&self) -> bool {
        self.live().into_iter().any(|id| matches!(self.nodes[id].op, Op::Past(_)))
    }
}

/// Starts at rest.
#[derive(Clone, Debug)]
pub struct Model<'a> {
    circuit: &'a Circuit,
    live: Vec<Id>,
    values: Vec<f64>,
    states: Vec<f64>,
}

impl<'a> Model<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        Self {
            circuit,
            live: circuit.live(),
            values: vec![0.0; circuit.nodes.len()],
            states: circuit.states.iter().map(|state| state.rest).collect(),
        }
    }

    /// Takes a beat whose lanes all belong to one band, and appends its outputs.
    pub fn step(&mut self, inputs: &[f64], band: usize, settings: &[f64], outputs: &mut Vec<f64>) {
        for &id in &self.live {
            let (Node { op, span, .. }, values) = (&self.circuit.nodes[id], &self.values);
            self.values[id] = match *op {
                Op::Input(index) => inputs[index],
                Op::Band(_) => band as f64,
                Op::Setting(index) => settings[index],
                Op::Constant => span.least,
                Op::Past(state) => self.states[state],
                Op::Add(a, Sign::Minus, b) => values[a] - values[b],
                Op::Add(a, Sign::Of(test), b) if values[test] < 0.0 => values[a] - values[b],
                Op::Add(a, Sign::Against(test), b) if values[test] >= 0.0 => values[a] - values[b],
                Op::Add(a, _, b) => values[a] + values[b],
                Op::Xor(a, b) => (values[a] as u64 ^ values[b] as u64) as f64,
                Op::Shift(of, shift) => span.floor(values[of] * pow2(shift)),
                Op::Wrap(of, shift) => {
                    let period = Span { lsb: span.lsb + span.bits() as i32, ..*span };
                    let value = span.floor(values[of] * pow2(shift));
                    value - period.floor(value - span.least)
                }
                Op::Clip(of) => values[of].clamp(span.least, span.greatest),
                Op::IfNegative(test, a, b) => values[if values[test] < 0.0 { a } else { b }],
                Op::Pick(by, ref cases) => {
                    cases.get(values[by] as usize).map_or(0.0, |&case| values[case])
                }
            };
        }
        for (held, state) in self.states.iter_mut().zip(&self.circuit.states) {
            if state.owner.is_none_or(|owner| owner == band) {
                *held = self.values[state.next];
            }
        }
        outputs.extend(self.circuit.outputs.iter().map(|&id| self.values[id] + 0.0));
    }

    /// Whether the last beat left every node within its span, as the hardware's widths assume.
    pub fn is_within_spans(&self) -> bool {
        self.live.iter().all(|&id| {
            let (span, value) = (self.circuit.nodes[id].span, self.values[id]);
            (span.least..=span.greatest).contains(&value) && span.floor(value) == value
        })
    }
}
