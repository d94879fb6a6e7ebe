//! The datapaths of a bank of two channels.

use banksmith_blocks::{
    Coefficients, Datapath, Delayed, Factored, Lattice, Lifting, LinearPhase, Polyphase,
};
use banksmith_design::linear_phase::LinearPhaseLattice;
use banksmith_design::{Bank, Factors, NoFactorisation};
use banksmith_graph::network::Network;
use num_traits::Zero;

use super::coefficients;
use crate::design::Structure;
use crate::ideal::{Form, Ideal, Pair};
use crate::spec::{self, Source};

/// How many lifting factorisations are built and priced.
const FACTORISATIONS: usize = 3;

pub fn build<'a>(
    source: &Source,
    (ideal, pair): (&Ideal, &'a Pair),
    structure: Structure,
) -> Result<Vec<Box<dyn Datapath + 'a>>, NoFactorisation> {
    let coefficients = coefficients(source, ideal);
    let lattice = |lattice| {
        let gain_given = ideal.findings.rationalised.is_some()
            || matches!(source.spec().bank, spec::Bank::Lattice { gain: Some(_), .. });
        let round_trip_gain = pair.bank.gain().clone();
        Box::new(Lattice { lattice, coefficients, gain_given, round_trip_gain })
            as Box<dyn Datapath>
    };
    let linear_phase =
        |lattice| Box::new(LinearPhase { lattice, coefficients }) as Box<dyn Datapath>;
    let lifting = |scheme| Box::new(Lifting { scheme, coefficients }) as Box<dyn Datapath>;
    let (prompt, beats) = without_common_delay(&pair.bank);
    let delayed = |datapath| Box::new(Delayed { datapath, beats }) as Box<dyn Datapath>;
    Ok(match (structure, &pair.form) {
        (Structure::Polyphase, _) => {
            let whole = Box::new(Polyphase { bank: &pair.bank, coefficients }) as Box<dyn Datapath>;
            let factors = coefficients == Coefficients::Given
                && Factors::of(&pair.bank.analysis()[0]).zeros_at_nyquist > 0;
            let factored = factors.then(|| Box::new(Factored { bank: &pair.bank }) as Box<_>);
            [whole].into_iter().chain(factored).collect()
        }
        (Structure::Lattice, Form::Lattice(own)) => vec![lattice(own.clone())],
        (Structure::Lattice, Form::LinearPhase(own)) => vec![linear_phase(own.clone())],
        (Structure::Lattice, _) => vec![match banksmith_design::Lattice::factor(&prompt) {
            Ok(orthogonal) => delayed(lattice(orthogonal)),
            Err(reason) => linear_phase(LinearPhaseLattice::factor(&pair.bank).ok_or(reason)?),
        }],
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

pub fn integer_networks(source: &Source, (ideal, pair): (&Ideal, &Pair)) -> Vec<Network> {
    let schemes = match &pair.form {
        // Turning gains into steps would rewrite the given ones.
        Form::Lifting(own) if coefficients(source, ideal) == Coefficients::Given => {
            vec![own.clone()]
        }
        Form::Lifting(own) => own.unscaled().into_iter().collect(),
        _ => banksmith_design::Lifting::factor_unscaled(&pair.bank, FACTORISATIONS)
            .unwrap_or_default(),
    };
    let coefficients = coefficients(source, ideal);
    schemes
        .into_iter()
        .filter_map(|scheme| Lifting { scheme, coefficients }.integer_analysis())
        .collect()
}
