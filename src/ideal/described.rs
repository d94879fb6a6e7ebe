//! The bank as the spec describes it.

use banksmith_design::linear_phase::LinearPhaseLattice;
use banksmith_design::{
    Bank, BankError, Fir, Lattice, Lifting, Process, Section, UserStep, standards,
};

use super::{Designed, Findings, Form, cosine, designed, exact, multiband, recursive, refused};
use crate::error::{Error, Result};
use crate::spec::{self, Method, Multiband, Number, Rotation, Source, StepKind};

pub struct Described {
    pub bank: Bank,
    pub form: Form,
    pub title: String,
    pub source: Option<Process>,
}

/// Every name that `bank.wavelet` takes.
pub fn names() -> Vec<String> {
    banksmith_design::wavelet_names()
        .into_iter()
        .chain(standards::names().into_iter().map(String::from))
        .collect()
}

pub fn wavelet(source: &Source, name: &str) -> Result<Bank> {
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
    /// Runs a designer only if `findings` lacks its answer, and leaves that there.
    pub fn new(source: &Source, findings: &mut Findings) -> Result<Self> {
        let spec = source.spec();
        let designed = |designed: &Designed| {
            designed.bank(spec).ok_or_else(|| {
                source
                    .error("bank.kind", "the stored bank is not one of this kind")
                    .help("generate it again from its spec")
            })
        };
        let refuse = |key: &'static str| {
            move |error: BankError| source.error(key, error.to_string()).help(error.help())
        };
        let (bank, form, title) = match &spec.bank {
            spec::Bank::Wavelet { wavelet: name } => match standards::standard(name) {
                Some(standard) => (standard.bank, Form::Filters, standard.title.into()),
                None => (wavelet(source, name)?, Form::Filters, format!("the {name} wavelet")),
            },
            spec::Bank::Oriented(kind) => {
                let (name, title) = super::oriented::wavelet_and_title(kind);
                (wavelet(source, name)?, Form::Filters, title)
            }
            spec::Bank::Filters { analysis, synthesis, decimation } => {
                let side =
                    |filters: &Vec<Vec<Number>>| filters.iter().map(|taps| exact(taps)).collect();
                let key = if synthesis.is_some() { "bank.synthesis" } else { "bank.analysis" };
                let bank = match &findings.designed {
                    Some(known) => designed(known)?.0,
                    None => Bank::decimated(
                        side(analysis),
                        synthesis.as_ref().map(side),
                        spec.bank.samples_per_beat(),
                    )
                    .map_err(|error| match error {
                        BankError::NoInverse { .. }
                            if synthesis.is_none() && decimation.is_none() =>
                        {
                            recursive::unstable_inverse(analysis)
                                .into_iter()
                                .fold(refuse(key)(error), Error::help)
                        }
                        _ => refuse(key)(error),
                    })?,
                };
                // Beyond two channels, an inverse is one choice among many.
                if spec.is_multiband() && synthesis.is_none() {
                    findings.designed = Some(Designed::Filters(bank.clone()));
                }
                let title = match (&analysis[..], decimation) {
                    ([low, high], None) => {
                        format!("a pair of {} and {} taps", low.len(), high.len())
                    }
                    (_, None) => format!("a bank of {} filters", analysis.len()),
                    (_, Some(factor)) => {
                        format!("a bank of {} filters decimated by {factor}", analysis.len())
                    }
                };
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
            spec::Bank::Fir { .. } | spec::Bank::Recursive(_) => {
                unreachable!("it is no pair of finite filters")
            }
            spec::Bank::Designed(designer) => {
                let bank = match &findings.designed {
                    Some(known) => designed(known)?.0,
                    None => designed::bank(designer)
                        .map_err(|refusal| refused(source, "bank", refusal))?,
                };
                findings.designed = designer.searches().then(|| Designed::Filters(bank.clone()));
                (bank, Form::Filters, designed::title(designer))
            }
            spec::Bank::Multiband(Multiband::Cyclic { length, wavelet, levels }) => {
                cosine::cyclic(source, [*length, *levels], wavelet)?
            }
            &spec::Bank::Multiband(Multiband::LocalCosine { channels, bell }) => {
                cosine::local(source, channels, bell)?
            }
            spec::Bank::Multiband(kind) => {
                if findings.designed.is_none() {
                    let (found, remark) = multiband::design(kind)
                        .map_err(|refusal| refused(source, "bank", refusal))?;
                    (findings.designed, findings.remark) = (Some(found), remark);
                }
                let (bank, form) = match kind {
                    Multiband::Householder { vectors, reflections }
                        if spec.coefficients.method == Method::Given =>
                    {
                        let own = multiband::householder(vectors, reflections);
                        (own.bank(), Form::Householder(own))
                    }
                    _ => designed(findings.designed.as_ref().expect("the designer has run"))?,
                };
                let title = multiband::title(kind, &bank, &form);
                (bank, if spec.is_multiband() { form } else { Form::Filters }, title)
            }
        };
        let source = match spec.bank.multiband() {
            Some(Multiband::Adapted { source: statistics, .. }) => Some(
                multiband::process(statistics)
                    .map_err(|refusal| refused(source, "bank", refusal))?,
            ),
            _ => None,
        };
        Ok(Self { bank, form, title, source })
    }
}
