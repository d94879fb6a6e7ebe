//! What a transform and its bands are called.

use super::{Family, Line, Transform};
use crate::error::counted;
use crate::spec::{self, Boundary};

/// The two orientations of a band: its frequencies along both axes have the same sign, or opposite ones.
pub const ORIENTATIONS: [&str; 2] = ["p", "n"];

impl Transform {
    /// As PyWavelets names them in one dimension, and JPEG 2000 in two.
    pub fn band_names(&self) -> Vec<String> {
        let children =
            if self.shape.is_image() { &["ll", "hl", "lh", "hh"][..] } else { &["a", "d"] };
        let name = |(band, path): (usize, &Vec<u8>)| match (&self.family, &self.spec.tree) {
            (Family::Quincunx(_), _) => self.quincunx_name(path),
            (_, spec::Tree::Octave) => {
                format!("{}{}", children[usize::from(path[path.len() - 1])], path.len())
            }
            _ => format!("band{band}"),
        };
        self.shape.tree.bands().iter().enumerate().map(name).collect()
    }

    /// The bands of an odd level lie like the squares of a chessboard, so their even rows and their
    /// odd rows each make an array.
    fn quincunx_name(&self, path: &[u8]) -> String {
        let (first, levels) = (2 * path.len() - 1, self.spec.levels);
        match (path[path.len() - 1], first == levels) {
            (0, false) => format!("a{levels}"),
            (0, true) => format!("a{levels}_even"),
            (1, _) => format!("d{first}_even"),
            (2, _) => format!("d{first}_odd"),
            (_, false) => format!("d{}", first + 1),
            (_, true) => format!("a{levels}_odd"),
        }
    }

    /// Those of a coefficient's words, if it has several.
    pub fn part_names(&self) -> &'static [&'static str] {
        match (&self.family, self.shape.parts) {
            (_, 1) => &[],
            (Family::DualTree(_), 2) => &["re", "im"],
            (Family::DualTree(_), _) => &["p_re", "p_im", "n_re", "n_im"],
            _ => &ORIENTATIONS,
        }
    }

    /// One for each part of each band.
    pub fn plane_names(&self) -> Vec<String> {
        let planes = |band: String| match self.part_names() {
            [] => vec![band],
            parts => parts.iter().map(|part| format!("{band}_{part}")).collect(),
        };
        self.band_names().into_iter().flat_map(planes).collect()
    }

    /// The orientations of a band's even and odd columns, if they take turns. Decimation mirrors the
    /// spectrum of a band that is high along one axis only.
    pub fn woven(&self, band: usize) -> Option<[&'static str; 2]> {
        let [p, n] = ORIENTATIONS;
        match self.shape.tree.bands()[band].last()? {
            _ if !matches!(self.family, Family::Directional(_)) || self.shape.parts > 1 => None,
            0 => None,
            3 => Some([p, n]),
            _ => Some([n, p]),
        }
    }

    /// How the bands are to be read, if they are not those of a plain wavelet transform.
    pub fn legend(&self) -> Option<&'static str> {
        Some(match (&self.family, self.shape.parts) {
            (Family::Plain, _) => return None,
            (Family::DualTree(_), 2) => {
                "A coefficient is complex: re is the first tree's, and im the second one's."
            }
            (Family::DualTree(_), _) => {
                "A detail is two complex numbers, p and n, of opposite orientations.\nIn the lowest band the four words are those of the four trees."
            }
            (Family::Directional(_), 1) => {
                "The columns of a detail band take turns in two orientations: p first in hh, and n first in hl and lh."
            }
            (Family::Directional(_), _) => {
                "A detail has a word for each orientation, p and n. In the lowest band both are the same."
            }
            (Family::Quincunx(_), _) => {
                "Two quincunx levels make one split. A band of an odd level is two: its even and its odd rows."
            }
        })
    }

    /// A path in PyWavelets' letters.
    pub fn letters(&self, path: &[u8]) -> String {
        path.iter().map(|&child| char::from(self.spec.letters()[usize::from(child)])).collect()
    }

    /// Such as "3 levels of an image, mirror".
    pub fn title(&self) -> String {
        let spec = &self.spec;
        let levels = match spec.tree {
            spec::Tree::Octave => counted(spec.levels, "level"),
            _ => format!("{} packets", self.shape.tree.bands().len()),
        };
        let subject = if self.shape.is_image() { "images" } else { "frames" };
        match (&self.line, spec.boundary) {
            (_, Boundary::None) => format!("{levels} of an endless stream"),
            (Line::Integer(_) | Line::Embedded(_), _) => format!("{levels} of {subject}"),
            (_, boundary) => format!("{levels} of {subject} with the boundary {boundary}"),
        }
    }
}
