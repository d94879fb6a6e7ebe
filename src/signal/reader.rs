//! A signal or its bands, a piece at a time.

use std::ops::RangeInclusive;
use std::path::Path;

use super::content::Content;
use super::image::extremes;
use super::pieces::Pieces;
use super::table::{Table, no_samples};
use super::{Notes, Options, fix_for, in_file};
use crate::error::{Error, Result, counted};

/// The chosen columns of a file.
pub struct Reader<'a> {
    path: &'a Path,
    first: Option<Table>,
    rest: Pieces,
    columns: Vec<usize>,
    is_empty: bool,
    pub(super) notes: Notes,
}

impl<'a> Reader<'a> {
    /// The one column that is the signal.
    pub fn of_signal(path: &'a Path, options: &Options) -> Result<Self> {
        Self::of_signals(path, options, 1)
    }

    /// A column for each of so many channels if the file has that many, and otherwise one.
    pub fn of_signals(path: &'a Path, options: &Options, channels: usize) -> Result<Self> {
        options.check_scale()?;
        let (first, rest) = Pieces::open(path, options.decimal_comma, Content::Signal)?;
        if options.plane.is_some() {
            return Err(Error::input("--plane is for images, and the bank is for 1-D signals")
                .help("use --column, or --set bank.dimensions=2"));
        }
        let columns = match (first.candidates(), first.choose(options.column.as_deref())) {
            (all, _) if all.len() == channels && options.column.is_none() => Ok(all),
            (_, Err(error)) if channels > 1 => {
                Err(error.help(format!("or give one for each of the {channels} channels")))
            }
            (_, one) => one.map(|column| vec![column]),
        };
        Self::new(path, first, rest, columns)
    }

    /// Two columns, I and Q, for each of so many channels or else for one. `--column` names the two, with a
    /// comma between them, or a complex array.
    pub fn of_complex(path: &'a Path, options: &Options, channels: usize) -> Result<Self> {
        options.check_scale()?;
        let (first, rest) = Pieces::open(path, options.decimal_comma, Content::Signal)?;
        let chosen = |name: &str| {
            let parts = name.split_once(',').map(|(i, q)| [i.into(), q.into()]);
            let parts = parts.unwrap_or_else(|| [format!("{name}_re"), format!("{name}_im")]);
            parts.iter().map(|part| first.choose(Some(part.trim()))).collect::<Result<_>>()
        };
        let columns = match (options.column.as_deref(), first.candidates()) {
            (Some(name), _) => chosen(name),
            (None, all) if [2, 2 * channels].contains(&all.len()) => Ok(all),
            (None, all) => Err(Error::input(format!(
                "this bank takes complex samples, and the file has {}",
                counted(all.len(), &format!("real {}", first.noun))
            ))),
        };
        let help = "give I and Q for each channel, or a complex NumPy array; or choose two, as in --column 2,3";
        Self::new(path, first, rest, columns.map_err(|error| error.help(help)))
    }

    /// The bands called `names`: by name where the file has names, otherwise in order.
    pub fn of_bands(path: &'a Path, names: &[&str]) -> Result<Self> {
        let (first, rest) = Pieces::open(path, false, Content::Bands(names.len()))?;
        let columns = first.find_bands(names);
        Self::new(path, first, rest, columns)
    }

    fn new(
        path: &'a Path,
        first: Table,
        rest: Pieces,
        columns: Result<Vec<usize>>,
    ) -> Result<Self> {
        let columns = columns.map_err(|error| in_file(error, path))?;
        Ok(Self { path, notes: first.notes, first: Some(first), rest, columns, is_empty: true })
    }

    /// In hertz, if the file states it.
    pub fn sample_rate(&self) -> Option<u32> {
        self.notes.sample_rate
    }

    /// How many values each column has, if the file states it.
    pub fn length(&self) -> Option<usize> {
        self.rest.length()
    }

    /// Appends the signal's next samples, unless it has ended. Each must be a whole number in
    /// `range` once scaled.
    pub fn samples(
        &mut self,
        options: &Options,
        range: &RangeInclusive<i64>,
        words: &mut Vec<i64>,
    ) -> Result<bool> {
        self.channels(options, range, std::slice::from_mut(words))
    }

    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    /// The same for each of its columns.
    pub fn channels(
        &mut self,
        options: &Options,
        range: &RangeInclusive<i64>,
        signals: &mut [Vec<i64>],
    ) -> Result<bool> {
        let taken = self.next(|reader, table| {
            let mut columns = reader.columns.clone().into_iter().zip(signals);
            columns.try_for_each(|(column, words)| {
                reader.convert((table, column), options, range, words)
            })
        });
        Ok(taken?.is_some())
    }

    fn convert(
        &mut self,
        (table, column): (&Table, usize),
        options: &Options,
        range: &RangeInclusive<i64>,
        words: &mut Vec<i64>,
    ) -> Result<()> {
        let values = table.columns[column].values.as_ref().map_err(Error::clone)?;
        if push_rounded(values, options.scale, range, words) {
            return Ok(());
        }
        let values = table.finite(column)?;
        let convert = |(index, &value): (usize, &f64)| {
            options.input(value, range).map_err(|fault| {
                Error::input(format!(
                    "{}: the sample {value} {fault}",
                    table.position(column, index)
                ))
            })
        };
        let push = |sample| convert(sample).map(|word| words.push(word));
        values.iter().enumerate().try_for_each(push).or_else(|error| {
            // The fix must suit the rest of the signal too, and the other channels.
            let widened = |ends: (f64, f64), table: &Table| {
                self.columns.iter().try_fold(ends, |ends, &column| {
                    Ok::<_, Error>(extremes(
                        table.finite(column)?.iter().copied().chain([ends.0, ends.1]),
                    ))
                })
            };
            let mut ends = widened(extremes(values.iter().copied()), table)?;
            while let Some(later) = self.rest.next()? {
                ends = widened(ends, &later)?;
            }
            Err(error.help(fix_for(&[ends.0, ends.1], options.scale, range)))
        })
    }

    /// The next finite values of each band. A band that has fewer than another has ended.
    pub fn bands(&mut self) -> Result<Option<Vec<Vec<f64>>>> {
        self.next(|reader, table| {
            reader.columns.iter().map(|&column| Ok(table.finite(column)?.to_vec())).collect()
        })
    }

    fn next<T>(&mut self, take: impl FnOnce(&mut Self, &Table) -> Result<T>) -> Result<Option<T>> {
        let table = self.first.take().map_or_else(|| self.rest.next(), |first| Ok(Some(first)));
        let taken = table.and_then(|table| match table {
            None if self.is_empty => Err(no_samples()),
            None => Ok(None),
            Some(table) => {
                let is_empty =
                    |&at: &usize| table.columns[at].values.as_ref().is_ok_and(Vec::is_empty);
                self.is_empty &= self.columns.iter().all(is_empty);
                take(self, &table).map(Some)
            }
        });
        taken.map_err(|error| in_file(error, self.path))
    }
}

/// Appends the values as words, rounded with ties to even if there is a `scale`, in a loop that
/// vectorises. It declines, for the caller to look closer, if some value does not fit `range` or
/// 51 bits, or is neither whole nor scaled.
#[must_use]
pub fn push_rounded(
    values: &[f64],
    scale: Option<f64>,
    range: &RangeInclusive<i64>,
    words: &mut Vec<i64>,
) -> bool {
    /// In a sum with this, the lowest bit of a double is worth 1.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let [least, most] =
        [*range.start(), *range.end()].map(|end| end.clamp(-1 << 50, 1 << 50) as f64);
    let (factor, may_round) = (scale.unwrap_or(1.0), scale.is_some());
    let (before, mut misfits) = (words.len(), 0);
    words.resize(before + values.len(), 0);
    for (word, &value) in words[before..].iter_mut().zip(values) {
        let sum = value * factor + ROUNDER;
        let whole = sum - ROUNDER;
        let fits = (least <= whole) & (whole <= most) & (may_round | (whole == value));
        misfits |= u64::from(!fits);
        *word = sum.to_bits().wrapping_sub(ROUNDER.to_bits()) as i64;
    }
    if misfits != 0 {
        words.truncate(before);
    }
    misfits == 0
}
