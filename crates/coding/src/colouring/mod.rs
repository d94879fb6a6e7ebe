//! Feedback around the quantisers that undoes a biorthogonal bank's gain of noise (Makur and
//! Arunkumar 2004).

mod inverse;
mod measures;

use banksmith_design::Refusal;
use banksmith_design::vector::{add_scaled, dot};

pub use measures::{Costs, non_orthogonality};

/// With the next limit, this bounds the time that the exact test of stability takes.
const MOST_CHANNELS: usize = 16;

/// The most errors that a filter remembers: its channels times its order.
const MOST_STATES: usize = 64;

/// A share of a filter's norm that only rounding can have left.
const NEGLIGIBLE: f64 = 1e-12;

/// A matrix filter `A` at the rate of the bands.
///
/// Let `q` be the quantisers' outputs less their inputs. If they are fed `y + (A - I) q` instead of
/// the bands `y`, the decoder gets `y + A q`.
#[derive(Clone, Debug, PartialEq)]
pub struct Colouring {
    /// By `[delay in beats][row][column]`. The first is unit upper triangular, so the last band is
    /// quantised first.
    pub matrices: Vec<Vec<Vec<f64>>>,
}

/// The filter of this order that leaves the least of each quantiser's white noise in the output.
///
/// Each band's synthesis filter is fitted by those through which its error can still be made good:
/// the lower bands' in the same beat, and all in the next `order` beats. The noise gets the residual.
pub fn colouring(synthesis: &[Vec<f64>], lanes: usize, order: usize) -> Result<Colouring, Refusal> {
    check_size(synthesis.len(), lanes, order)?;
    let length = span(synthesis, lanes, order);
    let norms: Vec<f64> = synthesis.iter().map(|taps| dot(taps, taps).sqrt()).collect();

    // Modified Gram-Schmidt, with the undelayed filters last. Behind its taps, each vector carries
    // the weights that make it up.
    let mut basis: Vec<(Vec<f64>, f64)> = Vec::new();
    for delay in (0..=order).rev() {
        for (band, taps) in synthesis.iter().enumerate() {
            let mut vector = vec![0.0; length + lanes * (order + 1)];
            vector[lanes * delay..][..taps.len()].copy_from_slice(taps);
            vector[length + lanes * delay + band] = 1.0;
            for (earlier, energy) in &basis {
                let share = dot(&vector[..length], earlier) / energy;
                add_scaled(&mut vector, -share, earlier);
            }
            let energy = dot(&vector[..length], &vector);
            if !energy.is_normal() || energy.sqrt() <= NEGLIGIBLE * norms[band] {
                let cause = format!("the other synthesis filters add up to that of band {band}");
                return Err(Refusal::new("order", cause, "colour a bank that reconstructs"));
            }
            basis.push((vector, energy));
        }
    }

    let residuals = &basis[lanes * order..];
    let entry = |delay: usize, row: usize, column: usize| {
        let weight = residuals[column].0[length + lanes * delay + row];
        if weight.abs() * norms[row] > NEGLIGIBLE * norms[column] { weight } else { 0.0 }
    };
    let matrix = |delay| square(lanes, |row, column| entry(delay, row, column));
    Ok(Colouring { matrices: (0..=order).map(matrix).collect() })
}

impl Colouring {
    /// The identity, which feeds nothing back.
    pub fn none(channels: usize) -> Self {
        Self { matrices: vec![square(channels, |row, column| f64::from(row == column))] }
    }

    /// The energy that an error of 1 in each quantiser leaves in the output.
    pub fn noise_gains(&self, synthesis: &[Vec<f64>], lanes: usize) -> Vec<f64> {
        let length = span(synthesis, lanes, self.order());
        let gain = |column: usize| {
            let mut coloured = vec![0.0; length];
            for (delay, matrix) in self.matrices.iter().enumerate() {
                for (row, taps) in
                    matrix.iter().zip(synthesis).filter(|(row, _)| row[column] != 0.0)
                {
                    add_scaled(&mut coloured[lanes * delay..], row[column], taps);
                }
            }
            dot(&coloured, &coloured)
        };
        (0..self.channels()).map(gain).collect()
    }

    fn channels(&self) -> usize {
        self.matrices.first().map_or(0, Vec::len)
    }

    fn order(&self) -> usize {
        self.matrices.len().saturating_sub(1)
    }
}

fn check_size(channels: usize, lanes: usize, order: usize) -> Result<(), Refusal> {
    if channels != lanes {
        let cause = format!("colouring needs a band for each lane, not {channels} for {lanes}");
        return Err(Refusal::new("order", cause, "use a critically sampled bank"));
    }
    if !(1..=MOST_CHANNELS).contains(&channels) {
        let cause = format!("colouring serves 1 to {MOST_CHANNELS} channels, not {channels}");
        return Err(Refusal::new("order", cause, "quantise this bank without feedback"));
    }
    let most = MOST_STATES / channels;
    if order > most {
        let cause = format!("colouring {channels} channels has an order of at most {most}");
        return Err(Refusal::new("order", cause, format!("use order = {most}")));
    }
    Ok(())
}

/// The taps that the filters cover when they are delayed by up to `order` beats.
fn span(filters: &[Vec<f64>], lanes: usize, order: usize) -> usize {
    filters.iter().map(Vec::len).max().unwrap_or(0) + lanes * order
}

fn square(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect()
}
