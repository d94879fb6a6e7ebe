use std::collections::BTreeSet;

use banksmith_design::{reference, wavelet, wavelet_names};
use banksmith_math::to_f64s;

use crate::common::{distance, fixture};

#[test]
fn the_names_are_those_of_pywavelets() {
    let filters = fixture(include_str!("../pywavelets/filters.txt"));
    let expected: BTreeSet<_> =
        filters.keys().filter_map(|key| key.strip_suffix("/dec_lo")).collect();
    let names = wavelet_names();
    assert_eq!(names.len(), 106);
    assert_eq!(names.iter().map(String::as_str).collect::<BTreeSet<_>>(), expected);
    for unknown in ["", "db0", "db39", "db04", "sym1", "coif", "bior2.3", "DB2", "#"] {
        assert!(wavelet(unknown).is_none(), "{unknown}");
    }
}

#[test]
fn every_wavelet_has_the_taps_of_pywavelets_and_reconstructs() {
    let filters = fixture(include_str!("../pywavelets/filters.txt"));
    for name in wavelet_names() {
        let bank = wavelet(&name).unwrap();
        // PyWavelets' own tables of these are good to only 11 or 12 digits.
        let rough =
            name.starts_with("sym") || ["4.4", "5.5", "6.8"].iter().any(|end| name.ends_with(end));
        let tolerance = if rough { 2e-11 } else { 3e-16 };
        let ours = bank.analysis().iter().chain(bank.synthesis());
        for (kind, taps) in ["dec_lo", "dec_hi", "rec_lo", "rec_hi"].iter().zip(ours) {
            if let Some(expected) = filters.get(format!("{name}/{kind}").as_str()) {
                assert_eq!(taps.len(), expected.len(), "{name} {kind}");
                let error = distance(&to_f64s(taps), expected);
                assert!(error < tolerance, "{name} {kind}: {error:e}");
            }
        }
        let trip = bank.round_trip();
        assert_eq!(trip.delay, bank.analysis()[0].len() - 2, "{name}");
        let expected = if name == "dmey" { 6.66e-3..6.68e-3 } else { 0.0..2e-15 };
        assert!(expected.contains(&trip.error), "{name}: {trip:?}");
    }
}

#[test]
fn the_reference_is_pywt_dwt_and_its_inverse() {
    let transforms = fixture(include_str!("../pywavelets/transforms.txt"));
    let signal = &transforms["signal"];
    for name in transforms.keys().filter_map(|key| key.strip_suffix("/low")) {
        let bank = wavelet(name).unwrap();
        let bands = reference::analyse(&bank, signal);
        for (band, kind) in bands.iter().zip(["low", "high"]) {
            let expected = &transforms[format!("{name}/{kind}").as_str()];
            assert_eq!(band.len(), expected.len(), "{name}");
            assert!(distance(band, expected) < 1e-10, "{name}");
        }
        let output = reference::synthesise(&bank, &bands);
        assert_eq!(output.len(), 2 * bands[0].len());
        assert!(distance(&output[bank.analysis()[0].len() - 2..], signal) < 1e-13, "{name}");
    }
}
