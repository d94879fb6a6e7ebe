//! Which datapaths a spec allows for its bank.

mod multiband;
pub mod recursive;
mod two_channel;

use banksmith_blocks::{Coefficients, Datapath, Lone};
use banksmith_design::Fir;
use banksmith_graph::network::Network;
use banksmith_math::fraction_bits;
use num_rational::BigRational;

use crate::design::{Role, Structure};
use crate::error::{Result, listed};
use crate::ideal::{Filters, Form, Ideal, Pair};
use crate::spec::{self, Accuracy, Method, Number, Source};

/// `auto` tries no cascade for longer filters or more channels, where one takes minutes to price.
const LONGEST_CASCADE: usize = 128;
const WIDEST_CASCADE: usize = 8;

pub type Candidate<'a> = (Structure, Box<dyn Datapath + 'a>);

fn coefficients(source: &Source, ideal: &Ideal) -> Coefficients {
    match source.spec().coefficients.method {
        Method::Accurate => Coefficients::Free,
        Method::Rational if ideal.findings.fell_back() => Coefficients::Free,
        Method::Given | Method::Rational => Coefficients::Given,
    }
}

/// The structures to try. Coefficients that must stay as they are allow only their own.
fn structures(source: &Source, ideal: &Ideal, pair: &Pair) -> Result<Vec<Structure>> {
    let asked = match source.spec().hardware.structure {
        spec::Structure::Auto
            if (ideal.taps() > LONGEST_CASCADE || pair.bank.channels() > WIDEST_CASCADE)
                && coefficients(source, ideal) == Coefficients::Free
                && source.spec().accuracy != Accuracy::Lossless =>
        {
            vec![Structure::Polyphase]
        }
        spec::Structure::Auto => vec![Structure::Polyphase, Structure::Lifting, Structure::Lattice],
        spec::Structure::Lattice => vec![Structure::Lattice],
        spec::Structure::Lifting => vec![Structure::Lifting],
        spec::Structure::Polyphase => vec![Structure::Polyphase],
    };
    if coefficients(source, ideal) == Coefficients::Free {
        return Ok(asked);
    }
    check_dyadic(source, ideal)?;
    let method = source.spec().coefficients.method;
    let own = match pair.form {
        Form::Filters | Form::Modulated(_) | Form::Cyclic(_) | Form::LocalCosine(_) => {
            &[Structure::Polyphase][..]
        }
        Form::Lattice(_) if method == Method::Rational => {
            &[Structure::Polyphase, Structure::Lattice]
        }
        Form::Lattice(_) | Form::LinearPhase(_) | Form::Paraunitary(_) | Form::Householder(_) => {
            &[Structure::Lattice]
        }
        Form::Lifting(_) | Form::Ladder(_) => &[Structure::Lifting],
    };
    if !own.iter().any(|structure| asked.contains(structure)) {
        let own = listed(own.iter().rev(), "or");
        return Err(source
            .error(
                "hardware.structure",
                format!("the {method} coefficients make a {own} datapath, not a {} one", asked[0]),
            )
            .help("leave hardware.structure out, or set coefficients.method = \"accurate\""));
    }
    Ok(asked.into_iter().filter(|structure| own.contains(structure)).collect())
}

/// Refuses given coefficients that shifts and adds cannot build, and exact cores that would need any.
fn check_dyadic(source: &Source, ideal: &Ideal) -> Result<()> {
    let spec = source.spec();
    let numbers = |numbers: &[Number]| numbers.iter().map(|number| number.0.clone()).collect();
    let mut lists: Vec<(&str, Vec<BigRational>)> = match &spec.bank {
        _ if spec.coefficients.method != Method::Given => Vec::new(),
        spec::Bank::Wavelet { .. }
        | spec::Bank::Oriented(_)
        | spec::Bank::Lattice { .. }
        | spec::Bank::Recursive(_) => Vec::new(),
        spec::Bank::Multiband(_) if spec.is_multiband() => Vec::new(),
        spec::Bank::Designed(_) | spec::Bank::Multiband(_) => {
            vec![("coefficients.method", ideal.taps_of(Role::Analysis).concat())]
        }
        spec::Bank::Fir { .. } => vec![("bank.taps", ideal.taps_of(Role::Analysis).concat())],
        spec::Bank::Filters { analysis, synthesis, .. } => {
            let synthesis =
                synthesis.iter().flatten().map(|taps| ("bank.synthesis", numbers(taps)));
            analysis.iter().map(|taps| ("bank.analysis", numbers(taps))).chain(synthesis).collect()
        }
        spec::Bank::LinearPhaseLattice { coefficients, gains } => vec![
            ("bank.coefficients", numbers(coefficients)),
            ("bank.gains", numbers(gains.as_slice().as_flattened())),
        ],
        spec::Bank::Lifting { steps, gains } => {
            let steps = steps.iter().map(|step| ("bank.steps", numbers(&step.taps)));
            steps.chain([("bank.gains", numbers(gains))]).collect()
        }
    };
    if let (Accuracy::Exact, Some(pair)) = (spec.accuracy, ideal.pair()) {
        if let (spec::Bank::Lattice { gain, .. }, Form::Lattice(lattice), Method::Given) =
            (&spec.bank, &pair.form, spec.coefficients.method)
            && (gain.is_none() || fraction_bits(&lattice.gains()[0]).is_none())
        {
            return Err(source
                .error("bank.gain", "an exact lattice needs a gain that shifts and adds can build")
                .help("give a gain such as \"3/8\", and write a section m/n as a pair, such as [\"31/32\", \"-3/32\"]"));
        }
        lists.push(("accuracy.exact", pair.bank.synthesis().concat()));
    }
    for (key, numbers) in lists {
        if let Some(number) = numbers.iter().find(|number| fraction_bits(number).is_none()) {
            let (what, help) = match key {
                "accuracy.exact" if spec.is_multiband() => {
                    ("the synthesis tap ", "ask for max_error, or for lossless")
                }
                "accuracy.exact" => (
                    "the synthesis tap ",
                    "ask for max_error, or set coefficients.method = \"rational\"",
                ),
                "coefficients.method" => {
                    ("the tap ", "choose accurate, or rational with deviation = 0")
                }
                _ => ("", "round it to such a fraction, or set coefficients.method = \"accurate\""),
            };
            return Err(source
                .error(key, format!("shifts and adds cannot build {what}{number} exactly, whose denominator is no power of two"))
                .help(help));
        }
    }
    Ok(())
}

fn lone<'a>(source: &Source, ideal: &Ideal, fir: &'a Fir) -> Result<Candidate<'a>> {
    check_dyadic(source, ideal)?;
    match source.spec().hardware.structure {
        spec::Structure::Auto | spec::Structure::Polyphase => Ok((
            Structure::Polyphase,
            Box::new(Lone { fir, coefficients: coefficients(source, ideal) }),
        )),
        structure => Err(source
            .error("hardware.structure", format!("one filter alone has no {structure} form"))
            .help("leave hardware.structure out")),
    }
}

/// Every datapath that applies; an error if the one that was asked for does not.
pub fn candidates<'a>(source: &Source, ideal: &'a Ideal) -> Result<Vec<Candidate<'a>>> {
    if let Some(loops) = ideal.loops() {
        return Ok(vec![recursive::candidate(source, loops)?]);
    }
    let pair = match &ideal.filters {
        Filters::Pair(pair) => pair,
        Filters::Lone(fir) => return Ok(vec![lone(source, ideal, fir)?]),
    };
    let structures = structures(source, ideal, pair)?;
    let mut candidates = Vec::new();
    for &structure in &structures {
        let datapaths = match source.spec().is_multiband() {
            true => {
                multiband::build(source, (ideal, pair), structure).map(|datapath| vec![datapath])
            }
            false => two_channel::build(source, (ideal, pair), structure)
                .map_err(|reason| reason.to_string()),
        };
        match datapaths {
            Ok(datapaths) => {
                candidates.extend(datapaths.into_iter().map(|datapath| (structure, datapath)))
            }
            Err(reason) if structures.len() == 1 => {
                return Err(source
                    .error(
                        "hardware.structure",
                        format!("{} has no {structure} form: {reason}", ideal.title),
                    )
                    .help("use \"auto\", or \"polyphase\", which suits every bank"));
            }
            Err(_) => {}
        }
    }
    Ok(candidates)
}

/// The analysis networks that map whole numbers to whole numbers and can be undone exactly.
pub fn integer_networks(source: &Source, ideal: &Ideal, pair: &Pair) -> Result<Vec<Network>> {
    if let Some(loops) = ideal.loops() {
        return recursive::candidate(source, loops).map(|_| recursive::integer_networks(loops));
    }
    if !structures(source, ideal, pair)?.contains(&Structure::Lifting) {
        return Ok(Vec::new());
    }
    let networks = if source.spec().is_multiband() {
        multiband::integer_networks
    } else {
        two_channel::integer_networks
    };
    Ok(networks(source, (ideal, pair)))
}
