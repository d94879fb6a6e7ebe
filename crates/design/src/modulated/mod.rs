//! Banks whose filters are shifted copies of one symmetric low-pass, the prototype.

pub mod prototype;
mod shorten;

use std::f64::consts::TAU;

use crate::Bank;
pub use shorten::shortened;

/// How the prototype is shifted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modulation {
    /// Real bands that share the range up to half the sample rate (Koilpillai and Vaidyanathan 1992).
    Cosine { channels: usize },
    /// Complex channels around the whole circle, each mixed down to zero frequency (Bellanger,
    /// Bonnerot and Coudreuse 1976). A beat has a sample for each channel, and gives `frames` results of
    /// each. Real samples leave out the upper half, which mirrors the lower.
    Fourier { channels: usize, is_complex: bool, frames: usize },
}

/// One of a frame's real results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub channel: usize,
    pub is_imaginary: bool,
}

/// The cosine and sine of `turns / whole` of a circle, exact on the axes, and equal in size wherever
/// symmetry says so.
pub fn phasor(turns: i64, whole: usize) -> [f64; 2] {
    let whole = whole as i64;
    let cosine = |quarters: i64| {
        let angle = quarters.rem_euclid(4 * whole);
        let angle = angle.min(4 * whole - angle);
        libm::sin(TAU * ((whole - angle) as f64 / (4 * whole) as f64))
    };
    [cosine(4 * turns), cosine(4 * turns - whole)]
}

impl Modulation {
    /// The samples in a beat.
    pub fn channels(self) -> usize {
        let (Self::Cosine { channels } | Self::Fourier { channels, .. }) = self;
        channels
    }

    /// Complex samples travel as their real part and then their imaginary part.
    pub fn words_per_sample(self) -> usize {
        1 + usize::from(matches!(self, Self::Fourier { is_complex: true, .. }))
    }

    pub fn frames(self) -> usize {
        if let Self::Fourier { frames, .. } = self { frames } else { 1 }
    }

    /// The results of one frame, in order.
    pub fn parts(self) -> Vec<Part> {
        let count = |channel: usize| match self {
            Self::Cosine { .. } => 1,
            Self::Fourier { is_complex: true, .. } => 2,
            Self::Fourier { channels, .. } if 2 * channel > channels => 0,
            Self::Fourier { channels, .. } => {
                1 + usize::from(!(2 * channel).is_multiple_of(channels))
            }
        };
        let parts = |channel| {
            (0..count(channel)).map(move |part| Part { channel, is_imaginary: part == 1 })
        };
        (0..self.channels()).flat_map(parts).collect()
    }

    /// The distance between neighbouring channels, in cycles per sample.
    pub fn spacing(self) -> f64 {
        (if let Self::Cosine { .. } = self { 0.5 } else { 1.0 }) / self.channels() as f64
    }

    /// A channel's centre in cycles per sample, from -1/2 to 1/2.
    pub fn centre(self, channel: usize) -> f64 {
        self.spacing()
            * match self {
                Self::Cosine { .. } => channel as f64 + 0.5,
                Self::Fourier { channels, is_complex: true, .. } if 2 * channel >= channels => {
                    channel as f64 - channels as f64
                }
                Self::Fourier { .. } => channel as f64,
            }
    }
}

#[derive(Clone, Debug)]
pub struct Modulated {
    modulation: Modulation,
    prototype: Vec<f64>,
}

impl Modulated {
    /// `None` unless the prototype is symmetric and has a tap for each channel, or for a cosine bank
    /// whole beats of them.
    pub fn new(modulation: Modulation, prototype: Vec<f64>) -> Option<Self> {
        let is_whole = prototype.len().is_multiple_of(modulation.channels());
        let is_sound = prototype.iter().eq(prototype.iter().rev())
            && prototype.len() >= modulation.channels()
            && prototype.iter().sum::<f64>().is_normal()
            && (is_whole || matches!(modulation, Modulation::Fourier { .. }));
        is_sound.then_some(Self { modulation, prototype })
    }

    pub fn modulation(&self) -> Modulation {
        self.modulation
    }

    pub fn prototype(&self) -> &[f64] {
        &self.prototype
    }

    /// How many samples before its beat's newest a frame is taken.
    pub fn age_of(&self, frame: usize) -> usize {
        let frames = self.modulation.frames();
        self.modulation.channels() / frames * (frames - 1 - frame)
    }

    /// The beats that its filters span.
    pub fn beats(&self) -> usize {
        (self.prototype.len() + self.age_of(0)).div_ceil(self.modulation.channels())
    }

    /// The factor from a part's reversed analysis filter to its synthesis filter.
    pub fn synthesis_gain(&self, part: Part) -> f64 {
        let Modulation::Fourier { channels, is_complex, frames } = self.modulation else {
            return 1.0;
        };
        let stands_for_two = !is_complex && !(2 * part.channel).is_multiple_of(channels);
        let energy: f64 = self.prototype.iter().map(|tap| tap * tap).sum();
        (if stands_for_two { 2.0 } else { 1.0 }) / (frames as f64 * energy)
    }

    /// The weight in a result of one word of the sample that is `age` older than its beat's newest.
    fn tap(&self, (frame, part): (usize, Part), age: usize, word: usize) -> f64 {
        let (channels, channel) = (self.modulation.channels(), part.channel as i64);
        let Some(tap) = age.checked_sub(self.age_of(frame)).and_then(|n| self.prototype.get(n))
        else {
            return 0.0;
        };
        tap * match self.modulation {
            Modulation::Cosine { .. } => {
                let offset = (2 * age + 1) as i64 - self.prototype.len() as i64;
                let eighth = channels as i64 * (1 - 2 * (channel % 2));
                2.0 * phasor((2 * channel + 1) * offset + eighth, 8 * channels)[0]
            }
            Modulation::Fourier { .. } => {
                let [cos, sin] = phasor(channel * (age as i64 + 1), channels);
                [[cos, -sin], [sin, cos]][usize::from(part.is_imaginary)][word]
            }
        }
    }

    /// A real filter on the stream of words for each result of a beat, frame by frame.
    pub fn bank(&self) -> Bank {
        let (parts, words) = (self.modulation.parts(), self.modulation.words_per_sample());
        let lanes = words * self.modulation.channels();
        let filter = |index: usize| {
            let result = (index / parts.len(), parts[index % parts.len()]);
            (0..lanes * self.beats())
                .map(|n| self.tap(result, n / words, words - 1 - n % words))
                .collect()
        };
        let filters: Vec<Vec<f64>> =
            (0..self.modulation.frames() * parts.len()).map(filter).collect();
        Bank::time_reversed(&filters, lanes, |index| {
            self.synthesis_gain(parts[index % parts.len()])
        })
    }
}
