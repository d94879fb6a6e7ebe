//! What the designers promise for any request.

use banksmith_design::{Bank, Refusal, jordan};
use banksmith_math::fraction_bits;
use rand::Rng;

use super::shape::{attenuation, peak};
use super::{delay, determinant, doubles, energy, has_linear_phase, ladder_of, quiet};
use crate::common::seeded;

/// Its bands are in order and alike in energy, and none doubles its quantisation noise.
fn assert_separates(bank: &Bank, decibels: f64) {
    let (size, filters) = (bank.channels(), doubles(bank.analysis()));
    for (band, (taps, dual)) in filters.iter().zip(doubles(bank.synthesis())).enumerate() {
        assert!((peak(taps) * size as f64 - (band as f64 + 0.5)).abs() <= 0.5);
        assert!(attenuation(taps, band, size) > decibels, "{}", attenuation(taps, band, size));
        assert!((energy(taps) / energy(&filters[0]) - 1.0).abs() < 1e-12);
        assert!(energy(taps) * energy(&dual) < 2.0);
    }
}

#[test]
fn the_default_blocks_separate_the_bands_with_short_synthesis_filters() {
    let designs = [
        (jordan::general(4, 16, None, &quiet), 15, 25.0),
        (jordan::general(3, 12, None, &quiet), 11, 20.0),
        (jordan::linear_phase(4, 16, None, &quiet), 15, 13.0),
        (jordan::low_delay(3, 12, None, &quiet), 2, 13.0),
    ];
    for (bank, samples, decibels) in designs {
        let bank = bank.unwrap();
        assert_eq!((delay(&bank), bank.synthesis()[0].len()), (samples, bank.analysis()[0].len()));
        assert_separates(&bank, decibels);
    }
}

/// So many zeros in random blocks, the largest first.
fn random_blocks(rng: &mut impl Rng, zeros: usize, channels: usize) -> Vec<usize> {
    let mut blocks = vec![0; rng.random_range(1..=channels)];
    for _ in 0..zeros {
        let block = rng.random_range(0..blocks.len());
        blocks[block] += 1;
    }
    blocks.retain(|&size| size > 0);
    blocks.sort_by(|a, b| b.cmp(a));
    blocks
}

fn assert_has_blocks(bank: &Bank, order: usize, blocks: [&[usize]; 2]) {
    let size = bank.channels();
    let [finite, infinite] = blocks.map(|blocks| blocks.first().copied().unwrap_or(0));
    assert!(bank.round_trip().error < 1e-10);
    assert_eq!(delay(bank), size * finite + size - 1, "{blocks:?}");
    let synthesis = doubles(bank.synthesis());
    assert_eq!(synthesis[0].len(), size * (finite + infinite + 1 - order), "{blocks:?}");
    for start in [0, synthesis[0].len() - size] {
        assert!(synthesis.iter().any(|taps| energy(&taps[start..start + size]) > 0.0));
    }
    assert_eq!(determinant(&ladder_of(bank)), (blocks[0].iter().sum(), 1.0), "{blocks:?}");
}

#[test]
fn any_blocks_that_add_up_give_a_bank() {
    let rng = &mut seeded(1);
    for _ in 0..8 {
        let (channels, order) = (rng.random_range(2..=3), rng.random_range(0..=2));
        let degree = rng.random_range(0..=channels * order);
        let finite = random_blocks(rng, degree, channels);
        let infinite = random_blocks(rng, channels * order - degree, channels);
        let blocks = [&finite[..], &infinite];
        let bank = jordan::general(channels, channels * (order + 1), Some(blocks), &quiet);
        assert_has_blocks(&bank.unwrap(), order, blocks);
    }
}

#[test]
fn any_blocks_keep_linear_phase() {
    let cases: [(_, _, &[usize]); 6] = [
        (3, 0, &[]),
        (2, 3, &[2, 1]),
        (3, 2, &[1, 1, 1]),
        (4, 1, &[2]),
        (4, 2, &[2, 1, 1]),
        (5, 2, &[2, 1, 1, 1]),
    ];
    for (channels, order, blocks) in cases {
        let bank = jordan::linear_phase(channels, channels * (order + 1), Some(blocks), &quiet);
        let bank = bank.unwrap();
        assert!(has_linear_phase(&bank));
        assert_has_blocks(&bank, order, [blocks; 2]);
    }
}

#[test]
fn a_shortened_bank_is_near_dyadic_and_exact() {
    let (ideal, short) = jordan::shortened_linear_phase(4, 12, None, 2.5e-3, &quiet).unwrap();
    let short = short.unwrap();
    assert!(has_linear_phase(&short));
    assert_eq!((short.round_trip().error, delay(&short)), (0.0, delay(&ideal)));
    assert!(short.analysis().iter().flatten().all(|tap| fraction_bits(tap).unwrap() <= 12));
    for (taps, wanted) in doubles(short.analysis()).iter().zip(doubles(ideal.analysis())) {
        let error: Vec<f64> = taps.iter().zip(&wanted).map(|(a, b)| a - b).collect();
        assert!(energy(&error) <= 2.5e-3 * energy(&wanted));
    }
    assert!(jordan::shortened_linear_phase(2, 6, None, 0.0, &quiet).unwrap().1.is_none());
}

#[test]
fn impossible_requests_name_their_key() {
    let refused = |result: Result<Bank, Refusal>| {
        let refusal = result.unwrap_err();
        (refusal.parameter, refusal.cause.contains("singular"))
    };
    let general = |blocks| refused(jordan::general(2, 6, Some(blocks), &quiet));
    assert_eq!(general([&[2], &[3]]), ("finite_blocks", true));
    assert_eq!(general([&[usize::MAX], &[5]]), ("finite_blocks", true));
    assert_eq!(general([&[1], &[1, 1, 1]]), ("infinite_blocks", true));
    assert_eq!(general([&[2, 0], &[2]]), ("finite_blocks", true));
    assert_eq!(refused(jordan::linear_phase(4, 12, Some(&[3]), &quiet)), ("finite_blocks", true));
    assert_eq!(refused(jordan::linear_phase(3, 12, None, &quiet)), ("taps", true));
    assert_eq!(refused(jordan::low_delay(5, 20, Some(&[12]), &quiet)), ("infinite_blocks", true));
    assert_eq!(refused(jordan::low_delay(32, 256, Some(&[224]), &quiet)), ("taps", false));
    for (channels, taps, key) in [
        (0, 8, "channels"),
        (33, 66, "channels"),
        (4, 0, "taps"),
        (4, 10, "taps"),
        (2, 1024, "taps"),
    ] {
        assert_eq!(refused(jordan::general(channels, taps, None, &quiet)), (key, false));
    }
}
