use std::f64::consts::PI;

use banksmith_design::paraunitary::Paraunitary;
use banksmith_design::{filters_of, wavelet};
use banksmith_math::{convolve, to_f64s};
use nalgebra::DMatrix;

use super::{assert_near, random_cascade};
use crate::common::{distance, noise, seeded};

fn taps_of(name: &str) -> Vec<Vec<f64>> {
    wavelet(name).unwrap().analysis().iter().map(|taps| to_f64s(taps)).collect()
}

/// A cosine-modulated bank of `channels · overlap` taps, whose prototype comes from lattices
/// with random angles.
pub fn cosine_modulated(channels: usize, overlap: usize) -> Vec<Vec<f64>> {
    let taps = channels * overlap;
    let mut half = vec![0.0; taps];
    for phase in 0..channels / 2 {
        let pair = &random_cascade(2, overlap / 2 - 1, phase as u64).filters()[0];
        pair.iter().enumerate().for_each(|(n, tap)| half[phase + n * channels] = *tap);
    }
    let tap = |band: usize, n: usize| {
        let turn =
            (band as f64 + 0.5) * PI / channels as f64 * (n as f64 - (taps - 1) as f64 / 2.0);
        let offset = if band.is_multiple_of(2) { PI / 4.0 } else { -PI / 4.0 };
        (half[n] + half[taps - 1 - n]) * (2.0 / channels as f64).sqrt() * (turn + offset).cos()
    };
    (0..channels).map(|band| (0..taps).map(|n| tap(band, n)).collect()).collect()
}

/// Factors the filters as they are and rounded to six decimals.
#[track_caller]
fn check(filters: &[Vec<f64>], degree: usize) {
    let round = |taps: &Vec<f64>| taps.iter().map(|tap| (tap * 1e6).round() / 1e6).collect();
    for (given, tolerance) in
        [(filters.to_vec(), 1e-10), (filters.iter().map(round).collect(), 5e-6)]
    {
        let cascade = Paraunitary::factor(&given).unwrap();
        assert_eq!(cascade.vectors().len(), degree);
        let found = cascade.filters();
        assert!(Paraunitary::defect(&found) < 1e-13);
        for (found, given) in found.iter().zip(&given) {
            assert_near(distance(found, given), 0.0, tolerance);
        }
    }
}

#[test]
fn wavelets_with_tiny_end_taps_factor() {
    for (name, degree) in [("haar", 0), ("db10", 9), ("coif12", 35), ("sym20", 19)] {
        check(&taps_of(name), degree);
    }
}

#[test]
fn lapped_banks_have_more_stages_than_beats() {
    check(&cosine_modulated(8, 2), 4);
    check(&cosine_modulated(8, 8), 28);
}

#[test]
fn a_tree_with_filters_of_unequal_length_factors() {
    let spread = |taps: &Vec<f64>| taps.iter().flat_map(|&tap| [tap, 0.0]).collect::<Vec<_>>();
    let (first, second) = (taps_of("db4"), [taps_of("db3"), taps_of("haar")]);
    let branch = |n: usize| convolve::<f64>(&first[n / 2], &spread(&second[n / 2][n % 2]));
    check(&(0..4).map(branch).collect::<Vec<_>>(), 5);
}

#[test]
fn random_cascades_factor() {
    for (channels, degree) in [(2, 12), (3, 10), (4, 12), (7, 5), (5, 0)] {
        check(&random_cascade(channels, degree, 3).filters(), degree);
    }
}

#[test]
fn padding_adds_stages_only_in_front() {
    let padded = |taps: &Vec<f64>| [&[0.0; 2][..], taps, &[0.0; 5]].concat();
    check(&taps_of("db2").iter().map(padded).collect::<Vec<_>>(), 3);
}

#[test]
fn other_banks_are_refused() {
    let skewed = [vec![0.6, 0.8], vec![0.8, 0.6]];
    assert_near(Paraunitary::defect(&skewed), 0.96, 1e-15);
    assert!(Paraunitary::factor(&skewed).unwrap_err().cause.contains("9.6e-1"));
    for filters in [taps_of("bior4.4"), vec![vec![], vec![]], vec![vec![f64::NAN], vec![0.0, 1.0]]]
    {
        let refusal = Paraunitary::factor(&filters).unwrap_err();
        assert!(refusal.parameter == "analysis" && refusal.cause.contains("not paraunitary"));
    }
    for filters in [vec![], vec![vec![1.0]], vec![vec![0.0; 1025]; 2]] {
        assert_eq!(Paraunitary::factor(&filters).unwrap_err().parameter, "analysis");
    }
}

#[test]
fn a_givens_cascade_is_its_rotations_and_delays() {
    let mut rng = seeded(2);
    let stages = [0; 4].map(|_| noise(&mut rng, 3));
    let mut matrices = vec![DMatrix::<f64>::zeros(3, 3); 4];
    matrices[0].fill_with_identity();
    for (stage, angles) in stages.iter().enumerate() {
        for delay in (0..4).rev().filter(|_| stage > 0) {
            for lane in 0..3 {
                matrices[delay][(2, lane)] =
                    if delay > 0 { matrices[delay - 1][(2, lane)] } else { 0.0 };
            }
        }
        for ((a, b), angle) in [(0, 1), (0, 2), (1, 2)].into_iter().zip(angles) {
            let mut rotation = DMatrix::identity(3, 3);
            (rotation[(a, a)], rotation[(a, b)]) = (angle.cos(), angle.sin());
            (rotation[(b, a)], rotation[(b, b)]) = (-angle.sin(), angle.cos());
            matrices.iter_mut().for_each(|matrix| *matrix = &rotation * &*matrix);
        }
    }
    let found = Paraunitary::from_givens(3, &stages).unwrap().filters();
    assert!(distance(&found.concat(), &filters_of(&matrices).concat()) < 1e-15);

    for stages in
        [vec![], vec![vec![0.0; 2]], vec![vec![0.0, 0.0, f64::NAN]], vec![vec![0.0; 3]; 342]]
    {
        assert_eq!(Paraunitary::from_givens(3, &stages).unwrap_err().parameter, "angles");
    }
    assert_eq!(Paraunitary::from_givens(1, &[vec![]]).unwrap_err().parameter, "channels");
}
