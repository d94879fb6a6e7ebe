//! Files with seeded damage are read or refused, within a cap on memory and time.

use std::fs;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::stored;
use crate::support::{BINARY, Scratch, in_project, outcome};

fn draws() -> u64 {
    std::env::var("BANKSMITH_DRAWS").map_or(150, |count| count.parse().unwrap())
}

/// With a gigabyte of memory and twenty seconds of processor time.
#[track_caller]
fn assert_survives(scratch: &Scratch, arguments: &str, what: &str) {
    let script = format!("ulimit -v 1048576; ulimit -t 20; exec \"$0\" {arguments}");
    let mut shell = scratch.command("sh");
    let run = outcome(shell.args(["-c", &script, BINARY]).env("RAYON_NUM_THREADS", "1"));
    assert!(matches!(run.status, Some(0 | 2)), "{what}: {:?}\n{}", run.status, run.stderr);
}

/// Mostly near either end, where headers and indices lie.
fn damage(bytes: &mut Vec<u8>, random: &mut impl Rng) {
    let reach = *[16, 64, 200, usize::MAX].choose(random).unwrap();
    let at = random.random_range(0..reach.min(bytes.len()).max(1));
    let at = if random.random_ratio(1, 5) { bytes.len().saturating_sub(at + 1) } else { at };
    let pieces: [&[u8]; 9] =
        [b"", b"\0", b"\xff", b"\xff\xff\xff\x7f", b"99999999999", b"e", b"-", b"(", b","];
    let replaced = *[0, 1, 1, 4, usize::MAX].choose(random).unwrap();
    let end = at.saturating_add(replaced).min(bytes.len());
    bytes.splice(at..end, pieces.choose(random).unwrap().iter().copied());
}

#[test]
fn damaged_signals_pictures_and_taps() {
    let scratch = Scratch::new();
    for (folder, name) in [("wavelet", "line"), ("image", "image")] {
        for file in ["design.json", "forward.npz"] {
            let source = in_project(&format!("tests/cli/stored/{folder}/{file}"));
            fs::copy(source, scratch.path(&format!("{name}-{file}"))).unwrap();
        }
    }
    fs::copy(in_project("examples/taps/halfband.coe"), scratch.path("given.coe")).unwrap();
    let mut cases =
        vec![("line-forward.npz".into(), "sim line-design.json @ --inverse -o y.npz".into())];
    for (name, formats) in [("line", "wav npy npz csv"), ("image", "png pgm ppm tif npy csv")] {
        for file in formats.split(' ').map(|format| format!("{name}.{format}")) {
            scratch
                .succeed(&format!("sim {name}-design.json {name}-forward.npz --inverse -o {file}"));
            cases.push((file, format!("sim {name}-design.json @ -o y.npz")));
        }
    }
    for file in
        "coe fcf h csv json npy mif hex memb".split(' ').map(|format| format!("taps.{format}"))
    {
        scratch.succeed(&format!("coefficients given.coe -o {file}"));
        cases.push((file, "coefficients @".into()));
    }
    for seed in 0..draws() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (file, command): &(String, String) = &cases[seed as usize % cases.len()];
        let mut bytes = fs::read(scratch.path(file)).unwrap();
        (0..random.random_range(1..=3)).for_each(|_| damage(&mut bytes, &mut random));
        fs::write(scratch.path(&format!("damaged-{file}")), bytes).unwrap();
        let arguments = command.replace('@', &format!("damaged-{file}"));
        assert_survives(&scratch, &arguments, &format!("{file}, seed {seed}"));
    }
}

/// Walks down at random, so that a key near the top is met as often as a whole graph.
fn alter(value: &mut Value, random: &mut impl Rng) {
    let inner: Vec<&mut Value> = match value {
        Value::Object(entries) => entries.values_mut().collect(),
        Value::Array(items) => match random.random_range(0..30) {
            0 => return items.truncate(items.len().saturating_sub(1)),
            1 => return items.extend(items.clone()),
            2 => return items.reverse(),
            _ => items.iter_mut().collect(),
        },
        Value::String(text) => {
            return *text = ["", "0", "1/0", "1e300"].choose(random).unwrap().to_string();
        }
        other => {
            let next = other.as_i64().unwrap_or(0) + 1;
            let numbers = json!([0, -1, next, 2 * next, 64, 1000, i32::MAX, 1e300]);
            return *other = numbers[random.random_range(0..8)].clone();
        }
    };
    let chosen = random.random_range(0..inner.len().max(1));
    inner.into_iter().skip(chosen).take(1).for_each(|own| alter(own, random));
}

#[test]
fn damaged_designs_of_every_kind() {
    let (scratch, folders) = (Scratch::new(), stored::folders());
    let run = |folder: &std::path::Path, change: &mut dyn FnMut(&mut Value), what: &str| {
        let mut design =
            serde_json::from_slice(&fs::read(folder.join("design.json")).unwrap()).unwrap();
        change(&mut design);
        scratch.write("design.json", &design.to_string());
        fs::copy(folder.join("input.csv"), scratch.path("x.csv")).unwrap();
        assert_survives(&scratch, "sim design.json x.csv -o y.npz", &format!("{folder:?}, {what}"));
    };
    for seed in 0..draws() {
        let (mut random, folder) =
            (Xoshiro256PlusPlus::seed_from_u64(seed), seed as usize % folders.len());
        run(&folders[folder], &mut |design| alter(design, &mut random), &format!("seed {seed}"));
    }
    for (side, bits) in [(0, 0), (0, 1000), (1, 0), (1, 1000)] {
        let mut widen = |design: &mut Value| design["transform"][side]["output_bits"] = bits.into();
        run(&in_project("tests/cli/stored/packets"), &mut widen, "an output's width");
    }
}
