//! `sim`: the user's own signal through a core.

mod stream;
mod transform;

use std::path::Path;

use banksmith_design::Fir;
use banksmith_flow::Simulator;
use banksmith_graph::pow2;
use banksmith_rtl::{Drive, Field};

use crate::core::Core;
use crate::design::Design;
use crate::error::{Error, Place, Result};
use crate::ideal::Filters;
use crate::signal::{Reader, Writer};
use crate::{bench, signal};
use stream::Job;

/// The bands' names in files, as `pywt.wavedec` would have them.
const BANDS: [&str; 2] = ["a1", "d1"];

pub struct Run<'a> {
    pub design: &'a Design,
    /// The folder whose Verilog is simulated, if not a fresh copy.
    pub folder: Option<&'a Path>,
    /// `None` runs the bit-true model.
    pub simulator: Option<Simulator>,
}

/// A band's values from index `first` on, rounded to the words of the synthesis core's input.
fn words_of(
    values: &[f64],
    first: usize,
    name: &str,
    field: &Field,
    file: &Path,
) -> Result<Vec<i64>> {
    let range = field.range().0 as i64..=field.range().1 as i64;
    let mut words = Vec::new();
    if signal::push_rounded(values, Some(pow2(-field.exponent)), &range, &mut words) {
        return Ok(words);
    }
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
    (first..).zip(values).map(word).collect()
}

/// A band is as long as `pywt.dwt` makes it, or longer if the round trip needs that. A lone filter
/// gives results until it has left the signal.
fn length_after(filters: &Filters, samples: usize) -> usize {
    match filters {
        Filters::Pair(pair) => {
            let longest = pair.bank.analysis().iter().map(Vec::len).max().unwrap_or(1);
            ((samples + longest - 1) / BANDS.len())
                .max((samples + pair.round_trip.delay).div_ceil(BANDS.len()))
        }
        Filters::Lone(fir) => fir.results(samples).max(1),
    }
}

fn rate_after(fir: &Fir, rate: u32) -> u32 {
    (f64::from(rate) * fir.interpolation() as f64 / fir.decimation() as f64).round() as u32
}

/// Reads both bands as the beats of a synthesis core.
struct BandBeats<'a> {
    reader: Reader<'a>,
    fields: &'a [Field],
    file: &'a Path,
    /// Shorter bands give no sample.
    least: usize,
    done: usize,
}

impl BandBeats<'_> {
    fn next(&mut self, beats: &mut Vec<i64>) -> Result<bool> {
        let refuse = |message: String| {
            Error::input(message).at(Place::Named(self.file.display().to_string()))
        };
        let Some(bands) = self.reader.bands()? else {
            return match self.done {
                count if count < self.least => {
                    Err(refuse(format!("bands of length {count} are too short to give a sample"))
                        .help(format!("this bank needs at least {}", self.least)))
                }
                _ => Ok(false),
            };
        };
        if bands[0].len() != bands[1].len() {
            let mut counts = [0, 1].map(|band| self.done + bands[band].len());
            while let Some(bands) = self.reader.bands()? {
                counts = [0, 1].map(|band| counts[band] + bands[band].len());
            }
            return Err(refuse(format!(
                "a1 has {} coefficients but d1 has {}",
                counts[0], counts[1]
            ))
            .help("give both bands the same length"));
        }
        let words = |band: usize| {
            words_of(&bands[band], self.done, BANDS[band], &self.fields[band], self.file)
        };
        beats.extend(words(0)?.into_iter().zip(words(1)?).flat_map(<[i64; 2]>::from));
        self.done += bands[0].len();
        Ok(true)
    }
}

impl Run<'_> {
    /// Writes the bands of a signal, or what a lone filter makes of it.
    pub fn analyse(
        &self,
        input: &Path,
        options: &signal::Options,
        output: &Path,
    ) -> Result<String> {
        if let Some((transform, [cascade, _])) = self.design.transform() {
            return self.analyse_frame((transform, cascade), input, options, output);
        }
        let mut reader = Reader::of_signal(input, options)?;
        let (filters, range) = (&self.design.ideal.filters, self.design.spec.input.range());
        let (names, sample_rate, unit) = match filters {
            Filters::Pair(_) => {
                (Some(&BANDS[..]), reader.sample_rate(), "coefficients in each of a1 and d1")
            }
            Filters::Lone(fir) => {
                (None, reader.sample_rate().map(|rate| rate_after(fir, rate)), "samples")
            }
        };
        let columns = names.map_or(1, <[_]>::len);
        let length = |samples| length_after(filters, samples);
        let mut writer = Writer::create(output, names, sample_rate, reader.length().map(length))?;
        let job = Job {
            core: &self.design.cores[0],
            skip: 0,
            results: &|samples| columns * length(samples),
        };
        let count =
            self.pump(job, |words| reader.samples(options, &range, words), &mut writer)? / columns;
        writer.finish()?;
        Ok(format!("Wrote {}: {count} {unit}, by {}", output.display(), self.engine()))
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
        let (reader, core) = (Reader::of_bands(input, &BANDS)?, &self.design.cores[1]);
        let results = |words: usize| words.saturating_sub(trip.delay);
        let length = reader.length().map(|length| results(length * BANDS.len()));
        let mut writer = Writer::create(output, None, reader.sample_rate(), length)?;
        let (fields, least) = (&core.fields[0][..], trip.delay / BANDS.len() + 1);
        let mut beats = BandBeats { reader, fields, file: input, least, done: 0 };
        let job = Job { core, skip: trip.delay, results: &results };
        let count = self.pump(job, |words| beats.next(words), &mut writer)?;
        writer.finish()?;
        let gain = match trip.gain {
            1.0 => String::new(),
            gain => format!(" with the round trip's gain of {gain:.6}"),
        };
        Ok(format!("Wrote {}: {count} samples{gain}, by {}", output.display(), self.engine()))
    }

    fn engine(&self) -> String {
        self.simulator.map_or("the bit-true model".into(), |simulator| {
            format!("the Verilog under {simulator}")
        })
    }

    fn misbehaves(&self, core: &Core) -> Error {
        Error::check(format!(
            "{} did not give all its results, and no others, as known words",
            self.design.module(core)
        ))
        .help("run `banksmith verify` on it to find the first wrong cycle")
    }

    /// Sends the beats, runs `tail` clocks more, and expects `count` results.
    fn simulate<'a>(
        &self,
        core: &Core,
        beats: impl Iterator<Item = &'a [i64]>,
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
        vectors.extend(beats.map(|beat| bench::insistent_vector(netlist, beat)));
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
