//! The kind `rational-rate`: two bands whose rates are fractions of the input's.

use banksmith_design::Refusal;
use banksmith_fractional::{Split, direct};
use num_traits::ToPrimitive;
use serde::{Serialize, Serializer};

use super::bank::{Keys, Kind, MAX_TAPS};
use super::multiband::{stopband_db, whole};
use super::recursive::MAX_DELAY;
use super::tree::Node;
use super::{Bank, Method, Multiband, RateAlgorithm, Structure};
use crate::error::{Error, Result};

const USUAL_STOPBAND_DB: f64 = 30.0;

/// Its parameters bear the names of their keys. Pairs are for the low and the high band.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RationalRate {
    #[serde(serialize_with = "as_fraction")]
    pub ratio: Split,
    pub algorithm: RateAlgorithm,
    pub moments: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub taps: Option<[usize; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopband: Option<[f64; 2]>,
    /// Present if and only if the algorithm is `lifting`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopband_db: Option<f64>,
    /// In blocks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay: Option<usize>,
}

fn as_fraction<S: Serializer>(split: &Split, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(split)
}

impl RationalRate {
    pub fn is_lifted(&self) -> bool {
        self.algorithm == RateAlgorithm::Lifting
    }

    /// Where the low-pass's stopband starts and the high-pass's ends.
    pub fn edges(&self) -> [f64; 2] {
        self.stopband.unwrap_or(self.ratio.usual_edges())
    }

    /// Checks the method that `node` states.
    pub(super) fn admit(&self, method: Method, node: &Node) -> Result<Method> {
        let message = match method {
            Method::Rational => "this kind gets short coefficients from its designer `lifting`",
            Method::Given if !self.is_lifted() => {
                "only this kind's lifting steps can be built exactly"
            }
            _ => return Ok(method),
        };
        Err(node.error(message).help(match self.is_lifted() {
            true => "leave coefficients.method out",
            false => "leave coefficients.method out, and set bank.algorithm = \"lifting\"",
        }))
    }
}

pub(super) const KIND: Kind = Kind {
    name: "rational-rate",
    keys: &["ratio", "algorithm", "moments", "taps", "stopband", "stopband_db", "delay"],
    read,
};

fn refused(node: &Node, refusal: Refusal) -> Error {
    node.error(refusal.cause).help(refusal.fix)
}

fn ratio(node: &Node) -> Result<Split> {
    let ratio = node.exact()?;
    let (low, block) = (ratio.numer().to_u32().zip(ratio.denom().to_u32()))
        .ok_or_else(|| node.must_be("a fraction between 0 and 1, such as \"2/3\""))?;
    Split::new(low as usize, block as usize).map_err(|refusal| refused(node, refusal))
}

/// The stated one, or the one that the other sections call for.
fn algorithm(keys: &Keys, ratio: Split) -> Result<RateAlgorithm> {
    let stated = keys.table.read("algorithm", |node| node.choice(RateAlgorithm::WORDS))?;
    let structure = keys.root.find("hardware.structure");
    let structure = structure.map(|node| node.choice(Structure::WORDS)).transpose()?;
    let is_lossless = keys.root.find("accuracy.lossless").map(Node::boolean).transpose()?;
    Ok(stated.unwrap_or(match direct::Algorithm::usual(ratio) {
        _ if is_lossless == Some(true) || structure == Some(Structure::Lifting) => {
            RateAlgorithm::Lifting
        }
        direct::Algorithm::Linearised => RateAlgorithm::Linearised,
        direct::Algorithm::Local => RateAlgorithm::Local,
        direct::Algorithm::Iterative => RateAlgorithm::Iterative,
    }))
}

/// Explains why dyadic taps, if they are asked for, cannot have so many moments.
fn check_moments(keys: &Keys, bank: &RationalRate) -> Result<()> {
    let method = keys.root.find("coefficients.method").map(|node| node.choice(Method::WORDS));
    let is_dyadic =
        bank.is_lifted() || method.transpose()?.is_some_and(|own| own != Method::Accurate);
    let Some(node) = keys.table.get("moments").filter(|_| is_dyadic) else { return Ok(()) };
    direct::exact_moments(bank.ratio, bank.moments).map_err(|refusal| {
        refused(node, refusal).help(
            "`moments = 1` with the algorithm `lifting` is exact; the other algorithms give more \
             moments as closely as [accuracy] asks",
        )
    })
}

fn read(keys: Keys) -> Result<Bank> {
    let (table, ratio) = (keys.table, ratio(keys.required("ratio")?)?);
    let count = |node: &Node| whole(node, 0, MAX_TAPS);
    let edge = |node: &Node| {
        node.real("a frequency between 0 and 0.5", |cycles| 0.0 < cycles && cycles < 0.5)
    };
    let mut bank = RationalRate {
        ratio,
        algorithm: algorithm(&keys, ratio)?,
        moments: table.read("moments", count)?.unwrap_or(1),
        taps: table.read("taps", |node| node.pair("two whole numbers, [low, high]", count))?,
        stopband: table.read("stopband", |node| node.pair("two edges, [low, high]", edge))?,
        stopband_db: table.read("stopband_db", stopband_db)?,
        delay: table.read("delay", |node| whole(node, 0, MAX_DELAY))?,
    };
    check_moments(&keys, &bank)?;
    if bank.is_lifted() {
        for name in ["taps", "delay"] {
            table.refuse(
                name,
                "does not apply to lifting steps, which grow until they meet `stopband_db`",
            )?;
        }
        bank.stopband_db.get_or_insert(USUAL_STOPBAND_DB);
    } else {
        let reason = "is for the algorithm `lifting`; the others get what they can from `taps`";
        table.refuse("stopband_db", reason)?;
    }
    Ok(Multiband::RationalRate(bank).into())
}
