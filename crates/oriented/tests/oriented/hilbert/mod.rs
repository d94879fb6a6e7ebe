//! Hilbert pairs, against chapter 4 of Murugesan (2014).

mod published;

use std::f64::consts::{PI, SQRT_2};

use banksmith_design::measures::{Taps, analyticity, vanishing_moments};
use banksmith_design::rational::lattice;
use banksmith_design::vector::{Complex, dot};
use banksmith_design::{Bank, Lattice, Refusal, rounded, wavelet};
use banksmith_math::fraction_bits;
use banksmith_oriented::hilbert::Algorithm::{self, *};
use banksmith_oriented::hilbert::{LEVELS, Request, design, shift_variation, shortened};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

type Tree = [Vec<Vec<f64>>; 2];

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

fn attempt(taps: usize, moments: [usize; 2], algorithm: Algorithm) -> Result<[Bank; 2], Refusal> {
    design(&Request { taps, moments, algorithm }, &|done| assert!((0.0..=1.0).contains(&done)))
}

/// A pair, checked for all that every pair promises.
fn pair(taps: usize, moments: [usize; 2], algorithm: Algorithm) -> [Bank; 2] {
    let pair = attempt(taps, moments, algorithm).unwrap();
    for (bank, moments) in pair.iter().zip(moments) {
        assert!(bank.analysis().iter().all(|filter| filter.len() == taps));
        assert!(vanishing_moments(&bank.analysis()[0], Taps::Rounded) >= moments);
        assert!(Lattice::factor(bank).is_ok());
    }
    assert_dual_tree(&pair);
    pair
}

/// The banks are orthonormal, and pass positive frequencies after a shared first level.
fn assert_dual_tree(pair: &[Bank; 2]) {
    for bank in pair {
        let filters = rounded(bank.analysis());
        assert_near(filters[0].iter().sum(), SQRT_2, 1e-13);
        filters.iter().for_each(|taps| assert_near(dot(taps, taps), 1.0, 1e-13));
    }
    let response = |taps: &[f64], omega: f64| {
        let delay = Complex::new(libm::cos(omega), -libm::sin(omega));
        taps.iter().rev().fold(Complex::ZERO, |sum, tap| sum * delay + tap)
    };
    for level in 1..4 {
        let gain = |omega: f64| {
            let [first, second] = dual_tree(pair).map(|tree| {
                let stage = |stage: usize| {
                    let taps = &tree[stage.min(1)][usize::from(stage == level)];
                    response(taps, omega * f64::from(1 << stage))
                };
                (0..=level).map(stage).product::<Complex>()
            });
            (first + Complex::I * second).norm_sqr()
        };
        let middle = 0.7 * PI / f64::from(1 << level);
        assert!(gain(-middle) < 0.02 * gain(middle), "level {level}");
    }
}

fn dual_tree(pair: &[Bank; 2]) -> [Tree; 2] {
    let shared = rounded(pair[0].analysis());
    let late = shared.iter().map(|taps| [&[0.0], &taps[..]].concat()).collect();
    [[shared.clone(), shared], [late, rounded(pair[1].analysis())]]
}

/// E1 and E2 in percent.
fn errors(pair: &[Bank; 2]) -> [f64; 2] {
    let [first, second] = pair.each_ref().map(|bank| rounded(bank.analysis()));
    let found = analyticity(&first, &second, LEVELS).unwrap();
    [100.0 * found.peak, 100.0 * found.energy]
}

/// E_AOS, about the tap after the middle.
fn odd_asymmetry(taps: &[f64]) -> f64 {
    let difference = |n: usize| taps[n] - taps.get(taps.len() - n).unwrap_or(&0.0);
    (0..taps.len() / 2).map(|n| difference(n) * difference(n)).sum()
}

#[test]
fn second_trees_are_as_symmetric_as_the_printed_ones() {
    for (taps, moments, printed) in [(12, 2, 6.5766e-9), (16, 4, 7.828e-7)] {
        let [_, second] = pair(taps, [moments; 2], AlmostSymmetric);
        assert!(odd_asymmetry(&rounded(second.analysis())[0]) < 1.001 * printed);
    }
}

#[test]
fn optimised_pairs_are_as_analytic_as_the_published_ones() {
    for (taps, moments, algorithm, published) in [
        (12, [2, 2], Magnitude, 1.11),
        (12, [3, 3], Magnitude, 3.67),
        (12, [3, 2], Magnitude, 1.1),
        (16, [4, 4], Magnitude, 0.989),
        (12, [3, 3], Analytic, 1.35),
        (12, [3, 2], Analytic, 0.51),
        (16, [4, 4], Analytic, 0.79),
    ] {
        let [found, _] = errors(&pair(taps, moments, algorithm));
        assert!(found < 1.01 * published, "{taps} {moments:?} {algorithm:?}: {found}");
    }
}

#[test]
fn the_common_factor_gives_selesnicks_pair() {
    let pair = pair(12, [4, 4], CommonFactor);
    let [peak, energy] = errors(&pair);
    assert_near(peak, 1.8366, 0.02);
    assert_near(energy, 0.0474, 0.001);
    // The denominator is 1, 2, 1/5, so the trees' first taps are as its first and last.
    let [first, second] = pair.map(|bank| rounded(bank.analysis())[0][0]);
    assert_near(second / first, 0.2, 1e-14);
}

#[test]
fn the_common_factor_serves_any_size() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let drawn = (0..4).map(|_| {
        let stages = random.random_range(3..12);
        (2 * stages, random.random_range(1..stages))
    });
    for (taps, moments) in drawn.chain([(6, 2), (32, 1), (32, 15)]) {
        assert!(errors(&pair(taps, [moments; 2], CommonFactor))[0] < 8.1);
    }
}

#[test]
fn a_self_hilbertian_pair_is_a_filter_and_its_reverse() {
    // The published filter of 3 moments, at 3.06%, needs two zeros to lag by just half a sample.
    for (taps, moments, most) in [(10, 3, 3.06), (12, 2, 0.33)] {
        let pair = pair(taps, [moments; 2], SelfHilbertian);
        assert!(errors(&pair)[0] < most);
        assert!(pair[0].analysis()[0].iter().eq(pair[1].analysis()[0].iter().rev()));
    }
}

#[test]
fn shortened_trees_stay_a_pair() {
    let pair = pair(8, [2, 2], CommonFactor);
    let request =
        lattice::Request { moments: 1, deviation: 2.5e-3, residual: None, fraction_bits: 32 };
    let lattices = shortened(&pair, &request).unwrap();
    let sections = lattices.iter().flat_map(Lattice::sections);
    let bits = sections.map(|own| fraction_bits(&own.cos).max(fraction_bits(&own.sin)).unwrap());
    assert!(bits.sum::<u64>() <= 64);

    let short = lattices.each_ref().map(Lattice::bank);
    assert_dual_tree(&short);
    assert!(errors(&short)[0] <= 1.5 * errors(&pair)[0]);
    for (short, original) in short.iter().zip(&pair) {
        for (a, b) in rounded(short.analysis()).iter().zip(&rounded(original.analysis())) {
            assert!(2.0 - 2.0 * dot(a, b) <= request.deviation);
        }
    }
    assert!(shortened(&pair, &lattice::Request { fraction_bits: 2, ..request }).is_err());
    assert!(shortened(&["bior2.2"; 2].map(|name| wavelet(name).unwrap()), &request).is_err());
}

#[test]
fn two_trees_hold_their_energy_where_one_does_not() {
    let trees = dual_tree(&pair(12, [3, 3], CommonFactor));
    let swing =
        |energies: &Vec<f64>| energies.iter().fold(0.0, |most, own| (own - 1.0).abs().max(most));
    let [single, dual] = [&trees[..1], &trees].map(|trees| shift_variation(trees, 4));
    assert_near(swing(&dual[0]), 0.0, 1e-14);
    for (single, dual) in single.iter().zip(&dual) {
        assert!(swing(dual) < swing(single) / 2.0);
    }
}

#[test]
fn shift_variation_is_that_of_a_transformed_impulse() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut filter = |taps| (0..taps).map(|_| random.random_range(-1.0..1.0)).collect();
    let tree: Tree = [vec![filter(3), filter(6)], vec![filter(5), filter(4)]];
    let band = |taps: &[f64], input: &[f64]| -> Vec<f64> {
        let sample = |k: usize, n| (2 * k + 1).checked_sub(n).map_or(0.0, |at: usize| input[at]);
        let beat = |k| taps.iter().enumerate().map(|(n, tap)| tap * sample(k, n)).sum();
        (0..input.len() / 2).map(beat).collect()
    };
    let energy = |level: usize, position: usize| {
        let impulse: Vec<f64> = (0..64).map(|n| f64::from(n == position)).collect();
        let low = (0..level).fold(impulse, |low, stage| band(&tree[stage.min(1)][0], &low));
        let detail = band(&tree[level.min(1)][1], &low);
        dot(&detail, &detail)
    };
    for (level, found) in shift_variation(std::slice::from_ref(&tree), 3).iter().enumerate() {
        let mean = (0..8).map(|position| energy(level, position)).sum::<f64>() / 8.0;
        (0..8).for_each(|at| assert_near(found[at], energy(level, at) / mean, 1e-12));
    }
}

#[test]
fn impossible_pairs_are_refused() {
    for (taps, moments, algorithm, parameter, fix) in [
        (11, [2, 2], Analytic, "taps", "use taps = 12"),
        (0, [0, 0], CommonFactor, "taps", "use taps = 6"),
        (usize::MAX, [2, 2], Magnitude, "taps", "use taps = 32"),
        (12, [6, 6], CommonFactor, "moments", "use moments = 5"),
        (12, [0, 0], SelfHilbertian, "moments", "use moments = 1"),
        (12, [1, 1], AlmostSymmetric, "moments", "use moments = 2"),
        (12, [3, 2], CommonFactor, "moments", "use moments = 3"),
        (12, [4, 2], Analytic, "moments", "use moments = 4"),
        (8, [3, 3], AlmostSymmetric, "algorithm", "use the common factor, or more taps"),
    ] {
        let refusal = attempt(taps, moments, algorithm).unwrap_err();
        assert_eq!((refusal.parameter, &refusal.fix[..]), (parameter, fix));
    }
}
