//! Population annealing (Hukushima and Iba 2003) of a whole pipeline at once: its terms, their
//! grouping, word lengths, stages and polarities, on the target's own costs.
//!
//! A run first *melts* the circuit: error is made so cheap that only the largest terms stay. As
//! error grows dearer, smaller and smaller terms are drawn from the words that exist by then. Each
//! scale is so searched while it is still free to move, and good copies replace poor ones.

mod circuit;
mod climate;
mod convert;
mod moves;
mod price;
mod pursuit;
mod regroup;
mod row;
mod state;
mod timing;
mod worth;

use rand::{Rng, SeedableRng};
use rayon::prelude::*;

use crate::draft::Draft;
use crate::{Problem, Random};
use climate::Climate;
use state::State;

const GENERATIONS: u64 = 50;

/// A run returns its best circuits, as many as have this many adders together.
const FINALIST_ADDERS: usize = 600;

/// One run.
#[derive(Clone, Copy, Debug)]
pub struct Course {
    /// In steps of about two nanoseconds, which are counted and never timed.
    pub work: u64,
    pub copies: usize,
    /// How many bits of accuracy are given up at first.
    pub melt: f64,
    pub seed: u64,
}

/// Gives all copies the same prices of error, so that they stay comparable. The prices rise if
/// rounding alone is on course to use up the allowance.
fn share_prices(copies: &mut [State], least: &[f64], molten: f64) {
    let usages: Vec<_> = copies.iter_mut().map(State::usages).collect();
    let price = |(lane, (price, least)): (usize, (&f64, &f64))| {
        let rounding =
            usages.iter().map(|usage| usage[lane].rounding).sum::<f64>() / usages.len() as f64;
        let excess = rounding - (0.72 - 0.4 * molten);
        (price * (1.0 + excess.clamp(-0.2, 0.3))).clamp(*least, 4.0 * least)
    };
    let prices: Vec<f64> =
        copies[0].error_prices.iter().zip(least).enumerate().map(price).collect();
    copies.iter_mut().for_each(|copy| copy.error_prices.clone_from(&prices));
}

impl Course {
    /// The cheapest circuits found from these starts. `done` is told of the work as it is done.
    pub fn run(
        &self,
        starts: &[&Draft],
        problem: &Problem,
        done: &mut dyn FnMut(u64),
    ) -> Vec<Draft> {
        let mut random = Random::seed_from_u64(self.seed);
        let mut fresh = || Random::seed_from_u64(random.random());
        let start = |draft: &&Draft| State::new(draft, problem, fresh());
        let mut copies: Vec<State> =
            starts.iter().cycle().take(self.copies).filter_map(start).collect();
        let Some(least_prices) = copies.first().map(|first| first.error_prices.clone()) else {
            return Vec::new();
        };
        let places = (FINALIST_ADDERS / (starts[0].adders.len() + 1)).clamp(1, 6);
        let mut finalists: Vec<(f64, Draft)> = Vec::new();

        for generation in 1..=GENERATIONS {
            let climate = |halves_left: f64| {
                Climate::at((generation as f64 - halves_left / 2.0) / GENERATIONS as f64, self.melt)
            };
            let (warm, last) = (climate(1.0), climate(0.0));
            if warm.molten > 0.0 {
                share_prices(&mut copies, &least_prices, warm.molten);
            }
            let work = self.work / (2 * GENERATIONS * copies.len() as u64);
            let live = |copy: &mut State| -> (f64, Option<(f64, Draft)>) {
                copy.live(&warm, work);
                // Copies are compared cold, or heat would decide between them.
                copy.live(&Climate { temperature: last.temperature / 10.0, ..last }, work);
                let cost = (last.molten == 0.0).then(|| copy.cost()).flatten();
                let good = cost
                    .filter(|&cost| finalists.get(places - 1).is_none_or(|worst| cost < worst.0));
                (
                    if last.molten > 0.0 { copy.outlook() } else { copy.merit() },
                    good.map(|cost| (cost, copy.draft())),
                )
            };
            let (merits, found): (Vec<f64>, Vec<_>) =
                copies.par_iter_mut().with_max_len(1).map(live).unzip();
            finalists.extend(found.into_iter().flatten());
            finalists.sort_by(|a, b| a.0.total_cmp(&b.0));
            finalists.truncate(places);

            let mut ranked: Vec<_> = merits.into_iter().zip(copies).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            copies = ranked.into_iter().map(|copy| copy.1).collect();
            for (good, poor) in (0..copies.len() / 3).zip((0..copies.len()).rev()) {
                copies[poor] = State { random: fresh(), ..copies[good].clone() };
            }
            done(self.work / GENERATIONS);
        }
        finalists.into_iter().map(|finalist| finalist.1).chain([copies[0].draft()]).collect()
    }
}
