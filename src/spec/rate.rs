//! How many samples a core takes in a clock, and of how many channels.

use std::fmt;

use num_traits::{One, Signed, ToPrimitive};
use serde::{Serialize, Serializer};

use super::table::Table;
use super::tree::Node;
use super::{Bank, Boundary, Interface, Transform};
use crate::error::{Result, listed};

pub const MAX_SAMPLES: u32 = 64;
pub const MAX_CHANNELS: i32 = 1024;
const MAX_PIXELS: u32 = 8;

/// No core gets smaller by being slower than this.
const MAX_CLOCKS: u32 = 1 << 16;

/// So many samples in so many clocks. One of the two is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    pub samples: u32,
    pub clocks: u32,
}

impl Rate {
    fn whole(samples: u32) -> Self {
        Self { samples, clocks: 1 }
    }

    /// The slowest rate that gives a sample no more than so many clocks, which are at least one.
    fn within(clocks: f64) -> Self {
        Self { samples: 1, clocks: (clocks as u32).min(MAX_CLOCKS) }
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.clocks {
            1 => write!(f, "{}", self.samples),
            clocks => write!(f, "1/{clocks}"),
        }
    }
}

impl Serialize for Rate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.clocks {
            1 => serializer.serialize_u32(self.samples),
            _ => serializer.collect_str(self),
        }
    }
}

/// The keys of `[hardware]` that say how much signal there is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Load {
    /// Over all channels together.
    #[serde(skip)]
    pub rate: Rate,
    /// The rate, if the spec states it.
    #[serde(skip_serializing_if = "Option::is_none")]
    samples_per_clock: Option<Rate>,
    /// Of each channel, in hertz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_rate: Option<f64>,
    pub channels: u32,
}

/// What the spec states of it, each part behind a comma.
impl fmt::Display for Load {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.channels > 1 {
            write!(f, ", {} channels", self.channels)?;
        }
        match (self.sample_rate, self.samples_per_clock) {
            (Some(hertz), _) => write!(f, ", {hertz} Hz, so samples_per_clock {}", self.rate),
            (_, Some(rate)) => write!(f, ", samples_per_clock {rate}"),
            _ => Ok(()),
        }
    }
}

/// The whole rates that a core can have, lowest first, and why it can have no others.
struct Rates {
    all: Vec<u32>,
    reason: &'static str,
}

impl Rates {
    fn of(bank: &Bank, transform: Option<&Transform>, channels: u32) -> Self {
        let block = bank.samples_per_beat() as u32;
        let powers = |most: u32| (0..=most.ilog2()).map(|power| 1 << power).collect();
        let (all, reason) = match transform {
            None => {
                let most = MAX_SAMPLES / block.max(bank.interpolation());
                let mut all: Vec<u32> =
                    [1].into_iter().chain((1..=most).map(|blocks| blocks * block)).collect();
                all.dedup();
                (all, "a beat holds one sample or whole blocks of the bank, and 64 words at most")
            }
            Some(_) if channels > 1 => {
                (vec![1], "the channels of a transform take turns sample by sample")
            }
            Some(_) if bank.oriented().is_some() || block > 2 => {
                (vec![1], "the levels of this kind take their words one at a time")
            }
            Some(transform) if transform.boundary == Boundary::Periodization => {
                (vec![1], "`periodization` replays each stored line a word at a time")
            }
            Some(transform) if transform.boundary == Boundary::Embedded => {
                (vec![1], "synthesis reverses each stored line a word at a time")
            }
            Some(transform) if transform.dimensions == 2 => {
                (powers(MAX_PIXELS), "a beat of an image holds a power of two of pixels, up to 8")
            }
            Some(_) => {
                (powers(MAX_SAMPLES), "each level halves a beat, so that must hold a power of two")
            }
        };
        Self { all, reason }
    }
}

fn stated(node: &Node, Rates { all: rates, reason }: &Rates) -> Result<Rate> {
    let value = node.exact()?.0;
    if !value.is_positive() {
        return Err(node.must_be("a whole number, or a fraction such as \"1/16\""));
    }
    if value < One::one() {
        return Ok(Rate::within(value.recip().floor().to_f64().unwrap_or(f64::INFINITY)));
    }
    let asked = value.to_f64().unwrap_or(f64::INFINITY);
    let above = rates.iter().position(|&rate| f64::from(rate) >= asked);
    let help = match above {
        Some(at) if f64::from(rates[at]) == asked => return Ok(Rate::whole(rates[at])),
        Some(at) => format!("the nearest rates are {}", listed(&rates[at - 1..=at], "and")),
        None => format!("the most is {}", rates[rates.len() - 1]),
    };
    Err(node.error(format!("no core takes {value} samples a clock: {reason}")).help(help))
}

/// The slowest rate that keeps up with the channels.
fn sufficient(
    node: &Node,
    hertz: f64,
    channels: u32,
    mhz: Option<f64>,
    Rates { all: rates, reason }: &Rates,
) -> Result<Rate> {
    let mhz = mhz.ok_or_else(|| {
        node.key_error("`hardware.sample_rate` needs the clock beside it")
            .help("set hardware.clock_mhz, or state hardware.samples_per_clock instead")
    })?;
    let clocks = mhz * 1e6 / (hertz * f64::from(channels)) * (1.0 + 1e-12);
    if clocks >= 1.0 {
        return Ok(Rate::within(clocks));
    }
    let most = rates[rates.len() - 1];
    rates
        .iter()
        .find(|&&rate| f64::from(rate) * clocks >= 1.0)
        .map(|&rate| Rate::whole(rate))
        .ok_or_else(|| {
            let best = (f64::from(most) * mhz * 1e6 / f64::from(channels)).floor();
            node.error(format!(
                "this needs {:.1} samples a clock, and the most is {most}: {reason}",
                1.0 / clocks
            ))
            .help(format!("the best sample_rate at {mhz} MHz is {best}"))
        })
}

pub fn read(
    table: Table,
    (bank, transform): (&Bank, Option<&Transform>),
    interface: Interface,
    clock_mhz: Option<f64>,
) -> Result<Load> {
    let is_framed = transform.is_some_and(|transform| transform.boundary != Boundary::None);
    let channels = table.read("channels", |node| match node.integer(1..=MAX_CHANNELS)? {
        2.. if is_framed => Err(node
            .error("frames leave nothing behind in a core, so they need no channels")
            .help("leave it out, and send one channel's frame after another's")),
        2.. if transform.is_some() && bank.samples_per_beat() > 2 => Err(node
            .error("channels cannot take turns in levels at a rational rate")
            .help("use a core for each channel, or one level")),
        channels => Ok(channels.unsigned_abs()),
    })?;
    let channels = channels.unwrap_or(1);
    let rates = Rates::of(bank, transform, channels);
    let block = if transform.is_some() { 1 } else { bank.samples_per_beat() as u32 };
    let samples_per_clock = table.read("samples_per_clock", |node| stated(node, &rates))?;
    let sample_rate = table
        .read("sample_rate", |node| node.real("a positive number of hertz", |hertz| hertz > 0.0))?;
    let (mut rate, mut cause) = (samples_per_clock, table.get("samples_per_clock"));
    if let Some((hertz, node)) = sample_rate.zip(table.get("sample_rate")) {
        table.refuse("samples_per_clock", "follows from `hardware.sample_rate`")?;
        (rate, cause) = (Some(sufficient(node, hertz, channels, clock_mhz, &rates)?), Some(node));
    }
    let rate = rate.unwrap_or(Rate::whole(block));
    let needs_ready = rate.clocks > 1 || (rate.samples < block && channels > 1);
    match cause.filter(|_| needs_ready && interface == Interface::Strobe) {
        Some(node) => Err(node
            .error("at this rate `tready` paces the source, and a strobe has none")
            .help("set hardware.interface = \"axi-stream\"")),
        None => Ok(Load { rate, samples_per_clock, sample_rate, channels }),
    }
}
