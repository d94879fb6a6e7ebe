//! The bit-true model over blocks of beats: the words of [`Model`](crate::Model), much sooner.
//!
//! Without loops, a graph's outputs depend only on the last few beats of its inputs. Each block
//! is then evaluated on its own, from those beats on, and on any thread.

mod program;
mod word;

use crate::{Graph, GraphError, Model, pow2};
pub(crate) use program::{Program, span};
use word::Reading;

/// Runs a graph on a stream of any length, starting at rest.
///
/// Inputs and outputs are interleaved: beat after beat, with one word for each lane. How a stream
/// is cut into calls does not change its results, but calls of some thousand beats run fastest.
#[derive(Clone, Debug)]
pub struct BlockModel(Engine);

#[derive(Clone, Debug)]
enum Engine {
    /// With the latest beats, as many as the outputs depend on.
    Blocks { program: Program, past: Vec<i64> },
    /// Loops go beat by beat. With the words in a beat, and the step of each output.
    Beats { model: Model, lanes: usize, steps: Vec<f64> },
}

impl BlockModel {
    /// Fails as [`Graph::formats`] does.
    pub fn new(graph: &Graph) -> Result<Self, GraphError> {
        let rest: Vec<i64> = graph.inputs().map(|input| input.rest).collect();
        if graph.has_loops() {
            graph.formats()?;
            let steps = graph.outputs().iter().map(|output| pow2(output.lsb)).collect();
            return Ok(Self(Engine::Beats { model: Model::new(graph), lanes: rest.len(), steps }));
        }
        let program = Program::new(graph, graph.outputs())?;
        Ok(Self(Engine::Blocks { past: rest.repeat(program.span()), program }))
    }

    /// The size of the machine words that it computes in: 16, 32, 64 or 128.
    pub fn word_bits(&self) -> u32 {
        match &self.0 {
            Engine::Blocks { program, .. } => program.word_bits(),
            Engine::Beats { .. } => i128::BITS,
        }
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
        match &mut self.0 {
            Engine::Blocks { program, past } => {
                results.resize(program.results(inputs), R::default());
                program.run(past, inputs, results);
                let latest = &inputs[inputs.len().saturating_sub(past.len())..];
                past.drain(..latest.len());
                past.extend(latest);
            }
            Engine::Beats { model, lanes, steps } => {
                results.clear();
                for beat in inputs.chunks(*lanes) {
                    model.step(beat);
                    results.extend(
                        model.outputs().zip(&*steps).map(|(word, &step)| R::of(word, 0, step)),
                    );
                }
            }
        }
    }
}
