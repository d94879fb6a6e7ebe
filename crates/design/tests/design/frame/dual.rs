use banksmith_design::frame::dual;
use banksmith_design::{filters_of, wavelet};
use banksmith_math::{convolve, to_f64s};
use nalgebra::DMatrix;
use rand::Rng;

use super::{
    Filters, analysis, assert_near, eigenvalues, energy, lapped, no_banks, random, scaled,
};
use crate::common::{distance, seeded};

pub struct Checked {
    pub filters: Filters,
    pub error: f64,
    /// In beats.
    pub delay: usize,
}

/// The dual, once an impulse on each lane has confirmed its error and a delay of whole beats.
pub fn checked(analysis: &[Vec<f64>], lanes: usize) -> Checked {
    let (filters, error) = dual(analysis, lanes).unwrap();
    let length = filters[0].len();
    assert!(length % lanes == 0 && filters.iter().all(|taps| taps.len() == length));
    for beat in [0, length - lanes] {
        assert!(filters.iter().any(|taps| energy(&taps[beat..beat + lanes]) > 0.0), "idle beat");
    }
    let (mut wrong, mut delay) = (vec![0.0; lanes], 0);
    for lane in 0..lanes {
        let mut output = vec![0.0; length + analysis.iter().map(Vec::len).max().unwrap()];
        for (forth, back) in analysis.iter().zip(&filters) {
            for (beat, sample) in forth.iter().skip(lanes - 1 - lane).step_by(lanes).enumerate() {
                output[lanes * beat..]
                    .iter_mut()
                    .zip(back)
                    .for_each(|(sum, tap)| *sum += sample * tap);
            }
        }
        if lane == 0 {
            let beats = 0..output.len() / lanes;
            delay = beats.max_by(|a, b| output[lanes * a].total_cmp(&output[lanes * b])).unwrap();
        }
        output[lanes * delay + lane] -= 1.0;
        output.iter().enumerate().for_each(|(n, sample)| wrong[n % lanes] += sample.abs());
    }
    assert_near(error, wrong.into_iter().fold(0.0, f64::max), 1e-11 + 1e-3 * error);
    Checked { filters, error, delay }
}

pub fn rounded(filters: &[Vec<f64>]) -> Filters {
    filters.iter().map(|taps| taps.iter().map(|tap| (tap * 1e6).round() / 1e6).collect()).collect()
}

fn support(taps: &[f64]) -> Vec<usize> {
    (0..taps.len()).filter(|&n| taps[n] != 0.0).collect()
}

/// Lifting steps that each add a delayed lane to another, so that the determinant is 1.
pub fn unimodular(rng: &mut impl Rng, lanes: usize, steps: usize) -> Filters {
    let mut matrices = vec![DMatrix::identity(lanes, lanes)];
    for _ in 0..steps {
        let source = rng.random_range(0..lanes);
        let target = (source + rng.random_range(1..lanes)) % lanes;
        let (weight, delay) = (rng.random_range(0.3..1.0), rng.random_range(0..2));
        matrices.resize(matrices.len() + delay, DMatrix::zeros(lanes, lanes));
        for beat in delay..matrices.len() {
            for lane in 0..lanes {
                matrices[beat][(target, lane)] -= weight * matrices[beat - delay][(source, lane)];
            }
        }
    }
    filters_of(&matrices)
}

#[test]
fn tight_frames_are_reversed_even_when_rounded() {
    let unequal = scaled(&lapped(4), &[1.0, 8.0, 0.7, 3.0]);
    for (exact, lanes) in
        [(analysis("db10"), 2), (analysis("sym4"), 1), (unequal, 4), (lapped(32), 16)]
    {
        for (filters, error) in [(rounded(&exact), 1e-4), (exact, 1e-12)] {
            let found = checked(&filters, lanes);
            assert!(found.error < error);
            for (forth, back) in filters.iter().zip(&found.filters) {
                let scale = lanes as f64 / filters.len() as f64 / energy(forth);
                let reversed: Vec<_> = forth.iter().rev().map(|tap| tap * scale).collect();
                assert!(distance(back, &reversed) < error);
            }
        }
    }
}

#[test]
fn biorthogonal_wavelets_get_their_own_synthesis_even_when_rounded() {
    for name in ["bior1.5", "bior2.2", "bior3.1", "bior3.9", "bior4.4", "bior6.8", "rbio5.5"] {
        let bank = wavelet(name).unwrap();
        for (filters, error) in [(analysis(name), 1e-12), (rounded(&analysis(name)), 2e-5)] {
            let found = checked(&filters, 2);
            assert!(found.error < error, "{name}");
            for (taps, expected) in found.filters.iter().zip(bank.synthesis()) {
                let expected = to_f64s(expected);
                assert_eq!(support(taps), support(&expected), "{name}");
                assert!(distance(taps, &expected) < error, "{name}");
            }
        }
    }
}

#[test]
fn an_inverse_may_be_far_longer_than_its_bank() {
    // The inverse of I - N/z is the sum of the powers of N/z.
    let lanes = 32;
    let chain = DMatrix::from_fn(lanes, lanes, |row, column| -f64::from(row == column + 1));
    let zero = DMatrix::zeros(lanes, lanes);
    let found = checked(&filters_of(&[DMatrix::identity(lanes, lanes), zero, chain]), lanes);
    assert!(found.error < 1e-12);
    assert_eq!((found.delay, found.filters[0].len()), (0, 63 * lanes));
    for (band, taps) in found.filters.iter().enumerate() {
        let expected: Vec<_> = (band..lanes).map(|lane| 2 * lanes * (lane - band) + lane).collect();
        assert_eq!(support(taps), expected);
    }
}

#[test]
fn unimodular_banks_are_undone_without_delay_or_noise() {
    let mut rng = seeded(5);
    for lanes in [2, 3, 3, 4, 5, 8] {
        let found = checked(&unimodular(&mut rng, lanes, 3 * lanes), lanes);
        assert!(found.error < 1e-11);
        assert_eq!(found.delay, 0);
        assert!(found.filters.iter().flatten().all(|tap| *tap == 0.0 || tap.abs() > 1e-7));
    }
}

#[test]
fn a_nearly_orthogonal_bank_keeps_its_exact_inverse() {
    let found = checked(&[vec![0.0, 1.0, 1e-6], vec![1.0]], 2);
    assert!(found.error < 1e-14);
}

#[test]
fn bands_that_come_late_cost_only_their_delay() {
    let found =
        checked(&[vec![0.0, 0.0, 1.0, 2.0], vec![0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0]], 2);
    assert!(found.error < 1e-14);
    assert_eq!((found.delay, found.filters[0].len()), (3, 6));
}

#[test]
fn oversampled_banks_get_short_and_quiet_inverses() {
    let mut rng = seeded(6);
    for (bands, lanes, taps) in [(2, 1, 6), (3, 2, 8), (8, 6, 18), (12, 4, 24), (16, 8, 32)] {
        let filters = random(&mut rng, bands, taps);
        let found = checked(&filters, lanes);
        assert!(found.error < 1e-10);
        let inverses = eigenvalues(&filters, lanes, 50).into_iter().map(f64::recip);
        let least_noise_gain = inverses.sum::<f64>() / 100.0;
        assert!((1.0..2.0).contains(&(energy(&found.filters.concat()) / least_noise_gain)));
        // With fewer beats there are more equations than weights.
        let least_beats = (taps - lanes).div_ceil(bands - lanes);
        assert!(found.filters[0].len() <= 3 * least_beats * lanes);
    }
}

#[test]
fn the_shortest_inverse_is_passed_over_if_it_is_noisy() {
    // One tap each would do, at a noise gain of 4901. No inverse has less than 0.663.
    let filters = [vec![1.0, 0.5], vec![1.0, 0.49]];
    let found = checked(&filters, 1);
    assert!(found.error < 1e-7);
    assert!(found.filters.iter().map(|taps| energy(taps)).sum::<f64>() < 2.0 * 0.663);
    assert!(found.filters[0].len() < 32);
}

#[test]
fn a_recursive_inverse_is_followed_until_it_fades() {
    // Zeros on both sides of the unit circle, which every band shares.
    let shared = convolve(&[1.0, -0.5], &[1.0, 3.0]);
    for (name, lanes) in [("db2", 2), ("bior2.2", 1)] {
        let filters: Vec<_> = analysis(name).iter().map(|taps| convolve(taps, &shared)).collect();
        let found = checked(&filters, lanes);
        assert!(found.error < 1e-7 && found.filters[0].len() < 100);
    }
}

#[test]
fn a_slow_recursive_inverse_is_cut_at_1024_taps() {
    for taps in [vec![1.0, -0.995], vec![-0.995, 1.0]] {
        let found = checked(&[taps], 1);
        assert_eq!(found.filters[0].len(), 1024);
        assert_near(found.error, 0.995_f64.powi(1024), 1e-5);
    }
}

#[test]
fn a_zero_on_the_unit_circle_leaves_no_dual() {
    for notch in [vec![1.0, 1.0], vec![1.0, -0.6, 1.0]] {
        let filters: Vec<_> = analysis("db2").iter().map(|taps| convolve(taps, &notch)).collect();
        assert_eq!(dual(&filters, 2), None);
        assert_eq!(dual(&filters, 1), None);
    }
    assert_eq!(dual(&[vec![1.0, 2.0], vec![2.0, 4.0]], 2), None);
    assert_eq!(dual(&[vec![1.0, 2.0], vec![]], 2), None);
}

#[test]
fn what_is_no_bank_has_no_dual() {
    for (filters, decimation) in no_banks() {
        assert_eq!(dual(&filters, decimation), None);
    }
}
