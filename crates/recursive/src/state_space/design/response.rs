//! Frequency responses of a draft, and the way back from their slopes to those of its weights.

use std::f64::consts::TAU;

use banksmith_design::vector::{add_scaled, dot};

/// One operation on rows of signals. A row holds a real and an imaginary part for each frequency.
#[derive(Clone, Copy)]
pub enum Step {
    Add {
        target: usize,
        source: usize,
        weight: usize,
    },
    /// Divides a state's row by `z - weight`.
    Pole {
        row: usize,
        weight: usize,
    },
}

pub type Rows = Vec<Vec<f64>>;

/// Sine waves on the lanes. They come in groups of one for each lane, which alias to each other.
pub struct Waves {
    pub frequencies: Vec<f64>,
    /// The sine and cosine of each group's turn in a beat.
    turns: Vec<(f64, f64)>,
    lanes: Rows,
}

fn add_row(rows: &mut Rows, target: usize, factor: f64, source: usize) {
    let [target, source] = rows.get_disjoint_mut([target, source]).expect("two rows");
    add_scaled(target, factor, source);
}

impl Waves {
    /// `groups` are frequencies in cycles per beat.
    pub fn new(lanes: usize, groups: &[f64]) -> Self {
        let aliases = |group| (0..lanes).map(move |alias| (group + alias as f64) / lanes as f64);
        let frequencies: Vec<f64> = groups.iter().copied().flat_map(aliases).collect();
        let lane = |lane: usize| {
            let angles = frequencies.iter().map(|frequency| TAU * frequency * lane as f64);
            angles.flat_map(|angle| [libm::cos(angle), libm::sin(angle)]).collect()
        };
        let turns = groups.iter().map(|group| libm::sincos(TAU * group)).collect();
        Self { lanes: (0..lanes).map(lane).collect(), turns, frequencies }
    }

    /// Divides a row by `z - pole`, or with a `sign` of -1 by its conjugate.
    fn divide(&self, row: &mut [f64], pole: f64, sign: f64) {
        let mut at = 0;
        for &(sin, cos) in &self.turns {
            let square = (cos - pole) * (cos - pole) + sin * sin;
            let (re, im) = ((cos - pole) / square, -sign * sin / square);
            let end = at + 2 * self.lanes.len();
            while at < end {
                (row[at], row[at + 1]) =
                    (re * row[at] - im * row[at + 1], re * row[at + 1] + im * row[at]);
                at += 2;
            }
        }
    }

    /// All rows after the steps.
    pub fn through(&self, steps: &[Step], weights: &[f64]) -> Rows {
        let mut rows = self.lanes.clone();
        rows.resize(3 * rows.len(), vec![0.0; 2 * self.frequencies.len()]);
        for step in steps {
            match *step {
                Step::Add { target, source, weight } => {
                    add_row(&mut rows, target, weights[weight], source);
                }
                Step::Pole { row, weight } => self.divide(&mut rows[row], weights[weight], 1.0),
            }
        }
        rows
    }

    /// Adds to `slopes` what follows from `pulls`, the slopes by the final `rows`. Only lanes change
    /// after they are read, and undoing the steps brings those back.
    pub fn pull_back(
        &self,
        steps: &[Step],
        weights: &[f64],
        [mut rows, mut pulls]: [Rows; 2],
        slopes: &mut [f64],
    ) {
        for step in steps.iter().rev() {
            match *step {
                Step::Add { target, source, weight } => {
                    if target < self.lanes.len() {
                        add_row(&mut rows, target, -weights[weight], source);
                    }
                    slopes[weight] += dot(&pulls[target], &rows[source]);
                    add_row(&mut pulls, source, weights[weight], target);
                }
                Step::Pole { row, weight } => {
                    self.divide(&mut pulls[row], weights[weight], -1.0);
                    slopes[weight] += dot(&pulls[row], &rows[row]);
                }
            }
        }
    }
}
