//! A recording that stands for its own autocorrelation.

use std::path::Path;

use banksmith_design::Process;

use super::table::Table;
use super::tree::{Node, Value};
use crate::error::Result;
use crate::signal::{self, Options};

/// White noise of this share of the power, or as little more as will do, keeps the lags of a pure
/// tone positive definite in doubles.
const NOISE_FLOOR: f64 = 1e-9;

/// At most `count` lags of the signal in the file that the table `node` names.
pub fn lags(node: &Node, path: &Path, count: usize) -> Result<Vec<f64>> {
    let table = Table::of(node)?;
    let column = |node: &Node| match &node.value {
        Value::Text(text) | Value::Number(text) => Ok(text.clone()),
        _ => Err(node.must_be("a name or a number")),
    };
    let options = Options {
        column: table.read("column", column)?,
        decimal_comma: table.read("decimal_comma", Node::boolean)?.unwrap_or(false),
        ..Options::default()
    };
    let samples = signal::read_values(path, &options).map_err(|error| match ["--column", "--decimal-comma"].iter().any(|flag| error.to_string().contains(flag)) {
        true => error.help("in a spec, that is a key: signal = { file = \"…\", column = 2, decimal_comma = true }"),
        false => error,
    })?;
    let refuse = |cause: &str| {
        node.error(format!("{} {cause}, so no bank can be adapted to it", path.display()))
            .help("give a recording of typical input, of some hundred samples or more")
    };
    if samples.len() < count {
        return Err(refuse(&format!("is shorter than {count} samples")));
    }
    let process = Process::of_signal(&samples, count - 1).ok_or_else(|| refuse("does not vary"))?;
    let raised = |floor: f64| {
        let mut lags = process.known_lags().to_vec();
        lags[0] *= 1.0 + floor;
        lags
    };
    let floors = std::iter::successors(Some(NOISE_FLOOR), |floor| Some(10.0 * floor)).take(9);
    let mut tries = floors.map(raised);
    tries
        .find(|lags| Process::from_autocorrelation(lags).is_ok())
        .ok_or_else(|| refuse("has no stable model"))
}
