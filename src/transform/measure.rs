//! The bit-true model on whole signals, beside the reference.

use banksmith_graph::cascade::{Cascade, Direction, Plane, Size};
use banksmith_graph::{Statistics, pow2};
use banksmith_rtl::Field;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Transform, Values};
use crate::figures::Output;
use crate::output::clipped_off;

/// Words that are uniform over a field.
pub fn white_noise(field: &Field, size: Size, seed: u64) -> Plane {
    let (mut random, (least, greatest)) = (Xoshiro256PlusPlus::seed_from_u64(seed), field.range());
    Plane::from_fn(size, |_, _| random.random_range(least as i64..=greatest as i64))
}

/// What the model gave for one band or for the samples, and what it should have.
pub struct Comparison {
    pub got: Values,
    pub wanted: Values,
}

impl Comparison {
    /// What clipping takes from the ideal is given back to the model, since it is no error.
    fn new(cascade: &Cascade, got: &Plane, wanted: Values) -> Self {
        let mut got = Values::of(got, cascade.output_lsb);
        for (got, wanted) in got.0.iter_mut().flatten().zip(wanted.iter()) {
            *got += clipped_off(wanted, cascade.narrowing, cascade.output_lsb);
        }
        Self { got, wanted }
    }

    fn errors(&self) -> impl Iterator<Item = f64> + Clone + '_ {
        self.got.iter().zip(self.wanted.iter()).map(|(got, wanted)| got - wanted)
    }

    pub fn largest_error(&self) -> f64 {
        self.errors().map(f64::abs).fold(0.0, f64::max)
    }
}

impl Transform {
    /// The samples with, for an endless stream, the zeros behind them that bring out all their
    /// coefficients and fill the last beat.
    pub fn flushed(&self, mut samples: Plane, lanes: usize) -> Plane {
        if !self.shape.is_framed() {
            let length =
                samples.words.len() + self.shape.outlasting(self.taps() + self.shape.block() - 2);
            samples.words.resize(length.next_multiple_of(lanes), 0);
            samples.size.width = samples.words.len();
        }
        samples
    }

    /// Cuts what an endless stream gave down to the bands of a signal of this size.
    pub fn finite_bands(&self, mut bands: Vec<Plane>, size: Size) -> Vec<Plane> {
        for (band, size) in bands.iter_mut().zip(self.finite_shape().band_sizes(size)) {
            band.words.truncate(size.area());
            band.size = size;
        }
        bands
    }

    pub fn analyse(&self, cascade: &Cascade, samples: Plane) -> Vec<Plane> {
        let size = samples.size;
        let bands = cascade.analyse(&self.flushed(samples, 1));
        self.finite_bands(bands.into_iter().map(|band| cascade.clipped(band)).collect(), size)
    }

    pub fn synthesise(&self, cascade: &Cascade, bands: &[Plane], size: Size) -> Plane {
        cascade.clipped(cascade.synthesise(bands, size).cropped(size))
    }

    /// Runs one side on samples, or on their ideal bands as the synthesis core's port rounds them.
    pub fn compare(&self, cascade: &Cascade, samples: &Plane) -> Vec<Comparison> {
        let ideal = self.ideal_bands(Values::of(samples, 0));
        if cascade.direction == Direction::Analysis {
            let bands = self.analyse(cascade, samples.clone());
            let pair = |(band, wanted)| Comparison::new(cascade, band, wanted);
            return bands.iter().zip(ideal).map(pair).collect();
        }
        let (least, greatest) = cascade.input_range;
        let band = |(values, size): (&Values, Size)| Plane {
            size,
            words: values
                .iter()
                .map(|value| {
                    ((value * pow2(-cascade.input_lsb)).round() as i64).clamp(least, greatest)
                })
                .collect(),
        };
        let bands: Vec<Plane> =
            ideal.iter().zip(self.finite_shape().band_sizes(samples.size)).map(band).collect();
        vec![self.compare_synthesis(cascade, &bands, samples.size)]
    }

    pub fn compare_synthesis(&self, cascade: &Cascade, bands: &[Plane], size: Size) -> Comparison {
        let values: Vec<Values> =
            bands.iter().map(|band| Values::of(band, cascade.input_lsb)).collect();
        Comparison::new(
            cascade,
            &self.synthesise(cascade, bands, size),
            self.ideal_samples(&values, size),
        )
    }

    /// The ratio and bias of each result on one fixed frame of full-scale white noise, which is
    /// large enough for the deepest band as far as that is practical.
    pub fn figures(&self, cascade: &Cascade, samples: &Field) -> Vec<Output> {
        let (levels, least) = (self.shape.tree.levels(), self.shape.least_side());
        let size = match self.shape.is_image() {
            true => [(24 << levels).clamp(128, 768).max(least); 2],
            false => [self.shape.outlasting(512).clamp(1 << 14, 1 << 20).max(least), 1],
        };
        let noise = white_noise(samples, Size { width: size[0], height: size[1] }, 2);
        // Bands that were clipped carry less than the samples did, which is no fault of synthesis.
        let least_signal = match cascade.direction {
            Direction::Analysis => 0.0,
            Direction::Synthesis => {
                Statistics::of(noise.words.iter().map(|&word| word as f64)).variance
            }
        };
        let output = |comparison: &Comparison| {
            let (signal, error) =
                (Statistics::of(comparison.wanted.iter()), Statistics::of(comparison.errors()));
            let is_measurable = comparison.wanted.iter().nth(15).is_some() && error.power() > 0.0;
            let snr_db = if is_measurable {
                10.0 * libm::log10(signal.variance.max(least_signal) / error.power())
            } else {
                f64::INFINITY
            };
            Output { snr_db, bias: error.mean, at_rest: 0.0 }
        };
        self.compare(cascade, &noise).iter().map(output).collect()
    }
}
