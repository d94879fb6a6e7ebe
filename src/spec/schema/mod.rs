//! The JSON Schema of a spec, in draft 7, which the most editors read.

#[cfg(test)]
mod tests;

use serde_json::{Map, Value, json};

use super::Source;
use super::table::ACCURACY_KEYS;
use super::table::keys::{self, Key, Shape};
use crate::ideal;

pub fn json() -> String {
    format!("{:#}", schema())
}

fn schema() -> Value {
    let mut schema = table(keys::TOP);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "banksmith spec".into();
    schema["description"] = "A filter bank, and the hardware to build for it.".into();
    schema["required"] = json!(["bank"]);
    let sections = &mut schema["properties"];
    sections["bank"]["minProperties"] = 1.into();
    sections["accuracy"]["not"] = two_of(&ACCURACY_KEYS);
    add_defaults(sections);
    schema
}

/// Takes the defaults from what the parser makes of a bare name.
fn add_defaults(sections: &mut Value) {
    let bare = json!(Source::load("haar", &[]).expect("a wavelet's name is a spec").spec());
    for (section, values) in bare.as_object().into_iter().flatten() {
        for (name, value) in values.as_object().into_iter().flatten().filter(|_| section != "bank")
        {
            sections[section]["properties"][name]["default"] = value.clone();
        }
    }
}

/// Matches a table that gives two of `names`. `false` counts as absent.
fn two_of(names: &[&str]) -> Value {
    let given = json!({"not": {"const": false}});
    let mut pairs = Vec::new();
    for (index, &first) in names.iter().enumerate() {
        pairs.extend(names[index + 1..].iter().map(|&second| {
            json!({"required": [first, second], "properties": {first: given, second: given}})
        }));
    }
    json!({"anyOf": pairs})
}

fn table(keys: &[Key]) -> Value {
    let property = |key: &Key| {
        let mut schema = value(&key.shape);
        schema["description"] = key.description.into();
        (key.name.to_owned(), schema)
    };
    let properties: Map<_, _> = keys.iter().map(property).collect();
    json!({"type": "object", "properties": properties, "additionalProperties": false})
}

fn value(shape: &Shape) -> Value {
    const DECIMAL: &str = r" *[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)? *";
    match *shape {
        Shape::Boolean => json!({"type": "boolean"}),
        Shape::Whole(least, most) => json!({"type": "integer", "minimum": least, "maximum": most}),
        Shape::Among(numbers) => json!({"type": "integer", "enum": numbers}),
        Shape::Real(least, most) => json!({"type": "number", "minimum": least, "maximum": most}),
        Shape::Positive(None) => json!({"type": "number", "exclusiveMinimum": 0}),
        Shape::Positive(Some(limit)) => {
            json!({"type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": limit})
        }
        Shape::Exact => {
            json!({"type": ["number", "string"], "pattern": format!("^{DECIMAL}(/{DECIMAL})?$")})
        }
        Shape::Text(pattern) => json!({"type": "string", "pattern": pattern}),
        Shape::Words(words) => json!({"type": "string", "enum": words()}),
        Shape::Wavelet => {
            let of_one_kind = ["meyer", super::NECKELS].map(String::from);
            json!({"type": "string", "enum": ([ideal::names(), of_one_kind.into()].concat())})
        }
        Shape::List(item, most) => list(item, 1, most),
        Shape::Empty => json!({"type": "array", "maxItems": 0}),
        Shape::Pair(item) => list(item, 2, 2),
        Shape::Either(shapes) => json!({"anyOf": shapes.iter().map(value).collect::<Vec<_>>()}),
        Shape::Table(keys) => table(keys),
    }
}

fn list(item: &Shape, least: usize, most: usize) -> Value {
    json!({"type": "array", "items": value(item), "minItems": least, "maxItems": most})
}
