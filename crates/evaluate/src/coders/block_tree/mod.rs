//! The coder of Lewis and Knowles (1992): trees of 2 x 2 blocks, each quantised with a step that
//! follows the eye's sensitivity, where an empty block ends its tree.
//!
//! The paper walks each tree to its leaves. Here the same tokens go octave by octave, so that a step can
//! depend on all three coarser bands, and a cut stream loses the finest detail first.

mod bits;
mod octaves;
mod pruning;

use super::layout::Layout;
use super::{Unsuited, finest_within};
use bits::{Bits, Writer};
use octaves::{Decoded, Octaves, block, block_places};
use pruning::Trees;

/// The steps' common factor falls from 4, which empties every block, to 2⁻¹⁸.
const SETTING_BITS: u32 = 10;
const SETTINGS_PER_OCTAVE: f64 = 51.2;

pub fn encode(layout: &Layout, coefficients: &[f64], budget: usize) -> Result<Vec<u8>, Unsuited> {
    let octaves = Octaves::new(layout)?;
    let trees = Trees::new(&octaves, &exact(&octaves, coefficients));
    Ok(finest_within(budget, 1 << SETTING_BITS, |setting, limit| {
        let mut writer = Writer::new(limit);
        let sent = trees.worth_sending(factor(setting));
        Walk { sent, ..Walk::new(&octaves, coefficients, &mut writer) }.run(setting)?;
        Some(writer.bytes)
    }))
}

pub fn decode(layout: &Layout, stream: &[u8]) -> Result<Vec<f64>, Unsuited> {
    let (octaves, unknown) = (Octaves::new(layout)?, vec![0.0; layout.count]);
    let mut reader = bits::reader(stream);
    let mut walk = Walk::new(&octaves, &unknown, &mut reader);
    walk.run(0);
    Ok(walk.decoded.coefficients)
}

fn factor(setting: u32) -> f64 {
    libm::exp2(2.0 - f64::from(setting) / SETTINGS_PER_OCTAVE)
}

/// What a decoder would have if nothing were lost.
fn exact(octaves: &Octaves, coefficients: &[f64]) -> Decoded {
    let mut writer = Writer::new(usize::MAX);
    let mut walk = Walk::new(octaves, coefficients, &mut writer);
    walk.lowest();
    Decoded { coefficients: coefficients.into(), ..walk.decoded }
}

/// The way through a stream, at either end. Each step gives nothing once the stream has ended.
struct Walk<'a> {
    octaves: &'a Octaves<'a>,
    /// The coefficients, which mean nothing in a decoder.
    truth: &'a [f64],
    bits: &'a mut dyn Bits,
    decoded: Decoded,
    /// Whether the block that starts at an index was sent. Ahead of the walk, the encoder's choice.
    sent: Vec<bool>,
}

impl<'a> Walk<'a> {
    fn new(octaves: &'a Octaves, truth: &'a [f64], bits: &'a mut dyn Bits) -> Self {
        let decoded = Decoded { coefficients: vec![0.0; truth.len()], black: 0.0, grey_step: 1.0 };
        Self { octaves, truth, bits, decoded, sent: vec![false; truth.len()] }
    }

    fn run(&mut self, setting: u32) -> Option<()> {
        let factor = factor(self.bits.field(SETTING_BITS, setting)?);
        self.lowest()?;
        for octave in (0..self.octaves.details.len()).rev() {
            (0..3).try_for_each(|band| self.detail(octave, band, factor))?;
        }
        Some(())
    }

    /// The lowest band in 8 bits. Samples may have any range, so its own stands for black to white.
    fn lowest(&mut self) -> Option<()> {
        let range = self.octaves.lowest.range();
        // The range's ends are the cells, of 256 between -1 and 1, that hold the extremes.
        let cells =
            self.truth[range.clone()].iter().map(|value| (128.0 * value + 128.0).min(255.0) as u32);
        let first = self.bits.field(8, cells.clone().min().unwrap_or(0))?;
        let last = self.bits.field(8, cells.max().unwrap_or(0))?;
        let black = f64::from(first) / 128.0 - 1.0;
        let grey_step = f64::from(last.abs_diff(first) + 1) / 128.0 / 255.0;
        (self.decoded.black, self.decoded.grey_step) = (black, grey_step);
        for index in range {
            let grey =
                self.bits.field(8, ((self.truth[index] - black) / grey_step).round() as u32)?;
            self.decoded.coefficients[index] = black + f64::from(grey) * grey_step;
        }
        Some(())
    }

    fn detail(&mut self, octave: usize, band: usize, factor: f64) -> Option<()> {
        let grid = self.octaves.details[octave][band];
        for place in block_places(grid) {
            let first = grid.index(place);
            let parent = self.octaves.parent(octave, band, place);
            let is_reached = parent.is_none_or(|parent| self.sent[parent]);
            self.sent[first] = is_reached && self.bits.bit(self.sent[first])?;
            if self.sent[first] {
                let step = factor * self.octaves.step(octave, band, place, &self.decoded);
                for index in block(grid, place) {
                    let level = self.bits.word((self.truth[index] / step).round() as i64)?;
                    self.decoded.coefficients[index] = level as f64 * step;
                }
            }
        }
        Some(())
    }
}
