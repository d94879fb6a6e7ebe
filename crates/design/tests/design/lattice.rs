use banksmith_design::{
    Bank, BankError, Lattice, NoFactorisation, reference, wavelet, wavelet_names,
};
use banksmith_math::{Rational, from_f64, to_f64, to_f64s};

use crate::common::*;

/// The lattice run beat by beat, as its documentation describes it.
fn run(lattice: &Lattice, signal: &[f64]) -> [Vec<f64>; 2] {
    let mut registers = vec![0.0; lattice.sections().len()];
    let mut bands = [Vec::new(), Vec::new()];
    for beat in signal.chunks(2) {
        let (mut u, mut v) = (beat[1], beat[0]);
        for (index, section) in lattice.sections().iter().enumerate() {
            if index > 0 {
                std::mem::swap(&mut v, &mut registers[index]);
            }
            let (cos, sin) = (to_f64(&section.cos), to_f64(&section.sin));
            (u, v) = (cos * u - sin * v, sin * u + cos * v);
        }
        bands[0].push(to_f64(&lattice.gains()[0]) * u);
        bands[1].push(to_f64(&lattice.gains()[1]) * v);
    }
    bands
}

fn factoring_error(bank: &Bank) -> f64 {
    bank_distance(&Lattice::factor(bank).unwrap().bank(), bank)
}

#[test]
fn every_orthogonal_wavelet_has_an_exact_lattice() {
    let signal = noise(&mut seeded(2), 240);
    for name in wavelet_names().iter().filter(|name| is_orthogonal(name) && *name != "dmey") {
        let bank = wavelet(name).unwrap();
        let lattice = Lattice::factor(&bank).unwrap();
        assert_eq!(2 * lattice.sections().len(), bank.analysis()[0].len(), "{name}");
        for section in lattice.sections() {
            assert_eq!(to_f64(&section.cos).abs().max(to_f64(&section.sin).abs()), 1.0);
        }
        assert!(bank_distance(&lattice.bank(), &bank) < 1e-14, "{name}");
        for (ours, ideal) in run(&lattice, &signal).iter().zip(reference::analyse(&bank, &signal)) {
            assert!(distance(ours, &ideal[..120]) < 1e-13, "{name}");
        }
    }
}

#[test]
fn coefficients_give_the_taps_of_the_matrix_product() {
    let bank =
        Lattice::from_coefficients(&fractions("2 1/3"), Some(Rational::from_integer(1.into())))
            .unwrap()
            .bank();
    assert_eq!(bank.analysis(), filters("1 -2 -2/3 -1/3; 1/3 -2/3 2 1"));
    assert_eq!(bank.round_trip().error, 0.0);
}

#[test]
fn the_default_gain_gives_db2_from_its_known_angles() {
    let root = 3.0_f64.sqrt();
    let alphas = [root, 2.0 + root].map(|alpha| from_f64(alpha).unwrap());
    let bank = Lattice::from_coefficients(&alphas, None).unwrap().bank();
    let expected =
        [1.0 - root, 3.0 - root, 3.0 + root, 1.0 + root].map(|tap| tap / 32.0_f64.sqrt());
    assert!(distance(&to_f64s(&bank.analysis()[0]), &expected) < 1e-15);
}

#[test]
fn random_lattices_are_found_again() {
    let mut rng = seeded(3);
    for sections in 1..=24 {
        let lattice = Lattice::from_coefficients(&random_fractions(&mut rng, sections, 200), None);
        assert!(factoring_error(&lattice.unwrap().bank()) < 1e-14, "{sections}");
    }
}

#[test]
fn padding_and_unequal_gains_are_reproduced() {
    for text in [
        "0 0 1 1; 0 0 1 -1",
        "0 0 0 0 1 1; 3 -3",
        "1 1; 0 0 -1 1",
        "0 1 1; 0 1 -1",
        "1; 0 1",
        "0 1; 1",
    ] {
        assert!(factoring_error(&Bank::new(filters(text), None).unwrap()) < 1e-15, "{text}");
    }
}

#[test]
fn nearly_orthogonal_banks_get_a_near_lattice() {
    assert!(factoring_error(&wavelet("dmey").unwrap()) < 1e-3);
    for (name, decimals, limit) in
        [("db4", 4, 1e-4), ("coif3", 3, 1e-3), ("db20", 8, 1e-8), ("coif5", 6, 1e-6)]
    {
        assert!(factoring_error(&typed(name, decimals)) < limit, "{name}");
    }
}

#[test]
fn other_banks_are_told_why_they_have_none() {
    let error = Lattice::factor(&wavelet("bior4.4").unwrap()).unwrap_err();
    assert!(error.to_string().starts_with("the bank is not orthogonal"));
    let three = Bank::new(filters("1; 0 1; 0 0 1"), None).unwrap();
    assert_eq!(Lattice::factor(&three), Err(NoFactorisation::NotTwoChannel(3)));
}

#[test]
fn bad_coefficients_are_errors() {
    assert_eq!(Lattice::from_coefficients(&[], None), Err(BankError::EmptyLattice));
    assert_eq!(
        Lattice::from_coefficients(&fractions("1"), Some(Rational::default())),
        Err(BankError::ZeroGain)
    );
    let huge = vec![from_f64(1e300).unwrap(); 3];
    assert_eq!(Lattice::from_coefficients(&huge, None), Err(BankError::HugeLattice));
}
