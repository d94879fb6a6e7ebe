//! Chooses which adders work on inverted words.
//!
//! An iCE40 carry chain cannot invert an operand, but any register can store its word inverted
//! for nothing, and `!a + !b + 1` is `!(a + b)`. So each adder has a free choice, and the aim is
//! that all readers of a register want the same polarity.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{DelayLine, Pipeline};

const SWEEPS: usize = 60;

pub fn choose(pipeline: &mut Pipeline) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut line = DelayLine::default();
    let mut price = |pipeline: &Pipeline, piece: usize| {
        let (cells, lateness) = pipeline.price(piece, &mut line);
        cells + lateness
    };
    let count = pipeline.layout().pieces.len();
    let mut prices: Vec<f32> = (0..count).map(|piece| price(pipeline, piece)).collect();
    let mut best = (prices.iter().sum::<f32>(), pipeline.schedule.slots.clone());
    for sweep in 0..SWEEPS {
        let threshold = 16.0 * (1.0 - 1.1 * sweep as f32 / SWEEPS as f32).max(0.0);
        for piece in 0..count {
            if pipeline.layout().pieces[piece].product.is_some() {
                continue;
            }
            let mut sources: Vec<usize> =
                pipeline.layout().pieces[piece].reads.iter().map(|read| read.piece).collect();
            sources.sort_unstable();
            sources.dedup();
            pipeline.schedule.slots[piece].inverted ^= !sources.is_empty();
            let changed: Vec<f32> = sources.iter().map(|&source| price(pipeline, source)).collect();
            let rise = changed.iter().sum::<f32>()
                - sources.iter().map(|&source| prices[source]).sum::<f32>();
            let chance: f32 = random.random();
            if rise <= threshold * chance * chance && random.random_ratio(7, 8) {
                sources.iter().zip(changed).for_each(|(&source, price)| prices[source] = price);
            } else {
                pipeline.schedule.slots[piece].inverted ^= !sources.is_empty();
            }
        }
        let total = prices.iter().sum::<f32>();
        if total < best.0 {
            best = (total, pipeline.schedule.slots.clone());
        }
    }
    pipeline.schedule.slots = best.1;
}
