//! Fits a cascade to a wanted response, one factor at a time (Tkacenko and Vaidyanathan 2006).

use nalgebra::DVector;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::jacobi::{eigenpairs, polar, real};
use super::{Complex, Matrix, Point, add, columns, inner, normalised, pass, phasor};
use crate::paraunitary::Paraunitary;

/// The order in which a sweep visits the factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// From the input to the output, which makes each update cheap.
    Fast,
    /// A new random order each time.
    General,
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub variant: Variant,
    /// After each update, gives each wanted column the phase that suits the cascade best.
    pub feedback: bool,
    /// Keeps the factors real, as if each point came with its conjugate at the opposite frequency.
    pub real: bool,
}

/// The vectors that a fit starts from.
#[derive(Clone, Copy, Debug)]
pub enum Start<'a> {
    /// Vector `i` is along `(cos i, cos 2i, …)`, counting from 1.
    Cosine,
    Seeded(u64),
    /// One for each stage, and none of them zero.
    Given(&'a [Vec<Complex>]),
}

/// The cascade `F = V_n(z) ⋯ V_1(z) U` on its way to a local minimum of `ξ = Σ weight ‖wanted - F‖²`,
/// where `V(z) = I + (1/z - 1) v vᴴ` and `U` has orthonormal columns.
#[derive(Clone, Debug)]
pub struct Greedy {
    method: Method,
    rng: Xoshiro256PlusPlus,
    mixing: Matrix,
    vectors: Vec<Vec<Complex>>,
    /// The number of stages between `U` and the place where the samples are compared.
    cut: usize,
    samples: Vec<Sample>,
    history: Vec<f64>,
}

/// One frequency, seen from a cut through the cascade. The stages keep distances, so the error is
/// the same at every cut.
#[derive(Clone, Debug)]
struct Sample {
    weight: f64,
    /// `1/z - 1`.
    step: Complex,
    /// The product of the factors before the cut.
    made: Matrix,
    /// The wanted matrix, taken back through the stages after the cut.
    wanted: Matrix,
}

impl Greedy {
    /// There must be a point, and all of the same shape, with no more columns than rows.
    pub fn new(points: &[Point], degree: usize, start: Start, method: Method) -> Self {
        let (rows, width) = points[0].wanted.shape();
        let seed = if let Start::Seeded(seed) = start { seed } else { 0 };
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut entry = |stage: usize, row: usize| match start {
            Start::Cosine => libm::cos((stage * row) as f64).into(),
            Start::Given(vectors) => vectors[stage - 1][row - 1],
            Start::Seeded(_) if method.real => rng.random_range(-1.0..1.0).into(),
            Start::Seeded(_) => {
                Complex::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0))
            }
        };
        let vector =
            |stage| normalised(&(1..=rows).map(|row| entry(stage, row)).collect::<Vec<_>>());
        let vectors: Vec<_> = (1..=degree).map(vector).collect();
        let mixing = Matrix::identity(rows, width);
        let sample = |point: &Point| {
            let (step, mut wanted) = (phasor(-point.frequency) - 1.0, point.wanted.clone());
            vectors.iter().rev().for_each(|vector| pass(&mut wanted, vector, step.conj()));
            Sample { weight: point.weight, step, made: mixing.clone(), wanted }
        };
        let samples = points.iter().map(sample).collect();
        Self { method, rng, mixing, vectors, cut: 0, samples, history: Vec::new() }
    }

    /// Replaces each factor in turn by the best one, given all the others. Returns ξ.
    pub fn sweep(&mut self) -> f64 {
        let mut order: Vec<usize> = (0..=self.vectors.len()).collect();
        if self.method.variant == Variant::General {
            // The start has no `U`, so the first sweep begins with it.
            order[usize::from(self.history.is_empty())..].shuffle(&mut self.rng);
        }
        for factor in order {
            self.move_cut(factor);
            if factor == 0 {
                self.update_mixing()
            } else {
                self.update_vector(factor - 1)
            }
            if self.method.feedback {
                self.samples.iter_mut().for_each(Sample::feed_back);
            }
            self.history.push(self.samples.iter().map(Sample::error).sum());
        }
        self.history[self.history.len() - 1]
    }

    /// ξ after each update. It never rises.
    pub fn history(&self) -> &[f64] {
        &self.history
    }

    /// `v_1` to `v_n`.
    pub fn vectors(&self) -> &[Vec<Complex>] {
        &self.vectors
    }

    /// `U`.
    pub fn mixing(&self) -> &Matrix {
        &self.mixing
    }

    /// The bank whose analysis filters are the synthesis filters of `F`, if that is real and square:
    /// `Fᵀ` on lanes in reverse. Its bands have the variances that those of `F`'s own analysis side
    /// have, at a far lower degree, since a spectrum does not tell the direction of time.
    pub fn bank(&self) -> Paraunitary {
        let last = self.mixing.nrows() - 1;
        self.transposed(&|lane| last - lane)
    }

    /// `Fᵀ`, if real and square, with each lane taken from the given row of `F`.
    pub(super) fn transposed(&self, row: &dyn Fn(usize) -> usize) -> Paraunitary {
        let size = self.mixing.nrows();
        let vector = |own: &Vec<Complex>| DVector::from_fn(size, |lane, _| own[row(lane)].re);
        let mixing = Matrix::from_fn(size, size, |band, lane| self.mixing[(row(lane), band)]);
        Paraunitary::new(self.vectors.iter().rev().map(vector).collect(), real(&mixing))
    }

    /// About the products that a sweep takes, for square matrices.
    pub(super) fn cost(size: usize, degree: usize, points: usize, variant: Variant) -> usize {
        let moves = if variant == Variant::Fast { 2 } else { 1 + degree / 3 };
        (degree + 1) * size * size * (points * (size + 4 * moves + 7) + 48 * size)
    }

    fn move_cut(&mut self, cut: usize) {
        for Sample { step, made, wanted, .. } in &mut self.samples {
            for vector in self.vectors.get(self.cut..cut).unwrap_or_default() {
                pass(made, vector, *step);
                pass(wanted, vector, *step);
            }
            for vector in self.vectors.get(cut..self.cut).unwrap_or_default().iter().rev() {
                pass(made, vector, step.conj());
                pass(wanted, vector, step.conj());
            }
        }
        self.cut = cut;
    }

    fn allowed(&self, entry: Complex) -> Complex {
        if self.method.real { entry.re.into() } else { entry }
    }

    /// `U` is the polar factor of the mean of what is wanted of it.
    fn update_mixing(&mut self) {
        let mut mean = Matrix::zeros(self.mixing.nrows(), self.mixing.ncols());
        for sample in &self.samples {
            add(mean.as_mut_slice(), sample.weight.into(), sample.wanted.as_slice());
        }
        self.mixing = polar(&mean.map(|entry| self.allowed(entry)));
        for sample in &mut self.samples {
            sample.made.as_mut_slice().copy_from_slice(self.mixing.as_slice());
        }
    }

    /// The stage before the cut lowers ξ by a quadratic form in its vector, so the best vector is
    /// that form's first eigenvector.
    fn update_vector(&mut self, stage: usize) {
        let size = self.mixing.nrows();
        let mut half = Matrix::zeros(size, size);
        for Sample { weight, step, made, wanted } in &mut self.samples {
            pass(made, &self.vectors[stage], step.conj());
            for (made, wanted) in columns(made).zip(columns(wanted)) {
                for (sum, entry) in half.as_mut_slice().chunks_exact_mut(size).zip(wanted) {
                    add(sum, *step * entry.conj() * *weight, made);
                }
            }
        }
        // The shift makes the form semidefinite.
        let shift = 2.0 * inner(half.as_slice(), half.as_slice()).re.sqrt();
        let form = Matrix::from_fn(size, size, |i, j| {
            self.allowed(half[(i, j)] + half[(j, i)].conj()) + if i == j { shift } else { 0.0 }
        });
        self.vectors[stage] = normalised(&eigenpairs(form)[0].1);
        for sample in &mut self.samples {
            pass(&mut sample.made, &self.vectors[stage], sample.step);
        }
    }
}

impl Sample {
    fn feed_back(&mut self) {
        let wanted = self.wanted.as_mut_slice().chunks_exact_mut(self.made.nrows());
        for (wanted, made) in wanted.zip(columns(&self.made)) {
            let overlap = inner(wanted, made);
            if overlap.norm_sqr().is_normal() {
                let turn = overlap / overlap.norm_sqr().sqrt();
                wanted.iter_mut().for_each(|entry| *entry *= turn);
            }
        }
    }

    fn error(&self) -> f64 {
        let pairs = self.made.as_slice().iter().zip(self.wanted.as_slice());
        self.weight * pairs.map(|(made, wanted)| (made - wanted).norm_sqr()).sum::<f64>()
    }
}
