//! The first page of a TIFF, in strips or tiles.
//!
//! The decoder inverts white-is-zero pages, takes neither palettes nor depths from 9 to 15 bits,
//! and fails on some tiles that overhang the page. So the page's tags are first changed to describe
//! the same bytes in plainer terms.

use std::io::Cursor;

use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::encoder::TiffEncoder;
use tiff::encoder::colortype::{Gray8, Gray16};
use tiff::tags::{ByteOrder, Tag};
use tiff::{ColorType, TiffError, TiffResult};

use super::picture::{Grey, Picture, Planes, check_room, check_shape, unpack};
use crate::error::{Error, Result};

type Page = Decoder<Cursor<Vec<u8>>>;

/// None of LZW, Deflate and PackBits can shrink data further.
const MAX_RATIO: usize = 4096;

const WHITE_IS_ZERO: u32 = 0;
const BLACK_IS_ZERO: u32 = 1;
const PALETTE: u32 = 3;

pub fn read(bytes: Vec<u8>, max_width: usize) -> Result<Picture> {
    let file_size = bytes.len();
    let mut page = Decoder::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (width, height) = page.dimensions().map_err(unreadable)?;
    let (width, height) = (width as usize, height as usize);
    check_shape(width, height, max_width)?;
    if first(&mut page, Tag::FillOrder) == Some(2) {
        return Err(unsupported("its bits are stored in reverse"));
    }
    let bits = first(&mut page, Tag::BitsPerSample).unwrap_or(1) as usize;
    let samples = first(&mut page, Tag::SamplesPerPixel).unwrap_or(1) as usize;
    let is_packed = bits < 16 && bits != 8;
    if is_packed && (samples > 1 || first(&mut page, Tag::SampleFormat).unwrap_or(1) != 1) {
        return Err(unsupported(format!("at {bits} bits, only one unsigned plane is read")));
    }
    let palette = palette(&mut page).map_err(unreadable)?;
    let (tile_width, tile_height) = match (page.get_chunk_type(), page.chunk_dimensions()) {
        (ChunkType::Tile, (width, height)) => (width as usize, height as usize),
        (ChunkType::Strip, _) => (width, height),
    };
    let mut page = relabelled(page, is_packed.then_some(bits as u32)).map_err(unreadable)?;

    let planes = planes(&mut page).map_err(unreadable)?;
    let layout = page.image_buffer_layout().map_err(unreadable)?;
    let is_compressed = first(&mut page, Tag::Compression).unwrap_or(1) != 1;
    let room = file_size.saturating_mul(if is_compressed { MAX_RATIO } else { 1 });
    check_room(layout.complete_len, room)?;
    let mut data = DecodingResult::U8(Vec::new());
    page.with_limits(Limits::unlimited()).read_image_to_buffer(&mut data).map_err(unreadable)?;

    let (count, is_planar) = (planes.count(), layout.planes > 1);
    let across = width.div_ceil(tile_width);
    let rows = across * height.next_multiple_of(tile_height);
    let sample = Box::new(move |row: usize, column: usize, plane: usize| {
        let tile = row / tile_height * across + column / tile_width;
        let (row, column) = (tile * tile_height + row % tile_height, column % tile_width);
        match &data {
            DecodingResult::U8(data) if is_packed => {
                unpack(&data[row * (tile_width * bits).div_ceil(8)..], bits, column)
            }
            _ if is_planar => value(&data, (plane * rows + row) * tile_width + column),
            _ => value(&data, (row * tile_width + column) * count + plane),
        }
    });
    let picture = Picture { width, height, planes, sample };
    match palette {
        Some(palette) => picture.through_palette(palette, false),
        None => Ok(picture),
    }
}

/// The first number of a tag.
fn first(page: &mut Page, tag: Tag) -> Option<u32> {
    page.find_tag_unsigned_vec(tag).ok()??.first().copied()
}

fn planes(page: &mut Page) -> TiffResult<Planes> {
    let has_alpha = matches!(first(page, Tag::ExtraSamples), Some(1 | 2));
    Ok(match page.colortype()? {
        ColorType::Gray(_) => Planes::Grey { has_alpha: false },
        ColorType::Multiband { num_samples: 2, .. } if has_alpha => Planes::Grey { has_alpha },
        ColorType::RGB(_) => Planes::Rgb { has_alpha: false },
        ColorType::RGBA(_) => Planes::Rgb { has_alpha: true },
        other => Planes::Numbered(other.num_samples().into()),
    })
}

fn palette(page: &mut Page) -> TiffResult<Option<Vec<[u16; 4]>>> {
    if first(page, Tag::PhotometricInterpretation) != Some(PALETTE) {
        return Ok(None);
    }
    let map = page.get_tag_u16_vec(Tag::ColorMap)?;
    // A palette has 16 bits, so writers multiply 8-bit colours by 256 or 257.
    let is_multiple = |factor: &u16| map.iter().all(|level| level % factor == 0);
    let factor = [256, 257].into_iter().find(is_multiple).unwrap_or(1);
    let count = map.len() / 3;
    let entry = |index: usize| {
        [map[index], map[count + index], map[2 * count + index], 0].map(|level| level / factor)
    };
    Ok(Some((0..count).map(entry).collect()))
}

/// The page in terms that the decoder leaves alone. Its tiles are stacked in one column, and pixels
/// of `packed` bits become that many pixels of one bit.
fn relabelled(mut page: Page, packed: Option<u32>) -> TiffResult<Page> {
    let product = |a: u32, b: u32| a.checked_mul(b).ok_or(TiffError::LimitsExceeded);
    let mut changes = Vec::new();
    if matches!(first(&mut page, Tag::PhotometricInterpretation), Some(WHITE_IS_ZERO | PALETTE)) {
        changes.push((Tag::PhotometricInterpretation, BLACK_IS_ZERO));
    }
    let ((width, height), (chunk_width, chunk_height)) =
        (page.dimensions()?, page.chunk_dimensions());
    let new_width = product(chunk_width, packed.unwrap_or(1))?;
    changes.push((Tag::ImageWidth, new_width));
    changes.extend(packed.map(|_| (Tag::BitsPerSample, 1)));
    if page.get_chunk_type() == ChunkType::Tile {
        let tiles = product(width.div_ceil(chunk_width), height.div_ceil(chunk_height))?;
        changes.extend([
            (Tag::TileWidth, new_width),
            (Tag::ImageLength, product(tiles, chunk_height)?),
        ]);
    }
    for (tag, value) in changes {
        set_tag(&mut page, tag, value)?;
    }
    Decoder::new(Cursor::new(std::mem::take(page.inner().get_mut())))
}

/// Makes a tag a single 32-bit number in the file's bytes, if the page has it.
fn set_tag(page: &mut Page, tag: Tag, value: u32) -> TiffResult<()> {
    const LONG: u64 = 4;
    const BIG_TIFF: u8 = 43;
    let is_little = page.byte_order() == ByteOrder::LittleEndian;
    let encode = |number: u64, size: usize| match is_little {
        true => number.to_le_bytes()[..size].to_vec(),
        false => number.to_be_bytes()[8 - size..].to_vec(),
    };
    // A directory is a count, then entries of a tag, a type, a count and a value.
    let directory = page.ifd_pointer().map_or(0, |pointer| pointer.0);
    page.goto_offset_u64(directory)?;
    let (count, word) = match page.inner().get_ref()[2..4].contains(&BIG_TIFF) {
        true => (page.read_long8()? as usize, 8),
        false => (page.read_short()?.into(), 4),
    };
    let start = page.inner().position() as usize;
    let id = encode(tag.to_u16().into(), 2);
    let fields = [encode(LONG, 2), encode(1, word), encode(value.into(), 4)].concat();
    let entries = page.inner().get_mut()[start..].chunks_exact_mut(4 + 2 * word).take(count);
    for entry in entries.filter(|entry| entry.starts_with(&id)) {
        entry[2..][..fields.len()].copy_from_slice(&fields);
    }
    Ok(())
}

fn value(data: &DecodingResult, index: usize) -> f64 {
    match data {
        DecodingResult::U8(data) => data[index].into(),
        DecodingResult::U16(data) => data[index].into(),
        DecodingResult::U32(data) => data[index].into(),
        DecodingResult::U64(data) => data[index] as f64,
        DecodingResult::I8(data) => data[index].into(),
        DecodingResult::I16(data) => data[index].into(),
        DecodingResult::I32(data) => data[index].into(),
        DecodingResult::I64(data) => data[index] as f64,
        DecodingResult::F16(data) => data[index].into(),
        DecodingResult::F32(data) => data[index].into(),
        DecodingResult::F64(data) => data[index],
    }
}

fn unreadable(error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(cause) => unsupported(cause),
        _ => Error::input(format!("this is not a TIFF image, or it is damaged: {error}"))
            .help("copy or save it again"),
    }
}

fn unsupported(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this kind of TIFF image cannot be read: {cause}"))
        .help("save it as PNG, or as TIFF with LZW, Deflate, PackBits or no compression")
}

/// Without compression, which every reader takes.
pub fn write(grey: &Grey) -> Result<Vec<u8>> {
    let encode = || -> TiffResult<Vec<u8>> {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file)?;
        let (width, height) = (grey.levels.width as u32, grey.levels.height as u32);
        match grey.is_deep {
            true => encoder.write_image::<Gray16>(width, height, &grey.levels.values)?,
            false => encoder.write_image::<Gray8>(width, height, &grey.bytes())?,
        }
        Ok(file.into_inner())
    };
    encode()
        .map_err(|error| Error::input(format!("the image does not fit in a TIFF file: {error}")))
}
