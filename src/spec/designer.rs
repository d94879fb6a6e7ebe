//! The kinds of bank that a designer computes. Each designer checks its own limits.

use serde::Serialize;

use super::bank::{Keys, Kind, MAX_TAPS, filter, numbers};
use super::tree::{Node, Value};
use super::{Bank, Number, Solver};
use crate::error::Result;

/// A designer and its parameters, which bear the names of their keys.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Designer {
    Daublet {
        moments: usize,
        solver: Solver,
    },
    Symmlet {
        moments: usize,
    },
    Lasylet {
        moments: usize,
    },
    AlmostSymmetric {
        taps: usize,
        moments: usize,
    },
    Selective {
        taps: usize,
        moments: usize,
        transition: f64,
    },
    #[serde(rename = "basic")]
    BasicOrthogonal {
        taps: usize,
    },
    #[serde(rename = "basic")]
    BasicPair {
        taps: [usize; 2],
        #[serde(skip_serializing_if = "Option::is_none")]
        moments: Option<[usize; 2]>,
        #[serde(skip_serializing_if = "Option::is_none")]
        weight: Option<Number>,
    },
    Lagrange {
        taps: [usize; 2],
        #[serde(skip_serializing_if = "Option::is_none")]
        remainder: Option<Vec<Number>>,
    },
    Complementary {
        taps: [usize; 2],
        remainder: Vec<Number>,
    },
    NullSpace {
        vector: Vec<Number>,
        sigma: Number,
    },
    Spline {
        degree: usize,
        order: usize,
    },
    Dual {
        low_pass: Vec<Number>,
        taps: usize,
    },
    LewisKnowles,
}

impl Designer {
    /// Whether a later release might find another bank for the same parameters.
    pub fn searches(&self) -> bool {
        !matches!(
            self,
            Self::NullSpace { .. } | Self::Spline { .. } | Self::Dual { .. } | Self::LewisKnowles
        )
    }
}

pub(super) const KINDS: &[Kind] = &[
    Kind { name: "daublet", keys: &["moments", "solver"], read: daublet },
    Kind { name: "symmlet", keys: &["moments"], read: symmlet },
    Kind { name: "lasylet", keys: &["moments"], read: lasylet },
    Kind { name: "almost-symmetric", keys: &["taps", "moments"], read: almost_symmetric },
    Kind { name: "selective", keys: &["taps", "moments", "transition"], read: selective },
    Kind { name: "basic", keys: &["taps", "moments", "weight"], read: basic },
    Kind { name: "lagrange", keys: &["taps", "remainder"], read: lagrange },
    Kind { name: "complementary", keys: &["taps", "remainder"], read: complementary },
    Kind { name: "null-space", keys: &["vector", "sigma"], read: null_space },
    Kind { name: "spline", keys: &["degree", "order"], read: spline },
    Kind { name: "dual", keys: &["low_pass", "taps"], read: dual },
    Kind { name: "lewis-knowles", keys: &[], read: |_| Ok(Designer::LewisKnowles.into()) },
];

impl From<Designer> for Bank {
    fn from(designer: Designer) -> Self {
        Self::Designed(designer)
    }
}

fn count(node: &Node) -> Result<usize> {
    Ok(node.integer(0..=MAX_TAPS as i32)? as usize)
}

fn counts(node: &Node) -> Result<[usize; 2]> {
    node.pair("two whole numbers, [analysis, synthesis]", count)
}

impl Keys<'_> {
    fn count(&self, name: &str) -> Result<usize> {
        count(self.required(name)?)
    }
}

fn daublet(keys: Keys) -> Result<Bank> {
    let solver = keys.table.read("solver", |node| node.choice(Solver::WORDS))?.unwrap_or_default();
    Ok(Designer::Daublet { moments: keys.count("moments")?, solver }.into())
}

fn symmlet(keys: Keys) -> Result<Bank> {
    Ok(Designer::Symmlet { moments: keys.count("moments")? }.into())
}

fn lasylet(keys: Keys) -> Result<Bank> {
    Ok(Designer::Lasylet { moments: keys.count("moments")? }.into())
}

fn almost_symmetric(keys: Keys) -> Result<Bank> {
    let (taps, moments) = (keys.count("taps")?, keys.count("moments")?);
    Ok(Designer::AlmostSymmetric { taps, moments }.into())
}

fn selective(keys: Keys) -> Result<Bank> {
    let (taps, moments) = (keys.count("taps")?, keys.count("moments")?);
    let transition = keys.required("transition")?.real("a number", |_| true)?;
    Ok(Designer::Selective { taps, moments, transition }.into())
}

fn basic(keys: Keys) -> Result<Bank> {
    let (taps, table) = (keys.required("taps")?, keys.table);
    if let Value::List(_) = taps.value {
        let (moments, weight) =
            (table.read("moments", counts)?, table.read("weight", Node::exact)?);
        return Ok(Designer::BasicPair { taps: counts(taps)?, moments, weight }.into());
    }
    for name in ["moments", "weight"] {
        table.refuse(name, "is for a pair of lengths, such as `taps = [9, 7]`")?;
    }
    Ok(Designer::BasicOrthogonal { taps: count(taps)? }.into())
}

fn lagrange(keys: Keys) -> Result<Bank> {
    let remainder = keys.table.read("remainder", |node| numbers(node, MAX_TAPS, "numbers"))?;
    Ok(Designer::Lagrange { taps: counts(keys.required("taps")?)?, remainder }.into())
}

fn complementary(keys: Keys) -> Result<Bank> {
    let remainder = numbers(keys.required("remainder")?, MAX_TAPS, "numbers")?;
    Ok(Designer::Complementary { taps: counts(keys.required("taps")?)?, remainder }.into())
}

fn null_space(keys: Keys) -> Result<Bank> {
    let vector = numbers(keys.required("vector")?, MAX_TAPS, "numbers")?;
    Ok(Designer::NullSpace { vector, sigma: keys.required("sigma")?.exact()? }.into())
}

fn spline(keys: Keys) -> Result<Bank> {
    Ok(Designer::Spline { degree: keys.count("degree")?, order: keys.count("order")? }.into())
}

fn dual(keys: Keys) -> Result<Bank> {
    let low_pass = filter(keys.required("low_pass")?)?;
    Ok(Designer::Dual { low_pass, taps: keys.count("taps")? }.into())
}
