//! `[output]`: the formats that the user states in place of those that follow from the accuracy.

use serde::Serialize;

use super::table::Table;
use super::tree::Node;
use super::{Accuracy, Rounding};
use crate::error::Result;

pub const MAX_BITS: i32 = 53;

/// Steps run from 2 to the minus this, up to 2 to this.
const MAX_EXPONENT: i32 = 53;

/// The format of one core's results. It has a width, a step, or saturates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Format {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bits: Option<u32>,
    /// A power of two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signed: Option<bool>,
    pub rounding: Rounding,
    pub saturate: bool,
}

/// A lone filter counts as an analysis core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Output {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub analysis: Option<Format>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub synthesis: Option<Format>,
}

fn step(node: &Node) -> Result<f64> {
    let step = banksmith_math::to_f64(&node.exact()?.0);
    let exponent = libm::ilogb(step);
    match (-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent)
        && step == banksmith_graph::pow2(exponent)
    {
        true => Ok(step),
        false => Err(node.must_be(&format!(
            "a power of two from 2^-{MAX_EXPONENT} to 2^{MAX_EXPONENT}, such as 4 or \"1/8\""
        ))),
    }
}

/// A core's own keys, and for those that it lacks the common ones.
fn format(own: Table, common: Table) -> Result<Option<(Format, Node)>> {
    let get = |name: &str| own.get(name).or(common.get(name));
    let format = Format {
        bits: get("bits")
            .map(|node| node.integer(2..=MAX_BITS))
            .transpose()?
            .map(i32::unsigned_abs),
        step: get("step").map(step).transpose()?,
        signed: get("signed").map(Node::boolean).transpose()?,
        rounding: get("rounding")
            .map(|node| node.choice(Rounding::WORDS))
            .transpose()?
            .unwrap_or_default(),
        saturate: get("saturate").map(Node::boolean).transpose()?.unwrap_or(false),
    };
    if let (Some(node), Some(false), false) = (get("signed"), format.signed, format.saturate) {
        return Err(node
            .error("results can be negative, so an unsigned field must saturate")
            .help("set output.saturate = true"));
    }
    match (
        get("bits").or(get("step")).or(get("saturate").filter(|_| format.saturate)),
        get("rounding"),
    ) {
        (Some(cause), _) => Ok(Some((format, cause.clone()))),
        (None, Some(node)) => Err(node
            .key_error("a rounding rule needs a format to round to")
            .help("set output.bits or output.step")),
        (None, None) => Ok(None),
    }
}

pub fn read(table: Table, is_lone: bool, accuracy: Accuracy) -> Result<Output> {
    if is_lone {
        table.refuse("synthesis", "is for a bank, and this is one filter alone")?;
    }
    let analysis = format(table.section("analysis")?, table)?;
    let synthesis = format(table.section("synthesis")?, table)?.filter(|_| !is_lone);
    if let (Some((_, cause)), Accuracy::Lossless) = (&analysis, accuracy) {
        return Err(cause
            .key_error("a lossless round trip needs every bit of the bands")
            .help("state the format under [output.synthesis] alone"));
    }
    Ok(Output { analysis: analysis.map(|own| own.0), synthesis: synthesis.map(|own| own.0) })
}
