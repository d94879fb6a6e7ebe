//! Compaction filters `H0(z) H1(z^ratio)` of two short stages (Kıraç 1999, section 3.5.2).

use super::product::Product;
use super::programme::{lift, maximise};
use super::window::triangular;
use super::{Obstacle, by_analysis, by_programme, by_window};

/// Passes over both stages. The second gains little, and the third next to nothing.
const PASSES: usize = 3;

/// A stage is designed once a pass, so it is worth a programme only up to this length.
const MOST_PROGRAMME_TAPS: usize = 64;

/// Ways to share the taps between the stages that are compared, for each pair of ratios.
const SHARINGS: usize = 4;

/// The most that an entry of a stage may be in the joint design, where its scale is free.
const JOINT_RANGE: f64 = 1e3;

/// How the decimation and the taps are shared between the stages.
#[derive(Clone, Copy, Debug)]
pub struct Split {
    pub ratios: [usize; 2],
    pub taps: [usize; 2],
}

/// The product filters of two stages, of which the second follows a decimation by `ratio`.
#[derive(Clone, Debug)]
pub struct Nested {
    pub stages: [Product; 2],
    pub ratio: usize,
}

/// A symmetric sequence at any lag.
fn at(half: &[f64], lag: usize) -> f64 {
    half.get(lag).copied().unwrap_or(0.0)
}

/// One lag of a symmetric sequence, convolved with another whose entries are `spacing` apart.
fn convolved(dense: &[f64], sparse: &[f64], spacing: usize, lag: usize) -> f64 {
    let both = |n: usize| at(dense, lag + n * spacing) + at(dense, lag.abs_diff(n * spacing));
    sparse[0] * at(dense, lag) + (1..sparse.len()).map(|n| sparse[n] * both(n)).sum::<f64>()
}

impl Nested {
    /// The product filter of both stages together.
    pub fn product(&self) -> Product {
        let [Product(first), Product(second)] = &self.stages;
        let taps = first.len() + self.ratio * (second.len() - 1);
        Product((0..taps).map(|lag| convolved(first, second, self.ratio, lag)).collect())
    }

    /// The autocorrelation that one stage meets, with the other in its place.
    fn lags_for(&self, stage: usize, taps: usize, lags: &[f64]) -> Vec<f64> {
        let spacings = [1, self.ratio];
        let (other, spacing) = (&self.stages[1 - stage].0, spacings[1 - stage]);
        (0..taps).map(|n| convolved(lags, other, spacing, n * spacings[stage])).collect()
    }

    fn with(&self, stage: usize, product: Product) -> Self {
        let mut changed = self.clone();
        changed.stages[stage] = product;
        changed
    }

    /// Designs each stage in turn as a compaction filter of its own, from lags and a ratio. The two
    /// together are then exactly orthonormal to their shifts.
    pub fn design(
        lags: &[f64],
        split: Split,
        passes: usize,
        designer: fn(&[f64], usize) -> Product,
    ) -> Self {
        let impulse = || Product(vec![1.0]);
        let mut best = Self { stages: [impulse(), impulse()], ratio: split.ratios[0] };
        for stage in (0..2).cycle().take(2 * passes) {
            let met = best.lags_for(stage, split.taps[stage], lags);
            let product = designer(&met, split.ratios[stage]);
            if product.gain(&met) > best.stages[stage].gain(&met) {
                best = best.with(stage, product);
            }
        }
        best
    }

    /// Asks orthonormality only of both stages together, by a programme for each in turn on a grid
    /// of so many points. That is more freedom, but the repair of the stages leaves it inexact.
    /// `None` if the triangle that the first stage starts as admits no second.
    pub fn joint(lags: &[f64], split: Split, passes: usize, points: usize) -> Option<Self> {
        let (channels, [first, second]) = (split.ratios[0] * split.ratios[1], split.taps);
        let stages = [Product(triangular(first, first)), Product(vec![0.0; second])];
        let mut best = Self { stages, ratio: split.ratios[0] };
        for stage in [1, 0].into_iter().cycle().take(2 * passes) {
            let taps = split.taps[stage];
            let unit = |entry| Product((0..taps).map(|n| f64::from(n == entry)).collect());
            let columns: Vec<Product> =
                (0..taps).map(|entry| best.with(stage, unit(entry)).product()).collect();
            let unknown = |column: &Product| (column.gain(lags), (-JOINT_RANGE, JOINT_RANGE));
            let equation = |lag| (columns.iter().map(|c| c.0[lag]).collect(), f64::from(lag == 0));
            let unknowns: Vec<_> = columns.iter().map(unknown).collect();
            let equations: Vec<_> =
                (0..columns[0].0.len()).step_by(channels).map(equation).collect();
            best = best.with(stage, maximise(&unknowns, &equations, points)?);
        }
        best.stages = best.stages.each_ref().map(lift);
        let energy = best.product().0[0];
        best.stages[0].0.iter_mut().for_each(|entry| *entry /= energy);
        Some(best)
    }

    /// The design for the split that the window method finds most promising. The lags are a whole
    /// number of beats.
    pub fn best(lags: &[f64], channels: usize) -> Result<Self, Obstacle> {
        let degree = lags.len() / channels - 1;
        if degree == 0 {
            return Err("A filter of degree 0 is too short for the multistage method".to_owned());
        }
        let mut moved: Vec<usize> =
            (0..SHARINGS).map(|n| (n * degree).div_ceil(SHARINGS)).collect();
        moved.dedup();
        let splits =
            (2..channels).filter(|&first| channels.is_multiple_of(first)).flat_map(|first| {
                let second = channels / first;
                moved.iter().map(move |beats| Split {
                    ratios: [first, second],
                    taps: [first + channels * beats, second * (degree + 1 - beats)],
                })
            });
        let promise = |split| (Self::design(lags, split, 1, by_window).product().gain(lags), split);
        let (_, split) =
            splits.map(promise).max_by(|a, b| a.0.total_cmp(&b.0)).ok_or_else(|| {
                format!("The multistage method cannot split {channels} channels into two factors")
            })?;
        Ok(Self::design(lags, split, PASSES, best_stage))
    }
}

fn best_stage(lags: &[f64], ratio: usize) -> Product {
    let programme =
        || (lags.len() <= MOST_PROGRAMME_TAPS).then(|| by_programme(lags, ratio).ok())?;
    by_analysis(lags, ratio).ok().or_else(programme).unwrap_or_else(|| by_window(lags, ratio))
}
