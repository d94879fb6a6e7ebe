//! The local cosine transform (Wickerhauser 1992): blocks are folded into each other under a bell,
//! and each then takes a DCT-IV.

use std::f64::consts::{FRAC_PI_4, PI};

use banksmith_design::modulated::phasor;
use banksmith_design::vector::{add_scaled, dot};
use banksmith_design::{Bank, Refusal};

use crate::rotate;

/// How a block's window rises, from half a block before its edge to half a block after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bell {
    /// `sin(π/4 (1 + sin πx))`, at `x` blocks from the edge.
    Sine,
    /// The same of `sin(πx) / 2`: flatter at its ends, and steeper between them.
    Smooth,
}

impl Bell {
    fn at(self, x: f64) -> f64 {
        match self {
            Self::Sine => libm::sin(FRAC_PI_4 * (1.0 + libm::sin(PI * x))),
            Self::Smooth => Self::Sine.at(libm::sin(PI * x) / 2.0),
        }
    }
}

/// An orthonormal transform into windowed cosines that are two blocks long.
#[derive(Clone, Debug)]
pub struct LocalCosine {
    folds: Vec<[f64; 2]>,
}

impl LocalCosine {
    pub const MOST_CHANNELS: usize = 64;

    /// A block has as many samples as the transform has channels.
    pub fn new(block: usize, bell: Bell) -> Result<Self, Refusal> {
        let most = Self::MOST_CHANNELS;
        if !(2..=most).contains(&block) || block % 2 == 1 {
            return Err(Refusal::new(
                "channels",
                format!("a block has an even number of samples from 2 to {most}, not {block}"),
                format!("use {} channels", block.clamp(2, most).next_multiple_of(2)),
            ));
        }
        let fold =
            |m: usize| [1.0, -1.0].map(|side| bell.at(side * (m as f64 + 0.5) / block as f64));
        Ok(Self { folds: (0..block / 2).map(fold).collect() })
    }

    pub fn block(&self) -> usize {
        2 * self.folds.len()
    }

    /// The bell at each sample after an edge and at its mirror image before, from the edge outwards.
    /// They are the cosine and the sine of the rotation that folds those two samples.
    pub fn folds(&self) -> &[[f64; 2]] {
        &self.folds
    }

    /// The rows of the orthonormal DCT-IV, which is its own inverse.
    fn cosines(&self) -> Vec<Vec<f64>> {
        let (size, scale) = (self.block(), (2.0 / self.block() as f64).sqrt());
        let entry = |k: usize, n: usize| phasor(((2 * k + 1) * (2 * n + 1)) as i64, 8 * size)[0];
        (0..size).map(|k| (0..size).map(|n| scale * entry(k, n)).collect()).collect()
    }

    /// Folds at every edge between two blocks, or with a `direction` of -1 unfolds.
    fn fold(&self, signal: &mut [f64], direction: f64) {
        for edge in (self.block()..signal.len()).step_by(self.block()) {
            for (m, &[cos, sin]) in self.folds.iter().enumerate() {
                rotate(signal, [edge + m, edge - 1 - m], [cos, direction * sin]);
            }
        }
    }

    /// Each channel's coefficients, one for each block. Zeros fill the last block, and the signal's
    /// two ends are not folded, so there are no more coefficients than the blocks have samples.
    pub fn analyse(&self, signal: &[f64]) -> Vec<Vec<f64>> {
        let mut folded = signal.to_vec();
        folded.resize(signal.len().next_multiple_of(self.block()), 0.0);
        self.fold(&mut folded, 1.0);
        let band =
            |cosine: &Vec<f64>| folded.chunks(self.block()).map(|own| dot(own, cosine)).collect();
        self.cosines().iter().map(band).collect()
    }

    /// The blocks that have these channels. Coefficients that are missing count as zero.
    pub fn synthesise(&self, bands: &[Vec<f64>]) -> Vec<f64> {
        let mut signal = vec![0.0; self.block() * bands.iter().map(Vec::len).max().unwrap_or(0)];
        for (band, cosine) in bands.iter().zip(self.cosines()) {
            for (block, &coefficient) in signal.chunks_mut(self.block()).zip(band) {
                add_scaled(block, coefficient, &cosine);
            }
        }
        self.fold(&mut signal, -1.0);
        signal
    }

    /// The transform of an endless stream. The edges lie in the middle of the beats, so that each
    /// cosine fills two beats, and the round trip is only one beat late.
    pub fn bank(&self) -> Bank {
        let size = self.block();
        let filter = |cosine: &Vec<f64>| {
            let mut blocks = [vec![0.0; size], cosine.clone(), vec![0.0; size]].concat();
            self.fold(&mut blocks, -1.0);
            blocks[size / 2..][..2 * size].iter().rev().copied().collect()
        };
        Bank::time_reversed(&self.cosines().iter().map(filter).collect::<Vec<_>>(), size, |_| 1.0)
    }
}
