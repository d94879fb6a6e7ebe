use banksmith_design::{Bank, BankError, RoundTrip, reference, wavelet};
use banksmith_math::{Rational, from_f64};

use crate::common::{distance, filters, fractions, noise, seeded, typed};

/// The 5/3 pair of Le Gall and Tabatabai (1988).
const ANALYSIS: &str = "-1/8 1/4 3/4 1/4 -1/8; -1/2 1 -1/2";
const SYNTHESIS: &str = "1/2 1 1/2; -1/8 -1/4 3/4 -1/4 -1/8";

fn refusal(analysis: &str, synthesis: &str) -> BankError {
    Bank::new(filters(analysis), Some(filters(synthesis))).unwrap_err()
}

fn assert_reconstructs(bank: &Bank) {
    let signal = noise(&mut seeded(1), 41);
    let RoundTrip { delay, error } = bank.round_trip();
    let padded = [signal.clone(), vec![0.0; delay]].concat();
    let output = reference::synthesise(bank, &reference::analyse(bank, &padded));
    assert!(
        distance(&output[..padded.len()], &[vec![0.0; delay], signal].concat()) < error + 1e-13
    );
}

#[test]
fn filters_may_have_odd_and_different_lengths() {
    let bank = Bank::new(filters(ANALYSIS), Some(filters(SYNTHESIS))).unwrap();
    assert_eq!(bank.round_trip(), RoundTrip { delay: 2, error: 0.0 });
    assert_eq!(
        bank.analysis_matrix(),
        [filters("1/4 1/4 0; -1/8 3/4 -1/8"), filters("1 0 0; -1/2 -1/2 0")]
    );
    assert_eq!(
        bank.synthesis_matrix(),
        [filters("1/2 1/2 0; -1/8 3/4 -1/8"), filters("1 0 0; -1/4 -1/4 0")]
    );
    assert_reconstructs(&bank);
}

#[test]
fn derived_synthesis_is_the_textbook_one() {
    let bank = Bank::new(filters(ANALYSIS), None).unwrap();
    assert_eq!(bank.synthesis(), filters("1/2 1 1/2 0 0 0; -1/8 -1/4 3/4 -1/4 -1/8 0"));
    let late_haar = Bank::new(filters("0 0 1 1; 0 0 1 -1"), None).unwrap();
    assert_eq!(late_haar.round_trip(), RoundTrip { delay: 2, error: 0.0 });
}

#[test]
fn rounded_taps_reconstruct_roughly() {
    let bank = typed("db4", 4);
    assert_eq!(bank.round_trip().delay, 6);
    assert!((1e-6..1e-3).contains(&bank.round_trip().error));
    assert_reconstructs(&bank);
}

#[test]
fn a_bank_may_have_three_channels() {
    let bank = Bank::new(filters("1 1 1; 1 0 -1 2 2 2; 0 0 0 1 -2 1"), None).unwrap();
    assert_eq!((bank.channels(), bank.round_trip().error), (3, 0.0));
    assert_reconstructs(&bank);
    let mut synthesis = bank.synthesis().to_vec();
    synthesis[2].insert(0, Rational::default());
    let error = Bank::new(bank.analysis().to_vec(), Some(synthesis)).unwrap_err();
    assert!(matches!(error, BankError::Alignment(_)), "{error}");
}

#[test]
fn misalignment_names_the_filter_and_the_delay() {
    let error = refusal("0 0 0 -1/8 1/4 3/4 1/4 -1/8; -1/2 1 -1/2", SYNTHESIS);
    assert_eq!(error.to_string(), "the filters do not reconstruct: their alignment is wrong");
    assert_eq!(
        error.help(),
        "delay the analysis high-pass filter by 3 samples (put 3 zeros before it)"
    );
    let error = refusal(ANALYSIS, "1/2 1 1/2; 0 -1/8 -1/4 3/4 -1/4 -1/8");
    assert_eq!(
        error.help(),
        "delay the synthesis low-pass filter by 1 sample (put a zero before it)"
    );
    let error = Bank::new(filters("0 -1/8 1/4 3/4 1/4 -1/8; -1/2 1 -1/2"), None).unwrap_err();
    assert_eq!(
        error.help(),
        "delay the analysis high-pass filter by 1 sample (put a zero before it)"
    );
}

#[test]
fn time_reversal_is_recognised() {
    let analysis = wavelet("db3").unwrap().analysis().to_vec();
    let error = Bank::new(analysis.clone(), Some(analysis)).unwrap_err();
    assert!(error.to_string().ends_with("(filters are time-reversed)"));
    assert!(error.help().starts_with("reverse the taps of the synthesis low-pass filter, then"));
}

#[test]
fn sign_and_gain_name_the_filter_and_the_factor() {
    let error = refusal(ANALYSIS, "1/2 1 1/2; 1/8 1/4 -3/4 1/4 1/8");
    assert!(matches!(error, BankError::Sign(_)));
    assert_eq!(error.help(), "negate the synthesis high-pass filter");
    let error = refusal(ANALYSIS, "1 2 1; -1/8 -1/4 3/4 -1/4 -1/8");
    assert!(matches!(error, BankError::Gain(_)));
    assert_eq!(error.help(), "scale the synthesis low-pass filter by 0.5");
    let error = refusal("1 1; -1 1", "1 1; 1 -1");
    assert_eq!(error, BankError::RoundTripGain(2.0));
    assert_eq!(error.help(), "scale every synthesis filter by 0.5");
}

#[test]
fn unrelated_filters_report_the_size_of_the_error() {
    let refused = refusal(ANALYSIS, "1 2 3 4; 4 1 1");
    assert!(matches!(refused, BankError::NoReconstruction { error } if error > 1.0));
    assert!(matches!(
        Bank::new(filters("1 2 3 4 5; 3 1 -4 1 5"), None),
        Err(BankError::NoInverse { .. })
    ));
    assert_eq!(Bank::new(filters("1 2 3; 2 4 6"), None).unwrap_err(), BankError::Singular);
}

#[test]
fn malformed_filters_are_errors() {
    let error = |analysis| Bank::new(analysis, None).unwrap_err();
    assert_eq!(error(Vec::new()), BankError::TooFewFilters(0));
    assert!(matches!(error(filters("1 1;")), BankError::ZeroFilter(_)));
    assert!(matches!(error(filters("0 0; 1 -1")), BankError::ZeroFilter(_)));
    let huge = from_f64(1e300).unwrap().pow(3);
    assert!(matches!(error(vec![vec![huge], fractions("0 1")]), BankError::OutOfRange(_)));
    assert!(matches!(
        error(filters(&format!("1; {}", "1 ".repeat(5000)))),
        BankError::TooLong { .. }
    ));
    assert!(matches!(refusal(ANALYSIS, "1"), BankError::FilterCount { .. }));
}
