//! Exact filters in two dimensions.

use std::collections::BTreeMap;

use banksmith_math::{Rational, to_f64};
use num_traits::Zero;

use super::fraction;

/// The taps other than zero, by `[x, y]`.
#[derive(Clone, Debug)]
pub struct Filter(BTreeMap<[isize; 2], Rational>);

/// Taps at one place add up.
impl FromIterator<([isize; 2], Rational)> for Filter {
    fn from_iter<I: IntoIterator<Item = ([isize; 2], Rational)>>(taps: I) -> Self {
        let mut sums: BTreeMap<_, Rational> = BTreeMap::new();
        for (place, weight) in taps {
            *sums.entry(place).or_default() += weight;
        }
        sums.retain(|_, sum| !sum.is_zero());
        Self(sums)
    }
}

impl Filter {
    /// Whole numbers at the origin and at its four neighbours.
    pub fn cross([above, left, centre, right, below]: [isize; 5]) -> Self {
        [([0, -1], above), ([-1, 0], left), ([0, 0], centre), ([1, 0], right), ([0, 1], below)]
            .into_iter()
            .map(|(place, weight)| (place, fraction(weight, 1)))
            .collect()
    }

    /// The sum of these multiples of filters.
    pub fn combination(weights: &[Rational], filters: &[Self]) -> Self {
        let mut taps = Vec::new();
        for (factor, filter) in weights.iter().zip(filters) {
            taps.extend(filter.taps().map(|(place, weight)| (place, weight * factor)));
        }
        taps.into_iter().collect()
    }

    pub fn taps(&self) -> impl Iterator<Item = ([isize; 2], &Rational)> {
        self.0.iter().map(|(&place, weight)| (place, weight))
    }

    pub fn convolved(&self, other: &Self) -> Self {
        self.taps()
            .flat_map(|([x, y], a)| other.taps().map(move |([u, v], b)| ([x + u, y + v], a * b)))
            .collect()
    }

    /// The same weights at other places.
    pub fn moved(&self, to: fn([isize; 2]) -> [isize; 2]) -> Self {
        self.taps().map(|(place, weight)| (to(place), weight.clone())).collect()
    }

    /// H(-z₁, -z₂).
    pub fn modulated(&self) -> Self {
        let signed = |([x, y], weight): ([isize; 2], &Rational)| {
            ([x, y], if (x + y) % 2 == 0 { weight.clone() } else { -weight })
        };
        self.taps().map(signed).collect()
    }

    /// The least rectangle that holds the taps.
    pub fn rounded(&self) -> Vec<Vec<f64>> {
        let [columns, rows] = [0, 1].map(|axis| {
            let places = || self.0.keys().map(|place| place[axis]);
            places().min().unwrap_or(0)..=places().max().unwrap_or(0)
        });
        let tap = |x, y| self.0.get(&[x, y]).map_or(0.0, to_f64);
        rows.map(|y| columns.clone().map(|x| tap(x, y)).collect()).collect()
    }
}
