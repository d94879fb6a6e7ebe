//! Rational lattices: Murugesan and Tay's (2014) own, and those that the search finds.

use std::f64::consts::SQRT_2;

use banksmith_design::rational::lattice::{DEFAULT_RESIDUAL, Found, Request, search};
use banksmith_design::{Bank, Lattice, Refusal, Section, wavelet};
use banksmith_math::{Rational, fraction_bits, signed_digit_count, to_f64, to_f64s};
use num_traits::{One, Signed, Zero};
use rand::Rng;

use crate::common::{distance, filters, fractions, random_fractions, seeded, typed};

const DEFAULT: Request =
    Request { moments: 1, deviation: 2.5e-3, residual: None, fraction_bits: 48 };

fn named(name: &str) -> Bank {
    wavelet(name).unwrap()
}

fn fraction(text: &str) -> Rational {
    text.parse().unwrap()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn deviation(a: &[Rational], b: &[Rational]) -> f64 {
    let tap = |taps: &[Rational], n: usize| {
        taps.get(n).map_or(0.0, to_f64) * SQRT_2 / to_f64s(taps).iter().sum::<f64>()
    };
    (0..a.len().max(b.len())).map(|n| (tap(a, n) - tap(b, n)).powi(2)).sum()
}

fn sum_rule(taps: &[Rational], order: u32) -> Rational {
    let weight = |n: i64| Rational::from_integer((n.pow(order) * (1 - n % 2 * 2)).into());
    taps.iter().zip(0..).map(|(tap, n)| tap * weight(n)).sum()
}

fn residual(taps: &[Rational]) -> f64 {
    let rounded = to_f64s(taps);
    to_f64(&sum_rule(taps, 1)).abs() / dot(&rounded, &rounded).sqrt()
}

fn low_pass(lattice: &Lattice) -> Vec<Rational> {
    lattice.bank().analysis()[0].clone()
}

fn unnormalised(alphas: &[Rational]) -> Vec<Rational> {
    low_pass(&Lattice::from_coefficients(alphas, Some(Rational::one())).unwrap())
}

/// The paper's filters are PyWavelets' synthesis low-passes.
fn original(name: &str) -> Vec<Rational> {
    named(name).synthesis()[0].clone()
}

/// The coefficient at `index` that gives the others a vanishing moment.
fn dependent(alphas: &[Rational], index: usize) -> Option<Rational> {
    let others = alphas.iter().enumerate().filter(|(k, _)| *k != index);
    let times = |(a, b): (Rational, Rational), (_, alpha)| (&a - &b * alpha, &b + &a * alpha);
    let (a, b) = others.fold((Rational::one(), Rational::zero()), times);
    (a != b).then(|| (&a + &b) / (&b - &a))
}

/// The digits of a dyadic coefficient, or those of both parts of any other.
fn digits(alpha: &Rational) -> usize {
    let whole = |part: &num_bigint::BigInt| signed_digit_count(&part.clone().into()).unwrap();
    signed_digit_count(alpha).unwrap_or_else(|| whole(alpha.numer()) + whole(alpha.denom()))
}

fn total_bits(lattice: &Lattice) -> u64 {
    let bits = |value| fraction_bits(value).unwrap();
    let sections =
        lattice.sections().iter().map(|section| bits(&section.cos).max(bits(&section.sin)));
    sections.sum::<u64>() + bits(&lattice.gains()[0])
}

/// Searches, and checks every promise against the lattice's exact taps.
fn checked(bank: &Bank, request: Request) -> Found {
    let found = search(bank, &request).unwrap_or_else(|refusal| panic!("{request:?}: {refusal:?}"));
    let (lattice, result) = (&found.lattice, found.lattice.transposed_bank());
    let low = &result.analysis()[0];
    assert_eq!(result.round_trip().error, 0.0);
    assert!(sum_rule(low, 0).is_zero());
    assert!((to_f64(&low.iter().sum()).abs() / SQRT_2 - 1.0).abs() <= 0.1);
    assert_eq!(lattice.gains()[0].abs(), lattice.gains()[1].abs());
    assert_eq!(lattice.signed_digits(), Some(found.digits));
    assert!(total_bits(lattice) <= request.fraction_bits.into());

    let is_plain = |section: &&Section| section.cos.abs().is_one() || section.sin.abs().is_one();
    let others: Vec<_> = lattice.sections().iter().filter(|section| !is_plain(section)).collect();
    assert!(others.len() <= 1);
    for Section { cos, sin } in others {
        assert!((0.5..=2.0).contains(&to_f64(&(cos * cos + sin * sin))));
    }

    assert!((deviation(low, &bank.analysis()[0]) - found.deviation).abs() < 1e-13);
    assert!((residual(low) - found.residual).abs() < 1e-12);
    assert!(found.deviation <= request.deviation);
    assert!(request.moments == 1 || found.residual <= request.residual.unwrap_or(DEFAULT_RESIDUAL));
    for (ours, theirs) in result.analysis().iter().zip(bank.analysis()) {
        let (ours, theirs) = (to_f64s(ours), to_f64s(theirs));
        let cosine = dot(&ours, &theirs) / (dot(&ours, &ours) * dot(&theirs, &theirs)).sqrt();
        assert!(2.0 - 2.0 * cosine <= 1.01 * found.deviation + 1e-7, "{cosine}");
    }
    found
}

/// A column of the paper's Tables 2.1 and 2.2.
struct Published {
    alphas: &'static str,
    /// The dependent section's index and shift.
    dependent: (usize, u32),
    gain: &'static str,
    taps: &'static str,
    /// Of each coefficient, and then of the gain.
    digits: &'static [usize],
    ideal_gain: f64,
    dc_gain: f64,
    round_trip: &'static str,
    leak: &'static str,
    residual: f64,
    original: Option<(&'static str, f64)>,
}

#[rustfmt::skip]
const PUBLISHED: [Published; 6] = [
    Published {
        alphas: "-9/4 1/2 -3/31", dependent: (2, 4), gain: "13/64", digits: &[2, 1, 4, 3],
        taps: "1 9/4 291/248 -97/248 -27/124 3/31",
        ideal_gain: 0.186618, dc_gain: 1.5393, round_trip: "39753025/33554432",
        leak: "0", residual: 0.030617, original: Some(("db3", 0.002234)),
    },
    Published {
        alphas: "-73/32 1/2 -23/251", dependent: (2, 8), gain: "3/8", digits: &[3, 1, 6, 2],
        taps: "1 73/32 19059/16064 -6353/16064 -1679/8032 23/251",
        ideal_gain: 0.364717, dc_gain: 1.4541, round_trip: "9081137025/8589934592",
        leak: "0", residual: 0.005810, original: Some(("db3", 0.0021296)),
    },
    Published {
        alphas: "-3 3/4 -1/4 3/46", dependent: (3, 5), gain: "11/64", digits: &[2, 2, 1, 5, 3],
        taps: "1 3 903/368 -51/368 -561/736 67/736 9/46 -3/46",
        ideal_gain: 0.170371, dc_gain: 1.4267, round_trip: "546390625/536870912",
        leak: "0", residual: 0.110142, original: Some(("db4", 0.0018653)),
    },
    Published {
        alphas: "-3 25/32 -1/4 1/22", dependent: (3, 5), gain: "3/8", digits: &[2, 3, 1, 4, 2],
        taps: "1 3 3591/1408 -227/1408 -2137/2816 379/2816 3/22 -1/22",
        ideal_gain: 0.351281, dc_gain: 1.5097, round_trip: "611820225/536870912",
        leak: "0", residual: 0.003002, original: Some(("db4", 0.0005775)),
    },
    Published {
        alphas: "3/64 37/4 1552/2335 17/64", dependent: (2, 10), gain: "5/128",
        digits: &[2, 3, 7, 2, 2],
        taps: "1 -3/64 -4039857/597760 -5352061/597760 -5766317/2391040 41455489/38256640 \
               -51/4096 -17/64",
        ideal_gain: 0.037898, dc_gain: -1.4577,
        round_trip: "4899439677733315625/4611686018427387904",
        leak: "-1/7651328", residual: 0.00958, original: None,
    },
    Published {
        alphas: "125/1793 561/64 41/64 17/64", dependent: (0, 10), gain: "7/128",
        digits: &[6, 4, 3, 2, 2],
        taps: "1 -125/1793 -2135387/333824 -30706811/3672064 -1066504699/470024192 \
               43298203/42729472 -2125/114752 -17/64",
        ideal_gain: 0.052553, dc_gain: -1.4716,
        round_trip: "639213252604938511045/590295810358705651712",
        leak: "87/117506048", residual: 0.002889, original: None,
    },
];

#[test]
fn the_published_lattices_have_their_tables_figures() {
    for (paper, total) in PUBLISHED.iter().zip([10, 12, 13, 12, 16, 17]) {
        let (alphas, gain) = (fractions(paper.alphas), fraction(paper.gain));
        let taps = unnormalised(&alphas);
        assert_eq!(taps, fractions(paper.taps));
        assert_eq!(sum_rule(&taps, 0), fraction(paper.leak));
        assert!((residual(&taps) - paper.residual).abs() < 1e-6);
        if let Some((name, expected)) = paper.original {
            assert!((deviation(&taps, &original(name)) - expected).abs() < 1e-7);
        }
        assert_eq!(alphas.iter().chain([&gain]).map(digits).collect::<Vec<_>>(), paper.digits);

        let (index, shift) = paper.dependent;
        let cos = Rational::new(alphas[index].denom().clone(), (1 << shift).into());
        let mut sections: Vec<Section> = alphas.iter().cloned().map(Section::from).collect();
        sections[index] = Section { sin: &cos * &alphas[index], cos };
        let lattice = Lattice::new(sections, [gain.clone(), gain]).unwrap();
        assert_eq!(lattice.signed_digits(), Some(total));
        assert!((to_f64(&lattice.energy()).sqrt().recip() - paper.ideal_gain).abs() < 1e-6);
        assert!((to_f64(&low_pass(&lattice).iter().sum()) - paper.dc_gain).abs() < 1e-4);
        assert_eq!(lattice.transposed_bank().gain(), &fraction(paper.round_trip));
    }
}

#[test]
fn two_published_dependent_coefficients_are_rounded() {
    for (paper, exact, cost) in
        [(&PUBLISHED[4], "24721/37193", 11), (&PUBLISHED[5], "279511/4009303", 16)]
    {
        let (mut alphas, index) = (fractions(paper.alphas), paper.dependent.0);
        alphas[index] = dependent(&alphas, index).unwrap();
        assert_eq!((&alphas[index], digits(&alphas[index])), (&fraction(exact), cost));
        assert!(sum_rule(&unnormalised(&alphas), 0).is_zero());
    }
}

fn exact_alphas(name: &str) -> Vec<f64> {
    let lattice = Lattice::factor(&Bank::orthogonal(original(name)).unwrap()).unwrap();
    lattice.sections().iter().map(|section| to_f64(&(&section.sin / &section.cos))).collect()
}

#[test]
fn the_originals_have_the_published_coefficients() {
    assert!(distance(&exact_alphas("db3"), &[-2.4255, 0.5461, -0.1059]) < 1e-4);
    assert!(distance(&exact_alphas("db4"), &[-3.1029, 0.8109, -0.2593, 0.046]) < 1e-4);
}

/// Every lattice with a vanishing moment whose plain coefficients come from `choices`.
fn all_lattices(choices: &[Vec<Rational>]) -> Vec<Vec<Rational>> {
    let mut lattices = Vec::new();
    for index in 0..choices.len() {
        let mut heads = vec![Vec::new()];
        for (k, choices) in choices.iter().enumerate() {
            let choices = choices.chunks(1).take(if k == index { 1 } else { usize::MAX });
            heads = choices
                .flat_map(|next| heads.iter().map(move |head| [head, next].concat()))
                .collect();
        }
        lattices.extend(heads.into_iter().filter_map(|mut alphas| {
            alphas[index] = dependent(&alphas, index)?;
            Some(alphas)
        }));
    }
    lattices
}

/// The multiples of 1/32 with at most two digits that are near each coefficient of a wavelet.
fn neighbours(name: &str) -> Vec<Vec<Rational>> {
    let near = |alpha: f64| {
        let is_near = |k: &i32| ((f64::from(*k) / 32.0).atan() - alpha.atan()).abs() < 0.09;
        let values = (-256..=256).filter(is_near).map(|k| Rational::new(k.into(), 32.into()));
        values.filter(|value| digits(value) <= 2).collect()
    };
    exact_alphas(name).into_iter().map(near).collect()
}

#[test]
fn the_search_does_no_worse_than_trying_every_short_neighbour() {
    let cases =
        [("db3", 0.002235, "-9/4 1/2 -3/31", 7), ("db4", 0.001866, "-3 37/46 -1/4 1/32", 10)];
    for (name, bound, winner, least) in cases {
        let wanted = original(name);
        let cost = |alphas: &Vec<Rational>| alphas.iter().map(digits).sum::<usize>();
        let mut lattices = all_lattices(&neighbours(name));
        lattices.retain(|alphas| {
            cost(alphas) <= least && deviation(&unnormalised(alphas), &wanted) <= bound
        });
        assert!(lattices.contains(&fractions(winner)));
        assert_eq!(lattices.iter().map(cost).min(), Some(least));

        let Found { lattice, digits: total, .. } =
            checked(&named(name), Request { deviation: bound, ..DEFAULT });
        assert!(total - digits(&lattice.gains()[0]) <= least);
    }
    let tie = unnormalised(&fractions("-3 37/46 -1/4 1/32"));
    assert!((deviation(&tie, &original("db4")) - 5.53e-4).abs() < 1e-6);
}

#[test]
fn the_search_matches_or_beats_the_paper() {
    let cases = [
        ("db3", 1, 2.24e-3, None, 10),
        ("db3", 2, 2.13e-3, Some(5.82e-3), 12),
        ("db4", 1, 1.87e-3, None, 13),
        ("db4", 2, 5.8e-4, Some(3.01e-3), 12),
    ];
    for (name, moments, deviation, bound, digits) in cases {
        let request = Request { moments, deviation, ..DEFAULT };
        let found = checked(&named(name), request);
        assert!(found.digits <= digits, "{name}: {found:?}");
        if let Some(bound) = bound {
            assert!(found.residual <= bound);
            assert!(
                checked(&named(name), Request { residual: Some(bound), ..request }).digits
                    <= digits
            );
        }
    }
}

#[test]
fn wavelets_of_every_family_get_a_lattice() {
    assert_eq!(checked(&named("haar"), DEFAULT).lattice.gains()[0].abs(), fraction("3/4"));
    for name in ["db2", "sym3", "coif1", "sym4"] {
        let tighter = [(1, 1e-2), (2, 1e-3), (2, 1e-6)];
        let found = tighter.map(|(moments, deviation)| {
            checked(&named(name), Request { moments, deviation, ..DEFAULT })
        });
        assert!(found.is_sorted_by_key(|found| found.digits), "{name}");
    }
    checked(&named("db6"), Request { deviation: 1e-5, ..DEFAULT });
    checked(&named("sym10"), Request { moments: 2, ..DEFAULT });
}

#[test]
fn a_planted_lattice_is_matched() {
    let mut rng = seeded(1);
    for _ in 0..12 {
        let count = rng.random_range(2..=4);
        let mut alphas: Vec<_> = random_fractions(&mut rng, count, 24)
            .iter()
            .map(|alpha| alpha * fraction("4"))
            .collect();
        let index = rng.random_range(0..count);
        alphas[index] = dependent(&alphas, index).unwrap();
        let bank = Lattice::from_coefficients(&alphas, None).unwrap().bank();
        let found = checked(&bank, Request { deviation: 1e-12, ..DEFAULT });
        assert!(found.digits <= alphas.iter().map(digits).sum::<usize>() + 2);
    }
}

#[test]
fn gains_signs_padding_and_rounding_carry_over() {
    let db2 = named("db2");
    let plain = checked(&db2, DEFAULT).digits;
    let variant = |gains: &str, delays: [usize; 2]| {
        let bands = db2.analysis().iter().zip(fractions(gains)).zip(delays);
        let filter = |((taps, gain), delay): ((&Vec<Rational>, Rational), usize)| {
            let zeros = std::iter::repeat_n(Rational::zero(), delay);
            zeros.chain(taps.iter().map(|tap| tap * &gain)).collect()
        };
        Bank::new(bands.map(filter).collect(), None).unwrap()
    };
    let variants =
        [("3 1/5", [0, 0]), ("1 -1", [0, 2]), ("-1 1", [4, 0]), ("-1 -1", [1, 1]), ("1 1", [2, 2])];
    for (gains, delays) in variants {
        assert!(checked(&variant(gains, delays), DEFAULT).digits <= plain, "{gains}");
    }
    checked(&typed("db3", 4), Request { moments: 2, ..DEFAULT });
}

#[test]
fn fewer_fraction_bits_are_kept_to() {
    let request = Request { deviation: 1e-5, ..DEFAULT };
    let free = checked(&named("db3"), Request { fraction_bits: u32::MAX, ..request });
    let fraction_bits = total_bits(&free.lattice) as u32 - 1;
    assert!(checked(&named("db3"), Request { fraction_bits, ..request }).digits > free.digits);
    checked(&named("db4"), Request { deviation: f64::INFINITY, fraction_bits: 2, ..DEFAULT });
    let refusal = refused(&named("db4"), Request { fraction_bits: 1, ..DEFAULT }, "fraction_bits");
    assert_eq!(refusal.fix, "allow at least 2 fraction bits");
}

fn refused(bank: &Bank, request: Request, parameter: &str) -> Refusal {
    let refusal = search(bank, &request).unwrap_err();
    assert_eq!(refusal.parameter, parameter, "{refusal:?}");
    refusal
}

fn offered(refusal: &Refusal) -> Vec<f64> {
    refusal.fix.split(' ').filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn banks_and_moments_out_of_scope_are_refused() {
    let swapped = Bank::new(filters("1 -1; 1 1"), None).unwrap();
    let three = Bank::new(filters("1; 0 1; 0 0 1"), None).unwrap();
    for bank in [named("bior2.2"), named("db21"), swapped, three] {
        refused(&bank, DEFAULT, "method");
    }
    for (name, moments, nearest) in [("haar", 2, 1.0), ("db4", 0, 1.0), ("db4", 3, 2.0)] {
        let refusal = refused(&named(name), Request { moments, ..DEFAULT }, "vanishing_moments");
        assert_eq!(offered(&refusal), [nearest]);
    }
}

#[test]
fn a_refusal_offers_the_nearest_bound_that_is_met() {
    let (bank, short) = (named("db2"), Request { fraction_bits: 20, ..DEFAULT });
    for deviation in [1e-14, 0.0, -1.0, f64::NAN] {
        let deviation = offered(&refused(&bank, Request { deviation, ..short }, "deviation"))[0];
        checked(&bank, Request { deviation, ..short });
        refused(&bank, Request { deviation: 0.9 * deviation, ..short }, "deviation");
    }
    let smooth =
        |deviation, residual| Request { moments: 2, deviation, residual: Some(residual), ..short };
    for residual in [1e-12, 0.0, f64::NAN] {
        let residual = offered(&refused(&bank, smooth(1e-3, residual), "residual"))[0];
        checked(&bank, smooth(1e-3, residual));
        refused(&bank, smooth(1e-3, 0.9 * residual), "residual");
    }
    let both = offered(&refused(&bank, smooth(1e-14, 1e-12), "deviation"));
    checked(&bank, smooth(both[0], both[1]));
}

#[test]
fn a_bank_without_the_moments_is_moved_as_far_as_it_takes() {
    let bank = Lattice::from_coefficients(&fractions("-2 3/4 -1/2"), None).unwrap().bank();
    for moments in [1, 2] {
        let request = Request { moments, ..DEFAULT };
        let deviation = offered(&refused(&bank, request, "deviation"))[0];
        let found = search(&bank, &Request { deviation, ..request }).unwrap();
        assert!(sum_rule(&low_pass(&found.lattice), 0).is_zero());
        assert!(self::deviation(&low_pass(&found.lattice), &bank.analysis()[0]) <= deviation);
    }
}
