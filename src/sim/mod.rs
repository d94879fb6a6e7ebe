//! `sim`: the user's own signal through a core.

mod transform;

use std::path::Path;

use banksmith_design::Fir;
use banksmith_flow::Simulator;
use banksmith_graph::{Model, pow2};
use banksmith_rtl::{Drive, Field};

use crate::core::Core;
use crate::design::Design;
use crate::error::{Error, Place, Result};
use crate::ideal::Filters;
use crate::{bench, signal};

/// The bands' names in files, as `pywt.wavedec` would have them.
const BANDS: [&str; 2] = ["a1", "d1"];

pub struct Run<'a> {
    pub design: &'a Design,
    /// The folder whose Verilog is simulated, if not a fresh copy.
    pub folder: Option<&'a Path>,
    /// `None` runs the bit-true model.
    pub simulator: Option<Simulator>,
}

/// A band's values, rounded to the words of the synthesis core's input.
fn words_of(values: &[f64], name: &str, field: &Field, file: &Path) -> Result<Vec<i64>> {
    let (least, greatest) = (field.range().0 as f64, field.range().1 as f64);
    let word =
        |(index, value): (usize, &f64)| match (value * pow2(-field.exponent)).round_ties_even() {
            word if (least..=greatest).contains(&word) => Ok(word as i64),
            _ => {
                let [least, greatest] = [least, greatest].map(|word| word * pow2(field.exponent));
                Err(Error::input(format!(
                    "{name}[{index}] is {value}, outside the band's range of {least} to {greatest}"
                ))
                .at(Place::Named(file.display().to_string()))
                .help("use bands from this design's analysis core, or raise input.bits"))
            }
        };
    values.iter().enumerate().map(word).collect()
}

impl Run<'_> {
    /// Writes as many coefficients as `pywt.dwt` does, or more if the round trip needs them.
    pub fn analyse(
        &self,
        input: &Path,
        options: &signal::Options,
        output: &Path,
    ) -> Result<String> {
        if let Some((transform, [cascade, _])) = self.design.transform() {
            return self.analyse_frame((transform, cascade), input, options, output);
        }
        let signal::Samples { mut values, sample_rate } =
            signal::read_samples(input, options, self.design.spec.input.range())?;
        let (pair, samples) = match &self.design.ideal.filters {
            Filters::Pair(pair) => (pair, values.len()),
            Filters::Lone(fir) => return self.filter(fir, values, sample_rate, output),
        };
        let longest = pair.bank.analysis().iter().map(Vec::len).max().unwrap_or(1);
        let count = ((samples + longest - 1) / BANDS.len())
            .max((samples + pair.round_trip.delay).div_ceil(BANDS.len()));
        values.resize(count * BANDS.len(), 0);
        let results = self.run(
            &self.design.cores[0],
            &values.chunks(BANDS.len()).map(<[i64]>::to_vec).collect::<Vec<_>>(),
        )?;
        let band = |(band, name)| (name, results.iter().map(|beat| beat[band]).collect());
        signal::write_bands(
            output,
            &BANDS.into_iter().enumerate().map(band).collect::<Vec<_>>(),
            sample_rate,
        )?;
        Ok(format!(
            "Wrote {}: {count} coefficients in each of a1 and d1, by {}",
            output.display(),
            self.engine()
        ))
    }

    /// Writes results until the filter has left the signal.
    fn filter(
        &self,
        fir: &Fir,
        mut samples: Vec<i64>,
        sample_rate: Option<u32>,
        output: &Path,
    ) -> Result<String> {
        let (down, up, count) =
            (fir.decimation(), fir.interpolation(), fir.results(samples.len()).max(1));
        samples.resize(count.div_ceil(up) * down, 0);
        let beats: Vec<_> = samples.chunks(down).map(<[i64]>::to_vec).collect();
        let results = self.run(&self.design.cores[0], &beats)?.concat();
        let sample_rate =
            sample_rate.map(|rate| (f64::from(rate) * up as f64 / down as f64).round() as u32);
        signal::write_samples(output, &results[..count], sample_rate)?;
        Ok(format!("Wrote {}: {count} samples, by {}", output.display(), self.engine()))
    }

    /// Drops the round trip's delay, so that the result lines up with the original signal.
    pub fn synthesise(&self, input: &Path, output: &Path) -> Result<String> {
        if let Some((transform, [_, cascade])) = self.design.transform() {
            return self.synthesise_frame((transform, cascade), input, output);
        }
        let trip = self.design.round_trip.as_ref().ok_or_else(|| {
            Error::input(format!("{} has no inverse", self.design.ideal.title))
                .help("leave --inverse out")
        })?;
        let signal::Bands { values, sample_rate, .. } = signal::read_bands(input, &BANDS)?;
        let refuse =
            |message: String| Error::input(message).at(Place::Named(input.display().to_string()));
        let (count, delay) = (values[0].len(), trip.delay);
        if values[1].len() != count {
            return Err(refuse(format!(
                "a1 has {count} coefficients but d1 has {}",
                values[1].len()
            ))
            .help("give both bands the same length"));
        }
        if count * BANDS.len() <= delay {
            return Err(refuse(format!("bands of length {count} are too short to give a sample"))
                .help(format!("this bank needs at least {}", delay / BANDS.len() + 1)));
        }
        let core = &self.design.cores[1];
        let mut beats = vec![Vec::new(); count];
        for ((band, name), field) in values.iter().zip(BANDS).zip(core.netlist.input().fields()) {
            beats
                .iter_mut()
                .zip(words_of(band, name, field, input)?)
                .for_each(|(beat, word)| beat.push(word));
        }
        let samples = self.run(core, &beats)?.concat();
        signal::write_samples(output, &samples[delay..], sample_rate)?;
        let gain = match trip.gain {
            1.0 => String::new(),
            gain => format!(" with the round trip's gain of {gain:.6}"),
        };
        Ok(format!(
            "Wrote {}: {} samples{gain}, by {}",
            output.display(),
            samples.len() - delay,
            self.engine()
        ))
    }

    fn engine(&self) -> String {
        self.simulator.map_or("the bit-true model".into(), |simulator| {
            format!("the Verilog under {simulator}")
        })
    }

    /// One beat of results for each beat, in input steps.
    fn run(&self, core: &Core, beats: &[Vec<i64>]) -> Result<Vec<Vec<f64>>> {
        let words = match self.simulator {
            Some(simulator) => self.simulate(
                core,
                beats,
                simulator,
                [core.netlist.latency() as usize, beats.len()],
            )?,
            None => Model::new(core.graph()).run(beats),
        };
        let fields = core.netlist.output().fields();
        Ok(words
            .iter()
            .map(|beat| {
                beat.iter()
                    .zip(fields)
                    .map(|(&word, field)| word as f64 * pow2(field.exponent))
                    .collect()
            })
            .collect())
    }

    fn misbehaves(&self, core: &Core) -> Error {
        Error::check(format!(
            "{} did not give all its results, and no others, as known words",
            self.design.module(core)
        ))
        .help("run `banksmith verify` on it to find the first wrong cycle")
    }

    /// Sends the beats, runs `tail` clocks more, and expects `count` results.
    fn simulate(
        &self,
        core: &Core,
        beats: &[Vec<i64>],
        simulator: Simulator,
        [tail, count]: [usize; 2],
    ) -> Result<Vec<Vec<i128>>> {
        let netlist = &core.netlist;
        // Only further beats push the last results out of a strobe core.
        let idle = |reset: bool| {
            let data = vec![0; netlist.input().fields().len()];
            bench::vector(
                netlist,
                &Drive { reset, valid: !netlist.has_ready(), data, ready: true },
                "0 0 0",
            )
        };
        let mut vectors = idle(true);
        vectors.extend(beats.iter().map(|beat| bench::insistent_vector(netlist, beat)));
        vectors += &idle(false).repeat(tail);
        let record = bench::build(self.design, core, self.folder, simulator)?.record(&vectors)?;
        let result = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
            [_, "1", data] => Some(netlist.output().unpack(data)),
            _ => None,
        };
        let results: Option<Vec<_>> = record.lines().skip(1).filter_map(result).collect();
        results.filter(|results| results.len() == count).ok_or_else(|| self.misbehaves(core))
    }
}
