//! Inverses of filters with zeros outside the unit circle, on finite blocks and in doubles: the
//! anticausal inverse, and Sezen's embedded filter states.
//!
//! Such a filter's inverse is stable only in reversed time, and must start from the state in which
//! the filter ended. Embedding sends that state in place of the first outputs, so a block keeps its
//! length. [`Lossless`] does the same in whole numbers.

mod direct;
mod lossless;
mod pair;
mod phases;

use banksmith_design::Refusal;

use crate::Transfer;
use direct::{Direct, Matrix, apply, inverse, matrix_of};

pub use lossless::{Feedback, Lossless, ROUNDED_BITS, stopband_db};
pub use pair::Pair;

pub const HIGHEST_ORDER: usize = 32;

/// What happens at the ends of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    /// The block repeats without end, which takes two passes.
    Circular,
    /// The filter starts from rest, and its last state is sent as it is (EFS).
    Embedded,
    /// Both ends are mirrored about a half sample, so the state is sent as what look like further
    /// outputs (EFS-HS).
    Mirrored,
}

/// A matrix and its inverse.
#[derive(Clone, Debug)]
struct Reversible {
    forward: Matrix,
    back: Matrix,
}

impl Reversible {
    fn new(forward: Matrix, end: &str) -> Result<Self, Refusal> {
        let back = inverse(&forward).ok_or_else(|| {
            let cause =
                format!("the {end} of a block cannot be recovered from this branch's state");
            Refusal::new("boundary", cause, "choose another boundary")
        })?;
        Ok(Self { forward, back })
    }
}

fn reversed(values: &[f64]) -> Vec<f64> {
    values.iter().rev().copied().collect()
}

/// A stable filter without zeros on the unit circle, and a way to undo it on blocks. Its
/// minimum-phase part runs first and is undone causally; states are those of the other part, in
/// direct form II.
#[derive(Clone, Debug)]
pub struct Branch {
    minimum: Direct,
    maximum: Direct,
    boundary: Boundary,
    /// From the first samples to the state.
    entry: Reversible,
    /// From the last state to the last coefficients.
    exit: Reversible,
}

impl Branch {
    pub fn new(transfer: &Transfer, boundary: Boundary) -> Result<Self, Refusal> {
        let [minimum, maximum] = phases::split(transfer)?;
        let order = maximum.order();
        let from_rest = |inputs: Vec<f64>| maximum.state_after(Vec::new(), &inputs);
        let plain = Reversible::new(matrix_of(order, from_rest), "start")?;
        let (entry, exit) = if boundary == Boundary::Mirrored {
            let entry = matrix_of(order, |first| from_rest([reversed(&first), first].concat()));
            let exit = matrix_of(order, |mut state| {
                let last = apply(&plain.back, &state);
                maximum.run(&mut state, &reversed(&last))
            });
            (Reversible::new(entry, "start")?, exit)
        } else {
            (plain, Matrix::identity(order, order))
        };
        Ok(Self { minimum, maximum, boundary, entry, exit: Reversible::new(exit, "end")? })
    }

    /// The number of states that are embedded, and so the shortest block.
    pub fn order(&self) -> usize {
        self.maximum.order()
    }

    /// The rows of the matrix from a block's first samples to the state: Sezen's `P`, or `P_L` if
    /// mirrored.
    pub fn entry(&self) -> Vec<Vec<f64>> {
        rows(&self.entry.forward)
    }

    /// The rows of the matrix from the last state to a block's last coefficients: Sezen's `K`.
    pub fn exit(&self) -> Vec<Vec<f64>> {
        rows(&self.exit.forward)
    }

    /// Runs the maximum-phase part alone, and moves the state on. An empty state is rest.
    pub fn advance(&self, state: &mut Vec<f64>, inputs: &[f64]) -> Vec<f64> {
        self.maximum.run(state, inputs)
    }

    /// The anticausal inverse of [`advance`](Self::advance): from the state after some outputs, it
    /// gives their inputs and leaves the state before them.
    pub fn retreat(&self, state: &mut Vec<f64>, outputs: &[f64]) -> Vec<f64> {
        state.resize(self.order(), 0.0);
        state.reverse();
        let inputs = self.maximum.reciprocal().reversed().run(state, &reversed(outputs));
        state.reverse();
        reversed(&inputs)
    }

    /// Embeds a fragment of a stream through the maximum-phase part, which runs on from the state
    /// that the fragment before it left.
    pub fn forward_fragment(
        &self,
        state: &mut Vec<f64>,
        fragment: &[f64],
    ) -> Result<Vec<f64>, Refusal> {
        check_length(fragment, self.order())?;
        let outputs = self.advance(state, fragment);
        Ok([&outputs[self.order()..], &apply(&self.exit.forward, state)].concat())
    }

    /// Undoes [`forward_fragment`](Self::forward_fragment), and moves the state on as that did.
    pub fn inverse_fragment(
        &self,
        state: &mut Vec<f64>,
        coefficients: &[f64],
    ) -> Result<Vec<f64>, Refusal> {
        check_length(coefficients, self.order())?;
        let (outputs, last) = coefficients.split_at(coefficients.len() - self.order());
        let mut reached = apply(&self.exit.back, last);
        let before = std::mem::replace(state, reached.clone());
        let rest = self.retreat(&mut reached, outputs);
        Ok([self.maximum.inputs_between(before, &reached), rest].concat())
    }

    /// As many coefficients as samples. Unless the boundary is circular, coefficient `n` is the
    /// output at time `n + order`.
    pub fn forward(&self, block: &[f64]) -> Result<Vec<f64>, Refusal> {
        check_length(block, self.shortest_block())?;
        if self.boundary == Boundary::Circular {
            return circular(&self.maximum, &circular(&self.minimum, block)?);
        }
        let block = self.causal(&self.minimum, block);
        let (first, rest) = block.split_at(self.order());
        let mut state = apply(&self.entry.forward, first);
        let outputs = self.advance(&mut state, rest);
        Ok([outputs, apply(&self.exit.forward, &state)].concat())
    }

    /// The block from which [`forward`](Self::forward) makes these coefficients.
    pub fn inverse(&self, coefficients: &[f64]) -> Result<Vec<f64>, Refusal> {
        check_length(coefficients, self.shortest_block())?;
        if self.boundary == Boundary::Circular {
            let block = circular(&self.maximum.reciprocal().reversed(), &reversed(coefficients))?;
            return circular(&self.minimum.reciprocal(), &reversed(&block));
        }
        let (outputs, last) = coefficients.split_at(coefficients.len() - self.order());
        let mut state = apply(&self.exit.back, last);
        let rest = self.retreat(&mut state, outputs);
        let block = [apply(&self.entry.back, &state), rest].concat();
        Ok(self.causal(&self.minimum.reciprocal(), &block))
    }

    /// A causal inverse cannot know the mirrored samples in time, so it holds the first one instead.
    fn causal(&self, filter: &Direct, block: &[f64]) -> Vec<f64> {
        let before = if self.boundary == Boundary::Mirrored { block[0] } else { 0.0 };
        filter.run(&mut filter.steady_state(before), block)
    }

    fn shortest_block(&self) -> usize {
        if self.boundary == Boundary::Circular { 1 } else { self.order().max(1) }
    }
}

fn check_length(block: &[f64], least: usize) -> Result<(), Refusal> {
    if block.len() < least {
        let cause = format!("a branch's block of {} samples is too short", block.len());
        return Err(Refusal::new("length", cause, format!("give each branch {least} or more")));
    }
    Ok(())
}

fn rows(matrix: &Matrix) -> Vec<Vec<f64>> {
    matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
}

fn circular(filter: &Direct, block: &[f64]) -> Result<Vec<f64>, Refusal> {
    filter.circular(block).ok_or_else(|| {
        let cause = format!("a branch rings too long to wrap around {} samples", block.len());
        Refusal::new("boundary", cause, "choose another boundary")
    })
}
