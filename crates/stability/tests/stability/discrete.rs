use banksmith_stability::{is_stable, reflections, schur_cohn, schur_cohn_at, sigma};

use super::*;

const STABLE: &str = "1 -5/4 25/32 -1/4";
const SINGULAR: &str = "1 7/6 -17/6 1";

fn points(text: &str) -> Vec<Option<Rational>> {
    text.split_whitespace().map(|word| word.parse().ok()).collect()
}

#[test]
fn a_stable_denominator_passes_at_any_points() {
    let stable = fractions(STABLE);
    assert_eq!(reflections(&stable), Some(fractions("-3/4 1/2 -1/4")));
    assert_eq!(values(&schur_cohn(&stable)), fractions("-1/4 1/2 -3/4"));
    let extended = schur_cohn_at(&stable, &points("2 3 4")).unwrap();
    assert_eq!((values(&extended), counts(&extended)), (fractions("-2/23 45/173 1/99"), (0, 0)));
    assert_eq!(schur_cohn_at(&stable, &points("2 -1")), None);
}

#[test]
fn a_common_factor_ends_the_recursion() {
    let verdict = schur_cohn(&fractions("1 3/2 1/2"));
    assert_eq!((values(&verdict), counts(&verdict)), (fractions("1/2"), (0, 1)));
    assert_eq!((verdict.common_factor, verdict.failing), (Some(fractions("1 1")), Some(1)));
}

#[test]
fn a_singular_section_is_taken_at_another_point() {
    let chosen = schur_cohn_at(&fractions(SINGULAR), &points("3 inf")).unwrap();
    assert_eq!((values(&chosen), counts(&chosen)), (fractions("1/5 -3 -5/4"), (1, 0)));
    let plain = schur_cohn(&fractions(SINGULAR));
    assert_eq!((plain.failing, &plain.failing_value), (Some(3), &Some(ratio(1, 1))));
    let first = &plain.sections[0];
    assert_eq!((&first.point, &first.value), (&Some(ratio(2, 1)), &ratio(0, 1)));
    assert_eq!(counts(&plain), (1, 0));
}

#[test]
fn the_sigma_test_counts_with_its_own_sections() {
    let (stable, unstable) = (sigma(&fractions(STABLE)), sigma(&fractions(SINGULAR)));
    assert_eq!((values(&stable), counts(&stable)), (fractions("29/64 20/107 9/116"), (0, 0)));
    assert_eq!((values(&unstable), counts(&unstable)), (fractions("23/11 288/541 11/552"), (1, 0)));
    assert_eq!(unstable.failing, Some(3));
}

#[test]
fn a_verdict_reads_as_a_clause() {
    for (denominator, clause) in [
        (
            "4 0 0 -5",
            "3 poles lie outside the unit circle, and section 3 has the reflection coefficient -1.25",
        ),
        ("1 -1", "1 pole lies on the unit circle, and section 1 has the reflection coefficient -1"),
        ("1 100000001/100000000", "coefficient 1.00000001"),
        ("100000000000000000 -100000000000000001", "coefficient just below -1"),
        ("0 1", "1 pole lies outside the unit circle, and section 1 is singular"),
        ("0 0", "the denominator is zero"),
        ("", "the denominator is zero"),
    ] {
        let verdict = schur_cohn(&fractions(denominator));
        assert!(!verdict.is_stable() && verdict.to_string().ends_with(clause), "{verdict}");
    }
}

#[test]
fn known_poles_are_counted() {
    for (denominator, expected) in products(&[
        ("1 0", 0, 0),
        ("2 -1", 0, 0),
        ("2 1", 0, 0),
        ("4 2 1", 0, 0),
        ("2 -2 1", 0, 0),
        ("1 -2", 1, 0),
        ("1 2", 1, 0),
        ("0 1", 1, 0),
        ("1 2 4", 2, 0),
        ("1 1", 0, 1),
        ("1 -1", 0, 1),
        ("1 1 1", 0, 2),
    ]) {
        assert_eq!(is_stable(&denominator), expected == (0, 0));
        assert_eq!(counts(&schur_cohn(&denominator)), expected, "{denominator:?}");
        assert_eq!(counts(&sigma(&denominator)), expected, "{denominator:?}");
        let extended = schur_cohn_at(&denominator, &points("2 -3/2")).unwrap();
        assert_eq!(counts(&extended), expected, "{denominator:?}");
    }
}

#[test]
fn long_denominators_are_counted() {
    let mut random = Random::seed_from_u64(2);
    for (order, bits) in [(40, 53), (64, 20)] {
        // By Rouché's theorem, the index of a dominant term is the number of poles outside.
        let mut term = |_| ratio(random.random_range(-1 << (bits - 7)..1 << (bits - 7)), 1 << bits);
        let mut denominator: Vec<_> = (0..=order).map(&mut term).collect();
        denominator[7] = ratio(1, 1);
        assert_eq!(counts(&schur_cohn(&denominator)), (7, 0));
    }
}
