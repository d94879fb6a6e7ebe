//! The recursive DFT bank, against Dehghani's tables and its own promises.

use banksmith_design::vector::Complex;
use banksmith_math::{Rational, convolve, from_f64, signed_digit_count};
use banksmith_recursive::dft::{self, Dft, Form, Prototype, Request, design, prototype};
use banksmith_recursive::{Transfer, Transfers};
use num_traits::Zero;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The paper's second example, whose ripple of 0.05 dB is to either side.
const EXAMPLE: Request = Request {
    channels: 8,
    decimation: 2,
    order: 3,
    passband: 0.0313,
    stopband: 0.0938,
    ripple_db: 0.1,
    form: None,
    is_complex: true,
};

#[track_caller]
fn assert_near(found: f64, wanted: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance, "{found} is not {wanted}");
}

fn decibels(gain: f64) -> f64 {
    20.0 * gain.abs().log10()
}

/// The tables list the poles of the whole filter, whose squares are the roots of `B`.
fn tabled(half: &[f64], poles: &[[f64; 2]], denominator: &[f64]) -> Prototype {
    let mut roots: Vec<_> = poles.iter().map(|&[re, im]| Complex::new(re, im).powu(2)).collect();
    roots.extend(roots.clone().iter().filter(|root| root.im != 0.0).map(Complex::conj));
    let times =
        |product: Vec<_>, root: &Complex| convolve::<Complex>(&product, &[1.0.into(), -root]);
    for (found, &wanted) in roots.iter().fold(vec![Complex::ONE], times).iter().zip(denominator) {
        assert_near(found.re, wanted, 1e-5);
    }
    let window = half.iter().chain(half.iter().rev()).copied().collect();
    Prototype { window, poles: roots, decimation: 2 }
}

fn attenuation_db(request: Request) -> f64 {
    prototype(&request).unwrap().figures(request.passband, request.stopband).attenuation_db
}

/// What a channel does to the positive frequency of a tone, from its filters on the words.
fn gain(bank: &Dft, taps: &[Vec<f64>], channel: usize, frequency: f64) -> f64 {
    let words = bank.modulation().words_per_sample();
    let step = Complex::from_polar(1.0, -std::f64::consts::TAU * frequency);
    let parts = bank.modulation().parts().into_iter().zip(taps);
    let responses = parts.filter(|own| own.0.channel == channel).map(|(part, taps)| {
        let on_real_words = taps.iter().skip(words - 1).step_by(words);
        let response = on_real_words.rev().fold(Complex::ZERO, |sum, tap| sum * step + tap);
        response * if part.is_imaginary { Complex::I } else { Complex::ONE }
    });
    responses.sum::<Complex>().norm()
}

fn responses(filters: &[Transfer]) -> Vec<Vec<f64>> {
    filters.iter().map(|filter| filter.impulse_response().unwrap()).collect()
}

/// Sends an impulse on each lane through both sides.
fn assert_reconstructs(transfers: &Transfers, analysis: &[Vec<f64>]) {
    let (lanes, synthesis) = (transfers.lanes, responses(&transfers.synthesis));
    let round_trip = transfers.round_trip.impulse_response().unwrap();
    for lane in 0..lanes {
        let mut words = vec![0.0; lanes * 64];
        words[lane..].iter_mut().zip(&round_trip).for_each(|(word, tap)| *word = -tap);
        for (forth, back) in analysis.iter().zip(&synthesis) {
            for (beat, band) in forth.iter().skip(lanes - 1 - lane).step_by(lanes).enumerate() {
                let reached = words.iter_mut().skip(lanes * beat).zip(back);
                reached.for_each(|(word, tap)| *word += band * tap);
            }
        }
        words.into_iter().for_each(|error| assert_near(error, 0.0, 1e-10));
    }
}

/// Measures every channel on its own filters, and returns the least attenuation.
fn assert_keeps_its_promises(request: &Request, points: usize) -> f64 {
    let bank = design(request).unwrap();
    let transfers = bank.transfers();
    let taps = responses(&transfers.analysis);
    assert_reconstructs(&transfers, &taps);
    assert_eq!(bank.remark(), None);
    assert!(bank.attenuation_db() >= attenuation_db(*request) - 0.15, "{request:?}");
    assert!(bank.ripple_db() <= 1.2 * request.ripple_db, "{request:?}");
    let mut least = f64::INFINITY;
    for channel in 0..=bank.modulation().parts().last().unwrap().channel {
        let centre = channel as f64 / request.channels as f64;
        let levels = |from: f64, to: f64| -> Vec<f64> {
            let at = |n: usize| centre + from + (to - from) * n as f64 / points as f64;
            (0..=points).map(|n| decibels(gain(&bank, &taps, channel, at(n)))).collect()
        };
        let passband = levels(-request.passband, request.passband);
        passband.iter().for_each(|&level| assert_near(level, 0.0, 0.6001 * request.ripple_db));
        let top = |levels: Vec<f64>| levels.into_iter().fold(f64::MIN, f64::max);
        least = least.min(top(passband) - top(levels(request.stopband, 1.0 - request.stopband)));
    }
    assert!(least > bank.attenuation_db() - request.ripple_db / 4.0, "{request:?}");
    least
}

#[test]
fn the_counts_give_the_first_table() {
    let table = [[46.9, 47.9, 50.32, 53.1, 58.5, 63.0], [43.2, 43.7, 45.9, 48.6, 54.0, 58.7]];
    for (order, row) in (4..).zip(table) {
        for (channels, percent) in [8, 16, 32, 64, 256, 1024].into_iter().zip(row) {
            // The paper rounds 50.32 to 50.
            assert_near(100.0 * dft::complexity_ratio(channels, order), percent, 0.1);
        }
    }
    assert_eq!(dft::per_branch_multiplies(8, 2, 3), 116.0);
    assert_eq!(dft::shared_multiplies(8, 2, 3), 60.0);
}

#[test]
fn the_first_example_belongs_to_other_edges_than_it_states() {
    let table = tabled(
        &[1.0, 2.6318],
        &[[0.7716, 0.0], [0.8028, 0.4436], [0.7691, 0.2415]],
        &[1.0, -2.55716544, 3.25286676, -2.37410505, 0.97332173, -0.17793564],
    );
    let (stated, fitted) = (table.figures(0.1, 0.15), table.figures(0.0727, 0.177));
    assert_near(stated.ripple_db, 11.67, 0.1);
    assert_near(stated.attenuation_db, 31.56, 0.1);
    assert_near(fitted.ripple_db, 0.073, 0.005);
    assert_near(fitted.attenuation_db, 38.16, 0.1);
    assert_near(table.frame_ratio_db(), 48.01, 0.1);

    let example = Request { channels: 4, order: 5, ..EXAMPLE };
    let stated = Request { passband: 0.1, stopband: 0.15, ripple_db: 0.05, ..example };
    let fitted = Request { passband: 0.0727, stopband: 0.177, ripple_db: 0.07, ..example };
    assert_near(attenuation_db(stated), 14.81, 0.1);
    assert_near(attenuation_db(fitted), 38.31, 0.1);
    let window = prototype(&fitted).unwrap().window;
    assert_near(window[1] / window[0], 2.6358, 0.005);
}

#[test]
fn the_second_example_is_designed_again() {
    let table = tabled(
        &[1.0, 1.3073, 0.2468, 0.6212],
        &[[0.8141, 0.0], [0.893, 0.2171]],
        &[1.0, -2.16339199, 1.70787562, -0.47275763],
    );
    let figures = table.figures(EXAMPLE.passband, EXAMPLE.stopband);
    assert_near(figures.ripple_db, 0.103, 0.005);
    assert_near(figures.attenuation_db, 39.31, 0.1);
    assert_near(table.frame_ratio_db(), 52.98, 0.1);

    let found = prototype(&EXAMPLE).unwrap();
    for (tap, &wanted) in found.window.iter().zip(&table.window) {
        assert_near(tap / found.window[0], wanted, 0.005);
    }
    for (pole, wanted) in found.poles.iter().zip(&table.poles) {
        assert_near((pole.sqrt() - wanted.sqrt()).norm(), 0.0, 0.001);
    }
    assert_near(found.frame_ratio_db(), 52.86, 0.1);
    assert_near(attenuation_db(EXAMPLE), 39.32, 0.1);
    assert_near(attenuation_db(Request { ripple_db: 0.05, ..EXAMPLE }), 36.37, 0.1);
}

#[test]
fn more_poles_help_and_more_decimation_hurts() {
    let third = Request { channels: 32, passband: 0.008523, stopband: 0.022727, ..EXAMPLE };
    for (example, order, decimation, attenuation, frame_ratio) in [
        (EXAMPLE, 2, 2, 23.24, 33.3),
        (EXAMPLE, 4, 2, 55.13, 91.0),
        (EXAMPLE, 2, 4, 14.39, 8.5),
        (third, 3, 32, 12.12, 17.9),
        (third, 5, 8, 66.02, 97.6),
    ] {
        let request = Request { order, decimation, ..example };
        assert_near(attenuation_db(request), attenuation, 0.3);
        assert_near(prototype(&request).unwrap().frame_ratio_db(), frame_ratio, 0.3);
        assert!(design(&request).unwrap().attenuation_db() > attenuation - 0.17);
    }
}

#[test]
fn the_second_example_keeps_39_db_with_few_digits() {
    assert!(assert_keeps_its_promises(&EXAMPLE, 200) >= 39.1);
    let bank = design(&EXAMPLE).unwrap();
    assert_eq!(bank.form(), Form::PerChannel);
    assert_eq!(bank.transfers().round_trip, Transfer::delay(2 * 6, from_f64(1.0).unwrap()));
    assert_near(bank.frame_ratio_db(), 52.86, 0.5);
    let digits = |value: f64| signed_digit_count(&from_f64(value).unwrap()).unwrap();
    assert!(bank.sections(0).concat().iter().map(|term| digits(term.re)).sum::<usize>() <= 10);
    assert!(bank.window().iter().map(|&tap| digits(tap)).sum::<usize>() <= 24);
}

#[test]
fn the_papers_oversampled_forms_reconstruct_but_leave_the_poles_behind() {
    for form in [Form::PerBranch, Form::Shared] {
        let bank = design(&Request { form: Some(form), ..EXAMPLE }).unwrap();
        let transfers = bank.transfers();
        let taps = responses(&transfers.analysis);
        assert_reconstructs(&transfers, &taps);
        for channel in 0..8 {
            let level = decibels(gain(&bank, &taps, channel, channel as f64 / 8.0));
            let level = level - decibels(gain(&bank, &taps, 0, 0.0));
            assert_near(level, [0.0, -28.1, -37.4, -28.1][channel % 4], 0.2);
        }
        assert!(bank.remark().unwrap().contains("not multiples of 4"));
    }
}

#[test]
fn random_banks_keep_their_promises() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (channels, decimation) in [(2, 1), (3, 1), (4, 4), (5, 5), (6, 1), (8, 1), (10, 2), (12, 6)]
    {
        let passband = random.random_range(0.2..0.3) / channels as f64;
        let request = Request {
            channels,
            decimation,
            order: random.random_range(2..=3),
            passband,
            stopband: 3.0 * passband,
            ripple_db: random.random_range(0.1..0.5),
            form: None,
            is_complex: random.random(),
        };
        assert_keeps_its_promises(&request, 40);
    }
}

#[test]
fn bad_requests_name_what_to_change() {
    let narrow = Request { passband: 0.001, ripple_db: 3.0, ..EXAMPLE };
    for (request, parameter, fix) in [
        (Request { channels: 33, ..EXAMPLE }, "channels", "2 to 32"),
        (Request { decimation: 3, ..EXAMPLE }, "decimation", "1, 2, 4 or 8"),
        (Request { decimation: 0, ..EXAMPLE }, "decimation", "1, 2, 4 or 8"),
        (Request { order: 0, ..EXAMPLE }, "order", "1 to 10"),
        (Request { ripple_db: f64::NAN, ..EXAMPLE }, "ripple_db", "0.001 to 3"),
        (Request { passband: 0.25, ..EXAMPLE }, "passband", "less than 0.25"),
        (Request { stopband: 0.03, ..EXAMPLE }, "stopband", "more than"),
        (Request { stopband: 0.49, ..EXAMPLE }, "stopband", "lower the stopband edge"),
        (Request { order: 1, ..EXAMPLE }, "order", "order = 2"),
        (Request { order: 9, ..EXAMPLE }, "order", "lower the order"),
        (Request { order: 3, decimation: 8, ..narrow }, "passband", "widen"),
    ] {
        let Err(refusal) = design(&request) else { panic!("{request:?} is accepted") };
        assert!(refusal.parameter == parameter && refusal.fix.contains(fix), "{refusal:?}");
    }
}

#[test]
fn substituted_poles_leave_the_filter_as_it_was() {
    let terms = |text: &str| -> Vec<Rational> {
        text.split_whitespace().map(|word| word.parse().unwrap()).collect()
    };
    let pole = Transfer { numerator: terms("1"), denominator: terms("1 -1/2") };
    let wanted = Transfer { numerator: terms("1 1/2 1/4"), denominator: terms("1 0 0 -1/8") };
    assert_eq!(dft::substitute_poles(&pole, 3), Some(wanted));
    assert_eq!(dft::substitute_poles(&pole, 0), None);

    let old = Transfer { numerator: terms("1 3 1"), denominator: terms("2 -3 7/4 -1/3") };
    for decimation in 1..6 {
        let new = dft::substitute_poles(&old, decimation).unwrap();
        let product =
            |a: &Transfer, b: &Transfer| convolve::<Rational>(&a.numerator, &b.denominator);
        assert_eq!(product(&old, &new), product(&new, &old));
        let mut terms = new.denominator.iter().enumerate();
        assert!(terms.all(|(power, term)| power % decimation == 0 || term.is_zero()));
    }
}
