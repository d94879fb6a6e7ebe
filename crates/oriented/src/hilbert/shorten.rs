//! Rational lattices for both trees, which stay a Hilbert pair.

use banksmith_design::rational::lattice::{Found, Request, search};
use banksmith_design::{Bank, Lattice, Refusal};
use num_traits::Signed;

use super::e1;

/// The factor by which E1 may grow.
const ALLOWANCE: f64 = 1.5;

/// The first deviation tried, over the square of the E1 allowed. More seldom keeps that E1.
const PROMISING: f64 = 0.5;

/// Each round divides the deviation that a tree last reached by this.
const TIGHTENING: f64 = 3.0;
const MOST_ROUNDS: usize = 4;

/// Lattices of few signed digits, each within the request of its tree. Their sections are dyadic,
/// and their gains make them orthonormal with the signs of the banks.
///
/// The deviation is tightened until two of the lattices found have an E1 within 1.5 times the
/// pair's, and the cheapest such are taken. Failing that, as when the fraction bits run out, those
/// of least E1 are.
pub fn shortened(pair: &[Bank; 2], request: &Request) -> Result<[Lattice; 2], Refusal> {
    let bound = ALLOWANCE * e1(pair.each_ref());
    let tree = |bank| Tree::new(bank, request, PROMISING * bound * bound);
    let (first, second) = rayon::join(|| tree(&pair[0]), || tree(&pair[1]));
    let (mut first, mut second) = (first?, second?);
    let mut best = choose(&first, &second, bound);
    for _ in 1..MOST_ROUNDS {
        if best.0 <= bound {
            break;
        }
        rayon::join(|| first.tighten(), || second.tighten());
        best = choose(&first, &second, bound);
    }
    Ok(best.1)
}

/// Ever nearer lattices of one bank.
struct Tree<'a> {
    bank: &'a Bank,
    lattices: Vec<Found>,
    /// `None` once a search has failed.
    request: Option<Request>,
}

impl<'a> Tree<'a> {
    /// Starts within `wanted` if it can, and is refused only what the request itself asks.
    fn new(bank: &'a Bank, request: &Request, wanted: f64) -> Result<Self, Refusal> {
        let nearer = (wanted < request.deviation)
            .then(|| search(bank, &Request { deviation: wanted, ..*request }).ok())
            .flatten();
        let found = nearer.map_or_else(|| search(bank, request), Ok)?;
        Ok(Self { bank, lattices: vec![found], request: Some(*request) })
    }

    fn tighten(&mut self) {
        let (Some(request), Some(last)) = (self.request, self.lattices.last()) else { return };
        match search(self.bank, &Request { deviation: last.deviation / TIGHTENING, ..request }) {
            Ok(found) => self.lattices.push(found),
            Err(_) => self.request = None,
        }
    }
}

/// The cheapest lattices whose E1 is within the bound, or else those of the least, and that E1.
fn choose(first: &Tree, second: &Tree, bound: f64) -> (f64, [Lattice; 2]) {
    let pairs = first.lattices.iter().flat_map(|a| second.lattices.iter().map(move |b| [a, b]));
    let rated = pairs.map(|pair| {
        let banks = pair.map(|found| found.lattice.bank());
        (e1(banks.each_ref()), pair[0].digits + pair[1].digits, pair)
    });
    let (e1, _, pair) = rated
        .min_by(|a, b| a.0.max(bound).total_cmp(&b.0.max(bound)).then(a.1.cmp(&b.1)))
        .expect("each tree has a lattice");
    (e1, pair.map(|found| orthonormal(&found.lattice)))
}

fn orthonormal(lattice: &Lattice) -> Lattice {
    let sections = lattice.sections().to_vec();
    let unit = Lattice::from_sections(sections.clone(), None).and_then(|unit| {
        let gain = unit.gains()[0].abs();
        Lattice::new(sections, lattice.gains().each_ref().map(|own| own.signum() * &gain))
    });
    unit.expect("the lattice is short and nearly orthonormal")
}
