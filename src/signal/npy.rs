//! NumPy's `.npy` arrays. A complex one counts as a real one with a last axis of two.
//!
//! The header is read here, not by a crate, so that every size in it is checked against the data
//! before anything is allocated.

use std::io::{self, Cursor, Write};

use super::content::Content;
use super::raster::{Decode, Raster, Source, decoder};
use super::series::{Series, each_piece};
use super::table::{Column, Table, no_samples};
use super::{Grid, Notes};
use crate::error::{Error, Result};

const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy itself refuses far shorter ones.
const MAX_HEADER: usize = 1 << 17;

pub struct Array {
    /// Without the axes of length 1.
    pub shape: Vec<usize>,
    stored_shape: Vec<usize>,
    pub is_complex: bool,
    /// Row by row, if there are two axes.
    pub values: Vec<f64>,
}

/// A header whose promises the file keeps.
struct Header {
    stored_shape: Vec<usize>,
    shape: Vec<usize>,
    is_fortran: bool,
    is_complex: bool,
    /// All items as one column.
    items: Raster,
}

fn read_header(file: &mut dyn Source, content: Content) -> Result<Header> {
    let head = file.bytes_at(0, MAX_HEADER)?;
    let damaged = || {
        Error::input("this is not a .npy array, or its header is damaged")
            .help("save it again with numpy.save")
    };
    let (header, data) = split(&head).ok_or_else(damaged)?;
    let start = (head.len() - data.len()) as u64;
    let descr = field(header, "descr").ok_or_else(damaged)?;
    let descr =
        descr.split(['\'', '"']).nth(1).filter(|_| !descr.starts_with('[')).unwrap_or("records");
    let part = descr.replace("c16", "f8").replace("c8", "f4");
    let (size, decode) = item_decoder(&part).ok_or_else(|| {
        Error::input(format!(
            "the array's type, `{descr}`, is not an integer or a float of up to 64 bits"
        ))
        .help("save real numbers, for example with .astype(float)")
    })?;
    let mut stored_shape = shape(header).ok_or_else(damaged)?;
    let is_complex = part != descr;
    let is_fortran = field(header, "fortran_order").ok_or_else(damaged)?.starts_with("True")
        && stored_shape.len() > 1;
    let is_band = matches!(content, Content::Planes(_)) && stored_shape.len() == 2 && !is_fortran;
    if is_complex && stored_shape.len() != 1 && !is_band {
        return Err(Error::input(
            "a complex array must have one dimension, or be the rows of a band",
        )
        .help("save its real and imaginary parts apart"));
    }
    stored_shape.extend(is_complex.then_some(2));
    let shape: Vec<usize> = stored_shape.iter().copied().filter(|&length| length != 1).collect();

    let count = shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length));
    let present = file.size()?.saturating_sub(start) as usize / size;
    if count > present {
        return Err(Error::input(format!(
            "the header promises {count} values, and the file holds {present}"
        ))
        .help("the file is cut short: copy or save it again"));
    }
    if file.bytes_at(start + (count * size) as u64, MAGIC.len())? == MAGIC {
        return Err(Error::input("the file holds several arrays, one after another")
            .help("save one array, or use numpy.savez"));
    }
    let notes = Notes::default();
    let items = Raster {
        noun: "column",
        notes,
        start,
        size,
        decode,
        columns: 1,
        length: count,
        is_interleaved: false,
    };
    Ok(Header { stored_shape, shape, is_fortran, is_complex, items })
}

/// A whole array.
pub fn read(bytes: &[u8], content: Content) -> Result<Array> {
    let Header { stored_shape, shape, is_fortran, is_complex, items } =
        read_header(&mut Cursor::new(bytes), content)?;
    content.check_size(1, items.length)?;
    let mut values = (items.decode)(&bytes[items.start as usize..][..items.length * items.size]);
    if let (true, &[height, width]) = (is_fortran, &shape[..]) {
        values = Grid::from_fn(width, height, |row, column| values[column * height + row]).values;
    }
    Ok(Array { shape, stored_shape, is_complex, values })
}

/// Where the columns of an array lie in its file.
pub fn raster(file: &mut dyn Source, content: Content) -> Result<Raster> {
    let Header { shape, is_fortran, items, .. } = read_header(file, content)?;
    let (columns, are_rows) = columns(&shape, content)?;
    Ok(Raster {
        columns,
        length: items.length / columns,
        is_interleaved: are_rows == is_fortran,
        ..items
    })
}

/// How many columns an array gives, and whether they are its rows. A 2-D array is split along the
/// axis that counts the bands, or else along the shorter one.
fn columns(shape: &[usize], content: Content) -> Result<(usize, bool)> {
    let wanted = content.band_count();
    let (count, are_rows) = match *shape {
        _ if shape.contains(&0) => return Err(no_samples()),
        [] | [_] => (1, true),
        [height, width] if wanted == Some(height) || (wanted != Some(width) && height <= width) => {
            (height, true)
        }
        [_, width] => (width, false),
        _ => return Err(not_a_signal(shape)),
    };
    content.check_size(count, 0).map(|()| (count, are_rows))
}

pub fn not_a_signal(shape: &[usize]) -> Error {
    Error::input(format!("the array has {} dimensions", shape.len()))
        .help("save the signal as a 1-D array")
}

impl Array {
    pub fn into_table(self, content: Content) -> Result<Table> {
        let (count, are_rows) = columns(&self.shape, content)?;
        let length = self.values.len() / count;
        let column = |index: usize| match are_rows {
            true => self.values[index * length..][..length].to_vec(),
            false => self.values[index..].iter().step_by(count).copied().collect(),
        };
        Ok(Table::new("column", (0..count).map(column).map(Column::unnamed).collect()))
    }

    /// Itself, or its real and its imaginary part with their suffixes.
    pub fn into_grids(self) -> Vec<(&'static str, Result<Grid<f64>>)> {
        let (true, &[height, width, _]) = (self.is_complex, &self.stored_shape[..]) else {
            return vec![("", self.into_grid())];
        };
        let part = |first| self.values.iter().skip(first).step_by(2).copied().collect();
        [("_re", 0), ("_im", 1)]
            .map(|(suffix, first)| (suffix, Ok(Grid { width, height, values: part(first) })))
            .into()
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

/// The size in bytes and the decoder of a type such as `<i2`.
fn item_decoder(descr: &str) -> Option<(usize, Decode)> {
    let is_big_endian = descr.starts_with('>');
    macro_rules! of {
        ($type:ty) => {
            decoder(is_big_endian, |bytes| <$type>::from_le_bytes(bytes) as f64)
        };
    }
    Some(match descr.trim_start_matches(['<', '>', '|', '=']) {
        "b1" | "u1" => of!(u8),
        "u2" => of!(u16),
        "u4" => of!(u32),
        "u8" => of!(u64),
        "i1" => of!(i8),
        "i2" => of!(i16),
        "i4" => of!(i32),
        "i8" => of!(i64),
        "f2" => decoder(is_big_endian, |bytes| half_precision(u16::from_le_bytes(bytes))),
        "f4" => of!(f32),
        "f8" => decoder(is_big_endian, f64::from_le_bytes),
        _ => return None,
    })
}

fn half_precision(bits: u16) -> f64 {
    let fraction = (bits & 0x3ff) as f64;
    let size = match (bits >> 10 & 0x1f) as i32 {
        0 => fraction * 2_f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        exponent => (1024.0 + fraction) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// 1-D for one column, otherwise with a row for each.
pub fn shape_of(columns: usize, length: usize) -> Vec<usize> {
    if columns == 1 { vec![length] } else { vec![columns, length] }
}

/// What precedes the values of a float64 array.
pub fn header(shape: &[usize]) -> Vec<u8> {
    header_of("f8", shape)
}

fn header_of(kind: &str, shape: &[usize]) -> Vec<u8> {
    const HEADER_LENGTH: u8 = 118; // aligns the data to 64 bytes, as NumPy does
    let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
    let shape = lengths.join(", ") + if shape.len() == 1 { "," } else { "" };
    let header = format!("{{'descr': '<{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
    let header = format!("{header:width$}\n", width = usize::from(HEADER_LENGTH) - 1);
    [MAGIC, &[1, 0, HEADER_LENGTH, 0], header.as_bytes()].concat()
}

/// A float64 array of these parts, one after another.
pub fn write(file: &mut impl Write, shape: &[usize], parts: &[Series]) -> io::Result<()> {
    file.write_all(&header(shape))?;
    let bytes = |values: &[f64]| values.iter().map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    parts.iter().try_for_each(|&part| {
        each_piece(&[part], |piece| file.write_all(bytes(&piece[0]).as_flattened()))
    })
}

/// A complex128 array, from its real and its imaginary parts.
pub fn write_complex(file: &mut impl Write, shape: &[usize], parts: &[Series]) -> io::Result<()> {
    file.write_all(&header_of("c16", shape))?;
    each_piece(parts, |piece| {
        let pairs = piece[0].iter().zip(piece[1].iter());
        file.write_all(
            pairs
                .flat_map(|(re, im)| [re.to_le_bytes(), im.to_le_bytes()])
                .collect::<Vec<_>>()
                .as_flattened(),
        )
    })
}
