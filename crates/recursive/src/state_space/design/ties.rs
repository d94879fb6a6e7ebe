//! What each method asks of `A - BC`, as penalties. The descent thus splits `A - A*` into `B` and
//! `C` by itself, and can go on while some weights are already rounded.

use std::ops::Range;

use super::draft::{Draft, Draw, ONE, State};
use crate::state_space::{Algorithm, Request};

/// The radius, at the rate of the beats, beyond which a pole is pushed back.
const RADIUS: f64 = 0.88;

/// The same for the energy of a row of `B`. Large states that cancel would need wide words.
const DRIVE: f64 = 4.0;

/// A sum of signed products of two weights, which should stay within `slack` of zero.
#[derive(Clone)]
pub struct Tie {
    products: Vec<(f64, usize, usize)>,
    slack: f64,
}

impl Tie {
    fn of(weight: usize) -> Self {
        Self { products: vec![(1.0, weight, ONE)], slack: 0.0 }
    }

    fn energy(weights: &Range<usize>) -> Self {
        Self { products: weights.clone().map(|own| (1.0, own, own)).collect(), slack: 0.0 }
    }

    /// An entry of `A - BC`.
    fn inverse(states: &[State], row: usize, column: usize) -> Self {
        let State { pole, coupling, b, .. } = &states[row];
        let own = if row == column { Some(*pole) } else { coupling.filter(|_| row == column + 1) };
        let products = b.clone().zip(states[column].c.clone()).map(|(b, c)| (-1.0, b, c));
        Self { products: products.chain(own.map(|a| (1.0, a, ONE))).collect(), slack: 0.0 }
    }

    fn equals(mut self, other: Self) -> Self {
        self.products.extend(other.products.into_iter().map(|(sign, a, b)| (-sign, a, b)));
        self
    }

    fn within(self, slack: f64) -> Self {
        Self { slack, ..self }
    }

    /// The penalty, whose slopes are added to `slopes`.
    pub fn penalty(&self, stiffness: f64, weights: &[f64], slopes: &mut [f64]) -> f64 {
        let mut sum = 0.0;
        for &(sign, a, b) in &self.products {
            sum += sign * weights[a] * weights[b];
        }
        let excess = sum - sum.clamp(-self.slack, self.slack);
        for &(sign, a, b) in &self.products {
            slopes[a] += 2.0 * stiffness * excess * sign * weights[b];
            slopes[b] += 2.0 * stiffness * excess * sign * weights[a];
        }
        stiffness * excess * excess
    }
}

/// Keeps the free columns of `C` near unit length, or scaling the states could loosen the ties.
pub fn scales(draft: &Draft) -> Vec<Tie> {
    let open = draft.states().filter(|state| draft.free.contains(&state.pole));
    open.map(|state| Tie::energy(&state.c).equals(Tie::of(ONE)).within(0.3)).collect()
}

/// Adds a section whose `A - BC` has the pattern of `A`. With a `shift`, its poles are those of
/// `A`, so many places on.
fn add_section(draft: &mut Draft, states: Vec<State>, shift: Option<usize>) {
    for (row, state) in states.iter().enumerate() {
        let entry = |column| Tie::inverse(&states, row, column);
        draft.ties.extend([Tie::of(state.pole).within(RADIUS), entry(row).within(RADIUS)]);
        draft.ties.push(Tie::energy(&state.b).within(DRIVE));
        let is_coupled = |column: usize| state.coupling.is_some() && column + 1 == row;
        let zeros = (0..states.len()).filter(|&column| column != row && !is_coupled(column));
        draft.ties.extend(zeros.map(entry));
        if state.coupling.is_some() {
            draft.ties.push(Tie::of(state.pole).equals(Tie::of(states[row - 1].pole)));
            draft.ties.push(entry(row).equals(Tie::inverse(&states, row - 1, row - 1)));
        }
        if let Some(shift) = shift {
            draft.ties.push(entry(row).equals(Tie::of(states[(row + shift) % states.len()].pole)));
        }
    }
    draft.sections.push(states);
}

/// Adds a section of one state, which the input meets first.
pub fn add_stage(draft: &mut Draft, draw: Draw) {
    let state = draft.state(false, draw);
    add_section(draft, vec![state], None);
    draft.sections.rotate_right(1);
}

/// Adds all states. Where a method has several forms, successive starts try them in turn.
pub fn add_states(draft: &mut Draft, request: &Request, start: usize, draw: Draw) {
    let Request { channels, degree, algorithm, .. } = *request;
    let (blocks, shift) = match algorithm {
        Algorithm::Cascade | Algorithm::Sequential => {
            return (0..degree).for_each(|_| add_stage(draft, draw));
        }
        // Any values and slopes at the poles are those of some polynomial, by Hermite's rule.
        Algorithm::MatrixFunction => (start % (degree / 2 + 1), None),
        // `BC = 0` needs room for `C` in the null space of `B`.
        Algorithm::Similarity => (0, Some(if 2 * degree <= channels { start % 2 } else { 1 })),
    };
    let state = |index: usize| draft.state(index % 2 == 1 && index / 2 < blocks, draw);
    let states = (0..degree).map(state).collect();
    add_section(draft, states, shift);
}
