//! `sim`: the user's own signal through a core.

mod channels;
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

/// Refuses bands of two lengths, or shorter than `least`.
fn check_lengths([low, high]: [usize; 2], least: usize, file: &Path) -> Result<()> {
    let refuse = |message: String, help: String| {
        Err(Error::input(message).at(Place::Named(file.display().to_string())).help(help))
    };
    if low != high {
        refuse(
            format!("a1 has {low} coefficients but d1 has {high}"),
            "give both bands the same length".into(),
        )
    } else if low < least {
        refuse(
            format!("bands of length {low} are too short to give a sample"),
            format!("this bank needs at least {least}"),
        )
    } else {
        Ok(())
    }
}

/// Both bands from index `first` on, as the blocks of a synthesis core.
fn interleaved(
    bands: &[Vec<f64>],
    first: usize,
    fields: &[Field],
    file: &Path,
) -> Result<Vec<i64>> {
    let words = |band: usize| words_of(&bands[band], first, BANDS[band], &fields[band], file);
    Ok(words(0)?.into_iter().zip(words(1)?).flat_map(<[i64; 2]>::from).collect())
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
        let Some(bands) = self.reader.bands()? else {
            return check_lengths([self.done; 2], self.least, self.file).map(|()| false);
        };
        if bands[0].len() != bands[1].len() {
            let mut counts = [0, 1].map(|band| self.done + bands[band].len());
            while let Some(bands) = self.reader.bands()? {
                counts = [0, 1].map(|band| counts[band] + bands[band].len());
            }
            check_lengths(counts, 0, self.file)?;
        }
        beats.extend(interleaved(&bands, self.done, self.fields, self.file)?);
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
        let (filters, range) = (&self.design.ideal.filters, self.design.spec.input.range());
        let (names, unit) = match filters {
            Filters::Pair(_) => (Some(&BANDS[..]), "coefficients in each of a1 and d1"),
            Filters::Lone(_) => (None, "samples"),
        };
        let new_rate = |rate: Option<u32>| match filters {
            Filters::Pair(_) => rate,
            Filters::Lone(fir) => rate.map(|rate| rate_after(fir, rate)),
        };
        let columns = names.map_or(1, <[_]>::len);
        let length = |samples| length_after(filters, samples);
        let job = Job {
            core: &self.design.cores[0],
            skip: 0,
            results: &|samples| columns * length(samples),
        };
        if self.channels() > 1 {
            let (signals, rate) = signal::read_channels(input, options, range, self.channels())?;
            let (count, samples) = (length(signals[0].len()), signals[0].len());
            let results = self.columns(job, signals, columns)?;
            let what = format!("{count} {unit}{}", channels::of(results.len()));
            channels::write(output, names, results, new_rate(rate), samples)?;
            return Ok(format!("Wrote {}: {what}, by {}", output.display(), self.engine()));
        }
        let mut reader = Reader::of_signal(input, options)?;
        let mut writer = Writer::create(
            output,
            names,
            new_rate(reader.sample_rate()),
            reader.length().map(length),
        )?;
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
        let (core, results) =
            (&self.design.cores[1], |words: usize| words.saturating_sub(trip.delay));
        let (fields, least) = (&core.fields[0][..], trip.delay / BANDS.len() + 1);
        let job = Job { core, skip: trip.delay, results: &results };
        let what = if self.channels() > 1 {
            let (bands, _, rate) = channels::read(input, &BANDS, self.channels())?;
            let words = |bands: &Vec<Vec<f64>>| {
                check_lengths([bands[0].len(), bands[1].len()], least, input)?;
                interleaved(bands, 0, fields, input)
            };
            let signals = self.columns(job, bands.iter().map(words).collect::<Result<_>>()?, 1)?;
            let what = format!("{} samples{}", signals[0][0].len(), channels::of(signals.len()));
            channels::write(output, None, signals, rate, 0)?;
            what
        } else {
            let reader = Reader::of_bands(input, &BANDS)?;
            let length = reader.length().map(|length| results(length * BANDS.len()));
            let mut writer = Writer::create(output, None, reader.sample_rate(), length)?;
            let mut beats = BandBeats { reader, fields, file: input, least, done: 0 };
            let count = self.pump(job, |words| beats.next(words), &mut writer)?;
            writer.finish()?;
            format!("{count} samples")
        };
        let gain = match trip.gain {
            1.0 => String::new(),
            gain => format!(" with the round trip's gain of {gain:.6}"),
        };
        Ok(format!("Wrote {}: {what}{gain}, by {}", output.display(), self.engine()))
    }

    fn channels(&self) -> usize {
        self.design.spec.hardware.load.channels as usize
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

    /// Sends the beats, each followed by a pause, and gives the results until `tail` clocks later.
    fn simulate(
        &self,
        core: &Core,
        beats: impl Iterator<Item = Vec<i64>>,
        simulator: Simulator,
        [pause, tail]: [usize; 2],
    ) -> Result<Vec<Vec<i128>>> {
        let netlist = &core.netlist;
        let idle = |reset: bool| {
            let data = vec![0; netlist.input().fields().len()];
            bench::vector(netlist, &Drive { reset, valid: false, data, ready: true }, "0 0 0")
        };
        let (mut vectors, pause) = (idle(true), idle(false).repeat(pause));
        vectors.extend(beats.map(|beat| bench::insistent_vector(netlist, &beat) + &pause));
        vectors += &idle(false).repeat(tail);
        let record = bench::build(self.design, core, self.folder, simulator)?.record(&vectors)?;
        let result = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
            [_, "1", data] => Some(netlist.output().unpack(data)),
            _ => None,
        };
        let results: Option<Vec<_>> = record.lines().skip(1).filter_map(result).collect();
        results.ok_or_else(|| self.misbehaves(core))
    }
}
