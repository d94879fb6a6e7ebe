//! The determinant and the adjugate of the polyphase matrix, from its values on the unit circle.

use std::f64::consts::TAU;

use banksmith_design::vector::{Complex, add_turned, dot};

use crate::Split;
use crate::filters::Channel;

/// Stands in for a pivot of zero: a singular matrix still has an adjugate.
const LEAST_PIVOT: f64 = 1e-20;

/// Where a tap lies in the matrix.
#[derive(Clone, Copy, Default)]
struct Place {
    channel: usize,
    /// 0 reads a block's newest sample.
    column: usize,
    lag: usize,
}

/// The shape of the matrix for filters of given lengths. Their taps form one list, low-pass first.
pub struct Polyphase {
    size: usize,
    places: Vec<Place>,
    /// The powers of z⁻¹ at the first point. There is a point for each term of the determinant.
    turns: Vec<Complex>,
    /// For each term, the weights of the real and imaginary parts on the upper half of the circle.
    inverse_transform: Vec<Vec<f64>>,
}

/// Polynomials in z⁻¹.
pub struct Expansion {
    pub determinant: Vec<f64>,
    /// By channel and column.
    cofactors: Vec<Vec<f64>>,
}

impl Polyphase {
    pub fn new(split: Split, taps: [usize; 2]) -> Self {
        let size = split.block();
        let mut places = vec![Place::default(); taps[0] + taps[1]];
        let mut degree = 0;
        for (index, channel) in Channel::all(split).enumerate() {
            let mut lag = 0;
            for (own, place) in channel.analysis_places(taps[channel.band]) {
                lag = own / size;
                places[channel.band * taps[0] + place] =
                    Place { channel: index, column: own % size, lag };
            }
            degree += lag;
        }
        // An odd count pairs every point but the first with its conjugate.
        let points = (degree + 1) | 1;
        let turn = |n: usize| libm::sincos(TAU * n as f64 / points as f64);
        let turns: Vec<_> =
            (0..points).map(turn).map(|(sin, cos)| Complex::new(cos, -sin)).collect();
        let weights = |term: usize| {
            let parts = |point: usize| {
                let share = if point == 0 { 1.0 } else { 2.0 } / points as f64;
                let turn = turns[term * point % points];
                [share * turn.re, share * turn.im]
            };
            (0..=points / 2).flat_map(parts).collect()
        };
        let inverse_transform = (0..points).map(weights).collect();
        Self { size, places, turns, inverse_transform }
    }

    /// How many terms a determinant has.
    pub fn terms(&self) -> usize {
        self.turns.len()
    }

    pub fn expand(&self, taps: &[f64]) -> Expansion {
        let size = self.size;
        let (mut determinant, mut cofactors) = (Vec::new(), vec![Vec::new(); size * size]);
        for point in 0..=self.terms() / 2 {
            let mut transposed = vec![Complex::default(); size * size];
            for (place, &tap) in self.places.iter().zip(taps) {
                transposed[place.column * size + place.channel] +=
                    self.turns[place.lag * point % self.terms()] * tap;
            }
            let value = invert(&mut transposed, size);
            determinant.extend([value.re, value.im]);
            for (parts, entry) in cofactors.iter_mut().zip(transposed) {
                let cofactor = entry * value;
                parts.extend([cofactor.re, cofactor.im]);
            }
        }
        let terms =
            |parts: &Vec<f64>| self.inverse_transform.iter().map(|w| dot(w, parts)).collect();
        Expansion {
            determinant: terms(&determinant),
            cofactors: cofactors.iter().map(terms).collect(),
        }
    }

    /// The derivative of one term of the determinant by each tap.
    pub fn slopes(&self, expansion: &Expansion, term: usize) -> Vec<f64> {
        let slope = |place: &Place| {
            let cofactor = &expansion.cofactors[place.channel * self.size + place.column];
            term.checked_sub(place.lag).map_or(0.0, |rest| cofactor[rest])
        };
        self.places.iter().map(slope).collect()
    }

    /// Each channel's synthesis filter, if the determinant has only the term `delay`.
    pub fn synthesis(&self, taps: &[f64], delay: usize) -> Vec<Vec<f64>> {
        let Expansion { determinant, cofactors } = self.expand(taps);
        let filter = |row: &[Vec<f64>]| {
            let tap = |n: usize| row[self.size - 1 - n % self.size][n / self.size];
            (0..self.terms() * self.size).map(|n| tap(n) / determinant[delay]).collect()
        };
        cofactors.chunks(self.size).map(filter).collect()
    }
}

/// Inverts a matrix in place by Gauss-Jordan elimination, and returns its determinant.
fn invert(matrix: &mut [Complex], size: usize) -> Complex {
    let mut determinant = Complex::new(1.0, 0.0);
    let mut swaps = Vec::with_capacity(size);
    for n in 0..size {
        let weight = |row: usize| matrix[row * size + n].norm_sqr();
        let best =
            (n..size).fold(n, |best, row| if weight(row) > weight(best) { row } else { best });
        if best != n {
            (0..size).for_each(|column| matrix.swap(n * size + column, best * size + column));
            swaps.push((n, best));
            determinant = -determinant;
        }
        let (above, rest) = matrix.split_at_mut(n * size);
        let (own, below) = rest.split_at_mut(size);
        let mut pivot = std::mem::replace(&mut own[n], Complex::new(1.0, 0.0));
        if pivot.l1_norm() < LEAST_PIVOT {
            pivot = Complex::new(LEAST_PIVOT, 0.0);
        }
        determinant *= pivot;
        let scale = pivot.inv();
        own.iter_mut().for_each(|entry| *entry *= scale);
        for row in above.chunks_mut(size).chain(below.chunks_mut(size)) {
            let share = std::mem::take(&mut row[n]);
            add_turned(row, -share, own);
        }
    }
    for &(a, b) in swaps.iter().rev() {
        matrix.chunks_mut(size).for_each(|row| row.swap(a, b));
    }
    determinant
}
