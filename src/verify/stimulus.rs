//! The beats that cores are tested on.

use std::collections::BTreeSet;

use banksmith_graph::Response;

use crate::core::Core;
use crate::noise;

/// Cycles in each phase of gaps and stalls: for `verify`, and for the vectors that `gen` writes.
pub const LONG: usize = 400;
pub const SHORT: usize = 30;

/// Beats times nodes for the nodes' worst cases, which grows with the cube of a filter's length.
const MAX_WORK: usize = 1 << 25;

/// An impulse at each end of each input's range, then the worst case of each response.
fn directed(core: &Core, responses: impl Iterator<Item = Response>) -> Vec<Vec<i64>> {
    let inputs = core.inputs();
    let span = core.kernel().ideal.iter().map(Response::span).max().unwrap_or(0);
    let mut beats = Vec::new();
    for (lane, input) in inputs.iter().enumerate() {
        for height in [input.max, input.min] {
            beats.push(
                (0..inputs.len()).map(|other| if other == lane { height } else { 0 }).collect(),
            );
            beats.resize(beats.len() + span, vec![0; inputs.len()]);
        }
    }
    let patterns: BTreeSet<_> = responses
        .flat_map(|response| {
            [true, false].map(|greatest| core.graph().worst_case(&response, greatest))
        })
        .collect();
    beats.extend(patterns.into_iter().flatten());
    beats
}

/// Impulses and the worst case of each output.
pub fn basic(core: &Core) -> Vec<Vec<i64>> {
    directed(core, core.graph().responses().into_iter())
}

/// The responses of all nodes, or of every so many where they would take more than [`MAX_WORK`].
fn node_responses(core: &Core) -> impl Iterator<Item = Response> {
    let responses = core.graph().node_responses();
    let beats: usize = responses.iter().map(|response| 2 * response.span()).sum();
    let stride = (beats * responses.len()).div_ceil(MAX_WORK).max(1);
    let outputs = core.graph().responses().into_iter().filter(move |_| stride > 1);
    responses.into_iter().step_by(stride).chain(outputs)
}

/// Impulses, the worst case of the nodes and of each output's error, and noise.
pub fn thorough(core: &Core) -> Vec<Vec<i64>> {
    let errors = core
        .graph()
        .responses()
        .into_iter()
        .zip(&core.kernel().ideal)
        .map(|(built, ideal)| built.minus(ideal));
    let mut beats = directed(core, node_responses(core).chain(errors));
    beats.extend(noise::white(&core.inputs(), 1000, 3));
    beats
}
