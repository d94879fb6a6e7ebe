//! The best basis of wavelet packets (Wickerhauser 1992).

use banksmith_design::Refusal;

use super::{Cost, check_plane};
use crate::Plane;

/// The most bands at the deepest level: 16 levels of a signal, or 8 of an image.
const MOST_LEAVES: usize = 1 << 16;

/// The most coefficients, over all levels.
const MOST_WORK: usize = 1 << 25;

#[derive(Clone, Debug, PartialEq)]
pub struct BestBasis {
    /// The leaves in order, each as the child taken at each split.
    pub paths: Vec<Vec<u8>>,
    pub cost: f64,
    /// That of splitting only the lowest band, at all levels.
    pub octave_cost: f64,
}

/// The cheapest tree of 1 to `levels` levels. Of equals it takes the smaller.
///
/// `split` gives the 2 or 4 children of a plane, the lowest first. Costs compare only if it roughly
/// keeps energy, as [`Ideal::weighted_split`](crate::Ideal::weighted_split) does.
pub fn best_packets(
    split: &dyn Fn(&Plane) -> Vec<Plane>,
    samples: &Plane,
    levels: usize,
    cost: Cost,
) -> Result<BestBasis, Refusal> {
    check_plane(samples)?;
    let price = cost.of(&samples.values)?;
    let children = split(samples);
    let side = match children.len() {
        2 => samples.width,
        4 => samples.width.min(samples.height),
        count => {
            let cause =
                format!("packets need a split into 2 bands on each axis, not {count} bands");
            return Err(Refusal::new("channels", cause, "use a two-channel bank"));
        }
    };
    let [width, height] = samples.size();
    let deepest = side.ilog2().min(MOST_LEAVES.ilog(children.len())) as usize;
    let most = affordable(split, &children, deepest.min(levels.max(1)));
    if most == 0 {
        let cause = format!("{width} by {height} samples cannot be searched with this transform");
        let fix =
            format!("give at least 2 along each axis that it splits, and {MOST_WORK} at most");
        return Err(Refusal::new("input", cause, fix));
    }
    if !(1..=most).contains(&levels) {
        let cause = format!("{width} by {height} samples cannot be searched to {levels} levels");
        return Err(Refusal::new("levels", cause, format!("use {}", levels.clamp(1, most))));
    }
    Ok(Search { split, price: &price, levels }.among(&children, &[]))
}

/// How many of so many levels stay within [`MOST_WORK`]. Padding at the boundaries can make each level
/// larger than the last, so they are measured along one path.
fn affordable(split: &dyn Fn(&Plane) -> Vec<Plane>, children: &[Plane], levels: usize) -> usize {
    let (mut lowest, mut nodes, mut work) = (children[0].clone(), 1, 0);
    for level in 0..levels {
        nodes *= children.len();
        work += nodes * lowest.values.len();
        if work > MOST_WORK {
            return level;
        }
        lowest = split(&lowest).into_iter().next().unwrap_or_default();
    }
    levels
}

struct Search<'a> {
    split: &'a dyn Fn(&Plane) -> Vec<Plane>,
    price: &'a dyn Fn(&[f64]) -> f64,
    levels: usize,
}

impl Search<'_> {
    /// The best basis that splits the node at `parent` into these children.
    fn among(&self, children: &[Plane], parent: &[u8]) -> BestBasis {
        let mut basis = BestBasis { paths: Vec::new(), cost: 0.0, octave_cost: 0.0 };
        for (child, plane) in (0..).zip(children) {
            let (path, own) = ([parent, &[child]].concat(), (self.price)(&plane.values));
            let below = (path.len() < self.levels).then(|| self.among(&(self.split)(plane), &path));
            basis.octave_cost += match &below {
                Some(below) if child == 0 => below.octave_cost,
                _ => own,
            };
            let (paths, cost) = match below {
                Some(below) if below.cost < own => (below.paths, below.cost),
                _ => (vec![path], own),
            };
            basis.paths.extend(paths);
            basis.cost += cost;
        }
        basis
    }
}

/// The number of trees of up to `depth` levels whose splits have `arity` children, the unsplit root
/// included. `None` if it overflows.
pub fn count_bases(arity: usize, depth: usize) -> Option<u128> {
    if arity < 2 {
        return Some(1 + if arity == 0 { depth.min(1) } else { depth } as u128);
    }
    let arity = u32::try_from(arity).ok()?;
    (0..depth).try_fold(1, |count: u128, _| count.checked_pow(arity)?.checked_add(1))
}
