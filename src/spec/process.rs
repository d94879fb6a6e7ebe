//! `[process]`: what is done to the bands between analysis and synthesis.

use serde::Serialize;

use super::multiband::statistics;
use super::table::Table;
use super::tree::{Node, Value};
use super::{Dither, Form, Interface, Quantiser, Shaping, Shrink, Spec, Statistics};
use crate::error::Result;

pub const MAX_BANDS: usize = 256;
pub const MAX_ORDER: i32 = 16;
pub const MAX_TAP_BITS: i32 = 16;
pub const MAX_RATE: f64 = 32.0;

/// Gains, thresholds, steps and levels are zero or lie between this and its reciprocal.
pub const LARGEST: f64 = 1e9;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum PerBand {
    All(f64),
    Each(Vec<f64>),
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Levels {
    #[serde(rename = "port")]
    Port,
    #[serde(untagged)]
    Fixed(PerBand),
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Threshold {
    pub threshold: Levels,
    pub shrink: Shrink,
}

/// How the steps of the quantisers come about.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Steps {
    Step(PerBand),
    BitsPerSample(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Filter {
    pub shaping: Shaping,
    pub order: usize,
    pub tap_bits: i32,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Coding {
    pub quantiser: Quantiser,
    #[serde(flatten)]
    pub steps: Steps,
    pub dither: Dither,
    #[serde(flatten)]
    pub filter: Option<Filter>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Process {
    pub form: Form,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gain: Option<PerBand>,
    /// Of the white noise against which the gains are Wiener's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise_rms: Option<f64>,
    #[serde(flatten)]
    pub threshold: Option<Threshold>,
    #[serde(flatten)]
    pub coding: Option<Coding>,
    /// Present if and only if something is designed for it.
    #[serde(flatten)]
    pub source: Option<Statistics>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signal_rms: Option<f64>,
}

fn is_in_range(value: f64) -> bool {
    (1.0 / LARGEST..=LARGEST).contains(&value)
}

fn number(node: &Node, expected: &str, allowed: fn(f64) -> bool) -> Result<f64> {
    let expected = format!("{expected}, of a size from 1e-9 to 1e9");
    let value = node.exact().map(|exact| banksmith_math::to_f64(&exact.0));
    value.ok().filter(|&value| allowed(value)).ok_or_else(|| node.must_be(&expected))
}

fn positive(node: &Node) -> Result<f64> {
    number(node, "a positive number", is_in_range)
}

fn per_band(node: &Node, read: impl Fn(&Node) -> Result<f64>) -> Result<PerBand> {
    match node.value {
        Value::List(_) => node
            .list(MAX_BANDS, "numbers")?
            .iter()
            .map(read)
            .collect::<Result<_>>()
            .map(PerBand::Each),
        _ => read(node).map(PerBand::All),
    }
}

fn threshold(table: Table) -> Result<Option<Threshold>> {
    let Some(node) = table.get("threshold") else {
        return table.refuse("shrink", "is for a threshold, and none is given").map(|()| None);
    };
    let level = |node: &Node| {
        number(node, "\"port\", 0 or a positive number", |value| value == 0.0 || is_in_range(value))
    };
    let threshold = match node.text().is_ok_and(|text| text.eq_ignore_ascii_case("port")) {
        true => Levels::Port,
        false => Levels::Fixed(per_band(node, level)?),
    };
    let shrink = table.read("shrink", |node| node.choice(Shrink::WORDS))?.unwrap_or_default();
    Ok(Some(Threshold { threshold, shrink }))
}

fn filter(table: Table, spec: &Spec) -> Result<Option<Filter>> {
    let shaping = table.read("shaping", |node| node.choice(Shaping::WORDS))?.unwrap_or_default();
    if shaping == Shaping::None {
        let refuse = |name| table.refuse(name, "is for a filter, and no shaping is given");
        return ["order", "tap_bits"].into_iter().try_for_each(refuse).map(|()| None);
    }
    if shaping.is_feedback() && spec.transform.is_some() {
        table.refuse(
            "shaping",
            "feeds errors from band to band only in one level of an endless stream",
        )?;
    }
    let least = i32::from(!shaping.is_feedback());
    let order = table.read("order", |node| node.integer(least..=MAX_ORDER))?.unwrap_or(2);
    let tap_bits = table.read("tap_bits", |node| node.integer(1..=MAX_TAP_BITS))?.unwrap_or(7);
    Ok(Some(Filter { shaping, order: order as usize, tap_bits }))
}

fn coding(table: Table, spec: &Spec) -> Result<Option<Coding>> {
    let quantiser =
        table.read("quantiser", |node| node.choice(Quantiser::WORDS))?.unwrap_or_default();
    let steps = match (table.get("step"), table.get("bits_per_sample")) {
        (Some(node), other) => {
            if let Some(other) = other {
                return Err(other
                    .key_error("`process.step` and `process.bits_per_sample` exclude each other")
                    .help("keep the step, or let the bits decide it"));
            }
            Steps::Step(per_band(node, positive)?)
        }
        (None, Some(node)) => {
            Steps::BitsPerSample(node.real(&format!("above 0 and at most {MAX_RATE}"), |rate| {
                rate > 0.0 && rate <= MAX_RATE
            })?)
        }
        (None, None) => {
            let stray =
                ["quantiser", "dither", "shaping", "order", "tap_bits"].map(|name| table.get(name));
            return stray.into_iter().flatten().next().map_or(Ok(None), |node| {
                Err(node
                    .key_error(format!("`{}` is for a quantiser, which needs its steps", node.key))
                    .help("set process.step or process.bits_per_sample"))
            });
        }
    };
    let dither = table.read("dither", |node| node.choice(Dither::WORDS))?.unwrap_or_default();
    let unsuited = format!("does not go with the quantiser `{quantiser}`");
    let filter = filter(table, spec)?;
    if quantiser != Quantiser::Uniform && filter.is_some() {
        table.refuse("shaping", &unsuited)?;
    }
    match quantiser {
        Quantiser::DeadZone if dither != Dither::None => table.refuse("dither", &unsuited)?,
        Quantiser::Hexagonal | Quantiser::BodyCentred => {
            table.refuse("bits_per_sample", &unsuited)?
        }
        _ => {}
    }
    Ok(Some(Coding { quantiser, steps, dither, filter }))
}

/// The key that is designed for the signal's statistics, if any is.
fn adapted<'a>(table: Table<'a>, coding: Option<&Coding>) -> Option<&'a Node> {
    let predicts = coding.and_then(|own| own.filter).is_some_and(|own| !own.shaping.is_feedback());
    table
        .get("noise_rms")
        .or(table.get("bits_per_sample"))
        .or(table.get("shaping").filter(|_| predicts))
}

/// `spec` has all but this section.
pub fn read(node: &Node, spec: &Spec) -> Result<Process> {
    let table = Table::of(node)?;
    if spec.bank.is_lone() {
        return Err(node
            .key_error("[process] goes between two banks, and this is one filter alone")
            .help("leave it out"));
    }
    if spec.hardware.interface != Interface::AxiStream {
        return Err(node
            .key_error("a chain needs tready between its parts, which a strobe lacks")
            .help("set hardware.interface = \"axi-stream\""));
    }
    if table.get("gain").is_some() {
        table.refuse("noise_rms", "asks for Wiener gains, and `process.gain` states others")?;
    }
    let (threshold, coding) = (threshold(table)?, coding(table, spec)?);
    let source = match (statistics(table)?, adapted(table, coding.as_ref())) {
        (None, Some(node)) => {
            return Err(node
                .key_error(format!("`{}` must know the signal's statistics", node.key))
                .help("name a recording as process.signal, or describe it by ar, ma or autocorrelation"));
        }
        (source, Some(_)) => source,
        (_, None) => {
            for name in ["signal", "ar", "ma", "autocorrelation", "signal_rms"] {
                table.refuse(name, "serves only noise_rms, bits_per_sample and predictors")?;
            }
            None
        }
    };
    let gain = |node: &Node| {
        number(node, "0 or a number", |value| value == 0.0 || is_in_range(value.abs()))
    };
    Ok(Process {
        form: table.read("form", |node| node.choice(Form::WORDS))?.unwrap_or_default(),
        gain: table.read("gain", |node| per_band(node, gain))?,
        noise_rms: table.read("noise_rms", positive)?,
        threshold,
        coding,
        source,
        signal_rms: table.read("signal_rms", positive)?,
    })
}

impl Shaping {
    pub fn is_feedback(self) -> bool {
        matches!(self, Self::NoiseFeedback | Self::SampleFeedback)
    }
}
