//! Two orthogonal banks whose wavelets are nearly Hilbert transforms of each other.
//!
//! That holds if the second low-pass is the first delayed by half a sample (Selesnick 2001), which
//! finite filters can only approach. How nearly they do is measured by E1, the peak in their
//! [`analyticity`].

mod common_factor;
mod descent;
mod leakage;
mod minima;
mod self_hilbertian;
mod shift;
mod shorten;
mod spectrum;
mod symmetric;

use banksmith_design::designers::orthogonal::parts::{check_size, normalised_bank};
use banksmith_design::measures::analyticity;
use banksmith_design::{Bank, Progress, Refusal, rounded};
use banksmith_math::Fixed;

pub use shift::shift_variation;
pub use shorten::shortened;

/// The depth of the cascade at which E1 is minimised and compared.
pub const LEVELS: usize = 8;

/// Wavelets with a larger E1 are no Hilbert pair.
const MOST_E1: f64 = 0.2;

const FEWEST_TAPS: usize = 6;
const MOST_TAPS: usize = 32;

/// A way to design a pair. The first three are Murugesan's (2014), and share their first tree: the
/// most symmetric filter of its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    /// The second low-pass is as symmetric as it can be about a tap.
    AlmostSymmetric,
    /// It gives up some of that symmetry to match the first one's magnitude response.
    Magnitude,
    /// From there it moves to the least E1.
    Analytic,
    /// The low-passes differ by an all-pass of order `taps / 2 - moments` (Selesnick 2002).
    CommonFactor,
    /// The second low-pass is the first reversed, and E1 is least.
    SelfHilbertian,
}

/// The pair to design.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// The length of every filter: even, from 6 to 32.
    pub taps: usize,
    /// The vanishing moments of each tree, fewer than `taps / 2`. With Murugesan's algorithms the
    /// first has at least 2, and the second may have one fewer.
    pub moments: [usize; 2],
    pub algorithm: Algorithm,
}

/// Two orthonormal banks, the second of whose analysis low-passes lags the first by half a sample.
///
/// Cascaded, their analysis filters make a complex one, first + j·second, that passes positive
/// frequencies. So they do after a shared first level that the second tree enters a sample late.
pub fn design(request: &Request, progress: Progress) -> Result<[Bank; 2], Refusal> {
    request.check()?;
    let Request { taps, moments, algorithm } = *request;
    let pair = match algorithm {
        Algorithm::CommonFactor => common_factor::pair(moments[0], taps / 2 - moments[0]),
        Algorithm::SelfHilbertian => best(self_hilbertian::candidates(taps, moments[0], progress)),
        _ => best(symmetric::candidates(request, progress)),
    };
    progress(1.0);
    pair.ok_or_else(|| {
        let cause = format!(
            "this algorithm finds no pair of {taps} taps and {} moments with E1 under {}%",
            moments[0],
            100.0 * MOST_E1
        );
        Refusal::new("algorithm", cause, "use the common factor, or more taps")
    })
}

impl Request {
    fn check(&self) -> Result<(), Refusal> {
        let Self { taps, moments: [first, second], algorithm } = *self;
        check_size(taps, 0, FEWEST_TAPS..=MOST_TAPS)?;
        let is_coupled = matches!(algorithm, Algorithm::CommonFactor | Algorithm::SelfHilbertian);
        let (fewest, most) = (if is_coupled { 1 } else { 2 }, taps / 2 - 1);
        let nearest = first.clamp(fewest, most);
        let cause = if first != nearest {
            let bound = if first < fewest { "at least" } else { "at most" };
            format!("with {taps} taps this algorithm gives {bound} {nearest} moments, not {first}")
        } else if is_coupled && second != first {
            "this algorithm's trees have one magnitude response, and so the same moments".into()
        } else if second != first && second != first - 1 {
            format!("the second tree has the first's {first} moments or one fewer, not {second}")
        } else {
            return Ok(());
        };
        Err(Refusal::new("moments", cause, format!("use moments = {nearest}")))
    }
}

/// The banks of the low-passes whose E1 is least, if any are a Hilbert pair.
fn best(candidates: Vec<[Vec<f64>; 2]>) -> Option<[Bank; 2]> {
    let bank = |taps: &[f64]| {
        normalised_bank(&taps.iter().copied().map(Fixed::from_f64).collect::<Option<Vec<_>>>()?)
    };
    let rated = |[first, second]: &[Vec<f64>; 2]| {
        let pair = [bank(first)?, bank(second)?];
        Some((e1(pair.each_ref()), pair)).filter(|(e1, _)| *e1 < MOST_E1 && lags(first, second))
    };
    candidates.iter().filter_map(rated).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, pair)| pair)
}

fn e1(pair: [&Bank; 2]) -> f64 {
    let [first, second] = pair.map(|bank| rounded(bank.analysis()));
    analyticity(&first, &second, LEVELS).map_or(f64::INFINITY, |measured| measured.peak)
}

/// Whether the second low-pass delays a slow signal by up to a sample more than the first. E1 does
/// not tell, as it is blind to further delays of two samples, which a shared first level is not.
fn lags(first: &[f64], second: &[f64]) -> bool {
    let delay = |taps: &[f64]| {
        let moment: f64 = taps.iter().enumerate().map(|(n, tap)| n as f64 * tap).sum();
        moment / taps.iter().sum::<f64>()
    };
    (0.0..1.0).contains(&(delay(second) - delay(first)))
}

fn reversed<T: Clone>(taps: &[T]) -> Vec<T> {
    taps.iter().rev().cloned().collect()
}
