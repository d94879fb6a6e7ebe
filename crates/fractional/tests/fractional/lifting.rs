//! Lifting steps for rational rates.

use banksmith_design::ladder::{Ladder, Rung, Term};
use banksmith_design::{Output, rounded};
use banksmith_fractional::lifting::{FRACTION_BITS, PEAK_GAIN, Request, design};
use banksmith_fractional::{Filters, Split};
use banksmith_math::{Rational, fraction_bits, signed_digit_count, to_f64};
use num_traits::{One, Signed, Zero};

/// A known bank for 2/3: target, source, first lag and weights in 64ths. Lane 2 is the newest sample.
const KNOWN_STEPS: [(usize, usize, i32, &[i64]); 10] = [
    (1, 2, 0, &[-44, 11]),
    (1, 0, -1, &[12, -43]),
    (2, 1, -1, &[-28, 40, 14]),
    (0, 1, -1, &[17, 40, -23]),
    (2, 0, -1, &[-5, 5]),
    (0, 2, 0, &[6, -6]),
    (1, 2, -1, &[-4, -4, 7, 1]),
    (1, 0, -2, &[1, 7, -4, -4]),
    (2, 1, -2, &[3, 28, -25, -12]),
    (0, 1, -1, &[-14, -25, 24, 3]),
];
const KNOWN_EDGES: [f64; 2] = [0.45333 / 2.0, 0.46667 / 2.0];

/// Those steps made causal, and how many beats late all the bands then are.
fn known_ladder() -> (Ladder, usize) {
    let (mut rungs, mut late) = (Vec::new(), [0; 3]);
    let wait = |lane, beats: i32| (0..beats).map(move |_| Rung::Delay { lane });
    for (target, lane, lag, weights) in KNOWN_STEPS {
        let now = late[target].max(late[lane] - lag);
        rungs.extend(wait(target, now - late[target]));
        late[target] = now;
        let term = |(&weight, delay): (&i64, usize)| Term {
            lane,
            delay,
            weight: Rational::new(weight.into(), 64.into()),
        };
        let terms = weights.iter().zip((lag + now - late[lane]) as usize..).map(term).collect();
        rungs.push(Rung::Lift { target, terms });
    }
    let latest = late.into_iter().max().unwrap();
    rungs.extend((0..3).flat_map(|lane| wait(lane, latest - late[lane])));
    let outputs = [0, 2, 1].map(|lane| Output { lane, gain: Rational::one() });
    (Ladder::new(rungs, outputs.into()).unwrap(), latest as usize)
}

/// Runs a ladder on a period of whole numbers, rounding each lift to the nearest.
fn climb(ladder: &Ladder, samples: &[i32]) -> Vec<Vec<i32>> {
    let size = ladder.channels();
    let lane = |lane| samples.iter().skip(lane).step_by(size).copied().collect();
    let (mut lanes, beats): (Vec<Vec<i32>>, _) =
        ((0..size).map(lane).collect(), samples.len() / size);
    for rung in ladder.rungs() {
        match rung {
            Rung::Delay { lane } => lanes[*lane].rotate_right(1),
            Rung::Lift { target, terms } => {
                for beat in 0..beats {
                    let read = |term: &Term| lanes[term.lane][(beat + beats - term.delay) % beats];
                    let products =
                        terms.iter().map(|own| to_f64(&own.weight) * f64::from(read(own)));
                    lanes[*target][beat] += (products.sum::<f64>() + 0.5).floor() as i32;
                }
            }
        }
    }
    lanes
}

fn weights(ladder: &Ladder) -> impl Iterator<Item = &Rational> {
    let terms = ladder.rungs().iter().flat_map(|rung| match rung {
        Rung::Lift { terms, .. } => &terms[..],
        Rung::Delay { .. } => &[],
    });
    terms.map(|term| &term.weight)
}

fn digits(ladder: &Ladder) -> usize {
    weights(ladder).map(|weight| signed_digit_count(weight).unwrap()).sum()
}

fn gain(taps: &[f64], frequency: f64) -> f64 {
    let angle = |n: usize| std::f64::consts::TAU * frequency * n as f64;
    let part = |wave: fn(f64) -> f64| (0..taps.len()).map(|n| taps[n] * wave(angle(n))).sum();
    libm::hypot(part(libm::cos), part(libm::sin))
}

fn peak(taps: &[f64]) -> f64 {
    (0..=200).map(|step| gain(taps, f64::from(step) / 400.0)).fold(0.0, f64::max)
}

fn request(low: usize, block: usize, stopband_db: f64) -> Request {
    Request { split: Split::new(low, block).unwrap(), stopband_db, stopband: None, moments: 1 }
}

/// A design, once all that it promises has been measured.
fn checked(request: &Request) -> Ladder {
    let (ladder, split) = (design(request, &|_| ()).unwrap(), request.split);
    assert!(ladder.outputs().iter().all(|output| output.gain.abs().is_one()));
    assert!(weights(&ladder).all(|weight| fraction_bits(weight).unwrap() <= FRACTION_BITS as u64));

    let bank = ladder.bank();
    assert!(bank.round_trip().error < 1e-12);
    for (channel, taps) in bank.analysis().iter().enumerate().filter(|_| request.moments == 1) {
        let dc: Rational = taps.iter().sum();
        assert!(if channel < split.low() { dc.is_one() } else { dc.is_zero() }, "{split}: {dc}");
    }

    let filters = Filters::of_bank(split, &rounded(bank.analysis()), &rounded(bank.synthesis()));
    let edges = request.stopband.unwrap_or(split.usual_edges());
    let dual = Filters { analysis: filters.synthesis.clone(), ..filters.clone() };
    assert!((gain(&filters.analysis[0], 0.0) / split.low() as f64 - 1.0).abs() <= 1.0 / 64.0);
    for (side, wanted) in [(filters, request.stopband_db), (dual, request.stopband_db / 2.0)] {
        let reached = side.stopband_db(edges);
        assert!(reached.iter().all(|&db| db >= wanted), "{split}: {reached:?}");
        for (taps, centre) in side.analysis.iter().zip([0.0, 0.5]) {
            assert!(peak(taps) <= PEAK_GAIN * gain(taps, centre));
        }
    }
    ladder
}

#[test]
fn the_known_bank_has_its_figures() {
    let (bank, split) = (known_ladder().0.bank(), Split::new(2, 3).unwrap());
    let filters = Filters::of_bank(split, &rounded(bank.analysis()), &rounded(bank.synthesis()));
    let ([low, high], [low_db, high_db]) = (&filters.analysis, filters.stopband_db(KNOWN_EDGES));
    assert!((low_db - 36.37).abs() < 0.1 && (high_db - 38.75).abs() < 0.1, "{low_db} {high_db}");
    assert!((20.0 * libm::log10(peak(low) / gain(low, 0.0)) - 2.79).abs() < 0.1);
    assert!((gain(high, 0.5) - 2.469).abs() < 1e-3);
    assert_eq!(filters.moments(), 1);
}

#[test]
fn the_known_bank_gives_its_whole_numbers() {
    let mut samples = [
        -128, -80, 42, -18, -4, 84, -10, -30, 24, -104, 98, 118, -44, 124, 110, -86, 48, 0, 26,
        126, 44, 36, 102, -14,
    ];
    // The first block ends with the first sample.
    samples.rotate_right(2);
    let (ladder, late) = known_ladder();
    let mut lanes = climb(&ladder, &samples);
    lanes.iter_mut().for_each(|lane| lane.rotate_left(late % 8));
    assert_eq!(lanes[2], [-128, 13, 28, -79, -33, -41, 18, 15]);
    assert_eq!(lanes[1], [-5, 65, 86, 147, 85, 68, -35, -20]);
    assert_eq!(lanes[0], [100, -35, 13, 0, 143, 159, 28, 111]);
    assert_eq!(climb(&ladder, &[100; 24]), [[100; 8], [0; 8], [100; 8]]);
}

#[test]
fn a_design_is_cheaper_and_sooner_than_the_known_bank() {
    let ladder = checked(&Request { stopband: Some(KNOWN_EDGES), ..request(2, 3, 36.4) });
    let known = known_ladder().0;
    assert!(4 * digits(&ladder) < 3 * digits(&known), "{} digits", digits(&ladder));
    assert!(ladder.inverse().1 < known.inverse().1);
}

#[test]
fn other_splits_keep_their_promises() {
    for (low, block, db) in [(1, 4, 12.0), (3, 4, 18.0)] {
        checked(&request(low, block, db));
    }
    checked(&Request { moments: 0, ..request(2, 3, 20.0) });
}

#[test]
fn requests_out_of_range_are_refused() {
    let usual = || request(2, 3, 30.0);
    for (parameter, request) in [
        ("ratio", request(12, 13, 30.0)),
        ("moments", Request { moments: 2, ..usual() }),
        ("stopband_db", request(2, 3, 200.0)),
        ("stopband_db", request(2, 3, f64::NAN)),
        ("stopband", Request { stopband: Some([0.1, 0.2]), ..usual() }),
        ("stopband", Request { stopband: Some([0.2, f64::NAN]), ..usual() }),
    ] {
        assert_eq!(design(&request, &|_| ()).unwrap_err().parameter, parameter);
    }
}

#[test]
fn a_design_repeats_and_reports_its_progress() {
    let shares = std::sync::Mutex::new(Vec::new());
    let ladder = design(&request(2, 3, 12.0), &|share| shares.lock().unwrap().push(share)).unwrap();
    assert_eq!(ladder.rungs(), checked(&request(2, 3, 12.0)).rungs());
    let shares = shares.into_inner().unwrap();
    assert!(shares.is_sorted() && shares[0] >= 0.0 && shares.last() == Some(&1.0));
}

#[test]
fn a_stopband_out_of_reach_is_refused_with_what_was_reached() {
    let request = Request { stopband: Some([0.167, 0.333]), ..request(2, 3, 40.0) };
    let refusal = design(&request, &|_| ()).unwrap_err();
    assert_eq!(refusal.parameter, "stopband_db");
    assert!(refusal.cause.starts_with("lifting steps for 2/3 reached "), "{}", refusal.cause);
}
