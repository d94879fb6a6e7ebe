//! One level or a lone filter on a signal of any length: from words to beats, and back to values.

use banksmith_flow::Simulator;
use banksmith_graph::pow2;

use super::Run;
use crate::error::{Error, Result};
use crate::module::Module;
use crate::process::StreamModel;
use crate::signal::Writer;

/// A simulator is given the whole signal at once.
const MAX_SIMULATED_WORDS: usize = 1 << 25;

/// What a core is to make of a stream of words, which fill its input fields in turn.
pub struct Job<'a> {
    pub module: Module<'a>,
    /// How many results come before the first that is written.
    pub skip: usize,
    /// How many results are written for so many words. Zeros follow the words to bring them out.
    pub results: &'a (dyn Fn(usize) -> usize + Sync),
}

enum Engine<'a> {
    Model(Box<StreamModel<'a>>),
    Verilog(Simulator),
}

impl Run<'_> {
    /// Runs the pieces that `read` appends until it says that there are no more, and returns how
    /// many results it wrote.
    pub(super) fn pump(
        &self,
        Job { module, mut skip, results }: Job,
        mut read: impl FnMut(&mut Vec<i64>) -> Result<bool> + Send,
        writer: &mut Writer,
    ) -> Result<usize> {
        let (lanes, width) = (module.fields[0].len(), module.fields[1].len());
        let mut engine = match self.simulator {
            Some(simulator) => Engine::Verilog(simulator),
            None => Engine::Model(Box::new(module.stream_model(&self.settings))),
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
            self.compute(module, &mut engine, &words[..ready * lanes], finished)?;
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
        self.compute(module, &mut engine, &words, &mut values)?;
        write(&values[..missing])?;
        Ok(count)
    }

    /// Replaces `values` with a beat of results, in input steps, for each beat of words.
    fn compute(
        &self,
        module: Module,
        engine: &mut Engine,
        words: &[i64],
        values: &mut Vec<f64>,
    ) -> Result<()> {
        match engine {
            Engine::Model(model) => model.values(words, values),
            Engine::Verilog(simulator) => {
                *values = self.in_turn(module, &[words], *simulator)?.remove(0)
            }
        }
        Ok(())
    }

    /// The results of the first channels, whose words are whole blocks of one length. The others
    /// are silent.
    fn in_turn(
        &self,
        module: Module,
        channels: &[&[i64]],
        simulator: Simulator,
    ) -> Result<Vec<Vec<f64>>> {
        let (netlist, [block, results]) = (module.netlist, module.fields.each_ref().map(Vec::len));
        let (count, width) = (netlist.input().channels() as usize, netlist.input().words().len());
        let (wanted, rounds) =
            (channels[0].len() / block * results, channels[0].len().div_ceil(width));
        // Only further blocks push the last results out of a strobe core.
        let pushes = if netlist.has_ready() {
            0
        } else {
            netlist.latency() as usize * block.div_ceil(width)
        };
        let beat = |at: usize| {
            let (own, first) =
                (channels.get(at % count).copied().unwrap_or_default(), at / count * width);
            let words = (first..first + width).map(|at| own.get(at).copied().unwrap_or(0));
            words.chain((count > 1).then_some((at % count) as i64)).collect::<Vec<_>>()
        };
        let pause = if netlist.has_ready() {
            0
        } else {
            netlist.profile().interval as usize / module.beats_per_block()[0] - 1
        };
        let tail = 2 * netlist.latency() as usize
            + (netlist.profile().startup + 2 * netlist.profile().interval) as usize;
        let beats = self.simulate(
            module,
            (0..rounds * count + pushes).map(beat),
            simulator,
            [pause, tail],
        )?;
        let per_beat = netlist.output().words().len();
        let due = rounds * width / block * results / per_beat * count;
        if beats.len() < due || (beats.len() > due && netlist.has_ready()) {
            return Err(self.misbehaves(module));
        }
        let values = |channel: usize| {
            let words =
                beats.iter().skip(channel).step_by(count).flat_map(|beat| &beat[..per_beat]);
            let words = words.zip(module.fields[1].iter().cycle()).take(wanted);
            words.map(|(&word, field)| word as f64 * pow2(field.exponent)).collect()
        };
        Ok((0..channels.len()).map(values).collect())
    }

    /// All results of a job for each of several channels, column by column. Each column takes its share of
    /// every row.
    pub(super) fn columns(
        &self,
        Job { module, skip, results }: Job,
        mut channels: Vec<Vec<i64>>,
        shares: &[usize],
    ) -> Result<Vec<Vec<Vec<f64>>>> {
        let ([block, width], count) =
            (module.fields.each_ref().map(Vec::len), results(channels[0].len()));
        channels
            .iter_mut()
            .for_each(|words| words.resize((skip + count).div_ceil(width) * block, 0));
        let modelled = |words: &Vec<i64>| {
            let mut values = Vec::new();
            module.stream_model(&self.settings).values(words, &mut values);
            values
        };
        let all = match self.simulator {
            Some(simulator) => self.in_turn(
                module,
                &channels.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                simulator,
            )?,
            None => channels.iter().map(modelled).collect(),
        };
        let parted = |values: Vec<f64>| {
            let column = |column: usize| {
                let before = shares[..column].iter().sum();
                let rows = values[skip..][..count].chunks(shares.iter().sum());
                rows.flat_map(|row| &row[before..][..shares[column]]).copied().collect()
            };
            (0..shares.len()).map(column).collect()
        };
        Ok(all.into_iter().map(parted).collect())
    }
}

fn too_long(simulator: Simulator) -> Error {
    Error::input(format!("{simulator} takes at most {MAX_SIMULATED_WORDS} values at once"))
        .help("split the signal, or use --engine model, which takes any length")
}
