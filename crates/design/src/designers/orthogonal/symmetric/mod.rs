//! Orthogonal filters that give up vanishing moments to be almost symmetric (Murugesan 2014).

pub(super) mod descent;
pub(super) mod rotations;

use banksmith_math::{Fixed, convolve};
use nalgebra::DVector;

use super::request::{check_size, not_converged};
use super::{mirror, normalised_bank};
use crate::measures::asymmetry;
use crate::wavelets::daubechies::{factors, product};
use crate::{Bank, Refusal};
use descent::{Candidate, SumRules};
use rotations::{Rotations, angles};

const MOST_TAPS: usize = 40;

/// The starts at each length: spectral factors, and minima of the length before.
const SPECTRAL_STARTS: usize = 16;
const KEPT_MINIMA: usize = 8;

/// The steps of descent from every start, and those that the best then gets on top.
const SCOUTING_STEPS: usize = 80;
const FINISHING_STEPS: usize = 400;

/// Minima whose asymmetries have a ratio below this are the same.
const SAME: f64 = 1.0 + 1e-6;

/// The filter of 4 to 40 taps and at least 2 vanishing moments with the least [`asymmetry`] that a
/// search from many starts finds. More taps never give a worse result.
pub fn almost_symmetric(taps: usize, moments: usize) -> Result<Bank, Refusal> {
    check_size(taps, moments, 4..=MOST_TAPS)?;
    if moments < 2 {
        let cause = "with fewer than 2 vanishing moments the most symmetric filter is Haar's";
        return Err(Refusal::new("moments", cause, "use moments = 2"));
    }
    let bank = |moments| oriented_bank(&search(taps / 2, moments)?);
    bank(moments).ok_or_else(|| not_converged(moments, |fewer| bank(fewer).is_some()))
}

/// Lengthens the lattice a stage at a time. A padded filter keeps its asymmetry, so no stage loses.
fn search(stages: usize, moments: usize) -> Option<Candidate> {
    let mut minima: Vec<Candidate> = Vec::new();
    for stages in moments..=stages {
        let rules = SumRules::new(2 * stages, moments);
        let padded = minima
            .into_iter()
            .map(|shorter| Candidate { angles: shorter.angles.push(0.0), ..shorter });
        let fresh = spectral_starts(stages)?.into_iter().filter_map(|start| rules.enforce(start));
        minima = padded.chain(fresh).map(|start| rules.descend(start, SCOUTING_STEPS)).collect();
        minima.sort_by(|a, b| a.asymmetry.total_cmp(&b.asymmetry));
        minima.dedup_by(|worse, better| worse.asymmetry < better.asymmetry * SAME);
        minima.truncate(KEPT_MINIMA);
        minima[0] = rules.descend(minima.first()?.clone(), FINISHING_STEPS);
    }
    minima.into_iter().next()
}

/// The angles of the most symmetric filters with as many vanishing moments as stages.
pub fn spectral_starts(stages: usize) -> Option<Vec<DVector<f64>>> {
    let factors = factors(stages)?;
    let rounded = |taps: &Vec<Fixed>| taps.iter().map(Fixed::to_f64).collect::<Vec<_>>();
    let rough_factors: Vec<_> = factors.iter().map(rounded).collect();
    let binomial = rounded(&product(stages, Vec::new()));
    let is_in = |choice: u32| move |index: usize| choice >> index & 1 == 1;
    let rated = |choice: u32| {
        let factors = mirror(&rough_factors, is_in(choice));
        let taps = factors.iter().fold(binomial.clone(), |taps, f| convolve::<f64>(&taps, f));
        (asymmetry(&taps), choice)
    };
    let mut choices: Vec<_> = (0..1 << (factors.len() - 1)).map(rated).collect();
    choices.sort_by(|a, b| a.0.total_cmp(&b.0));
    let start =
        |&(_, choice): &(f64, u32)| angles(product(stages, mirror(&factors, is_in(choice))));
    Some(choices.iter().take(SPECTRAL_STARTS).map(start).collect())
}

/// Negating or reversing a filter keeps its asymmetry. This one has a positive DC gain and, like a
/// Daublet, most of its energy in its second half.
fn oriented_bank(candidate: &Candidate) -> Option<Bank> {
    let taps = Rotations::new(&candidate.angles).taps();
    let is_early = taps.rows(0, candidate.angles.len()).norm_squared() > 0.5;
    let sign = taps.sum().signum();
    let mut taps: Vec<Fixed> =
        taps.iter().map(|tap| Fixed::from_f64(sign * tap)).collect::<Option<_>>()?;
    if is_early {
        taps.reverse();
    }
    normalised_bank(&taps)
}
