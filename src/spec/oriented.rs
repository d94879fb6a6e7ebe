//! The kinds that resolve shifts and orientations. Each is a transform, even of one level.

use serde::Serialize;

use super::bank::{Keys, Kind, MAX_TAPS};
use super::table::Table;
use super::tree::{Node, Value};
use super::{Bank, Boundary, Method, PairAlgorithm, Structure};
use crate::error::Result;

/// A longer kernel's rows would take more memory than any FPGA has.
const MAX_ORDER: i32 = 4;

/// The name of the orthogonal quincunx bank, which is not mapped from a wavelet.
pub const NECKELS: &str = "neckels";

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Oriented {
    DualTree { taps: usize, moments: [usize; 2], algorithm: PairAlgorithm },
    Directional { wavelet: String, order: usize, decimated: bool },
    Quincunx { wavelet: String },
}

pub(super) const KINDS: &[Kind] = &[
    Kind { name: "dual-tree", keys: &["taps", "moments", "algorithm"], read: dual_tree },
    Kind { name: "directional", keys: &["wavelet", "order", "decimated"], read: directional },
    Kind { name: "quincunx", keys: &["wavelet"], read: quincunx },
];

fn count(node: &Node) -> Result<usize> {
    Ok(node.integer(0..=MAX_TAPS as i32)? as usize)
}

fn wavelet(table: Table, usual: &str) -> Result<String> {
    Ok(table.read("wavelet", Node::text)?.unwrap_or(usual).to_lowercase())
}

fn dual_tree(Keys { table, .. }: Keys) -> Result<Bank> {
    let moments = |node: &Node| match node.value {
        Value::List(_) => node.pair("a whole number, or one for each tree", count),
        _ => count(node).map(|count| [count; 2]),
    };
    Ok(Bank::Oriented(Oriented::DualTree {
        taps: table.read("taps", count)?.unwrap_or(12),
        moments: table.read("moments", moments)?.unwrap_or([2; 2]),
        algorithm: table
            .read("algorithm", |node| node.choice(PairAlgorithm::WORDS))?
            .unwrap_or_default(),
    }))
}

fn directional(Keys { table, .. }: Keys) -> Result<Bank> {
    Ok(Bank::Oriented(Oriented::Directional {
        wavelet: wavelet(table, "sym4")?,
        order: table.read("order", |node| node.integer(1..=MAX_ORDER))?.unwrap_or(2) as usize,
        decimated: table.read("decimated", Node::boolean)?.unwrap_or(true),
    }))
}

fn quincunx(Keys { table, .. }: Keys) -> Result<Bank> {
    Ok(Bank::Oriented(Oriented::Quincunx { wavelet: wavelet(table, NECKELS)? }))
}

impl Oriented {
    fn name(&self) -> &'static str {
        match self {
            Self::DualTree { .. } => "dual-tree",
            Self::Directional { .. } => "directional",
            Self::Quincunx { .. } => "quincunx",
        }
    }

    pub(super) fn is_for_images(&self) -> bool {
        !matches!(self, Self::DualTree { .. })
    }

    /// Refuses a value of a key that this kind cannot take, and names those that it can.
    fn only<T: PartialEq + std::fmt::Display>(
        &self,
        node: Option<&Node>,
        value: T,
        allowed: &[T],
    ) -> Result<()> {
        match node.filter(|_| !allowed.contains(&value)) {
            Some(node) => Err(node
                .error(format!("the kind `{}` cannot have `{}` = {value}", self.name(), node.key))
                .help(format!("choose {}, or leave it out", crate::error::listed(allowed, "or")))),
            None => Ok(()),
        }
    }

    pub(super) fn check_frames(
        &self,
        table: Table,
        dimensions: usize,
        boundary: Boundary,
    ) -> Result<()> {
        if self.is_for_images() {
            self.only(table.get("dimensions"), dimensions, &[2])?;
        }
        let boundaries = match self {
            Self::DualTree { .. } => &[Boundary::None, Boundary::Zero, Boundary::Periodization][..],
            Self::Directional { .. } => return Ok(()),
            Self::Quincunx { .. } => &[Boundary::Zero],
        };
        self.only(table.get("boundary"), boundary, boundaries)
    }

    pub(super) fn check_method(&self, node: &Node, method: Method) -> Result<()> {
        let methods = [Method::Accurate, Method::Rational];
        let count = if let Self::Quincunx { .. } = self { 1 } else { 2 };
        self.only(Some(node), method, &methods[..count])
    }

    pub(super) fn check_structure(&self, node: &Node, structure: Structure) -> Result<()> {
        match self {
            Self::DualTree { .. } => {
                self.only(Some(node), structure, &[Structure::Auto, Structure::Lattice])
            }
            Self::Directional { .. } => Ok(()),
            Self::Quincunx { .. } => {
                self.only(Some(node), structure, &[Structure::Auto, Structure::Polyphase])
            }
        }
    }
}
