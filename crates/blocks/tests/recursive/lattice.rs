//! The lattices' networks: what they compute, and that rounding leaves them no limit cycle.

use banksmith_blocks::Datapath;
use banksmith_blocks::recursive::Rounding;
use banksmith_blocks::recursive::lattice::Lattice;
use banksmith_graph::network::{Network, Rounds, Source};
use banksmith_math::Rational;
use banksmith_recursive::Transfer;
use banksmith_recursive::lattice::{Realisation, Sections};
use num_traits::{One, Signed, Zero};

use crate::assert_analyses;

fn realisation(numerator: &str, denominator: &str, sections: Sections) -> Realisation {
    let [numerator, denominator] = [numerator, denominator]
        .map(|text| text.split_whitespace().map(|word| word.parse().unwrap()).collect());
    Realisation::new(&Transfer { numerator, denominator }, Some(sections)).unwrap()
}

fn network(realisation: &Realisation, rounding: Rounding) -> Network {
    Lattice { realisation, rounding }.analysis().remove(0)
}

/// Filters in every kind of section, finely rounded and so coarsely that many terms vanish.
fn realisations() -> Vec<Realisation> {
    use Sections::*;
    let all_pass = ("-7/10 35/16 -7/2 14/5", "1 -5/4 25/32 -1/4");
    let (half_band, notch) = (("1 -3 3 -1", "6 0 2"), ("9/10 -1 9/10", "1 -1 4/5"));
    let mut filters = vec![(("1 2 1/3", "3 -2 1"), Matrix), (("1 2 3", "1"), Matrix)];
    for sections in [OneMultiplier, TwoMultiplier, Normalised, Sigma, Matrix] {
        filters.extend([all_pass, half_band, notch, ("3", "2")].map(|own| (own, sections)));
    }
    let rounded = |((numerator, denominator), sections)| {
        let ideal = realisation(numerator, denominator, sections);
        let wanted = [0.0, 0.1, 0.2, 0.4].map(|at| (at, ideal.transfer().at(at)));
        [1e-4, 0.3].map(|limit| {
            let accepts = |own: &Transfer| {
                wanted.iter().all(|(at, value)| (own.at(*at) - value).norm_sqr() < limit)
            };
            ideal.shortened(&accepts).unwrap()
        })
    };
    filters.into_iter().flat_map(rounded).collect()
}

/// The waves of a network are the input, the rounded sums and the registers behind those. Gives for
/// each but the input, as a combination of them all, its value before rounding or its next value.
fn transition(network: &Network) -> Vec<Vec<Rational>> {
    let now = |signal| Source { signal, delay: 0 };
    let rounded = network.sums().filter(|(_, sum)| sum.rounds == Rounds::TowardZero);
    let mut waves: Vec<Source> = [0].into_iter().chain(rounded.map(|own| own.0)).map(now).collect();
    for (_, source) in network.sums().flat_map(|(_, sum)| &sum.products) {
        assert!(source.delay == 0 || waves.contains(&now(source.signal)), "a register is exact");
        let registers = (1..=source.delay).map(|delay| Source { delay, ..*source });
        waves.extend(registers.filter(|own| !waves.contains(own)).collect::<Vec<_>>());
    }
    let unit = |source: Source| -> Vec<Rational> {
        waves.iter().map(|&own| Rational::from_integer(u8::from(own == source).into())).collect()
    };
    let mut exact = vec![unit(now(0))];
    for (_, sum) in network.sums() {
        let mut total = vec![Rational::zero(); waves.len()];
        for &(weight, source) in &sum.products {
            let size = &network.coefficients()[weight.coefficient].value;
            let factor = if weight.negate { -size } else { size.clone() };
            let own = if waves.contains(&source) { &unit(source) } else { &exact[source.signal] };
            add(&mut total, &factor, own);
        }
        exact.push(total);
    }
    let row = |wave: &Source| match wave.delay {
        0 => exact[wave.signal].clone(),
        delay => unit(Source { delay: delay - 1, ..*wave }),
    };
    waves[1..].iter().map(row).collect()
}

fn add(total: &mut [Rational], factor: &Rational, terms: &[Rational]) {
    let pairs = total.iter_mut().zip(terms).filter(|(_, term)| !term.is_zero());
    pairs.for_each(|(total, term)| *total += factor * term);
}

/// The waves of a lossless lattice are uncorrelated on white noise, so their powers `q` solve
/// `q_i = Σ_j T_ij² q_j`, with 1 for the input. Their reciprocals weigh the energy.
fn reciprocal_powers(transition: &[Vec<Rational>]) -> Vec<Rational> {
    let squares = |row: &Vec<Rational>| row.iter().map(|entry| entry * entry).collect();
    let mut rows: Vec<Vec<Rational>> = transition.iter().map(squares).collect();
    for wave in 0..rows.len() {
        let own = Rational::one() - std::mem::take(&mut rows[wave][wave + 1]);
        let solved: Vec<Rational> = rows[wave].iter().map(|entry| entry / &own).collect();
        for row in &mut rows {
            let share = std::mem::take(&mut row[wave + 1]);
            add(row, &share, &solved);
        }
        rows[wave] = solved;
    }
    rows.iter().map(|row| row[0].recip()).collect()
}

/// `P - Tᵀ P T ⪰ 0` for a positive diagonal `P`, once the input is zero.
fn assert_passive(network: &Network, sections: Sections) {
    let transition = transition(network);
    let weights = match sections {
        Sections::Normalised | Sections::Matrix => vec![Rational::one(); transition.len()],
        _ => reciprocal_powers(&transition),
    };
    let mut loss = vec![vec![Rational::zero(); weights.len()]; weights.len()];
    for (wave, (row, weight)) in transition.iter().zip(&weights).enumerate() {
        loss[wave][wave] += weight;
        for (lost, entry) in loss.iter_mut().zip(&row[1..]) {
            add(lost, &-(weight * entry), &row[1..]);
        }
    }
    assert!(weights.iter().all(Signed::is_positive));
    while let Some(last) = loss.pop() {
        let pivot = &last[loss.len()];
        assert!(pivot.is_positive() || last.iter().all(Zero::is_zero));
        for (row, entry) in loss.iter_mut().zip(&last).filter(|(_, entry)| !entry.is_zero()) {
            add(row, &-(entry / pivot), &last);
        }
    }
}

/// No sum is empty or unread, none reads its own stage, and no label is given twice.
fn assert_tidy(network: &Network) {
    for (id, sum) in network.sums() {
        let reads = |products: &[(_, Source)], delay| {
            products.iter().any(|(_, own)| own.signal == id && own.delay <= delay)
        };
        let others = || network.sums().filter(|other| other.0 != id).map(|other| other.1);
        assert!(!sum.products.is_empty());
        assert!(id == network.outputs()[0].signal || others().any(|own| reads(&own.products, 9)));
        assert!(others().all(|own| own.stage > sum.stage || !reads(&own.products, 0)));
        assert!(sum.label.is_none() || others().all(|own| own.label != sum.label));
    }
}

#[test]
fn networks_compute_their_transfers_and_are_passive() {
    for realisation in realisations() {
        let networks =
            [Rounding::Passive, Rounding::Cheapest].map(|own| network(&realisation, own));
        assert_analyses(&networks, &[realisation.transfer()]);
        networks.iter().for_each(assert_tidy);
        assert!(networks[0].coefficients().iter().all(|own| own.exact));
        assert!(networks[1].sums().all(|(_, sum)| sum.rounds == Rounds::Freely));
        assert_passive(&networks[0], realisation.sections());
    }
}

#[test]
fn one_multiplier_sections_keep_their_levels_even() {
    // Both reflection coefficients are 15/16, so equal signs would give a power of 31².
    let sharp = realisation("15/16 465/256 1", "1 465/256 15/16", Sections::OneMultiplier);
    for weight in reciprocal_powers(&transition(&network(&sharp, Rounding::Passive))) {
        assert!(weight.recip().max(weight) <= Rational::from_integer(31.into()));
    }
}

/// One beat of the lattice with `k = -1/4, 1/2, -3/4`, which `round` gives whole waves from quarters.
fn beat(states: &mut [i32; 3], input: i32, round: impl Fn(i32) -> i32) -> i32 {
    let (mut u, mut returned) = (input, [0; 3]);
    for ((k, s), y) in [-1, 2, -3].into_iter().zip(*states).zip(&mut returned) {
        let t = k * (u - s);
        (u, *y) = (round(4 * u + t), round(4 * s + t));
    }
    *states = [returned[1], returned[2], u];
    returned[0]
}

#[test]
fn only_rounding_toward_zero_leaves_no_limit_cycle() {
    let mut states = [0; 3];
    let response: [i32; 18] =
        std::array::from_fn(|n| beat(&mut states, if n == 0 { 1024 } else { 0 }, |own| own / 4));
    assert_eq!(
        response,
        [-256, 480, -480, -15, 476, 486, 232, 28, -22, 6, 30, 27, 11, 1, -1, 0, 0, 0]
    );

    let restless = |round: fn(i32) -> i32| {
        let is_restless = |&start: &i32| {
            let mut states = [1, 15, 225].map(|place| start / place % 15 - 7);
            for _ in 0..60 {
                beat(&mut states, 0, |own| round(own).clamp(-7, 7));
            }
            states != [0; 3]
        };
        (0..3375).filter(is_restless).count()
    };
    let roundings: [fn(i32) -> i32; 3] = [|own| own / 4, |own| own >> 2, |own| (own + 2) >> 2];
    assert_eq!(roundings.map(restless), [0, 3359, 2409]);
}
