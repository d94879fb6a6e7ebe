//! Reddy's causal and stable banks (thesis, chapter 2).

use banksmith_design::Output;
use banksmith_design::ladder::{Ladder, Rung, Term};
use banksmith_design::measures::attenuation_db;
use banksmith_design::vector::dot;
use banksmith_math::{Polynomial, Rational, from_f64, signed_digit_count, to_f64};
use banksmith_recursive::state_space::{
    Algorithm, Matrix, Request, Section, StateSpace, default_transition, design,
};
use banksmith_recursive::{Transfer, Transfers};
use banksmith_stability::is_stable;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn exact(value: f64) -> Rational {
    from_f64(value).unwrap()
}

fn matrix<const N: usize>(rows: &[[f64; N]]) -> Matrix {
    rows.iter().map(|row| row.map(exact).to_vec()).collect()
}

/// Each lane takes in all others.
fn mixer(lanes: usize, weight: f64, gain: f64) -> Ladder {
    let lift = |target: usize| {
        let others = (0..lanes).filter(|&lane| lane != target);
        let terms = others.map(|lane| Term { lane, delay: 0, weight: exact(weight) }).collect();
        Rung::Lift { target, terms }
    };
    let output = |band| Output { lane: (band + 1) % lanes, gain: exact(gain) };
    Ladder::new((0..lanes).map(lift).collect(), (0..lanes).map(output).collect()).unwrap()
}

fn request(algorithm: Algorithm, channels: usize, degree: usize) -> Request {
    Request { channels, degree, algorithm, transition: default_transition(channels) }
}

/// Multiplies the two polyphase matrices out.
fn assert_reconstructs(Transfers { lanes, analysis, synthesis, round_trip }: &Transfers) {
    let phase = |taps: &[Rational], phase: usize| {
        Polynomial::new(&taps.iter().skip(phase).step_by(*lanes).cloned().collect::<Vec<_>>())
    };
    let poles = &phase(&analysis[0].denominator, 0) * &phase(&synthesis[0].denominator, 0);
    for (to, from) in (0..lanes * lanes).map(|pair| (pair / lanes, pair % lanes)) {
        let paths = analysis.iter().zip(synthesis);
        let sum = paths.fold(Polynomial::zero(), |sum, (h, f)| {
            &sum + &(&phase(&f.numerator, to) * &phase(&h.numerator, lanes - 1 - from))
        });
        assert_eq!(sum.coefficients(), if to == from { poles.coefficients() } else { vec![] });
    }
    assert_eq!(*round_trip, Transfer::delay(0, exact(1.0)));
}

fn orders(filters: &[Transfer]) -> [usize; 2] {
    let longest = filters.iter().map(|filter| filter.numerator.len()).max().unwrap();
    [longest - 1, filters[0].denominator.len() - 1]
}

/// Checks what every design promises, and returns the least attenuation in dB.
fn judged(request: &Request) -> (StateSpace, f64) {
    let bank = design(request, &|_| {}).unwrap();
    let (transfers, width) = (bank.transfers(), 0.5 / request.channels as f64);
    assert_reconstructs(&transfers);
    for section in bank.sections() {
        for poles in [section.denominator(), section.inverse().denominator()] {
            let widened = poles.iter().zip(0..).map(|(term, power)| term * exact(1.1).pow(power));
            assert!(is_stable(&widened.collect::<Vec<_>>()), "a pole lies beyond 0.91");
        }
        let weights = [&section.a, &section.b, &section.c].into_iter().flatten().flatten();
        assert!(weights.map(signed_digit_count).all(|digits| digits <= Some(5)));
    }
    let (mut least, mut gains) = (f64::INFINITY, Vec::new());
    for (band, filters) in transfers.analysis.iter().zip(&transfers.synthesis).enumerate() {
        let [h, f] = [filters.0, filters.1].map(|filter| filter.impulse_response().unwrap());
        assert!(dot(&h, &h) * dot(&f, &f) < 5.0, "band {band} magnifies noise");
        let (centre, spare) = ((band as f64 + 0.5) * width, (width - request.transition) / 2.0);
        least = least.min(attenuation_db([&h, &[]], centre, (width + request.transition) / 2.0));
        gains.extend([-spare, 0.0, spare].map(|off| filters.0.at(centre + off).norm_sqr()));
    }
    gains.sort_by(f64::total_cmp);
    assert!(gains[gains.len() - 1] < 2.0 * gains[0], "the passbands differ by over 3 dB");
    (bank, least)
}

fn assert_near(own: &Rational, wanted: &Rational) {
    assert!(to_f64(&(own - wanted)).abs() < 0.05, "{own} is not {wanted}");
}

/// Example 1 of appendix A: `f(x) = 2x - 1/4` on a Jordan matrix, with a difference of rank 2.
#[test]
fn a_matrix_function_gives_the_synthesis_poles() {
    let section = Section {
        a: matrix(&[[0.25, 1.0, 0.0], [0.0, 0.25, 0.0], [0.0, 0.0, -0.25]]),
        b: matrix(&[[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]),
        c: matrix(&[[0.0, -1.0, 0.0], [0.0, 0.0, 0.0], [0.0, 0.0, 0.5], [1.0, 0.0, 0.0]]),
    };
    let image = matrix(&[[0.25, 2.0, 0.0], [0.0, 0.25, 0.0], [0.0, 0.0, -0.75]]);
    assert_eq!(section.inverse().a, image);
    let transfers = StateSpace::new(vec![section], mixer(4, 0.5, 1.0)).unwrap().transfers();
    assert_reconstructs(&transfers);
    assert_eq!([orders(&transfers.analysis), orders(&transfers.synthesis)], [[15, 12]; 2]);
}

/// The first three orders are those of section 2.6.
#[test]
fn any_stable_sections_reconstruct() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for (lanes, states, order) in [
        (2, &[2][..], [5, 4]),
        (3, &[3], [11, 9]),
        (3, &[1, 1, 1], [11, 9]),
        (5, &[2, 1], [19, 15]),
        (8, &[3], [31, 24]),
    ] {
        let mut random = |rows: usize, columns: usize| -> Matrix {
            let mut entry = |_| exact(f64::from(2 * rng.random_range(-4..4) + 1) / 32.0);
            (0..rows).map(|_| (0..columns).map(&mut entry).collect()).collect()
        };
        let section = |&m| Section { a: random(m, m), b: random(m, lanes), c: random(lanes, m) };
        let sections = states.iter().map(section).collect();
        let bank = StateSpace::new(sections, mixer(lanes, -0.75, -1.0)).unwrap();
        let transfers = bank.transfers();
        assert_reconstructs(&transfers);
        assert_eq!([orders(&transfers.analysis), orders(&transfers.synthesis)], [order; 2]);
    }
}

/// The thesis reads 20 and 15 dB off its plots, and gives no band edges.
#[test]
fn a_joint_cascade_beats_a_sequential_one() {
    let [joint, sequential] = [Algorithm::Cascade, Algorithm::Sequential]
        .map(|algorithm| judged(&Request { transition: 0.15, ..request(algorithm, 3, 3) }));
    assert!(joint.1 > 19.5 && sequential.1 > 12.0, "{} and {} dB", joint.1, sequential.1);
}

#[test]
fn a_designed_matrix_function_commutes_with_a() {
    let (bank, attenuation) = judged(&request(Algorithm::MatrixFunction, 4, 3));
    assert!(attenuation > 13.5, "{attenuation} dB");
    let (a, image) = (&bank.sections()[0].a, &bank.sections()[0].inverse().a);
    for (row, column) in (0..9).map(|entry| (entry / 3, entry % 3)) {
        let product = |x: &Matrix, y: &Matrix| (0..3).map(|k| &x[row][k] * &y[k][column]).sum();
        assert_near(&product(a, image), &product(image, a));
    }
}

#[test]
fn a_similarity_gives_both_sides_the_same_poles() {
    for (size, least) in [(2, 19.0), (3, 12.0)] {
        let (bank, attenuation) = judged(&request(Algorithm::Similarity, size, size));
        assert!(attenuation > least, "{attenuation} dB");
        let (a, image) = (&bank.sections()[0].a, &bank.sections()[0].inverse().a);
        for (row, column) in (0..size * size).map(|entry| (entry / size, entry % size)) {
            assert_near(&image[row][column], &a[(row + 1) % size][(column + 1) % size]);
        }
    }
}

#[test]
fn designs_repeat_and_tell_their_progress() {
    let request = Request { transition: 1e-9, ..request(Algorithm::Sequential, 2, 1) };
    let told = std::sync::Mutex::new(Vec::new());
    let bank = design(&request, &|done| told.lock().unwrap().push(done)).unwrap();
    assert_eq!(bank.transfers(), design(&request, &|_| {}).unwrap().transfers());
    let told = told.into_inner().unwrap();
    assert!(told.is_sorted() && told.last() == Some(&1.0));
}

#[test]
fn requests_beyond_the_limits_are_refused() {
    for (channels, degree, transition, parameter) in [
        (1, 1, 0.1, "channels"),
        (9, 1, 0.01, "channels"),
        (3, 0, 0.1, "degree"),
        (3, 4, 0.1, "degree"),
        (3, 3, 0.0, "transition"),
        (3, 3, 0.17, "transition"),
        (3, 3, f64::NAN, "transition"),
    ] {
        let request = Request { channels, degree, algorithm: Algorithm::Cascade, transition };
        assert_eq!(design(&request, &|_| {}).unwrap_err().parameter, parameter);
    }
}

#[test]
fn matrices_that_cannot_be_built_are_refused() {
    let cause = |a: f64, b: f64, lanes, gain| {
        let [a, b, c] = [matrix(&[[a]]), matrix(&[[b, 0.0]]), matrix(&[[1.0], [0.5]])];
        StateSpace::new(vec![Section { a, b, c }], mixer(lanes, 0.5, gain)).unwrap_err().cause
    };
    for (cause, start) in [
        (cause(1.25, 1.0, 2, 1.0), "the analysis side is unstable: 1 pole lies outside"),
        (cause(0.5, 1.5, 2, 1.0), "the synthesis side is unstable: 1 pole lies on"),
        (cause(0.1, 1.0, 2, 1.0), "a holds 0.1, which has too many bits"),
        (cause(0.5, 0.0, 2, 1.0), "row 1 of b is all zeros"),
        (cause(0.5, 1.0, 3, 1.0), "b does not fit"),
        (cause(0.5, 1.0, 2, 2.0), "d must map whole numbers"),
    ] {
        assert!(cause.starts_with(start), "{cause}");
    }
}
