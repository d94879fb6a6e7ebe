//! The cost near some steps, as a sum of squares that are linear in any moves.

use super::mask::{Complex, GAIN_SLACK, Lanes, Mask, Probe, magnitude};
use super::steps::{Lift, Move, Steps, Tap};

/// Probes with less load add nothing worth its time.
const LEAST_LOAD: f64 = 0.1;

/// A probe between two lifts, where the slope of any term is one product.
struct Cut<'a> {
    probe: &'a Probe,
    lanes: Lanes,
    /// What each lane adds to the response, turned so that a real part changes only its magnitude.
    worths: Lanes,
}

impl<'a> Cut<'a> {
    fn at_start(probe: &'a Probe, steps: &Steps, turn: Complex) -> Self {
        let worths = probe.reading.map(|reading| reading * turn);
        let mut cut = Self { probe, lanes: probe.tone, worths };
        for lift in steps.lifts.iter().rev() {
            cut.carry_worths(lift, 1.0);
        }
        cut
    }

    /// Back over a lift if `sign` is 1, and forward if it is -1.
    #[inline(always)]
    fn carry_worths(&mut self, lift: &Lift, sign: f64) {
        for term in &lift.terms {
            let (from, to, turn) = self.probe.path(lift.target, term.tap);
            self.worths[from] += self.worths[to] * (turn * (sign * term.weight));
        }
    }

    #[inline(always)]
    fn term_slope(&self, target: usize, tap: Tap) -> Complex {
        let (from, to, turn) = self.probe.path(target, tap);
        self.worths[to] * turn * self.lanes[from]
    }

    #[inline(always)]
    fn slope(&self, change: &Move) -> Complex {
        let rise = self.term_slope(change.target, change.rises);
        match change.falls {
            Some(tap) => rise - self.term_slope(change.target, tap),
            None => rise,
        }
    }

    /// Tells `take` the slope of each move by its index.
    fn sweep(mut self, steps: &Steps, moves: &[Move], mut take: impl FnMut(usize, Complex)) {
        let mut position = 0;
        for (index, change) in moves.iter().enumerate() {
            while position < change.position {
                self.probe.climb(&steps.lifts[position], &mut self.lanes);
                self.carry_worths(&steps.lifts[position], -1.0);
                position += 1;
            }
            take(index, self.slope(change));
        }
    }
}

/// The residuals, and a column of their slopes for each move. Moves come in order of position.
pub fn linearised(mask: &Mask, steps: &Steps, moves: &[Move]) -> (Vec<f64>, Vec<Vec<f64>>) {
    let most_rows = 1 + 2 * mask.filters.iter().map(|filter| filter.probes.len()).sum::<usize>();
    let mut columns: Vec<Vec<f64>> = moves.iter().map(|_| Vec::with_capacity(most_rows)).collect();
    let mut residuals = Vec::new();
    let mut drifts = vec![Complex::default(); moves.len()];
    for filter in &mask.filters {
        let reference = filter.reference.response(steps);
        let unit = magnitude(reference).max(1e-9);
        Cut::at_start(&filter.reference, steps, reference.conj() / (unit * unit)).sweep(
            steps,
            moves,
            |index, slope| drifts[index] = slope,
        );
        if residuals.is_empty() {
            residuals.push((unit - 1.0) / GAIN_SLACK);
            for (column, drift) in columns.iter_mut().zip(&drifts) {
                column.push(drift.re * unit / GAIN_SLACK);
            }
        }
        for probe in &filter.probes {
            let response = probe.response(steps);
            let gain = magnitude(response) / unit;
            let (load, slope) = mask.load(probe, gain);
            if load < LEAST_LOAD {
                continue;
            }
            // These squares have the first and second derivatives of the load's fourth power.
            let along = libm::sqrt(6.0) * load * slope;
            let across = load * libm::sqrt(2.0 * load * slope / gain);
            residuals.extend([2.0 * load * load * load * slope / along, 0.0]);
            let turn = response.conj() / (gain * unit * unit);
            Cut::at_start(probe, steps, turn).sweep(steps, moves, |index, slope| {
                let relative = slope - drifts[index] * gain;
                columns[index].push(relative.re * along);
                columns[index].push(relative.im * across);
            });
        }
    }
    let terms = steps.terms().count() + 8;
    mask.spend(4 * most_rows * terms + residuals.len() * (12 * terms + 8 * moves.len()));
    (residuals, columns)
}
