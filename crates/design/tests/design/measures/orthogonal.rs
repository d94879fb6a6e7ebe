//! Murugesan (2014), chapters 2 and 3: rational lattices and almost symmetric filters.

use banksmith_design::measures::*;
use banksmith_math::{Complex, Fixed, Rational, convolve, roots, to_f64s};
use num_traits::{One, Zero};

use super::{assert_near, exactly, low_pass, modulated, numbers, restored, reversed};
use crate::common::fractions;

const DB6: [&str; 2] = ["-9/4 1/2 -3/31", "-73/32 1/2 -23/251"];
const DB8: [&str; 2] = ["-3 3/4 -1/4 3/46", "-3 25/32 -1/4 1/22"];
const SSH8: [&str; 2] = ["3/64 37/4 1552/2335 17/64", "125/1793 561/64 41/64 17/64"];

/// The low-pass of a lattice, without its gain.
fn lattice(alphas: &str) -> Vec<Rational> {
    let (mut low, mut high) = (fractions("1 0"), fractions("0 1"));
    for alpha in fractions(alphas) {
        let rotated = low.iter().zip(&high).map(|(u, v)| (u - &alpha * v, &alpha * u + v));
        (low, high) = rotated.unzip();
        low.extend(fractions("0 0"));
        high.splice(..0, fractions("0 0"));
    }
    low.truncate(low.len() - 2);
    low
}

#[test]
fn one_exact_moment_holds_a_lattice_below_one_derivative() {
    let ssh8 = ["3/64 37/4 24721/37193 17/64", "279511/4009303 561/64 41/64 17/64"];
    let exponents = [0.995673, 0.999829, 0.961178, 0.999964, 0.999613, 0.999966];
    for (alphas, exponent) in [DB6, DB8, ssh8].concat().into_iter().zip(exponents) {
        let low = lattice(alphas);
        assert_eq!(vanishing_moments(&low, Taps::Exact), 1);
        assert_near(sobolev(&low, Taps::Exact).unwrap(), exponent, 1e-5);
    }
}

#[test]
fn the_printed_lattices_leave_these_residuals() {
    let residuals = [0.030617, 0.00581001, 0.110142, 0.003002, 0.00958, 0.00288948];
    for (alphas, residual) in [DB6, DB8, SSH8].concat().into_iter().zip(residuals) {
        assert_near(sum_rule(&lattice(alphas), 1), residual, 1e-6);
    }
    for low in SSH8.map(lattice) {
        assert!((1e-9..1e-7).contains(&sum_rule(&low, 0)));
        assert_eq!([Taps::Exact, Taps::Rounded].map(|taps| vanishing_moments(&low, taps)), [0, 0]);
    }
}

#[test]
fn moving_the_near_zero_onto_minus_one_restores_smoothness() {
    for (alphas, exponent) in [(DB6[1], 1.4085), (DB8[1], 1.812), (SSH8[1], 1.7088)] {
        let powers_of_z: Vec<Fixed> = lattice(alphas).iter().rev().map(Fixed::from).collect();
        let mut zeros = roots(&powers_of_z).unwrap();
        zeros.sort_by_key(|zero| (zero + Complex::one()).norm_sqr());
        zeros[..2].fill(Complex::new((-1).into(), Fixed::zero()));
        let product = zeros.into_iter().fold(vec![Complex::one()], |product, zero| {
            convolve::<Complex>(&product, &[-zero, Complex::one()])
        });
        // The last filter loses one zero of a conjugate pair, so its product is not real.
        let low: Vec<f64> = product.iter().map(|tap| tap.re.to_f64()).collect();
        assert_near(sobolev(&exactly(&low), Taps::Rounded).unwrap(), exponent, 1e-3);
    }
}

#[test]
fn a_self_hilbertian_filter_and_its_reverse_are_nearly_analytic() {
    // E1 and E2 in percent, at six levels and in the limit.
    for (alphas, shallow, converged) in [
        ("633/10000 91856/10000 6425/10000 2656/10000", [3.2141, 0.0936], [6.777, 0.2746]),
        (SSH8[0], [3.3528, 0.094], [6.539, 0.2591]),
        (SSH8[1], [3.4403, 0.0884], [6.708, 0.2959]),
    ] {
        let low = to_f64s(&lattice(alphas));
        let first = [low.clone(), modulated(&reversed(&low))];
        let second = [reversed(&low), modulated(&low)];
        for (levels, [peak, energy]) in [(6, shallow), (16, converged)] {
            let found = analyticity(&first, &second, levels).unwrap();
            assert_near(100.0 * found.peak, peak, 0.02);
            assert_near(100.0 * found.energy, energy, 0.001);
        }
        assert_near(analyticity(&first, &first, 6).unwrap().energy, 1.0, 1e-12);
    }
}

#[test]
fn almost_symmetric_filters_have_their_published_errors() {
    for (taps, moments, [symmetry_error, delay_error], exponent) in [
        (
            "0.00990261 0.01289124 -0.08868831 0.08710378 0.69798784 0.69379808 0.08949212
             -0.08790576 -0.00158748 0.00121945",
            3,
            [0.000308901, 0.0186],
            Some(1.51261),
        ),
        (
            "0.01182899 0.01068742 -0.08873840 0.08881929 0.69550569 0.69624669 0.08797808
             -0.08805734 0.00053242 -0.00058929",
            2,
            [0.000259058, 0.0197],
            None,
        ),
        (
            "0.01123325 0.00792041 -0.09472487 -0.07758217 0.40738677 0.79695609 0.41944629
             -0.05946826 -0.04250054 0.04816740 0.00626588 -0.00888668",
            5,
            [0.382524, 0.0668],
            Some(2.32402),
        ),
        (
            "-0.00726021 0.02753967 0.02907041 -0.11110287 0.10320477 0.69967915 0.67890365
             0.11646589 -0.10273642 -0.02703694 0.00592457 0.00156188",
            4,
            [0.00437055, 0.0556],
            Some(1.93926),
        ),
        (
            "0.00124265 0.00528768 0.00621915 -0.08565105 0.08554397 0.69632692 0.69698767
             0.08508043 -0.08557914 0.00669556 0.00269248 -0.00063276",
            3,
            [1.11358e-05, 0.0045],
            Some(1.46459),
        ),
        (
            "0.00043266 0.00022687 -0.00160659 -0.00204645 -0.00134142 0.02040479 -0.00238632
             -0.11123623 0.11472244 0.68901444 0.68781713 0.11551674 -0.11108108 -0.00311168
             0.02226677 -0.00256801 -0.00195077 0.00135246 0.00023395 -0.00044617",
            5,
            [1.71237e-05, 0.005],
            None,
        ),
    ] {
        let low = numbers(taps);
        assert_near(asymmetry(&low) / symmetry_error, 1.0, 1e-5);
        assert_near(group_delay(&low).error, delay_error, 1e-4);
        assert_eq!(symmetry(&exactly(&low)), Symmetry::Neither);
        if let Some(exponent) = exponent {
            assert_near(sobolev(&restored(&low, moments), Taps::Rounded).unwrap(), exponent, 1e-4);
        }
    }
}

#[test]
fn symlets_and_coiflets_have_their_published_errors() {
    for (name, symmetry_error, delay_error) in [
        ("sym5", 0.0625837, 0.1453),
        ("sym6", 0.547751, 0.0741),
        ("sym10", 0.456034, 0.1324),
        ("coif2", 1.14274, 0.0203),
    ] {
        let low = to_f64s(&low_pass(name));
        assert_near(asymmetry(&low), symmetry_error, 1e-5);
        assert_near(group_delay(&low).error, delay_error, 5e-5);
    }
    for (name, exponent) in [("sym6", 2.38837), ("coif2", 1.83591)] {
        assert_near(sobolev(&low_pass(name), Taps::Rounded).unwrap(), exponent, 1e-5);
    }
}
