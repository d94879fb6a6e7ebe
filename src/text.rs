//! Reads files up to a size limit, and text as people save it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// Reads a text file of at most `max_mib` MiB.
///
/// The result has `\n` for every line end, and ASCII for typographic minus signs and spaces.
pub fn read(path: &Path, max_mib: u64) -> Result<String> {
    decoded(path, &read_bytes(path, max_mib)?)
}

/// The text that [`read`] gives for a file of these bytes.
pub fn decoded(path: &Path, bytes: &[u8]) -> Result<String> {
    decode(bytes).ok_or_else(|| not_text(path))
}

fn not_text(path: &Path) -> Error {
    Error::input(format!("{} is not a text file", path.display()))
        .help("save it as plain text, preferably in UTF-8")
}

/// A text file of any length in parts of whole lines, each as [`read`] would give it.
pub struct Lines {
    path: PathBuf,
    /// Until it has ended.
    file: Option<File>,
    /// Chosen by the first part.
    decoder: Option<Decoder>,
    unread: String,
    part_bytes: usize,
    max_mib: u64,
}

impl Lines {
    /// A part has about `part_bytes`, unless a row needs more. None may need over `max_mib` MiB.
    pub fn open(path: &Path, part_bytes: usize, max_mib: u64) -> Result<Self> {
        let file = Some(File::open(path).map_err(|error| Error::io(path, error))?);
        Ok(Self {
            path: path.into(),
            file,
            decoder: None,
            unread: String::new(),
            part_bytes,
            max_mib,
        })
    }

    /// The next part, and whether it is the last.
    pub fn next(&mut self) -> Result<Option<(String, bool)>> {
        while let Some(file) = &mut self.file {
            if self.unread.len() as u64 > self.max_mib << 20 {
                return Err(Error::input(format!("a row is longer than {} MiB", self.max_mib))
                    .help("put one sample on each line, and close every quotation mark"));
            }
            let (wanted, mut bytes) = (self.part_bytes.max(self.unread.len()), Vec::new());
            let read = file.take(wanted as u64).read_to_end(&mut bytes);
            let is_last = read.map_err(|error| Error::io(&self.path, error))? < wanted;
            let decoder = self
                .decoder
                .get_or_insert_with(|| encoding_of(&bytes, is_last).new_decoder_with_bom_removal());
            self.unread.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
            // There is room for all of it, and what cannot be decoded is replaced.
            let _ = decoder.decode_to_string(&bytes, &mut self.unread, is_last);
            // A carriage return at the very end may yet be followed by its line feed.
            let last_break =
                self.unread.strip_suffix('\r').unwrap_or(&self.unread).rfind(['\n', '\r']);
            let end = match last_break {
                _ if is_last => self.unread.len(),
                Some(at) => at + 1,
                None if self.unread.contains('\0') => return Err(not_text(&self.path)),
                None => continue,
            };
            let part = plain(&self.unread[..end]).ok_or_else(|| not_text(&self.path))?;
            self.unread.drain(..end);
            self.file.take_if(|_| is_last);
            return Ok(Some((part, is_last)));
        }
        Ok(None)
    }

    /// Makes the end of a part the start of the next.
    pub fn put_back(&mut self, text: &str) {
        self.unread.insert_str(0, text);
    }
}

/// Reads a file of at most `max_mib` MiB.
pub fn read_bytes(path: &Path, max_mib: u64) -> Result<Vec<u8>> {
    let limit = max_mib << 20;
    let failed = |error| Error::io(path, error);
    let too_large = || {
        Error::input(format!("{} is larger than the limit of {max_mib} MiB", path.display()))
            .help("check that it is the right file, or use a part of it")
    };
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    if size > limit {
        return Err(too_large());
    }
    // A pipe has no size, so the limit also holds while reading.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(limit + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

fn decode(bytes: &[u8]) -> Option<String> {
    plain(&encoding_of(bytes, true).decode_with_bom_removal(bytes).0)
}

fn plain(text: &str) -> Option<String> {
    // DOS tools end a file with Ctrl-Z.
    let mut chars = text.trim_end_matches(['\u{1a}', '\0']).chars().peekable();
    let mut plain = String::with_capacity(text.len());
    while let Some(c) = chars.next() {
        match c {
            '\0' => return None,
            '\r' if chars.peek() == Some(&'\n') => {}
            '\r' => plain.push('\n'),
            '\u{feff}' | '\u{200b}' => {}
            '\u{2212}' | '\u{2010}'..='\u{2013}' | '\u{ff0d}' => plain.push('-'),
            '\u{a0}' | '\u{2009}' | '\u{202f}' => plain.push(' '),
            _ => plain.push(c),
        }
    }
    Some(plain)
}

/// Only the start of a file that is not whole may end inside a character.
fn encoding_of(bytes: &[u8], is_whole: bool) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding;
    }
    // Mostly-ASCII text in UTF-16 has a zero in every other byte.
    let mostly_zero = |first| {
        let zeros = bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0);
        zeros.count() > bytes.len() / 4
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes)
        .err()
        .is_none_or(|error| !is_whole && error.error_len().is_none())
    {
        UTF_8
    } else {
        // Legacy code pages agree on digits and keys, so a wrong guess only garbles labels.
        WINDOWS_1252
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let files: [Vec<u8>; 7] = [
            "µV\n-1\n".into(),
            "\u{feff}µV\r\n\u{2212}1\r\n".into(),
            b"\xb5V\r-1\r\x1a".into(),
            utf16("\u{feff}µV\n-1\n", u16::to_le_bytes),
            utf16("\u{feff}µV\n-1\n", u16::to_be_bytes),
            utf16("µV\n-1\n", u16::to_le_bytes),
            utf16("µV\n-1\n", u16::to_be_bytes),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes).as_deref(), Some("µV\n-1\n"), "{bytes:?}");
        }
    }

    #[test]
    fn binary_data_is_not_text() {
        assert_eq!(decode(b"PK\x03\x04\x14\0\x06\x01\x08\x01"), None);
    }

    #[test]
    fn a_file_past_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len((1 << 20) + 1).unwrap();
        let error = read(file.path(), 1).unwrap_err();
        assert!(error.message().ends_with("is larger than the limit of 1 MiB"));
    }
}
