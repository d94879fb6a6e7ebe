//! A line at rational rates, and the gains of many such levels in a row.

use banksmith_design::{Bank, reference, rounded};
use banksmith_fractional::{Filters, Split};

use crate::design::Role;

/// The products that one more level of an equivalent filter may take. Beyond that, gains multiply.
const MOST_PRODUCTS: usize = 3_000_000;

#[derive(Clone, Debug)]
pub struct Uneven {
    /// Its channels are the low results of a block, and then the high ones.
    pub bank: Bank,
    pub split: Split,
    /// In samples.
    pub delay: usize,
    /// By role, for one level, two and so on: on the way to or from a low band and a high one.
    runs: [Vec<[Norms; 2]>; 2],
}

/// The gain for magnitudes, and for the power of white noise.
type Norms = [f64; 2];

/// A filter between raising the rate and lowering it, by factors that are coprime.
#[derive(Clone)]
struct Resampler {
    up: usize,
    taps: Vec<f64>,
    down: usize,
}

impl Resampler {
    /// By the noble identities.
    fn then(&self, next: &Self) -> Self {
        let mut taps = vec![0.0; self.taps.len() * next.up + next.taps.len() * self.down];
        for (n, own) in self.taps.iter().enumerate() {
            for (m, other) in next.taps.iter().enumerate() {
                taps[n * next.up + m * self.down] += own * other;
            }
        }
        Self { up: self.up * next.up, taps, down: self.down * next.down }
    }

    fn norms(&self) -> Norms {
        let phase =
            |first| self.taps.iter().skip(first).step_by(self.up).map(|tap| tap.abs()).sum();
        let energy: f64 = self.taps.iter().map(|tap| tap * tap).sum();
        [(0..self.up).map(phase).fold(0.0, f64::max), energy / self.up as f64]
    }
}

impl Uneven {
    pub fn new(bank: Bank, split: Split, levels: usize) -> Self {
        let filters =
            Filters::of_bank(split, &rounded(bank.analysis()), &rounded(bank.synthesis()));
        let runs = [Role::Analysis, Role::Synthesis].map(|role| {
            let (block, shares) = (split.block(), [split.low(), split.high()]);
            let one = [0, 1].map(|band| match role {
                Role::Analysis => Resampler {
                    up: shares[band],
                    taps: filters.analysis[band].clone(),
                    down: block,
                },
                Role::Synthesis => Resampler {
                    up: block,
                    taps: filters.synthesis[band].clone(),
                    down: shares[band],
                },
            });
            let longer = |[low, _]: &[Resampler; 2]| {
                let is_affordable =
                    low.taps.len() * one[0].taps.len().max(4 * block) <= MOST_PRODUCTS;
                let join = |own: &Resampler| {
                    if role == Role::Analysis { low.then(own) } else { own.then(low) }
                };
                is_affordable.then(|| one.each_ref().map(join))
            };
            let runs = std::iter::successors(Some(one.clone()), longer).take(levels);
            runs.map(|run| run.each_ref().map(Resampler::norms)).collect()
        });
        Self { delay: bank.round_trip().delay, bank, split, runs }
    }

    /// Of so many levels, the deepest of which may be to or from the high band.
    pub(super) fn gain(&self, role: Role, powers: bool, levels: usize, is_high: bool) -> f64 {
        let (runs, norm) = (&self.runs[role as usize], usize::from(powers));
        match levels {
            0 => 1.0,
            _ if levels <= runs.len() => runs[levels - 1][usize::from(is_high)][norm],
            _ => {
                runs[runs.len() - 1][0][norm]
                    * self.gain(role, powers, levels - runs.len(), is_high)
            }
        }
    }

    /// The length that outlasts both the filters and their round trip.
    pub fn taps(&self) -> usize {
        let longest = self.bank.analysis().iter().map(Vec::len).max().unwrap_or(0);
        longest.max(self.delay + self.split.block())
    }

    pub(super) fn analyse(&self, line: &[f64]) -> Vec<f64> {
        let blocks = (line.len() + self.taps() - 1) / self.split.block();
        let channels = reference::analyse(&self.bank, line);
        let block = |block| {
            channels.iter().map(move |own: &Vec<f64>| own.get(block).copied().unwrap_or(0.0))
        };
        (0..blocks).flat_map(block).collect()
    }

    pub(super) fn synthesise(&self, line: &[f64], length: usize) -> Vec<f64> {
        let channel =
            |first| line.iter().skip(first).step_by(self.split.block()).copied().collect();
        let channels: Vec<Vec<f64>> = (0..self.split.block()).map(channel).collect();
        reference::synthesise(&self.bank, &channels)
            .into_iter()
            .skip(self.delay)
            .take(length)
            .collect()
    }
}
