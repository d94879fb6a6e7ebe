//! WAV files. A value is the number stored in the file, never rescaled.
//!
//! The container is handled here because the usual crate, hound, lacks the 64-bit floats that
//! SciPy writes and that bands need in order to come back unchanged.

use std::io::{self, Write};

use super::Notes;
use super::content::Content;
use super::raster::{Decode, Raster, Source, decoder};
use super::series::{Series, each_piece};
use crate::error::{Error, Result};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
const DEFAULT_RATE: u32 = 48_000;
/// Programs that write to a pipe cannot know the data's size, and state at least this.
const UNKNOWN_SIZE: usize = 0x7fff_f000;
/// Bounds on the tags and markers around the samples: their number, and their bytes.
const MAX_CHUNKS: usize = 4096;
const MAX_TRAILER: usize = 1 << 20;

/// The contents of the `fmt ` chunk.
pub struct Layout {
    encoding: u16,
    channels: usize,
    rate: u32,
    sample_bytes: usize,
    /// The top bits of a sample, which hold its value.
    valid_bits: usize,
}

/// Where the channels lie in the file.
pub fn raster(file: &mut dyn Source, content: Content) -> Result<Raster> {
    let damaged = || {
        Error::input("this is not a RIFF WAV file, or its header is damaged")
            .help("export it again as PCM WAV")
    };
    let (start, size) = chunk(file, b"fmt ")?.ok_or_else(damaged)?;
    let layout = Layout::parse(&file.bytes_at(start, size.min(64))?).ok_or_else(damaged)?;
    if !matches!((layout.encoding, layout.sample_bytes), (PCM, 1..=4) | (FLOAT, 4 | 8)) {
        return Err(Error::input("the samples are neither PCM of 8 to 32 bits nor floats")
            .help("export the file again as PCM WAV"));
    }
    let (start, size) = chunk(file, b"data")?.ok_or_else(damaged)?;
    let present = file.size()?.saturating_sub(start) as usize;
    let frame_bytes = layout.channels * layout.sample_bytes;
    if present < size && size < UNKNOWN_SIZE - frame_bytes {
        return Err(Error::input(format!(
            "the header promises {size} bytes of samples, and the file holds {present}"
        ))
        .help("the file is cut short: copy or save it again"));
    }
    // A recording that outgrew its header would otherwise lose its end without a word.
    if size >= UNKNOWN_SIZE - frame_bytes && present > size + MAX_TRAILER {
        return Err(Error::input(format!(
            "the header promises {size} bytes of samples, and the file holds {present}"
        ))
        .help("WAV cannot state so long a signal: split it, or save it as .npy"));
    }
    content.check_size(layout.channels, 0)?;
    let sample_rate = Some(layout.rate).filter(|&rate| rate > 0);
    let (length, (size, decode)) = (size.min(present) / frame_bytes, layout.decoder());
    let notes = Notes { sample_rate, ..Notes::default() };
    Ok(Raster {
        noun: "channel",
        notes,
        start,
        size,
        decode,
        columns: layout.channels,
        length,
        is_interleaved: true,
    })
}

/// Where the body of the chunk `id` starts, and its stated size.
fn chunk(file: &mut dyn Source, id: &[u8; 4]) -> Result<Option<(u64, usize)>> {
    let riff = file.bytes_at(0, 12)?;
    if !riff.starts_with(b"RIFF") || riff.get(8..) != Some(b"WAVE") {
        return Ok(None);
    }
    let mut start = 12;
    for _ in 0..MAX_CHUNKS {
        let Ok(header) = <[u8; 8]>::try_from(file.bytes_at(start, 8)?) else { break };
        let size = little_endian(&header[4..]);
        if header.starts_with(id) {
            return Ok(Some((start + 8, size as usize)));
        }
        start += 8 + size.next_multiple_of(2);
    }
    Ok(None)
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

impl Layout {
    fn parse(body: &[u8]) -> Option<Self> {
        let field = |at: usize, size: usize| {
            body.get(at..at + size).map(|bytes| little_endian(bytes) as usize)
        };
        let (channels, frame_bytes, bits) = (field(2, 2)?, field(12, 2)?, field(14, 2)?);
        let (encoding, valid_bits) = match field(0, 2)? as u16 {
            EXTENSIBLE => {
                (field(24, 2)? as u16, field(18, 2).filter(|&valid| valid > 0).unwrap_or(bits))
            }
            encoding => (encoding, bits),
        };
        let sample_bytes = frame_bytes.checked_div(channels)?;
        let is_consistent = frame_bytes % channels == 0
            && sample_bytes == bits.div_ceil(8)
            && (1..=bits).contains(&valid_bits);
        let layout =
            Self { encoding, channels, rate: field(4, 4)? as u32, sample_bytes, valid_bits };
        // Compressed encodings use these fields otherwise, and are refused by the caller.
        (is_consistent || !matches!(encoding, PCM | FLOAT)).then_some(layout)
    }

    fn decoder(&self) -> (usize, Decode) {
        let unused = 32 - self.valid_bits.min(32);
        let pcm = move |bytes: [u8; 4]| f64::from(i32::from_le_bytes(bytes) >> unused);
        match (self.encoding, self.sample_bytes) {
            (FLOAT, 4) => decoder(false, |bytes| f32::from_le_bytes(bytes).into()),
            (FLOAT, _) => decoder(false, f64::from_le_bytes),
            // Only 8-bit samples are unsigned, with silence at 128.
            (_, 1) => decoder(false, move |[a]| pcm([0, 0, 0, a ^ 0x80])),
            (_, 2) => decoder(false, move |[a, b]| pcm([0, 0, a, b])),
            (_, 3) => decoder(false, move |[a, b, c]| pcm([0, a, b, c])),
            _ => decoder(false, pcm),
        }
    }

    /// 16- or 32-bit PCM if that holds every value, or else 64-bit floats. Never 24-bit PCM, which
    /// SciPy would read 256 times too large.
    pub fn holding(channels: &[Series], sample_rate: Option<u32>) -> io::Result<Self> {
        let bytes_for = |&value: &f64| match value {
            _ if f64::from(value as i16) == value => 2,
            _ if f64::from(value as i32) == value => 4,
            _ => 8,
        };
        let mut sample_bytes = 2;
        each_piece(channels, |pieces| {
            let values = pieces.iter().flat_map(|piece| piece.iter());
            sample_bytes = values.map(bytes_for).fold(sample_bytes, usize::max);
            Ok(())
        })?;
        Ok(Self {
            encoding: if sample_bytes == 8 { FLOAT } else { PCM },
            channels: channels.len(),
            rate: sample_rate.unwrap_or(DEFAULT_RATE),
            sample_bytes,
            valid_bits: 8 * sample_bytes,
        })
    }

    /// All that precedes the samples.
    pub fn header(&self, frames: usize) -> Result<Vec<u8>> {
        let frame_bytes = self.channels * self.sample_bytes;
        if frames * frame_bytes >= UNKNOWN_SIZE || frame_bytes > usize::from(u16::MAX) {
            return Err(
                Error::input("this is too much data for a WAV file").help("write .npy instead")
            );
        }
        let mut layout = [
            &self.encoding.to_le_bytes()[..],
            &(self.channels as u16).to_le_bytes(),
            &self.rate.to_le_bytes(),
            &self.rate.saturating_mul(frame_bytes as u32).to_le_bytes(),
            &(frame_bytes as u16).to_le_bytes(),
            &(self.valid_bits as u16).to_le_bytes(),
        ]
        .concat();
        let mut body = b"WAVE".to_vec();
        if self.encoding == FLOAT {
            // Every encoding but PCM states an empty extension and its count of frames.
            layout.extend([0, 0]);
            append_chunk(&mut body, b"fmt ", &layout);
            append_chunk(&mut body, b"fact", &(frames as u32).to_le_bytes());
        } else {
            append_chunk(&mut body, b"fmt ", &layout);
        }
        let data = (frames * frame_bytes) as u32;
        let whole = body.len() as u32 + 8 + data;
        Ok([&b"RIFF"[..], &whole.to_le_bytes(), &body, b"data", &data.to_le_bytes()].concat())
    }

    /// Writes the samples of channels of equal length.
    pub fn write(&self, file: &mut impl Write, channels: &[Series]) -> io::Result<()> {
        each_piece(channels, |pieces| {
            let mut data = Vec::with_capacity(pieces[0].len() * self.channels * self.sample_bytes);
            for frame in 0..pieces[0].len() {
                for piece in pieces {
                    match self.sample_bytes {
                        2 => data.extend((piece[frame] as i16).to_le_bytes()),
                        4 => data.extend((piece[frame] as i32).to_le_bytes()),
                        _ => data.extend(piece[frame].to_le_bytes()),
                    }
                }
            }
            file.write_all(&data)
        })
    }
}

fn append_chunk(file: &mut Vec<u8>, id: &[u8; 4], body: &[u8]) {
    file.extend(id);
    file.extend((body.len() as u32).to_le_bytes());
    file.extend(body);
}
