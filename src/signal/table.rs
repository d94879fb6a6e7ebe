//! The columns of a file of any format, and the choice among them.

use crate::error::{Error, Result, listed};
use crate::spec::nearest;

/// The most values in one file, over all its columns.
const MAX_VALUES: usize = 1 << 25;
/// The most columns, channels or arrays in one file.
const MAX_COLUMNS: usize = 1024;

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
    pub rows: Option<Vec<u32>>,
    pub sample_rate: Option<u32>,
}

pub struct Column {
    /// A text file may have several header rows, and other files have no names.
    pub names: Vec<String>,
    /// A fault counts only if the column is used.
    pub values: Result<Vec<f64>>,
    /// Dates, labels or a lone setting, which are never taken for the signal unasked.
    pub is_aside: bool,
}

/// Refuses a file that is too large, before anything is allocated for it.
pub fn check_size(columns: usize, values: usize) -> Result<()> {
    if columns > MAX_COLUMNS {
        return Err(Error::input(format!(
            "the file has {columns} columns, and the limit is {MAX_COLUMNS}"
        ))
        .help("save the signal as one column"));
    }
    if values > MAX_VALUES {
        return Err(Error::input(format!(
            "the file has more than the limit of {MAX_VALUES} values"
        ))
        .help("split the signal, or save only the column that you need"));
    }
    Ok(())
}

impl Column {
    pub fn unnamed(values: Vec<f64>) -> Self {
        Self { names: Vec::new(), values: Ok(values), is_aside: false }
    }

    fn is_called(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.to_lowercase() == name.trim().to_lowercase())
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
        Self { noun, columns, rows: None, sample_rate: None }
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
        self.named(wanted)?.or_else(by_number).ok_or_else(|| {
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
        let values = self.columns[column].values.as_ref().map_err(Error::clone)?;
        match values.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(Error::input(format!(
                "{}: {} is not a finite number",
                self.position(column, index),
                values[index]
            ))
            .help("replace it with a number")),
            None if values.is_empty() => Err(no_samples()),
            None => Ok(values),
        }
    }

    /// The values of the bands called `names`.
    pub fn bands(&self, names: &[&str]) -> Result<Vec<Vec<f64>>> {
        let noun = self.noun;
        let mut chosen = self.candidates();
        let wanted = listed(names, "and");
        if self.columns.iter().any(|column| !column.names.is_empty()) {
            let find = |name: &&str| {
                self.named(name)?.ok_or_else(|| {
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
        chosen.into_iter().map(|column| Ok(self.values(column)?.to_vec())).collect()
    }

    /// Where a value is, in the terms of the tools that show this format.
    pub fn position(&self, column: usize, index: usize) -> String {
        let along = match &self.rows {
            Some(rows) => format!("row {}", rows[index]),
            None => format!("index {index}"),
        };
        match self.columns.len() {
            1 => along,
            _ => format!("{along}, {} {}", self.noun, self.labels([column], "")),
        }
    }

    fn candidates(&self) -> Vec<usize> {
        let holds_signal = |column: &Column| !column.is_aside && !column.is_time();
        (0..self.columns.len()).filter(|&index| holds_signal(&self.columns[index])).collect()
    }

    fn named(&self, name: &str) -> Result<Option<usize>> {
        let matches: Vec<usize> =
            (0..self.columns.len()).filter(|&index| self.columns[index].is_called(name)).collect();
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
        const SHOWN: usize = 16;
        let label = |index: usize| match self.columns[index].names.first() {
            Some(name) => format!("{} (`{name}`)", index + 1),
            None => (index + 1).to_string(),
        };
        let mut labels: Vec<String> = columns.into_iter().map(label).collect();
        if labels.len() > SHOWN {
            labels.splice(SHOWN.., ["later ones".into()]);
        }
        listed(labels, last)
    }
}

pub fn no_samples() -> Error {
    Error::input("the file holds no samples").help("save the signal as a column of numbers")
}
