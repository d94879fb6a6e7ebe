//! The bits of each band.
//!
//! Giving each bit to the band that gains most is not enough: bands differ in what a bit costs, and
//! a quantiser's second bit gains more than its first. So a price per bit finds an allocation near
//! the best (Shoham and Gersho 1988), and bounds a search for the rest.

use std::sync::LazyLock;

use crate::distortion;

/// The most bits that a band is given.
pub const MOST_BITS: u32 = 24;

/// The most allocations that the search keeps, summed over the bands.
const MOST_KEPT: usize = 1 << 17;

/// Lets rates that are not exact in binary fill the budget.
const SLACK: f64 = 1e-12;

static DISTORTIONS: LazyLock<Vec<f64>> =
    LazyLock::new(|| (0..=MOST_BITS).map(distortion).collect());

/// The whole bits that leave the least noise within the budget, for Gaussian bands whose quantisers
/// have the steps of [`loading`](crate::loading).
///
/// Each variance includes the squared norm of its band's synthesis filter, and each rate is the
/// band's coefficients per sample.
pub fn allocate(variances: &[f64], rates: &[f64], bits_per_sample: f64) -> Vec<u32> {
    let band = |(variance, rate): (&f64, &f64)| Band {
        variance: variance.max(0.0).min(f64::MAX.sqrt()),
        rate: rate.max(0.0),
    };
    let bands: Vec<Band> = variances.iter().zip(rates).map(band).collect();
    let budget = bits_per_sample.max(0.0) * (1.0 + SLACK);
    let (price, mut bits) = priced(&bands, budget);
    for (band, changed) in best_changes(&bands, &bits, price, budget - spent(&bands, &bits)) {
        bits[band] = changed;
    }
    bits
}

struct Band {
    variance: f64,
    rate: f64,
}

impl Band {
    /// The bits for which the noise and their price add up to the least.
    fn demand(&self, price: f64) -> u32 {
        let (mut best, mut least) = (0, f64::INFINITY);
        for (bits, distortion) in (0..).zip(DISTORTIONS.iter()) {
            let total = self.variance * distortion + price * f64::from(bits);
            if total < least {
                (best, least) = (bits, total);
            }
        }
        best
    }
}

fn spent(bands: &[Band], bits: &[u32]) -> f64 {
    bands.iter().zip(bits).map(|(band, &bits)| band.rate * f64::from(bits)).sum()
}

/// The lowest price at which the bands' demands fit the budget, and those demands.
fn priced(bands: &[Band], budget: f64) -> (f64, Vec<u32>) {
    let demands = |price| bands.iter().map(|band| band.demand(price)).collect::<Vec<_>>();
    // Positive doubles are ordered as their bits are.
    let (mut cheap, mut dear) = (0.0_f64, f64::MAX.sqrt());
    while dear.to_bits() - cheap.to_bits() > 1 {
        let price = f64::from_bits(cheap.to_bits().midpoint(dear.to_bits()));
        if spent(bands, &demands(price)) <= budget { dear = price } else { cheap = price }
    }
    // Bands that are alike all want more at once, and some of them may have it.
    let mut bits = demands(dear);
    let mut left = budget - spent(bands, &bits);
    for (band, bits) in bands.iter().zip(&mut bits) {
        let wanted = band.demand(cheap).max(*bits);
        let cost = band.rate * f64::from(wanted - *bits);
        if cost <= left {
            (*bits, left) = (wanted, left - cost);
        }
    }
    (dear, bits)
}

/// Other bits for some bands, and what they add to the bits per sample and to the noise.
#[derive(Clone, Default)]
struct Trial {
    changes: Vec<(usize, u32)>,
    cost: f64,
    noise: f64,
}

/// The changes to the demands at a price that save most noise for no more than `left`, by dynamic
/// programming over the undominated trials (Nemhauser and Ullmann 1969).
fn best_changes(bands: &[Band], demands: &[u32], price: f64, left: f64) -> Vec<(usize, u32)> {
    // No change lowers the sum of noise and price, so no further ones bring a trial below this.
    let bound = |cost: f64, noise: f64| noise + price * (cost - left);
    let (mut best, mut trials) = (Trial::default(), vec![Trial::default()]);
    for (index, (band, &demand)) in bands.iter().zip(demands).enumerate() {
        let earlier = trials.len();
        for bits in (0..=MOST_BITS).filter(|&bits| bits != demand) {
            let cost = band.rate * (f64::from(bits) - f64::from(demand));
            let share = DISTORTIONS[bits as usize] - DISTORTIONS[demand as usize];
            let noise = band.rate * band.variance * share;
            for parent in 0..earlier {
                let (cost, noise) = (cost + trials[parent].cost, noise + trials[parent].noise);
                if bound(cost, noise) >= best.noise {
                    break;
                }
                let changes = [&trials[parent].changes[..], &[(index, bits)]].concat();
                let trial = Trial { changes, cost, noise };
                if cost <= left && noise < best.noise {
                    best = trial.clone();
                }
                trials.push(trial);
            }
        }
        if trials.len() > earlier {
            drop_dominated(&mut trials);
            trials.sort_by(|a, b| bound(a.cost, a.noise).total_cmp(&bound(b.cost, b.noise)));
            trials.truncate(MOST_KEPT.div_ceil(bands.len()));
        }
    }
    best.changes
}

fn drop_dominated(trials: &mut Vec<Trial>) {
    trials.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.noise.total_cmp(&b.noise)));
    trials.dedup_by(|dearer, kept| dearer.noise >= kept.noise);
}
