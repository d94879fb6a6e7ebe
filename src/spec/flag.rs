//! `--set section.key=value` flags.

use toml::de::DeValue;

use super::table::ACCURACY_KEYS;
use super::tree::{Node, Value, child_key};
use crate::error::{Error, Place, Result};

/// Applies the flags in order and returns the keys that they set.
pub fn apply(root: &mut Node, flags: &[String]) -> Result<Vec<String>> {
    let mut keys: Vec<String> = Vec::new();
    for flag in flags {
        let node = parse(flag)?;
        if !keys.contains(&node.key) {
            keys.push(node.key.clone());
        }
        let entries = entries_beside(root, &node)?;
        let chooses_accuracy = node.key.starts_with("accuracy.")
            && ACCURACY_KEYS.contains(&node.name())
            && !matches!(node.value, Value::Boolean(false));
        if chooses_accuracy {
            // Only the file's choice gives way: two flags that disagree are a mistake.
            entries.retain(|entry| {
                !ACCURACY_KEYS.contains(&entry.name()) || keys.contains(&entry.key)
            });
        }
        entries.retain(|entry| entry.key != node.key);
        entries.push(node);
    }
    Ok(keys)
}

/// The entries of the table in which `node` belongs, which is made if need be.
fn entries_beside<'a>(root: &'a mut Node, node: &Node) -> Result<&'a mut Vec<Node>> {
    let entries_of = |table: &'a mut Node| match &mut table.value {
        Value::Table(entries) => Ok(entries),
        _ => Err(node
            .error(format!("`{}` has no keys of its own", table.key))
            .help(format!("set it whole, with --set {}=...", table.key))),
    };
    let mut entries = entries_of(root)?;
    let mut key = String::new();
    for name in node.key.rsplit_once('.').into_iter().flat_map(|(parent, _)| parent.split('.')) {
        key = child_key(&key, name);
        let index = entries.iter().position(|entry| entry.key == key).unwrap_or(entries.len());
        if index == entries.len() {
            entries.push(Node::new(key.clone(), Value::Table(Vec::new()), node.place.clone()));
        }
        entries = entries_of(&mut entries[index])?;
    }
    Ok(entries)
}

fn parse(flag: &str) -> Result<Node> {
    let place = Place::Named(format!("--set {flag}"));
    let plain = flag.replace('\u{2212}', "-");
    let (key, value) = plain.split_once('=').unwrap_or_default();
    let (key, value) = (key.trim().to_ascii_lowercase(), value.trim());
    if value.is_empty() || key.split('.').any(str::is_empty) || key.split('.').count() > 3 {
        return Err(Error::input("`--set` takes section.key=value")
            .at(place)
            .help("for example, --set input.bits=12"));
    }
    let convert = |text: &str| match DeValue::parse(text) {
        Ok(toml) => Ok(Node::from_toml(&key, &toml, &|_| place.clone())),
        Err(error) => {
            Err(Error::input(format!("this value is not valid TOML: {}", error.message()))
                .at(place.clone())
                .help("write a list like [0.5, -3/8], and quote the whole flag for the shell"))
        }
    };
    match convert(value) {
        Ok(node) => Ok(node),
        Err(_) if value.starts_with(['[', '{']) => convert(&quote_bare_words(value)),
        Err(_) => Ok(Node::new(key, Value::Text(value.into()), place)),
    }
}

/// Quotes the fractions and words in a list, because a shell tends to eat the user's quotes.
fn quote_bare_words(list: &str) -> String {
    const PUNCTUATION: [char; 6] = ['[', ']', '{', '}', ',', '='];
    let quote = |piece: &str| {
        let (word, mark) = piece.split_at(piece.trim_end_matches(PUNCTUATION).len());
        match word.trim() {
            word if word.is_empty() || DeValue::parse(word).is_ok() => piece.into(),
            word => format!("{word:?}{mark}"),
        }
    };
    list.split_inclusive(PUNCTUATION).map(quote).collect()
}
