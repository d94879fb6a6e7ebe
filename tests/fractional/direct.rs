//! The designers of the filters themselves.

use banksmith_fractional::direct::{Algorithm, Request, Target, design, exact_moments};
use banksmith_fractional::{Filters, Split};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::direct_examples::{HIGH_3A, ITERATIVE, LINEARISED, LOCAL, LOW_3A, LOW_5};
use crate::direct_filters::impulse_error;

fn request(low: usize, block: usize, moments: usize) -> Request {
    Request::new(Split::new(low, block).unwrap(), moments)
}

/// A design, which must reconstruct and have its moments, its delay and unit gains.
fn checked(request: &Request) -> Filters {
    let filters = design(request).unwrap();
    let (delay, error) = impulse_error(&filters);
    let block = request.split.block();
    assert!(error < 1e-10, "{request:?}: {error}");
    assert!(request.delay.is_none_or(|blocks| delay == block * blocks + block - 1));
    assert!(filters.moments() >= request.moments, "{request:?}");
    for (taps, gain) in
        [(&filters.analysis[0], request.split.low()), (&filters.synthesis[0], block)]
    {
        assert!((taps.iter().sum::<f64>() - gain as f64).abs() < 1e-8, "{request:?}");
    }
    filters
}

#[test]
fn linearised_designs_reach_the_recomputed_figures() {
    for (example, attenuations, costs) in LINEARISED {
        let filters = checked(&example.request(Algorithm::Linearised));
        let (edges, split) = (example.edges(), filters.split);
        for (band, found) in filters.stopband_db(edges).into_iter().enumerate() {
            let target =
                Target { is_high: band == 1, stopband: edges[band], passband: None, centre: 0.0 };
            let cost = target.cost(&filters.analysis[band]) / split.results()[band] as f64;
            // The figures come from a grid that misses the edge, where the response is highest.
            let (gain, ratio) = (found - attenuations[band], cost / costs[band]);
            assert!(gain > -0.15 && ratio < 1.01, "{example:?}: {gain} {ratio}");
            // From 5/6 on they also enforce equations of size 1e-13, at the high-pass's expense.
            if band == 0 || split.block() < 6 {
                assert!(gain < 0.1 && ratio > 0.99, "{example:?}: {gain} {ratio}");
            }
        }
    }
}

#[test]
fn linearised_designs_have_the_recomputed_taps() {
    for (example, band, expected) in [(0, 0, &LOW_3A[..]), (0, 1, &HIGH_3A), (4, 0, &LOW_5)] {
        let filters = design(&LINEARISED[example].0.request(Algorithm::Linearised)).unwrap();
        let scale = (filters.split.results()[band] as f64).sqrt();
        for (tap, expected) in filters.analysis[band].iter().zip(expected) {
            assert!((tap / scale - expected).abs() < 1e-6, "{tap} {expected}");
        }
    }
}

#[test]
fn local_designs_are_selective_and_keep_their_determinant() {
    for (example, attenuations, peak) in LOCAL {
        let filters = checked(&example.request(Algorithm::Local));
        let found = filters.stopband_db(example.edges());
        assert!((0..2).all(|band| found[band] > attenuations[band] - 3.0), "{found:?}");
        // With the determinant left free, the first would peak at 46 dB.
        assert!(filters.synthesis_peak_db() < (peak + 3.0).min(3.0));
    }
}

#[test]
fn iterative_designs_reach_the_recomputed_figures() {
    for (example, passband, [low, high]) in ITERATIVE {
        let passband = Some(passband.map(|edge| edge / 2.0));
        let filters = checked(&Request { passband, ..example.request(Algorithm::Iterative) });
        let found = filters.stopband_db(example.edges());
        assert!((found[0] - low).abs() < 0.2 && found[1] > high, "{found:?}");
    }
}

#[test]
fn the_passband_form_has_its_signs_put_right() {
    // Taps 3 and -2 from the centre, with an empty stopband. Equation 4.24 gives -0.888.
    let target = Target { is_high: true, stopband: 0.0, passband: Some(0.2), centre: 2.0 };
    let cost = |sign: f64| target.cost(&[sign, 0.0, 0.0, 0.0, 0.0, 1.0]);
    assert!(((cost(1.0) - cost(-1.0)) / 4.0 + 1.511_829_76).abs() < 1e-7);
}

#[test]
fn five_moments_survive_91_taps() {
    // Conditions on plain powers would span 61 324 560 to 1.
    let taps = Some([63, 91]);
    let filters = checked(&Request { taps, centre: Some(31), delay: Some(9), ..request(5, 8, 5) });
    assert_eq!(filters.moments(), 5);
}

#[test]
fn the_shortest_design_is_the_integer_bank() {
    let filters = checked(&Request { taps: Some([3, 3]), ..request(2, 3, 2) });
    let whole =
        |taps: &[f64], by: f64| taps.iter().map(|tap| (tap * by).round()).collect::<Vec<_>>();
    assert_eq!(whole(&filters.analysis[0], 2.0), [1.0, 2.0, 1.0]);
    assert_eq!(whole(&filters.analysis[1], 4.0), [1.0, -2.0, 1.0]);
    assert_eq!(whole(&filters.synthesis[0], 3.0), [0.0, 0.0, 2.0, 3.0, 4.0, 1.0, 0.0, -1.0]);
}

#[test]
fn the_defaults_are_selective_and_tame() {
    for (low, block, moments) in [(2, 3, 1), (5, 6, 3), (4, 7, 2), (2, 5, 2)] {
        let filters = checked(&request(low, block, moments));
        let found = filters.stopband_db(filters.split.usual_edges());
        assert!(found[0] > 35.0 && found[1] > 35.0, "{low}/{block}: {found:?}");
        assert!(filters.synthesis_peak_db() < 5.0);
    }
    let example = LINEARISED[4].0;
    let unplaced = Request { centre: None, delay: None, ..example.request(Algorithm::Linearised) };
    assert!(checked(&unplaced).stopband_db(example.edges())[0] > 30.74);
}

#[test]
fn random_requests_reconstruct_or_are_refused() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut designed = 0;
    for _ in 0..60 {
        let Ok(split) = Split::new(random.random_range(1..7), random.random_range(3..8)) else {
            continue;
        };
        let taps = [(); 2].map(|()| random.random_range(0..32));
        let request = Request {
            algorithm: [Algorithm::usual(split), Algorithm::Iterative][random.random_range(0..2)],
            taps: Some(taps),
            centre: Some(random.random_range(0..=taps[0])),
            ..Request::new(split, random.random_range(1..4))
        };
        if let Ok(filters) = design(&request) {
            assert!(impulse_error(&filters).1 < 1e-9 && filters.moments() >= request.moments);
            designed += 1;
        }
    }
    assert!(designed >= 5, "{designed}");
}

#[test]
fn refusals_name_what_to_change() {
    let usual = || request(2, 3, 2);
    for (request, parameter, words) in [
        (Request { algorithm: Algorithm::Linearised, ..request(4, 7, 1) }, "algorithm", "has 3"),
        (request(2, 3, 0), "moments", "0 moments"),
        (request(2, 3, usize::MAX), "moments", "moments"),
        (Request { stopband: Some([0.1, 0.2]), ..usual() }, "stopband", "below 0.1667"),
        (Request { passband: Some([0.1, f64::NAN]), ..usual() }, "passband", "above 0.3333"),
        (Request { taps: Some([2, 30]), ..usual() }, "taps", "at least 3 and 3"),
        (Request { taps: Some([30, 257]), ..usual() }, "taps", "256"),
        (Request { taps: Some([61, 5]), ..usual() }, "taps", "61 and 5"),
        (Request { centre: Some(usize::MAX), ..usual() }, "centre", "21 taps"),
        (Request { delay: Some(usize::MAX), ..usual() }, "delay", "cannot have"),
        (Request { centre: Some(0), ..usual() }, "centre", "21 and 33"),
    ] {
        let refusal = design(&request).unwrap_err();
        assert!(refusal.parameter == parameter && refusal.cause.contains(words), "{refusal:?}");
    }
}

#[test]
fn wild_synthesis_is_refused() {
    // The stopbands leave a gap at the input's rate, which synthesis must fill.
    let refusal = design(&Request {
        algorithm: Algorithm::Iterative,
        taps: Some([21, 48]),
        stopband: Some([0.17, 0.3]),
        delay: Some(8),
        centre: Some(10),
        ..request(1, 4, 2)
    });
    assert!(refusal.unwrap_err().cause.contains("amplify errors"));
}

#[test]
fn dyadic_taps_give_one_exact_moment() {
    let exact = |low, block, moments| exact_moments(Split::new(low, block).unwrap(), moments);
    assert!(exact(5, 6, 1).is_ok() && exact(1, 4, 3).is_ok());
    assert!(exact(2, 3, 2).unwrap_err().cause.contains("division by 3,"));
    let refusal = exact(5, 6, 3).unwrap_err();
    assert!(refusal.parameter == "moments" && refusal.fix.contains("multiple of 15^2"));
}
