//! The stability tests against published examples, and against polynomials with known roots.

mod continuous;
mod discrete;
mod matrices;
mod matrix_test;

use banksmith_math::{Rational, convolve};
use banksmith_stability::Verdict;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

fn fractions(text: &str) -> Vec<Rational> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn rows(text: &str) -> Vec<Vec<Rational>> {
    text.split(';').map(fractions).collect()
}

fn ratio(numerator: i64, denominator: i64) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

fn values(verdict: &Verdict) -> Vec<Rational> {
    verdict.sections.iter().map(|section| section.value.clone()).collect()
}

fn counts(verdict: &Verdict) -> (usize, usize) {
    assert_eq!(verdict.is_stable(), verdict.outside + verdict.on_circle == 0, "{verdict:?}");
    (verdict.outside, verdict.on_circle)
}

/// Polynomials that are products of up to four of `factors`, each with its roots beyond the
/// boundary and on it. So few factors make repeated roots and singular sections common.
fn products(factors: &[(&str, usize, usize)]) -> Vec<(Vec<Rational>, (usize, usize))> {
    let mut random = Random::seed_from_u64(1);
    let draw = |_| {
        let (mut product, mut outside, mut on) = (fractions("-2/3"), 0, 0);
        for _ in 0..random.random_range(1..=4) {
            let factor = factors[random.random_range(0..factors.len())];
            product = convolve::<Rational>(&product, &fractions(factor.0));
            (outside, on) = (outside + factor.1, on + factor.2);
        }
        (product, (outside, on))
    };
    (0..200).map(draw).collect()
}
