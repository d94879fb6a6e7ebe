//! The best segmentation into local cosines (Wickerhauser 1992).

use banksmith_cosine::{Bell, LocalCosine, fourier, turn};
use banksmith_design::Refusal;
use banksmith_design::vector::Complex;

use super::{Cost, check_values};

const MOST_SAMPLES: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq)]
pub struct BestBlocks {
    /// The lengths in order of time. They cover the samples, padded with zeros to whole largest blocks.
    pub blocks: Vec<usize>,
    pub cost: f64,
    /// The best of those lengths for a [`LocalCosine`], and its cost. Its bell is as wide as its block,
    /// so on a steady signal it can cost less than `blocks`.
    pub best_uniform: (usize, f64),
}

/// The cheapest way to halve blocks of `largest_block` samples, down to `least_block`.
///
/// All edges have the sine bell of the least block, or of the largest [`LocalCosine`] if that is less.
/// A block's coefficients then do not depend on its neighbours' lengths.
pub fn best_local_cosines(
    samples: &[f64],
    largest_block: usize,
    least_block: usize,
    cost: Cost,
) -> Result<BestBlocks, Refusal> {
    check_values(samples)?;
    if samples.len() > MOST_SAMPLES {
        let cause = format!("{} samples are too many to search", samples.len());
        return Err(Refusal::new("input", cause, format!("give at most {MOST_SAMPLES}")));
    }
    check_block("largest_block", largest_block, samples.len().next_power_of_two())?;
    check_block("least_block", least_block, largest_block)?;
    let price = cost.of(samples)?;
    let mut padded = samples.to_vec();
    padded.resize(samples.len().next_multiple_of(largest_block), 0.0);

    let buildable = |block: usize| block.min(LocalCosine::MOST_CHANNELS);
    let bell = LocalCosine::new(buildable(least_block), Bell::Sine)?;
    // For each block of the current length, its best parts and their cost.
    let mut best: Vec<(Vec<usize>, f64)> = Vec::new();
    for block in doublings(least_block, largest_block) {
        let coefficients = local_cosines(&padded, block, bell.folds());
        let choose = |(n, own): (usize, &[f64])| match (best.get(2 * n..2 * n + 2), price(own)) {
            (Some([left, right]), own) if left.1 + right.1 < own => {
                ([&left.0[..], &right.0].concat(), left.1 + right.1)
            }
            (_, own) => (vec![block], own),
        };
        best = coefficients.chunks(block).enumerate().map(choose).collect();
    }

    let mut best_uniform = (0, f64::INFINITY);
    for block in doublings(bell.block(), buildable(largest_block)) {
        let uniform = LocalCosine::new(block, Bell::Sine)?;
        let cost = price(&local_cosines(&padded, block, uniform.folds()));
        if cost < best_uniform.1 {
            best_uniform = (block, cost);
        }
    }
    let cost = best.iter().map(|(_, cost)| cost).sum();
    let blocks = best.into_iter().flat_map(|(blocks, _)| blocks).collect();
    Ok(BestBlocks { blocks, cost, best_uniform })
}

fn check_block(parameter: &'static str, block: usize, most: usize) -> Result<(), Refusal> {
    if block.is_power_of_two() && (2..=most).contains(&block) {
        return Ok(());
    }
    let cause = format!("this block must be a power of two from 2 to {most}, not {block}");
    Err(Refusal::new(parameter, cause, format!("use {}", block.clamp(2, most).next_power_of_two())))
}

fn doublings(least: usize, largest: usize) -> impl Iterator<Item = usize> {
    (least.ilog2()..=largest.ilog2()).map(|exponent| 1 << exponent)
}

/// The coefficients of each block in turn: a fold at each inner edge, and an orthonormal DCT-IV, which
/// is a Fourier transform of half the length between two sets of rotations.
fn local_cosines(samples: &[f64], block: usize, folds: &[[f64; 2]]) -> Vec<f64> {
    let mut values = samples.to_vec();
    for edge in (block..values.len()).step_by(block) {
        for (m, &[cos, sin]) in folds.iter().enumerate() {
            let (after, before) = (values[edge + m], values[edge - 1 - m]);
            values[edge + m] = cos * after + sin * before;
            values[edge - 1 - m] = cos * before - sin * after;
        }
    }
    let (half, scale) = (block / 2, (2.0 / block as f64).sqrt());
    let turns: Vec<Complex> = (0..half as u64).map(|n| turn(8 * n + 1, 16 * block)).collect();
    let roots: Vec<Complex> = (0..half as u64 / 2).map(|n| turn(n, half)).collect();
    for own in values.chunks_mut(block) {
        let pair = |n: usize| Complex::new(own[2 * n], own[block - 1 - 2 * n]) * turns[n];
        for (k, bin) in fourier((0..half).map(pair).collect(), &roots).iter().enumerate() {
            let pair = bin * turns[k] * scale;
            (own[2 * k], own[block - 1 - 2 * k]) = (pair.re, -pair.im);
        }
    }
    values
}
