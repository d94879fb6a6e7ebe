//! The ideal bank that a spec describes.

use banksmith_design::{Bank, BankError, Lattice, Lifting, RoundTrip, UserStep, reference};
use banksmith_graph::Response;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::design::Role;
use crate::error::Result;
use crate::spec::{self, Number, Source, StepKind};

/// The factorisation that the user wrote down, if any.
#[derive(Clone, Debug)]
pub enum Form {
    Filters,
    Lattice(Lattice),
    Lifting(Lifting),
}

#[derive(Clone, Debug)]
pub struct Ideal {
    pub bank: Bank,
    pub round_trip: RoundTrip,
    pub form: Form,
    /// Such as "the db4 wavelet".
    pub title: String,
}

fn exact(numbers: &[Number]) -> Vec<BigRational> {
    numbers.iter().map(|number| number.0.clone()).collect()
}

impl Ideal {
    pub fn new(source: &Source) -> Result<Self> {
        let refuse = |key: &'static str| {
            move |error: BankError| source.error(key, error.to_string()).help(error.help())
        };
        let (bank, form, title) = match &source.spec().bank {
            spec::Bank::Wavelet { wavelet } => {
                let bank = banksmith_design::wavelet(wavelet).ok_or_else(|| {
                    let names = banksmith_design::wavelet_names();
                    let known = "the wavelets are haar, db1-38, sym2-20, coif1-17, the bior and rbio pairs, and dmey";
                    let help = match spec::nearest(wavelet, names.iter().map(String::as_str)) {
                        Some(near) => format!("did you mean `{near}`? Otherwise {known}"),
                        None => known.into(),
                    };
                    source.error("bank.wavelet", format!("unknown wavelet `{}`", wavelet.escape_debug())).help(help)
                })?;
                (bank, Form::Filters, format!("the {wavelet} wavelet"))
            }
            spec::Bank::Filters { analysis, synthesis } => {
                let pair =
                    |filters: &[Vec<Number>; 2]| filters.iter().map(|taps| exact(taps)).collect();
                let key = if synthesis.is_some() { "bank.synthesis" } else { "bank.analysis" };
                let bank =
                    Bank::new(pair(analysis), synthesis.as_ref().map(pair)).map_err(refuse(key))?;
                (
                    bank,
                    Form::Filters,
                    format!("a pair of {} and {} taps", analysis[0].len(), analysis[1].len()),
                )
            }
            spec::Bank::Lattice { coefficients, gain } => {
                let gain = gain.as_ref().map(|gain| gain.0.clone());
                let lattice = Lattice::from_coefficients(&exact(coefficients), gain)
                    .map_err(refuse("bank.coefficients"))?;
                (
                    lattice.bank(),
                    Form::Lattice(lattice),
                    format!("a lattice of {} sections", coefficients.len()),
                )
            }
            spec::Bank::Lifting { steps, gains } => {
                let step = |step: &spec::Step| UserStep {
                    target: usize::from(step.kind == StepKind::Predict),
                    offset: step.offset,
                    taps: exact(&step.taps),
                };
                let steps: Vec<_> = steps.iter().map(step).collect();
                let scheme = Lifting::from_steps(&steps, gains.clone().map(|gain| gain.0))
                    .map_err(refuse("bank.steps"))?;
                (
                    scheme.bank(),
                    Form::Lifting(scheme),
                    format!("a scheme of {} lifting steps", steps.len()),
                )
            }
        };
        Ok(Self { round_trip: bank.round_trip(), bank, form, title })
    }

    /// The length of the longest filter.
    pub fn taps(&self) -> usize {
        self.bank.analysis().iter().chain(self.bank.synthesis()).map(Vec::len).max().unwrap_or(0)
    }

    /// What each output of a core should be, as a response to its inputs.
    pub fn responses(&self, role: Role) -> Vec<Response> {
        let matrix = match role {
            Role::Analysis => self.bank.analysis_matrix(),
            Role::Synthesis => self.bank.synthesis_matrix(),
        };
        let real = |taps: &Vec<BigRational>| {
            taps.iter().map(|tap| tap.to_f64().unwrap_or(f64::NAN)).collect()
        };
        matrix
            .iter()
            .map(|row| Response::from_lanes(&row.iter().map(real).collect::<Vec<_>>()))
            .collect()
    }

    /// What a core should give for some beats, by plain convolution: one list for each output.
    pub fn reference(&self, role: Role, beats: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let channels = self.bank.channels();
        let lane = |values: &[f64], lane: usize| {
            values.iter().skip(lane).step_by(channels).copied().collect()
        };
        let interleaved = beats.concat();
        let mut outputs: Vec<Vec<f64>> = match role {
            Role::Analysis => reference::analyse(&self.bank, &interleaved),
            Role::Synthesis => {
                let bands: Vec<_> = (0..channels).map(|band| lane(&interleaved, band)).collect();
                let signal = reference::synthesise(&self.bank, &bands);
                (0..channels).map(|phase| lane(&signal, phase)).collect()
            }
        };
        outputs.iter_mut().for_each(|values| values.resize(beats.len(), 0.0));
        outputs
    }
}
