//! The spec: what the user asks for, checked and with its defaults filled in.
//!
//! A TOML file, `--set` flags and a stored spec all become one tree of values that know their
//! place (`tree`). One set of rules (`sections`, `bank`, `name`) turns that tree into a [`Spec`].

mod bank;
mod choices;
mod cosine;
mod designer;
mod files;
mod flag;
mod fractional;
mod multiband;
pub mod name;
mod number;
mod oriented;
mod output;
pub mod process;
mod rate;
mod recording;
mod recursive;
pub mod schema;
mod sections;
mod source;
mod suggest;
mod table;
#[cfg(test)]
mod tests;
mod transform;
mod tree;

use std::ops::RangeInclusive;

use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use bank::{Bank, Rotation, Step, StepKind};
pub use choices::*;
pub use designer::Designer;
pub use fractional::RationalRate;
pub use multiband::{Jordan, Multiband, Prototype, Statistics};
pub use number::{Number, exact_value};
pub use oriented::{NECKELS, Oriented};
pub use output::{Format, Output};
pub use process::MAX_BANDS as MAX_PROCESSED_BANDS;
pub use rate::Load;
pub use recursive::{AllPassPair, Iir, Recursive};
pub use source::Source;
pub use suggest::nearest;
pub use transform::{Limits, Transform, Tree, standard_name};

/// A checked spec. It serialises to the keys of the TOML file, and is checked when deserialised.
#[derive(Clone, Debug, PartialEq)]
pub struct Spec {
    /// The prefix of every module name: an identifier, and no keyword.
    pub name: String,
    /// The ideal bank.
    pub bank: Bank,
    /// The rest of `[bank]`, unless it is one level on an endless stream.
    pub transform: Option<Transform>,
    /// The format of the input samples.
    pub input: Input,
    /// The formats of the results, where they are stated.
    pub output: Output,
    /// How near the hardware must come to the ideal bank.
    pub accuracy: Accuracy,
    /// How coefficients are chosen.
    pub coefficients: Coefficients,
    /// The form of the hardware.
    pub hardware: Hardware,
    /// What is done between the banks.
    pub process: Option<process::Process>,
}

impl Spec {
    /// Whether the bank is built by the datapaths for any number of channels, rather than for two.
    pub fn is_multiband(&self) -> bool {
        self.bank.is_built_as_multiband(self.transform.as_ref())
    }
}

impl Serialize for Spec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Section<'a> {
            #[serde(flatten)]
            bank: &'a Bank,
            #[serde(flatten)]
            transform: &'a Option<Transform>,
        }
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name)?;
        map.serialize_entry("bank", &Section { bank: &self.bank, transform: &self.transform })?;
        map.serialize_entry("input", &self.input)?;
        if self.output != Output::default() {
            map.serialize_entry("output", &self.output)?;
        }
        map.serialize_entry("accuracy", &self.accuracy)?;
        map.serialize_entry("coefficients", &self.coefficients)?;
        map.serialize_entry("hardware", &self.hardware)?;
        if let Some(process) = &self.process {
            map.serialize_entry("process", process)?;
        }
        map.end()
    }
}

impl<'de> Deserialize<'de> for Spec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = serde_json::Value::deserialize(deserializer)?;
        tree::Node::from_json(&json, "the stored spec")
            .and_then(|root| sections::read(&root, None))
            .map_err(|error| serde::de::Error::custom(error.message()))
    }
}

/// The `[input]` section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Input {
    /// The width of a sample, from 2 to 32.
    pub bits: u32,
    /// Whether samples are two's complement.
    pub signed: bool,
    /// Whether each is two such words. Only with a bank of complex channels.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub complex: bool,
    #[serde(flatten)]
    pub limits: Limits,
}

impl Input {
    pub fn words_per_sample(self) -> usize {
        1 + usize::from(self.complex)
    }

    /// The values that a sample can take.
    pub fn range(self) -> RangeInclusive<i64> {
        let count = 1_i64 << self.bits;
        let least = if self.signed { -count / 2 } else { 0 };
        least..=least + count - 1
    }
}

/// The `[accuracy]` section. Its numbers are positive and finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Accuracy {
    /// The worst band's signal-to-noise ratio on full-scale white noise.
    SnrDb(f64),
    /// A proved bound on the error, in input steps.
    MaxError(f64),
    /// Synthesis returns the input bit for bit.
    Lossless,
    /// No bit is dropped anywhere. Never with the method `accurate`.
    Exact,
    /// Nothing is asked beside an output format: the datapath keeps within half a step of that.
    OneStep,
}

impl Accuracy {
    /// The key that states this accuracy, for [`Source::error`].
    pub fn key(self) -> &'static str {
        match self {
            Self::SnrDb(_) => "accuracy.snr_db",
            Self::MaxError(_) => "accuracy.max_error",
            Self::Lossless => "accuracy.lossless",
            Self::Exact => "accuracy.exact",
            Self::OneStep => "output",
        }
    }
}

impl Serialize for Accuracy {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match self {
            Self::SnrDb(decibels) => map.serialize_entry("snr_db", decibels)?,
            Self::MaxError(steps) => map.serialize_entry("max_error", steps)?,
            Self::Lossless => map.serialize_entry("lossless", &true)?,
            Self::Exact => map.serialize_entry("exact", &true)?,
            Self::OneStep => {}
        }
        map.end()
    }
}

/// The `[coefficients]` section.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Coefficients {
    /// How they are chosen.
    pub method: Method,
    /// Present if and only if the method is `rational`.
    #[serde(flatten)]
    pub rational: Option<Rational>,
}

/// What the rational method must keep of the bank.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Rational {
    /// Present unless the spec [is multiband](Spec::is_multiband).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vanishing_moments: Option<usize>,
    /// The largest sum of squared tap differences, at a DC gain of √2 or at unit energy.
    pub deviation: f64,
    /// How far a lattice's second moment may be from vanishing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub residual: Option<f64>,
}

/// The `[hardware]` section.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Hardware {
    /// The datapath to build.
    pub structure: Structure,
    /// The device to build it for.
    pub target: Target,
    /// The handshake at the ports.
    pub interface: Interface,
    /// What multiplies by the coefficients.
    pub multipliers: Multipliers,
    /// The rate and the channels.
    #[serde(flatten)]
    pub load: Load,
    /// The clock to constrain, from 1 to 5000 MHz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock_mhz: Option<f64>,
    /// The level at which the reset port resets.
    pub reset_polarity: ResetPolarity,
    /// Whether it waits for the clock.
    pub reset_style: ResetStyle,
    /// How much work the search does, as a multiple of the default.
    pub effort: f64,
}
