//! `sim`: the user's own signal through a core.

mod arrays;
mod band_file;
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
use crate::error::{Error, Place, Result, listed};
use crate::ideal::{Filters, Ideal, Pair, word_names};
use crate::signal::{Reader, Writer};
use crate::{bench, signal};
use band_file::BandFile;
use stream::Job;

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

/// The columns of a file of bands. Two bands are named as `pywt.wavedec` would have them.
fn band_names(pair: &Pair) -> Vec<String> {
    match pair.layout.columns().0 {
        names if names == ["low", "high"] => vec!["a1".into(), "d1".into()],
        names => names,
    }
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

/// A band is as long as `pywt.dwt` makes it, or longer if the round trip needs that. A lone filter
/// gives results until it has left the signal. What is recursive never leaves it, and ends with it.
fn length_after(ideal: &Ideal, words: usize) -> usize {
    match &ideal.filters {
        Filters::Lone(_) if ideal.recursion().is_some() => words.max(1),
        Filters::Pair(pair) if ideal.recursion().is_some() => {
            (words + pair.round_trip.delay).div_ceil(pair.bank.lanes())
        }
        Filters::Pair(pair) => {
            let Pair { bank, round_trip, layout, .. } = &**pair;
            let longest = bank.analysis().iter().map(Vec::len).max().unwrap_or(1);
            layout.frames
                * ((words + longest - 1) / bank.lanes())
                    .max((words + round_trip.delay).div_ceil(bank.lanes()))
        }
        Filters::Lone(fir) => fir.results(words).max(1),
    }
}

fn rate_after(fir: &Fir, rate: u32) -> u32 {
    (f64::from(rate) * fir.interpolation() as f64 / fir.decimation() as f64).round() as u32
}

/// Its share of words from each column in turn.
fn interleaved<T: Copy>(columns: &[Vec<T>], shares: &[usize]) -> Vec<T> {
    let row = |row: usize| {
        columns.iter().zip(shares).flat_map(move |(column, &share)| &column[row * share..][..share])
    };
    (0..columns[0].len() / shares[0]).flat_map(row).copied().collect()
}

/// What so many rows of an analysis core's results hold.
fn contents(pair: Option<&Pair>, rows: usize) -> String {
    let Some(pair) = pair else { return format!("{rows} samples") };
    let (names, bands) = (band_names(pair), &pair.layout.bands);
    if !pair.layout.is_uniform() {
        let lengths = listed(bands.iter().map(|band| rows * band.results), "and");
        return format!("{lengths} coefficients in {}", listed(names, "and"));
    }
    match names.len() {
        2 => format!("{rows} coefficients in each of {}", listed(names, "and")),
        _ => format!("{rows} coefficients in each of {} bands", bands.len()),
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
        let pair = self.design.ideal.pair();
        let bands = pair.map(band_names);
        let names = bands.as_deref().map(borrowed);
        let (names, words) = (names.as_deref(), self.design.spec.input.words_per_sample());
        let new_rate = |rate: Option<u32>| match filters {
            Filters::Pair(_) => rate,
            Filters::Lone(fir) => rate.map(|rate| rate_after(fir, rate)),
        };
        let shares = pair.map_or(vec![1], |pair| pair.layout.columns().1);
        let row: usize = shares.iter().sum();
        let length = |samples| length_after(&self.design.ideal, samples);
        let job =
            Job { core: &self.design.cores[0], skip: 0, results: &|samples| row * length(samples) };
        if self.channels() > 1 || words > 1 || row > shares.len() {
            let read = if words > 1 { signal::read_complex } else { signal::read_channels };
            let (signals, rate) = read(input, options, range, self.channels())?;
            let (count, samples) = (length(words * signals[0].len()), signals[0].len());
            let signals = signals.chunks(words).map(|parts| interleaved(parts, &[1; 2])).collect();
            let results = self.columns(job, signals, &shares)?;
            let what = contents(pair, count) + &channels::of(results.len());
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
            self.pump(job, |words| reader.samples(options, &range, words), &mut writer)? / row;
        writer.finish()?;
        Ok(format!("Wrote {}: {}, by {}", output.display(), contents(pair, count), self.engine()))
    }

    /// Drops the round trip's delay, so that the result lines up with the original signal.
    pub fn synthesise(&self, input: &Path, output: &Path) -> Result<String> {
        if let Some((transform, [_, cascade])) = self.design.transform() {
            return self.synthesise_frame((transform, cascade), input, output);
        }
        let (pair, trip) =
            self.design.ideal.pair().zip(self.design.round_trip.as_ref()).ok_or_else(|| {
                Error::input(format!("{} has no inverse core", self.design.ideal.title))
                    .help("leave --inverse out")
            })?;
        let (core, delay, lanes) =
            (&self.design.cores[1], pair.round_trip.delay, pair.bank.lanes());
        let results = |words: usize| (words / pair.bank.channels() * lanes).saturating_sub(delay);
        let job = Job { core, skip: delay, results: &results };
        let (bands, parts) = (band_names(pair), word_names("signal", pair.layout.words_per_sample));
        let (names, parts) = (&borrowed(&bands), borrowed(&parts));
        let (columns, parts) = (parts.len(), Some(&parts[..]).filter(|parts| parts.len() > 1));
        let file = BandFile {
            path: input,
            names,
            shares: &pair.layout.columns().1,
            fields: &core.fields[0],
            least: pair.layout.frames * (delay / lanes + 1),
        };
        let what = if self.channels() > 1 || !pair.layout.is_uniform() {
            let (bands, _, rate) = channels::read(input, names, self.channels())?;
            let words = |bands: &Vec<Vec<f64>>| {
                file.check_lengths(&bands.iter().map(Vec::len).collect::<Vec<_>>())?;
                file.words(bands, 0)
            };
            let signals = self.columns(
                job,
                bands.iter().map(words).collect::<Result<_>>()?,
                &vec![1; columns],
            )?;
            let what = format!("{} samples{}", signals[0][0].len(), channels::of(signals.len()));
            channels::write(output, parts, signals, rate, 0)?;
            what
        } else {
            let (mut reader, mut done) = (Reader::of_bands(input, names)?, 0);
            let length = reader.length().map(|length| results(length * names.len()) / columns);
            let mut writer = Writer::create(output, parts, reader.sample_rate(), length)?;
            let count =
                self.pump(job, |words| file.next(&mut reader, &mut done, words), &mut writer)?;
            writer.finish()?;
            format!("{} samples", count / columns)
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
