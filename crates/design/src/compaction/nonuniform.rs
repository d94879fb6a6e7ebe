//! Ideal banks whose bands are decimated by different ratios.

use std::f64::consts::PI;

use crate::Process;

/// Five channels have 147 sets of ratios, and six have 3462.
const MOST_CHANNELS: usize = 5;

/// Steps of the spectrum. The narrowest band, of ratio 1806, still spans four.
const STEPS: usize = 8192;

/// A share of the coding gain that rounding does not explain.
const CLEAR_LEAD: f64 = 1e-9;

/// The decimation ratios that suit a spectrum best.
#[derive(Clone, Debug, PartialEq)]
pub struct Nonuniform {
    /// From the strongest band to the weakest. Their reciprocals add up to one.
    pub ratios: Vec<usize>,
    /// A ratio of powers.
    pub coding_gain: f64,
}

/// The best of every set of ratios in every order, or `None` above five channels.
///
/// The frequencies are first sorted by falling power, so a band of ratio n is the strongest n-th of
/// what the bands before it leave, wherever that lies. Decimation may fold such a band onto itself,
/// so the gain is a ceiling for orthogonal banks of so many channels, which none need reach.
pub fn best_nonuniform(process: &Process, channels: usize) -> Option<Nonuniform> {
    Staircase::of(process).best(channels)
}

/// Every rising list of so many whole numbers whose reciprocals add up to one.
pub fn ratio_sets(channels: usize) -> Vec<Vec<usize>> {
    fn sharing(count: usize, least: usize, [above, below]: [usize; 2]) -> Vec<Vec<usize>> {
        if count == 0 || above == 0 {
            return if count == 0 && above == 0 { vec![Vec::new()] } else { Vec::new() };
        }
        let starting = |ratio| {
            let rests = sharing(count - 1, ratio, [above * ratio - below, below * ratio]);
            rests.into_iter().map(move |rest| [vec![ratio], rest].concat())
        };
        (least.max(below.div_ceil(above))..=count * below / above).flat_map(starting).collect()
    }
    sharing(channels, 1, [1, 1])
}

/// Steps to the next order of a dictionary, unless this is the last.
fn reorder(ratios: &mut [usize]) -> Option<()> {
    let pivot = ratios.windows(2).rposition(|pair| pair[0] < pair[1])?;
    let larger = ratios.iter().rposition(|&ratio| ratio > ratios[pivot])?;
    ratios.swap(pivot, larger);
    ratios[pivot + 1..].reverse();
    Some(())
}

/// A spectrum of equally wide steps, sorted by height.
pub struct Staircase {
    /// The power of the weakest 0, 1, 2, … steps. Summed from this end, weak bands keep their digits.
    sums: Vec<f64>,
}

impl Staircase {
    /// The heights are positive, and in any order.
    pub fn new(mut heights: Vec<f64>) -> Self {
        heights.sort_by(f64::total_cmp);
        let mut sums = vec![0.0];
        for (step, height) in heights.iter().enumerate() {
            sums.push(sums[step] + height / heights.len() as f64);
        }
        Self { sums }
    }

    fn of(process: &Process) -> Self {
        let height = |step| {
            let density = process.spectrum(PI * (step as f64 + 0.5) / STEPS as f64);
            (density / process.variance()).max(f64::EPSILON * f64::EPSILON)
        };
        let Self { mut sums } = Self::new((0..STEPS).map(height).collect());
        // Samples overrate or miss a peak that is narrower than a step, but the total is known.
        for step in 1..STEPS {
            let level = (1.0 - sums[step - 1]) / (STEPS + 1 - step) as f64;
            sums[step] = sums[step].min(sums[step - 1] + level);
        }
        sums[STEPS] = 1.0;
        Self { sums }
    }

    /// The power in the weakest so much of all frequencies.
    fn power(&self, share: f64) -> f64 {
        let steps = self.sums.len() - 1;
        let position = share * steps as f64;
        let step = (position as usize).min(steps - 1);
        self.sums[step] + (position - step as f64) * (self.sums[step + 1] - self.sums[step])
    }

    /// The coding gain when bands of these ratios take their runs of steps, the strongest first.
    pub fn coding_gain(&self, ratios: &[usize]) -> f64 {
        let (mut edge, mut mean_logarithm) = (0.0, 0.0);
        for width in ratios.iter().rev().map(|&ratio| 1.0 / ratio as f64) {
            let variance = (self.power(edge + width) - self.power(edge)) / width;
            mean_logarithm += width * libm::log(variance);
            edge += width;
        }
        self.power(1.0) / libm::exp(mean_logarithm)
    }

    /// As [`best_nonuniform`]. The uniform bank wins a tie.
    pub fn best(&self, channels: usize) -> Option<Nonuniform> {
        if !(1..=MOST_CHANNELS).contains(&channels) {
            return None;
        }
        let uniform = vec![channels; channels];
        let mut best = Nonuniform { coding_gain: self.coding_gain(&uniform), ratios: uniform };
        for mut ratios in ratio_sets(channels) {
            loop {
                let coding_gain = self.coding_gain(&ratios);
                if coding_gain > best.coding_gain * (1.0 + CLEAR_LEAD) {
                    best = Nonuniform { ratios: ratios.clone(), coding_gain };
                }
                if reorder(&mut ratios).is_none() {
                    break;
                }
            }
        }
        Some(best)
    }
}
