//! Reads whole numbers exactly. The signal readers go through doubles, which stop at 53 bits.

use std::num::IntErrorKind;
use std::path::Path;

use crate::error::{Error, Place, Result};
use crate::text;

const MAX_FILE_MIB: u64 = 4;
const MAX_ENTRIES: usize = 1 << 14;
/// Doubles hold every whole number below this.
const EXACT_DOUBLES: f64 = (1u64 << 53) as f64;

pub fn of_constants(words: &[String]) -> Result<Vec<Vec<i64>>> {
    check_size(words.len())?;
    let row = |(index, word): (usize, &String)| {
        let place = || Place::Named(format!("constant {}", index + 1));
        let hint = |error: Error| match word {
            _ if Path::new(word).is_file() => {
                error.help(format!("to read it, use --matrix {word}"))
            }
            _ if word.contains(',') => error.help("separate constants with spaces"),
            _ => error,
        };
        Ok(vec![whole_number(word).map_err(|error| hint(error.at(place())))?])
    };
    words.iter().enumerate().map(row).collect()
}

/// One row a line, split by commas, semicolons or else spaces. `#` starts a comment.
pub fn read(path: &Path) -> Result<Vec<Vec<i64>>> {
    let text = text::read(path, MAX_FILE_MIB)?;
    let place = |part: &str| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        let file = path.display().to_string().into();
        Place::Excerpt { file, text: text.as_str().into(), span: start..start + part.len() }
    };
    let whole_file = |error: Error| error.at(Place::Named(path.display().to_string()));
    let mut rows: Vec<Vec<i64>> = Vec::new();
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or(line).trim());
    for line in lines.filter(|line| !line.trim_matches([',', ';']).is_empty()) {
        let cells: Vec<&str> = match [';', ','].into_iter().find(|&mark| line.contains(mark)) {
            Some(mark) => line.strip_suffix(mark).unwrap_or(line).split(mark).collect(),
            None => line.split_whitespace().collect(),
        };
        check_size((rows.len() + 1) * cells.len().min(rows.first().map_or(usize::MAX, Vec::len)))
            .map_err(whole_file)?;
        if let Some(first) = rows.first().filter(|first| first.len() != cells.len()) {
            let (found, wanted) = (cells.len(), first.len());
            return Err(Error::input(format!(
                "this row's length is {found}, but the first row's is {wanted}"
            ))
            .at(place(line))
            .help("give every row one entry per input, with 0 for an input that it leaves out"));
        }
        let entry = |cell: &str| {
            let word = cell.trim().trim_matches('"');
            whole_number(word).map_err(|error| {
                let is_heading = rows.is_empty() && word.starts_with(char::is_alphabetic);
                let error = error.at(place(word));
                if is_heading { error.help("start a line of headings with #") } else { error }
            })
        };
        rows.push(cells.into_iter().map(entry).collect::<Result<_>>()?);
    }
    if rows.is_empty() {
        return Err(whole_file(Error::input("the matrix has no rows"))
            .help("write one line per output, such as 3,-5"));
    }
    Ok(rows)
}

fn check_size(entries: usize) -> Result<()> {
    if entries > MAX_ENTRIES {
        return Err(Error::input(format!("there are more than {MAX_ENTRIES} constants"))
            .help("split them into smaller blocks"));
    }
    Ok(())
}

fn whole_number(word: &str) -> Result<i64> {
    let overflows = match word.parse::<i64>() {
        Ok(number) => return Ok(number),
        Err(error) => matches!(error.kind(), IntErrorKind::PosOverflow | IntErrorKind::NegOverflow),
    };
    let shown: String = word.chars().take(40).collect();
    let (cause, fix) = match word.parse::<f64>().ok().filter(|number| number.is_finite()) {
        _ if word.is_empty() => ("an entry is missing".into(), "write 0 for no contribution"),
        _ if overflows => {
            (format!("{shown} does not fit 64 signed bits"), "scale the constants down")
        }
        // NumPy saves 3 as 3.000000000000000000e+00.
        Some(number) if number.fract() == 0.0 && number.abs() < EXACT_DOUBLES => {
            return Ok(number as i64);
        }
        Some(number) if number.fract() == 0.0 => {
            (format!("{shown} is too large to be exact in this form"), "write out all its digits")
        }
        Some(_) => (
            format!("{shown} is not a whole number"),
            "multiply all constants by a power of two and round them",
        ),
        None => (format!("`{shown}` is not a number"), "write decimal whole numbers such as -45"),
    };
    Err(Error::input(cause).help(fix))
}
