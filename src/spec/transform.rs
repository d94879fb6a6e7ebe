//! The keys that make a bank into a transform: levels, dimensions, boundary and tree.

use banksmith_design::standards;
use serde::Serialize;

use super::table::Table;
use super::tree::{Node, Value};
use super::{Bank, Boundary, Multiband, Oriented};
use crate::error::Result;

pub(super) const KEYS: [&str; 5] = ["levels", "dimensions", "boundary", "tree", "correlation"];

pub(super) const MAX_LEVELS: usize = 12;
/// Levels at a rational rate are closer together, so more of them span as many octaves.
pub(super) const MAX_UNEVEN_LEVELS: usize = 32;
const MAX_BANDS: usize = 256;
const MAX_SIDE: i32 = 65535;
const MAX_LENGTH: i32 = 1 << 24;

/// Anything but one level on an endless stream.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Transform {
    pub levels: usize,
    pub dimensions: usize,
    pub boundary: Boundary,
    pub tree: Tree,
    /// Of the source for which orthogonal boundary filters are made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub correlation: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tree {
    Octave,
    Full,
    /// Paths that are bands, in PyWavelets' letters. None starts with another.
    #[serde(untagged)]
    Packets(Vec<String>),
}

/// The largest frame, where the hardware depends on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Limits {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_width: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_height: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_length: Option<usize>,
}

impl Transform {
    /// PyWavelets' letter for each child of a split.
    pub fn letters(&self) -> &'static [u8] {
        if self.dimensions == 2 { b"avhd" } else { b"ad" }
    }

    pub fn splits(&self, path: &[u8]) -> bool {
        let word: Vec<u8> = path.iter().map(|&child| self.letters()[usize::from(child)]).collect();
        match &self.tree {
            Tree::Octave => path.len() < self.levels && path.iter().all(|&child| child == 0),
            Tree::Full => path.len() < self.levels,
            Tree::Packets(bands) => bands
                .iter()
                .any(|band| band.len() > word.len() && band.as_bytes().starts_with(&word)),
        }
    }

    fn count_bands(&self, path: &mut Vec<u8>, bands: &mut usize) {
        for child in 0..self.letters().len() as u8 {
            path.push(child);
            if *bands <= MAX_BANDS && self.splits(path) {
                self.count_bands(path, bands)
            } else {
                *bands += 1
            }
            path.pop();
        }
    }
}

/// The standard that a spec names, if it does.
pub fn standard_name(bank: &Bank) -> Option<&str> {
    match bank {
        Bank::Wavelet { wavelet } => standards::names().contains(&&wavelet[..]).then_some(wavelet),
        _ => None,
    }
}

fn packets(node: &Node, letters: &[u8]) -> Result<Tree> {
    let mut bands: Vec<String> = Vec::new();
    for item in node.list(MAX_BANDS, "paths")? {
        let path = item.text()?.to_lowercase();
        if !(1..=MAX_LEVELS).contains(&path.len())
            || !path.bytes().all(|letter| letters.contains(&letter))
        {
            let letters = String::from_utf8_lossy(letters);
            return Err(
                item.must_be(&format!("made of 1 to {MAX_LEVELS} of the letters `{letters}`"))
            );
        }
        if let Some(other) =
            bands.iter().find(|other| other.starts_with(&path) || path.starts_with(*other))
        {
            return Err(item
                .error(format!("the bands `{other}` and `{path}` overlap"))
                .help("keep one of them"));
        }
        bands.push(path);
    }
    Ok(Tree::Packets(bands))
}

fn boundary(table: Table, bank: &Bank, dimensions: usize) -> Result<Boundary> {
    let Some(node) = table.get("boundary") else {
        let usual = match dimensions {
            _ if bank.is_anticausal() => Boundary::Embedded,
            2 => Boundary::Zero,
            _ => Boundary::None,
        };
        return Ok(standard_name(bank).map_or(usual, |_| Boundary::Mirror));
    };
    match (node.choice(Boundary::WORDS)?, standard_name(bank)) {
        (Boundary::Embedded, _) if !bank.is_anticausal() => Err(node
            .error("`embedded` sends the states of loops, and is for the kind `anticausal`")
            .help("choose zero, mirror, periodization or orthogonal")),
        (boundary, _) if bank.is_anticausal() && boundary != Boundary::Embedded => Err(node
            .error("the kind `anticausal` has its own rule for the ends of a frame")
            .help("leave `bank.boundary` out; for an endless stream, take `iir-halfband`")),
        (boundary, Some(name)) if boundary != Boundary::Mirror => Err(node
            .error(format!("{name} has its own rule for the ends of a frame"))
            .help("leave `bank.boundary` out, or take a wavelet such as bior2.2 or bior4.4")),
        (Boundary::None, _) if dimensions == 2 => Err(node
            .error("an image has edges, so it needs a boundary rule")
            .help("choose zero, mirror, periodization or orthogonal")),
        (boundary, _) => Ok(boundary),
    }
}

/// As many as leave the lowest band no slower than octaves can.
fn most_levels(bank: &Bank) -> usize {
    let Some([low, high]) = bank.shares() else { return MAX_LEVELS };
    let octaves = libm::log2((low + high) as f64 / low as f64);
    ((MAX_LEVELS as f64 / octaves) as usize).min(MAX_UNEVEN_LEVELS)
}

pub(super) fn read(table: Table, bank: &Bank) -> Result<Option<Transform>> {
    if bank.is_lone() {
        let refuse = |key| table.refuse(key, "is for a bank of two filters, and this is one alone");
        return KEYS.into_iter().try_for_each(refuse).map(|()| None);
    }
    if let Some(Multiband::Cyclic { .. }) = bank.multiband() {
        let refuse =
            |key| table.refuse(key, "does not apply to a cyclic bank, whose frames are its blocks");
        return KEYS.into_iter().filter(|&key| key != "levels").try_for_each(refuse).map(|()| None);
    }
    let usual = if bank.oriented().is_some_and(Oriented::is_for_images) { 2 } else { 1 };
    let dimensions =
        table.read("dimensions", |node| node.integer(1..=2))?.unwrap_or(usual) as usize;
    let levels = table.read("levels", |node| node.integer(1..=most_levels(bank) as i32))?;
    let (levels, boundary) = (levels.unwrap_or(1) as usize, boundary(table, bank, dimensions)?);
    if bank.shares().is_some() {
        let stated = [("dimensions", dimensions > 1), ("boundary", boundary != Boundary::None)];
        for (key, _) in stated.into_iter().filter(|key| key.1) {
            table.refuse(
                key,
                "does not apply at a rational rate, which runs on an endless stream",
            )?;
        }
    }
    bank.oriented().map(|kind| kind.check_frames(table, dimensions, boundary)).transpose()?;
    let mut transform =
        Transform { levels, dimensions, boundary, tree: Tree::Octave, correlation: None };
    if boundary == Boundary::Orthogonal {
        let correlation =
            |node: &Node| node.real("a number between 0 and 1", |value| 0.0 < value && value < 1.0);
        transform.correlation = table.read("correlation", correlation)?.or(Some(0.95));
    } else {
        table.refuse("correlation", "is for the boundary `orthogonal`")?;
    }
    if let Some(node) = table.get("tree") {
        transform.tree = match node.value {
            Value::List(_) => packets(node, transform.letters())?,
            _ if node.choice(&[("octave", false), ("full", true)])? => Tree::Full,
            _ => Tree::Octave,
        };
        if transform.tree != Tree::Octave && (bank.oriented().is_some() || bank.shares().is_some())
        {
            table.refuse("tree", "does not apply: this kind splits only its lowest band again")?;
        }
        if let Tree::Packets(bands) = &transform.tree {
            transform.levels = bands.iter().map(String::len).max().unwrap_or(1);
            if let Some(node) = table.get("levels").filter(|_| levels != transform.levels) {
                return Err(node
                    .error(format!("the tree has {} levels", transform.levels))
                    .help("leave `bank.levels` out"));
            }
        }
        let mut bands = 0;
        transform.count_bands(&mut Vec::new(), &mut bands);
        if bands > MAX_BANDS {
            return Err(node
                .error(format!("this tree has more than the limit of {MAX_BANDS} bands"))
                .help(format!("a full tree can have {} levels", 8 / dimensions)));
        }
    }
    let is_transform =
        transform.levels > 1 || boundary != Boundary::None || bank.oriented().is_some();
    if is_transform && !bank.splits_in_two() {
        for key in ["dimensions", "levels", "boundary", "tree"] {
            if bank.recursive().is_some() {
                let refusal = table.refuse(key, "does not apply to this recursive kind, which is one level on an endless stream");
                refusal.map_err(|error| {
                    error.help(
                        "the kind `anticausal` makes levels, frames and images of an all-pass pair",
                    )
                })?;
            }
            table.refuse(
                key,
                "needs a bank that splits in two, and this one runs on an endless stream only",
            )?;
        }
    }
    Ok(is_transform.then_some(transform))
}

/// Reads `[input]`.
pub(super) fn limits(table: Table, transform: Option<&Transform>) -> Result<Limits> {
    let is_image = transform.is_some_and(|transform| transform.dimensions == 2);
    let boundary = transform.map_or(Boundary::None, |transform| transform.boundary);
    let is_stored = matches!(boundary, Boundary::Periodization | Boundary::Embedded);
    let read =
        |name, most| Ok(table.read(name, |node| node.integer(1..=most))?.map(|side| side as usize));
    if is_image || !is_stored {
        table.refuse(
            "max_length",
            "is for one-dimensional frames with the boundary `periodization` or `embedded`",
        )?;
    }
    if !is_image {
        for name in ["max_width", "max_height"] {
            table.refuse(name, "is for images only, and this bank is one-dimensional")?;
        }
        let max_length: Result<Option<usize>> = read("max_length", MAX_LENGTH);
        return Ok(Limits {
            max_length: max_length?.or(is_stored.then_some(4096)),
            ..Limits::default()
        });
    }
    let width = read("max_width", MAX_SIDE)?.unwrap_or(1920);
    let height =
        read("max_height", MAX_SIDE)?.unwrap_or(if is_stored { width } else { MAX_SIDE as usize });
    match table.get("max_height").or(table.get("max_width")) {
        Some(node) if is_stored && width * height > MAX_LENGTH as usize => Err(node
            .error(format!("`{boundary}` stores whole images, of at most {MAX_LENGTH} pixels"))
            .help("lower `input.max_width` or `input.max_height`, or choose another boundary")),
        _ => Ok(Limits { max_width: Some(width), max_height: Some(height), max_length: None }),
    }
}
