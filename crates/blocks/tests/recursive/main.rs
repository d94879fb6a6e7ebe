//! Networks with loops, against the transfer functions that they stand for.

mod cosine;
mod dft;
mod half_band;
mod lattice;
mod state_space;

use banksmith_blocks::Datapath;
use banksmith_graph::network::Network;
use banksmith_recursive::{Transfer, Transfers};

/// `place` gives, for an output, a lane and a delay, which filter and which of its taps lie there.
fn assert_taps(
    networks: &[Network],
    filters: &[Transfer],
    place: impl Fn(usize, usize, usize) -> (usize, usize),
) {
    let wanted: Vec<_> = filters.iter().map(|own| own.impulse_response().unwrap()).collect();
    let longest = wanted.iter().map(Vec::len).max().unwrap();
    assert!(!networks.is_empty());
    for network in networks {
        let lanes = network.inputs();
        for (output, response) in network.responses(&network.values()).iter().enumerate() {
            let mut weights = response.weights();
            weights.resize(weights.len().max(lanes * longest), 0.0);
            for (index, built) in weights.into_iter().enumerate() {
                let (filter, tap) = place(output, index % lanes, index / lanes);
                let ideal = wanted[filter].get(tap).copied().unwrap_or(0.0);
                assert!(
                    (built - ideal).abs() < 1e-10 * (1.0 + ideal.abs()),
                    "tap {tap} of filter {filter} is {built}, not {ideal}"
                );
            }
        }
    }
}

fn assert_analyses(networks: &[Network], filters: &[Transfer]) {
    let lanes = networks[0].inputs();
    assert_taps(networks, filters, |band, lane, delay| (band, lanes * delay + lanes - 1 - lane));
}

fn assert_realises(datapath: &dyn Datapath, transfers: &Transfers) {
    assert_analyses(&datapath.analysis(), &transfers.analysis);
    assert_taps(&datapath.synthesis(0), &transfers.synthesis, |lane, band, delay| {
        (band, transfers.lanes * delay + lane)
    });
}
