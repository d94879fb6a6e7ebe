//! Ladders of banks that come from elsewhere.

use banksmith_design::ladder::{Ladder, Rung};
use banksmith_design::paraunitary::Paraunitary;
use banksmith_design::{Bank, wavelet};
use banksmith_math::{Rational, from_f64, to_f64};
use nalgebra::{DMatrix, DVector};

use super::{determinant, is_lossless, ladder_of};
use crate::common::{filters, noise, seeded, typed};

/// A random orthogonal bank of this degree.
fn orthogonal(size: usize, degree: usize) -> Bank {
    let rng = &mut seeded(size as u64);
    let vectors = (0..degree).map(|_| DVector::from_vec(noise(rng, size))).collect();
    let mixing = DMatrix::from_vec(size, size, noise(rng, size * size)).qr().q();
    let exact = |taps: Vec<f64>| taps.into_iter().map(|tap| from_f64(tap).unwrap()).collect();
    let analysis: Vec<Vec<Rational>> =
        Paraunitary::new(vectors, mixing).filters().into_iter().map(exact).collect();
    let synthesis = analysis.iter().map(|taps| taps.iter().rev().cloned().collect()).collect();
    Bank::new(analysis, Some(synthesis)).unwrap()
}

#[test]
fn orthogonal_banks_get_lossless_ladders_with_small_weights() {
    let wavelets = [("haar", 0), ("db4", 3), ("sym8", 7), ("db10", 9), ("db20", 19)];
    let wavelets = wavelets.map(|(name, degree)| (wavelet(name).unwrap(), degree));
    let others =
        [(3, 5), (5, 3), (8, 0), (8, 2)].map(|(size, degree)| (orthogonal(size, degree), degree));
    for (bank, degree) in wavelets.into_iter().chain(others) {
        let ladder = ladder_of(&bank);
        assert!(is_lossless(&ladder));
        assert_eq!(determinant(&ladder).0, degree);
        for rung in ladder.rungs() {
            let Rung::Lift { terms, .. } = rung else { continue };
            assert!(terms.iter().all(|term| to_f64(&term.weight).abs() < 4.0));
        }
    }
}

#[test]
fn a_unit_determinant_needs_no_gains_even_on_a_diagonal() {
    for taps in ["2 0; 0 1/2", "0 3 0; 0 0 -4; 1/12 0 0", "1 0; 0 1"] {
        assert!(is_lossless(&ladder_of(&Bank::new(filters(taps), None).unwrap())), "{taps}");
    }
}

#[test]
fn no_weights_make_a_filter_longer() {
    let short_and_long = Bank::new(filters("1 1; -1 -1 8 -8 1 1"), None).unwrap();
    for bank in [short_and_long, wavelet("bior4.4").unwrap(), orthogonal(4, 3)] {
        let ladder = ladder_of(&bank);
        let mut rungs = ladder.rungs().to_vec();
        for rung in &mut rungs {
            let Rung::Lift { terms, .. } = rung else { continue };
            terms.iter_mut().for_each(|term| term.weight += from_f64(0.37).unwrap());
        }
        let changed = Ladder::new(rungs, ladder.outputs().to_vec()).unwrap();
        for (taps, original) in changed.filters().iter().zip(bank.analysis()) {
            let length = original.len().next_multiple_of(bank.channels());
            assert!(taps.iter().skip(length).all(|&tap| tap == 0.0));
        }
    }
}

#[test]
fn a_bank_that_only_nearly_reconstructs_has_no_ladder() {
    assert!(Ladder::factor(&typed("db4", 4)).is_none());
}
