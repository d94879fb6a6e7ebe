//! The prototype, as taps and as ladders.

use banksmith_design::vector::add_scaled;
use num_traits::Signed;

use super::Shape;
use super::ladder::{Columns, Ladder};

/// A prototype in real numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Prototype {
    pub numerator: Vec<f64>,
    /// The roots of `D`, in `z^2M`.
    pub poles: Vec<f64>,
}

/// A ladder for each pair of lanes, and the poles that they share.
#[derive(Clone, Debug)]
pub struct Window<T> {
    pub ladders: Vec<Ladder<T>>,
    pub poles: Vec<T>,
}

/// A polyphase part's term as it stands in its pair's matrix, or the other way round.
fn signed<T: Signed>(term: T, row: usize, column: usize) -> T {
    if (row, column) == (1, 0) { -term } else { term }
}

impl Prototype {
    pub(super) fn columns(&self, shape: &Shape, pair: usize) -> Columns<f64> {
        let entry = |row, column| {
            let taps = shape.entry(pair, row, column);
            taps.map(|tap| signed(self.numerator[tap], row, column)).collect()
        };
        [0, 1].map(|column| [0, 1].map(|row| entry(row, column)))
    }

    /// With a change to each tap and then each pole.
    pub(super) fn moved(&self, change: &[f64]) -> Self {
        let mut moved = self.clone();
        add_scaled(&mut moved.numerator, 1.0, change);
        add_scaled(&mut moved.poles, 1.0, &change[self.numerator.len()..]);
        moved
    }
}

impl<T: Signed + Clone> Window<T> {
    pub fn numerator(&self, shape: &Shape) -> Vec<T> {
        let mut numerator = vec![T::zero(); shape.taps()];
        for (pair, ladder) in self.ladders.iter().enumerate() {
            for (index, entry) in ladder.columns(&self.poles).into_iter().flatten().enumerate() {
                let (row, column) = (index % 2, index / 2);
                for (tap, term) in shape.entry(pair, row, column).zip(entry) {
                    numerator[tap] = signed(term, row, column);
                }
            }
        }
        numerator
    }

    /// Each ladder's, and then the poles.
    pub fn numbers(&self) -> Vec<T> {
        self.ladders.iter().flat_map(Ladder::numbers).chain(self.poles.iter().cloned()).collect()
    }

    /// The same rungs with other [numbers](Self::numbers).
    pub fn with<U: Clone>(&self, numbers: &[U]) -> Window<U> {
        let (own, poles) = numbers.split_at(numbers.len() - self.poles.len());
        let ladders = self.ladders.iter().zip(own.chunks(own.len() / self.ladders.len()));
        Window {
            ladders: ladders.map(|(ladder, own)| ladder.with(own)).collect(),
            poles: poles.to_vec(),
        }
    }
}

impl Window<f64> {
    pub fn prototype(&self, shape: &Shape) -> Prototype {
        Prototype { numerator: self.numerator(shape), poles: self.poles.clone() }
    }
}
