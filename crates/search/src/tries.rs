//! Seeded tries over all networks, of which the cheapest wins.

use banksmith_graph::network::Network;
use banksmith_schedule::Pipeline;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use crate::lower::{Style, lower};
use crate::{Problem, Random, coefficients, precision};

/// The cheapest pipeline, and which network it came from.
#[derive(Clone, Debug)]
pub struct Found {
    pub network: usize,
    pub pipeline: Pipeline,
}

/// The least error that any network leaves with ideal coefficients, in multiples of what the
/// worst output allows.
#[derive(Clone, Copy, Debug)]
pub struct Shortfall {
    pub peak: f64,
    pub power: f64,
}

fn attempt(network: &Network, problem: &Problem, seed: u64) -> Option<Pipeline> {
    let mut random = Random::seed_from_u64(seed);
    let values = coefficients::choose(network, problem, &mut random)?;
    let style = Style {
        window: [0, 1, 2, 8][random.random_range(0..4)],
        small_first: random.random_range(0.0..0.4),
    };
    let rough = lower(network, &values, problem, style)?.rough(problem).ok()?;
    Pipeline::plan(precision::fit(&rough, problem)?, problem.hardware, rough.slots).ok()
}

/// Why [`search`] found nothing.
pub fn shortfall(networks: &[Network], problem: &Problem) -> Shortfall {
    let mut least = Shortfall { peak: f64::INFINITY, power: f64::INFINITY };
    for network in networks {
        let deviations = problem.deviations(&network.responses(&network.values()));
        let outputs = || deviations.iter().zip(&problem.aims);
        let peak = outputs().map(|(deviation, aim)| deviation.peak(&Default::default()) / aim.peak);
        let power = outputs()
            .map(|(deviation, aim)| deviation.typical.power() / aim.power.unwrap_or(f64::INFINITY));
        least = Shortfall {
            peak: least.peak.min(peak.fold(0.0, f64::max)),
            power: least.power.min(power.fold(0.0, f64::max)),
        };
    }
    least
}

/// The result depends on the arguments alone, not on the number of threads.
pub fn search(networks: &[Network], problem: &Problem) -> Option<Found> {
    let size: usize = networks.iter().map(|network| network.coefficients().len()).sum();
    let rounds = (1000 / (size + 1)).clamp(1, 12);
    let score = |found: &Found| found.pipeline.estimate().score(&problem.hardware);
    (0..rounds * networks.len())
        .into_par_iter()
        .filter_map(|seed| {
            let network = seed % networks.len();
            let found =
                Found { network, pipeline: attempt(&networks[network], problem, seed as u64)? };
            Some((score(&found), seed, found))
        })
        .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
        .map(|best| best.2)
}
