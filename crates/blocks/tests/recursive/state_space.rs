//! State-space banks, as plain networks and from whole numbers to whole numbers.

use banksmith_blocks::recursive::state_space::StateSpace;
use banksmith_design::Output;
use banksmith_design::ladder::{Ladder, Rung, Term};
use banksmith_graph::network::Rounds;
use banksmith_math::from_f64;
use banksmith_recursive::state_space::{self, Algorithm, Matrix, Request, Section, design};

use crate::{assert_analyses, assert_realises};

fn assert_built(bank: &state_space::StateSpace) {
    let (datapath, transfers) = (StateSpace(bank), bank.transfers());
    assert_realises(&datapath, &transfers);
    let network = datapath.integer_analysis();
    assert!(network.coefficients().iter().all(|coefficient| coefficient.exact));

    // Undoing a section needs its change of the lanes before any lane of that beat is known.
    let mut is_present = vec![true; bank.channels()];
    let mut changes = 0;
    for (_, sum) in network.sums() {
        let present =
            sum.products.iter().filter(|(_, own)| own.delay == 0 && is_present[own.signal]);
        let present = present.count();
        changes += usize::from(sum.rounds == Rounds::ToWhole && present == 1);
        is_present.push(present > 0);
    }
    let rows = bank.sections().iter().flat_map(|section| &section.c);
    assert_eq!(changes, rows.filter(|row| row.iter().any(|c| *c != Default::default())).count());
    assert_analyses(&[network], &transfers.analysis);
}

#[test]
fn designed_banks_are_built() {
    for algorithm in [Algorithm::MatrixFunction, Algorithm::Cascade] {
        let request = Request { channels: 2, degree: 2, algorithm, transition: 0.2 };
        assert_built(&design(&request, &|_| {}).unwrap());
    }
}

#[test]
fn complex_poles_idle_lanes_and_negative_gains_are_built() {
    let exact = |value: f64| from_f64(value).unwrap();
    let matrix = |rows: &[&[f64]]| -> Matrix {
        rows.iter().map(|row| row.iter().copied().map(exact).collect()).collect()
    };
    let pair = Section {
        a: matrix(&[&[0.5, -0.625], &[0.5, 0.0]]),
        b: matrix(&[&[0.25, 0.0, 1.0], &[0.0, -0.5, 0.375]]),
        c: matrix(&[&[1.0, 0.5], &[0.0, 0.0], &[0.0, -0.25]]),
    };
    let delay = Section {
        a: matrix(&[&[0.0]]),
        b: matrix(&[&[0.0, 0.75, 0.0]]),
        c: matrix(&[&[1.0], &[0.0], &[-1.0]]),
    };
    let term = |lane, weight| Term { lane, delay: 0, weight: exact(weight) };
    let rungs = vec![
        Rung::Lift { target: 0, terms: vec![term(1, 0.75), term(2, -1.0)] },
        Rung::Lift { target: 2, terms: vec![term(0, 0.0)] },
    ];
    let outputs = [(2, -1.0), (0, 1.0), (1, -1.0)];
    let outputs = outputs.map(|(lane, gain)| Output { lane, gain: exact(gain) }).to_vec();
    let mixer = Ladder::new(rungs, outputs).unwrap();
    assert_built(&state_space::StateSpace::new(vec![pair, delay], mixer).unwrap());
}
