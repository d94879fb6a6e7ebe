//! What a cell holds, and a column of cells as numbers.

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Empty,
    /// A number, or what stands in for one, such as `12x` or `N/A`. Taking those for a header
    /// would drop a sample without a word.
    Number,
    /// A date or a time of day.
    Stamp,
    Word,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        if cell.is_empty() {
            return Self::Empty;
        }
        if cell.parse::<f64>().is_ok() || is_placeholder(cell) {
            return Self::Number;
        }
        let body = cell.trim_start_matches(|c: char| !c.is_alphanumeric());
        let count = |wanted: fn(char) -> bool| body.chars().filter(|&c| wanted(c)).count();
        if !body.starts_with(char::is_numeric) {
            Self::Word
        } else if body.contains(':')
            || count(|c| c == '-' || c == '/') >= 2
            || count(|c| c == '.') == 2
        {
            Self::Stamp
        } else if count(char::is_alphabetic) <= 2 || body.starts_with("0x") {
            Self::Number
        } else {
            Self::Word
        }
    }
}

/// Whether a cell is one of the usual marks for a value that is missing.
pub fn is_placeholder(cell: &str) -> bool {
    const MARKS: [&str; 12] = [
        "na", "n/a", "null", "none", "-", "?", "#n/a", "#nv", "#value!", "#div/0!", "#num!",
        "#ref!",
    ];
    MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// Gathers the cells of one column. Whether a comma is decimal is settled by all of them.
#[derive(Clone, Default)]
pub struct Numbers {
    decimal_comma: bool,
    has_semicolons: bool,
    values: Vec<f64>,
    fault: Option<Error>,
    /// The line of an empty cell. Only empty cells may follow it.
    gap: Option<u64>,
    first_point: Option<(u64, String)>,
    first_comma: Option<(u64, String)>,
    has_bare_integer: bool,
    /// Some cell, such as `0,5` or `1234`, shows that thousands are not being separated.
    is_ungrouped: bool,
}

impl Numbers {
    pub fn new(decimal_comma: bool, has_semicolons: bool) -> Self {
        Self { decimal_comma, has_semicolons, ..Self::default() }
    }

    pub fn push(&mut self, cell: &str, line: u64) {
        if self.fault.is_some() {
            return;
        }
        if cell.is_empty() {
            self.gap.get_or_insert(line);
        } else if let Some(gap) = self.gap {
            self.fault = Some(
                Error::input(format!("row {gap}: a value is missing"))
                    .help("fill it in, or remove the row"),
            );
        } else if let Ok(value) = cell.parse().or_else(|_| cell.replacen(',', ".", 1).parse()) {
            self.values.push(value);
            self.note_marks(cell, line);
        } else {
            let shown: String = cell.chars().take(40).collect();
            self.fault = Some(Error::input(format!("row {line}: `{shown}` is not a number")).help(
                "write plain numbers such as -12 or 1.5e3, without units or thousands separators",
            ));
        }
    }

    fn note_marks(&mut self, cell: &str, line: u64) {
        let unsigned = cell.trim_start_matches(['+', '-']);
        match unsigned.split_once(['.', ',']) {
            Some((integer, fraction)) => {
                let first =
                    if cell.contains(',') { &mut self.first_comma } else { &mut self.first_point };
                first.get_or_insert_with(|| (line, cell.into()));
                self.is_ungrouped |= !(1..=3).contains(&integer.len())
                    || integer.starts_with('0')
                    || fraction.len() != 3;
            }
            None => {
                self.has_bare_integer = true;
                self.is_ungrouped |= unsigned.len() > 3;
            }
        }
    }

    /// The values since the last call. Their marks are judged with the column's last ones.
    pub fn take(&mut self, is_last: bool) -> Result<Vec<f64>> {
        let values = std::mem::take(&mut self.values);
        match &self.fault {
            Some(fault) => Err(fault.clone()),
            None if is_last => self.check_marks().map(|()| values),
            None => Ok(values),
        }
    }

    fn check_marks(&self) -> Result<()> {
        let may_be_grouped = !self.is_ungrouped;
        let ambiguous = |(line, cell): &(u64, String), mark: &str| {
            Error::input(format!(
                "row {line}: the {mark} in `{cell}` could mark decimals or thousands"
            ))
        };
        let regroup = "save the numbers with one kind of decimal mark and no thousands separators";
        match (&self.first_point, &self.first_comma) {
            (Some(_), Some(comma)) => Err(ambiguous(comma, "comma").help(regroup)),
            (Some(point), None)
                if self.decimal_comma
                    || (self.has_semicolons && may_be_grouped && self.has_bare_integer) =>
            {
                Err(ambiguous(point, "point").help(regroup))
            }
            (None, Some(comma))
                if may_be_grouped && !self.decimal_comma && !self.has_semicolons =>
            {
                Err(ambiguous(comma, "comma")
                    .help("pass --decimal-comma, or save the numbers without thousands separators"))
            }
            _ => Ok(()),
        }
    }
}
