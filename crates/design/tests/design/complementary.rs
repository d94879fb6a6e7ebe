//! The figures are those of Murugesan's thesis (2014), tables 2.3 and 2.4.

use std::f64::consts::SQRT_2;

use banksmith_design::measures::{Taps, coding_gain_db, vanishing_moments};
use banksmith_design::rational::complementary::{
    Found, Request, asymmetric_pair, complement, lagrange_pair, search,
};
use banksmith_design::{Bank, Refusal, wavelet, wavelet_names};
use banksmith_math::{Rational, convolve, fraction_bits, signed_digit_count, to_f64, to_f64s};
use num_traits::{Signed, Zero};

use crate::common::{bank_distance, filters, fractions, random_fractions, seeded, typed};

/// Each pair of values is for the analysis and the synthesis low-pass.
struct Published {
    taps: [usize; 2],
    original: [f64; 2],
    rational: &'static str,
    /// From the end tap to the middle one.
    remainders: [&'static str; 2],
    original_moments: [usize; 2],
    moments: [usize; 2],
    /// The gain, over the power of two that scales the remainder as given here.
    gains: [(&'static str, i32); 2],
    dc_gains: [f64; 2],
    /// Over distinct taps and over all taps, of the rows that the table prints.
    digits: [[usize; 2]; 2],
    prints_whole_filters: bool,
    /// At five levels, before and after. The printed 9.709 and 9.816 are at six.
    coding_gains: [f64; 2],
}

const TABLE: [Published; 3] = [
    Published {
        taps: [9, 11],
        original: [-3.799730618, 7.82659231],
        rational: "-31/8 8",
        remainders: ["8 -31 64", "328 -697 -2626 3438 9158"],
        original_moments: [4, 6],
        moments: [4, 2],
        gains: [("5/4", 4), ("19/16", 13)],
        dc_gains: [1.406, 1.456],
        digits: [[4, 7], [22, 39]],
        prints_whole_filters: false,
        coding_gains: [9.643, 9.680],
    },
    Published {
        taps: [13, 11],
        original: [-5.55632164, 10.6707341],
        rational: "-11/2 21/2",
        remainders: ["230 -575 -271 2000 -2111 -7522", "2 -11 21"],
        original_moments: [6, 6],
        moments: [2, 6],
        gains: [("5/4", 13), ("15/16", 1)],
        dc_gains: [1.369, 1.406],
        digits: [[21, 37], [7, 11]],
        prints_whole_filters: false,
        coding_gains: [9.818, 9.795],
    },
    Published {
        taps: [17, 11],
        original: [-4.997142549, 9.52600936],
        rational: "-5 19/2",
        remainders: ["5666 -28330 27711 73920 -206770 71498 371810", "2 -10 19"],
        original_moments: [8, 6],
        moments: [4, 6],
        gains: [("23/16", 18), ("15/8", 2)],
        dc_gains: [1.421, 1.406],
        digits: [[57, 106], [13, 23]],
        prints_whole_filters: true,
        coding_gains: [9.922, 9.911],
    },
];

const SELESNICK: &str = "20 28 -156 -411 -313 -33 37 4; 6408449151620 -8971828812268 \
    -530289130918556 804118148616079 1114311581636023 -6315191475273163 -9230516768524775 \
    -1711878875277323 1531732338320909 -159801949594225 -255726357322597 27646092683524";

fn selesnick_original() -> Bank {
    asymmetric_pair([8, 12], &fractions("-16025/10000 -6005/1000 12795/10000 1/5")).unwrap()
}

fn mirrored(half: &str) -> Vec<Rational> {
    let half = fractions(half);
    half.iter().chain(half.iter().rev().skip(1)).cloned().collect()
}

fn with_moments(taps: Vec<Rational>, moments: usize) -> Vec<Rational> {
    (0..moments).fold(taps, |taps, _| convolve::<Rational>(&taps, &fractions("1 1")))
}

fn lows(bank: &Bank) -> [&[Rational]; 2] {
    [&bank.analysis()[0], &bank.synthesis()[0]]
}

fn trimmed(taps: &[Rational]) -> &[Rational] {
    let kept = |tap: &Rational| !tap.is_zero();
    &taps[taps.iter().position(kept).unwrap()..=taps.iter().rposition(kept).unwrap()]
}

fn unit_dc(taps: &[Rational]) -> Vec<Rational> {
    let sum: Rational = taps.iter().sum();
    taps.iter().map(|tap| tap / &sum).collect()
}

fn dc_gain(taps: &[Rational]) -> f64 {
    to_f64(&taps.iter().sum())
}

fn digits(taps: &[Rational]) -> usize {
    taps.iter().map(|tap| signed_digit_count(tap).unwrap()).sum()
}

fn bits(filters: &[Vec<Rational>]) -> u64 {
    filters.iter().flatten().map(|tap| fraction_bits(tap).unwrap()).max().unwrap()
}

fn coding_gain(bank: &Bank, levels: usize) -> f64 {
    let unit = |taps: &Vec<Rational>| taps.iter().map(|tap| to_f64(&(tap / bank.gain()))).collect();
    let analysis: Vec<_> = bank.analysis().iter().map(|taps| to_f64s(taps)).collect();
    coding_gain_db(&analysis, &bank.synthesis().iter().map(unit).collect::<Vec<_>>(), levels)
}

fn deviation(a: &Bank, b: &Bank) -> f64 {
    let side = |(a, b): (&[Rational], &[Rational])| {
        let changes = unit_dc(a).into_iter().zip(unit_dc(b)).map(|(a, b)| to_f64(&(a - b)));
        changes.map(|change| 2.0 * change * change).sum::<f64>()
    };
    lows(a).into_iter().zip(lows(b)).map(side).fold(0.0, f64::max)
}

/// The digits of a low-pass, found from its taps alone.
fn recounted(low: &[Rational]) -> usize {
    let mut taps = trimmed(low).to_vec();
    for _ in 0..vanishing_moments(low, Taps::Exact) {
        (1..taps.len()).for_each(|n| taps[n] = &taps[n] - &taps[n - 1]);
        taps.pop();
    }
    let euclid = |mut a: Rational, tap: &Rational| {
        let mut b = tap.abs();
        while !b.is_zero() {
            (a, b) = (b.clone(), a % b);
        }
        a
    };
    let gain = taps.iter().fold(Rational::zero(), euclid);
    if taps.iter().eq(taps.iter().rev()) {
        taps.truncate(taps.len().div_ceil(2));
    }
    digits(&taps.iter().map(|tap| tap / &gain).collect::<Vec<_>>()) + digits(&[gain])
}

/// Searches, and checks all that a result promises.
fn checked(bank: &Bank, request: Request) -> Found {
    let found = search(bank, &request).unwrap();
    let new = &found.bank;
    assert_eq!(new.round_trip().error, 0.0);
    assert_eq!(new.round_trip().delay, bank.round_trip().delay);
    assert!(bits(new.analysis()) + bits(new.synthesis()) <= request.fraction_bits.into());
    assert!(found.deviation <= request.deviation);
    assert!((found.deviation - deviation(new, bank)).abs() <= 1e-6 * found.deviation + 1e-20);
    assert_eq!(found.digits, lows(new).map(recounted).iter().sum::<usize>());
    for (new, old) in lows(new).into_iter().zip(lows(bank)) {
        assert!((dc_gain(new) / dc_gain(old) - 1.0).abs() <= 0.1);
        assert!(vanishing_moments(new, Taps::Exact) >= request.moments);
        let symmetric = |taps| trimmed(taps).iter().eq(trimmed(taps).iter().rev());
        assert!(symmetric(new) || !symmetric(old));
    }
    let filters = |bank: &Bank| [bank.analysis(), bank.synthesis()].concat();
    for (new, old) in filters(new).iter().zip(filters(bank)) {
        assert_eq!(new.len(), old.len());
        assert!(new.iter().zip(&old).map(|(a, b)| a * b).sum::<Rational>().is_positive());
    }
    found
}

fn last_number(refusal: &Refusal) -> f64 {
    refusal.fix.rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn the_originals_are_factors_of_the_lagrange_half_band() {
    for pair in TABLE {
        let bank = lagrange_pair(pair.taps, None).unwrap();
        assert!(bank.round_trip().error < 1e-14);
        assert_eq!(lows(&bank).map(|low| trimmed(low).len()), pair.taps);
        assert_eq!(
            lows(&bank).map(|low| vanishing_moments(low, Taps::Rounded)),
            pair.original_moments
        );
        assert!((coding_gain(&bank, 5) - pair.coding_gains[0]).abs() < 1e-3);

        // The first taps of (1 + 1/z)^n (1 + a₁/z + a₂/z² + …).
        let side = usize::from(pair.taps[1] < pair.taps[0]);
        let (h, n) = (to_f64s(trimmed(lows(&bank)[side])), pair.moments[side] as f64);
        let a1 = h[1] / h[0] - n;
        let a2 = h[2] / h[0] - n * a1 - n * (n - 1.0) / 2.0;
        assert!((a1 - pair.original[0]).abs() < 1e-7 && (a2 - pair.original[1]).abs() < 1e-7);
    }
    let named =
        [([5, 3], "2.2"), ([9, 7], "4.4"), ([9, 11], "5.5"), ([17, 11], "6.8"), ([6, 2], "1.3")];
    for (taps, order) in named {
        let (bank, ideal) = (lagrange_pair(taps, None).unwrap(), wavelet(&format!("bior{order}")));
        assert!(bank_distance(&bank, &ideal.unwrap()) < 1e-15, "{order}");
    }
}

#[test]
fn the_published_remainders_give_the_published_pairs() {
    for pair in TABLE {
        let bank = lagrange_pair(pair.taps, Some(&fractions(pair.rational))).unwrap();
        assert_eq!(bank.round_trip().error, 0.0);
        assert!(bits(bank.analysis()) + bits(bank.synthesis()) <= 96);
        assert!((coding_gain(&bank, 5) - pair.coding_gains[1]).abs() < 1e-3);
        for (side, low) in lows(&bank).into_iter().enumerate() {
            let remainder = mirrored(pair.remainders[side]);
            let whole = with_moments(remainder.clone(), pair.moments[side]);
            assert_eq!(unit_dc(trimmed(low)), unit_dc(&whole));
            assert_eq!(vanishing_moments(low, Taps::Exact), pair.moments[side]);
            assert!((dc_gain(low) / SQRT_2 - 1.0).abs() <= 0.1);

            let (gain, shift) = pair.gains[side];
            let scale = dc_gain(&fractions(gain)) / 2f64.powi(shift);
            assert!((scale * dc_gain(&remainder).abs() - pair.dc_gains[side]).abs() < 1e-3);
            let row = if pair.prints_whole_filters { whole } else { remainder };
            assert_eq!([digits(&row[..=row.len() / 2]), digits(&row)], pair.digits[side]);
        }
    }
}

#[test]
fn the_complement_has_the_published_closed_form() {
    let short = with_moments(mirrored("1 -31/8 8"), 4);
    let long = complement(&short, 11, Some(2)).unwrap();
    let published = with_moments(mirrored("1 -17/8 -1313/164 1719/164 4579/164"), 2);
    assert_eq!(unit_dc(&long), unit_dc(&published));

    let short = with_moments(mirrored("2 -10 19"), 6);
    assert_eq!(short, mirrored("2 2 -11 -6 57 104"));
    let published = mirrored("5666 -5666 -51613 37448 147522 -229548 -259427 1234566 2389304");
    assert_eq!(unit_dc(&complement(&short, 17, None).unwrap()), unit_dc(&published));
}

#[test]
fn selesnicks_pair_has_the_published_taps() {
    let bank = asymmetric_pair([8, 12], &fractions("-8/5 -6 5/4 1/5")).unwrap();
    let published = filters(SELESNICK);
    assert_eq!(bank.round_trip().error, 0.0);
    for (low, published) in lows(&bank).into_iter().zip(&published) {
        assert_eq!(unit_dc(trimmed(low)), unit_dc(published));
        assert_eq!(vanishing_moments(low, Taps::Exact), 3);
    }
    let centre = &fractions("6068001827429677824")[0];
    let long = complement(&published[0], 12, Some(3)).unwrap();
    assert_eq!(long.iter().map(|tap| tap * centre).collect::<Vec<_>>(), published[1]);
}

#[test]
fn any_filter_and_its_complement_make_a_half_band() {
    let mut rng = seeded(2014);
    for (short, taps) in [(1, 3), (2, 2), (4, 8), (5, 3), (7, 13), (12, 12)] {
        let short = random_fractions(&mut rng, short, 200);
        let long = complement(&short, taps, None).unwrap();
        assert!(vanishing_moments(&long, Taps::Exact) >= (taps + 2 - short.len()) / 2);
        let product = convolve::<Rational>(&short, &long);
        for (n, tap) in product.iter().enumerate().skip(1).step_by(2) {
            assert_eq!(*tap, Rational::from_integer(u8::from(n == product.len() / 2).into()));
        }
    }
    // The analysis filter of bior2.4 happens to have a much shorter complement.
    assert_eq!(
        complement(&mirrored("3 -6 -16 38 90"), 3, Some(2)).unwrap(),
        mirrored("1/256 1/128")
    );
}

#[test]
fn the_search_matches_or_beats_the_published_digits() {
    for pair in TABLE {
        let original = lagrange_pair(pair.taps, None).unwrap();
        let published = lagrange_pair(pair.taps, Some(&fractions(pair.rational))).unwrap();
        let deviation = 1.000001 * deviation(&published, &original);
        let moments = pair.moments[0].min(pair.moments[1]);
        let found = checked(&original, Request { moments, deviation, ..Request::default() });
        let side = |side: usize| {
            digits(&fractions(pair.remainders[side])) + digits(&fractions(pair.gains[side].0))
        };
        assert!(found.digits <= side(0) + side(1));
    }
    let original = selesnick_original();
    let published = asymmetric_pair([8, 12], &fractions("-8/5 -6 5/4 1/5")).unwrap();
    let deviation = 1.000001 * deviation(&published, &original);
    let found = checked(&original, Request { moments: 3, deviation, ..Request::default() });
    assert!(found.digits <= lows(&published).map(recounted).iter().sum());
}

#[test]
fn every_biorthogonal_wavelet_becomes_dyadic() {
    for name in wavelet_names().iter().filter(|name| name.contains('.')) {
        let bank = wavelet(name).unwrap();
        let found = checked(&bank, Request::default());
        if ["4.4", "5.5", "6.8"].iter().any(|order| name.ends_with(order)) {
            assert!(found.digits <= 24, "{name}");
            assert!((coding_gain(&found.bank, 5) - coding_gain(&bank, 5)).abs() < 0.2, "{name}");
        } else {
            let own = checked(&bank, Request { deviation: 0.0, ..Request::default() });
            assert!(found.digits <= own.digits, "{name}");
        }
    }
}

#[test]
fn rounded_and_asymmetric_banks_become_dyadic() {
    let request = Request { deviation: 1e-4, ..Request::default() };
    let banks =
        [typed("bior4.4", 4), typed("rbio5.5", 3), typed("bior3.5", 5), wavelet("db3").unwrap()];
    for bank in banks.iter().chain([&selesnick_original(), &lagrange_pair([10, 10], None).unwrap()])
    {
        checked(bank, request);
    }
}

#[test]
fn another_convention_is_kept() {
    // JPEG 2000 has a low-pass of gain 1 and a high-pass of gain 2, and pads neither.
    let low = mirrored("26749/1000000 -16864/1000000 -78223/1000000 266864/1000000 602949/1000000");
    let high = mirrored("91272/1000000 -57544/1000000 -591272/1000000 1115087/1000000");
    let bank = Bank::new(vec![low.clone(), high.clone()], None).unwrap();
    let found = checked(&bank, Request::default());

    let swapped = search(&Bank::new(vec![high, low], None).unwrap(), &Request::default()).unwrap();
    assert!(swapped.bank.analysis().iter().rev().eq(found.bank.analysis()));
    assert_eq!(swapped.bank.round_trip().error, 0.0);
}

#[test]
fn a_pair_with_few_moments_keeps_its_free_taps() {
    // Haar's pair and a step of 0.2, where bior1.3 has 1/8 and so three moments.
    let bank = Bank::new(
        filters("-200001/1000000 200001/1000000 1 1 200001/1000000 -200001/1000000; -1 1"),
        None,
    )
    .unwrap();
    let found = checked(&bank, Request { deviation: 1e-9, ..Request::default() });
    assert_eq!(unit_dc(&found.bank.analysis()[0]), unit_dc(&fractions("-1 1 5 5 1 -1")));
}

#[test]
fn a_rational_bank_is_its_own_candidate() {
    let exactly = Request { deviation: 0.0, ..Request::default() };
    // Le Gall's pair, with its bands in either order, and one whose gains have three digits.
    let le_gall = filters("-1/8 1/4 3/4 1/4 -1/8; -1/2 1 -1/2");
    let banks = [
        Bank::new(le_gall.clone(), None),
        Bank::new(le_gall.into_iter().rev().collect(), None),
        Bank::from_unscaled_low_passes(fractions("11/16 11/16"), fractions("11/16 11/16")),
    ];
    for bank in banks.map(Result::unwrap) {
        let found = search(&bank, &exactly).unwrap().bank;
        assert_eq!((found.analysis(), found.synthesis()), (bank.analysis(), bank.synthesis()));
    }
    // It is orthogonal, has no vanishing moment, and is not dyadic.
    let rotation = Bank::orthogonal(fractions("3/5 4/5")).unwrap();
    let found = search(&rotation, &exactly).unwrap();
    assert_eq!((found.deviation, found.bank.round_trip().error), (0.0, 0.0));
    assert_eq!(found.bank.analysis()[0], fractions("9/16 3/4"));
}

#[test]
fn a_refused_search_names_a_request_that_it_meets() {
    let bank = wavelet("bior4.4").unwrap();
    let request = Request { deviation: 0.0, fraction_bits: 48, moments: 2 };
    let refusal = search(&bank, &request).unwrap_err();
    assert_eq!(refusal.parameter, "deviation");
    checked(&bank, Request { deviation: last_number(&refusal), ..request });
    assert!(
        search(&bank, &Request { deviation: 0.98 * last_number(&refusal), ..request }).is_err()
    );

    for (name, asked, nearest) in [("bior4.4", 3, 2), ("bior6.8", usize::MAX, 4), ("bior3.9", 4, 3)]
    {
        let request = Request { moments: asked, ..Request::default() };
        let refusal = search(&wavelet(name).unwrap(), &request).unwrap_err();
        assert_eq!(
            (refusal.parameter, refusal.fix),
            ("vanishing_moments", format!("ask for {nearest}"))
        );
    }
    let refused = |bank: &Bank, request| search(bank, &request).unwrap_err().parameter;
    assert_eq!(refused(&bank, Request { deviation: f64::NAN, ..request }), "deviation");
    assert_eq!(refused(&bank, Request { fraction_bits: 0, ..request }), "method");
    assert_eq!(refused(&wavelet("db8").unwrap(), request), "method");
    assert_eq!(refused(&wavelet("coif8").unwrap(), request), "method");
    assert_eq!(refused(&Bank::new(filters("1; 0 1; 0 0 1"), None).unwrap(), request), "method");
}

#[test]
fn impossible_pairs_are_refused() {
    let answer = |refusal: Refusal| format!("{}: {}", refusal.parameter, refusal.fix);
    let pair = |taps, remainder: Option<&str>| {
        answer(lagrange_pair(taps, remainder.map(fractions).as_deref()).unwrap_err())
    };
    assert_eq!(pair([9, 9], None), "taps: ask for [9, 11]");
    assert_eq!(pair([0, usize::MAX], None), "taps: ask for [1, 79]");
    assert_eq!(pair([7, 1], None), "taps: ask for [6, 2]");
    assert_eq!(pair([9, 7], Some("1 2 3 4")), "remainder: give at most 3 values");
    assert_eq!(pair([9, 7], Some("-2")), "remainder: change a value slightly");
    let long = format!("1/1{}", "0".repeat(60));
    assert_eq!(pair([9, 7], Some(&long)), "remainder: round them to 12 decimals");

    let solve =
        |short, taps, moments| answer(complement(&fractions(short), taps, moments).unwrap_err());
    assert_eq!(solve("1 2 1", 5, Some(4)), "vanishing_moments: ask for 2, or for 9 taps");
    assert_eq!(solve("1 2 1", 5, Some(usize::MAX)), "vanishing_moments: ask for 2");
    assert_eq!(solve("1 6 15 20 15 6 1", 1, None), "taps: ask for 5");
    assert_eq!(solve("0 0", 2, None), "short: give its taps");
}
