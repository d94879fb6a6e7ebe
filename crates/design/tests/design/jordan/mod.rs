//! Banks from Jordan data, and ladders of any bank.

mod designs;
mod ladders;
mod reddy;
mod shape;

use banksmith_design::Bank;
use banksmith_design::ladder::{Ladder, Rung};
use banksmith_math::{Rational, to_f64, to_f64s};
use num_traits::{One, Signed};

use crate::common::distance;

fn quiet(_: f64) {}

fn doubles(filters: &[Vec<Rational>]) -> Vec<Vec<f64>> {
    filters.iter().map(|taps| to_f64s(taps)).collect()
}

fn energy(taps: &[f64]) -> f64 {
    taps.iter().map(|tap| tap * tap).sum()
}

/// From a sample's arrival to its return, in samples, as Reddy counts it.
fn delay(bank: &Bank) -> usize {
    bank.round_trip().delay + bank.channels() - 1
}

/// The bank's ladder, which must have its filters, and an inverse that is no later than its own.
fn ladder_of(bank: &Bank) -> Ladder {
    let ladder = Ladder::factor(bank).expect("a ladder");
    for (ours, theirs) in ladder.filters().iter().zip(doubles(bank.analysis())) {
        assert!(distance(ours, &theirs) <= 1e-9 * energy(&theirs).sqrt());
    }
    let mut lags = vec![0_usize; bank.channels()];
    for rung in ladder.rungs().iter().rev() {
        match rung {
            Rung::Delay { lane } => lags[*lane] += 1,
            Rung::Lift { target, terms } => {
                let waits = terms.iter().map(|term| lags[term.lane].saturating_sub(term.delay));
                lags[*target] = waits.fold(lags[*target], usize::max);
            }
        }
    }
    assert!(lags.iter().all(|lag| lag * bank.channels() <= bank.round_trip().delay));
    ladder
}

/// The degree and the magnitude of the determinant's one term.
fn determinant(ladder: &Ladder) -> (usize, f64) {
    let delays = ladder.rungs().iter().filter(|rung| matches!(rung, Rung::Delay { .. }));
    (delays.count(), ladder.outputs().iter().map(|output| to_f64(&output.gain).abs()).product())
}

fn is_lossless(ladder: &Ladder) -> bool {
    ladder.outputs().iter().all(|output| output.gain.abs().is_one())
}

/// Even bands are symmetric and odd ones antisymmetric, on both sides.
fn has_linear_phase(bank: &Bank) -> bool {
    let is_mirrored = |(band, taps): (usize, &Vec<Rational>)| {
        let mut pairs = taps.iter().zip(taps.iter().rev());
        pairs.all(|(tap, other)| if band % 2 == 0 { tap == other } else { *tap == -other })
    };
    [bank.analysis(), bank.synthesis()].iter().all(|side| side.iter().enumerate().all(is_mirrored))
}
