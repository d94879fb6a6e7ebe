//! The kinds of bank that have any number of channels. Each designer checks its further limits.

use num_traits::Zero;
use serde::Serialize;

use super::bank::{Keys, Kind, MAX_TAPS, numbers};
use super::table::Table;
use super::tree::{Node, Value};
use super::{Algorithm, Bank, Bell, Method, Number, RationalRate, Structure, cosine, fractional};
use crate::error::Result;

pub(super) const MAX_CHANNELS: usize = 32;
pub(super) const MAX_CHANNELISER: usize = 64;
pub(super) const MAX_DEGREE: usize = 64;
pub(super) const MAX_PROTOTYPE: usize = 2048;

/// A recording's model has at least so many lags, however short the filters.
const LEAST_LAGS: usize = 33;

const USUAL_DEGREE: usize = 3;

/// A kind and its parameters, which bear the names of their keys.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Multiband {
    Adapted {
        channels: usize,
        degree: usize,
        #[serde(flatten)]
        source: Statistics,
        algorithm: Algorithm,
        #[serde(skip_serializing_if = "Option::is_none")]
        phase_feedback: Option<bool>,
    },
    /// All vectors have one length, and there is at least one.
    Householder {
        #[serde(skip_serializing_if = "Vec::is_empty")]
        vectors: Vec<Vec<Number>>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        reflections: Vec<Vec<Number>>,
    },
    Givens {
        channels: usize,
        angles: Vec<Vec<f64>>,
    },
    /// A square matrix of `[re, im]` for each frequency.
    Interpolating {
        degree: usize,
        frequencies: Vec<f64>,
        targets: Vec<Vec<Vec<[f64; 2]>>>,
    },
    Biorthogonal(Jordan),
    LinearPhase(Jordan),
    LowDelay(Jordan),
    Cosine(Prototype),
    Channeliser {
        #[serde(flatten)]
        prototype: Prototype,
        oversampling: usize,
    },
    RationalRate(RationalRate),
    /// Its levels lie within one block, the frame.
    Cyclic {
        length: usize,
        wavelet: String,
        levels: usize,
    },
    LocalCosine {
        channels: usize,
        bell: Bell,
    },
}

/// What is known of the signal. A recording has become its autocorrelation.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Statistics {
    Ar(Vec<f64>),
    Ma(Vec<f64>),
    Autocorrelation(Vec<f64>),
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Jordan {
    pub channels: usize,
    pub taps: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finite_blocks: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub infinite_blocks: Option<Vec<usize>>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Prototype {
    pub channels: usize,
    pub stopband_db: f64,
    pub rolloff: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub taps: Option<usize>,
}

impl Multiband {
    /// The samples in a block.
    pub fn channels(&self) -> usize {
        match self {
            Self::Adapted { channels, .. } | Self::Givens { channels, .. } => *channels,
            Self::Householder { vectors, reflections } => {
                vectors.first().unwrap_or_else(|| &reflections[0]).len()
            }
            Self::Interpolating { targets, .. } => targets[0].len(),
            Self::Biorthogonal(own) | Self::LinearPhase(own) | Self::LowDelay(own) => own.channels,
            Self::Cosine(prototype) | Self::Channeliser { prototype, .. } => prototype.channels,
            Self::RationalRate(own) => own.ratio.block(),
            Self::Cyclic { length: block, .. } | Self::LocalCosine { channels: block, .. } => {
                *block
            }
        }
    }

    pub fn prototype(&self) -> Option<&Prototype> {
        match self {
            Self::Cosine(prototype) | Self::Channeliser { prototype, .. } => Some(prototype),
            _ => None,
        }
    }

    /// Whether it has a form whose coefficients can be rounded with reconstruction intact.
    pub fn can_be_shortened(&self) -> bool {
        self.prototype().is_none()
            && !matches!(
                self,
                Self::Adapted { algorithm: Algorithm::Pointwise, .. }
                    | Self::RationalRate(_)
                    | Self::Cyclic { .. }
                    | Self::LocalCosine { .. }
            )
    }

    /// Whether moving one tap without its mirror image would cost it a symmetry.
    pub fn is_symmetric(&self) -> bool {
        self.prototype().is_some() || matches!(self, Self::LinearPhase(_) | Self::Cyclic { .. })
    }

    /// A cascade is worth building only with short coefficients. An orthogonal bank is smaller as its
    /// plain filters, unless it must be lossless.
    pub(super) fn usual_method(&self, structure: Structure, is_lossless: bool) -> Method {
        let lifts = structure == Structure::Lifting;
        match self {
            _ if structure == Structure::Polyphase => Method::Accurate,
            Self::RationalRate(own) if own.is_lifted() => Method::Given,
            _ if !self.can_be_shortened() => Method::Accurate,
            Self::Householder { vectors, reflections }
                if !lifts
                    && !is_lossless
                    && vectors
                        .iter()
                        .chain(reflections)
                        .flatten()
                        .all(|entry| entry.is_integer()) =>
            {
                Method::Given
            }
            Self::Biorthogonal(_) | Self::LowDelay(_) => Method::Rational,
            Self::LinearPhase(_) | Self::Interpolating { .. } if !lifts => Method::Accurate,
            _ if is_lossless || structure != Structure::Auto => Method::Rational,
            _ => Method::Accurate,
        }
    }
}

const SOURCES: [&str; 4] = ["signal", "ar", "ma", "autocorrelation"];

pub(super) const KINDS: &[Kind] = &[
    Kind {
        name: "adapted",
        keys: &[
            "channels",
            "degree",
            "signal",
            "ar",
            "ma",
            "autocorrelation",
            "algorithm",
            "phase_feedback",
        ],
        read: adapted,
    },
    Kind { name: "householder", keys: &["vectors", "reflections"], read: householder },
    Kind { name: "givens", keys: &["channels", "angles"], read: givens },
    Kind {
        name: "interpolating",
        keys: &["degree", "frequencies", "targets"],
        read: interpolating,
    },
    Kind {
        name: "biorthogonal",
        keys: &["channels", "taps", "finite_blocks", "infinite_blocks"],
        read: biorthogonal,
    },
    Kind {
        name: "linear-phase",
        keys: &["channels", "taps", "finite_blocks"],
        read: |keys| Ok(Multiband::LinearPhase(jordan(&keys)?).into()),
    },
    Kind {
        name: "low-delay",
        keys: &["channels", "taps", "infinite_blocks"],
        read: |keys| Ok(Multiband::LowDelay(jordan(&keys)?).into()),
    },
    Kind {
        name: "cosine",
        keys: &["channels", "stopband_db", "rolloff", "taps"],
        read: |keys| Ok(Multiband::Cosine(prototype(&keys, MAX_CHANNELS, 1.0)?).into()),
    },
    Kind {
        name: "channeliser",
        keys: &["channels", "stopband_db", "rolloff", "taps", "oversampling"],
        read: channeliser,
    },
    fractional::KIND,
    cosine::CYCLIC,
    cosine::LOCAL,
];

impl From<Multiband> for Bank {
    fn from(kind: Multiband) -> Self {
        Self::Multiband(kind)
    }
}

pub(super) fn whole(node: &Node, least: usize, most: usize) -> Result<usize> {
    Ok(node.integer(least as i32..=most as i32)? as usize)
}

fn real(node: &Node) -> Result<f64> {
    node.exact().map(|number| banksmith_math::to_f64(&number))
}

fn reals(node: &Node) -> Result<Vec<f64>> {
    // Lags may be larger than any coefficient.
    let item =
        |item: &Node| item.real("a number", |value| value.abs() < 1e100).or_else(|_| real(item));
    node.list(MAX_TAPS + 1, "numbers")?.iter().map(item).collect()
}

/// A list of exactly `count` things called `plural`.
pub(super) fn exactly<T>(
    node: &Node,
    count: usize,
    plural: &str,
    read: impl Fn(&Node) -> Result<T>,
) -> Result<Vec<T>> {
    match &node.value {
        Value::List(items) if items.len() == count => items.iter().map(read).collect(),
        _ => Err(node.must_be(&format!("a list of {count} {plural} here"))),
    }
}

/// How many lags of a recording an adapted bank needs, whether or not its keys are sound.
pub(super) fn lags_needed(root: &Node) -> usize {
    let count = |key| root.find(key).and_then(|node| whole(node, 0, MAX_TAPS).ok());
    let taps =
        count("bank.channels").unwrap_or(0) * (count("bank.degree").unwrap_or(USUAL_DEGREE) + 1);
    taps.clamp(LEAST_LAGS, MAX_TAPS)
}

/// The signal that a table describes, if it does.
pub(super) fn statistics(table: Table) -> Result<Option<Statistics>> {
    let mut given = SOURCES.into_iter().filter_map(|name| table.get(name));
    let Some(node) = given.next() else { return Ok(None) };
    if let Some(other) = given.next() {
        return Err(other
            .key_error(format!("`{}` and `{}` exclude each other", node.key, other.key))
            .help("keep one of signal, ar, ma and autocorrelation"));
    }
    let described = reals(node).map(match node.name() {
        "ar" => Statistics::Ar,
        "ma" => Statistics::Ma,
        _ => Statistics::Autocorrelation,
    });
    described.map(Some)
}

fn adapted(keys: Keys) -> Result<Bank> {
    let (table, channels) = (keys.table, whole(keys.required("channels")?, 2, MAX_CHANNELS)?);
    let degree =
        table.read("degree", |node| whole(node, 0, MAX_DEGREE.min(MAX_TAPS / channels - 1)))?;
    let algorithm =
        table.read("algorithm", |node| node.choice(Algorithm::WORDS))?.unwrap_or_default();
    if !matches!(algorithm, Algorithm::Greedy | Algorithm::GreedyShuffled) {
        table.refuse("phase_feedback", "is for the algorithms `greedy` and `greedy-shuffled`")?;
    }
    let Some(source) = statistics(table)? else {
        let missing = keys.required("signal").expect_err("a signal has statistics");
        return Err(missing.help("or describe it by ar, ma or autocorrelation"));
    };
    let phase_feedback = table.read("phase_feedback", Node::boolean)?;
    let degree = degree.unwrap_or(USUAL_DEGREE);
    Ok(Multiband::Adapted { channels, degree, source, algorithm, phase_feedback }.into())
}

fn householder(keys: Keys) -> Result<Bank> {
    let first = keys.table.get("reflections").filter(|_| keys.table.get("vectors").is_none());
    let first =
        &first.map_or_else(|| keys.required("vectors"), Ok)?.list(MAX_DEGREE, "vectors")?[0];
    let size = numbers(first, MAX_CHANNELS, "numbers in each vector")?.len().max(2);
    let vector = |node: &Node| match exactly(node, size, "numbers", Node::exact)? {
        vector if vector.iter().all(|entry| entry.is_zero()) => Err(node
            .error("a vector of zeros has no direction")
            .help("give another, or leave it out")),
        vector => Ok(vector),
    };
    let list = |name, most: usize| -> Result<Vec<Vec<Number>>> {
        let vectors =
            keys.table.read(name, |node| node.list(most, "vectors")?.iter().map(vector).collect());
        vectors.map(Option::unwrap_or_default)
    };
    let vectors = list("vectors", MAX_DEGREE.min(MAX_TAPS / size - 1))?;
    Ok(Multiband::Householder { vectors, reflections: list("reflections", MAX_DEGREE)? }.into())
}

fn givens(keys: Keys) -> Result<Bank> {
    let channels = whole(keys.required("channels")?, 2, MAX_CHANNELS)?;
    let stages =
        keys.required("angles")?.list((MAX_DEGREE + 1).min(MAX_TAPS / channels), "stages")?;
    let stage = |node| exactly(node, channels * (channels - 1) / 2, "angles", real);
    Ok(Multiband::Givens { channels, angles: stages.iter().map(stage).collect::<Result<_>>()? }
        .into())
}

fn interpolating(keys: Keys) -> Result<Bank> {
    let frequency =
        |node: &Node| node.real("a number from 0 to 0.5", |cycles| (0.0..=0.5).contains(&cycles));
    let frequencies = keys.required("frequencies")?.list(MAX_DEGREE, "frequencies")?;
    let cycles: Vec<f64> = frequencies.iter().map(frequency).collect::<Result<_>>()?;
    if let Some(again) = (1..cycles.len()).find(|&index| cycles[..index].contains(&cycles[index])) {
        return Err(frequencies[again]
            .error("this frequency is given twice")
            .help("give each one target"));
    }
    let targets = keys.required("targets")?;
    let size = targets.list(MAX_DEGREE, "matrices")?[0].list(MAX_CHANNELS, "rows")?.len().max(2);
    let entry = |node: &Node| match node.value {
        Value::List(_) => node.pair("a number or a pair [re, im]", real),
        _ => Ok([real(node)?, 0.0]),
    };
    let matrix =
        |node: &Node| exactly(node, size, "rows", |row| exactly(row, size, "numbers", entry));
    Ok(Multiband::Interpolating {
        degree: whole(keys.required("degree")?, 0, MAX_DEGREE.min(MAX_TAPS / size - 1))?,
        targets: exactly(targets, frequencies.len(), "matrices, one for each frequency,", matrix)?,
        frequencies: cycles,
    }
    .into())
}

fn jordan(keys: &Keys) -> Result<Jordan> {
    let blocks = |node: &Node| match &node.value {
        Value::List(none) if none.is_empty() => Ok(Vec::new()),
        _ => node.list(MAX_TAPS, "sizes")?.iter().map(|size| whole(size, 1, MAX_TAPS)).collect(),
    };
    Ok(Jordan {
        channels: whole(keys.required("channels")?, 2, MAX_CHANNELS)?,
        taps: whole(keys.required("taps")?, 0, MAX_TAPS)?,
        finite_blocks: keys.table.read("finite_blocks", blocks)?,
        infinite_blocks: keys.table.read("infinite_blocks", blocks)?,
    })
}

fn biorthogonal(keys: Keys) -> Result<Bank> {
    let data = jordan(&keys)?;
    if data.finite_blocks.is_some() != data.infinite_blocks.is_some() {
        keys.required("finite_blocks").and(keys.required("infinite_blocks"))?;
    }
    Ok(Multiband::Biorthogonal(data).into())
}

pub(super) fn stopband_db(node: &Node) -> Result<f64> {
    node.real("a number from 20 to 120", |value| (20.0..=120.0).contains(&value))
}

pub(super) fn rolloff(node: &Node) -> Result<f64> {
    node.real("a number from 0.05 to 1", |value| (0.05..=1.0).contains(&value))
}

fn prototype(keys: &Keys, most: usize, usual_rolloff: f64) -> Result<Prototype> {
    Ok(Prototype {
        channels: whole(keys.required("channels")?, 2, most)?,
        stopband_db: stopband_db(keys.required("stopband_db")?)?,
        rolloff: keys.table.read("rolloff", rolloff)?.unwrap_or(usual_rolloff),
        taps: keys.table.read("taps", |node| whole(node, 0, MAX_PROTOTYPE))?,
    })
}

fn channeliser(keys: Keys) -> Result<Bank> {
    let prototype = prototype(&keys, MAX_CHANNELISER, 0.5)?;
    let oversampling = keys.table.read("oversampling", |node| match whole(node, 1, 2)? {
        2 if prototype.channels % 2 == 1 => Err(node
            .error(format!(
                "{} channels cannot be decimated by half their number",
                prototype.channels
            ))
            .help("take an even number of channels")),
        factor => Ok(factor),
    })?;
    Ok(Multiband::Channeliser { prototype, oversampling: oversampling.unwrap_or(1) }.into())
}
