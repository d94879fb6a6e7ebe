//! Transforms of several trees in step, whose words have a *part* for each.
//!
//! Every tree starts from the same samples, and synthesis returns their mean. Four parts are the
//! trees of a dual tree on images, whose detail bands are turned into two complex ones by sums and
//! differences (Kingsbury 2001). Nothing here drops a bit.

use super::Plane;

/// For each of four results: two parts, and whether the second is subtracted.
pub type Butterflies = [(usize, usize, bool); 4];

/// From the trees to twice the complex bands.
pub const ORIENT: Butterflies = [(0, 3, true), (1, 2, false), (0, 3, false), (1, 2, true)];

/// From the complex bands back to the trees.
pub const UNORIENT: Butterflies = [(0, 2, false), (1, 3, false), (1, 3, true), (2, 0, true)];

pub fn turned(parts: &[Plane], butterflies: Butterflies) -> Vec<Plane> {
    let result = |(a, b, subtract): (usize, usize, bool)| {
        let sign = if subtract { -1 } else { 1 };
        Plane::from_fn(parts[a].size, |x, y| parts[a].at(x, y) + sign * parts[b].at(x, y))
    };
    butterflies.map(result).into()
}

pub fn sum(parts: Vec<Plane>) -> Plane {
    let add = |mut sum: Plane, part: Plane| {
        sum.words.iter_mut().zip(part.words).for_each(|(sum, word)| *sum += word);
        sum
    };
    parts.into_iter().reduce(add).unwrap_or_default()
}
