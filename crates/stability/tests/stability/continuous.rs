use banksmith_math::{from_f64, to_f64};
use banksmith_stability::{continuous_lattice, routh, sector};

use super::*;

const BUTTERWORTH: &str = "1 2 2 1";
const UNSTABLE: &str = "1 2 -1 3";
const RINGING: &str = "1 3 3 3 2";

fn lattice(denominator: &str, points: &str) -> Verdict {
    continuous_lattice(&fractions(denominator), &fractions(points)).unwrap()
}

#[test]
fn the_lattice_follows_the_papers_examples() {
    let unstable = lattice(UNSTABLE, "2 1");
    assert_eq!((values(&unstable), counts(&unstable)), (fractions("5/17 3 -1/10"), (2, 0)));
    let singular = lattice(UNSTABLE, "1");
    assert_eq!(values(&singular), values(&unstable));
    assert_eq!((singular.failing, singular.failing_value), (Some(3), Some(ratio(1, 1))));
    let ringing = lattice(RINGING, "");
    assert_eq!((values(&ringing), counts(&ringing)), (fractions("0 1/3"), (0, 2)));
    assert_eq!(ringing.common_factor, Some(fractions("1 0 1")));
    assert_eq!(lattice("1 1 4 4 0", "3").common_factor, Some(fractions("1 0 4 0")));
    assert_eq!(continuous_lattice(&fractions(RINGING), &fractions("1 0")), None);
}

#[test]
fn rouths_negative_sections_count_the_poles() {
    for (denominator, sections, expected, factor) in [
        (BUTTERWORTH, "1/4 2/3 3/4", (0, 0), None),
        (UNSTABLE, "1/4 -2/5 -5/12", (2, 0), None),
        (RINGING, "1/6 3/4", (0, 2), Some("1 0 1")),
    ] {
        let verdict = routh(&fractions(denominator));
        assert_eq!((values(&verdict), counts(&verdict)), (fractions(sections), expected));
        assert_eq!(verdict.common_factor, factor.map(fractions));
    }
}

#[test]
fn butterworths_third_order_is_damped_by_exactly_a_half() {
    for (degrees, magnitudes, outside) in [
        (20.0_f64, [0.060662, 0.119274, 0.923184], 0),
        (29.0, [0.00967, 0.464242, 0.996364], 0),
        (31.0, [0.010482, 0.534743, 1.003105], 1),
        (40.0, [0.13985, 0.789683, 1.015781], 1),
    ] {
        let squared = from_f64(degrees.to_radians().sin().powi(2)).unwrap();
        let verdict = sector(&fractions(BUTTERWORTH), &squared).unwrap();
        assert_eq!((counts(&verdict), verdict.sections.len()), ((outside, 0), 3));
        for (found, expected) in values(&verdict).iter().zip(magnitudes) {
            assert!((to_f64(found).sqrt() - expected).abs() < 2e-6);
        }
    }
    assert_eq!(counts(&sector(&fractions(BUTTERWORTH), &ratio(1, 4)).unwrap()), (0, 1));
    assert_eq!(sector(&fractions(BUTTERWORTH), &ratio(1, 1)), None);
}

#[test]
fn known_poles_are_counted() {
    for (denominator, expected) in products(&[
        ("0 1", 0, 0),
        ("1 1", 0, 0),
        ("1 2", 0, 0),
        ("1 1 1", 0, 0),
        ("2 1 3", 0, 0),
        ("1 -1", 1, 0),
        ("1 -2", 1, 0),
        ("1 -1 1", 2, 0),
        ("1 0", 0, 1),
        ("1 0 2", 0, 2),
    ]) {
        let lattice = continuous_lattice(&denominator, &fractions("1 2/3"));
        for verdict in [lattice, Some(routh(&denominator)), sector(&denominator, &ratio(0, 1))] {
            assert_eq!(counts(&verdict.unwrap()), expected, "{denominator:?}");
        }
    }
}

#[test]
fn known_poles_are_counted_beyond_an_edge_at_45_degrees() {
    for (denominator, expected) in products(&[
        ("1 1", 0, 0),
        ("1 4 5", 0, 0),
        ("3 1", 0, 0),
        ("1 1 1", 1, 0),
        ("1 0 1", 1, 0),
        ("1 -1", 1, 0),
        ("1 -4 5", 2, 0),
        ("1 2 2", 0, 1),
        ("1 -2 2", 1, 1),
        ("1 0", 0, 1),
    ]) {
        let verdict = sector(&denominator, &ratio(1, 2)).unwrap();
        assert_eq!(counts(&verdict), expected, "{denominator:?}");
    }
}
