//! The `[bank]` section. A new kind is a variant of [`Bank`], a row of `KINDS` and a reader.

use num_rational::BigRational;
use num_traits::{One, Zero};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::Number;
use super::table::Table;
use super::tree::Node;
use crate::error::{Result, listed};

const MAX_TAPS: usize = 1024;
const MAX_SECTIONS: usize = MAX_TAPS / 2;
const MAX_STEPS: usize = 256;
const MAX_OFFSET: i32 = 64;

/// The ideal bank, as the user described it. No list is empty, and no gain or filter is zero.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Bank {
    /// A named wavelet.
    Wavelet {
        /// Its name in lower case, which has yet to be looked up.
        wavelet: String,
    },
    /// The taps of each filter.
    Filters {
        /// The low-pass and the high-pass filter.
        analysis: [Vec<Number>; 2],
        /// Likewise.
        #[serde(skip_serializing_if = "Option::is_none")]
        synthesis: Option<[Vec<Number>; 2]>,
    },
    /// An orthogonal lattice.
    Lattice {
        /// One for each section.
        coefficients: Vec<Number>,
        /// The factor on both bands.
        #[serde(skip_serializing_if = "Option::is_none")]
        gain: Option<Number>,
    },
    /// A lifting scheme.
    Lifting {
        /// In the order in which analysis applies them.
        steps: Vec<Step>,
        /// The factors on the low and the high band.
        gains: [Number; 2],
    },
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

struct Kind {
    name: &'static str,
    /// The first is required, and `read` is handed its value.
    keys: &'static [&'static str],
    read: fn(&Node, Table) -> Result<Bank>,
}

const KINDS: &[Kind] = &[
    Kind { name: "wavelet", keys: &["wavelet"], read: wavelet },
    Kind { name: "filters", keys: &["analysis", "synthesis"], read: filters },
    Kind { name: "lattice", keys: &["coefficients", "gain"], read: lattice },
    Kind { name: "lifting", keys: &["steps", "gains"], read: lifting },
];

/// The keys that belong to one kind of bank or another.
pub(super) fn keys_of_kinds() -> impl Iterator<Item = &'static str> {
    KINDS.iter().flat_map(|kind| kind.keys).copied()
}

/// Checks the section. A missing key is reported at `section`.
pub(super) fn read(table: Table, section: &Node) -> Result<Bank> {
    let kind = kind(table, section)?;
    let mut foreign = keys_of_kinds().filter(|key| !kind.keys.contains(key));
    if let Some(node) = foreign.find_map(|key| table.get(key)) {
        return Err(node
            .key_error(format!("`{}` does not apply to a bank of kind `{}`", node.key, kind.name))
            .help(format!("that kind takes {}", listed(kind.keys, "and"))));
    }
    table.only("levels", "1", "one split into a low and a high band")?;
    table.only("dimensions", "1", "signals, not images")?;
    table.only("boundary", "\"none\"", "an endless stream")?;
    let required = kind.keys[0];
    let node = table.get(required).ok_or_else(|| {
        section
            .error(format!("a bank of kind `{}` needs `bank.{required}`", kind.name))
            .help(format!("add `{required} = ...` to [bank]"))
    })?;
    (kind.read)(node, table)
}

fn kind(table: Table, section: &Node) -> Result<&'static Kind> {
    if let Some(node) = table.get("kind") {
        return node.choice(&KINDS.iter().map(|kind| (kind.name, kind)).collect::<Vec<_>>());
    }
    let is_given = |key: &&str| table.get(key).is_some();
    let by_required_key = KINDS.iter().find(|kind| is_given(&kind.keys[0]));
    let by_any_key = || KINDS.iter().find(|kind| kind.keys.iter().any(is_given));
    by_required_key.or_else(by_any_key).ok_or_else(|| {
        let keys = listed(KINDS.iter().map(|kind| kind.keys[0]), "or");
        section
            .error("the spec does not say which bank to build")
            .help(format!("give [bank] one of {keys}, such as `wavelet = \"db4\"`"))
    })
}

fn wavelet(name: &Node, _: Table) -> Result<Bank> {
    Ok(Bank::Wavelet { wavelet: name.text()?.to_lowercase() })
}

fn filters(analysis: &Node, table: Table) -> Result<Bank> {
    let pair = |node: &Node| node.pair("two filters, [[low taps], [high taps]]", filter);
    Ok(Bank::Filters { analysis: pair(analysis)?, synthesis: table.read("synthesis", pair)? })
}

fn filter(node: &Node) -> Result<Vec<Number>> {
    let taps = numbers(node, MAX_TAPS, "taps for each filter")?;
    if taps.iter().all(|tap| tap.is_zero()) {
        return Err(node
            .error("every tap of this filter is zero")
            .help("give it a tap that is not"));
    }
    Ok(taps)
}

fn lattice(coefficients: &Node, table: Table) -> Result<Bank> {
    Ok(Bank::Lattice {
        coefficients: numbers(coefficients, MAX_SECTIONS, "numbers")?,
        gain: table.read("gain", gain)?,
    })
}

fn lifting(steps: &Node, table: Table) -> Result<Bank> {
    let steps = steps.list(MAX_STEPS, "steps")?.iter().map(step).collect::<Result<_>>()?;
    let gains = table.read("gains", |node| node.pair("two numbers, [low, high]", gain))?;
    let one = || Number(BigRational::one());
    Ok(Bank::Lifting { steps, gains: gains.unwrap_or_else(|| [one(), one()]) })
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

fn gain(node: &Node) -> Result<Number> {
    let gain = node.exact()?;
    if gain.is_zero() {
        return Err(node
            .error("a gain of zero would erase the signal")
            .help("give another, or leave it out"));
    }
    Ok(gain)
}

fn numbers(node: &Node, most: usize, plural: &str) -> Result<Vec<Number>> {
    node.list(most, plural)?.iter().map(Node::exact).collect()
}
