//! Range analysis: the words that each node can hold, on any input.

use crate::model::align;
use crate::{Add, Extension, Graph, GraphError, NodeId, Op, Response, Tap, Unrolling, pow2};

/// The widest word that the models hold.
pub const MAX_BITS: u32 = 120;

/// Covers the error of summing responses in doubles, relative to the range.
const SLACK: f64 = 1e-12;

/// The same where loops magnify that error, and responses end in a tail that is left out.
const LOOP_SLACK: f64 = 1e-8;

/// A range of words, both ends included, each worth `2^lsb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub min: i128,
    pub max: i128,
    pub lsb: i32,
}

impl Format {
    pub fn signed(&self) -> bool {
        self.min < 0
    }

    /// The fewest bits that hold the range: two's complement if it has negative words.
    pub fn bits(&self) -> u32 {
        let magnitude = self.max.max(!self.min).max(0);
        (i128::BITS - magnitude.leading_zeros() + u32::from(self.signed())).max(1)
    }

    /// The bits that hold the range in two's complement.
    pub fn signed_bits(&self) -> u32 {
        self.bits() + u32::from(!self.signed())
    }

    pub fn contains(&self, word: i128) -> bool {
        (self.min..=self.max).contains(&word)
    }

    fn aligned(&self, dropped: i32) -> Option<(i128, i128)> {
        (self.bits() as i32 - dropped <= MAX_BITS as i32)
            .then(|| (align(self.min, dropped), align(self.max, dropped)))
    }
}

/// The format of every node of one graph.
#[derive(Clone, Debug)]
pub struct Formats(Vec<Format>);

impl std::ops::Index<NodeId> for Formats {
    type Output = Format;

    fn index(&self, id: NodeId) -> &Format {
        &self.0[id]
    }
}

impl Formats {
    /// Those of the graph with so many blocks in a beat. Each copy keeps its original's.
    pub fn unrolled(&self, unrolling: Unrolling, blocks: usize) -> Self {
        Self((0..self.0.len() * blocks).map(|copy| self[unrolling.original(copy).0]).collect())
    }
}

impl Graph {
    /// Each node's range: the exact extremes of its response, widened by the worst that the
    /// rounding before it can do.
    pub fn formats(&self) -> Result<Formats, GraphError> {
        let (intervals, responses) = (self.input_intervals(), self.node_responses());
        let errors = self.node_errors();
        // Unlike a mirror, a clamp gives words that no endless signal would.
        let clamps = self.folding().is_some_and(|folding| folding.extension == Extension::Clamp);
        let slack = if self.has_loops() { LOOP_SLACK } else { SLACK };
        let mut formats: Vec<Format> = Vec::with_capacity(responses.len());
        for (id, node) in self.nodes().iter().enumerate() {
            let lsb = node.op.lsb();
            let (min, max) = match node.op {
                Op::Input(input) => (input.min.into(), input.max.into()),
                Op::Constant { word, .. } => (word.into(), word.into()),
                Op::Add(add) => {
                    let (least, greatest) = responses[id].extremes(&intervals);
                    let (centre, radius) = errors[id];
                    let radius = radius + slack * (greatest - least + radius);
                    let min = ((least + centre - radius) * pow2(-lsb)).ceil() as i128;
                    let max = ((greatest + centre + radius) * pow2(-lsb)).floor() as i128;
                    // Interval arithmetic is usually far looser, but it needs no slack.
                    match add.a.node.max(add.b.node) < id {
                        true => {
                            let (low, high) =
                                self.interval(&add, &formats).ok_or(GraphError::TooWide(id))?;
                            if clamps { (low, high) } else { (min.max(low), max.min(high)) }
                        }
                        false => (min, max),
                    }
                }
            };
            formats.push(Format { min, max, lsb });
        }
        for (id, add) in self.adders().filter(|(id, add)| add.a.node.max(add.b.node) >= *id) {
            self.interval(&add, &formats).ok_or(GraphError::TooWide(id))?;
        }
        for output in self.outputs() {
            let id = output.tap.node;
            formats[id]
                .aligned(self.dropped(output.tap, output.lsb))
                .ok_or(GraphError::TooWide(id))?;
        }
        Ok(Formats(formats))
    }

    fn interval(&self, add: &Add, formats: &[Format]) -> Option<(i128, i128)> {
        let operand = |tap: Tap| formats[tap.node].aligned(self.dropped(tap, add.lsb));
        let (a, b) = (operand(add.a)?, operand(add.b)?);
        let b = if add.subtract { (!b.1, !b.0) } else { b };
        let carry = i128::from(add.carry);
        Some((a.0 + b.0 + carry, a.1 + b.1 + carry))
    }

    /// The centre and radius of each node's distance from its response.
    fn node_errors(&self) -> Vec<(f64, f64)> {
        let (mut errors, paths) = (vec![(0.0, 0.0); self.nodes().len()], self.paths());
        let mut spread = paths.spreader();
        for (id, node) in self.nodes().iter().enumerate() {
            let (mut centre, mut radius) = (0.0, 0.0);
            match node.op {
                Op::Constant { word, lsb } => centre = word as f64 * pow2(lsb),
                Op::Add(add) => centre = f64::from(add.offset()) * pow2(add.lsb),
                Op::Input(_) => {}
            }
            for (tap, negate) in node.op.operands() {
                let lsb = node.op.lsb();
                let half_loss = (pow2(lsb) - pow2(lsb - self.dropped(tap, lsb).max(0))) / 2.0;
                centre += if negate { half_loss } else { -half_loss };
                radius += half_loss;
            }
            if radius > 0.0 || centre != 0.0 {
                spread(id, &mut |reached, path: &Response| {
                    let [sum, magnitudes, _] = path.sums(0);
                    errors[reached].0 += centre * sum;
                    errors[reached].1 += radius * magnitudes;
                });
            }
        }
        errors
    }
}
