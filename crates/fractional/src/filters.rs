//! The four filters, and the uniform bank that computes the same.

use banksmith_design::Bank;
use banksmith_math::from_f64;

use crate::Split;

/// The filters of each band, at its upsampled rate. For a band of rate p/q:
///
/// - Analysis: `band[m] = Σ_t analysis[qm - pt] x[t]`.
/// - Synthesis: `y[t]` sums `Σ_m synthesis[pt - qm] band[m]` over both bands.
#[derive(Clone, Debug, PartialEq)]
pub struct Filters {
    pub split: Split,
    pub analysis: [Vec<f64>; 2],
    pub synthesis: [Vec<f64>; 2],
}

/// One of the q results of a block: a channel of the uniform bank.
#[derive(Clone, Copy)]
pub(crate) struct Channel {
    pub band: usize,
    /// The distance between its taps in its band's filters.
    stride: usize,
    /// How much older it is than its band's newest result, in those taps.
    age: usize,
}

impl Channel {
    /// The low band's results in time order, then the high band's.
    pub fn all(split: Split) -> impl Iterator<Item = Self> {
        (0..2).flat_map(move |band| {
            let stride = split.results()[band];
            (0..stride).rev().map(move |older| Self { band, stride, age: older * split.block() })
        })
    }

    /// Its taps in an analysis filter of that length: their places in the channel and the filter.
    pub fn analysis_places(self, length: usize) -> impl Iterator<Item = (usize, usize)> {
        (self.age.div_ceil(self.stride)..)
            .map(move |own| (own, own * self.stride - self.age))
            .take_while(move |&(_, place)| place < length)
    }

    /// The same in a synthesis filter that is delayed by `delay` samples.
    fn synthesis_places(self, length: usize, delay: usize) -> impl Iterator<Item = (usize, usize)> {
        let place =
            move |own: usize| (own * self.stride + self.age).checked_sub(delay * self.stride);
        (0..)
            .filter_map(move |own| Some((own, place(own)?)))
            .take_while(move |&(_, place)| place < length)
    }

    /// The centre of its analysis taps' energy, in samples before the band's newest result.
    fn centre(self, taps: &[f64]) -> f64 {
        let moment: f64 = taps.iter().enumerate().map(|(n, tap)| n as f64 * tap * tap).sum();
        let energy: f64 = taps.iter().map(|tap| tap * tap).sum();
        moment / energy - self.age as f64 / self.stride as f64
    }
}

impl Filters {
    /// The uniform bank of q lanes. Its channels are a block's low results in time order, then its
    /// high results, so the low channels of block after block are the low band.
    pub fn bank(&self) -> Bank {
        let exact = |filters: Vec<Vec<f64>>| {
            let exact = |&tap: &f64| from_f64(tap).unwrap_or_default();
            filters.iter().map(|taps| taps.iter().map(exact).collect()).collect()
        };
        Bank::unchecked(self.channels().map(exact), self.split.block())
    }

    /// The analysis and the synthesis filters of the uniform bank.
    fn channels(&self) -> [Vec<Vec<f64>>; 2] {
        let channels = || Channel::all(self.split);
        // An older result may be due in the output before its block is complete.
        let is_early = |channel: Channel| {
            let before = self.synthesis[channel.band].iter().take(channel.age);
            before.skip(channel.age % channel.stride).step_by(channel.stride).any(|&tap| tap != 0.0)
        };
        let delay = if channels().any(is_early) { self.split.block() } else { 0 };
        let analysis = |channel: Channel| {
            let taps = &self.analysis[channel.band];
            placed(channel.analysis_places(taps.len()).map(|(own, place)| (own, taps[place])))
        };
        let synthesis = |channel: Channel| {
            let taps = &self.synthesis[channel.band];
            let places = channel.synthesis_places(taps.len(), delay);
            placed(places.map(|(own, place)| (own, taps[place])))
        };
        [channels().map(analysis).collect(), channels().map(synthesis).collect()]
    }

    /// The filters of a bank whose channels are ordered as in [`Self::bank`].
    ///
    /// A channel may come whole blocks late, if its synthesis filter makes up for that. The
    /// channels of each band are first brought into step.
    pub fn of_bank(split: Split, analysis: &[Vec<f64>], synthesis: &[Vec<f64>]) -> Self {
        let block = split.block();
        let mut waits = Vec::new();
        for band in 0..2 {
            let own: Vec<_> =
                Channel::all(split).zip(analysis).filter(|own| own.0.band == band).collect();
            let centres = || own.iter().map(|(channel, taps)| channel.centre(taps) / block as f64);
            let latest = centres().fold(f64::MIN, f64::max);
            let lags: Vec<_> = centres().map(|centre| (latest - centre).round() as usize).collect();
            // A result may have read samples that are newer than itself.
            let is_early = own.iter().zip(&lags).any(|((channel, taps), &lag)| {
                let newer = channel.age.div_ceil(channel.stride);
                lag == 0 && taps.iter().take(newer).any(|&tap| tap != 0.0)
            });
            waits.extend(lags.iter().map(|lag| (lag + usize::from(is_early)) * block));
        }
        let longest = waits.iter().copied().max().unwrap_or(0);
        let analysis = interleaved(split, analysis, &waits, |channel, own, wait| {
            (own + wait) * channel.stride - channel.age
        });
        let synthesis = interleaved(split, synthesis, &waits, |channel, own, wait| {
            (own + longest - wait) * channel.stride + channel.age
        });
        Self { split, analysis, synthesis }
    }

    /// With synthesis filters that are given by channel, and in step.
    pub(crate) fn completed(split: Split, analysis: [Vec<f64>; 2], channels: &[Vec<f64>]) -> Self {
        let place = |channel: Channel, own, _| own * channel.stride + channel.age;
        let synthesis = interleaved(split, channels, &vec![0; split.block()], place);
        Self { split, analysis, synthesis }
    }
}

/// Each band's filter, from its channels' taps and the `place` of each after the channel's wait.
fn interleaved(
    split: Split,
    channels: &[Vec<f64>],
    waits: &[usize],
    place: impl Fn(Channel, usize, usize) -> usize,
) -> [Vec<f64>; 2] {
    let mut bands = [Vec::new(), Vec::new()];
    for ((channel, taps), &wait) in Channel::all(split).zip(channels).zip(waits) {
        let taps = taps.iter().enumerate().filter(|(_, tap)| **tap != 0.0);
        bands[channel.band].extend(taps.map(|(own, &tap)| (place(channel, own, wait), tap)));
    }
    bands.map(|taps| placed(taps.into_iter()))
}

/// The filter with these taps at these places, and zeros between.
fn placed(taps: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
    let mut filter = vec![0.0];
    for (place, tap) in taps.filter(|&(_, tap)| tap != 0.0) {
        filter.resize(filter.len().max(place + 1), 0.0);
        filter[place] = tap;
    }
    filter
}
