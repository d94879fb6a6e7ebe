//! The all-pass pair and the search for its coefficients.

use banksmith_math::{Polynomial, Rational, signed_digit_count};
use banksmith_recursive::Transfer;
use banksmith_recursive::half_band::{HalfBand, design, factors};

/// Commas part the sections of a branch.
fn pair(branches: [&str; 2]) -> Result<HalfBand, banksmith_design::Refusal> {
    let section = |text: &str| text.split_whitespace().map(|word| word.parse().unwrap()).collect();
    HalfBand::new(branches.map(|text| text.split_terminator(',').map(section).collect()))
}

/// From the sections, since a long direct form loses too much in doubles.
fn attenuation(pair: &HalfBand, edge: f64) -> f64 {
    let lag = |sections: &[Vec<Rational>], frequency: f64| -> f64 {
        let all_pass = |section: &Vec<Rational>| Transfer::all_pass(section.clone());
        sections.iter().map(|section| -all_pass(section).at(2.0 * frequency).arg()).sum()
    };
    let gain = |step: u32| {
        let frequency = edge + (0.5 - edge) * (f64::from(step) / 300.0).powi(3);
        let [direct, delayed] = pair.branches().each_ref().map(|own| lag(own, frequency));
        ((delayed - direct) / 2.0 + std::f64::consts::PI * frequency).cos().abs()
    };
    -20.0 * (0..=300).map(gain).fold(0.0, f64::max).log10()
}

/// The sections, and their adders.
fn size(pair: &HalfBand) -> (usize, usize) {
    let sections = || pair.branches().iter().flatten();
    let parts = sections().flat_map(|section| factors(&section[1]));
    let adders: usize = parts.map(|part| signed_digit_count(&part).unwrap() - 1).sum();
    (sections().count(), 2 * sections().count() + adders)
}

#[test]
fn sezen_allpass_bank() {
    // ∓0.19 and ±0.04, to 20 bits.
    let published = ["1048576 -199229 41943", "1048576 199229 -41943"];
    let short = ["1 -3/16 1/32", "1 3/16 -1/32"];
    for (branches, figures) in [(published, [23.34, 35.59, 42.15]), (short, [21.68, 33.29, 39.47])]
    {
        let pair = pair(branches).unwrap();
        assert!((pair.transfers().analysis[0].at(0.25).norm_sqr() - 0.5).abs() < 1e-12);
        for (edge, figure) in [0.35, 0.375, 0.4].into_iter().zip(figures) {
            assert!((attenuation(&pair, edge) - figure).abs() < 0.05);
        }
    }
}

#[test]
fn aliasing_cancels_and_the_round_trip_is_all_pass() {
    let bank = pair(["1 1/8, 1 9/8 1/2", "1 3/8, 1 0"]).unwrap().transfers();
    let through = |sign: i32| {
        let sign = Rational::from_integer(sign.into());
        let band = |band: usize| {
            let taps = bank.analysis[band].numerator.iter().zip(0..);
            let turned: Vec<_> = taps.map(|(tap, n)| tap * sign.pow(n)).collect();
            &Polynomial::new(&turned) * &Polynomial::new(&bank.synthesis[band].numerator)
        };
        (&band(0) + &band(1)).coefficients()
    };
    let Transfer { numerator, denominator } = &bank.round_trip;
    let once = (&Polynomial::new(numerator) * &Polynomial::new(denominator)).shifted();
    assert_eq!(through(1), (&once + &once).coefficients());
    assert_eq!(through(-1), []);
    assert!((bank.round_trip.at(0.123).norm() - 1.0).abs() < 1e-12);
}

#[test]
fn designs_meet_their_attenuation() {
    for (transition, decibels) in [(0.3, 20.0), (0.2, 50.0), (0.01, 30.0), (0.4999, 3.1)] {
        let pair = design(transition, decibels).unwrap();
        assert!(attenuation(&pair, 0.25 + transition / 2.0) >= decibels + 0.099);
    }
}

#[test]
fn bad_requests_are_refused() {
    for (transition, decibels, parameter) in [
        (0.0, 60.0, "transition"),
        (0.5, 60.0, "transition"),
        (f64::NAN, 60.0, "transition"),
        (0.1, f64::NAN, "stopband_db"),
        (0.1, 141.0, "stopband_db"),
        (0.002, 140.0, "stopband_db"),
    ] {
        assert_eq!(design(transition, decibels).unwrap_err().parameter, parameter);
    }
    for (branch, cause) in [
        ("1 1/2, 1 -1", "denominator 2 of branch 2 is unstable: 1 pole lies on"),
        ("1 3/2 1/2", "is unstable"),
        ("1 1/3", "cannot be built"),
        ("0 1", "order"),
        ("1", "order"),
        ("1 0 0 1/2", "order"),
        (&"1 1/2,".repeat(17), "17 sections"),
    ] {
        assert!(pair(["", branch]).unwrap_err().cause.contains(cause), "{branch}");
    }
    assert!(pair(["1 1 1/2", ""]).unwrap().check_passive().is_err());
}

#[test]
fn sixty_decibels_from_three_tenths_take_thirteen_adders() {
    let pair = design(0.1, 60.0).unwrap();
    assert!(attenuation(&pair, 0.3) >= 60.1);
    assert_eq!(size(&pair), (4, 13));
}
