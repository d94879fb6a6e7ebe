//! PNG of any depth and colour type.

use std::io::Cursor;

use png::{BitDepth, ColorType, Compression, Decoder, Encoder, EncodingError};

use super::picture::{Grey, Picture, Planes, check_room, check_shape, unpack};
use crate::error::{Error, Result};

/// Deflate cannot shrink data further.
const MAX_RATIO: usize = 1032;

pub fn read(bytes: &[u8], max_width: usize) -> Result<Picture> {
    let mut decoder = Decoder::new(Cursor::new(bytes));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(damaged)?;
    let (width, height) = (header.width as usize, header.height as usize);
    check_shape(width, height, max_width)?;
    let size = (header.raw_row_length() - 1) * height;
    check_room(size, bytes.len().saturating_mul(MAX_RATIO))?;

    let mut reader = decoder.read_info().map_err(damaged)?;
    let mut data = vec![0; size];
    let frame = reader.next_frame(&mut data).map_err(damaged)?;
    let info = reader.info();
    if (frame.width, frame.height) != info.size() {
        return Err(damaged("its first frame does not fill it"));
    }
    let planes = match info.color_type {
        ColorType::Grayscale | ColorType::Indexed => Planes::Grey { has_alpha: false },
        ColorType::GrayscaleAlpha => Planes::Grey { has_alpha: true },
        ColorType::Rgb => Planes::Rgb { has_alpha: false },
        ColorType::Rgba => Planes::Rgb { has_alpha: true },
    };
    let (bits, count) = (info.bit_depth as usize, planes.count());
    let sample = Box::new(move |row, column, plane| {
        unpack(&data[row * frame.line_size..], bits, column * count + plane)
    });
    let picture = Picture { width, height, planes, sample };
    if info.color_type != ColorType::Indexed {
        return Ok(picture);
    }
    let (colours, _) = info.palette.as_deref().unwrap_or_default().as_chunks::<3>();
    let alphas = info.trns.as_deref().unwrap_or_default().iter().chain(std::iter::repeat(&u8::MAX));
    let entry =
        |(&[red, green, blue], &alpha): (&[u8; 3], &u8)| [red, green, blue, alpha].map(u16::from);
    picture.through_palette(colours.iter().zip(alphas).map(entry).collect(), info.trns.is_some())
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = cause.to_string();
    Error::input(format!(
        "this is not a PNG image, or it is damaged: {}",
        cause.trim_end_matches('.')
    ))
    .help("copy or save it again")
}

pub fn write(grey: &Grey) -> Result<Vec<u8>> {
    let encode = || -> Result<Vec<u8>, EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder =
            Encoder::new(&mut bytes, grey.levels.width as u32, grey.levels.height as u32);
        encoder.set_color(ColorType::Grayscale);
        encoder.set_depth(if grey.is_deep { BitDepth::Sixteen } else { BitDepth::Eight });
        encoder.set_compression(Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&grey.bytes())?;
        writer.finish()?;
        Ok(bytes)
    };
    encode().map_err(|error| Error::input(format!("the image does not fit in a PNG file: {error}")))
}
