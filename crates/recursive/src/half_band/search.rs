//! The cheapest dyadic coefficients that meet an attenuation: branch and bound, a coefficient at a
//! time, with those that are still free fitted again at every node (after Lim and Parker 1983).

use banksmith_design::Refusal;
use banksmith_math::{Rational, from_f64};
use num_traits::One;

use super::factors::factored;
use super::leakage::{Fit, Grid, bilinear, elliptic};
use super::{HalfBand, MOST_FRACTION_BITS, MOST_SECTIONS};

/// In cycles per sample. Narrower ones ring for longer than [`crate::LONGEST_RESPONSE`].
pub const NARROWEST_TRANSITION: f64 = 0.002;
pub const DEEPEST_STOPBAND_DB: f64 = 140.0;

/// Left for the rounding in the datapath.
const SPARE_DB: f64 = 0.1;

/// An order counts only if its ideal coefficients leave this much to spend on short ones.
const SLACK_DB: f64 = 0.1;

/// The grids on which the search runs, and on which its results are checked.
const COARSE: usize = 6;
const FINE: usize = 128;

/// A coefficient is tried with up to so many more bits and adders than it needs.
const EXTRA_BITS: u32 = 6;
const EXTRA_ADDERS: u32 = 2;

/// The nodes that each level keeps are this over the cube of the number of sections, up to a limit.
const WORK: usize = 100_000;
const WIDEST: usize = 400;

/// Adders and registers, and then fraction bits. A section takes two adders and a register besides
/// the adders of its coefficient.
type Cost = (u32, u32);

#[derive(Clone)]
struct Node {
    fit: Fit,
    /// Of the sections that are fixed.
    coefficients: Vec<f64>,
    /// As if each free coefficient were a power of two.
    cost: Cost,
}

struct Search {
    grid: Grid,
    fine: Grid,
    ideal: Fit,
    limit: f64,
}

impl Search {
    fn new(transition: f64, sections: usize, limit: f64) -> Self {
        let (grid, ideal) = elliptic(transition, sections, COARSE);
        Self { grid, fine: elliptic(transition, sections, FINE).0, ideal, limit }
    }

    /// The ways to fix one more section that cost less than `bound`. The values that can still meet
    /// the limit form an interval, so each failure closes one side.
    fn children(&self, node: &Node, section: usize, free: &[usize], bound: Cost) -> Vec<Node> {
        let centre = bilinear(node.fit.slopes[section]).clamp(0.0, 1.0);
        // A pole much nearer the circle than any ideal one would only ring.
        let highest = bilinear(self.ideal.slopes[self.ideal.slopes.len() - 1] / 2.0);
        let mut ends = [0.0, highest];
        let (mut most_bits, mut most_adders) = (MOST_FRACTION_BITS as u32, u32::MAX);
        let (mut children, mut has_fitted) = (Vec::new(), false);
        for bits in 1.. {
            if bits > most_bits {
                break;
            }
            let scale = (1u64 << bits) as f64;
            let below = ((centre * scale) as i64 - 1) | 1;
            for (side, first, stride) in [(0, below, -2), (1, below + 2, 2)] {
                let mut start = node.fit.clone();
                start.reference.remove(if section == 0 { 0 } else { free.len() + 1 });
                for numerator in (0..1 << EXTRA_BITS).map(|step| first + stride * step) {
                    let value = numerator as f64 / scale;
                    if value <= ends[0] || value >= ends[1] {
                        break;
                    }
                    let adders = factored(numerator).0;
                    let cost = (node.cost.0 + adders, node.cost.1 + bits);
                    // Until one fits, even dear values are tried, since they narrow the interval.
                    let is_cheap = adders <= most_adders && cost < bound;
                    if has_fitted && !is_cheap {
                        continue;
                    }
                    start.slopes[section] = bilinear(value);
                    let Some(fit) = self.grid.refit(start, free, self.limit) else {
                        ends[side] = value;
                        break;
                    };
                    has_fitted = true;
                    most_bits = most_bits.min(bits + EXTRA_BITS);
                    most_adders = most_adders.min(adders + EXTRA_ADDERS);
                    let mut coefficients = node.coefficients.clone();
                    coefficients[section] = value;
                    start = fit.clone();
                    children.extend(is_cheap.then_some(Node { fit, coefficients, cost }));
                }
            }
        }
        children
    }

    /// The cheapest design below `bound` that is found by keeping `width` nodes at each level.
    fn run(&self, order: &[usize], width: usize, bound: Cost) -> Option<Node> {
        let (coefficients, cost) = (vec![0.0; order.len()], (3 * order.len() as u32, 0));
        let mut nodes = vec![Node { fit: self.ideal.clone(), coefficients, cost }];
        for (level, &section) in order.iter().enumerate() {
            let free = &order[level + 1..];
            nodes.truncate(width);
            nodes =
                nodes.iter().flat_map(|node| self.children(node, section, free, bound)).collect();
            // Half the slack costs each free coefficient a bit, which is a third of an adder.
            nodes.sort_by_cached_key(|node| {
                let lost_bits = -libm::log2(1.0 - node.fit.peak / self.limit);
                let adders = f64::from(node.cost.0) + lost_bits * free.len() as f64 / 3.0;
                (adders.to_bits(), node.cost.1, node.fit.peak.to_bits())
            });
        }
        nodes.into_iter().find(|node| self.fine.peak(&node.fit.slopes) <= self.limit)
    }
}

/// The leak of a stopband that is so far down.
fn leak_at(decibels: f64) -> f64 {
    1.0 / (libm::exp10(decibels / 10.0) - 1.0).sqrt()
}

fn least_sections(transition: f64, stopband_db: f64) -> Result<usize, Refusal> {
    if !(NARROWEST_TRANSITION..0.5).contains(&transition) {
        return Err(Refusal::new(
            "transition",
            format!("a half-band cannot have a transition of {transition} cycles per sample"),
            format!("give at least {NARROWEST_TRANSITION} and less than 0.5"),
        ));
    }
    if !(stopband_db > 3.0 && stopband_db <= DEEPEST_STOPBAND_DB) {
        return Err(Refusal::new(
            "stopband_db",
            format!("a half-band cannot be designed for {stopband_db} dB"),
            format!("ask for more than 3 and at most {DEEPEST_STOPBAND_DB}"),
        ));
    }
    let leak = |sections: usize| elliptic(transition, sections, 1).1.peak;
    let enough = leak_at(stopband_db + SPARE_DB + SLACK_DB);
    (1..=MOST_SECTIONS).find(|&sections| leak(sections) <= enough).ok_or_else(|| {
        let most = (-20.0 * libm::log10(leak(MOST_SECTIONS)) - SPARE_DB - SLACK_DB).floor();
        Refusal::new(
            "stopband_db",
            format!("{stopband_db} dB takes more than {MOST_SECTIONS} sections at this transition"),
            format!("ask for at most {most}, or widen the transition"),
        )
    })
}

/// The pair of first-order cascades with the fewest adders that the search finds, whose low band is
/// `stopband_db` down from `0.25 + transition / 2` cycles per sample.
pub fn design(transition: f64, stopband_db: f64) -> Result<HalfBand, Refusal> {
    let least = least_sections(transition, stopband_db)?;
    let searches = [least, MOST_SECTIONS.min(least + 1)]
        .map(|sections| Search::new(transition, sections, leak_at(stopband_db + SPARE_DB)));
    let mut best: Option<Node> = None;
    // A narrow pass finds the bound that prunes the wide one.
    for width in [4, (WORK / (least + 1).pow(3)).min(WIDEST)] {
        for search in &searches {
            let mut order: Vec<usize> = (0..search.ideal.slopes.len()).collect();
            for _ in 0..2 {
                let bound = best.as_ref().map_or((u32::MAX, 0), |best| best.cost);
                best = search.run(&order, width, bound).or(best);
                order.reverse();
            }
        }
    }
    let best = best.ok_or_else(|| {
        let cause = format!("no short coefficients were found that reach {stopband_db} dB");
        Refusal::new("stopband_db", cause, "ask for a decibel less")
    })?;
    HalfBand::new([0, 1].map(|branch| {
        let own = best.coefficients.iter().skip(branch).step_by(2);
        own.filter_map(|&a| Some(vec![Rational::one(), from_f64(a)?])).collect()
    }))
}
