//! From a cascade of real vectors to Householder stages, real or of short integers.

use banksmith_math::Rational;
use nalgebra::{DMatrix, DVector};

use super::{Householder, Paraunitary, Stage};
use crate::shorten::{coarsest, deviation};
use crate::{Output, Process, Refusal};

/// How many lengths are tried for a vector, beyond the shortest that points the right way.
const LENGTHS: usize = 256;

/// A row this near to a lane needs no reflection.
const ALIGNED: f64 = 1e-13;

fn digits(value: i64) -> usize {
    ((3 * value.abs()) ^ value.abs()).count_ones() as usize
}

/// A stage's adders: each entry is used twice, and the squared length once for each lane.
fn adders(vector: &[i64]) -> usize {
    let square = vector.iter().map(|entry| entry * entry).sum();
    2 * vector.iter().map(|&entry| digits(entry)).sum::<usize>()
        + vector.len() * (digits(square) - 1)
}

/// The cheapest integers found whose angle with a unit vector has a sine within `tolerance`.
fn integers(unit: &[f64], tolerance: f64) -> Vec<i64> {
    let miss = |vector: &[i64]| {
        let along: f64 = vector.iter().zip(unit).map(|(&entry, own)| entry as f64 * own).sum();
        let across = vector.iter().zip(unit).map(|(&entry, own)| entry as f64 - along * own);
        across.map(|part| part * part).sum::<f64>() / (along * along)
    };
    // At this length plain rounding cannot fail.
    let enough = (unit.len() as f64).sqrt() / tolerance;
    let mut best: Option<(usize, f64, Vec<i64>)> = None;
    let mut offer = |vector: &[i64]| {
        let adders = vector.iter().any(|&entry| entry != 0).then(|| adders(vector));
        let adders = adders.filter(|&adders| best.as_ref().is_none_or(|best| adders <= best.0));
        if let Some(own) = adders.map(|adders| (adders, miss(vector)))
            && own.1 <= tolerance * tolerance
            && best.as_ref().is_none_or(|best| own < (best.0, best.1))
        {
            best = Some((own.0, own.1, vector.to_vec()));
        }
    };
    for step in 1..=LENGTHS {
        let length = enough * step as f64 / LENGTHS as f64;
        let mut vector: Vec<i64> =
            unit.iter().map(|entry| (entry * length).round() as i64).collect();
        offer(&vector);
        // The other way of rounding one entry often gives a cheaper square.
        for lane in (0..unit.len()).filter(|&lane| unit[lane] != 0.0) {
            let nudge = if unit[lane] * length > vector[lane] as f64 { 1 } else { -1 };
            vector[lane] += nudge;
            offer(&vector);
            vector[lane] -= nudge;
        }
    }
    best.expect("the longest vector is near enough").2
}

/// Reflections that bring each row of an orthogonal matrix onto a lane of its own (Householder 1958).
/// `build` gives what is kept of each one's vector and the direction that this has, or drops it.
fn reflections<T>(
    mut rows: DMatrix<f64>,
    slack: f64,
    build: impl Fn(&[f64]) -> (T, DVector<f64>),
) -> (Vec<T>, Vec<Output>) {
    let (mut kept, mut outputs) = (Vec::new(), Vec::<Output>::new());
    for band in 0..rows.nrows() {
        let mut row = rows.row(band).transpose();
        outputs.iter().for_each(|output| row[output.lane] = 0.0);
        let free = (0..row.len()).filter(|&lane| outputs.iter().all(|output| output.lane != lane));
        let lane = free.max_by(|&a, &b| row[a].abs().total_cmp(&row[b].abs())).unwrap_or(band);
        let (length, own) = (row.norm(), std::mem::take(&mut row[lane]));
        let mut sign = own.signum();
        if row.norm() > slack {
            row[lane] = own + sign * length;
            let (vector, direction) = build(row.normalize().as_slice());
            rows.ger(-2.0, &(&rows * &direction), &direction, 1.0);
            kept.push(vector);
            sign = -sign;
        }
        outputs.push(Output { lane, gain: Rational::from_integer((sign as i64).into()) });
    }
    (kept, outputs)
}

impl Paraunitary {
    /// Its stages with unit vectors, and where each band is found behind them.
    pub fn stages(&self) -> (Vec<Stage<f64>>, Vec<Output>) {
        let as_it_is =
            |unit: &[f64]| (Stage::Reflect(unit.to_vec()), DVector::from_column_slice(unit));
        let (reflections, outputs) = reflections(self.mixing.clone(), ALIGNED, as_it_is);
        let delays = self.vectors.iter().map(|vector| Stage::Delay(vector.as_slice().to_vec()));
        (delays.chain(reflections).collect(), outputs)
    }

    /// A cascade of few signed digits whose filters keep within a [`deviation`] of these.
    pub fn shortened(
        &self,
        allowed: f64,
        source: Option<&Process>,
    ) -> Result<Householder, Refusal> {
        let (size, wanted, matrices) = (self.channels(), self.filters(), self.matrices());
        let direction =
            |vector: &[i64]| DVector::from_fn(size, |lane, _| vector[lane] as f64).normalize();
        coarsest(allowed, |tolerance| {
            let delays: Vec<_> =
                self.vectors.iter().map(|unit| integers(unit.as_slice(), tolerance)).collect();
            // The mixing makes up for the delays as far as it can (Schönemann 1966).
            let directions = delays.iter().map(|vector| direction(vector)).collect();
            let built = Self::new(directions, DMatrix::identity(size, size)).matrices();
            let products =
                matrices.iter().zip(&built).map(|(wanted, built)| wanted * built.transpose());
            let parts = products.sum::<DMatrix<f64>>().svd(true, true);
            let mixing =
                parts.u.zip(parts.v_t).map_or(self.mixing.clone(), |(left, right)| left * right);
            // A reflection turns a row by twice the error of its vector.
            let (reflections, outputs) = reflections(mixing, tolerance, |unit| {
                let vector = integers(unit, tolerance / 2.0);
                (vector.clone(), direction(&vector))
            });
            let short = Householder::new(delays, reflections, outputs).expect("no vector is zero");
            let deviation = deviation(&short.cascade().filters(), &wanted, source);
            (short, deviation)
        })
    }
}
