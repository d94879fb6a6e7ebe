//! The keys that each table may hold, and tables checked against them.

pub mod keys;

use super::nearest;
use super::tree::{Node, Value, child_key};
use crate::error::{Error, Result, listed};
use keys::Shape;

/// The keys of `[accuracy]`, which exclude each other.
pub const ACCURACY_KEYS: [&str; 4] = ["snr_db", "max_error", "lossless", "exact"];

fn sections() -> impl Iterator<Item = &'static str> {
    keys::TOP.iter().filter(|key| matches!(key.shape, Shape::Table(_))).map(|key| key.name)
}

/// The names allowed in the table with the dotted key `table`.
fn names_in(table: &str) -> Vec<&'static str> {
    keys::of(table).iter().map(|key| key.name).collect()
}

/// A table in which every key is known and given once. The default is an empty one.
#[derive(Clone, Copy, Default)]
pub struct Table<'a>(&'a [Node]);

impl<'a> Table<'a> {
    pub fn of(node: &'a Node) -> Result<Self> {
        let Value::Table(entries) = &node.value else {
            return Err(node.must_be("a table of keys").help(keys_help(&node.key)));
        };
        let names = names_in(&node.key);
        for (index, entry) in entries.iter().enumerate() {
            if !names.iter().any(|name| child_key(&node.key, name) == entry.key) {
                return Err(unknown(entry, &node.key));
            }
            if entries[..index].iter().any(|earlier| earlier.key == entry.key) {
                return Err(entry
                    .key_error(format!("`{}` is given twice", entry.key))
                    .help("remove one"));
            }
        }
        Ok(Self(entries))
    }

    pub fn get(self, name: &str) -> Option<&'a Node> {
        self.0.iter().find(|entry| entry.name() == name)
    }

    /// The value of `name`, if it is there, converted by `read`.
    pub fn read<T>(
        self,
        name: &str,
        read: impl FnOnce(&'a Node) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name).map(read).transpose()
    }

    /// The table `name`, which is empty if left out.
    pub fn section(self, name: &str) -> Result<Self> {
        Ok(self.read(name, Self::of)?.unwrap_or_default())
    }

    /// Refuses the key `name`, whatever its value.
    pub fn refuse(self, name: &str, reason: &str) -> Result<()> {
        match self.get(name) {
            Some(node) => {
                Err(node.key_error(format!("`{}` {reason}", node.key)).help("leave it out"))
            }
            None => Ok(()),
        }
    }
}

fn unknown(entry: &Node, table: &str) -> Error {
    let name = entry.name();
    let is_section = table.is_empty() && matches!(entry.value, Value::Table(_));
    let what = if is_section { "section" } else { "key" };
    let error = entry.key_error(format!("unknown {what} `{}`", entry.key));
    // `coefficients` is both a key and a section, and the key is the likelier to stray.
    let tables = || sections().chain([""]).filter(|&other| other != table);
    let home = tables().find(|other| !is_section && names_in(other).contains(&name));
    let near_elsewhere =
        || tables().find_map(|other| Some(child_key(other, nearest(name, names_in(other))?)));
    error.help(match (home, nearest(name, names_in(table))) {
        (Some(""), _) => format!("`{name}` belongs at the top, before any section"),
        (Some(home), _) => format!("`{name}` belongs in [{home}], as `{home}.{name}`"),
        (None, Some(near)) if near != name => format!("did you mean `{near}`?"),
        _ => match near_elsewhere() {
            Some(key) if !is_section => format!("did you mean `{key}`?"),
            _ => keys_help(table),
        },
    })
}

fn keys_help(table: &str) -> String {
    match table {
        "" => format!("a spec has `name` and the sections {}", listed(sections(), "and")),
        _ => format!("the keys of `{table}` are {}", listed(names_in(table), "and")),
    }
}
