//! The first 5 to 8 bytes of a stream: width, height, exponent and a check.

use super::{Coder, Damaged};
use crate::Band;

pub struct Header {
    /// The width and height of the samples.
    pub size: [usize; 2],
    /// Every weighted coefficient is smaller than two to this power.
    pub exponent: i8,
}

impl Header {
    pub fn write(&self, coder: Coder, bands: &[Band]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for mut side in self.size {
            while side >= 0x80 {
                bytes.push(side as u8 | 0x80);
                side >>= 7;
            }
            bytes.push(side as u8);
        }
        bytes.push(self.exponent as u8);
        // The check also covers what the decoder must be told, at no cost in bytes.
        let paths = bands.iter().flat_map(|band| band.path.iter().copied().chain([u8::MAX]));
        let check = crc16(paths.chain([coder as u8]).chain(bytes.iter().copied()));
        bytes.extend(check.to_be_bytes());
        bytes
    }

    /// The header, and the rest of the stream.
    pub fn read<'a>(
        stream: &'a [u8],
        coder: Coder,
        bands: &[Band],
    ) -> Result<(Self, &'a [u8]), Damaged> {
        let mut bytes = stream.iter().copied();
        let size = [read_side(&mut bytes)?, read_side(&mut bytes)?];
        let header = Self { size, exponent: bytes.next().ok_or(Damaged::Truncated)? as i8 };
        let expected = header.write(coder, bands);
        let (found, body) = stream.split_at_checked(expected.len()).ok_or(Damaged::Truncated)?;
        if found == expected { Ok((header, body)) } else { Err(Damaged::Header) }
    }
}

/// Seven bits to a byte, the lowest first. A byte's top bit says that more follow.
fn read_side(bytes: &mut impl Iterator<Item = u8>) -> Result<usize, Damaged> {
    let mut side = 0;
    for shift in [0, 7, 14, 21] {
        let byte = bytes.next().ok_or(Damaged::Truncated)?;
        side |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(side);
        }
    }
    Err(Damaged::Header)
}

/// The cyclic redundancy check of the CCITT.
fn crc16(bytes: impl Iterator<Item = u8>) -> u16 {
    let shift = |crc: u16, _| (crc << 1) ^ ((crc >> 15) * 0x1021);
    bytes.fold(u16::MAX, |crc, byte| (0..8).fold(crc ^ (u16::from(byte) << 8), shift))
}
