//! The local cosine transform against Wickerhauser's basis functions.

use std::f64::consts::PI;

use banksmith_cosine::{Bell, LocalCosine};
use banksmith_design::rounded;
use banksmith_design::vector::dot;

use crate::{assert_near, assert_same_energy, noise};

/// The bell from half a block before an edge to half a block after.
fn rising(local: &LocalCosine) -> Vec<f64> {
    let folds = || local.folds().iter();
    folds().rev().map(|fold| fold[1]).chain(folds().map(|fold| fold[0])).collect()
}

/// Equation 3.3-5 without its scale, from half a block before its own.
fn windowed_cosine(local: &LocalCosine, k: usize) -> Vec<f64> {
    let (bell, size) = (rising(local), local.block() as f64);
    let cosine = |n: usize| libm::cos(PI * (k as f64 + 0.5) * ((n as f64 + 0.5) / size - 0.5));
    bell.iter().chain(bell.iter().rev()).enumerate().map(|(n, bell)| bell * cosine(n)).collect()
}

#[test]
fn the_printed_scale_gives_a_squared_norm_of_a_quarter() {
    let local = LocalCosine::new(8, Bell::Sine).unwrap();
    let before = [0.0150906327, 0.1319772922, 0.3420093109, 0.5909004863];
    let after = [0.8067444548, 0.9396965634, 0.9912527399, 0.9998861299];
    assert_near(&rising(&local), &[before, after].concat(), 1e-9);
    for cosine in (0..8).map(|k| windowed_cosine(&local, k)) {
        assert_near(&[dot(&cosine, &cosine) / 16.0], &[0.25], 1e-9);
    }
}

#[test]
fn the_smooth_bell_leaves_zero_with_the_fourth_power() {
    for (bell, power) in [(Bell::Sine, 2.0), (Bell::Smooth, 4.0)] {
        let first = |block| rising(&LocalCosine::new(block, bell).unwrap())[0];
        assert_near(&[libm::log2(first(32) / first(64))], &[power], 0.01);
    }
}

#[test]
fn the_folds_and_the_bank_take_inner_products_with_windowed_cosines() {
    for (block, bell) in [(2, Bell::Sine), (6, Bell::Smooth), (16, Bell::Sine), (16, Bell::Smooth)]
    {
        let (local, signal) = (LocalCosine::new(block, bell).unwrap(), noise(3 * block));
        let (bank, bands) = (local.bank(), local.analyse(&signal));
        for (k, taps) in rounded(bank.analysis()).iter().enumerate() {
            let scale = (2.0 / block as f64).sqrt();
            let mut cosine =
                Vec::from_iter(windowed_cosine(&local, k).iter().map(|own| scale * own));
            assert_near(&bands[k][1..2], &[dot(&cosine, &signal[block / 2..])], 1e-13);
            cosine.reverse();
            assert_near(taps, &cosine, 1e-13);
        }
        let trip = bank.round_trip();
        assert!(trip.delay == block && trip.error < 1e-13, "{trip:?}");
    }
}

#[test]
fn whole_signals_keep_their_energy_and_return() {
    for (block, length) in [(2, 7), (10, 10), (16, 100), (64, 256)] {
        let (local, mut signal) = (LocalCosine::new(block, Bell::Smooth).unwrap(), noise(length));
        let bands = local.analyse(&signal);
        assert_same_energy(&bands.concat(), &signal);
        signal.resize(length.next_multiple_of(block), 0.0);
        assert_near(&local.synthesise(&bands), &signal, 1e-13);
        assert!(local.synthesise(&local.analyse(&[])).is_empty());
    }
}

#[test]
fn other_blocks_are_refused_with_the_nearest() {
    for (block, nearest) in [(0, 2), (15, 16), (66, 64), (usize::MAX, 64)] {
        let refusal = LocalCosine::new(block, Bell::Sine).unwrap_err();
        assert_eq!(
            (refusal.parameter, refusal.fix),
            ("channels", format!("use {nearest} channels"))
        );
    }
}
