//! The classical approximations, against SciPy and exact algebra.

use banksmith_math::{Polynomial, Rational, from_f64};
use banksmith_recursive::Transfer;
use banksmith_recursive::classical::Shape::{Butterworth, Chebyshev, Elliptic, InverseChebyshev};
use banksmith_recursive::classical::{Mask, design};
use banksmith_stability::is_stable;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn mask(passband: &[f64], stopband: &[f64], ripple_db: f64, stopband_db: f64) -> Mask {
    Mask { passband: passband.to_vec(), stopband: stopband.to_vec(), ripple_db, stopband_db }
}

/// The orders are those of SciPy 1.17's `ellipord` and its kin, rounded up to an odd prototype. The
/// ripple, the attenuation and the loss in the middle of the first transition are those of
/// `ellipap` and its kin with the same share of the surplus.
#[test]
fn designs_agree_with_scipy() {
    for (shape, mask, order, [ripple, attenuation, loss]) in [
        (Elliptic, mask(&[0.1], &[0.15], 0.1, 60.0), 7, [0.0165127, 67.86364, 24.49490]),
        (Elliptic, mask(&[0.3], &[0.28], 0.5, 80.0), 11, [0.1140477, 86.61409, 35.72744]),
        (
            Elliptic,
            mask(&[0.2, 0.25], &[0.17, 0.27], 0.2, 50.0),
            10,
            [0.0934338, 53.35882, 37.91410],
        ),
        (Elliptic, mask(&[0.1, 0.3], &[0.15, 0.22], 1.0, 40.0), 6, [0.4947570, 43.31571, 14.14381]),
        (Butterworth, mask(&[0.1], &[0.2], 1.0, 40.0), 7, [0.7263276, 41.52991, 19.99993]),
        (
            Chebyshev,
            mask(&[0.1, 0.2], &[0.05, 0.3], 0.5, 40.0),
            10,
            [0.0448748, 50.69922, 27.39684],
        ),
        (InverseChebyshev, mask(&[0.2], &[0.12], 0.5, 50.0), 7, [0.1887318, 54.38891, 8.99700]),
        (Butterworth, mask(&[0.001], &[0.002], 1.0, 90.0), 17, [0.5028121, 93.24170, 50.76172]),
        (Elliptic, mask(&[0.001], &[0.0012], 0.01, 130.0), 15, [0.0083355, 130.79149, 54.27913]),
        (Chebyshev, mask(&[0.499], &[0.4987], 0.1, 80.0), 17, [0.0343505, 84.67358, 52.87691]),
        (
            Elliptic,
            mask(&[0.2, 0.2005], &[0.1998, 0.2007], 0.1, 90.0),
            18,
            [0.0036055, 104.47861, 43.75955],
        ),
    ] {
        let filter = design(&mask, shape).unwrap();
        assert_eq!(filter.denominator.len(), order + 1);
        let measured = mask.measure(&filter);
        assert!((measured[0] - ripple).abs() < 1e-6, "{mask:?} {measured:?}");
        assert!((measured[1] - attenuation).abs() < 1e-4, "{mask:?} {measured:?}");
        // Doubles cannot evaluate the long filters, but a stopband that starts there can.
        let middle = (mask.passband[0] + mask.stopband[0]) / 2.0;
        let mut halfway = mask.clone();
        halfway.stopband[0] = middle;
        let found = match order {
            ..=11 => -20.0 * filter.at(middle).norm().log10(),
            _ => halfway.measure(&filter)[1],
        };
        assert!((found - loss).abs() < 1e-4, "{mask:?} {found}");
        assert!(mask.admits(&filter) && !halfway.admits(&filter));
    }
}

/// A filter splits into two all-passes if its power complement's numerator is a square root.
fn splits_exactly(filter: &Transfer) -> bool {
    let power = |taps: &[Rational]| {
        let reversed: Vec<Rational> = taps.iter().rev().cloned().collect();
        &Polynomial::new(taps) * &Polynomial::new(&reversed)
    };
    let minus = Rational::from_integer((-1).into());
    let rest =
        (&power(&filter.denominator) + &power(&filter.numerator).scaled(&minus)).coefficients();
    let square: Vec<Rational> = rest.iter().map(|term| term / &rest[0]).collect();
    let mut root = vec![square[0].clone()];
    for n in 1..filter.denominator.len() {
        let known: Rational = (1..n).map(|k| &root[k] * &root[n - k]).sum();
        root.push((&square[n] - known) / Rational::from_integer(2.into()));
    }
    (&Polynomial::new(&root) * &Polynomial::new(&root)).coefficients() == square
}

#[test]
fn random_masks_are_met() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut met = 0;
    for draw in 0..32 {
        let mut bounds = [0.0; 5].map(|_| 10f64.powf(random.random_range(-3.0..0.0)));
        (1..5).for_each(|n| bounds[n] += bounds[n - 1]);
        let [a, b, c, d, _] = bounds.map(|bound| bound / bounds[4] / 2.0);
        let (ripple, depth) =
            (10f64.powf(random.random_range(-3.0..0.5)), random.random_range(10.0..90.0));
        let mask = match draw % 4 {
            0 => mask(&[a], &[c], ripple, depth),
            1 => mask(&[d], &[b], ripple, depth),
            2 => mask(&[b, c], &[a, d], ripple, depth),
            _ => mask(&[a, d], &[b, c], ripple, depth),
        };
        let shape = [Elliptic, Butterworth, Chebyshev, InverseChebyshev][draw / 4 % 4];
        let Ok(filter) = design(&mask, shape) else { continue };
        assert!(mask.admits(&filter), "{shape:?} {mask:?} {:?}", mask.measure(&filter));
        if filter.denominator.len() <= 7 {
            assert!(is_stable(&filter.denominator) && splits_exactly(&filter), "{mask:?}");
        }
        met += 1;
    }
    assert!(met >= 20, "{met}");
}

#[test]
fn any_filter_is_measured_whatever_its_gain() {
    let average = Transfer::finite([3.0, 3.0].map(|tap| from_f64(tap).unwrap()).to_vec());
    let [ripple, attenuation] = mask(&[0.25], &[1.0 / 3.0], 1.0, 6.0).measure(&average);
    assert!((ripple - 3.0103).abs() < 1e-4 && (attenuation - 6.0206).abs() < 1e-4);
    assert!(!mask(&[0.1], &[0.2], 1.0, 6.0).admits(&Transfer::finite(Vec::new())));
    assert!(!mask(&[], &[0.2], 1.0, 6.0).admits(&average));
}

#[test]
fn bad_masks_are_refused() {
    for (mask, parameter) in [
        (mask(&[], &[0.2], 1.0, 40.0), "passband"),
        (mask(&[0.1], &[0.2, 0.3], 1.0, 40.0), "stopband"),
        (mask(&[f64::NAN], &[0.2], 1.0, 40.0), "passband"),
        (mask(&[0.1], &[0.5], 1.0, 40.0), "stopband"),
        (mask(&[0.1], &[0.1], 1.0, 40.0), "stopband"),
        (mask(&[0.3, 0.2], &[0.1, 0.4], 1.0, 40.0), "passband"),
        (mask(&[0.1, 0.3], &[0.2, 0.4], 1.0, 40.0), "stopband"),
        (mask(&[0.1], &[0.2], 0.0, 40.0), "ripple_db"),
        (mask(&[0.1], &[0.2], 1.0, f64::INFINITY), "stopband_db"),
    ] {
        assert_eq!(design(&mask, Elliptic).unwrap_err().parameter, parameter, "{mask:?}");
    }
    let steep = mask(&[0.001], &[0.0011], 0.01, 130.0);
    let fix = design(&steep, Elliptic).unwrap_err().fix;
    let most: f64 = fix.split(' ').find_map(|word| word.parse().ok()).unwrap();
    assert!(design(&Mask { stopband_db: most, ..steep.clone() }, Elliptic).is_ok());
    assert!(design(&Mask { stopband_db: most + 0.1, ..steep }, Elliptic).is_err());
}
