//! The planes of an image of any format, and the choice among them.

use super::{Grid, check_finite, position};
use crate::error::{Error, Result, listed};
use crate::signal::content::MAX_PIXELS;

/// An image as read.
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub planes: Planes,
    /// The stored value at a row, a column and a plane.
    pub sample: Box<dyn Fn(usize, usize, usize) -> f64>,
}

/// What a picture's planes are. Alpha comes last.
#[derive(Clone, Copy)]
pub enum Planes {
    Grey {
        has_alpha: bool,
    },
    Rgb {
        has_alpha: bool,
    },
    /// Such as inks or spectral bands.
    Numbered(usize),
}

/// An image to write.
pub struct Grey {
    pub levels: Grid<u16>,
    /// It takes 16 bits rather than 8.
    pub is_deep: bool,
}

impl Planes {
    pub fn count(self) -> usize {
        self.colours() + usize::from(self.has_alpha())
    }

    fn colours(self) -> usize {
        match self {
            Self::Grey { .. } => 1,
            Self::Rgb { .. } => 3,
            Self::Numbered(count) => count,
        }
    }

    fn has_alpha(self) -> bool {
        matches!(self, Self::Grey { has_alpha: true } | Self::Rgb { has_alpha: true })
    }

    fn find(self, name: &str) -> Option<usize> {
        match (name.trim().to_lowercase().as_str(), self) {
            ("red" | "green" | "blue" | "grey" | "gray", Self::Grey { .. }) => Some(0),
            ("red", Self::Rgb { .. }) => Some(0),
            ("green", Self::Rgb { .. }) => Some(1),
            ("blue", Self::Rgb { .. }) => Some(2),
            ("alpha", _) => self.has_alpha().then_some(self.colours()),
            (number, _) => {
                number.parse::<usize>().ok()?.checked_sub(1).filter(|&plane| plane < self.count())
            }
        }
    }

    fn how_to_choose(self) -> String {
        let names: &[&str] = match self {
            Self::Grey { .. } => &["grey", "alpha"],
            Self::Rgb { .. } => &["red", "green", "blue", "alpha"],
            Self::Numbered(count) => return format!("--plane takes a number from 1 to {count}"),
        };
        format!("--plane takes {}", listed(&names[..self.count()], "or"))
    }
}

impl Picture {
    pub fn from_grid(grid: Grid<f64>, max_width: usize) -> Result<Self> {
        let Grid { width, height, values } = grid;
        check_shape(width, height, max_width)?;
        let sample = Box::new(move |row, column, _| values[row * width + column]);
        Ok(Self { width, height, planes: Planes::Grey { has_alpha: false }, sample })
    }

    /// Takes the values for indices into a palette of red, green, blue and alpha.
    pub fn through_palette(self, palette: Vec<[u16; 4]>, has_alpha: bool) -> Result<Self> {
        if self.any(|row, column| (self.sample)(row, column, 0) as usize >= palette.len()) {
            return Err(Error::input("a pixel's colour is missing from the palette")
                .help("save the image again, in grey"));
        }
        let Self { width, height, sample: index, .. } = self;
        let sample = Box::new(move |row, column, plane: usize| {
            f64::from(palette[index(row, column, 0) as usize][plane])
        });
        Ok(Self { width, height, planes: Planes::Rgb { has_alpha }, sample })
    }

    /// The plane that `--plane` names, or else the only one that can be meant.
    pub fn into_plane(self, wanted: Option<&str>) -> Result<Grid<f64>> {
        let plane = match wanted {
            Some(name) => self.planes.find(name).ok_or(format!("the image has no plane `{name}`")),
            None if self.is_grey() => Ok(0),
            None => Err("the image is in colour, and a core takes one plane at a time".into()),
        };
        let plane = plane.map_err(|cause| Error::input(cause).help(self.planes.how_to_choose()))?;
        Ok(Grid::from_fn(self.width, self.height, |row, column| (self.sample)(row, column, plane)))
    }

    fn is_grey(&self) -> bool {
        (1..self.planes.colours()).all(|plane| {
            !self.any(|row, column| {
                (self.sample)(row, column, plane) != (self.sample)(row, column, 0)
            })
        })
    }

    fn any(&self, holds: impl Fn(usize, usize) -> bool) -> bool {
        (0..self.height).any(|row| (0..self.width).any(|column| holds(row, column)))
    }
}

impl Grey {
    /// Rounds an image and clips it from 0 to `top`, which also sets the depth.
    pub fn clipped(image: &Grid<f64>, top: i64) -> Result<Self> {
        /// How far a core's rounding may carry a pixel past what a picture holds.
        const SLACK: f64 = 8.0;
        check_finite(image)?;
        let held = -SLACK..=f64::from(u16::MAX) + SLACK;
        if let Some(index) = image.values.iter().position(|value| !held.contains(value)) {
            return Err(Error::input(format!(
                "{}: the pixel {} is outside a picture's range of 0 to 65535",
                position(image, index),
                image.values[index]
            ))
            .help("write .npy, which holds any value"));
        }
        // The cast saturates.
        let level = |value: &f64| value.round_ties_even().min(top as f64) as u16;
        let values = image.values.iter().map(level).collect();
        let levels = Grid { width: image.width, height: image.height, values };
        Ok(Self { levels, is_deep: top > i64::from(u8::MAX) })
    }

    /// A byte for each pixel or, if deep, two with the high one first.
    pub fn bytes(&self) -> Vec<u8> {
        let levels = self.levels.values.iter();
        match self.is_deep {
            true => levels.flat_map(|level| level.to_be_bytes()).collect(),
            false => levels.map(|&level| level as u8).collect(),
        }
    }
}

/// Refuses an image by its header, before anything is allocated for it.
pub fn check_shape(width: usize, height: usize, max_width: usize) -> Result<()> {
    let refuse =
        |fault: &str| Error::input(format!("the image of {width} x {height} pixels {fault}"));
    match width.saturating_mul(height) {
        0 => Err(refuse("is empty").help("check that it is the right file")),
        pixels if pixels > MAX_PIXELS => {
            Err(refuse(&format!("is larger than the limit of {MAX_PIXELS} pixels"))
                .help("cut it into tiles"))
        }
        _ if width > max_width => Err(refuse(&format!("is wider than the limit of {max_width}"))
            .help(format!("use --set input.max_width={width}"))),
        _ => Ok(()),
    }
}

/// Refuses a header that promises more bytes of pixels than the file has `room` for.
pub fn check_room(promised: usize, room: usize) -> Result<()> {
    if promised > room {
        return Err(Error::input(format!(
            "the header promises {promised} bytes of pixels, more than the file holds"
        ))
        .help("the file is cut short: copy or save it again"));
    }
    Ok(())
}

/// The value at `index` in a row of values of up to 16 `bits`, packed from the highest bit down.
pub fn unpack(row: &[u8], bits: usize, index: usize) -> f64 {
    let (start, end) = (index * bits, (index + 1) * bits);
    let bytes = &row[start / 8..end.div_ceil(8)];
    let word = bytes.iter().fold(0, |word, &byte| word << 8 | u32::from(byte));
    f64::from(word >> (end.next_multiple_of(8) - end) & ((1 << bits) - 1))
}
