use banksmith_design::{
    Bank, BankError, Lattice, Lifting, NoFactorisation, Step, UserStep, reference, wavelet,
    wavelet_names,
};
use banksmith_math::{Rational, from_f64, to_f64, to_f64s};
use rand::Rng;

use crate::common::*;

/// The scheme run on whole lanes, as its documentation describes it.
fn run(lifting: &Lifting, signal: &[f64]) -> [Vec<f64>; 2] {
    let mut lanes =
        [0, 1].map(|lane| signal.iter().copied().skip(lane).step_by(2).collect::<Vec<_>>());
    for step in lifting.steps() {
        match step {
            Step::Delay { lane } => {
                lanes[*lane].insert(0, 0.0);
                lanes[*lane].pop();
            }
            Step::Lift { target, taps } => {
                let source = lanes[1 - target].clone();
                for (delay, tap) in to_f64s(taps).into_iter().enumerate() {
                    for (sum, value) in lanes[*target].iter_mut().skip(delay).zip(&source) {
                        *sum += tap * value;
                    }
                }
            }
        }
    }
    lifting.outputs().each_ref().map(|output| {
        let gain = to_f64(&output.gain);
        lanes[output.lane].iter().map(|value| gain * value).collect()
    })
}

/// The largest error in the responses to an impulse on each lane.
fn tap_error(lifting: &Lifting, bank: &Bank) -> f64 {
    let mut errors = Vec::new();
    for lane in 0..2 {
        let mut impulse = vec![0.0; 4 * bank.analysis()[0].len()];
        impulse[lane] = 1.0;
        let bands = run(lifting, &impulse).into_iter().zip(reference::analyse(bank, &impulse));
        errors.extend(bands.map(|(ours, ideal)| distance(&ours, &ideal)));
    }
    errors.into_iter().max_by(f64::total_cmp).unwrap()
}

fn lifts(lifting: &Lifting) -> Vec<Vec<Rational>> {
    let taps = |step: &Step| match step {
        Step::Lift { taps, .. } => Some(taps.clone()),
        Step::Delay { .. } => None,
    };
    lifting.steps().iter().filter_map(taps).collect()
}

fn best(bank: &Bank) -> Lifting {
    Lifting::factor(bank, 1).unwrap().remove(0)
}

fn has_unit_gains(lifting: &Lifting) -> bool {
    lifting.outputs().iter().all(|output| fractions("1 -1").contains(&output.gain))
}

fn step(target: usize, offset: i32, taps: &str) -> UserStep {
    UserStep { target, offset, taps: fractions(taps) }
}

fn gains(low: f64, high: f64) -> [Rational; 2] {
    [low, high].map(|gain| from_f64(gain).unwrap())
}

/// The steps and the scale of the 9/7 pair, from Daubechies and Sweldens (1998).
const NINE_SEVEN: [f64; 4] = [-1.586134342, -0.05298011854, 0.8829110762, 0.4435068522];
const NINE_SEVEN_SCALE: f64 = 1.149604398;

fn check_every_wavelet(factor: impl Fn(&Bank) -> Vec<Lifting>) {
    for name in wavelet_names().iter().filter(|name| *name != "dmey") {
        let bank = wavelet(name).unwrap();
        let schemes = factor(&bank);
        assert_eq!(schemes.len(), 2, "{name}");
        assert_ne!(schemes[0], schemes[1], "{name}");
        for scheme in &schemes {
            assert!(tap_error(scheme, &bank) < 1e-13, "{name}");
            let delays = scheme.steps().len() - lifts(scheme).len();
            assert_eq!(2 * delays, bank.round_trip().delay, "{name}");
            let largest = distance(&to_f64s(&lifts(scheme).concat()), &[]);
            assert!(largest < 4.0 || !is_orthogonal(name), "{name}: {largest}");
        }
    }
}

#[test]
fn every_wavelet_has_well_conditioned_schemes() {
    check_every_wavelet(|bank| Lifting::factor(bank, 2).unwrap());
}

#[test]
fn every_wavelet_has_schemes_without_gains() {
    check_every_wavelet(|bank| {
        let schemes = Lifting::factor_unscaled(bank, 2).unwrap();
        assert!(schemes.iter().all(has_unit_gains));
        schemes
    });
}

#[test]
fn the_classic_schemes_come_first() {
    let first = |name| lifts(&best(&wavelet(name).unwrap()));
    assert_eq!(first("bior2.2"), filters("-1/2 -1/2; 1/4 1/4"));
    assert_eq!(first("bior2.4"), filters("-1/2 -1/2; -3/64 19/64 19/64 -3/64"));
    for (steps, tolerance) in [(first("bior4.4"), 1e-9), (lifts(&best(&typed("bior4.4", 4))), 2e-3)]
    {
        assert_eq!(steps.len(), 4);
        for (taps, expected) in steps.iter().zip(NINE_SEVEN) {
            assert_eq!(taps[0], taps[1]);
            assert!(distance(&to_f64s(taps), &[expected; 2]) < tolerance);
        }
    }
}

#[test]
fn textbook_steps_line_up_with_the_named_wavelets() {
    let root = std::f64::consts::SQRT_2;
    let steps = [step(1, 0, "-1/2 -1/2"), step(0, -1, "1/4 1/4")];
    let five_three = Lifting::from_steps(&steps, gains(root, -1.0 / root)).unwrap();
    assert!(bank_distance(&five_three.bank(), &wavelet("bior2.2").unwrap()) < 1e-15);

    let steps = [0, 1, 2, 3].map(|n| UserStep {
        target: 1 - n % 2,
        offset: -(n as i32 % 2),
        taps: vec![from_f64(NINE_SEVEN[n]).unwrap(); 2],
    });
    let nine_seven =
        Lifting::from_steps(&steps, gains(NINE_SEVEN_SCALE, -1.0 / NINE_SEVEN_SCALE)).unwrap();
    assert!(tap_error(&nine_seven, &wavelet("bior4.4").unwrap()) < 1e-8);
}

#[test]
fn random_steps_keep_their_meaning_through_every_conversion() {
    let mut rng = seeded(4);
    for case in 0..150 {
        let steps: Vec<_> = (0..rng.random_range(0..5))
            .map(|_| {
                let (target, offset, count) =
                    (rng.random_range(0..2), rng.random_range(-2..2), rng.random_range(1..4));
                UserStep { target, offset, taps: random_fractions(&mut rng, count, 64) }
            })
            .collect();
        let lifting = Lifting::from_steps(&steps, gains(1.25, -0.8)).unwrap();

        // Zeros at both ends give the steps room to look ahead and back.
        let signal = [vec![0.0; 40], noise(&mut rng, 20), vec![0.0; 100]].concat();
        let mut ideal = signal.clone();
        for UserStep { target, offset, taps } in &steps {
            for beat in 4..70_usize {
                for (i, tap) in taps.iter().enumerate() {
                    let source = (beat + i).wrapping_add_signed(*offset as isize);
                    ideal[2 * beat + target] += to_f64(tap) * ideal[2 * source + 1 - target];
                }
            }
        }
        let lag = (lifting.steps().len() - lifts(&lifting).len()) / 2;
        let [low, high] = run(&lifting, &signal);
        let ours: Vec<_> = (lag..80).flat_map(|k| [low[k] / 1.25, high[k] / -0.8]).collect();
        assert!(distance(&ours, &ideal) < 1e-12, "case {case}");

        let bank = lifting.bank();
        assert_eq!(bank.round_trip().error, 0.0);
        let unscaled = lifting.unscaled().unwrap();
        assert!(has_unit_gains(&unscaled));
        let found =
            Lifting::factor(&bank, 1).unwrap_or_else(|error| panic!("case {case}: {error}"));
        for scheme in [&lifting, &unscaled, &found[0]] {
            assert!(tap_error(scheme, &bank) < 1e-11, "case {case}");
        }
    }
}

#[test]
fn rough_banks_get_near_schemes() {
    let banks = [
        (wavelet("dmey").unwrap(), 2e-3),
        (typed("db4", 4), 1e-4),
        (typed("db20", 8), 2e-8),
        (typed("bior6.8", 4), 1e-4),
    ];
    for (bank, limit) in banks {
        assert!(tap_error(&best(&bank), &bank) < limit);
        assert!(tap_error(&Lifting::factor_unscaled(&bank, 1).unwrap()[0], &bank) < limit);
    }
}

#[test]
fn a_very_long_pair_is_factored_or_refused() {
    let exact = Lattice::from_coefficients(&random_fractions(&mut seeded(5), 256, 24), None)
        .unwrap()
        .bank();
    let round =
        |taps: &Vec<Rational>| taps.iter().map(|tap| from_f64(to_f64(tap)).unwrap()).collect();
    let bank = Bank::new(exact.analysis().iter().map(round).collect(), None).unwrap();
    match Lifting::factor(&bank, 1) {
        Ok(schemes) => assert!(tap_error(&schemes[0], &bank) < 1e-7),
        Err(error) => assert_eq!(error, NoFactorisation::IllConditioned),
    }
}

#[test]
fn gains_become_steps_only_if_their_product_is_one() {
    let lifting = Lifting::from_steps(&[step(1, 0, "-1")], gains(2.0, 1.0)).unwrap();
    assert_eq!(lifting.unscaled(), None);
    let refusal = NoFactorisation::NotUnitDeterminant { determinant: 2.0 };
    assert_eq!(Lifting::factor_unscaled(&lifting.bank(), 1), Err(refusal));
}

#[test]
fn bad_steps_are_errors() {
    let error = |step, low| Lifting::from_steps(&[step], gains(low, 1.0)).unwrap_err();
    assert_eq!(error(step(0, 0, "1"), 0.0), BankError::ZeroGain);
    assert_eq!(error(step(2, 0, "1"), 1.0), BankError::NoSuchLane { step: 0, target: 2 });
    assert!(matches!(error(step(0, 0, "1"), 1e300), BankError::OutOfRange(_)));
    for offset in [i32::MIN, i32::MAX] {
        assert!(matches!(error(step(0, offset, "1"), 1.0), BankError::TooLong { .. }));
    }
}
