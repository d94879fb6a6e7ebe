//! The columns of a file of any format, and the choice among them.

use std::collections::HashMap;

use super::Notes;
use crate::error::{Error, Result, listed};
use crate::spec::nearest;

/// Words in the heading of a column that counts time or rows.
const TIME_WORDS: [&str; 18] = [
    "t",
    "time",
    "times",
    "timestamp",
    "date",
    "datetime",
    "elapsed",
    "s",
    "sec",
    "seconds",
    "ms",
    "zeit",
    "n",
    "k",
    "i",
    "index",
    "idx",
    "sample",
];

pub struct Table {
    /// What the format calls a column: `column`, `channel` or `array`.
    pub noun: &'static str,
    pub columns: Vec<Column>,
    /// For text, the line of the file that holds each value.
    pub rows: Option<Vec<u64>>,
    /// How many values of each column came before these.
    pub first: usize,
    pub notes: Notes,
}

pub struct Column {
    /// A text file may have several header rows, and other files have no names.
    pub names: Vec<String>,
    /// A fault counts only if the column is used.
    pub values: Result<Vec<f64>>,
    /// Dates, labels or a lone setting, which are never taken for the signal unasked.
    pub is_aside: bool,
}

impl Column {
    pub fn unnamed(values: Vec<f64>) -> Self {
        Self { names: Vec::new(), values: Ok(values), is_aside: false }
    }

    fn is_headed_as_time(&self) -> bool {
        self.names.iter().any(|name| {
            let first_word = name.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
            TIME_WORDS.contains(&first_word.to_lowercase().as_str())
        })
    }

    /// A heading alone is not enough, nor is a rising signal: it takes both.
    fn is_time(&self) -> bool {
        let rises = |values: &Vec<f64>| values.is_sorted() && values.first() < values.last();
        self.is_headed_as_time() && self.values.as_ref().is_ok_and(rises)
    }
}

impl Table {
    pub fn new(noun: &'static str, columns: Vec<Column>) -> Self {
        Self { noun, columns, rows: None, first: 0, notes: Notes::default() }
    }

    /// The index of the column that `--column` names, or else of the only one that can be meant.
    pub fn choose(&self, wanted: Option<&str>) -> Result<usize> {
        let noun = self.noun;
        let Some(wanted) = wanted else {
            return match self.candidates()[..] {
                [only] => Ok(only),
                [] => Err(Error::input(format!(
                    "no {noun} looks like a signal rather than times or labels"
                ))
                .help(self.how_to_choose(0..self.columns.len()))),
                ref several => Err(self.ambiguous(several)),
            };
        };
        let by_number = || {
            wanted
                .trim()
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&index| index < self.columns.len())
        };
        self.named(&self.by_name(), wanted)?.or_else(by_number).ok_or_else(|| {
            let mut error = Error::input(format!("there is no {noun} `{wanted}`"));
            let names = self.columns.iter().flat_map(|column| &column.names).map(String::as_str);
            if let Some(near) = nearest(wanted, names) {
                error = error.help(format!("did you mean `{near}`?"));
            }
            error.help(format!("--column takes {}", self.labels(0..self.columns.len(), "or")))
        })
    }

    /// The values of a column: at least one, and all finite.
    pub fn values(&self, column: usize) -> Result<&[f64]> {
        Some(self.finite(column)?).filter(|values| !values.is_empty()).ok_or_else(no_samples)
    }

    pub fn finite(&self, column: usize) -> Result<&[f64]> {
        let values = self.columns[column].values.as_ref().map_err(Error::clone)?;
        match values.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(Error::input(format!(
                "{}: {} is not a finite number",
                self.position(column, index),
                values[index]
            ))
            .help("replace it with a number")),
            None => Ok(values),
        }
    }

    /// The columns of the bands called `names`.
    pub fn find_bands(&self, names: &[&str]) -> Result<Vec<usize>> {
        let noun = self.noun;
        let mut chosen = self.candidates();
        let wanted = first_few(names.iter().map(|&name| name.into()), "and");
        let by_name = self.by_name();
        if !by_name.is_empty() {
            let find = |name: &&str| {
                self.named(&by_name, name)?.ok_or_else(|| {
                    let found = self.labels(0..self.columns.len(), "and");
                    Error::input(format!("there is no {noun} `{name}`, only {found}"))
                        .help(format!("name the bands {wanted}"))
                })
            };
            chosen = names.iter().map(find).collect::<Result<_>>()?;
        } else if chosen.len() != names.len() {
            return Err(Error::input(format!(
                "the bands {wanted} need {} {noun}s, and the file has {}",
                names.len(),
                chosen.len()
            ))
            .help("give a file of bands, such as `sim` writes without --inverse"));
        }
        Ok(chosen)
    }

    /// Where a value is, in the terms of the tools that show this format.
    pub fn position(&self, column: usize, index: usize) -> String {
        let along = match &self.rows {
            Some(rows) => format!("row {}", rows[index]),
            None => format!("index {}", self.first + index),
        };
        match self.columns.len() {
            1 => along,
            _ => format!("{along}, {} {}", self.noun, self.labels([column], "")),
        }
    }

    pub fn candidates(&self) -> Vec<usize> {
        let holds_signal = |column: &Column| !column.is_aside && !column.is_time();
        (0..self.columns.len()).filter(|&index| holds_signal(&self.columns[index])).collect()
    }

    /// The columns that bear each name, in lower case.
    fn by_name(&self) -> HashMap<String, Vec<usize>> {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (index, column) in self.columns.iter().enumerate() {
            for name in &column.names {
                let columns = by_name.entry(name.to_lowercase()).or_default();
                if columns.last() != Some(&index) {
                    columns.push(index);
                }
            }
        }
        by_name
    }

    fn named(&self, by_name: &HashMap<String, Vec<usize>>, name: &str) -> Result<Option<usize>> {
        let matches = by_name.get(&name.trim().to_lowercase()).map_or(&[][..], Vec::as_slice);
        match matches[..] {
            [] | [_] => Ok(matches.first().copied()),
            _ => Err(Error::input(format!("{} {}s are called `{name}`", matches.len(), self.noun))
                .help("rename them, or give --column a number")),
        }
    }

    fn how_to_choose(&self, columns: impl IntoIterator<Item = usize>) -> String {
        format!("choose one with --column: {}", self.labels(columns, "or"))
    }

    fn ambiguous(&self, candidates: &[usize]) -> Error {
        let choice = self.how_to_choose(candidates.iter().copied());
        // A damaged time column is a candidate only because of the damage.
        let mut times = candidates.iter().filter(|&&index| self.columns[index].is_headed_as_time());
        if let Some(fault) = times.find_map(|&index| self.values(index).err()) {
            return fault.help(format!("or, if that {} is not the signal, {choice}", self.noun));
        }
        let error =
            Error::input(format!("{} {}s could be the signal", candidates.len(), self.noun))
                .help(choice);
        let is_whole =
            |column: &Column| column.values.iter().flatten().all(|value| value.fract() == 0.0);
        if self.rows.is_some()
            && self.columns.len() == 2
            && self.columns.iter().all(|column| column.names.is_empty() && is_whole(column))
        {
            return error.help("if 1,5 means one and a half, pass --decimal-comma");
        }
        error
    }

    /// The first few columns by number and name: ``1 (`time`) or 2 (`ecg`)``.
    fn labels(&self, columns: impl IntoIterator<Item = usize>, last: &str) -> String {
        let label = |index: usize| match self.columns[index].names.first() {
            Some(name) => format!("{} (`{name}`)", index + 1),
            None => (index + 1).to_string(),
        };
        first_few(columns.into_iter().map(label), last)
    }
}

fn first_few(words: impl Iterator<Item = String>, last: &str) -> String {
    const SHOWN: usize = 16;
    let mut words: Vec<String> = words.take(SHOWN + 1).collect();
    if let Some(rest) = words.get_mut(SHOWN) {
        *rest = "later ones".into();
    }
    listed(words, last)
}

pub fn no_samples() -> Error {
    Error::input("the file holds no samples").help("save the signal as a column of numbers")
}
