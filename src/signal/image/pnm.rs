//! Netpbm's PGM and PPM, in text (P2, P3) and in binary (P5, P6).

use super::picture::{Grey, Picture, Planes, check_room, check_shape, unpack};
use crate::error::{Error, Result};

pub fn read(bytes: &[u8], max_width: usize) -> Result<Picture> {
    let mut words = Words { rest: bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes) };
    let (planes, is_text) = match words.next() {
        Some(magic @ (b"P2" | b"P5")) => (Planes::Grey { has_alpha: false }, magic == b"P2"),
        Some(magic @ (b"P3" | b"P6")) => (Planes::Rgb { has_alpha: false }, magic == b"P3"),
        _ => return Err(damaged("it does not start with P2, P3, P5 or P6")),
    };
    let mut field = |name| {
        words.next().and_then(number).ok_or_else(|| damaged(format!("its {name} is not a number")))
    };
    let (width, height, top) = (field("width")?, field("height")?, field("greatest value")?);
    if !(1..=usize::from(u16::MAX)).contains(&top) {
        return Err(damaged(format!("its greatest value, {top}, is not from 1 to 65535")));
    }
    check_shape(width, height, max_width)?;
    let row_length = width * planes.count();
    let count = row_length * height;
    let values = if is_text { words.text(count)? } else { words.binary(count, top)? };
    if let Some(index) = values.iter().position(|&value| usize::from(value) > top) {
        let (row, value) = (index / row_length + 1, values[index]);
        return Err(damaged(format!("row {row} holds {value}, and the header allows only {top}")));
    }
    let sample = Box::new(move |row, column, plane| {
        f64::from(values[row * row_length + column * planes.count() + plane])
    });
    Ok(Picture { width, height, planes, sample })
}

/// The words between white space and `#` comments.
struct Words<'a> {
    rest: &'a [u8],
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        self.take_until(|byte| !byte.is_ascii_whitespace());
        while self.skip_comment() {
            self.take_until(|byte| !byte.is_ascii_whitespace());
        }
        Some(self.take_until(|byte| byte.is_ascii_whitespace() || *byte == b'#'))
            .filter(|word| !word.is_empty())
    }
}

impl<'a> Words<'a> {
    fn take_until(&mut self, ends: impl Fn(&u8) -> bool) -> &'a [u8] {
        let length = self.rest.iter().position(ends).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn skip_comment(&mut self) -> bool {
        self.rest.starts_with(b"#") && !self.take_until(|byte| b"\r\n".contains(byte)).is_empty()
    }

    fn text(self, count: usize) -> Result<Vec<u16>> {
        let value = |word| {
            number(word).and_then(|value| u16::try_from(value).ok()).ok_or_else(|| {
                let shown = word[..word.len().min(40)].escape_ascii();
                damaged(format!("`{shown}` is not a whole number from 0 to 65535"))
            })
        };
        let values: Vec<u16> = self.map(value).collect::<Result<_>>()?;
        match values.len() {
            present if present == count => Ok(values),
            present => {
                Err(damaged(format!("the header promises {count} values, and it holds {present}")))
            }
        }
    }

    fn binary(mut self, count: usize, top: usize) -> Result<Vec<u16>> {
        let bits = if top > usize::from(u8::MAX) { 16 } else { 8 };
        let size = count * bits / 8;
        self.skip_comment();
        // One byte of white space ends the header, or two where Windows wrote it.
        let data = self.rest.strip_prefix(b"\r\n").filter(|data| data.len() == size);
        let data = data.or(self.rest.get(1..)).unwrap_or_default();
        check_room(size, data.len())?;
        // Only another image may follow.
        if !matches!(data[size..].trim_ascii(), [] | [b'P', b'1'..=b'7', ..]) {
            let present = data.len();
            return Err(damaged(format!(
                "the header promises {size} bytes, and it holds {present}"
            )));
        }
        Ok((0..count).map(|index| unpack(data, bits, index) as u16).collect())
    }
}

fn number(word: &[u8]) -> Option<usize> {
    str::from_utf8(word).ok()?.parse().ok()
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this is not a PGM or PPM image, or it is damaged: {cause}"))
        .help("copy or save it again")
}

pub fn write_grey(grey: &Grey) -> Vec<u8> {
    [header("P5", grey), grey.bytes()].concat()
}

/// Three equal planes.
pub fn write_colour(grey: &Grey) -> Vec<u8> {
    let mut bytes = header("P6", grey);
    for pixel in grey.bytes().chunks(1 + usize::from(grey.is_deep)) {
        bytes.extend([pixel; 3].into_iter().flatten());
    }
    bytes
}

/// States the full depth, because some readers stretch any other greatest value to it.
fn header(magic: &str, grey: &Grey) -> Vec<u8> {
    let top = if grey.is_deep { u16::MAX } else { u8::MAX.into() };
    format!("{magic}\n{} {}\n{top}\n", grey.levels.width, grey.levels.height).into_bytes()
}
