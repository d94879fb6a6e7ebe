//! Which datapaths a spec allows for its bank.

use banksmith_blocks::{Coefficients, Datapath, Delayed, Lattice, Lifting, Polyphase};
use banksmith_design::{Bank, NoFactorisation};
use banksmith_graph::network::Network;
use num_traits::Zero;

use crate::design::Structure;
use crate::error::Result;
use crate::ideal::{Form, Ideal};
use crate::spec::{self, Accuracy, Method, Number, Source};

/// How many lifting factorisations are built and priced.
const FACTORISATIONS: usize = 3;

/// `auto` tries no cascade for longer filters, where one takes minutes to price.
const LONGEST_CASCADE: usize = 128;

pub type Candidate<'a> = (Structure, Box<dyn Datapath + 'a>);

fn coefficients(source: &Source) -> Coefficients {
    match source.spec().coefficients.method {
        Method::Accurate => Coefficients::Free,
        Method::Given => Coefficients::Given,
    }
}

/// The structures to try: with `method = "given"`, only the one that the user wrote down.
pub fn structures(source: &Source, ideal: &Ideal) -> Result<Vec<Structure>> {
    let asked = match source.spec().hardware.structure {
        spec::Structure::Auto
            if ideal.taps() > LONGEST_CASCADE
                && coefficients(source) == Coefficients::Free
                && source.spec().accuracy != Accuracy::Lossless =>
        {
            vec![Structure::Polyphase]
        }
        spec::Structure::Auto => vec![Structure::Polyphase, Structure::Lifting, Structure::Lattice],
        spec::Structure::Lattice => vec![Structure::Lattice],
        spec::Structure::Lifting => vec![Structure::Lifting],
        spec::Structure::Polyphase => vec![Structure::Polyphase],
    };
    if coefficients(source) == Coefficients::Free {
        return Ok(asked);
    }
    check_dyadic(source)?;
    let own = match ideal.form {
        Form::Filters => Structure::Polyphase,
        Form::Lattice(_) => Structure::Lattice,
        Form::Lifting(_) => Structure::Lifting,
    };
    if !asked.contains(&own) {
        return Err(source
            .error(
                "hardware.structure",
                format!("the given coefficients make a {own} datapath, not a {} one", asked[0]),
            )
            .help("leave hardware.structure out, or set coefficients.method = \"accurate\""));
    }
    Ok(vec![own])
}

fn check_dyadic(source: &Source) -> Result<()> {
    let lists: Vec<(&str, &[Number])> = match &source.spec().bank {
        spec::Bank::Wavelet { .. } => Vec::new(),
        spec::Bank::Filters { analysis, synthesis } => {
            let synthesis = synthesis.iter().flatten().map(|taps| ("bank.synthesis", &taps[..]));
            analysis.iter().map(|taps| ("bank.analysis", &taps[..])).chain(synthesis).collect()
        }
        spec::Bank::Lattice { coefficients, gain } => {
            vec![("bank.coefficients", coefficients), ("bank.gain", gain.as_slice())]
        }
        spec::Bank::Lifting { steps, gains } => steps
            .iter()
            .map(|step| ("bank.steps", &step.taps[..]))
            .chain([("bank.gains", &gains[..])])
            .collect(),
    };
    for (key, numbers) in lists {
        if let Some(number) =
            numbers.iter().find(|number| number.denom().magnitude().count_ones() != 1)
        {
            return Err(source
                .error(key, format!("shifts and adds cannot build {number} exactly, whose denominator is no power of two"))
                .help("round it to such a fraction, or set coefficients.method = \"accurate\""));
        }
    }
    Ok(())
}

fn build<'a>(
    source: &Source,
    ideal: &'a Ideal,
    structure: Structure,
) -> std::result::Result<Vec<Box<dyn Datapath + 'a>>, NoFactorisation> {
    let coefficients = coefficients(source);
    let lattice = |lattice| {
        let gain_given = matches!(source.spec().bank, spec::Bank::Lattice { gain: Some(_), .. });
        let round_trip_gain = ideal.bank.gain().clone();
        Box::new(Lattice { lattice, coefficients, gain_given, round_trip_gain })
            as Box<dyn Datapath>
    };
    let lifting = |scheme| Box::new(Lifting { scheme, coefficients }) as Box<dyn Datapath>;
    let (prompt, beats) = without_common_delay(&ideal.bank);
    let delayed = |datapath| Box::new(Delayed { datapath, beats }) as Box<dyn Datapath>;
    Ok(match (structure, &ideal.form) {
        (Structure::Polyphase, _) => vec![Box::new(Polyphase { bank: &ideal.bank, coefficients })],
        (Structure::Lattice, Form::Lattice(own)) => vec![lattice(own.clone())],
        (Structure::Lattice, _) => {
            vec![delayed(lattice(banksmith_design::Lattice::factor(&prompt)?))]
        }
        (Structure::Lifting, Form::Lifting(own)) => vec![lifting(own.clone())],
        (Structure::Lifting, _) => banksmith_design::Lifting::factor(&prompt, FACTORISATIONS)?
            .into_iter()
            .map(lifting)
            .map(delayed)
            .collect(),
    })
}

/// The bank without the whole beats of zeros that all its analysis filters start with, and how
/// many those are. A cascade that held them could not be undone as soon as the bank can.
fn without_common_delay(bank: &Bank) -> (Bank, u32) {
    let zeros =
        bank.analysis().iter().map(|taps| taps.iter().take_while(|tap| tap.is_zero()).count());
    let beats = zeros.min().unwrap_or(0) / bank.channels();
    let prompt = || {
        Bank::new(
            bank.analysis().iter().map(|taps| taps[beats * bank.channels()..].to_vec()).collect(),
            None,
        )
        .ok()
    };
    (beats > 0)
        .then(prompt)
        .flatten()
        .map_or_else(|| (bank.clone(), 0), |prompt| (prompt, beats as u32))
}

/// Every datapath that applies; an error if the one that was asked for does not.
pub fn candidates<'a>(source: &Source, ideal: &'a Ideal) -> Result<Vec<Candidate<'a>>> {
    let structures = structures(source, ideal)?;
    let mut candidates = Vec::new();
    for &structure in &structures {
        match build(source, ideal, structure) {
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
pub fn integer_networks(source: &Source, ideal: &Ideal) -> Result<Vec<Network>> {
    if !structures(source, ideal)?.contains(&Structure::Lifting) {
        return Ok(Vec::new());
    }
    let schemes = match &ideal.form {
        // Turning gains into steps would rewrite the given ones.
        Form::Lifting(own) if coefficients(source) == Coefficients::Given => vec![own.clone()],
        Form::Lifting(own) => own.unscaled().into_iter().collect(),
        _ => banksmith_design::Lifting::factor_unscaled(&ideal.bank, FACTORISATIONS)
            .unwrap_or_default(),
    };
    let coefficients = coefficients(source);
    Ok(schemes
        .into_iter()
        .filter_map(|scheme| Lifting { scheme, coefficients }.integer_analysis())
        .collect())
}
