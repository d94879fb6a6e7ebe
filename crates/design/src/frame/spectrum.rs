//! The extreme eigenvalues of `Eᴴ W E` over frequency, where `E` is the polyphase matrix and `W`
//! weighs the bands' energies.

use std::cell::Cell;
use std::f64::consts::PI;

use super::Bounds;
use super::hermitian::{End, Hermitian, Tridiagonal};
use super::polyphase::{Polyphase, Response};
use super::valley::{LEAST_VALLEYS, Point, bottom, valleys};
use crate::vector::peak;

/// Points around the circle for each beat of delay: what is wanted, and what large banks keep.
const DENSITY: usize = 16;
const LEAST_DENSITY: usize = 4;

/// The points that even a short bank is given.
const FEW_POINTS: usize = 64;

/// Complex products that the grid may take, and as many for refining each end.
const WORK: usize = 1 << 23;

/// A lower bound that is this share of the upper one may hide a dip.
const FAINT: f64 = 1.0 / 16.0;

/// A lower bound that is this share of the upper one cannot be told from zero.
const NOISE: f64 = 1e-14;

/// A bank whose filters are scaled to unit energy, sampled from 0 to π.
pub struct Spectrum {
    pub bank: Polyphase,
    /// The weights that restore the filters' own scales.
    pub energies: Vec<f64>,
    grid: Vec<Response>,
}

/// What one set of weights gives.
pub struct Scan {
    pub bounds: Bounds,
    /// For each end, the frequencies of its local extremes, the most extreme first.
    pub extremes: [Vec<f64>; 2],
    /// The complex products that it took, roughly.
    pub work: usize,
}

impl Spectrum {
    pub fn of(bank: &Polyphase) -> Self {
        let norms = bank.norms();
        let degree = bank.beats - 1;
        let wanted = if degree == 0 { 2 } else { (DENSITY * degree).max(FEW_POINTS) };
        let affordable = (2 * WORK / eigenvalue_work(bank)).max(LEAST_DENSITY * degree).max(2);
        let bank = bank.over(&norms);
        let grid = bank.on_circle(wanted.min(affordable).next_power_of_two());
        Self { bank, energies: norms.iter().map(|norm| norm * norm).collect(), grid }
    }

    /// Not all weights are zero.
    pub fn scan(&self, weights: &[f64]) -> Scan {
        let scale = peak(weights);
        let weights: Vec<_> = weights.iter().map(|weight| weight / scale).collect();
        let reduced = |response: &Response| Hermitian::gram(response, &weights).tridiagonal();
        let grid: Vec<_> = self.grid.iter().map(reduced).collect();
        let evaluations = Cell::new(0);
        let at = |omega| {
            evaluations.update(|count| count + 1);
            reduced(&self.bank.at(omega))
        };
        let depth = |matrix: &Tridiagonal, end: End| end.sign() * matrix.eigenvalue(end);
        let depths =
            End::BOTH.map(|end| grid.iter().map(|own| depth(own, end)).collect::<Vec<_>>());
        let noise = f64::EPSILON * peak(&depths[End::Upper as usize]);
        let [mut lows, highs] = End::BOTH.map(|end| {
            valleys(&depths[end as usize], noise, self.steps(), &|omega| depth(&at(omega), end))
        });
        let upper = -highs[0].value;
        if self.bank.lanes > 1 && (NOISE * upper..FAINT * upper).contains(&lows[0].value) {
            lows.splice(..0, self.hidden_dip(&grid, &at, lows[0], noise));
        }
        let lower = if lows[0].value > NOISE * upper { lows[0].value } else { 0.0 };
        Scan {
            bounds: Bounds { lower: lower * scale, upper: upper * scale },
            extremes: [lows, highs].map(|points| points.iter().map(|point| point.at).collect()),
            work: grid.len() * eigenvalue_work(&self.bank) + evaluations.get() * self.point_work(),
        }
    }

    /// Between two points of the grid, a steep eigenvalue can dip under a faint one that gives no
    /// sign of it. The determinant does.
    fn hidden_dip(
        &self,
        grid: &[Tridiagonal],
        at: &dyn Fn(f64) -> Tridiagonal,
        lowest: Point,
        noise: f64,
    ) -> Option<Point> {
        let logarithms: Vec<_> = grid.iter().map(Tridiagonal::log_determinant).collect();
        let largest = logarithms.iter().copied().fold(f64::MIN, f64::max);
        let determinants: Vec<_> = logarithms.iter().map(|own| libm::exp(own - largest)).collect();
        let determinant = |omega| libm::exp(at(omega).log_determinant() - largest);
        let dips = valleys(&determinants, 0.0, self.steps(), &determinant);
        let point = |omega| Point { at: omega, value: at(omega).eigenvalue(End::Lower) };
        let deepest = dips.iter().take(LEAST_VALLEYS).map(|dip| point(dip.at));
        let deepest = deepest.min_by(|a, b| a.value.total_cmp(&b.value))?;
        (deepest.value < lowest.value).then(|| {
            let spacing = PI / (grid.len() - 1) as f64;
            let bracket = [point(deepest.at - spacing), deepest, point(deepest.at + spacing)];
            bottom(bracket, noise, &mut |omega| point(omega).value)
        })
    }

    /// The points off the grid that one search can afford.
    fn steps(&self) -> usize {
        WORK / self.point_work()
    }

    /// The complex products for an eigenvalue off the grid, roughly.
    pub fn point_work(&self) -> usize {
        eigenvalue_work(&self.bank) + self.bank.bands() * self.bank.taps()
    }
}

/// The complex products for the eigenvalues of a response, roughly.
fn eigenvalue_work(bank: &Polyphase) -> usize {
    let (bands, lanes) = (bank.bands(), bank.lanes);
    lanes * lanes * (bands / 2 + 2 * lanes / 3) + lanes * (bands + 150)
}
