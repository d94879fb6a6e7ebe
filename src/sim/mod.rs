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

use crate::design::Design;
use crate::error::{Error, Place, Result, counted, listed};
use crate::ideal::{Filters, Ideal, Pair, word_names};
use crate::module::{self, Module};
use crate::signal::{Reader, Writer};
use crate::transform::beats;
use crate::{bench, signal};
use band_file::BandFile;
use stream::Job;

pub struct Run<'a> {
    pub design: &'a Design,
    /// The folder whose Verilog is simulated, if not a fresh copy.
    pub folder: Option<&'a Path>,
    /// `None` runs the bit-true model.
    pub simulator: Option<Simulator>,
    /// What the port `threshold` holds.
    pub settings: Vec<i64>,
}

/// The module that takes samples, and the one that takes bands, if there is one.
fn ways(design: &Design) -> (Module<'_>, Option<Module<'_>>) {
    let modules = design.chain.as_ref().map_or_else(|| design.modules(), |own| own.modules(design));
    (modules[0], modules.get(1).copied())
}

/// The words for the port `threshold`, from one level for all its bands or one for each.
pub fn settings(design: &Design, levels: &[f64]) -> Result<Vec<i64>> {
    let fields = ways(design).0.settings();
    let names = || fields.iter().map(|field| field.name.trim_start_matches("threshold_"));
    if fields.is_empty() && !levels.is_empty() {
        return Err(Error::input(format!("{} has no port `threshold`", design.spec.name))
            .help("leave --threshold out, or set process.threshold = \"port\""));
    }
    if ![1, fields.len()].contains(&levels.len()) {
        return Err(Error::input(format!(
            "{} takes {} from a port, and --threshold gives {}",
            design.spec.name,
            counted(fields.len(), "threshold"),
            levels.len()
        ))
        .help(format!(
            "give --threshold one level for all, or a list in the order {}",
            listed(names(), "and")
        )));
    }
    let word = |(field, level): (&Field, &f64)| match (level * pow2(-field.exponent)).round() {
        word if (0.0..=field.range().1 as f64).contains(&word) => Ok(word as i64),
        _ => Err(Error::input(format!("{level} does not fit the port's field {}", field.name))
            .help(format!(
                "give --threshold levels from 0 to {}",
                field.range().1 as f64 * pow2(field.exponent)
            ))),
    };
    fields.iter().zip(levels.iter().cycle()).map(word).collect()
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
    /// Writes the bands of a signal or their indices, or what a lone filter or a chain makes of it.
    pub fn analyse(
        &self,
        input: &Path,
        options: &signal::Options,
        output: &Path,
    ) -> Result<String> {
        let module = ways(self.design).0;
        if let Some(transform) = &self.design.ideal.transform {
            return self.analyse_frame((transform, module), input, options, output);
        }
        let (filters, range) = (&self.design.ideal.filters, self.design.spec.input.range());
        // A chain returns the signal, which is written without the round trip's delay.
        let (is_chain, words) =
            (module.job == module::Job::Chain, self.design.spec.input.words_per_sample());
        let [pair, trip] =
            [!is_chain, is_chain].map(|holds| self.design.ideal.pair().filter(|_| holds));
        let parts = (is_chain && words > 1).then(|| word_names("signal", words));
        let bands = pair.map(band_names).or(parts);
        let names = bands.as_deref().map(borrowed);
        let names = names.as_deref();
        let new_rate = |rate: Option<u32>| match filters {
            Filters::Pair(_) => rate,
            Filters::Lone(fir) => rate.map(|rate| rate_after(fir, rate)),
        };
        let shares =
            pair.map_or(vec![1; names.map_or(1, <[_]>::len)], |pair| pair.layout.columns().1);
        let row: usize = shares.iter().sum();
        let length =
            |count| if is_chain { count / words } else { length_after(&self.design.ideal, count) };
        let skip = trip.map_or(0, |pair| pair.round_trip.delay);
        let job = Job { module, skip, results: &|samples| row * length(samples) };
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
        let banks = self.design.ideal.pair().zip(self.design.round_trip.as_ref());
        let Some((module, (pair, trip))) = ways(self.design).1.zip(banks) else {
            let reason = match self.design.chain {
                Some(_) => format!(
                    "the chain of {} goes to the bands and back by itself",
                    self.design.spec.name
                ),
                None => format!("{} has no inverse core", self.design.ideal.title),
            };
            return Err(Error::input(reason).help("leave --inverse out"));
        };
        if let Some(transform) = &self.design.ideal.transform {
            return self.synthesise_frame((transform, module), input, output);
        }
        let (delay, lanes) = (pair.round_trip.delay, pair.bank.lanes());
        let results = |words: usize| (words / pair.bank.channels() * lanes).saturating_sub(delay);
        let job = Job { module, skip: delay, results: &results };
        let (bands, parts) = (band_names(pair), word_names("signal", pair.layout.words_per_sample));
        let (names, parts) = (&borrowed(&bands), borrowed(&parts));
        let (columns, parts) = (parts.len(), Some(&parts[..]).filter(|parts| parts.len() > 1));
        let file = BandFile {
            path: input,
            names,
            shares: &pair.layout.columns().1,
            fields: &module.fields[0],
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

    fn misbehaves(&self, module: Module) -> Error {
        Error::check(format!(
            "{} did not give all its results, and no others, as known words",
            self.design.module(module)
        ))
        .help("run `banksmith verify` on it to find the first wrong cycle")
    }

    /// Sends the beats, each followed by a pause, and gives the results until `tail` clocks later.
    fn simulate(
        &self,
        module: Module,
        beats: impl Iterator<Item = Vec<i64>>,
        simulator: Simulator,
        [pause, tail]: [usize; 2],
    ) -> Result<Vec<Vec<i128>>> {
        let netlist = module.netlist;
        let idle = |reset: bool| {
            let data = vec![0; netlist.input().fields().len()];
            bench::vector(netlist, &Drive { reset, valid: false, data, ready: true }, "0 0 0")
        };
        let (mut vectors, pause) = (idle(true), idle(false).repeat(pause));
        let whole = |mut beat: Vec<i64>| {
            beat.resize(netlist.input().fields().len(), 0);
            beats::with_settings(beat, &self.settings)
        };
        vectors.extend(beats.map(|beat| bench::insistent_vector(netlist, &whole(beat)) + &pause));
        vectors += &idle(false).repeat(tail);
        let record = bench::build(self.design, module, self.folder, simulator)?.record(&vectors)?;
        let result = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
            [_, "1", data] => Some(netlist.output().unpack(data)),
            _ => None,
        };
        let results: Option<Vec<_>> = record.lines().skip(1).filter_map(result).collect();
        results.ok_or_else(|| self.misbehaves(module))
    }
}
