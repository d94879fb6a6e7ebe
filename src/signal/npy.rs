//! NumPy's `.npy` arrays of real numbers.
//!
//! The header is read here, not by a crate, so that every size in it is checked against the data
//! before anything is allocated.

use super::Grid;
use super::content::Content;
use super::table::{Column, Table, no_samples};
use crate::error::{Error, Result};

const MAGIC: &[u8] = b"\x93NUMPY";

pub struct Array {
    /// Without the axes of length 1.
    pub shape: Vec<usize>,
    stored_shape: Vec<usize>,
    /// Row by row, if there are two axes.
    pub values: Vec<f64>,
}

pub fn read(bytes: &[u8], content: Content) -> Result<Array> {
    let damaged = || {
        Error::input("this is not a .npy array, or its header is damaged")
            .help("save it again with numpy.save")
    };
    let (header, data) = split(bytes).ok_or_else(damaged)?;
    let descr = field(header, "descr").ok_or_else(damaged)?;
    let descr =
        descr.split(['\'', '"']).nth(1).filter(|_| !descr.starts_with('[')).unwrap_or("records");
    let (size, decode) =
        decoder(descr.trim_start_matches(['<', '>', '|', '='])).ok_or_else(|| {
            Error::input(format!(
                "the array's type, `{descr}`, is not an integer or a float of up to 64 bits"
            ))
            .help("save real numbers, for example with .astype(float)")
        })?;
    let stored_shape = shape(header).ok_or_else(damaged)?;
    let shape: Vec<usize> = stored_shape.iter().copied().filter(|&length| length != 1).collect();
    let is_fortran = field(header, "fortran_order").ok_or_else(damaged)?.starts_with("True");

    let count = shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length));
    let present = data.len() / size;
    if count > present {
        return Err(Error::input(format!(
            "the header promises {count} values, and the file holds {present}"
        ))
        .help("the file is cut short: copy or save it again"));
    }
    if data[count * size..].starts_with(MAGIC) {
        return Err(Error::input("the file holds several arrays, one after another")
            .help("save one array, or use numpy.savez"));
    }
    content.check_size(1, count)?;
    let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
    let word = |item: &[u8]| match descr.starts_with('>') {
        true => item.iter().fold(0, append),
        false => item.iter().rev().fold(0, append),
    };
    let stored_at = |index: usize| match shape[..] {
        [height, width] if is_fortran => index % width * height + index / width,
        _ => index,
    };
    let value = |index| decode(word(&data[stored_at(index) * size..][..size]));
    let values = (0..count).map(value).collect();
    Ok(Array { shape, stored_shape, values })
}

impl Array {
    /// Splits a 2-D array along the axis that counts the bands, or else along the shorter one.
    pub fn into_table(self, content: Content) -> Result<Table> {
        let column_count = content.band_count();
        let columns = match self.shape[..] {
            _ if self.values.is_empty() => return Err(no_samples()),
            [] | [_] => vec![Column::unnamed(self.values)],
            [height, width]
                if column_count == Some(height)
                    || (column_count != Some(width) && height <= width) =>
            {
                content.check_size(height, 0)?;
                self.values.chunks(width).map(|row| Column::unnamed(row.to_vec())).collect()
            }
            [_, width] => {
                content.check_size(width, 0)?;
                let column = |first| self.values[first..].iter().step_by(width).copied().collect();
                (0..width).map(column).map(Column::unnamed).collect()
            }
            _ => return Err(self.not_a_signal()),
        };
        Ok(Table::new("column", columns))
    }

    pub fn into_grid(self) -> Result<Grid<f64>> {
        match (&self.stored_shape[..], &self.shape[..]) {
            (&[height, width], _) | (_, &[height, width]) => {
                Ok(Grid { width, height, values: self.values })
            }
            (stored, _) => Err(Error::input(format!("the array is {}-D, not 2-D", stored.len()))
                .help(match stored.len() {
                    1 => "for a 1-D signal, use --set bank.dimensions=1",
                    _ => "save one plane as a 2-D array",
                })),
        }
    }

    pub fn not_a_signal(&self) -> Error {
        Error::input(format!("the array has {} dimensions", self.shape.len()))
            .help("save the signal as a 1-D array")
    }
}

/// The header's text and the data after it.
fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = match bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    Some((str::from_utf8(header).ok()?, data))
}

/// The header from the value of `key` onward.
fn field<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(key)?.1.split_once(':')?.1.trim_start())
}

fn shape(header: &str) -> Option<Vec<usize>> {
    let (lengths, _) = field(header, "shape")?.strip_prefix('(')?.split_once(')')?;
    // Python 2 wrote an `L` after long integers.
    let lengths = lengths.split(',').map(|length| length.trim().trim_end_matches('L'));
    lengths.filter(|length| !length.is_empty()).map(|length| length.parse().ok()).collect()
}

/// Turns the bits of an item into its value.
type Decode = fn(u64) -> f64;

/// The size in bytes and the decoder of a type such as `i2`.
fn decoder(code: &str) -> Option<(usize, Decode)> {
    Some(match code {
        "b1" | "u1" => (1, |bits| bits as f64),
        "u2" => (2, |bits| bits as f64),
        "u4" => (4, |bits| bits as f64),
        "u8" => (8, |bits| bits as f64),
        "i1" => (1, |bits| f64::from(bits as i8)),
        "i2" => (2, |bits| f64::from(bits as i16)),
        "i4" => (4, |bits| f64::from(bits as i32)),
        "i8" => (8, |bits| bits as i64 as f64),
        "f2" => (2, half_precision),
        "f4" => (4, |bits| f64::from(f32::from_bits(bits as u32))),
        "f8" => (8, f64::from_bits),
        _ => return None,
    })
}

fn half_precision(bits: u64) -> f64 {
    let fraction = (bits & 0x3ff) as f64;
    let size = match (bits >> 10 & 0x1f) as i32 {
        0 => fraction * 2_f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1024.0 + fraction) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// A float64 array: 1-D for one column, otherwise with a row for each. Their lengths are equal.
pub fn write(columns: &[&[f64]]) -> Vec<u8> {
    let length = columns.first().map_or(0, |column| column.len());
    let shape = match columns.len() {
        1 => format!("({length},)"),
        count => format!("({count}, {length})"),
    };
    write_shaped(&shape, columns)
}

pub fn write_grid(grid: &Grid<f64>) -> Vec<u8> {
    write_shaped(&format!("({}, {})", grid.height, grid.width), &[&grid.values])
}

fn write_shaped(shape: &str, parts: &[&[f64]]) -> Vec<u8> {
    const HEADER_LENGTH: u8 = 118; // aligns the data to 64 bytes, as NumPy does
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}, }}");
    let header = format!("{header:width$}\n", width = usize::from(HEADER_LENGTH) - 1);
    let mut bytes = [MAGIC, &[1, 0, HEADER_LENGTH, 0], header.as_bytes()].concat();
    for part in parts {
        bytes.extend(part.iter().flat_map(|value| value.to_le_bytes()));
    }
    bytes
}
