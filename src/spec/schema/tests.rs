//! The schema as printed, held against what the parser does.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::schema;
use crate::error::Result;
use crate::spec::table::ACCURACY_KEYS;
use crate::spec::tree::Node;
use crate::spec::{Spec, bank, flag, sections, transform};

/// Between them, these banks and flags give every key a spec in which it applies.
const SETTINGS: &[&[&str]] = &[
    &["wavelet=haar"],
    &["wavelet=haar", "hardware.clock_mhz=5000"],
    &["wavelet=haar", "boundary=orthogonal"],
    &["wavelet=haar", "boundary=periodization"],
    &["wavelet=haar", "dimensions=2"],
    &["wavelet=haar", "coefficients.method=rational", "coefficients.vanishing_moments=2"],
    &["analysis=[[1,1],[1,-1]]"],
    &["coefficients=[1]"],
    &["steps=[{predict=[1]}]"],
    &["taps=[1,1]", "decimation=64"],
    &["kind=daublet", "moments=2"],
    &["kind=selective", "taps=8", "moments=2", "transition=0.1"],
    &["kind=basic", "taps=[9,7]"],
    &["kind=lagrange", "taps=[9,7]"],
    &["kind=null-space", "vector=[1]", "sigma=1"],
    &["kind=spline", "degree=1", "order=2"],
    &["kind=dual", "low_pass=[1,1]", "taps=2"],
    &["kind=adapted", "channels=2", "ar=[1]", "algorithm=greedy"],
    &["kind=adapted", "channels=2"],
    &["kind=householder", "vectors=[[1,2]]"],
    &["kind=givens", "channels=2"],
    &["kind=interpolating", "degree=1", "frequencies=[0]", "targets=[[[1,0],[0,1]]]"],
    &["kind=biorthogonal", "channels=2", "taps=4", "finite_blocks=[1]", "infinite_blocks=[1]"],
    &["kind=channeliser", "channels=2", "stopband_db=40"],
    &["kind=rational-rate", "ratio=5/6"],
    &["kind=dual-tree"],
    &["kind=directional"],
    &["kind=cyclic", "length=8"],
    &["kind=local-cosine", "channels=8"],
    &["kind=iir", "b=[1]", "a=[2,1]"],
    &["kind=iir"],
    &["kind=iir", "passband=0.1", "stopband=0.2", "stopband_db=40"],
    &["kind=iir-halfband"],
    &["kind=iir-state-space", "channels=3"],
    &["kind=iir-dft", "channels=8", "order=3", "passband=0.03", "stopband=0.09"],
    &["kind=iir-cosine", "channels=4", "delay=23"],
    &["wavelet=haar", "process.threshold=1", "process.step=1", "process.shaping=noise-feedback"],
    &["wavelet=haar", "process.ar=[1]", "process.noise_rms=1"],
];

/// What the parser makes of `key = value` in each of the settings.
fn attempts(key: &str, value: &Value) -> Vec<Result<Spec>> {
    let flag = match key.strip_prefix("bank.steps.") {
        Some("offset") => format!("bank.steps=[{{predict=[1],offset={value}}}]"),
        Some(name) => format!("bank.steps=[{{{name}={value}}}]"),
        None => format!("{key}={value}"),
    };
    let attempt = |setting: &&[&str]| {
        let dotted = |flag: &&str| match flag.split('=').next().is_some_and(|key| key.contains('.'))
        {
            true => flag.to_string(),
            false => format!("bank.{flag}"),
        };
        let flags: Vec<_> = setting.iter().map(dotted).chain([flag.clone()]).collect();
        let mut root = Node::from_file("spec.toml", "")?;
        flag::apply(&mut root, &flags)?;
        sections::read(&root, None)
    };
    SETTINGS.iter().map(attempt).collect()
}

fn is_accepted(key: &str, value: Value) -> bool {
    attempts(key, &value).iter().any(Result::is_ok)
}

/// Each dotted key with its schema, once for each of its alternatives.
fn leaves(key: &str, schema: &Value) -> Vec<(String, Value)> {
    let table = schema.get("properties").or(schema["items"].get("properties"));
    match (table.and_then(Value::as_object), schema["anyOf"].as_array()) {
        (Some(table), _) => table
            .iter()
            .flat_map(|(name, inner)| leaves(format!("{key}.{name}").trim_matches('.'), inner))
            .collect(),
        // A table among the alternatives names a file, which is gone before these rules apply.
        (_, Some(choices)) => choices
            .iter()
            .filter(|choice| choice["type"] != "object")
            .flat_map(|choice| leaves(key, choice))
            .collect(),
        _ => vec![(key.into(), schema.clone())],
    }
}

#[test]
fn it_has_the_keys_that_the_kinds_of_bank_and_the_accuracies_have() {
    let schema = schema();
    let names = |section: &str| -> BTreeSet<&str> {
        let properties = schema["properties"][section]["properties"].as_object().unwrap();
        properties.keys().map(String::as_str).collect()
    };
    let bank = bank::keys_of_kinds().into_iter().chain(transform::KEYS).chain(["kind"]);
    assert_eq!(names("bank"), bank.collect());
    assert_eq!(names("accuracy"), ACCURACY_KEYS.into());
}

#[test]
fn every_key_is_read() {
    for (key, _) in leaves("", &schema()) {
        // No key takes this, so one that is accepted with it is never looked at.
        assert!(!is_accepted(&key, json!([[[true]]])), "the parser ignores `{key}`");
        let is_about_the_value = |attempt: &Result<Spec>| {
            attempt.as_ref().is_err_and(|error| {
                ["must be", "is supported"].iter().any(|words| error.message().contains(words))
            })
        };
        assert!(attempts(&key, &json!([[[true]]])).iter().any(is_about_the_value), "{key}");
    }
}

#[test]
fn it_has_the_words_that_the_parser_offers() {
    for (key, leaf) in leaves("", &schema()) {
        let offers = attempts(&key, &json!("?")).into_iter().filter_map(|attempt| {
            let error = attempt.err().filter(|error| error.message().contains("unknown value"))?;
            Some(error.to_string().rsplit_once("choose ")?.1.replace(" or ", ", "))
        });
        // Two kinds may each have their own words for a key.
        let mut offers: Vec<String> = offers.collect();
        offers.dedup();
        let offered =
            (!offers.is_empty()).then(|| json!(offers.join(", ").split(", ").collect::<Vec<_>>()));
        // Wavelets are looked up later, in the list from which the schema takes them.
        if leaf["type"] != "array" && key != "bank.wavelet" {
            assert_eq!(leaf.get("enum"), offered.as_ref(), "{key}");
        }
    }
}

#[test]
fn its_limits_are_the_parsers() {
    for (key, leaf) in leaves("", &schema()) {
        let step = if leaf["type"] == "integer" { 1.0 } else { 1e-6 };
        let limit = |name: &str| leaf[name].as_f64();
        // The last value that is allowed, and the way out from there.
        let edges = [
            limit("minimum").map(|least| (least, -step)),
            limit("maximum").map(|most| (most, step)),
            limit("exclusiveMinimum").map(|below| (below + step, -step)),
            limit("exclusiveMaximum").map(|above| (above - step, step)),
        ];
        for (edge, outward) in edges.into_iter().flatten() {
            assert!(is_accepted(&key, json!(edge)), "{key} = {edge}");
            // The designer checks the first, and whole rates begin where fractions end.
            let is_left = key == "bank.transition"
                || (key == "hardware.samples_per_clock" && edge + outward > 0.5 && edge <= 1.0);
            assert!(is_left || !is_accepted(&key, json!(edge + outward)), "{key} beyond {edge}");
        }
    }
}
