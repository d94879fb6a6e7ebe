//! The datapath of a recursive filter or bank, of which each has one.

use banksmith_blocks::Datapath;
use banksmith_blocks::recursive::{Rounding, cosine, dft, half_band, lattice, state_space};
use banksmith_graph::network::Network;
use banksmith_graph::{Deviation, Input, Response, Statistics};
use banksmith_recursive::Transfer;
use banksmith_search::Aim;

use super::Candidate;
use crate::design::Structure;
use crate::error::Result;
use crate::ideal::Loops;
use crate::spec::{self, LimitCycles, Source, Spec};

/// The shares of the allowed error that a lattice's coefficients may take, one for each network.
const SHARES: [f64; 2] = [0.25, 0.1];

fn rounding(spec: &Spec) -> Rounding {
    match spec.bank.recursive().map(spec::Recursive::limit_cycles) {
        Some(LimitCycles::None) => Rounding::Passive,
        _ => Rounding::Cheapest,
    }
}

pub fn candidate<'a>(source: &Source, loops: &'a Loops) -> Result<Candidate<'a>> {
    let rounding = rounding(source.spec());
    let (structure, datapath): Candidate = match loops {
        Loops::Lattice(realisation) => {
            (Structure::Lattice, Box::new(lattice::Lattice { realisation, rounding }))
        }
        Loops::HalfBand(pair) => {
            if let (Rounding::Passive, Err(refusal)) = (rounding, pair.check_passive()) {
                return Err(source.error("bank.limit_cycles", refusal.cause).help(refusal.fix));
            }
            (Structure::Polyphase, Box::new(half_band::HalfBand { pair, rounding }))
        }
        Loops::StateSpace(bank) => (Structure::Lifting, Box::new(state_space::StateSpace(bank))),
        Loops::Dft(bank) => (Structure::Polyphase, Box::new(dft::Dft(bank))),
        Loops::Cosine(bank) => (Structure::Polyphase, Box::new(cosine::Cosine(bank))),
    };
    match source.spec().hardware.structure {
        asked if asked == spec::Structure::Auto || asked.name() == structure.to_string() => {
            Ok((structure, datapath))
        }
        asked => Err(source
            .error(
                "hardware.structure",
                format!("this kind makes a {structure} datapath, not a {asked} one"),
            )
            .help("leave hardware.structure out")),
    }
}

pub fn integer_networks(loops: &Loops) -> Vec<Network> {
    match loops {
        Loops::StateSpace(bank) => vec![state_space::StateSpace(bank).integer_analysis()],
        _ => Vec::new(),
    }
}

/// The networks of a lattice whose coefficients must follow the accuracy. They are rounded here,
/// where each choice can be tested for stability, and not by the search.
pub fn following(spec: &Spec, loops: &Loops, aim: &Aim, input: Input) -> Option<Vec<Network>> {
    let is_open = spec.bank.recursive()?.is_written_out() && spec.coefficients.rational.is_none();
    let (Loops::Lattice(realisation), true) = (loops, is_open) else { return None };
    let (least, greatest) = input.interval();
    let noise =
        Statistics { mean: (least + greatest) / 2.0, variance: (greatest - least).powi(2) / 12.0 };
    let networks = |share: f64| {
        let is_near = |filter: &Transfer| {
            filter.impulse_response().is_some_and(|taps| {
                let own = Deviation::new(
                    &Response::from_lanes(&[taps]),
                    &aim.ideal,
                    &[input.interval()],
                    &[noise],
                );
                own.peak(&Default::default()) <= share * aim.peak
                    && aim.power.is_none_or(|power| own.typical.power() <= share * power)
            })
        };
        let short = realisation.shortened(&is_near)?;
        Some(lattice::Lattice { realisation: &short, rounding: rounding(spec) }.analysis())
    };
    Some(SHARES.into_iter().filter_map(networks).flatten().collect())
}
