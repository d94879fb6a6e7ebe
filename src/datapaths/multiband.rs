//! The datapaths of a bank of any number of channels.

use banksmith_blocks::{Cyclic, Datapath, Householder, Ladder, LocalCosine, Modulated, Polyphase};
use banksmith_design::ladder;
use banksmith_design::paraunitary::Paraunitary;
use banksmith_design::rounded;
use banksmith_graph::network::Network;

use super::coefficients;
use crate::design::Structure;
use crate::ideal::{Form, Ideal, Pair};
use crate::spec::{self, Multiband, Source};

fn cascade(pair: &Pair) -> Result<Paraunitary, String> {
    let cascade = match &pair.form {
        Form::Paraunitary(own) => return Ok(own.clone()),
        _ if pair.bank.is_oversampled() => return Err("it is oversampled".into()),
        _ => {
            Paraunitary::factor(&rounded(pair.bank.analysis())).map_err(|refusal| refusal.cause)?
        }
    };
    let delay = cascade.vectors().len() * cascade.channels();
    match delay <= pair.round_trip.delay {
        true => Ok(cascade),
        false => Err(format!(
            "a lattice would delay the round trip by {delay} samples, not {}, which only the method `rational` allows",
            pair.round_trip.delay
        )),
    }
}

fn ladder(source: &Source, (ideal, pair): (&Ideal, &Pair)) -> Result<Ladder, String> {
    let ladder = match &pair.form {
        Form::Ladder(own) => own.clone(),
        _ if source.spec().bank.shares().is_some() => {
            return Err("only `bank.algorithm = \"lifting\"` designs one".into());
        }
        _ if pair.bank.is_oversampled() => return Err("it is oversampled".into()),
        _ => cascade(pair).map(|cascade| cascade.ladder()).or_else(|_| {
            ladder::Ladder::factor(&pair.bank)
                .ok_or("no lifting steps were found that reproduce its filters")
        })?,
    };
    Ok(Ladder { ladder, coefficients: coefficients(source, ideal) })
}

/// Whether the bank has a symmetry that only its own taps keep, and no other structure is asked for.
fn keeps_its_taps(source: &Source) -> bool {
    let spec = source.spec();
    matches!(spec.bank.multiband(), Some(Multiband::LinearPhase(_)))
        && spec.hardware.structure == spec::Structure::Auto
}

/// The bank's own fast transform, which takes the place of its plain filters.
fn fast(form: &Form) -> Option<Box<dyn Datapath + '_>> {
    match form {
        Form::Modulated(own) => Some(Box::new(Modulated(own))),
        Form::Cyclic(own) => Some(Box::new(Cyclic(own))),
        Form::LocalCosine(own) => Some(Box::new(LocalCosine(own))),
        _ => None,
    }
}

/// Fails with the reason why the bank has no such form.
pub fn build<'a>(
    source: &Source,
    (ideal, pair): (&Ideal, &'a Pair),
    structure: Structure,
) -> Result<Box<dyn Datapath + 'a>, String> {
    if let Some(datapath) = fast(&pair.form) {
        let datapath = (structure == Structure::Polyphase).then_some(datapath);
        return datapath.ok_or_else(|| "it is built as a fast transform".into());
    }
    Ok(match (structure, &pair.form) {
        (Structure::Polyphase, _) => {
            Box::new(Polyphase { bank: &pair.bank, coefficients: coefficients(source, ideal) })
        }
        _ if keeps_its_taps(source) => return Err("it would lose its symmetry".into()),
        (Structure::Lattice, Form::Householder(own)) => Box::new(Householder::exact(own)),
        (Structure::Lattice, _) => Box::new(Householder::approximate(&cascade(pair)?)),
        (Structure::Lifting, _) => Box::new(ladder(source, (ideal, pair))?),
    })
}

pub fn integer_networks(source: &Source, (ideal, pair): (&Ideal, &Pair)) -> Vec<Network> {
    if fast(&pair.form).is_some() || keeps_its_taps(source) {
        return Vec::new();
    }
    ladder(source, (ideal, pair))
        .ok()
        .and_then(|ladder| ladder.integer_analysis())
        .into_iter()
        .collect()
}
