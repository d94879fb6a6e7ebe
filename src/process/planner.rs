//! From `[process]` to the numbers of its blocks.

use banksmith_coding::{self as coding, Colouring};
use banksmith_graph::pow2;
use banksmith_math::to_f64s;
use banksmith_process::{self as blocks, Layout, Matrices, Plan, shortened};

use super::refused;
use super::source::{Measured, measure};
use crate::bands::Bands;
use crate::design::Design;
use crate::error::Result;
use crate::spec::process::{Coding, Filter, Levels, PerBand, Process, Steps, Threshold};
use crate::spec::{Dither, Quantiser, Shaping, Shrink, Source};

/// The share of itself by which a number may move to save digits: the user's, and an estimate.
const STATED: f64 = 1.0 / 4096.0;
const ESTIMATED: f64 = 1.0 / 64.0;

struct Planner<'a> {
    source: &'a Source,
    design: &'a Design,
    layout: &'a Layout,
    /// Empty unless the spec describes a signal.
    measured: Vec<Measured>,
}

impl Planner<'_> {
    fn each(&self, key: &str, numbers: &PerBand) -> Result<Vec<f64>> {
        let names = &self.layout.bands;
        match numbers {
            &PerBand::All(number) => Ok(vec![number; names.len()]),
            PerBand::Each(numbers) if numbers.len() == names.len() => Ok(numbers.clone()),
            PerBand::Each(numbers) => Err(self
                .source
                .error(
                    key,
                    format!(
                        "`{key}` has {} numbers, and there are {} bands",
                        numbers.len(),
                        names.len()
                    ),
                )
                .help(format!("give one number for all, or one for each of {}", names.join(", ")))),
        }
    }

    /// The step of a band's words.
    fn resolution(&self, band: usize) -> f64 {
        pow2(self.layout.threshold(band).lsb)
    }

    fn gains(&self, process: &Process) -> Result<Vec<f64>> {
        let Some(noise) = process.noise_rms else {
            let gains =
                self.each("process.gain", process.gain.as_ref().unwrap_or(&PerBand::All(1.0)))?;
            return Ok(gains
                .into_iter()
                .map(|gain| shortened(gain, STATED * gain.abs()))
                .collect());
        };
        let wiener = |own: &Measured| {
            coding::wiener_gain(own.lags[0] + own.mean * own.mean, noise * noise * own.noise_gain)
        };
        Ok(self.measured.iter().map(|own| shortened(wiener(own), ESTIMATED / 4.0)).collect())
    }

    /// One level for all, and a port, leave the lowest band alone, as it holds the signal's mean.
    fn threshold(&self, Threshold { threshold, shrink }: &Threshold) -> Result<blocks::Threshold> {
        let mut levels = match threshold {
            Levels::Port => vec![None; self.layout.bands.len()],
            Levels::Fixed(numbers) => {
                self.each("process.threshold", numbers)?.into_iter().map(Some).collect()
            }
        };
        if !matches!(threshold, Levels::Fixed(PerBand::Each(_))) {
            levels[0] = Some(0.0);
        }
        for (band, level) in levels.iter_mut().enumerate() {
            *level = level.map(|own| (own / self.resolution(band)).round() * self.resolution(band));
        }
        let shrink =
            if *shrink == Shrink::Hard { blocks::Shrink::Hard } else { blocks::Shrink::Soft };
        Ok(blocks::Threshold { shrink, levels })
    }

    /// Each band's predictor, and the power that its quantiser sees and that an error there leaves.
    fn predictors(&self, filter: Option<Filter>) -> Result<Vec<(Vec<f64>, [f64; 2])>> {
        let band = |own: &Measured| {
            let Some(filter) = filter.filter(|own| !own.shaping.is_feedback()) else {
                return Ok((Vec::new(), [own.lags[0], own.weight]));
            };
            let is_closed = filter.shaping == Shaping::Dpcm;
            let design = if is_closed { coding::predictor } else { coding::half_whitening };
            let found = design(&own.lags, filter.order)
                .map_err(|own| refused(self.source, "process.shaping", own))?;
            let taps = found.taps.iter().map(|&tap| shortened(tap, pow2(-filter.tap_bits - 1)));
            let gain = if is_closed { 1.0 } else { found.noise_gain() };
            Ok((taps.collect(), [found.error_variance, gain * own.weight]))
        };
        self.measured.iter().map(band).collect()
    }

    /// The colouring filter or its inverse, with the power that each word's error leaves.
    fn colouring(&self, filter: Filter) -> Result<(Colouring, Vec<f64>)> {
        let bank = &self.design.ideal.pair().expect("a process has two banks").bank;
        let synthesis: Vec<Vec<f64>> = bank.synthesis().iter().map(|taps| to_f64s(taps)).collect();
        let refuse = |refusal| refused(self.source, "process.shaping", refusal);
        let found = coding::colouring(&synthesis, bank.lanes(), filter.order).map_err(refuse)?;
        let weights = found.noise_gains(&synthesis, bank.lanes());
        let is_inverse = filter.shaping == Shaping::SampleFeedback;
        Ok((if is_inverse { found.inverse().map_err(refuse)? } else { found }, weights))
    }

    /// A filter's taps from step to step, rounded.
    fn in_steps(&self, filter: &Colouring, steps: &[f64], tap_bits: i32) -> Matrices {
        let step = |word: usize| steps[self.layout.slots[word].band];
        let mut matrices = filter.matrices.clone();
        for (row, taps) in matrices.iter_mut().flat_map(|matrix| matrix.iter_mut().enumerate()) {
            for (column, tap) in taps.iter_mut().enumerate() {
                *tap = shortened(*tap * step(column) / step(row), pow2(-tap_bits - 1));
            }
        }
        while matrices.last().is_some_and(|last| last.iter().flatten().all(|&tap| tap == 0.0)) {
            matrices.pop();
        }
        matrices
    }

    fn quantiser(&self, own: &Coding, gains: &[f64]) -> Result<blocks::Quantiser> {
        let (predictors, mut powers): (Vec<_>, Vec<_>) =
            self.predictors(own.filter)?.into_iter().unzip();
        let feedback = own.filter.filter(|own| own.shaping.is_feedback());
        let colouring = feedback.map(|filter| self.colouring(filter)).transpose()?;
        for (slot, &weight) in self.layout.slots.iter().zip(colouring.iter().flat_map(|own| &own.1))
        {
            powers.get_mut(slot.band).into_iter().for_each(|own| own[1] = weight);
        }
        let (steps, bits): (Vec<f64>, _) = match &own.steps {
            Steps::Step(steps) => {
                let steps = self.each("process.step", steps)?.into_iter();
                (steps.map(|step| shortened(step, STATED * step)).collect(), None)
            }
            &Steps::BitsPerSample(rate) => {
                let variance = |band: usize| powers[band][0] * gains[band] * gains[band];
                let weighted: Vec<f64> =
                    (0..gains.len()).map(|band| variance(band) * powers[band][1]).collect();
                let rates: Vec<f64> = self.measured.iter().map(|own| own.rate).collect();
                let bits = coding::allocate(&weighted, &rates, rate);
                let step = |band: usize| {
                    let step = (coding::loading(bits[band]) * variance(band).sqrt())
                        .max(self.resolution(band));
                    shortened(step, ESTIMATED * step)
                };
                ((0..gains.len()).map(step).collect(), Some(bits))
            }
        };
        let matrices = feedback
            .zip(colouring)
            .map(|(own, found)| self.in_steps(&found.0, &steps, own.tap_bits));
        let shaping = match own.filter.map(|own| own.shaping) {
            None | Some(Shaping::None) => blocks::Shaping::None,
            Some(Shaping::NoiseFeedback) => {
                blocks::Shaping::NoiseFeedback(matrices.unwrap_or_default())
            }
            Some(Shaping::SampleFeedback) => {
                blocks::Shaping::SampleFeedback(matrices.unwrap_or_default())
            }
            Some(Shaping::Dpcm) => blocks::Shaping::Dpcm(predictors),
            Some(Shaping::HalfWhitening) => blocks::Shaping::HalfWhitening(predictors),
        };
        let grid = match own.quantiser {
            Quantiser::Uniform => blocks::Grid::Uniform,
            Quantiser::DeadZone => blocks::Grid::DeadZone,
            Quantiser::Hexagonal => blocks::Grid::Hexagonal,
            Quantiser::BodyCentred => blocks::Grid::BodyCentred,
        };
        let dither = match own.dither {
            Dither::None => blocks::Dither::None,
            Dither::Subtractive => blocks::Dither::Subtractive,
            Dither::NonSubtractive => blocks::Dither::NonSubtractive,
        };
        let offset = |band: usize| {
            let mean = self.measured.get(band).map_or(0.0, |own| own.mean * gains[band]);
            (mean / self.resolution(band)).round() * self.resolution(band) + 0.0
        };
        let offsets = (0..gains.len()).map(offset).collect();
        Ok(blocks::Quantiser { grid, steps, offsets, bits, dither, shaping })
    }
}

pub fn plan(
    source: &Source,
    process: &Process,
    banks: (&Design, &Bands),
    layout: &Layout,
) -> Result<Plan> {
    let measured = process.source.as_ref().map(|own| measure((source, process), own, banks));
    let planner = Planner {
        source,
        design: banks.0,
        layout,
        measured: measured.transpose()?.unwrap_or_default(),
    };
    let gains = planner.gains(process)?;
    Ok(Plan {
        threshold: process.threshold.as_ref().map(|own| planner.threshold(own)).transpose()?,
        quantiser: process.coding.as_ref().map(|own| planner.quantiser(own, &gains)).transpose()?,
        gains,
    })
}
