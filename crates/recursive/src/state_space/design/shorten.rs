//! Rounds the weights one at a time, while the others make up for it.

use super::descent::Descent;
use super::draft::LEVEL;

/// The most bits after the binary point.
const FRACTION_BITS: i32 = 10;

/// The evaluations in which the other weights may follow a rounded one.
const RECOVERY: usize = 8;

/// A value is not tried if it should cost this many times what is left to spend.
const HOPELESS: f64 = 4.0;

/// The signed digits of a short value.
pub fn digits(value: f64) -> u32 {
    let whole = u64::from(libm::scalbn(value.abs(), FRACTION_BITS) as u32);
    ((3 * whole) ^ whole).count_ones()
}

/// Short values, each of which has more digits than the one before, and is nearer.
fn choices(value: f64, may_vanish: bool) -> Vec<f64> {
    let around = |bits: i32| {
        let below = libm::scalbn(value, bits).floor();
        [below, below + 1.0].map(|whole| libm::scalbn(whole, -bits))
    };
    let mut choices: Vec<f64> = (-2..=FRACTION_BITS).flat_map(around).collect();
    choices.retain(|&choice| may_vanish || choice != 0.0);
    let miss = |choice: f64| (choice - value).abs();
    choices.sort_by(|&a, &b| digits(a).cmp(&digits(b)).then(miss(a).total_cmp(&miss(b))));
    choices.dedup_by(|later, earlier| miss(*later) >= miss(*earlier));
    choices
}

/// Fixes all weights at short values, which together raise the cost by about `allowance`. The
/// `needed` ones do not become zero.
pub fn shorten<'a>(mut descent: Descent<'a>, allowance: f64, needed: &[usize]) -> Descent<'a> {
    let (start, count) = (descent.cost, descent.free.len() - 1);
    for done in 1..=count {
        // The most sensitive weights go first, while there are most others to follow them.
        let open = (0..descent.free.len()).filter(|&index| descent.free[index] != LEVEL);
        let index = open.min_by(|&a, &b| descent.play(a).total_cmp(&descent.play(b)));
        let index = index.expect("a weight is left");
        let weight = descent.free[index];
        let value = descent.weights[weight];
        let choices = choices(value, !needed.contains(&weight));
        let limit = start + allowance * (done as f64 / count as f64).sqrt();
        let farthest = 2.0 * HOPELESS * (limit - descent.cost) * descent.play(index);
        for (rank, &choice) in choices.iter().enumerate() {
            let is_last = rank + 1 == choices.len();
            if !is_last && (choice - value) * (choice - value) > farthest {
                continue;
            }
            let mut trial = descent.clone();
            trial.fix(index, choice);
            trial.advance(RECOVERY);
            if is_last || trial.cost <= limit {
                descent = trial;
                break;
            }
        }
    }
    descent
}
