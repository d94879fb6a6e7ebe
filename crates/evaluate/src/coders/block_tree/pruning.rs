//! The encoder's choice of the blocks to send.
//!
//! The paper judges a block by its own energy. But a block can be zero above any amount of detail: where
//! an odd side was padded, or over a texture that only the finer octaves see. No step is then fine enough
//! to reach that detail. So here a block also answers for what lies under it.

use super::octaves::{Decoded, Octaves, block_energy, block_places};

/// The energy, in squared steps, that pays for sending a block. The paper gives none.
const THRESHOLD: f64 = 1.0;

/// A block goes by the index of its first coefficient.
struct Block {
    index: usize,
    parent: Option<usize>,
    /// In squared steps, at a common factor of 1.
    energy: f64,
}

pub struct Trees {
    /// Children come before their parents.
    blocks: Vec<Block>,
    coefficients: usize,
}

impl Trees {
    /// Steps depend so little on the decoder's errors that `exact` can stand for it at every rate.
    pub fn new(octaves: &Octaves, exact: &Decoded) -> Self {
        let mut blocks = Vec::new();
        for (octave, bands) in octaves.details.iter().enumerate() {
            for (band, grid) in bands.iter().enumerate() {
                blocks.extend(block_places(grid).map(|place| {
                    let step = octaves.step(octave, band, place, exact);
                    Block {
                        index: grid.index(place),
                        parent: octaves.parent(octave, band, place),
                        energy: block_energy(grid, place, &exact.coefficients) / (step * step),
                    }
                }));
            }
        }
        Self { blocks, coefficients: exact.coefficients.len() }
    }

    /// Whether each block pays for itself, with the surplus of the blocks under it.
    pub fn worth_sending(&self, factor: f64) -> Vec<bool> {
        let mut surplus = vec![0.0; self.coefficients];
        for &Block { index, parent, energy } in &self.blocks {
            surplus[index] += energy / (factor * factor) - THRESHOLD;
            if let Some(parent) = parent {
                surplus[parent] += surplus[index].max(0.0);
            }
        }
        surplus.iter().map(|&surplus| surplus > 0.0).collect()
    }
}
