//! What a draft costs, in nepers: a norm of its bands' errors, its noise gain, and its ties.
//!
//! Reddy takes the squared errors. That is the first round here; later rounds raise the power, so
//! that the worst error counts most.

use banksmith_design::vector::{Complex, add_scaled, add_turned, dot, inner};

use super::draft::{Draft, LEVEL};
use super::response::{Rows, Step, Waves};
use super::ties::Tie;
use crate::state_space::{MOST_CHANNELS, Request};

/// What the squared logarithm of the noise gain costs. It settles at 2 to 5 dB.
const NOISE: f64 = 0.15;

#[derive(Clone, Copy)]
enum Zone {
    Pass,
    /// Where the gain must only not exceed the passband's.
    Transition,
    Stop,
}

/// The frequencies at which drafts are judged.
pub struct Grid {
    waves: Waves,
    /// Each group's share in an integral over all frequencies.
    shares: Vec<f64>,
    /// By band and frequency.
    zones: Vec<Vec<Zone>>,
}

/// How strictly a draft is judged.
#[derive(Clone, Copy)]
pub struct Rigour {
    /// How often the errors are squared.
    pub squarings: u32,
    pub stiffness: f64,
}

pub struct Cost<'a> {
    grid: &'a Grid,
    rigour: Rigour,
    steps: Vec<Step>,
    bands: Vec<usize>,
    ties: Vec<Tie>,
}

type Square = [[Complex; MOST_CHANNELS]; MOST_CHANNELS];

impl Grid {
    pub fn new(&Request { channels, degree, transition, .. }: &Request) -> Self {
        let intervals = 8 + 2 * degree;
        let (step, margin) = (0.5 / intervals as f64, channels as f64 * transition);
        let mut groups: Vec<f64> = (0..=intervals).map(|point| point as f64 * step).collect();
        let mut shares = vec![2.0 * step; groups.len()];
        (shares[0], shares[intervals]) = (step, step);
        // All edges of passbands and stopbands alias to these two.
        groups.extend([margin / 2.0, 0.5 - margin / 2.0]);
        let waves = Waves::new(channels, &groups);

        let zone = |band: usize, frequency: f64| {
            let place = 2.0 * channels as f64 * frequency.min(1.0 - frequency) - band as f64;
            let below = if band == 0 { -1.0 } else { -place };
            let above = if band + 1 == channels { -1.0 } else { place - 1.0 };
            match below.max(above) {
                beyond if beyond > margin - 1e-9 => Zone::Stop,
                beyond if beyond < 1e-9 - margin => Zone::Pass,
                _ => Zone::Transition,
            }
        };
        let band = |band| waves.frequencies.iter().map(|&own| zone(band, own)).collect();
        Self { zones: (0..channels).map(band).collect(), shares, waves }
    }

    pub fn points(&self) -> usize {
        self.waves.frequencies.len()
    }
}

/// Gauss-Jordan elimination in place. Returns the column of the inverse that each column holds.
fn invert(matrix: &mut Square, size: usize) -> [usize; MOST_CHANNELS] {
    let mut order = std::array::from_fn(|row| row);
    for column in 0..size {
        let mut largest = column;
        for row in column + 1..size {
            if matrix[row][column].norm_sqr() > matrix[largest][column].norm_sqr() {
                largest = row;
            }
        }
        matrix.swap(column, largest);
        order.swap(column, largest);
        let scale = std::mem::replace(&mut matrix[column][column], Complex::ONE).inv();
        let mut pivot = [Complex::ZERO; MOST_CHANNELS];
        add_turned(&mut pivot, scale, &matrix[column][..size]);
        for row in &mut matrix[..size] {
            let factor = -std::mem::replace(&mut row[column], Complex::ZERO);
            add_turned(row, factor, &pivot[..size]);
        }
        matrix[column] = pivot;
    }
    order
}

impl<'a> Cost<'a> {
    pub fn new(grid: &'a Grid, draft: &Draft, rigour: Rigour, more_ties: Vec<Tie>) -> Self {
        let ties = [draft.ties.clone(), more_ties].concat();
        Self { grid, rigour, steps: draft.steps(), bands: draft.bands.clone(), ties }
    }

    /// The cost, and its slope by each weight.
    pub fn at(&self, weights: &[f64]) -> (f64, Vec<f64>) {
        let rows = self.grid.waves.through(&self.steps, weights);
        let mut pulls = vec![vec![0.0; rows[0].len()]; rows.len()];
        let mut slopes = vec![0.0; weights.len()];
        let mut cost = self.errors(&rows, weights[LEVEL], &mut pulls);
        let by_gain: f64 = self.bands.iter().map(|&row| dot(&rows[row], &pulls[row])).sum();
        slopes[LEVEL] = by_gain / weights[LEVEL];
        cost += self.noise(&rows, &mut pulls);
        self.grid.waves.pull_back(&self.steps, weights, [rows, pulls], &mut slopes);
        for tie in &self.ties {
            cost += tie.penalty(self.rigour.stiffness, weights, &mut slopes);
        }
        (cost, slopes)
    }

    /// The logarithm of the errors' norm. Its slopes are written to `pulls`.
    fn errors(&self, rows: &Rows, level: f64, pulls: &mut Rows) -> f64 {
        let mut sum = 0.0;
        for (&band, zones) in self.bands.iter().zip(&self.grid.zones) {
            let (row, pulls, mut at) = (&rows[band][..], &mut pulls[band][..], 0);
            for zone in zones {
                let square = row[at] * row[at] + row[at + 1] * row[at + 1] + f64::MIN_POSITIVE;
                let gain = level.abs() * square.sqrt();
                let error = match zone {
                    Zone::Pass => gain - 1.0,
                    Zone::Transition => (gain - 1.0).max(0.0),
                    Zone::Stop => gain,
                };
                let (mut power, mut slope, mut left) = (error, 1.0, self.rigour.squarings);
                while left > 0 {
                    (power, slope, left) = (power * power, slope * power, left - 1);
                }
                sum += power;
                let pull = slope * gain / square;
                (pulls[at], pulls[at + 1]) = (pull * row[at], pull * row[at + 1]);
                at += 2;
            }
        }
        for &band in &self.bands {
            let unscaled = std::mem::replace(&mut pulls[band], vec![0.0; rows[band].len()]);
            add_scaled(&mut pulls[band], 1.0 / sum, &unscaled);
        }
        libm::log(sum) / f64::from(1 << self.rigour.squarings)
    }

    /// The price of the two sides' energies, whose product is least in an orthogonal bank. Its
    /// slopes are added to `pulls`.
    fn noise(&self, rows: &Rows, pulls: &mut Rows) -> f64 {
        let size = self.bands.len();
        let (mut analysis, mut synthesis) = (0.0, 0.0);
        let mut by_synthesis = vec![vec![0.0; rows[0].len()]; size];
        for (group, &share) in self.grid.shares.iter().enumerate() {
            let span = 2 * size * group..2 * size * (group + 1);
            // By alias and band, so that each row of its inverse belongs to a band.
            let mut inverse: Square = Default::default();
            for (band, &row) in self.bands.iter().enumerate() {
                let values = &rows[row][span.clone()];
                analysis += share * dot(values, values);
                for alias in 0..size {
                    inverse[alias][band] = Complex::new(values[2 * alias], values[2 * alias + 1]);
                }
            }
            let order = invert(&mut inverse, size);
            // The slope of an inverse's energy is `-2 (R Rᴴ R)ᴴ`.
            for (own, slopes) in inverse.iter().zip(&mut by_synthesis) {
                synthesis += share * inner(&own[..size], &own[..size]).re;
                let mut cube = [Complex::ZERO; MOST_CHANNELS];
                for other in &inverse[..size] {
                    add_turned(&mut cube, inner(&other[..size], own), &other[..size]);
                }
                for (entry, alias) in cube[..size].iter().zip(order) {
                    let at = span.start + 2 * alias;
                    (slopes[at], slopes[at + 1]) = (-share * entry.re, share * entry.im);
                }
            }
        }
        let excess = libm::log(analysis * synthesis / (size * size) as f64);
        let pull = 4.0 * NOISE * excess;
        for (&row, slopes) in self.bands.iter().zip(by_synthesis) {
            add_scaled(&mut pulls[row], pull / synthesis, &slopes);
            let groups = pulls[row].chunks_mut(2 * size).zip(rows[row].chunks(2 * size));
            for ((pulls, values), share) in groups.zip(&self.grid.shares) {
                add_scaled(pulls, pull * share / analysis, values);
            }
        }
        NOISE * excess * excess
    }
}
