//! The figures of Reddy's chapter 3.

use banksmith_design::{Bank, jordan};
use banksmith_math::{Polynomial, PolynomialMatrix, Rational, from_f64, to_f64};
use num_traits::Zero;

use super::shape::side_lobe;
use super::{delay, determinant, doubles, has_linear_phase, is_lossless, ladder_of, quiet};
use crate::common::{filters, fixture, fractions};

fn published(table: &str) -> Bank {
    let lines = fixture(include_str!("reddy.txt"));
    let side = |side: &str| -> Vec<Vec<Rational>> {
        let own = lines.iter().filter(|(name, _)| name.starts_with(&format!("{table}/{side}")));
        own.map(|(_, taps)| taps.iter().map(|&tap| from_f64(tap).unwrap()).collect()).collect()
    };
    Bank::new(side("analysis"), Some(side("synthesis")).filter(|side| !side.is_empty())).unwrap()
}

fn side_lobes(bank: &Bank) -> Vec<f64> {
    doubles(bank.analysis()).iter().map(|taps| side_lobe(taps)).collect()
}

fn worst_side_lobe(bank: &Bank) -> f64 {
    side_lobes(bank).into_iter().fold(f64::INFINITY, f64::min)
}

/// The determinant of the polyphase matrix, whose lanes he counts from the newest sample.
fn exact_determinant(bank: &Bank) -> Vec<Rational> {
    let (size, taps) = (bank.channels(), bank.analysis_matrix());
    let entry = |band: usize, phase: usize| Polynomial::new(&taps[band][size - 1 - phase]);
    PolynomialMatrix::from_fn(size, entry).adjugate_and_determinant().1.coefficients()
}

#[test]
fn the_published_banks_have_their_figures() {
    let tables: [(_, _, _, _, &[f64]); 4] = [
        ("3.2", 11, 4, -0.05520504, &[18.61, 18.08, 18.08, 18.61]),
        ("3.4", 9, 4, 0.4892949, &[19.52, 19.15]),
        ("3.5", 8, 3, -0.1972922, &[16.77, 29.67, 16.77]),
        ("3.6", 11, 3, 0.1583338, &[8.69, 26.47, 8.69]),
    ];
    for (table, samples, degree, term, lobes) in tables {
        let bank = published(table);
        assert!(bank.round_trip().error < 1e-12, "{table}");
        let mut terms: Vec<f64> = exact_determinant(&bank).iter().map(to_f64).collect();
        assert!((terms.remove(degree) - term).abs() < 1e-7, "{table}");
        assert!(terms.iter().all(|other| other.abs() < 1e-12), "{table}");
        assert_eq!(delay(&bank), samples, "{table}");
        for (ours, theirs) in side_lobes(&bank).iter().zip(lobes) {
            assert!((ours - theirs).abs() < 0.05, "{table}: {ours}");
        }
        let (delays, gain) = determinant(&ladder_of(&bank));
        assert!(delays == degree && (gain - term.abs()).abs() < 1e-7, "{table}");
    }
}

/// Designs a bank and checks what its blocks promise.
fn general(channels: usize, taps: usize, blocks: [&[usize]; 2], synthesis_taps: usize) -> Bank {
    let bank = jordan::general(channels, taps, Some(blocks), &quiet).unwrap();
    assert!(bank.round_trip().error < 1e-10);
    assert_eq!(bank.synthesis()[0].len(), synthesis_taps, "{blocks:?}");
    assert_eq!(delay(&bank), channels * blocks[0][0] + channels - 1);
    assert_eq!(determinant(&ladder_of(&bank)), (blocks[0].iter().sum(), 1.0));
    bank
}

#[test]
fn two_channels_reach_table_3_1() {
    // For the last two, the table's lengths of 10 and 12 include a beat of zeros.
    let rows: [([&[usize]; 2], _, _); 7] = [
        ([&[1], &[7]], 10, [14.5, 15.0234]),
        ([&[2], &[6]], 10, [15.67, 15.7938]),
        ([&[3], &[5]], 10, [16.8147, 16.2723]),
        ([&[4], &[4]], 10, [16.8147, 16.8381]),
        ([&[5], &[3]], 10, [19.1705, 15.46]),
        ([&[5, 1], &[2]], 8, [21.345, 16.5097]),
        ([&[6], &[2]], 10, [21.2583, 16.2208]),
    ];
    for (blocks, synthesis_taps, lobes) in rows {
        let ours = side_lobes(&general(2, 10, blocks, synthesis_taps));
        assert!(ours[0] > lobes[0] && ours[1] > lobes[1], "{blocks:?}: {ours:?}");
    }
}

#[test]
fn the_blocks_fix_the_delay_and_the_synthesis_length() {
    let bank = general(4, 12, [&[2, 2], &[2, 2]], 12);
    assert!(worst_side_lobe(&bank) > worst_side_lobe(&published("3.2")));
    general(4, 12, [&[3, 1], &[2, 2]], 16);
    general(3, 9, [&[2, 1], &[2, 1]], 9);
    // The thesis says 12, but its own formula gives 15.
    general(3, 9, [&[3], &[3]], 15);
}

#[test]
fn exact_linear_phase_has_lower_side_lobes_than_his_near_one() {
    let cases: [(_, &[usize]); 3] = [("3.4", &[4]), ("3.5", &[2, 1]), ("3.6", &[3])];
    for (table, blocks) in cases {
        let his = published(table);
        let (channels, taps) = (his.channels(), his.analysis()[0].len());
        let ours = jordan::linear_phase(channels, taps, Some(blocks), &quiet).unwrap();
        assert!(has_linear_phase(&ours) && !has_linear_phase(&his));
        assert_eq!(delay(&ours), channels * blocks[0] + channels - 1);
        assert!(worst_side_lobe(&ours) > worst_side_lobe(&his), "{table}");
    }
}

#[test]
fn mirrored_chains_give_exact_linear_phase() {
    let bank = Bank::new(filters("6 -3 1 1 -3 6; -2 1 1 -1 -1 2"), None).unwrap();
    // The chain is (1, 2), (0, 1) at zero, and its mirror image at infinity.
    for condition in filters("1 2 0 0 0 0; 0 1 1 2 0 0; 0 0 0 0 2 1; 0 0 2 1 1 0") {
        for taps in bank.analysis() {
            assert!(taps.iter().zip(&condition).map(|(a, b)| a * b).sum::<Rational>().is_zero());
        }
    }
    assert!(has_linear_phase(&bank));
    assert_eq!(exact_determinant(&bank), fractions("0 0 16"));
    let (degree, term) = determinant(&ladder_of(&bank));
    assert!(degree == 2 && (term - 16.0).abs() < 1e-12);

    let ours = jordan::linear_phase(2, 6, Some(&[2]), &quiet).unwrap();
    assert!(has_linear_phase(&ours));
    assert_eq!((delay(&ours), ours.synthesis()[0].len()), (delay(&bank), 6));
}

#[test]
fn his_unimodular_bank_has_a_long_synthesis_side_and_the_least_delay() {
    let bank = jordan::low_delay(5, 20, Some(&[12, 3]), &quiet).unwrap();
    assert_eq!((bank.analysis()[0].len(), bank.synthesis()[0].len(), delay(&bank)), (20, 50, 4));
    assert!((to_f64(&exact_determinant(&bank)[0]).abs() - 1.0).abs() < 1e-9);
    let ladder = ladder_of(&bank);
    assert!(determinant(&ladder).0 == 0 && is_lossless(&ladder));
    assert!(worst_side_lobe(&bank) > 15.0);
}
