//! Filters and banks that feed back. Their transfer functions are exact; everything after this
//! module sees them as impulse responses, which end where a double no longer feels the rest.

mod bank;
mod filter;

use banksmith_design::{Bank, Fir, RoundTrip, reference};
use banksmith_math::from_f64;
use banksmith_recursive::lattice::Realisation;
use banksmith_recursive::{
    LONGEST_RESPONSE, Transfer, Transfers, cosine, dft, half_band, state_space,
};
use num_rational::BigRational;

use super::{Designed, Filters, Findings, Form, Layout, Pair, refused};
use crate::error::{Error, Result};
use crate::spec::{Iir, Recursive, Source, Spec};
pub use bank::unstable_inverse;

/// How a recursive filter or bank is computed.
#[derive(Clone, Debug)]
pub enum Loops {
    /// Its coefficients may have yet to be rounded to the accuracy.
    Lattice(Realisation),
    HalfBand(half_band::HalfBand),
    StateSpace(state_space::StateSpace),
    Dft(dft::Dft),
    Cosine(cosine::Cosine),
}

#[derive(Clone, Debug)]
pub struct Recursion {
    pub transfers: Transfers,
    /// A stored design has its graphs instead.
    pub loops: Option<Loops>,
}

impl Recursion {
    /// The ripple and the attenuation of a filter that was designed from its band edges.
    pub fn on_its_edges(&self, spec: &Spec) -> Option<[f64; 2]> {
        let Recursive::Filter { filter, .. } = spec.bank.recursive()? else { return None };
        Some(filter::mask(filter)?.measure(&self.transfers.analysis[0]))
    }

    /// The round trip, if it is an all-pass filter rather than a delay.
    pub fn all_pass(&self) -> Option<&Transfer> {
        Some(&self.transfers.round_trip).filter(|trip| trip.denominator.len() > 1)
    }
}

pub fn too_slow(source: &Source, key: &str) -> Error {
    source
        .error(key, format!("a pole lies so near the unit circle that the response lasts over {LONGEST_RESPONSE} samples"))
        .help(match source.spec().bank.recursive().is_some_and(Recursive::is_written_out) {
            true => "keep poles within a radius of 0.999, or decimate the signal first",
            false => "ask for wider transitions, further from 0 and 0.5, or decimate the signal first",
        })
}

fn title(kind: &Recursive, transfers: &Transfers) -> String {
    let Transfer { numerator, denominator } = &transfers.analysis[0];
    let order = numerator.len().max(denominator.len()) - 1;
    match kind {
        Recursive::Filter { filter: Iir::AllPass { .. }, .. } => {
            format!("an all-pass filter of order {order}")
        }
        Recursive::Filter { .. } => format!("a recursive filter of order {order}"),
        Recursive::HalfBand { .. } | Recursive::Anticausal { .. } => {
            format!("an all-pass pair of order {order}")
        }
        Recursive::StateSpace { channels, degree, .. } => {
            format!("a state-space bank of {channels} channels and degree {degree}")
        }
        Recursive::Dft { channels, decimation, .. } => {
            format!("a recursive DFT bank of {channels} channels, decimated by {decimation}")
        }
        Recursive::Cosine { channels, .. } => {
            format!("a recursive cosine-modulated bank of {channels} channels")
        }
    }
}

/// The taps of each filter of both sides. `None` if one has none, or too many.
pub fn impulse_responses(transfers: &Transfers) -> Option<[Vec<Vec<BigRational>>; 2]> {
    let taps = |filter: &Transfer| -> Option<Vec<BigRational>> {
        let taps = filter.impulse_response().filter(|taps| !taps.is_empty())?;
        taps.into_iter().map(from_f64).collect()
    };
    let [analysis, synthesis] = [&transfers.analysis, &transfers.synthesis]
        .map(|side| side.iter().map(taps).collect::<Option<Vec<_>>>());
    Some([analysis?, synthesis?])
}

/// `None` if the transfer functions do not suit the spec, as in a damaged file.
fn responses(spec: &Spec, kind: &Recursive, transfers: &Transfers) -> Option<Filters> {
    let [mut analysis, synthesis] = impulse_responses(transfers)?;
    if kind.is_lone() {
        return Fir::new(analysis.pop()?, 1, 1).ok().map(Filters::Lone);
    }
    let (samples, words) = (kind.samples_per_beat(), spec.input.words_per_sample());
    let channels = if let Recursive::Dft { channels, .. } = *kind { channels } else { samples };
    ([analysis.len(), synthesis.len()] == [channels * words; 2]).then_some(())?;
    let bank = Bank::unchecked([analysis, synthesis], samples * words);
    let delay = match transfers.round_trip.denominator.len() {
        1 => transfers.round_trip.numerator.len() - 1,
        _ => 0,
    };
    let (round_trip, layout) = (RoundTrip { delay, error: 0.0 }, Layout::of(spec, &bank));
    returns(&bank, &transfers.round_trip.impulse_response()?).then(|| {
        Filters::Pair(
            Pair { described: bank.clone(), bank, round_trip, form: Form::Filters, layout }.into(),
        )
    })
}

/// Whether the round trip of an impulse begins with this response.
fn returns(bank: &Bank, wanted: &[f64]) -> bool {
    let mut impulse = vec![0.0; wanted.len().min(512) + 16 * bank.lanes()];
    impulse[0] = 1.0;
    let beats = impulse.len() / bank.lanes();
    let mut bands = reference::analyse(bank, &impulse);
    bands.iter_mut().for_each(|band| band.truncate(beats));
    let wanted = wanted.iter().chain(std::iter::repeat(&0.0));
    reference::synthesise(bank, &bands)
        .iter()
        .zip(wanted)
        .all(|(got, wanted)| (got - wanted).abs() < 1e-6)
}

/// Runs a designer only if `findings` lacks its answer, and leaves that there. Also gives the title.
pub fn filters(
    source: &Source,
    kind: &Recursive,
    findings: &mut Findings,
) -> Result<(Filters, String)> {
    let (recursion, remark) = match (findings.designed.take(), kind) {
        (Some(Designed::Recursive(known)), _) => (*known, findings.remark.take()),
        (_, Recursive::Filter { filter, gain, sections, .. }) => {
            filter::lone(source, filter, gain.as_ref(), *sections)?
        }
        _ => {
            bank::design(source.spec(), kind).map_err(|refusal| refused(source, "bank", refusal))?
        }
    };
    findings.remark = remark;
    let filters = responses(source.spec(), kind, &recursion.transfers).ok_or_else(|| {
        match recursion.loops {
            Some(_) => too_slow(source, "bank.kind"),
            None => source
                .error("bank.kind", "the stored bank is not a whole and stable one of this kind")
                .help("generate it again from its spec"),
        }
    })?;
    let title = title(kind, &recursion.transfers);
    findings.designed = Some(Designed::Recursive(recursion.into()));
    Ok((filters, title))
}
