//! Files of filter taps.
//!
//! Each format's reader gives the [`List`]s that a file holds. Which list is meant (`list`) and
//! what its words are worth (`word`) is decided once, for all formats.

mod c;
mod cells;
mod coe;
mod command;
mod document;
mod expression;
mod fcf;
mod list;
mod memory;
mod mif;
mod plain;
mod table;
#[cfg(test)]
mod tests;
mod word;
mod write;

use std::fmt::Display;
use std::path::Path;

use num_rational::BigRational;

use crate::error::{Error, Result};
use crate::text;
pub use command::Request;
use document::Document;
use list::List;

const MAX_FILE_MIB: u64 = 4;
const MAX_VALUES: usize = 1 << 16;
pub const MAX_WORD_BITS: u32 = 64;

const EXTENSIONS: [&str; 20] = [
    "coe", "mif", "mem", "hex", "memh", "memb", "vmem", "bin", "fcf", "h", "hpp", "c", "cpp",
    "inc", "csv", "tsv", "txt", "dat", "coef", "npy",
];

/// What settles a file that could be read in several ways.
#[derive(Clone, Debug, Default, clap::Args)]
#[group(id = "taps")]
pub struct Options {
    /// The array, column, row or section to read, by the name or number that the error lists
    #[arg(long, visible_alias = "column", value_name = "NAME|NUMBER")]
    pub select: Option<String>,
    /// The base of the numbers: 2, 8, 10 or 16
    #[arg(long)]
    pub radix: Option<Radix>,
    /// The width of the two's complement words
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_WORD_BITS)))]
    pub bits: Option<u32>,
    /// No word is negative, whatever its top bit
    #[arg(long)]
    pub unsigned: bool,
    /// In a table, read 1,5 as one and a half
    #[arg(long)]
    pub decimal_comma: bool,
    #[arg(skip)]
    pub wording: Wording,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Radix {
    #[value(name = "2")]
    Binary = 2,
    #[value(name = "8")]
    Octal = 8,
    #[value(name = "10")]
    Decimal = 10,
    #[value(name = "16")]
    Hexadecimal = 16,
}

impl Radix {
    pub fn of(base: &str) -> Option<Self> {
        clap::ValueEnum::from_str(base, false).ok()
    }
}

/// How the user gives [`Options`], so that a message can say what to type.
#[derive(Clone, Debug, Default)]
pub enum Wording {
    #[default]
    Flags,
    /// Overrides of the keys below this one.
    Overrides(String),
    /// An inline table that names this file.
    Table(String),
}

impl Wording {
    fn setting(&self, name: &str, value: impl Display) -> String {
        let value = value.to_string();
        let is_plain = value.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let quoted = if is_plain { value.clone() } else { format!("{value:?}") };
        match self {
            Self::Flags if value == "true" => format!("--{}", name.replace('_', "-")),
            Self::Flags => format!("--{name} {quoted}"),
            Self::Overrides(key) => format!("--set {key}.{name}={quoted}"),
            Self::Table(file) if name == "select" => {
                format!("{{ file = {file:?}, {name} = {value:?} }}")
            }
            Self::Table(file) => format!("{{ file = {file:?}, {name} = {value} }}"),
        }
    }
}

/// The taps of one filter, of which there is at least one.
#[derive(Debug)]
pub struct Taps {
    pub values: Vec<BigRational>,
    /// The width of the words, if they were read as such.
    pub bits: Option<u32>,
    /// The `decimation` and `interpolation` that the file states.
    pub rates: Vec<(&'static str, u32)>,
    /// What was assumed or passed over.
    pub notes: Vec<String>,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Whether files with such a name usually hold taps.
pub fn is_named_as_taps(path: &Path) -> bool {
    EXTENSIONS.contains(&extension(path).as_str())
}

/// Reads a file, whose content says more about its format than its name does.
pub fn read(path: &Path, options: &Options) -> Result<Taps> {
    let bytes = text::read_bytes(path, MAX_FILE_MIB)?;
    let is_array = bytes.starts_with(b"\x93NUMPY") || extension(path) == "npy";
    let text = if is_array { String::new() } else { text::decoded(path, &bytes)? };
    let document = Document::new(path, text, options);
    let lists = if is_array { table::of_array(&document, &bytes)? } else { lists(&document)? };
    let list = list::choose(&document, lists)?;
    word::taps(&document, list)
}

fn lists(document: &Document) -> Result<Vec<List>> {
    let lower = document.text.to_lowercase();
    let read = if coe::is_in(&lower) {
        coe::read
    } else if mif::is_in(&lower) {
        mif::read
    } else if fcf::is_in(&lower) {
        fcf::read
    } else if c::is_in(&lower) {
        c::read
    } else if memory::is_in(document) {
        memory::read
    } else {
        plain::read
    };
    read(document)
}

fn too_many() -> Error {
    Error::input(format!("there are more than {MAX_VALUES} values"))
        .help("check that this is a file of taps, and not a signal or a program")
}
