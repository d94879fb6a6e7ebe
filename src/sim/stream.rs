//! One level or a lone filter on a signal of any length: from words to beats, and back to values.

use banksmith_flow::Simulator;
use banksmith_graph::{BlockModel, pow2};

use super::Run;
use crate::core::Core;
use crate::error::{Error, Result};
use crate::signal::Writer;

/// A simulator is given the whole signal at once.
const MAX_SIMULATED_WORDS: usize = 1 << 25;

/// What a core is to make of a stream of words, which fill its input fields in turn.
pub struct Job<'a> {
    pub core: &'a Core,
    /// How many results come before the first that is written.
    pub skip: usize,
    /// How many results are written for so many words. Zeros follow the words to bring them out.
    pub results: &'a (dyn Fn(usize) -> usize + Sync),
}

enum Engine {
    Model(BlockModel),
    Verilog(Simulator),
}

impl Run<'_> {
    /// Runs the pieces that `read` appends until it says that there are no more, and returns how
    /// many results it wrote.
    pub(super) fn pump(
        &self,
        Job { core, mut skip, results }: Job,
        mut read: impl FnMut(&mut Vec<i64>) -> Result<bool> + Send,
        writer: &mut Writer,
    ) -> Result<usize> {
        let (lanes, width) = (core.inputs().len(), core.graph().outputs().len());
        let mut engine = match self.simulator {
            Some(simulator) => Engine::Verilog(simulator),
            None => Engine::Model(core.block_model()),
        };
        let lead = skip;
        let mut write = |values: &[f64]| {
            let skipped = skip.min(values.len());
            skip -= skipped;
            writer.write(&values[skipped..])
        };
        let (mut words, mut values, mut finished) = (Vec::new(), Vec::new(), Vec::new());
        let mut beats = 0;
        let mut advance = |finished: &mut Vec<f64>| {
            if !read(&mut words)? {
                return Ok(false);
            }
            // A word is kept back, since only the end says how many of its beat's results count.
            let ready = match engine {
                Engine::Model(_) => words.len().saturating_sub(1) / lanes,
                Engine::Verilog(_) if words.len() <= MAX_SIMULATED_WORDS => return Ok(true),
                Engine::Verilog(simulator) => return Err(too_long(simulator)),
            };
            self.compute(core, &mut engine, &words[..ready * lanes], finished)?;
            words.drain(..ready * lanes);
            beats += ready;
            Ok(true)
        };
        // Each piece is written while the next is computed.
        rayon::scope(|_| {
            loop {
                let (more, written) = rayon::join(|| advance(&mut values), || write(&finished));
                if !written.and(more)? {
                    return Ok::<_, Error>(());
                }
                std::mem::swap(&mut values, &mut finished);
            }
        })?;
        let count = results(beats * lanes + words.len());
        let missing = (lead + count).saturating_sub(beats * width);
        words.resize(missing.div_ceil(width) * lanes, 0);
        self.compute(core, &mut engine, &words, &mut values)?;
        write(&values[..missing])?;
        Ok(count)
    }

    /// Replaces `values` with a beat of results, in input steps, for each beat of words.
    fn compute(
        &self,
        core: &Core,
        engine: &mut Engine,
        words: &[i64],
        values: &mut Vec<f64>,
    ) -> Result<()> {
        match engine {
            Engine::Model(model) => model.values(words, values),
            Engine::Verilog(simulator) => {
                let ([input, output], profile) =
                    ([core.netlist.input(), core.netlist.output()], core.netlist.profile());
                let [width, results] = [input, output].map(|stream| stream.words().len());
                let wanted = words.len() / core.fields[0].len() * core.fields[1].len();
                let mut words = words.to_vec();
                words.resize(words.len().next_multiple_of(width), 0);
                let count = words.len() / core.fields[0].len() * core.fields[1].len() / results;
                let tail = core.netlist.latency() as usize + profile.interval as usize - 1;
                let results =
                    self.simulate(core, words.chunks(width), *simulator, [tail, count])?;
                let fields = core.fields[1].iter().cycle().take(wanted);
                let results = results.iter().flatten().zip(fields);
                *values =
                    results.map(|(&word, field)| word as f64 * pow2(field.exponent)).collect();
            }
        }
        Ok(())
    }
}

fn too_long(simulator: Simulator) -> Error {
    Error::input(format!("{simulator} takes at most {MAX_SIMULATED_WORDS} values at once"))
        .help("split the signal, or use --engine model, which takes any length")
}
