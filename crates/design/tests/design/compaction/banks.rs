use std::sync::Mutex;

use banksmith_design::Process;
use banksmith_design::compaction::{Bounds, Compacted, Solver, bank};
use banksmith_design::paraunitary::fit::klt_variances;

use super::{
    ar1, ar4, assert_all_near, assert_near, coding_gain, decibels, ecg, gains, ma1, tones, white,
};

const SOLVERS: [Solver; 5] = [
    Solver::Direct,
    Solver::Analytical,
    Solver::Window,
    Solver::LinearProgramme,
    Solver::Multistage,
];

/// A bank, checked for all that every bank promises.
fn checked(process: &Process, channels: usize, degree: usize, solver: Solver) -> Compacted {
    let compacted = bank(process, channels, degree, solver, &|_| {}).unwrap();
    let (cascade, taps) = (&compacted.cascade, channels * (degree + 1));
    assert!(cascade.filters().iter().all(|filter| filter.len() == taps));
    assert!(cascade.mixing().is_orthogonal(1e-12));
    let gains = gains(process, cascade);
    assert!(gains.is_sorted_by(|a, b| a + 1e-12 >= *b), "{gains:?}");
    assert_near(gains.iter().sum(), channels as f64, 1e-9);
    assert!(gains[0] <= Bounds::of(process, channels, taps).least + 1e-9);
    compacted
}

fn direct_gain(process: &Process, channels: usize, degree: usize) -> f64 {
    coding_gain(process, &checked(process, channels, degree, Solver::Direct).cascade)
}

#[test]
fn the_search_beats_the_thesis() {
    // Section 2.2.3 reaches 3.2176 with five of the six taps.
    assert_near(direct_gain(&ar1(0.9), 3, 1), 3.4356, 1e-4);
    // Example 3 reaches 1.0951.
    assert!(direct_gain(&ma1(0.3), 3, 5) > 1.096041);
}

#[test]
fn the_search_beats_a_fit_to_the_ideal_bank() {
    // The fit reaches 3.12 dB, and the ideal bank has 3.75 dB.
    assert!(decibels(direct_gain(&ar4(), 4, 9)) > 3.49);
}

#[test]
fn the_search_finds_the_known_optimum_of_two_channels() {
    let best = checked(&ar1(0.95), 2, 5, Solver::Analytical).cascade;
    assert_near(direct_gain(&ar1(0.95), 2, 5), coding_gain(&ar1(0.95), &best), 1e-7);
}

#[test]
fn each_degree_gains_on_a_heartbeat() {
    for (channels, least) in [(4, 16.95), (8, 18.59)] {
        let gains = [0, 1, 3].map(|degree| decibels(direct_gain(&ecg(), channels, degree)));
        assert!(gains.is_sorted() && gains[2] > least, "{gains:?}");
    }
}

#[test]
fn degree_0_is_the_karhunen_loeve_transform() {
    let process = ar4();
    let expected: Vec<f64> =
        klt_variances(&process, 4).iter().map(|variance| variance / process.variance()).collect();
    for solver in SOLVERS {
        assert_all_near(
            &gains(&process, &checked(&process, 4, 0, solver).cascade),
            &expected,
            1e-9,
        );
    }
}

#[test]
fn every_solver_copes_with_noise_and_tones() {
    for solver in SOLVERS {
        assert_near(coding_gain(&white(), &checked(&white(), 4, 1, solver).cascade), 1.0, 1e-12);
        let gain = coding_gain(&tones(), &checked(&tones(), 4, 1, solver).cascade);
        assert!(gain.is_finite() && gain > 2.0, "{solver:?} gives {gain}");
    }
}

#[test]
fn a_note_names_the_solver_that_stood_in() {
    let bands = Process::from_autocorrelation(&[1.0, 0.1, 0.0, -0.25]).unwrap();
    for (process, channels, degree, solver, words) in [
        (ar4(), 3, 1, Solver::Analytical, "two channels only, so linear programming"),
        (bands, 2, 1, Solver::Analytical, "this spectrum, so linear programming"),
        (ar4(), 3, 1, Solver::Multistage, "cannot split 3 channels"),
        (ar4(), 4, 0, Solver::Multistage, "too short"),
        (white(), 4, 32, Solver::LinearProgramme, "128 taps, so the window method"),
    ] {
        let note = checked(&process, channels, degree, solver).note.unwrap();
        assert!(note.contains(words), "{note}");
    }
    assert_eq!(checked(&ar1(0.9), 2, 1, Solver::Analytical).note, None);
}

#[test]
fn sizes_out_of_range_are_refused() {
    for (channels, degree, parameter, fix) in [
        (0, 1, "channels", "use channels = 2"),
        (33, 1, "channels", "use channels = 32"),
        (4, 256, "degree", "use degree = 255"),
        (3, usize::MAX, "degree", "use degree = 340"),
    ] {
        let refusal = bank(&ar4(), channels, degree, Solver::Direct, &|_| {}).unwrap_err();
        assert_eq!((refusal.parameter, &*refusal.fix), (parameter, fix));
    }
}

#[test]
fn progress_rises_and_threads_change_nothing() {
    let [alone, shared] = [1, 3].map(|threads| {
        let shares = Mutex::new(Vec::new());
        let design =
            || bank(&ar4(), 3, 2, Solver::Direct, &|share| shares.lock().unwrap().push(share));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let filters = pool.install(design).unwrap().cascade.filters();
        let shares = shares.into_inner().unwrap();
        assert!(shares.is_sorted() && shares.last() == Some(&1.0));
        filters
    });
    assert_eq!(alone, shared);
}
