//! The kinds of filter and bank that feed back. Each designer checks its further limits.

use num_rational::BigRational;
use num_traits::Zero;
use serde::Serialize;

use super::bank::{Keys, Kind, filter, gain, numbers};
use super::multiband::{exactly, rolloff, stopband_db, whole};
use super::tree::{Node, Value};
use super::{Bank, Construction, DftForm, LimitCycles, Number, Response, Sections};
use crate::error::{Result, listed};

/// The highest order of one filter, and the most sections that describe it.
pub(super) const MAX_ORDER: usize = 32;
pub(super) const MAX_SECTIONS: usize = MAX_ORDER / 2;
pub(super) const MAX_DELAY: usize = 1024;

const SOS_HELP: &str =
    "write each section out as [b0, b1, b2, a0, a1, a2], as SciPy's `sos.tolist()` does";

/// A kind and its parameters, which bear the names of their keys.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind")]
pub enum Recursive {
    #[serde(rename = "iir")]
    Filter {
        #[serde(flatten)]
        filter: Iir,
        #[serde(skip_serializing_if = "Option::is_none")]
        gain: Option<Number>,
        #[serde(skip_serializing_if = "Option::is_none")]
        sections: Option<Sections>,
        limit_cycles: LimitCycles,
    },
    #[serde(rename = "iir-halfband")]
    HalfBand {
        #[serde(flatten)]
        pair: AllPassPair,
        limit_cycles: LimitCycles,
    },
    /// The denominator of each section.
    #[serde(rename = "anticausal")]
    Anticausal { branches: [Vec<Vec<Number>>; 2] },
    #[serde(rename = "iir-state-space")]
    StateSpace { channels: usize, degree: usize, construction: Construction, transition: f64 },
    #[serde(rename = "iir-dft")]
    Dft {
        channels: usize,
        decimation: usize,
        order: usize,
        passband: f64,
        stopband: f64,
        ripple_db: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        form: Option<DftForm>,
    },
    #[serde(rename = "iir-cosine")]
    Cosine {
        channels: usize,
        delay: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        taps: Option<usize>,
        order: usize,
        rolloff: f64,
    },
}

/// One filter. No denominator starts with zero.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Iir {
    Fraction {
        b: Vec<Number>,
        a: Vec<Number>,
    },
    /// Rows of `b0 b1 b2 a0 a1 a2`.
    Cascade {
        sos: Vec<Vec<Number>>,
    },
    AllPass {
        allpass: Vec<Number>,
    },
    Edges {
        passband: Vec<f64>,
        stopband: Vec<f64>,
        ripple_db: f64,
        stopband_db: f64,
        response: Response,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum AllPassPair {
    Designed {
        transition: f64,
        stopband_db: f64,
    },
    /// The denominator of each section.
    Given {
        branches: [Vec<Vec<Number>>; 2],
    },
}

impl Recursive {
    pub fn samples_per_beat(&self) -> usize {
        match *self {
            Self::Filter { .. } => 1,
            Self::HalfBand { .. } | Self::Anticausal { .. } => 2,
            Self::StateSpace { channels, .. } | Self::Cosine { channels, .. } => channels,
            Self::Dft { decimation, .. } => decimation,
        }
    }

    pub fn is_lone(&self) -> bool {
        matches!(self, Self::Filter { .. })
    }

    /// Whether the user wrote the filter down, rather than what it must achieve.
    pub fn is_written_out(&self) -> bool {
        matches!(self, Self::Filter { filter, .. } if !matches!(filter, Iir::Edges { .. }))
    }

    /// The attenuation that was asked for.
    pub fn stopband_db(&self) -> Option<f64> {
        match *self {
            Self::Filter { filter: Iir::Edges { stopband_db, .. }, .. }
            | Self::HalfBand { pair: AllPassPair::Designed { stopband_db, .. }, .. } => {
                Some(stopband_db)
            }
            _ => None,
        }
    }

    pub fn limit_cycles(&self) -> LimitCycles {
        match *self {
            Self::Filter { limit_cycles, .. } | Self::HalfBand { limit_cycles, .. } => limit_cycles,
            _ => LimitCycles::Bounded,
        }
    }
}

pub(super) const KINDS: &[Kind] = &[
    Kind {
        name: "iir",
        keys: &[
            "b",
            "a",
            "sos",
            "allpass",
            "passband",
            "stopband",
            "ripple_db",
            "stopband_db",
            "response",
            "gain",
            "sections",
            "limit_cycles",
        ],
        read: lone,
    },
    Kind {
        name: "iir-halfband",
        keys: &["transition", "stopband_db", "branches", "limit_cycles"],
        read: half_band,
    },
    Kind {
        name: "iir-state-space",
        keys: &["channels", "degree", "construction", "transition"],
        read: state_space,
    },
    Kind {
        name: "iir-dft",
        keys: &["channels", "decimation", "order", "passband", "stopband", "ripple_db", "form"],
        read: dft,
    },
    Kind {
        name: "iir-cosine",
        keys: &["channels", "delay", "taps", "order", "rolloff"],
        read: cosine,
    },
    Kind { name: "anticausal", keys: &["branches"], read: anticausal },
];

/// Which of several sets of keys is given; the last if none is.
fn one_of(keys: &Keys, ways: &[&[&str]]) -> Result<usize> {
    let first_key = |way: &&[&str]| way.iter().find_map(|name| keys.table.get(name));
    let mut given =
        ways.iter().map(first_key).enumerate().filter_map(|(way, node)| Some((way, node?)));
    match (given.next(), given.next()) {
        (Some((_, first)), Some((_, second))) => Err(second
            .key_error(format!("`{}` and `{}` exclude each other", first.key, second.key))
            .help(format!(
                "describe it by one of {}",
                listed(ways.iter().map(|way| way[0]), "and")
            ))),
        (first, _) => Ok(first.map_or(ways.len() - 1, |(way, _)| way)),
    }
}

fn leading(node: &Node, denominator: Vec<Number>) -> Result<Vec<Number>> {
    match denominator[0].is_zero() {
        true => Err(node
            .error("a denominator that starts with zero would need samples before they come")
            .help("list it in rising powers of 1/z, such as [1, -0.5]")),
        false => Ok(denominator),
    }
}

fn denominator(node: &Node) -> Result<Vec<Number>> {
    leading(node, numbers(node, MAX_ORDER + 1, "coefficients")?)
}

fn second_order(node: &Node) -> Result<Vec<Number>> {
    let row = exactly(node, 6, "numbers", Node::exact).map_err(|error| error.help(SOS_HELP))?;
    if row[..3].iter().all(|tap| tap.is_zero()) {
        return Err(node.error("this section would erase the signal").help("give it a numerator"));
    }
    leading(node, row[3..].to_vec()).map(|_| row)
}

fn edge(node: &Node) -> Result<f64> {
    let cycles = node.real("a frequency between 0 and 0.5 cycles per sample", |cycles| {
        0.0 < cycles && cycles < 0.5
    });
    cycles.map_err(|error| {
        error.help("divide hertz by the sample rate, or halve a share of the Nyquist frequency")
    })
}

fn edges(node: &Node) -> Result<Vec<f64>> {
    match node.value {
        Value::List(_) => node.list(2, "frequencies")?.iter().map(edge).collect(),
        _ => Ok(vec![edge(node)?]),
    }
}

fn ripple_db(keys: &Keys) -> Result<f64> {
    let decibels =
        |node: &Node| node.real("a number from 0.001 to 3", |value| (0.001..=3.0).contains(&value));
    Ok(keys.table.read("ripple_db", decibels)?.unwrap_or(0.1))
}

fn limit_cycles(keys: &Keys, usual: LimitCycles) -> Result<LimitCycles> {
    Ok(keys.table.read("limit_cycles", |node| node.choice(LimitCycles::WORDS))?.unwrap_or(usual))
}

fn lone(keys: Keys) -> Result<Bank> {
    let by_edges = ["passband", "stopband", "ripple_db", "stopband_db", "response"];
    let filter = match one_of(&keys, &[&["sos"], &["allpass"], &by_edges, &["b", "a"]])? {
        0 => {
            let rows = keys
                .required("sos")?
                .list(MAX_SECTIONS, "sections")
                .map_err(|error| error.help(SOS_HELP))?;
            Iir::Cascade { sos: rows.iter().map(second_order).collect::<Result<_>>()? }
        }
        1 => Iir::AllPass { allpass: denominator(keys.required("allpass")?)? },
        2 => Iir::Edges {
            passband: edges(keys.required("passband")?)?,
            stopband: edges(keys.required("stopband")?)?,
            ripple_db: ripple_db(&keys)?,
            stopband_db: stopband_db(keys.required("stopband_db")?)?,
            response: keys
                .table
                .read("response", |node| node.choice(Response::WORDS))?
                .unwrap_or_default(),
        },
        _ => {
            let other_ways = "or describe the filter by sos, by allpass, or by passband, stopband and stopband_db";
            let b = keys.required("b").map_err(|error| error.help(other_ways))?;
            b.list(MAX_ORDER + 1, "coefficients")?;
            Iir::Fraction { b: filter(b)?, a: denominator(keys.required("a")?)? }
        }
    };
    Ok(Bank::Recursive(Recursive::Filter {
        filter,
        gain: keys.table.read("gain", gain)?,
        sections: keys.table.read("sections", |node| node.choice(Sections::WORDS))?,
        limit_cycles: limit_cycles(&keys, LimitCycles::None)?,
    }))
}

/// Two lists of all-pass sections, either of which may be empty.
pub(super) fn branches(node: &Node) -> Result<[Vec<Vec<Number>>; 2]> {
    node.pair("two lists of denominators, such as [[[1, 0.125]], [[1, 0.5625]]]", |branch| {
        match &branch.value {
            Value::List(none) if none.is_empty() => Ok(Vec::new()),
            _ => branch.list(MAX_SECTIONS, "sections")?.iter().map(denominator).collect(),
        }
    })
}

fn transition(node: &Node) -> Result<f64> {
    node.real("a width between 0 and 0.5 cycles per sample", |cycles| 0.0 < cycles && cycles < 0.5)
}

fn half_band(keys: Keys) -> Result<Bank> {
    let pair = match one_of(&keys, &[&["branches"], &["transition", "stopband_db"]])? {
        0 => AllPassPair::Given { branches: branches(keys.required("branches")?)? },
        _ => AllPassPair::Designed {
            transition: transition(keys.required("transition")?)?,
            stopband_db: stopband_db(keys.required("stopband_db")?)?,
        },
    };
    let limit_cycles = limit_cycles(&keys, LimitCycles::Bounded)?;
    Ok(Bank::Recursive(Recursive::HalfBand { pair, limit_cycles }))
}

fn anticausal(keys: Keys) -> Result<Bank> {
    let hundredths = |count: i32| Number(BigRational::new(count.into(), 100.into()));
    let sezen = || [[100, -19, 4], [100, 19, -4]].map(|own| vec![own.map(hundredths).into()]);
    let branches = keys.table.read("branches", branches)?.unwrap_or_else(sezen);
    Ok(Bank::Recursive(Recursive::Anticausal { branches }))
}

fn channels(keys: &Keys) -> Result<usize> {
    whole(keys.required("channels")?, 2, super::multiband::MAX_CHANNELS)
}

fn count(keys: &Keys, name: &str) -> Result<Option<usize>> {
    keys.table.read(name, |node| whole(node, 0, MAX_DELAY))
}

fn state_space(keys: Keys) -> Result<Bank> {
    let (table, channels) = (keys.table, channels(&keys)?);
    let usual = || banksmith_recursive::state_space::default_transition(channels);
    Ok(Bank::Recursive(Recursive::StateSpace {
        channels,
        degree: count(&keys, "degree")?.unwrap_or(channels),
        construction: table
            .read("construction", |node| node.choice(Construction::WORDS))?
            .unwrap_or_default(),
        transition: table.read("transition", transition)?.unwrap_or_else(usual),
    }))
}

fn dft(keys: Keys) -> Result<Bank> {
    let (table, channels) = (keys.table, channels(&keys)?);
    Ok(Bank::Recursive(Recursive::Dft {
        channels,
        decimation: table.read("decimation", |node| whole(node, 1, channels))?.unwrap_or(channels),
        order: whole(keys.required("order")?, 0, MAX_DELAY)?,
        passband: edge(keys.required("passband")?)?,
        stopband: edge(keys.required("stopband")?)?,
        ripple_db: ripple_db(&keys)?,
        form: table.read("form", |node| node.choice(DftForm::WORDS))?,
    }))
}

fn cosine(keys: Keys) -> Result<Bank> {
    Ok(Bank::Recursive(Recursive::Cosine {
        channels: channels(&keys)?,
        delay: whole(keys.required("delay")?, 0, MAX_DELAY)?,
        taps: count(&keys, "taps")?,
        order: count(&keys, "order")?.unwrap_or(2),
        rolloff: keys.table.read("rolloff", rolloff)?.unwrap_or(1.0),
    }))
}
