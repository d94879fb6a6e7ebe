//! The coefficients to test, from arguments or a file.

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

use banksmith_math::Rational;

use crate::coefficients::{self, Options};
use crate::error::{Error, Place, Result, counted};
use crate::spec::exact_value;

/// Puts a space before each negative number among this command's arguments. The parser would take
/// `-5/4` or `-.5` for flags, or else take every flag that follows them for a number.
pub fn with_negative_numbers(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<OsString> = arguments.collect();
    if arguments.get(1).is_some_and(|command| command == "stability") {
        for argument in &mut arguments {
            if let [b'-', b'0'..=b'9' | b'.', ..] = argument.as_encoded_bytes() {
                *argument = format!(" {}", argument.display()).into();
            }
        }
    }
    arguments
}

/// An argument may hold several numbers, as a quoted shell variable does.
pub fn of_words(arguments: &[String]) -> Result<Vec<Rational>> {
    let number = |(index, word): (usize, &str)| {
        exact_value(word).map_err(|error| {
            let error = error.at(Place::Named(format!("coefficient {}", index + 1)));
            if Path::new(word).is_file() {
                error.help(format!("to read it, use --file {word}"))
            } else if word.contains([',', '[', ']']) {
                error.help("separate the coefficients with spaces alone")
            } else {
                error
            }
        })
    };
    arguments.iter().flat_map(|words| words.split_whitespace()).enumerate().map(number).collect()
}

/// Unless the options select a list, takes the one named as a denominator, or a whole table of
/// matrices.
pub fn read(path: &Path, options: &Options, is_matrix: bool) -> Result<Vec<Rational>> {
    let names: &[&str] = match options.select {
        Some(_) => &[],
        None if is_matrix => &["all"],
        None => &["denominator", "den", "a"],
    };
    let named = names.iter().find_map(|&name| {
        let options = Options { select: Some(name.into()), ..options.clone() };
        let mut taps = coefficients::read(path, &options).ok()?;
        taps.notes.extend((!is_matrix).then(|| format!("testing the list `{name}`")));
        Some(taps)
    });
    let taps = named.map_or_else(|| coefficients::read(path, options), Ok)?;
    for note in taps.notes {
        let _ = writeln!(std::io::stderr(), "note: {note}");
    }
    Ok(taps.values)
}

/// Cuts a list into square matrices, row after row.
pub fn matrices(values: &[Rational], size: usize, name: &str) -> Result<Vec<Vec<Vec<Rational>>>> {
    if !values.len().is_multiple_of(size * size) {
        let numbers = counted(values.len(), "number");
        return Err(Error::input(format!(
            "the {name} has {numbers}, and each matrix takes {}",
            size * size
        ))
        .help("write the matrix of each power of 1/z in turn, row after row"));
    }
    let rows = |matrix: &[Rational]| matrix.chunks(size).map(<[_]>::to_vec).collect();
    Ok(values.chunks(size * size).map(rows).collect())
}
