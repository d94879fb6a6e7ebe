//! The `[bank]` section. A new kind is a variant of [`Bank`], a [`Kind`] and its reader.

use num_rational::BigRational;
use num_traits::{One, Zero};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::table::Table;
use super::tree::{Node, Value};
use super::{
    Designer, Multiband, Number, RationalRate, Recursive, designer, multiband, recursive, transform,
};
use super::{Oriented, oriented};
use crate::error::{Result, listed};

pub(super) const MAX_TAPS: usize = 1024;
pub(super) const MAX_FILTERS: usize = 64;
const MAX_SECTIONS: usize = MAX_TAPS / 2;
const MAX_STEPS: usize = 256;
const MAX_OFFSET: i32 = 64;
const MAX_RATE_CHANGE: i32 = 64;

/// The ideal bank, as the user described it. No list is empty, and no gain or filter is zero.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Bank {
    /// A named wavelet.
    Wavelet {
        /// Its name in lower case, which has yet to be looked up.
        wavelet: String,
    },
    /// The taps of each filter.
    Filters {
        /// At least two.
        analysis: Vec<Vec<Number>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        synthesis: Option<Vec<Vec<Number>>>,
        /// If that is less than the number of filters.
        #[serde(skip_serializing_if = "Option::is_none")]
        decimation: Option<usize>,
    },
    /// One filter alone.
    Fir {
        taps: Vec<Number>,
        /// The factor on every tap.
        #[serde(skip_serializing_if = "Option::is_none")]
        gain: Option<Number>,
        decimation: usize,
        interpolation: usize,
    },
    /// An orthogonal lattice.
    Lattice {
        /// One for each section.
        coefficients: Vec<Rotation>,
        /// The factor on both bands.
        #[serde(skip_serializing_if = "Option::is_none")]
        gain: Option<Number>,
    },
    /// A lattice for a symmetric and an antisymmetric filter.
    LinearPhaseLattice {
        /// One for each section.
        coefficients: Vec<Number>,
        /// The factors on the low and the high band.
        #[serde(skip_serializing_if = "Option::is_none")]
        gains: Option<[Number; 2]>,
    },
    /// A lifting scheme.
    Lifting {
        /// In the order in which analysis applies them.
        steps: Vec<Step>,
        /// The factors on the low and the high band.
        gains: [Number; 2],
    },
    /// One that has yet to be computed.
    #[serde(untagged)]
    Designed(Designer),
    /// One of any number of channels.
    #[serde(untagged)]
    Multiband(Multiband),
    /// A filter or a bank that feeds back.
    #[serde(untagged)]
    Recursive(Recursive),
    /// A transform that resolves shifts or orientations.
    #[serde(untagged)]
    Oriented(Oriented),
}

impl Bank {
    /// The samples in a beat of the analysis core.
    pub fn samples_per_beat(&self) -> usize {
        match self {
            Self::Fir { decimation, .. } => *decimation,
            Self::Filters { analysis, decimation, .. } => decimation.unwrap_or(analysis.len()),
            Self::Multiband(kind) => kind.channels(),
            Self::Recursive(kind) => kind.samples_per_beat(),
            _ => 2,
        }
    }

    pub fn multiband(&self) -> Option<&Multiband> {
        if let Self::Multiband(kind) = self { Some(kind) } else { None }
    }

    pub fn recursive(&self) -> Option<&Recursive> {
        if let Self::Recursive(kind) = self { Some(kind) } else { None }
    }

    pub fn rational_rate(&self) -> Option<&RationalRate> {
        if let Multiband::RationalRate(own) = self.multiband()? { Some(own) } else { None }
    }

    /// The results of the low and the high band in a block of a rational-rate bank.
    pub fn shares(&self) -> Option<[usize; 2]> {
        self.rational_rate().map(|own| own.ratio.results())
    }

    pub fn oriented(&self) -> Option<&Oriented> {
        if let Self::Oriented(kind) = self { Some(kind) } else { None }
    }

    /// The attenuation that was asked for.
    pub fn stopband_db(&self) -> Option<f64> {
        match self {
            Self::Multiband(Multiband::RationalRate(own)) => own.stopband_db,
            Self::Multiband(kind) => kind.prototype().map(|prototype| prototype.stopband_db),
            _ => self.recursive()?.stopband_db(),
        }
    }

    /// Whether it is one filter alone.
    pub(super) fn is_lone(&self) -> bool {
        matches!(self, Self::Fir { .. }) || self.recursive().is_some_and(Recursive::is_lone)
    }

    /// Whether it is of a kind that is not made for two channels alone.
    pub(super) fn is_multiband(&self) -> bool {
        match self {
            Self::Filters { analysis, decimation, .. } => {
                analysis.len() > 2 || decimation.is_some()
            }
            Self::Recursive(kind) => !kind.is_lone(),
            _ => self.multiband().is_some(),
        }
    }

    /// The levels of a transform are built for two channels, unless their blocks are longer.
    pub(super) fn is_built_as_multiband(&self, transform: Option<&transform::Transform>) -> bool {
        self.is_multiband() && (transform.is_none() || self.samples_per_beat() > 2)
    }

    pub(super) fn is_anticausal(&self) -> bool {
        matches!(self, Self::Recursive(Recursive::Anticausal { .. }))
    }

    /// Whether it can be a level of a transform.
    pub(super) fn splits_in_two(&self) -> bool {
        match self {
            Self::Multiband(Multiband::RationalRate(_)) => true,
            Self::Multiband(kind) => kind.channels() == 2 && kind.can_be_shortened(),
            _ => !self.is_multiband() || self.is_anticausal(),
        }
    }

    /// The samples that a lone filter gives for one block; 1 for a bank.
    pub fn interpolation(&self) -> u32 {
        if let Self::Fir { interpolation, .. } = self { *interpolation as u32 } else { 1 }
    }

    /// Whether it is one filter of whole numbers, whose owner expects every bit of the products.
    pub fn is_integer_filter(&self) -> bool {
        matches!(self, Self::Fir { taps, gain: None, .. } if taps.iter().all(|tap| tap.is_integer()))
    }
}

/// A section of an orthogonal lattice.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Rotation {
    /// α, which stands for the pair (1, α).
    Ratio(Number),
    /// The weight of each lane in itself, and in the other.
    Pair([Number; 2]),
}

/// A lifting step: `target[k] += Σ taps[i] · source[k + offset + i]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// Which samples are the target.
    pub kind: StepKind,
    /// The weights of the source samples.
    pub taps: Vec<Number>,
    /// The position of the first tap, from -64 to 64.
    pub offset: i32,
}

/// Which samples a lifting step changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum StepKind {
    /// The odd ones, from the even ones.
    Predict,
    /// The even ones, from the odd ones.
    Update,
}

impl Serialize for Step {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(2))?;
        map.serialize_entry(&self.kind, &self.taps)?;
        map.serialize_entry("offset", &self.offset)?;
        map.end()
    }
}

pub(super) struct Kind {
    pub name: &'static str,
    pub keys: &'static [&'static str],
    pub read: fn(Keys) -> Result<Bank>,
}

/// The section, once its kind is known.
pub(super) struct Keys<'a> {
    pub table: Table<'a>,
    /// The whole spec, for a default that follows from another section.
    pub root: &'a Node,
    section: &'a Node,
    kind: &'static str,
}

impl Keys<'_> {
    pub fn required(&self, name: &str) -> Result<&Node> {
        self.table.get(name).ok_or_else(|| {
            self.section
                .error(format!("a bank of kind `{}` needs `bank.{name}`", self.kind))
                .help(format!("add `{name} = ...` to [bank]"))
        })
    }
}

/// The kinds that their keys imply, above all the first.
const IMPLIED: &[Kind] = &[
    Kind { name: "wavelet", keys: &["wavelet"], read: wavelet },
    Kind { name: "filters", keys: &["analysis", "synthesis", "decimation"], read: filters },
    Kind { name: "lattice", keys: &["coefficients", "gain"], read: lattice },
    Kind { name: "lifting", keys: &["steps", "gains"], read: lifting },
    Kind { name: "fir", keys: &["taps", "gain", "decimation", "interpolation"], read: fir },
];

const LINEAR_PHASE: Kind =
    Kind { name: "linear-phase-lattice", keys: &["coefficients", "gains"], read: linear_phase };

pub(super) fn kinds() -> impl Iterator<Item = &'static Kind> {
    IMPLIED.iter().chain([&LINEAR_PHASE]).chain(designers())
}

fn designers() -> impl Iterator<Item = &'static Kind> {
    designer::KINDS.iter().chain(multiband::KINDS).chain(recursive::KINDS).chain(oriented::KINDS)
}

/// The keys that belong to one kind of bank or another, each once. Those of a transform are open to all.
pub(super) fn keys_of_kinds() -> Vec<&'static str> {
    let mut keys = Vec::new();
    for key in kinds().flat_map(|kind| kind.keys) {
        if !keys.contains(key) && !transform::KEYS.contains(key) {
            keys.push(*key);
        }
    }
    keys
}

/// Checks the section, which is `table` in the spec `root`.
pub(super) fn read(table: Table, root: &Node) -> Result<Bank> {
    let section = root.find("bank").unwrap_or(root);
    let kind = kind(table, section)?;
    let mut foreign = keys_of_kinds().into_iter().filter(|key| !kind.keys.contains(key));
    if let Some(node) = foreign.find_map(|key| table.get(key)) {
        let own = if kind.keys.is_empty() { "no keys".into() } else { listed(kind.keys, "and") };
        let error = node
            .key_error(format!("`{}` does not apply to a bank of kind `{}`", node.key, kind.name))
            .help(format!("that kind takes {own}"));
        return Err(match node.name() {
            "channels" => {
                error.help("for signals that take turns in one core, set hardware.channels")
            }
            _ => error,
        });
    }
    (kind.read)(Keys { table, root, section, kind: kind.name })
}

fn kind(table: Table, section: &Node) -> Result<&'static Kind> {
    if let Some(node) = table.get("kind") {
        return node.choice(&kinds().map(|kind| (kind.name, kind)).collect::<Vec<_>>());
    }
    let is_given = |key: &&str| table.get(key).is_some();
    let by_first_key = IMPLIED.iter().find(|kind| is_given(&kind.keys[0]));
    let by_any_key = || IMPLIED.iter().find(|kind| kind.keys.iter().any(is_given));
    by_first_key.or_else(by_any_key).ok_or_else(|| {
        let is_telling = |key: &&str| is_given(key) && !transform::KEYS.contains(key);
        let designers = designers().filter(|kind| kind.keys.iter().any(is_telling));
        let help = match listed(designers.map(|kind| kind.name), "or") {
            none if none.is_empty() => {
                let keys = listed(IMPLIED.iter().map(|kind| kind.keys[0]), "or");
                format!("give [bank] one of {keys}, such as `wavelet = \"db4\"`")
            }
            names => format!("set `kind` to the designer: {names}"),
        };
        section.error("the spec does not say which bank to build").help(help)
    })
}

fn wavelet(keys: Keys) -> Result<Bank> {
    Ok(Bank::Wavelet { wavelet: keys.required("wavelet")?.text()?.to_lowercase() })
}

fn filters(keys: Keys) -> Result<Bank> {
    let is_list = |node: &Node| matches!(node.value, Value::List(_));
    let side = |node: &Node| match &node.value {
        Value::List(items)
            if (2..=MAX_FILTERS).contains(&items.len()) && items.iter().all(is_list) =>
        {
            items.iter().map(filter).collect()
        }
        _ => {
            Err(node
                .must_be(&format!("2 to {MAX_FILTERS} filters, such as [[low taps], [high taps]]")))
        }
    };
    let node = keys.required("analysis")?;
    let analysis: Vec<_> = side(node)?;
    let decimation =
        keys.table.read("decimation", |node| node.integer(1..=analysis.len() as i32))?;
    let decimation =
        decimation.map(|factor| factor as usize).filter(|&factor| factor < analysis.len());
    if decimation.unwrap_or(analysis.len()) > multiband::MAX_CHANNELS {
        return Err(node
            .error(format!("a bank can be decimated by {} at most", multiband::MAX_CHANNELS))
            .help("give fewer filters, or set bank.decimation if the bank is oversampled"));
    }
    Ok(Bank::Filters { analysis, synthesis: keys.table.read("synthesis", side)?, decimation })
}

pub(super) fn filter(node: &Node) -> Result<Vec<Number>> {
    let taps = numbers(node, MAX_TAPS, "taps for each filter")?;
    if taps.iter().all(|tap| tap.is_zero()) {
        return Err(node
            .error("every tap of this filter is zero")
            .help("give it a tap that is not"));
    }
    Ok(taps)
}

fn fir(keys: Keys) -> Result<Bank> {
    let factor = |name| {
        let factor = keys.table.read(name, |node| node.integer(1..=MAX_RATE_CHANGE));
        factor.map(|factor| factor.unwrap_or(1) as usize)
    };
    Ok(Bank::Fir {
        taps: filter(keys.required("taps")?)?,
        gain: keys.table.read("gain", gain)?,
        decimation: factor("decimation")?,
        interpolation: factor("interpolation")?,
    })
}

fn lattice(keys: Keys) -> Result<Bank> {
    let sections = keys.required("coefficients")?.list(MAX_SECTIONS, "numbers")?;
    Ok(Bank::Lattice {
        coefficients: sections.iter().map(rotation).collect::<Result<_>>()?,
        gain: keys.table.read("gain", gain)?,
    })
}

fn rotation(node: &Node) -> Result<Rotation> {
    let Value::List(_) = node.value else { return node.exact().map(Rotation::Ratio) };
    match node.pair("a number or a pair [cos, sin]", Node::exact)? {
        pair if pair.iter().all(|part| part.is_zero()) => Err(node
            .error("a section of two zeros would erase the signal")
            .help("give another, or leave it out")),
        pair => Ok(Rotation::Pair(pair)),
    }
}

fn linear_phase(keys: Keys) -> Result<Bank> {
    let coefficients = numbers(keys.required("coefficients")?, MAX_SECTIONS, "numbers")?;
    Ok(Bank::LinearPhaseLattice { coefficients, gains: keys.table.read("gains", gains)? })
}

fn lifting(keys: Keys) -> Result<Bank> {
    let steps = keys.required("steps")?.list(MAX_STEPS, "steps")?;
    let one = || Number(BigRational::one());
    Ok(Bank::Lifting {
        steps: steps.iter().map(step).collect::<Result<_>>()?,
        gains: keys.table.read("gains", gains)?.unwrap_or_else(|| [one(), one()]),
    })
}

fn gains(node: &Node) -> Result<[Number; 2]> {
    node.pair("two numbers, [low, high]", gain)
}

fn step(node: &Node) -> Result<Step> {
    let table = Table::of(node)?;
    let (kind, taps) = match (table.get("predict"), table.get("update")) {
        (Some(taps), None) => (StepKind::Predict, taps),
        (None, Some(taps)) => (StepKind::Update, taps),
        _ => {
            return Err(node
                .error("a lifting step needs exactly one of `predict` and `update`")
                .help("write each step like { predict = [-0.5, -0.5], offset = 0 }"));
        }
    };
    let offset = table.read("offset", |node| node.integer(-MAX_OFFSET..=MAX_OFFSET))?;
    Ok(Step { kind, taps: numbers(taps, MAX_TAPS, "taps")?, offset: offset.unwrap_or(0) })
}

pub(super) fn gain(node: &Node) -> Result<Number> {
    let gain = node.exact()?;
    if gain.is_zero() {
        return Err(node
            .error("a gain of zero would erase the signal")
            .help("give another, or leave it out"));
    }
    Ok(gain)
}

pub(super) fn numbers(node: &Node, most: usize, plural: &str) -> Result<Vec<Number>> {
    node.list(most, plural)?.iter().map(Node::exact).collect()
}
