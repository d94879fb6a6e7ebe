//! A cascade as plane rotations (Givens 1958), each made of three shears (Paeth 1986).

use banksmith_math::{Rational, from_f64};
use nalgebra::{DMatrix, DVector};

use super::Paraunitary;
use crate::Output;
use crate::ladder::{Ladder, Rung, Term};

/// An entry this small needs no rotation.
const NOISE: f64 = 1e-14;

struct Rotations {
    rungs: Vec<Rung>,
    /// From the cascade's lanes to the ladder's.
    turned: DMatrix<f64>,
}

impl Rotations {
    /// Turns the whole of a vector's part on some lanes into one of them, pair by pair, and gives
    /// that lane and the sign there. Turning the smaller entry into the larger keeps shears small.
    fn gather(&mut self, vector: &DVector<f64>, mut lanes: Vec<usize>) -> (usize, f64) {
        let mut vector = &self.turned * vector;
        while let [a, b, ..] = lanes[..] {
            let (large, small) = if vector[a].abs() >= vector[b].abs() { (a, b) } else { (b, a) };
            lanes.drain(..2);
            lanes.push(large);
            if vector[small].abs() < NOISE {
                continue;
            }
            let length = libm::hypot(vector[a], vector[b]).copysign(vector[large]);
            let (cos, sin) = (vector[large] / length, vector[small] / length);
            let half = sin / (1.0 + cos);
            for (target, lane, weight) in
                [(large, small, half), (small, large, -sin), (large, small, half)]
            {
                let change = self.turned.row(lane) * weight;
                let mut row = self.turned.row_mut(target);
                row += change;
                let weight = from_f64(weight).unwrap_or_default();
                self.rungs
                    .push(Rung::Lift { target, terms: vec![Term { lane, delay: 0, weight }] });
            }
            vector[large] = length;
        }
        (lanes[0], vector[lanes[0]].signum())
    }
}

impl Paraunitary {
    /// The same bank by lifting, with gains of 1 or -1.
    pub fn ladder(&self) -> Ladder {
        let size = self.channels();
        let mut rotations = Rotations { rungs: Vec::new(), turned: DMatrix::identity(size, size) };
        let mut free: Vec<usize> = (0..size).collect();
        for vector in &self.vectors {
            let (lane, _) = rotations.gather(vector, free.clone());
            rotations.rungs.push(Rung::Delay { lane });
        }
        let output = |band: usize| {
            let (lane, sign) = rotations.gather(&self.mixing.row(band).transpose(), free.clone());
            free.retain(|&other| other != lane);
            Output { lane, gain: Rational::from_integer((sign as i64).into()) }
        };
        let outputs = (0..size).map(output).collect();
        Ladder::new(rotations.rungs, outputs).expect("each band has taken another lane")
    }
}
