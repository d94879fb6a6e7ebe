//! Values that know their key and where they were written, and their conversion to Rust types.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Number, nearest};
use crate::error::{Error, Place, Result, listed};

/// A value of the spec, not yet checked.
#[derive(Clone, Debug)]
pub struct Node {
    /// The dotted key, in lower case. The items of a list have the list's key.
    pub key: String,
    pub value: Value,
    pub place: Place,
    pub key_place: Place,
}

#[derive(Clone, Debug)]
pub enum Value {
    Text(String),
    /// The digits as written, so that no decimal is rounded to binary.
    Number(String),
    Boolean(bool),
    List(Vec<Node>),
    Table(Vec<Node>),
}

/// The dotted key of `name` in the table with the key `parent`.
pub fn child_key(parent: &str, name: &str) -> String {
    let dot = if parent.is_empty() { "" } else { "." };
    format!("{parent}{dot}{}", name.to_ascii_lowercase())
}

impl Node {
    pub fn new(key: String, value: Value, place: Place) -> Self {
        Self { key, value, key_place: place.clone(), place }
    }

    /// Parses the text of a TOML file.
    pub fn from_file(file: &str, text: &str) -> Result<Self> {
        let (shared_file, shared_text): (Arc<str>, Arc<str>) = (file.into(), text.into());
        let place =
            |span| Place::Excerpt { file: shared_file.clone(), text: shared_text.clone(), span };
        let whole_file = Place::Named(file.into());
        let table = DeTable::parse(text).map_err(|error| {
            Error::input(format!("the spec is not valid TOML: {}", error.message()))
                .at(error.span().map_or(whole_file.clone(), place))
                .help("write each key once, as `key = value`, with words and fractions in straight quotes: \"db4\", \"-3/8\"")
        })?;
        let value = toml_value("", &DeValue::Table(table.into_inner()), &place);
        Ok(Self::new(String::new(), value, whole_file))
    }

    /// Converts a parsed TOML value, with `place` to say where its spans lie.
    pub fn from_toml(
        key: &str,
        toml: &Spanned<DeValue>,
        place: &dyn Fn(Range<usize>) -> Place,
    ) -> Self {
        Self::new(key.into(), toml_value(key, toml.get_ref(), place), place(toml.span()))
    }

    /// Converts a spec that was stored in the file `origin`.
    pub fn from_json(json: &serde_json::Value, origin: &str) -> Result<Self> {
        json_node("", json, origin)
    }

    /// The last part of the key.
    pub fn name(&self) -> &str {
        self.key.rsplit('.').next().unwrap_or_default()
    }

    /// The node below this one with the dotted key `key`.
    pub fn find(&self, key: &str) -> Option<&Self> {
        key.split('.').try_fold(self, |node, name| match &node.value {
            Value::Table(entries) => entries.iter().find(|entry| entry.name() == name),
            _ => None,
        })
    }

    /// An error that points at the value.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place.clone())
    }

    /// An error that points at the key.
    pub fn key_error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.key_place.clone())
    }

    /// An error that gives the requirement and the value received.
    pub fn must_be(&self, expected: &str) -> Error {
        let found = match &self.value {
            Value::Text(text) => format!("the string {text:?}"),
            Value::Number(digits) => digits.clone(),
            Value::Boolean(value) => value.to_string(),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".into(),
        };
        self.error(format!("`{}` must be {expected}, not {found}", self.key))
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text.trim()),
            _ => Err(self.must_be("a string")),
        }
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.value {
            Value::Boolean(value) => Ok(value),
            _ => Err(self.must_be("true or false")),
        }
    }

    /// A number that `allowed` accepts and `expected` describes.
    pub fn real(&self, expected: &str, allowed: impl Fn(f64) -> bool) -> Result<f64> {
        let value = match &self.value {
            Value::Number(digits) | Value::Text(digits) => digits.trim().parse::<f64>().ok(),
            _ => None,
        };
        value
            .filter(|&value| value.is_finite() && allowed(value))
            .ok_or_else(|| self.must_be(expected))
    }

    pub fn integer(&self, range: RangeInclusive<i32>) -> Result<i32> {
        let expected = format!("a whole number from {} to {}", range.start(), range.end());
        let allowed = |value: f64| value.fract() == 0.0 && range.contains(&(value as i32));
        Ok(self.real(&expected, allowed)? as i32)
    }

    pub fn exact(&self) -> Result<Number> {
        match &self.value {
            Value::Number(digits) | Value::Text(digits) => {
                digits.parse().map_err(|error: Error| error.at(self.place.clone()))
            }
            _ => Err(self.must_be("a number here")),
        }
    }

    /// The items of a list of 1 to `most` things called `plural`.
    pub fn list(&self, most: usize, plural: &str) -> Result<&[Self]> {
        match &self.value {
            Value::List(items) if (1..=most).contains(&items.len()) => Ok(items),
            _ => Err(self.must_be(&format!("a list of 1 to {most} {plural}"))),
        }
    }

    /// A list of two items that has the form `expected`, each converted by `read`.
    pub fn pair<T>(&self, expected: &str, read: impl Fn(&Self) -> Result<T>) -> Result<[T; 2]> {
        match &self.value {
            Value::List(items) if items.len() == 2 => Ok([read(&items[0])?, read(&items[1])?]),
            _ => Err(self.must_be(expected)),
        }
    }

    /// The meaning of one of the given words, in any letter case.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        if let Some((_, meaning)) = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text))
        {
            return Ok(*meaning);
        }
        let words = || choices.iter().map(|(word, _)| *word);
        let mut error = self.error(format!("unknown value `{text}` for `{}`", self.key));
        if let Some(near) = nearest(text, words()) {
            error = error.help(format!("did you mean `{near}`?"));
        }
        Err(error.help(format!("choose {}", listed(words(), "or"))))
    }
}

fn toml_value(key: &str, toml: &DeValue, place: &dyn Fn(Range<usize>) -> Place) -> Value {
    match toml {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Datetime(date) => Value::Text(date.to_string()),
        DeValue::Boolean(value) => Value::Boolean(*value),
        DeValue::Float(float) => Value::Number(float.as_str().into()),
        DeValue::Integer(integer) => Value::Number(
            i128::from_str_radix(integer.as_str(), integer.radix())
                .map_or_else(|_| integer.to_string(), |value| value.to_string()),
        ),
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| Node::from_toml(key, item, place)).collect())
        }
        DeValue::Table(table) => {
            // In the order written, so that the first fault is the one reported.
            let mut entries: Vec<_> = table.iter().collect();
            entries.sort_by_key(|(name, _)| name.span().start);
            let nodes = entries.into_iter().map(|(name, value)| Node {
                key_place: place(name.span()),
                ..Node::from_toml(&child_key(key, name.get_ref()), value, place)
            });
            Value::Table(nodes.collect())
        }
    }
}

fn json_node(key: &str, json: &serde_json::Value, origin: &str) -> Result<Node> {
    use serde_json::Value as Json;
    let place =
        Place::Named(if key.is_empty() { origin.into() } else { format!("`{key}` in {origin}") });
    let value = match json {
        Json::Null => return Err(Error::input(format!("`{key}` has no value")).at(place)),
        Json::Bool(value) => Value::Boolean(*value),
        Json::Number(number) => Value::Number(number.to_string()),
        Json::String(text) => Value::Text(text.clone()),
        Json::Array(items) => Value::List(
            items.iter().map(|item| json_node(key, item, origin)).collect::<Result<_>>()?,
        ),
        Json::Object(entries) => {
            let nodes =
                entries.iter().map(|(name, value)| json_node(&child_key(key, name), value, origin));
            Value::Table(nodes.collect::<Result<_>>()?)
        }
    };
    Ok(Node::new(key.into(), value, place))
}
