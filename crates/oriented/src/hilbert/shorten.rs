//! Rational lattices for both trees, which stay a Hilbert pair.

use banksmith_design::measures::analyticity;
use banksmith_design::rational::lattice::{Found, Request, search};
use banksmith_design::{Bank, Lattice, Refusal, rounded};
use num_traits::Signed;

use super::LEVELS;

/// The factor by which E1 may grow.
const ALLOWANCE: f64 = 1.5;

/// Each round divides the deviation that a tree last reached by this.
const TIGHTENING: f64 = 2.0;
const MOST_ROUNDS: usize = 8;

/// Lattices of few signed digits, each within the request of its tree. Their sections are dyadic,
/// and their gains make them orthonormal with the signs of the banks.
///
/// The deviation is tightened until some two of the lattices found have an E1 within 1.5 times the
/// pair's, and the cheapest such are taken. If the fraction bits run out first, those of least E1
/// are.
pub fn shortened(pair: &[Bank; 2], request: &Request) -> Result<[Lattice; 2], Refusal> {
    let e1 = |[first, second]: [&Vec<Vec<f64>>; 2]| {
        analyticity(first, second, LEVELS).map_or(f64::INFINITY, |measured| measured.peak)
    };
    let original = e1(pair.each_ref().map(|bank| rounded(bank.analysis())).each_ref());
    let bound = ALLOWANCE * original;

    // Taps that move by much more than E1 will not keep it.
    let promising = Request { deviation: request.deviation.min(bound * bound), ..*request };
    let start = |bank| search(bank, &promising).or_else(|_| search(bank, request));
    let mut trees = [Tree::new(start(&pair[0])?), Tree::new(start(&pair[1])?)];
    let mut best = None;
    for round in 0..MOST_ROUNDS {
        if round > 0 {
            trees.iter_mut().zip(pair).for_each(|(tree, bank)| tree.tighten(bank, request));
        }
        let [firsts, seconds] = trees.each_ref().map(|tree| &tree.lattices);
        for (i, first) in firsts.iter().enumerate() {
            for (j, second) in seconds.iter().enumerate().filter(|(j, _)| i.max(*j) == round) {
                let excess = e1([&first.1, &second.1]).max(bound);
                let rank = (excess, first.0.digits + second.0.digits);
                if best.is_none_or(|(best, _)| rank < best) {
                    best = Some((rank, [i, j]));
                }
            }
        }
        if best.is_some_and(|((excess, _), _)| excess <= bound) {
            break;
        }
    }
    let (_, chosen) = best.expect("each tree has a lattice");
    Ok([0, 1].map(|tree| orthonormal(&trees[tree].lattices[chosen[tree]].0.lattice)))
}

/// Ever nearer lattices of one tree, with their analysis filters.
struct Tree {
    lattices: Vec<(Found, Vec<Vec<f64>>)>,
    is_exhausted: bool,
}

impl Tree {
    fn new(found: Found) -> Self {
        let filters = rounded(found.lattice.bank().analysis());
        Self { lattices: vec![(found, filters)], is_exhausted: false }
    }

    fn tighten(&mut self, bank: &Bank, request: &Request) {
        let Some((last, _)) = self.lattices.last().filter(|_| !self.is_exhausted) else { return };
        match search(bank, &Request { deviation: last.deviation / TIGHTENING, ..*request }) {
            Ok(found) => self.lattices.extend(Self::new(found).lattices),
            Err(_) => self.is_exhausted = true,
        }
    }
}

fn orthonormal(lattice: &Lattice) -> Lattice {
    let sections = lattice.sections().to_vec();
    let unit = Lattice::from_sections(sections.clone(), None).and_then(|unit| {
        let gain = unit.gains()[0].abs();
        Lattice::new(sections, lattice.gains().each_ref().map(|own| own.signum() * &gain))
    });
    unit.expect("the lattice is short and nearly orthonormal")
}
