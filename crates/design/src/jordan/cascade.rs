//! The filters of a cascade of invertible stages, and how they change with its weights.
//!
//! The synthesis filters come from the same cascade, with each stage inverted and transposed.

use std::mem::take;
use std::ops::Range;

use nalgebra::DMatrix;

use super::vector::dot;
use crate::Side;
use crate::vector::add_scaled;

/// One of the free weights, which linear phase makes two places share.
#[derive(Clone, Copy)]
pub struct Weight {
    pub index: usize,
    pub sign: f64,
}

pub enum Stage {
    /// A matrix on some lanes, row by row.
    Mix {
        lanes: Vec<usize>,
        weights: Vec<Weight>,
    },
    Lift {
        target: usize,
        source: usize,
        delay: usize,
        weight: Weight,
    },
    Delay {
        lane: usize,
    },
}

pub struct Cascade {
    pub channels: usize,
    /// The beats of an analysis filter, less one.
    pub order: usize,
    /// The sizes of the largest finite and the largest infinite block.
    pub depths: [usize; 2],
    pub stages: Vec<Stage>,
}

/// What a stage did to the taps in `span`, as far as going back through it takes.
enum Record<'a> {
    Mix {
        lanes: &'a [usize],
        weights: &'a [Weight],
        matrix: DMatrix<f64>,
        span: Range<usize>,
        inputs: Vec<Vec<f64>>,
    },
    Lift {
        target: usize,
        source: usize,
        span: Range<usize>,
        shift: usize,
        by: Weight,
        value: f64,
    },
    Rotate {
        lane: usize,
        right: usize,
    },
}

/// One side of a bank.
pub struct Pass<'a> {
    /// The filters. Those of synthesis are followed by zeros.
    pub rows: Vec<Vec<f64>>,
    /// The multiplications that it took.
    pub work: usize,
    side: Side,
    records: Vec<Record<'a>>,
}

impl Weight {
    fn of(self, weights: &[f64]) -> f64 {
        self.sign * weights[self.index]
    }
}

fn hull(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

impl Cascade {
    pub fn synthesis_taps(&self) -> usize {
        self.channels * (self.depths[0] + self.depths[1] + 1 - self.order)
    }

    pub fn analysis(&self, weights: &[f64]) -> Pass<'_> {
        self.pass(Side::Analysis, weights).expect("analysis inverts nothing")
    }

    /// `None` if a matrix is singular.
    pub fn synthesis(&self, weights: &[f64]) -> Option<Pass<'_>> {
        self.pass(Side::Synthesis, weights)
    }

    fn pass(&self, side: Side, values: &[f64]) -> Option<Pass<'_>> {
        let (size, is_inverse) = (self.channels, side == Side::Synthesis);
        let width = size * (1 + if is_inverse { self.depths.iter().sum() } else { self.order });
        let origin = |lane| if is_inverse { size * self.depths[0] + lane } else { size - 1 - lane };
        let mut spans: Vec<_> = (0..size).map(|lane| origin(lane)..origin(lane) + 1).collect();
        let mut rows = vec![vec![0.0; width]; size];
        (0..size).for_each(|lane| rows[lane][origin(lane)] = 1.0);

        let (mut records, mut work) = (Vec::with_capacity(self.stages.len()), 0);
        for stage in &self.stages {
            records.push(match *stage {
                Stage::Mix { ref lanes, ref weights } => {
                    let count = lanes.len();
                    let entry =
                        |row: usize, column: usize| weights[row * count + column].of(values);
                    let mut matrix = DMatrix::from_fn(count, count, entry);
                    if is_inverse {
                        matrix = matrix.transpose().try_inverse()?;
                    }
                    let span = lanes.iter().map(|&lane| spans[lane].clone()).reduce(hull)?;
                    let inputs =
                        replace(&mut rows, lanes, &span, |row, column| matrix[(row, column)]);
                    lanes.iter().for_each(|&lane| spans[lane] = span.clone());
                    work += count * count * span.len();
                    Record::Mix { lanes, weights, matrix, span, inputs }
                }
                Stage::Lift { target, source, delay, weight } => {
                    let (target, source, sign) =
                        if is_inverse { (source, target, -1.0) } else { (target, source, 1.0) };
                    let by = Weight { sign: sign * weight.sign, ..weight };
                    let (span, shift, value) = (spans[source].clone(), delay * size, by.of(values));
                    let [sum, term] = rows.get_disjoint_mut([target, source]).ok()?;
                    add_scaled(&mut sum[span.start + shift..], value, &term[span.clone()]);
                    spans[target] =
                        hull(take(&mut spans[target]), span.start + shift..span.end + shift);
                    work += span.len();
                    Record::Lift { target, source, span, shift, by, value }
                }
                Stage::Delay { lane } => {
                    let right = if is_inverse { width - size } else { size };
                    let start = (spans[lane].start + right) % width;
                    spans[lane] = start..start + spans[lane].len();
                    rows[lane].rotate_right(right);
                    Record::Rotate { lane, right }
                }
            });
        }
        Some(Pass { rows, work, side, records })
    }

    /// The logarithm of the magnitude of the determinant's one term.
    pub fn log_determinant(&self, values: &[f64]) -> f64 {
        let share = |stage: &Stage| match stage {
            Stage::Mix { lanes, weights } => {
                let entries = weights.iter().map(|weight| weight.of(values));
                let matrix = DMatrix::from_iterator(lanes.len(), lanes.len(), entries);
                libm::log(matrix.determinant().abs())
            }
            _ => 0.0,
        };
        self.stages.iter().map(share).sum()
    }
}

/// Replaces a span of some rows by a matrix times them, and returns what was there.
fn replace(
    rows: &mut [Vec<f64>],
    lanes: &[usize],
    span: &Range<usize>,
    entry: impl Fn(usize, usize) -> f64,
) -> Vec<Vec<f64>> {
    let inputs: Vec<_> = lanes.iter().map(|&lane| rows[lane][span.clone()].to_vec()).collect();
    for (row, &lane) in lanes.iter().enumerate() {
        let sum = &mut rows[lane][span.clone()];
        sum.fill(0.0);
        for (column, input) in inputs.iter().enumerate() {
            add_scaled(sum, entry(row, column), input);
        }
    }
    inputs
}

impl Pass<'_> {
    /// Adds to a cost's gradient by the weights what follows from its slopes by the taps.
    pub fn pull_back(self, mut slopes: Vec<Vec<f64>>, gradient: &mut [f64]) {
        let Self { mut rows, side, records, .. } = self;
        for record in records.into_iter().rev() {
            match record {
                Record::Mix { lanes, weights, matrix, span, inputs } => {
                    let count = lanes.len();
                    let by_entry = |row: usize, column: usize| {
                        dot(&slopes[lanes[row]][span.clone()], &inputs[column])
                    };
                    let mut by_entry = DMatrix::from_fn(count, count, by_entry);
                    if side == Side::Synthesis {
                        // For P = Q⁻ᵀ the slope is -P Gᵀ P. Unlike `*`, `tr_mul` rounds alike everywhere.
                        by_entry = -matrix.transpose().tr_mul(&by_entry.tr_mul(&matrix));
                    }
                    for (entry, weight) in weights.iter().enumerate() {
                        gradient[weight.index] +=
                            weight.sign * by_entry[(entry / count, entry % count)];
                    }
                    replace(&mut slopes, lanes, &span, |row, column| matrix[(column, row)]);
                    for (&lane, input) in lanes.iter().zip(&inputs) {
                        rows[lane][span.clone()].copy_from_slice(input);
                    }
                }
                Record::Lift { target, source, span, shift, by, value } => {
                    let moved = span.start + shift..span.end + shift;
                    let (term, slope) = (take(&mut rows[source]), take(&mut slopes[target]));
                    gradient[by.index] += by.sign * dot(&slope[moved.clone()], &term[span.clone()]);
                    add_scaled(&mut slopes[source][span.clone()], value, &slope[moved.clone()]);
                    add_scaled(&mut rows[target][moved], -value, &term[span]);
                    (rows[source], slopes[target]) = (term, slope);
                }
                Record::Rotate { lane, right } => {
                    rows[lane].rotate_left(right);
                    slopes[lane].rotate_left(right);
                }
            }
        }
    }
}
