//! Finds the all-pass filter, or the two, that a filter is made of.

use banksmith_design::vector::Complex;
use banksmith_math::{Fixed, Polynomial, Rational, roots};
use num_traits::{One, Zero};

use super::samples::Samples;
use super::sections::exact;
use super::{Realisation, Sections, TOLERANCE, binade, tidied};
use crate::Transfer;

/// The most ways to share out the poles that are tried. A classical filter has far fewer.
const MOST_SHARINGS: usize = 1 << 16;

/// At about so many frequencies the sharings are compared.
const PROBES: usize = 24;

/// A root this near the real axis is real.
const REAL: f64 = 1e-30;

/// The real multiple of the first values that comes nearest to the second, and the energy that it
/// explains.
fn fit(pairs: impl Iterator<Item = (Complex, Complex)>) -> (f64, f64) {
    let (shared, own) = pairs.fold((0.0, f64::MIN_POSITIVE), |(shared, own), (model, wanted)| {
        (shared + (model.conj() * wanted).re, own + model.norm_sqr())
    });
    (shared / own, shared * shared / own)
}

/// A real pole, or the upper of a conjugate pair.
struct Pole(Complex);

impl Pole {
    fn is_real(&self) -> bool {
        self.0.im < REAL
    }

    fn all_pass_at(&self, delay: Complex) -> Complex {
        let section = |pole: Complex| (delay - pole.conj()) / (1.0 - pole * delay);
        section(self.0) * if self.is_real() { Complex::ONE } else { section(self.0.conj()) }
    }

    fn factor(&self) -> Polynomial {
        let (re, im) = (exact(self.0.re), exact(self.0.im));
        match self.is_real() {
            true => Polynomial::new(&[Rational::one(), -re]),
            false => Polynomial::new(&[Rational::one(), -(&re + &re), re.pow(2) + im.pow(2)]),
        }
    }
}

/// The denominator of an all-pass that is so many samples later.
fn padded(mut denominator: Vec<Rational>, delays: usize) -> Vec<Rational> {
    denominator.resize(denominator.len() + delays, Rational::zero());
    denominator
}

/// The denominators of the two all-passes whose sum or difference comes nearest to the filter.
/// Trying every sharing of the poles needs no theory of their order, so notches and band-passes
/// split as low-passes do.
fn best_sharing(filter: &Transfer, samples: &Samples) -> Option<Vec<Vec<Rational>>> {
    // The numerator of such a pair is its own mirror image, so it ends as many zeros early as it
    // starts late.
    let late = filter.numerator.iter().take_while(|term| term.is_zero()).count();
    let delays = (filter.numerator.len() + late).checked_sub(filter.denominator.len())?;
    let in_z: Vec<Fixed> = filter.denominator.iter().rev().map(Fixed::from).collect();
    let poles: Vec<Pole> = (roots(&in_z)?.iter())
        .map(|root| Pole(Complex::new(root.re.to_f64(), root.im.to_f64())))
        .filter(|pole| pole.0.im > -REAL)
        .collect();
    // The last pole may as well belong to the second all-pass.
    let subsets = 1usize << poles.len().saturating_sub(1);
    if subsets * (delays + 1) > MOST_SHARINGS {
        return None;
    }

    let probes: Vec<_> = samples.iter().step_by(samples.grid.len().div_ceil(PROBES)).collect();
    let at = |delay| poles.iter().map(|pole| pole.all_pass_at(delay)).collect::<Vec<_>>();
    let factors: Vec<_> = probes.iter().map(|probe| at(probe.0)).collect();
    let explained = |subset: usize, early: usize| {
        let branches = |(&(delay, _), factors): (&(Complex, Complex), &Vec<Complex>)| {
            let mut pair = [delays - early, early].map(|count| delay.powu(count as u32));
            factors.iter().enumerate().for_each(|(pole, own)| pair[subset >> pole & 1] *= own);
            pair
        };
        let pairs: Vec<_> = probes.iter().zip(&factors).map(branches).collect();
        let with = |sign: f64| {
            fit(pairs.iter().zip(&probes).map(|([a, b], probe)| (a + b * sign, probe.1))).1
        };
        (with(1.0).max(with(-1.0)), subset, early)
    };
    let (_, subset, early) = (0..subsets * (delays + 1))
        .map(|sharing| explained(sharing % subsets, sharing / subsets))
        .max_by(|a, b| a.0.total_cmp(&b.0))?;

    let denominator = |side: usize, delays: usize| {
        let own = poles.iter().enumerate().filter(|(pole, _)| subset >> pole & 1 == side);
        let product = own.fold(Polynomial::one(), |product, (_, pole)| &product * &pole.factor());
        padded(product.coefficients(), delays)
    };
    Some(vec![denominator(0, delays - early), denominator(1, early)])
}

/// One lattice or two of these all-pass sections, if they can follow the filter.
pub(super) fn all_passes(
    filter: &Transfer,
    samples: &Samples,
    sections: Sections,
) -> Option<Realisation> {
    let floor = samples.peak * (1.0 - 2.0 * TOLERANCE);
    let denominators = if samples.iter().all(|(_, value)| value.norm_sqr() >= floor * floor) {
        let delays = filter.numerator.len().checked_sub(filter.denominator.len())?;
        vec![padded(filter.denominator.clone(), delays)]
    } else {
        best_sharing(filter, samples)?
    };
    let lattices: Vec<_> =
        denominators.iter().map(|own| sections.all_pass(own)).collect::<Option<_>>()?;
    [false, true].into_iter().find_map(|is_difference| {
        let (lattices, grid) = (lattices.clone(), samples.grid.clone());
        let unit = Realisation { sections, lattices, is_difference, gain: 1.0, grid };
        let (gain, _) = fit(samples.iter().map(|(delay, wanted)| (unit.at(delay), wanted)));
        let gain = binade(gain) * tidied(gain / binade(gain), TOLERANCE / 4.0);
        Realisation { gain, ..unit }.checked().filter(|own| own.follows(samples))
    })
}
