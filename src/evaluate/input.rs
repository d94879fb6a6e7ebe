//! A signal or a picture on which banks are judged.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use banksmith_evaluate::Plane;
use banksmith_graph::cascade::Shape;

use crate::error::{Error, Place, Result};
use crate::signal::{self, Grid, Options};

/// The widest samples that any core takes, signed or not.
const ANY_SAMPLE: RangeInclusive<i64> = i32::MIN as i64..=u32::MAX as i64;
/// All is held in memory, several times over.
const MAX_SAMPLES: usize = 1 << 24;

/// All of an input that a spec is fitted to.
#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    pub is_picture: bool,
    pub size: [usize; 2],
    /// The narrowest format that holds it, but no narrower than a byte.
    pub bits: u32,
    pub signed: bool,
}

impl Frame {
    pub fn range(self) -> RangeInclusive<i64> {
        let least = if self.signed { -1 << (self.bits - 1) } else { 0 };
        least..=least + (1 << self.bits) - 1
    }

    pub fn samples(self) -> usize {
        self.size[0] * self.size[1]
    }

    /// What a sample is called.
    pub fn noun(self) -> &'static str {
        if self.is_picture { "pixel" } else { "sample" }
    }

    /// A picture cannot show more than its format holds.
    pub fn clipped(self, mut samples: Plane) -> Plane {
        let (least, greatest) = (*self.range().start() as f64, *self.range().end() as f64);
        if self.is_picture {
            samples.values.iter_mut().for_each(|own| *own = own.round().clamp(least, greatest));
        }
        samples
    }

    pub fn write(self, path: &Path, samples: &Plane, sample_rate: Option<u32>) -> Result<()> {
        let Plane { width, height, values } = samples.clone();
        match self.is_picture {
            true => signal::write_image(path, &Grid { width, height, values }, self.range()),
            false => signal::write_samples(path, &values, sample_rate),
        }
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.is_picture, self.size) {
            (true, [width, height]) => write!(f, "{width} x {height} pixels of {} bits", self.bits),
            (false, [length, _]) => f.write_str(&crate::error::counted(length, "sample")),
        }
    }
}

pub struct Input {
    pub path: PathBuf,
    pub samples: Plane,
    pub frame: Frame,
    pub sample_rate: Option<u32>,
}

fn words(
    (path, is_picture): (&Path, bool),
    options: &Options,
    range: RangeInclusive<i64>,
) -> Result<(Grid<i64>, Option<u32>)> {
    if is_picture {
        return Ok((signal::read_image(path, options, range, Shape::UNLIMITED)?, None));
    }
    let (mut signals, sample_rate) = signal::read_channels(path, options, range, 1)?;
    let values = signals.remove(0);
    Ok((Grid { width: values.len(), height: 1, values }, sample_rate))
}

impl Input {
    pub fn read(path: &Path, is_picture: bool, options: &Options) -> Result<Self> {
        // The scale that a refusal proposes should suit a usual core, rather than the widest.
        let read = |range| words((path, is_picture), options, range);
        let usual = i16::MIN.into()..=i16::MAX.into();
        let (Grid { width, height, values }, sample_rate) =
            read(ANY_SAMPLE).or_else(|_| read(usual))?;
        if is_picture && !signal::is_image(path) && width.min(height) == 1 {
            return Self::read(path, false, options);
        }
        let least = values.iter().copied().min().unwrap_or(0);
        let greatest = values.iter().copied().max().unwrap_or(0);
        let signed = least < 0;
        let bits = (greatest.max(!least).max(1).ilog2() + 1 + u32::from(signed)).max(8);
        let input = Self {
            path: path.into(),
            samples: Plane {
                width,
                height,
                values: values.iter().map(|&own| own as f64).collect(),
            },
            frame: Frame { is_picture, size: [width, height], bits, signed },
            sample_rate,
        };
        if least == greatest {
            return Err(input
                .error(format!("every {} is {least}", input.frame.noun()))
                .help("give an input that varies; --scale keeps small values from rounding away"));
        }
        if values.len() > MAX_SAMPLES {
            return Err(input
                .error(format!("the input has more than the limit of {MAX_SAMPLES} values"))
                .help("evaluate a part of it"));
        }
        Ok(input)
    }

    /// Refuses a sample that a core does not take.
    pub fn check_range(&self, options: &Options, range: RangeInclusive<i64>) -> Result<()> {
        match self.samples.values.iter().all(|&value| range.contains(&(value as i64))) {
            true => Ok(()),
            // The reader knows where the sample lies, and which flags would make it fit.
            false => words((&self.path, self.frame.is_picture), options, range).map(drop),
        }
    }

    /// The signal of PSNR: a picture's full scale, or a signal's own span.
    pub fn peak(&self) -> f64 {
        let values = || self.samples.values.iter().copied();
        match self.frame.is_picture {
            true => ((1_u64 << self.frame.bits) - 1) as f64,
            false => values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min),
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(Place::Named(self.path.display().to_string()))
    }
}
