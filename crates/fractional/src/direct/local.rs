//! The design that moves both filters at once.

use banksmith_design::vector::{add_scaled, dot};

use super::flat::{Flat, Form, add_square, solve, times};
use super::polyphase::Expansion;
use super::problem::{NEGLIGIBLE, Problem};

/// The weights, in turn, of the determinant's error beside the filters' cost.
const PENALTIES: [f64; 5] = [1e-2, 1.0, 1e2, 1e4, 1e6];
const STEPS_PER_PENALTY: usize = 8;
pub const MOST_STEPS: usize = PENALTIES.len() * STEPS_PER_PENALTY;

/// Descends from the best filters that need not reconstruct, by the method of Levenberg (1944) and
/// Marquardt (1963) under a growing penalty.
///
/// The determinant is held at an orthonormal bank's. Left free, as Nguyen has it, it shrinks: the
/// filters part and leave a gap, which synthesis must fill with an enormous gain.
pub fn local(problem: &Problem) -> Vec<f64> {
    let widened = |band: usize, row: &[f64]| {
        let other = vec![0.0; problem.taps[1 - band]];
        if band == 0 { [row, &other].concat() } else { [&other, row].concat() }
    };
    let (mut form, mut equations) = (Form::new(), Vec::new());
    for band in 0..2 {
        form.extend(problem.form(band).iter().map(|row| widened(band, row)));
        let own = problem.regularity(band);
        equations.extend(own.iter().map(|(weights, value)| (widened(band, weights), *value)));
    }
    let regular = Flat::default().and(equations, NEGLIGIBLE);
    let curvature = regular.restricted(&form);

    let mut taps = regular.least(&form);
    taps[..problem.taps[0]].copy_from_slice(&problem.low_pass());
    let sign = problem.polyphase.expand(&taps).determinant[problem.delay].signum();
    // Its determinant is the error of the true one.
    let expand = |taps: &[f64]| {
        let mut expansion = problem.polyphase.expand(taps);
        expansion.determinant[problem.delay] -= sign;
        expansion
    };
    let mut expansion = expand(&taps);
    for penalty in PENALTIES {
        let cost = |taps: &[f64], Expansion { determinant, .. }: &Expansion| {
            dot(taps, &times(&form, taps)) + penalty * dot(determinant, determinant)
        };
        let mut damping = 1e-2;
        for _ in 0..STEPS_PER_PENALTY {
            let (mut curvature, mut slope) =
                (curvature.clone(), regular.along(times(&form, &taps)));
            for (term, miss) in expansion.determinant.iter().enumerate() {
                let slopes = regular.along(problem.polyphase.slopes(&expansion, term));
                add_square(&mut curvature, penalty, &slopes);
                add_scaled(&mut slope, penalty * miss, &slopes);
            }
            curvature.iter_mut().enumerate().for_each(|(n, row)| row[n] += damping);
            let mut trial = taps.clone();
            add_scaled(&mut trial, -1.0, &solve(curvature, slope));
            let expanded = expand(&trial);
            if cost(&trial, &expanded) < cost(&taps, &expansion) {
                (taps, expansion, damping) = (trial, expanded, damping / 4.0);
            } else {
                damping *= 16.0;
            }
        }
    }
    problem.reconstructing(&[], regular.nearest(taps), &regular)
}
