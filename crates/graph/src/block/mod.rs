//! The bit-true model over blocks of beats: the words of [`Model`](crate::Model), much sooner.
//!
//! A graph has no loops, so its outputs depend only on the last few beats of its inputs. Each
//! block is therefore evaluated on its own, from those beats on, and on any thread.

mod program;
mod word;

use crate::{Graph, GraphError};
pub(crate) use program::{Program, span};
use word::Reading;

/// Runs a graph on a stream of any length, starting at rest.
///
/// Inputs and outputs are interleaved: beat after beat, with one word for each lane. How a stream
/// is cut into calls does not change its results, but calls of some thousand beats run fastest.
#[derive(Clone, Debug)]
pub struct BlockModel {
    program: Program,
    /// The latest beats, as many as the outputs depend on.
    past: Vec<i64>,
}

impl BlockModel {
    /// Fails as [`Graph::formats`] does.
    pub fn new(graph: &Graph) -> Result<Self, GraphError> {
        let program = Program::new(graph, graph.outputs())?;
        let rest: Vec<i64> = graph.inputs().map(|input| input.rest).collect();
        Ok(Self { past: rest.repeat(program.span()), program })
    }

    /// The size of the machine words that it computes in: 16, 32, 64 or 128.
    pub fn word_bits(&self) -> u32 {
        self.program.word_bits()
    }

    /// The output words for the next beats, whose words must lie inside their inputs' ranges.
    ///
    /// # Panics
    /// If `inputs` ends inside a beat.
    pub fn words(&mut self, inputs: &[i64]) -> Vec<i128> {
        let mut words = Vec::new();
        self.run(inputs, &mut words);
        words
    }

    /// As [`words`](Self::words), but replaces `values` with each word times `2^lsb`.
    pub fn values(&mut self, inputs: &[i64], values: &mut Vec<f64>) {
        self.run(inputs, values);
    }

    fn run<R: Reading>(&mut self, inputs: &[i64], results: &mut Vec<R>) {
        results.resize(self.program.results(inputs), R::default());
        self.program.run(&self.past, inputs, results);
        let latest = &inputs[inputs.len().saturating_sub(self.past.len())..];
        self.past.drain(..latest.len());
        self.past.extend(latest);
    }
}
