//! The bank as the spec describes it.

use banksmith_design::linear_phase::LinearPhaseLattice;
use banksmith_design::{Bank, BankError, Fir, Lattice, Lifting, Section, UserStep, standards};

use super::{Form, designed, exact, refused};
use crate::error::Result;
use crate::spec::{self, Number, Rotation, Source, StepKind};

pub struct Described {
    pub bank: Bank,
    pub form: Form,
    pub title: String,
}

/// Every name that `bank.wavelet` takes.
pub fn names() -> Vec<String> {
    banksmith_design::wavelet_names()
        .into_iter()
        .chain(standards::names().into_iter().map(String::from))
        .collect()
}

fn wavelet(source: &Source, name: &str) -> Result<Bank> {
    banksmith_design::wavelet(name).ok_or_else(|| {
        let names = names();
        let known =
            "the wavelets are haar, db1-38, sym2-20, coif1-17, the bior and rbio pairs, dmey, jpeg2000-53 and -97, ccsds-97m and the vc2 filters";
        let help = match spec::nearest(name, names.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`? Otherwise {known}"),
            None => known.into(),
        };
        source
            .error("bank.wavelet", format!("unknown wavelet `{}`", name.escape_debug()))
            .help(help)
    })
}

fn section(rotation: &Rotation) -> Section {
    match rotation {
        Rotation::Ratio(alpha) => alpha.0.clone().into(),
        Rotation::Pair([cos, sin]) => Section { cos: cos.0.clone(), sin: sin.0.clone() },
    }
}

pub fn step(step: &spec::Step) -> UserStep {
    let target = usize::from(step.kind == StepKind::Predict);
    UserStep { target, offset: step.offset, taps: exact(&step.taps) }
}

pub fn title_of(fir: &Fir) -> String {
    let taps = match fir.taps().len() {
        1 => "1 tap".into(),
        count => format!("{count} taps"),
    };
    match (fir.decimation(), fir.interpolation()) {
        (1, 1) => format!("a filter of {taps}"),
        (down, 1) => format!("a decimator by {down} with {taps}"),
        (1, up) => format!("an interpolator by {up} with {taps}"),
        (down, up) => format!("a resampler by {up}/{down} with {taps}"),
    }
}

impl Described {
    /// `designed` stands in for the designer's answer, if that is known already.
    pub fn new(source: &Source, designed: Option<Bank>) -> Result<Self> {
        let refuse = |key: &'static str| {
            move |error: BankError| source.error(key, error.to_string()).help(error.help())
        };
        let (bank, form, title) = match &source.spec().bank {
            spec::Bank::Wavelet { wavelet: name } => match standards::standard(name) {
                Some(standard) => (standard.bank, Form::Filters, standard.title.into()),
                None => (wavelet(source, name)?, Form::Filters, format!("the {name} wavelet")),
            },
            spec::Bank::Filters { analysis, synthesis } => {
                let pair =
                    |filters: &[Vec<Number>; 2]| filters.iter().map(|taps| exact(taps)).collect();
                let key = if synthesis.is_some() { "bank.synthesis" } else { "bank.analysis" };
                let bank =
                    Bank::new(pair(analysis), synthesis.as_ref().map(pair)).map_err(refuse(key))?;
                let title =
                    format!("a pair of {} and {} taps", analysis[0].len(), analysis[1].len());
                (bank, Form::Filters, title)
            }
            spec::Bank::Lattice { coefficients, gain } => {
                let sections = coefficients.iter().map(section).collect();
                let lattice = Lattice::from_sections(sections, gain.as_deref().cloned())
                    .map_err(refuse("bank.coefficients"))?;
                let title = format!("a lattice of {} sections", coefficients.len());
                (lattice.bank(), Form::Lattice(lattice), title)
            }
            spec::Bank::LinearPhaseLattice { coefficients, gains } => {
                let gains = gains.clone().map(|gains| gains.map(|gain| gain.0));
                let lattice = LinearPhaseLattice::from_coefficients(&exact(coefficients), gains)
                    .map_err(|refusal| refused(source, "bank", refusal))?;
                let title = format!("a linear-phase lattice of {} sections", coefficients.len());
                (lattice.bank(), Form::LinearPhase(lattice), title)
            }
            spec::Bank::Lifting { steps, gains } => {
                let steps: Vec<_> = steps.iter().map(step).collect();
                let scheme = Lifting::from_steps(&steps, gains.clone().map(|gain| gain.0))
                    .map_err(refuse("bank.steps"))?;
                let title = format!("a scheme of {} lifting steps", steps.len());
                (scheme.bank(), Form::Lifting(scheme), title)
            }
            spec::Bank::Fir { .. } => unreachable!("one filter alone is no pair"),
            spec::Bank::Designed(designer) => {
                let bank = designed.map_or_else(|| designed::bank(designer), Ok);
                let bank = bank.map_err(|refusal| refused(source, "bank", refusal))?;
                (bank, Form::Filters, designed::title(designer))
            }
        };
        Ok(Self { bank, form, title })
    }
}
