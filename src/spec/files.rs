//! Files that stand for lists of taps or lags. They are read into the tree before it is checked, so that a
//! [`Spec`](super::Spec) holds taps and never a path.

use std::path::{Path, PathBuf};

use super::bank::MAX_TAPS;
use super::table::{Table, keys};
use super::tree::{Node, Value, child_key};
use super::{multiband, recording};
use crate::coefficients::{self, MAX_WORD_BITS, Options, Radix, Wording};
use crate::error::{Place, Result};

/// What reading a spec's files leaves to know.
#[derive(Clone, Debug, Default)]
pub struct Files {
    pub paths: Vec<PathBuf>,
    pub notes: Vec<String>,
}

fn is_side(node: &Node) -> bool {
    ["analysis", "synthesis"].contains(&node.name())
}

/// The values that name a file.
fn references(root: &mut Node) -> Vec<&mut Node> {
    fn gather<'a>(node: &'a mut Node, has_taps: bool, found: &mut Vec<&'a mut Node>) {
        let holds = keys::of(&node.key).iter().any(|key| key.name == "file")
            && (has_taps || node.name() != "taps");
        let names_file = |node: &Node| matches!(node.value, Value::Text(_) | Value::Table(_));
        if holds && !is_side(node) {
            found.extend(names_file(node).then_some(node));
            return;
        }
        let is_list = matches!(node.value, Value::List(_));
        let (Value::List(nodes) | Value::Table(nodes)) = &mut node.value else { return };
        if !holds {
            nodes.iter_mut().for_each(|node| gather(node, has_taps, found));
        } else if is_list {
            found.extend(nodes.iter_mut().filter(|node| names_file(node)));
        }
    }
    // A designer's `taps` is a count.
    let is_fir = |kind: &Node| kind.text().is_ok_and(|kind| kind.eq_ignore_ascii_case("fir"));
    let (has_taps, mut found) = (root.find("bank.kind").is_none_or(is_fir), Vec::new());
    gather(root, has_taps, &mut found);
    found
}

/// Turns each bare name into `{ file = name }`, to which a flag can add keys.
pub fn tabulate(root: &mut Node) {
    for node in references(root).into_iter().filter(|node| node.text().is_ok()) {
        node.value = Value::Table(vec![Node { key: child_key(&node.key, "file"), ..node.clone() }]);
    }
}

fn options(table: Table, wording: Wording) -> Result<Options> {
    let select = |node: &Node| match &node.value {
        Value::Text(text) | Value::Number(text) => Ok(text.clone()),
        _ => Err(node.must_be("a name or a number")),
    };
    let radix = |node: &Node| {
        let base = node.integer(2..=16).ok().and_then(|base| Radix::of(&base.to_string()));
        base.ok_or_else(|| node.must_be("2, 8, 10 or 16"))
    };
    let bits = |node: &Node| node.integer(1..=MAX_WORD_BITS as i32).map(i32::unsigned_abs);
    Ok(Options {
        select: table.read("select", select)?,
        radix: table.read("radix", radix)?,
        bits: table.read("bits", bits)?,
        unsigned: table.read("unsigned", Node::boolean)?.unwrap_or(false),
        decimal_comma: table.read("decimal_comma", Node::boolean)?.unwrap_or(false),
        wording,
    })
}

/// Puts each file's taps in its place. Names in the spec's text are relative to `folder`, and those
/// on the command line to the working directory.
pub fn read(root: &mut Node, folder: &Path) -> Result<Files> {
    tabulate(root);
    let mut recordings =
        ["bank.signal", "process.signal"].into_iter().filter_map(|key| root.find(key));
    if let Some(node) = recordings.find(|node| !matches!(node.value, Value::Table(_))) {
        return Err(node.must_be("the name of a file"));
    }
    let lags = multiband::lags_needed(root);
    let (mut files, mut rates) = (Files::default(), Vec::new());
    for node in references(root) {
        let table = Table::of(node)?;
        let file = table.get("file").ok_or_else(|| {
            node.error(format!("`{}` names no file", node.key)).help("add `file = \"taps.coe\"`")
        })?;
        let (name, is_in_text) = (file.text()?, matches!(file.place, Place::Excerpt { .. }));
        let path = if is_in_text { folder.join(name) } else { name.into() };
        if !path.exists() {
            let base = if is_in_text { "the spec's folder" } else { "the working directory" };
            let help = match node.name() {
                "signal" => format!("name a recording relative to {base}"),
                _ => format!(
                    "name a file of taps relative to {base}, or write a list such as [1, 2, 1]"
                ),
            };
            return Err(file.error(format!("there is no file {}", path.display())).help(help));
        }
        if !files.paths.contains(&path) {
            files.paths.push(path.clone());
        }
        let number =
            |key: &str, digits| Node::new(key.into(), Value::Number(digits), node.place.clone());
        if node.name() == "signal" {
            let lags = recording::lags(node, &path, lags)?.into_iter();
            node.value =
                Value::List(lags.map(|lag| number(&node.key, format!("{lag:e}"))).collect());
            continue;
        }
        let wording = match is_in_text || is_side(node) || node.key.starts_with("bank.steps") {
            true => Wording::Table(name.into()),
            false => Wording::Overrides(node.key.clone()),
        };
        let taps = coefficients::read(&path, &options(table, wording)?)?;
        if taps.values.len() > MAX_TAPS {
            let count = taps.values.len();
            return Err(file
                .error(format!("{name} holds {count} taps, and the limit is {MAX_TAPS}"))
                .help("use a shorter filter, or split it into stages"));
        }
        if node.name() == "taps" {
            rates.extend(
                taps.rates
                    .iter()
                    .map(|(name, rate)| number(&child_key("bank", name), rate.to_string())),
            );
        }
        let items = taps.values.iter().map(|tap| number(&node.key, tap.to_string())).collect();
        files.notes.extend(taps.notes.iter().map(|note| format!("{name}: {note}")));
        node.value = Value::List(items);
    }
    rates.retain(|rate| root.find(&rate.key).is_none());
    if let Value::Table(sections) = &mut root.value
        && let Some(Node { value: Value::Table(bank), .. }) =
            sections.iter_mut().find(|node| node.key == "bank")
    {
        bank.extend(rates);
    }
    Ok(files)
}
