//! Cascades of integer vectors, which are paraunitary exactly.
//!
//! A rounded unit vector is no unit vector. But for any `u`, with `s = uᵀu`, both `sI + (1/z - 1)uuᵀ`
//! and `sI - 2uuᵀ` are `s` times a paraunitary matrix, and one gain at the end removes every `s`.

use banksmith_math::{Rational, to_f64};
use nalgebra::{DMatrix, DVector};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::Paraunitary;
use crate::bank::interleave;
use crate::{Bank, Output};

/// What is done to the part of the signal that lies along a vector.
#[derive(Clone, Debug, PartialEq)]
pub enum Stage<T> {
    Delay(Vec<T>),
    Reflect(Vec<T>),
}

impl<T> Stage<T> {
    pub fn vector(&self) -> &[T] {
        let (Self::Delay(vector) | Self::Reflect(vector)) = self;
        vector
    }

    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Stage<U> {
        let vector = self.vector().iter().map(convert).collect();
        if let Self::Delay(_) = self { Stage::Delay(vector) } else { Stage::Reflect(vector) }
    }
}

/// The analysis side of an orthogonal bank. Its delays come before its reflections.
#[derive(Clone, Debug)]
pub struct Householder {
    stages: Vec<Stage<i64>>,
    outputs: Vec<Output>,
}

impl Householder {
    /// `None` unless each vector has an entry for each band and is not zero, and each band takes a
    /// lane of its own with a gain of 1 or -1.
    pub fn new(
        delays: Vec<Vec<i64>>,
        reflections: Vec<Vec<i64>>,
        outputs: Vec<Output>,
    ) -> Option<Self> {
        let size = outputs.len();
        let is_sound =
            |vector: &Vec<i64>| vector.len() == size && vector.iter().any(|&entry| entry != 0);
        let is_taken = |lane| outputs.iter().any(|own| own.lane == lane && own.gain.abs().is_one());
        let is_valid =
            size > 1 && delays.iter().chain(&reflections).all(is_sound) && (0..size).all(is_taken);
        let stages =
            delays.into_iter().map(Stage::Delay).chain(reflections.into_iter().map(Stage::Reflect));
        is_valid.then(|| Self { stages: stages.collect(), outputs })
    }

    /// In the order in which the input meets them.
    pub fn stages(&self) -> &[Stage<i64>] {
        &self.stages
    }

    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// The same in doubles.
    pub fn cascade(&self) -> Paraunitary {
        let size = self.outputs.len();
        let (mut vectors, mut lanes) = (Vec::new(), DMatrix::identity(size, size));
        for stage in &self.stages {
            let vector = DVector::from_fn(size, |lane, _| stage.vector()[lane] as f64).normalize();
            match stage {
                Stage::Delay(_) => vectors.push(vector),
                Stage::Reflect(_) => lanes.ger(-2.0, &vector, &lanes.tr_mul(&vector), 1.0),
            }
        }
        let entry = |band: usize, lane| {
            to_f64(&self.outputs[band].gain) * lanes[(self.outputs[band].lane, lane)]
        };
        Paraunitary::new(vectors, DMatrix::from_fn(size, size, entry))
    }

    /// Its exact filters, each of unit energy.
    pub fn bank(&self) -> Bank {
        let size = self.outputs.len();
        let beats = 1 + self.stages.iter().filter(|stage| matches!(stage, Stage::Delay(_))).count();
        // Each lane's response, laid out as a filter, so that a beat's delay moves it by `size` taps.
        let unit = |lane| (0..size * beats).map(|n| BigInt::from(n + lane + 1 == size)).collect();
        let (mut lanes, mut gain): (Vec<Vec<BigInt>>, _) =
            ((0..size).map(unit).collect(), BigInt::one());
        for stage in &self.stages {
            let vector = stage.vector();
            let square: BigInt = vector.iter().map(|&entry| BigInt::from(entry) * entry).sum();
            let projection =
                |n: usize| lanes.iter().zip(vector).map(|(taps, entry)| &taps[n] * entry).sum();
            let along: Vec<BigInt> = (0..size * beats).map(projection).collect();
            for (n, now) in along.iter().enumerate() {
                let change = match stage {
                    Stage::Delay(_) => {
                        n.checked_sub(size).map_or(BigInt::zero(), |n| along[n].clone()) - now
                    }
                    Stage::Reflect(_) => now * -2,
                };
                for (taps, entry) in lanes.iter_mut().zip(vector) {
                    taps[n] = &taps[n] * &square + &change * entry;
                }
            }
            gain *= square;
        }
        let analysis = interleave(size, |band, phase| {
            let Output { lane, gain: sign } = &self.outputs[band];
            let taps = lanes[*lane].iter().skip(phase).step_by(size);
            taps.map(|tap| Rational::new(tap * sign.numer(), gain.clone())).collect()
        });
        let synthesis = analysis.iter().map(|taps| taps.iter().rev().cloned().collect()).collect();
        Bank::unchecked([analysis, synthesis], size)
    }
}
