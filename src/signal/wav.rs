//! WAV files. A value is the number stored in the file, never rescaled.
//!
//! The container is handled here because the usual crate, hound, lacks the 64-bit floats that
//! SciPy writes and that bands need in order to come back unchanged.

use super::Notes;
use super::content::Content;
use super::table::{Column, Table};
use crate::error::{Error, Result};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
const DEFAULT_RATE: u32 = 48_000;
/// Programs that write to a pipe cannot know the data's size, and state at least this.
const UNKNOWN_SIZE: usize = 0x7fff_f000;

/// The contents of the `fmt ` chunk.
struct Layout {
    encoding: u16,
    channels: usize,
    rate: u32,
    sample_bytes: usize,
    /// The top bits of a sample, which hold its value.
    valid_bits: usize,
}

pub fn read(bytes: &[u8]) -> Result<Table> {
    let damaged = || {
        Error::input("this is not a RIFF WAV file, or its header is damaged")
            .help("export it again as PCM WAV")
    };
    let layout =
        chunk(bytes, b"fmt ").and_then(|(_, body)| Layout::parse(body)).ok_or_else(damaged)?;
    if !matches!((layout.encoding, layout.sample_bytes), (PCM, 1..=4) | (FLOAT, 4 | 8)) {
        return Err(Error::input("the samples are neither PCM of 8 to 32 bits nor floats")
            .help("export the file again as PCM WAV"));
    }
    let (size, data) = chunk(bytes, b"data").ok_or_else(damaged)?;
    let frame_bytes = layout.channels * layout.sample_bytes;
    if data.len() < size && size < UNKNOWN_SIZE - frame_bytes {
        return Err(Error::input(format!(
            "the header promises {size} bytes of samples, and the file holds {}",
            data.len()
        ))
        .help("the file is cut short: copy or save it again"));
    }
    Content::Signal.check_size(layout.channels, data.len() / layout.sample_bytes)?;
    let channel = |index: usize| {
        let sample = |frame: &[u8]| {
            layout.decode(&frame[index * layout.sample_bytes..][..layout.sample_bytes])
        };
        Column::unnamed(data.chunks_exact(frame_bytes).map(sample).collect())
    };
    let table = Table::new("channel", (0..layout.channels).map(channel).collect());
    let sample_rate = Some(layout.rate).filter(|&rate| rate > 0);
    Ok(Table { notes: Notes { sample_rate, ..Notes::default() }, ..table })
}

/// The stated size of the chunk `id`, and as much of its body as the file holds.
fn chunk<'a>(file: &'a [u8], id: &[u8; 4]) -> Option<(usize, &'a [u8])> {
    let mut rest = file.strip_prefix(b"RIFF")?.get(4..)?.strip_prefix(b"WAVE")?;
    loop {
        let (header, body) = rest.split_at_checked(8)?;
        let size = little_endian(&header[4..]) as usize;
        if header.starts_with(id) {
            return Some((size, &body[..size.min(body.len())]));
        }
        rest = body.get(size..)?.get(size % 2..)?;
    }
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

    fn decode(&self, sample: &[u8]) -> f64 {
        let bits = little_endian(sample);
        match (self.encoding, self.sample_bytes) {
            (FLOAT, 4) => f64::from(f32::from_bits(bits as u32)),
            (FLOAT, _) => f64::from_bits(bits),
            (_, size) => {
                // Only 8-bit samples are unsigned, with silence at 128.
                let signed = if size == 1 { bits ^ 0x80 } else { bits };
                ((signed << (64 - 8 * size)) as i64 >> (64 - self.valid_bits)) as f64
            }
        }
    }
}

/// Writes channels of equal length as 16- or 32-bit PCM if that holds every value, or else as
/// 64-bit floats. Never as 24-bit PCM, which SciPy would read 256 times too large.
pub fn write(channels: &[&[f64]], sample_rate: Option<u32>) -> Result<Vec<u8>> {
    let holds_all = |&bytes: &usize| {
        let limit = (1_u64 << (8 * bytes - 1)) as f64;
        channels
            .iter()
            .copied()
            .flatten()
            .all(|value| value.fract() == 0.0 && (-limit..limit).contains(value))
    };
    let (encoding, sample_bytes) =
        [2, 4].into_iter().find(holds_all).map_or((FLOAT, 8), |bytes| (PCM, bytes));
    let frames = channels.first().map_or(0, |channel| channel.len());
    let frame_bytes = channels.len() * sample_bytes;
    if frames * frame_bytes >= UNKNOWN_SIZE || frame_bytes > usize::from(u16::MAX) {
        return Err(Error::input("this is too much data for a WAV file").help("write .npy instead"));
    }
    let rate = sample_rate.unwrap_or(DEFAULT_RATE);
    let mut layout = [
        &encoding.to_le_bytes()[..],
        &(channels.len() as u16).to_le_bytes(),
        &rate.to_le_bytes(),
        &rate.saturating_mul(frame_bytes as u32).to_le_bytes(),
        &(frame_bytes as u16).to_le_bytes(),
        &(8 * sample_bytes as u16).to_le_bytes(),
    ]
    .concat();
    let mut data = Vec::with_capacity(frames * frame_bytes);
    for value in (0..frames).flat_map(|frame| channels.iter().map(move |channel| channel[frame])) {
        let bits = if encoding == FLOAT { value.to_bits() } else { value as i64 as u64 };
        data.extend(&bits.to_le_bytes()[..sample_bytes]);
    }

    let mut body = b"WAVE".to_vec();
    if encoding == FLOAT {
        // Every encoding but PCM states an empty extension and its count of frames.
        layout.extend([0, 0]);
        append_chunk(&mut body, b"fmt ", &layout);
        append_chunk(&mut body, b"fact", &(frames as u32).to_le_bytes());
    } else {
        append_chunk(&mut body, b"fmt ", &layout);
    }
    append_chunk(&mut body, b"data", &data);
    let mut file = Vec::new();
    append_chunk(&mut file, b"RIFF", &body);
    Ok(file)
}

fn append_chunk(file: &mut Vec<u8>, id: &[u8; 4], body: &[u8]) {
    file.extend(id);
    file.extend((body.len() as u32).to_le_bytes());
    file.extend(body);
    file.resize(file.len().next_multiple_of(2), 0);
}
