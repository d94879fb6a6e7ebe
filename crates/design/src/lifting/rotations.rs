//! Lifting schemes from a lattice, one rotation at a time. Unlike the Euclidean algorithm, this is
//! well conditioned at any length.

use banksmith_math::to_f64;

use super::cost;
use super::draft::{Draft, Term, View, append, split_constant};
use crate::{Lattice, Section};

const BEAM: usize = 24;
/// The cost of the squares of coefficients and gains, which keeps the lanes in balance.
const IMBALANCE: f64 = 0.1;

/// Schemes with two terms per rotation, which leave their scaling to the end: the fast rotations of
/// Gentleman (1973), ordered so that the scales stay near 1, after Anda and Park (1994).
pub fn two_terms_each(lattice: &Lattice) -> Vec<Draft> {
    search(lattice, |matrix| split_constant(matrix).collect())
}

/// Schemes with three shears per rotation (Paeth 1986), which need no scaling.
pub fn three_terms_each(lattice: &Lattice) -> Vec<Draft> {
    search(lattice, |matrix| {
        // Exchanging and negating the outputs leaves a rotation by at most 45°.
        let lanes = if matrix[0][0].abs() >= matrix[0][1].abs() { [0, 1] } else { [1, 0] };
        let views = [0, 1]
            .map(|row| View { gain: matrix[row][lanes[row]].signum(), ..View::plain(lanes[row]) });
        let shears = |row: usize| {
            let target = lanes[row];
            let [cos, sin] = [target, 1 - target].map(|lane| matrix[row][lane] * views[row].gain);
            let outer = Term { target, delay: 0, value: sin / (1.0 + cos) };
            Draft::new([outer, Term { target: 1 - target, delay: 0, value: -sin }, outer], views)
        };
        vec![shears(0), shears(1)]
    })
}

/// A beam search over the ways that `split` offers for each rotation. Until the end, the bands of a
/// draft are the lattice's `u` and `v`.
fn search(lattice: &Lattice, split: impl Fn([[f64; 2]; 2]) -> Vec<Draft>) -> Vec<Draft> {
    let mut gains = lattice.gains().each_ref().map(to_f64);
    let mut beam = vec![Draft { terms: Vec::new(), bands: [View::plain(1), View::plain(0)] }];
    for (index, Section { cos, sin }) in lattice.sections().iter().enumerate() {
        let (cos, sin) = (to_f64(cos), to_f64(sin));
        let norm = (cos * cos + sin * sin).sqrt();
        let (cos, sin) = (cos / norm, sin / norm);
        gains = gains.map(|gain| gain * norm);
        let mut next = Vec::new();
        for mut draft in beam {
            draft.bands[1].lag += i32::from(index > 0);
            let [u, v] = draft.bands.map(|view| view.gain);
            let ways = split([[cos * u, -sin * v], [sin * u, cos * v]]);
            next.extend(ways.iter().map(|way| followed_by(&draft, way)));
        }
        beam = Vec::new();
        for draft in cost::cheapest(next, usize::MAX, balanced_cost) {
            if beam.len() < BEAM && !beam.iter().any(|other| draft.resembles(other)) {
                beam.push(draft);
            }
        }
    }
    for draft in &mut beam {
        draft.bands[0].gain *= gains[0];
        draft.bands[1].gain *= gains[1];
    }
    beam
}

/// The draft, and then a rotation that has already taken in the gains of its bands.
fn followed_by(draft: &Draft, rotation: &Draft) -> Draft {
    let inputs = draft.bands.map(|view| View { gain: 1.0, ..view });
    let mut terms = draft.terms.clone();
    for term in &rotation.terms {
        append(&mut terms, term.through(&inputs));
    }
    let bands = rotation.bands.map(|view| View { gain: view.gain, ..inputs[view.lane] });
    Draft { terms, bands }
}

fn balanced_cost(draft: &Draft) -> f64 {
    let values = draft.terms.iter().map(|term| term.value).chain(draft.bands.map(|view| view.gain));
    cost::of_terms(&draft.terms, 0.0) + IMBALANCE * values.map(|value| value * value).sum::<f64>()
}
