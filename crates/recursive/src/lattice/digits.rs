//! Numbers of few signed digits near a given one.

use super::sections::Kind;
use super::{SHORT_BITS, binade};

/// The signed digits in all of some numbers of modest size.
pub(super) fn digits(numbers: &[f64]) -> u32 {
    let count = |value: &f64| {
        let whole = (value.abs() * (1u64 << 56) as f64) as u128;
        ((3 * whole) ^ whole).count_ones()
    };
    numbers.iter().map(count).sum()
}

/// The distances from a value between which its neighbours are of interest.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub near: f64,
    pub far: f64,
}

impl Reach {
    /// For a value that a move of `worth` harms as much as a digit costs.
    pub fn around(worth: f64) -> Self {
        Self { near: worth / 2.0, far: 4.0 * worth }
    }
}

/// The admissible neighbours on either side of a value with no digit, with one, and so on, until
/// one is near enough.
pub(super) fn values_near(value: f64, reach: Reach, admits: impl Fn(f64) -> bool) -> Vec<f64> {
    let finest = 1.0 / (1u64 << SHORT_BITS) as f64;
    let distance = |own: f64| (own - value).abs();
    let mut found =
        Vec::from_iter(Some(0.0).filter(|&own| distance(own) <= reach.far && admits(own)));
    let mut sum = 0.0;
    while !found.iter().any(|&own| distance(own) <= reach.near) {
        let digit = binade(distance(sum).max(finest)).copysign(value - sum);
        let [short, long] = [sum + digit, sum + 2.0 * digit];
        if short == value && admits(short) {
            found.push(short);
            break;
        }
        let is_last = digit.abs() == finest;
        let is_wanted = |&own: &f64| (is_last || distance(own) <= reach.far) && admits(own);
        found.extend([short, long].into_iter().filter(is_wanted));
        if is_last {
            break;
        }
        sum = if distance(short) <= distance(long) { short } else { long };
    }
    found
}

/// Contractive rotations near a lossless one, given the angle and the loss that are worth a digit.
/// Either number may be rounded first, and the other then stays just inside the circle.
pub(super) fn rotations_near(centre: [f64; 2], angle: f64, loss: f64) -> Vec<[f64; 2]> {
    let reach = Reach { near: Reach::around(angle.min(loss)).near, ..Reach::around(angle) };
    let mut found = Vec::new();
    for side in 0..2 {
        for first in values_near(centre[side], reach, |own| own.abs() <= 1.0) {
            let pair = |second: f64| if side == 0 { [first, second] } else { [second, first] };
            let rest = ((1.0 - first) * (1.0 + first)).sqrt().copysign(centre[1 - side]);
            let reach = Reach::around((loss / rest.abs()).min(angle));
            let seconds = values_near(rest, reach, |own| Kind::Rotation.admits(&pair(own)));
            found.extend(seconds.into_iter().map(pair));
        }
    }
    found
}
