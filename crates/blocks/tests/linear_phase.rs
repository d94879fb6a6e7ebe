//! The linear-phase lattice's networks compute its bank, and keep their symmetry at any values.

use banksmith_blocks::Coefficients::{Free, Given};
use banksmith_blocks::{Datapath, LinearPhase};
use banksmith_design::linear_phase::LinearPhaseLattice;
use banksmith_design::{Bank, wavelet};
use banksmith_graph::Response;
use banksmith_graph::network::Network;
use num_rational::BigRational;
use num_traits::ToPrimitive;

const ORDERS: [&str; 8] = ["1.1", "1.3", "1.5", "3.1", "3.3", "3.5", "3.7", "3.9"];

fn wavelets() -> impl Iterator<Item = Bank> {
    let names = ORDERS.iter().flat_map(|order| [format!("bior{order}"), format!("rbio{order}")]);
    names.map(|name| wavelet(&name).unwrap())
}

fn fractions(text: &str) -> Vec<BigRational> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn factored(bank: &Bank) -> LinearPhase {
    LinearPhase { lattice: LinearPhaseLattice::factor(bank).unwrap(), coefficients: Free }
}

fn assert_computes(datapath: &LinearPhase, bank: &Bank) {
    let sides = [
        (datapath.analysis(), bank.analysis_matrix()),
        (datapath.synthesis(bank.round_trip().delay), bank.synthesis_matrix()),
    ];
    for (networks, matrix) in sides {
        let [network] = &networks[..] else { panic!("no network for {:?}", datapath.lattice) };
        for (built, row) in network.responses(&network.values()).iter().zip(&matrix) {
            let rounded =
                |taps: &Vec<BigRational>| taps.iter().map(|tap| tap.to_f64().unwrap()).collect();
            let ideal = Response::from_lanes(&row.iter().map(rounded).collect::<Vec<_>>());
            let errors = built.minus(&ideal).weights();
            assert!(errors.iter().all(|error| error.abs() < 1e-11), "{:?}", datapath.lattice);
        }
    }
}

#[test]
fn networks_equal_the_wavelets() {
    for bank in wavelets() {
        let datapath = factored(&bank);
        assert_computes(&datapath, &bank);
        if let Some(sooner) = bank.round_trip().delay.checked_sub(1) {
            assert!(datapath.synthesis(sooner).is_empty());
        }
    }
}

#[test]
fn networks_follow_any_padding() {
    // Before its last extension, the second pair has a high-pass that is longer than the low-pass.
    let pairs = [["-1 1 8 8 1 -1", "-1 1"], ["1 1 2 -2 1 1 -2 2 1 1", "1 1 2 -2 -1 -1"]];
    for [low, high] in pairs {
        for zeros in [[0, 0], [0, 2], [1, 1], [1, 3], [4, 0], [3, 7]] {
            let padded =
                |band: usize, taps| fractions(&format!("{}{taps}", "0 ".repeat(zeros[band])));
            let bank = Bank::new(vec![padded(0, low), padded(1, high)], None).unwrap();
            assert_computes(&factored(&bank), &bank);
        }
    }
}

#[test]
fn given_coefficients_are_built_exactly_and_default_gains_are_not() {
    let inexact = |networks: Vec<Network>| {
        networks[0].coefficients().iter().filter(|coefficient| !coefficient.exact).count()
    };
    for gains in [None, fractions("3/8 -1/2").try_into().ok()] {
        let free_gains = if gains.is_some() { 0 } else { 2 };
        let lattice =
            LinearPhaseLattice::from_coefficients(&fractions("-3 0 5/8 1/4"), gains).unwrap();
        let bank = lattice.bank();
        let given = LinearPhase { lattice: lattice.clone(), coefficients: Given };
        assert_computes(&given, &bank);
        assert_computes(&LinearPhase { lattice, coefficients: Free }, &bank);
        assert_eq!(inexact(given.analysis()), free_gains);
    }
}

#[test]
fn the_phase_is_linear_whatever_the_values() {
    for bank in wavelets() {
        let network = factored(&bank).analysis().remove(0);
        let mut values = network.values();
        for (index, value) in values.iter_mut().enumerate().skip(1) {
            *value *= 1.0 + 0.07 * index as f64;
        }
        for (response, sign) in network.responses(&values).iter().zip([1.0, -1.0]) {
            let taps = |lane: usize| {
                response.terms(lane).map(move |(beats, tap)| (2 * beats as usize + 1 - lane, tap))
            };
            let mut taps: Vec<_> = taps(0).chain(taps(1)).filter(|tap| tap.1 != 0.0).collect();
            taps.sort_by_key(|tap| tap.0);
            let ends = taps[0].0 + taps[taps.len() - 1].0;
            for (a, b) in taps.iter().zip(taps.iter().rev()) {
                assert!(a.0 + b.0 == ends && (a.1 - sign * b.1).abs() < 1e-12, "{taps:?}");
            }
        }
    }
}
