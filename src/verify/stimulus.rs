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

/// Beats times taps for the worst cases of a core with loops, since the reference convolves.
const MAX_CONVOLVED: usize = 1 << 29;

/// What a worst case may leave out of an endless response: for `verify`, and for `gen`'s vectors.
const THOROUGH_TAIL: f64 = 1.0 / (1u64 << 24) as f64;
const BASIC_TAIL: f64 = 1.0 / 64.0;

fn cut(core: &Core, response: Response, tail: f64) -> Response {
    if core.loops.is_some() { response.without_tail(tail) } else { response }
}

fn patterns(
    core: &Core,
    responses: impl Iterator<Item = Response>,
    tail: f64,
) -> BTreeSet<Vec<Vec<i64>>> {
    let both = |response| {
        let response = cut(core, response, tail);
        [true, false].map(|greatest| core.graph().worst_case(&response, greatest))
    };
    responses.flat_map(both).collect()
}

/// An impulse at each end of each input's range, then the worst case of each response.
fn directed(core: &Core, responses: impl Iterator<Item = Response>, tail: f64) -> Vec<Vec<i64>> {
    let inputs = core.inputs();
    let spans = core.kernel().ideal.iter().map(|response| cut(core, response.clone(), tail).span());
    let span = spans.max().unwrap_or(0);
    let mut beats = Vec::new();
    for (lane, input) in inputs.iter().enumerate() {
        for height in [input.max, input.min] {
            beats.push(
                (0..inputs.len()).map(|other| if other == lane { height } else { 0 }).collect(),
            );
            beats.resize(beats.len() + span, vec![0; inputs.len()]);
        }
    }
    beats.extend(patterns(core, responses, tail).into_iter().flatten());
    beats
}

/// Impulses and the worst case of each output.
pub fn basic(core: &Core) -> Vec<Vec<i64>> {
    directed(core, core.graph().responses().into_iter(), BASIC_TAIL)
}

/// The responses of all nodes, or of every so many where they would take more than [`MAX_WORK`].
fn node_responses(core: &Core) -> impl Iterator<Item = Response> {
    let responses = core.graph().node_responses();
    let beats: usize = responses.iter().map(|response| 2 * response.span()).sum();
    let taps: usize =
        core.kernel().ideal.iter().filter(|_| core.loops.is_some()).map(Response::taps).sum();
    let stride = (beats * responses.len())
        .div_ceil(MAX_WORK)
        .max((beats * taps).div_ceil(MAX_CONVOLVED))
        .max(1);
    let outputs = core.graph().responses().into_iter().filter(move |_| stride > 1);
    responses.into_iter().step_by(stride).chain(outputs)
}

/// The beats that drive each node to each end of its range.
pub fn worst_cases(core: &Core) -> BTreeSet<Vec<Vec<i64>>> {
    patterns(core, node_responses(core), THOROUGH_TAIL)
}

/// Impulses, the worst case of the nodes and of each output's error, and noise. Loops are then driven
/// to each output's worst case, and left to fall silent.
pub fn thorough(core: &Core) -> Vec<Vec<i64>> {
    let errors = core
        .graph()
        .responses()
        .into_iter()
        .zip(&core.kernel().ideal)
        .map(|(built, ideal)| built.minus(ideal));
    let mut beats = directed(core, node_responses(core).chain(errors), THOROUGH_TAIL);
    beats.extend(noise::white(&core.inputs(), 1000, 3));
    if core.loops.is_some() {
        let silence = vec![vec![0; core.fields[0].len()]; core.graph().memory() as usize];
        let outputs = patterns(core, core.graph().responses().into_iter(), THOROUGH_TAIL);
        beats.extend(
            outputs.into_iter().flat_map(|pattern| pattern.into_iter().chain(silence.clone())),
        );
    }
    beats
}
