use std::f64::consts::PI;
use std::sync::Mutex;

use banksmith_design::Process;
use banksmith_design::paraunitary::Paraunitary;
use banksmith_design::paraunitary::fit::scores::coding_gain_db;
use banksmith_design::paraunitary::fit::{self, Greedy, Method, Point, Start, Variant};
use nalgebra::Complex;

use super::{Matrix, Scores, ar4, assert_near, squared_error, variances};
use crate::common::{noise, seeded};

/// The degree, whether phases are fed back, and ξ after an update, a sweep and 100 sweeps.
const AR4_FITS: [(usize, bool, [f64; 3], Scores); 6] = [
    (
        0,
        true,
        [2.330442, 2.330442, 2.274525],
        Scores {
            variances: [6.12487, 2.4605, 1.17273, 0.91704],
            gain_db: 1.2389,
            partial_sums: [0.57375, 0.80424, 0.9141, 1.0],
            wiener: [0.6472, 1.399],
            dmt: 18401.6,
        },
    ),
    (
        1,
        true,
        [2.606546, 2.518344, 1.607214],
        Scores {
            variances: [6.37426, 2.44824, 1.14538, 0.70726],
            gain_db: 1.5086,
            partial_sums: [0.59711, 0.82645, 0.93375, 1.0],
            wiener: [0.63063, 1.36696],
            dmt: 15685.8,
        },
    ),
    (
        2,
        true,
        [1.85248, 1.649942, 1.391849],
        Scores {
            variances: [6.65105, 2.56532, 0.88721, 0.57156],
            gain_db: 1.9203,
            partial_sums: [0.62304, 0.86335, 0.94646, 1.0],
            wiener: [0.60566, 1.32175],
            dmt: 13287.3,
        },
    ),
    (
        2,
        false,
        [3.745101, 3.387324, 2.97612],
        Scores {
            variances: [5.84416, 2.85141, 1.35515, 0.62442],
            gain_db: 1.39,
            partial_sums: [0.54746, 0.81456, 0.94151, 1.0],
            wiener: [0.63851, 1.39793],
            dmt: 15512.8,
        },
    ),
    (
        9,
        true,
        [3.7892, 2.491144, 0.695002],
        Scores {
            variances: [7.99175, 1.75942, 0.56434, 0.35963],
            gain_db: 3.1246,
            partial_sums: [0.74863, 0.91345, 0.96631, 1.0],
            wiener: [0.53791, 1.17805],
            dmt: 9192.5,
        },
    ),
    (
        9,
        false,
        [6.773215, 6.352087, 3.375421],
        Scores {
            variances: [5.29463, 2.02137, 1.93244, 1.4267],
            gain_db: 0.5883,
            partial_sums: [0.49598, 0.68533, 0.86635, 1.0],
            wiener: [0.68927, 1.49399],
            dmt: 26785.4,
        },
    ),
];

fn never_rises(history: &[f64]) -> bool {
    history.is_sorted_by(|before, after| *after <= before + 1e-10)
}

#[test]
fn fits_to_the_ideal_bank_of_an_ar4_process() {
    // A real fit implies the other half of the 512 frequencies.
    let grid: Vec<f64> = (0..256).map(|n| PI * (f64::from(n) + 0.5) / 256.0).collect();
    let target = fit::principal_component_target(&ar4(), 4, &grid);
    for (degree, feedback, [first, swept, last], scores) in AR4_FITS {
        let method = Method { variant: Variant::Fast, feedback, real: true };
        let mut fit = Greedy::new(&target, degree, Start::Cosine, method);
        let sweeps: Vec<f64> = (0..100).map(|_| fit.sweep()).collect();
        assert_near(fit.history()[0], first, 1e-5);
        assert_near(sweeps[0], swept, 1e-5);
        assert_near(sweeps[99], last, 1e-3);
        assert!(never_rises(fit.history()));
        let mut variances = variances(&ar4(), &fit.bank().filters());
        variances.sort_by(|a, b| b.total_cmp(a));
        scores.check(&variances, 0.01, 0.005);
    }
}

#[test]
fn the_history_is_the_weighted_error_of_the_factors() {
    let mut rng = seeded(4);
    let mut point = |n: u8| {
        let parts = noise(&mut rng, 30);
        let wanted =
            Matrix::from_fn(5, 3, |i, j| Complex::new(parts[3 * i + j], parts[15 + 3 * i + j]));
        Point { frequency: f64::from(n), weight: f64::from(n % 3), wanted }
    };
    let points: Vec<Point> = (0..7).map(&mut point).collect();
    for (variant, real) in
        [(Variant::General, false), (Variant::General, true), (Variant::Fast, false)]
    {
        let mut fit =
            Greedy::new(&points, 4, Start::Seeded(1), Method { variant, feedback: false, real });
        let last = (0..20).map(|_| fit.sweep()).fold(f64::INFINITY, f64::min);
        let error = |point: &Point| {
            let step = Complex::cis(-point.frequency) - 1.0;
            let made = fit.vectors().iter().fold(fit.mixing().clone(), |made, v| {
                let along = |j| (0..5).map(|i| v[i].conj() * made[(i, j)]).sum::<Complex<f64>>();
                Matrix::from_fn(5, 3, |i, j| made[(i, j)] + step * v[i] * along(j))
            });
            point.weight * squared_error(&made, &point.wanted)
        };
        assert_near(points.iter().map(error).sum(), last, 1e-10);
        assert!(never_rises(fit.history()) && last < fit.history()[0] - 1.0);
    }
}

/// Checks what every design promises, and returns its coding gain.
fn gain(
    process: &Process,
    channels: usize,
    degree: usize,
    variant: Variant,
    feedback: bool,
) -> f64 {
    let shares = Mutex::new(Vec::new());
    let progress = |share| shares.lock().unwrap().push(share);
    let bank =
        fit::principal_component(process, channels, degree, variant, feedback, &progress).unwrap();
    let shares = shares.into_inner().unwrap();
    assert!(shares.is_sorted() && shares.last() == Some(&1.0));
    assert_eq!(bank.vectors().len(), degree);
    assert!(Paraunitary::defect(&bank.filters()) < 1e-13);
    let variances = variances(process, &bank.filters());
    assert!(variances.is_sorted_by(|a, b| a + 1e-12 >= *b));
    let gain = coding_gain_db(&variances);
    assert!(gain > coding_gain_db(&fit::klt_variances(process, channels)) - 1e-9);
    assert!(gain < coding_gain_db(&fit::ideal_variances(process, channels)) + 1e-9);
    gain
}

#[test]
fn nine_stages_get_most_of_the_ideal_gain() {
    assert!(gain(&ar4(), 4, 9, Variant::Fast, true) > 3.12);
}

#[test]
fn every_design_lies_between_the_klt_and_the_ideal_bank() {
    assert_near(gain(&ar4(), 4, 0, Variant::Fast, true), 1.2903, 1e-3);
    gain(&ar4(), 3, 2, Variant::General, true);
    gain(&Process::autoregressive(&[1.0, -0.999]).unwrap(), 2, 1, Variant::General, false);
    gain(&Process::moving_average(&[1.0]).unwrap(), 2, 1, Variant::Fast, true);
}

#[test]
fn sizes_beyond_the_limits_are_refused() {
    let cases =
        [(1, 1, "channels"), (33, 1, "channels"), (32, 32, "degree"), (2, usize::MAX, "degree")];
    for (channels, degree, parameter) in cases {
        let design =
            fit::principal_component(&ar4(), channels, degree, Variant::Fast, true, &|_| ());
        assert_eq!(design.unwrap_err().parameter, parameter);
    }
}
