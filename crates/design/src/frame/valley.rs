//! The minima of a function of frequency: bracketed on a grid, and refined by parabolas and golden
//! sections (Brent 1973).

use std::f64::consts::PI;

/// The valleys that are refined whatever they cost.
pub const LEAST_VALLEYS: usize = 2;

/// The relative change in a minimum that is not worth another step.
const PRECISION: f64 = 1e-11;

const GOLDEN_SECTION: f64 = 0.381_966_011_250_105;

const MOST_STEPS: usize = 40;

#[derive(Clone, Copy)]
pub struct Point {
    pub at: f64,
    pub value: f64,
}

/// The local minima, the lowest first, of an even and periodic function that is known on a grid
/// from 0 to π. Only those that may turn out lowest are refined, in about so many `steps`.
pub fn valleys(
    grid: &[f64],
    noise: f64,
    mut steps: usize,
    value: &dyn Fn(f64) -> f64,
) -> Vec<Point> {
    let last = grid.len() - 1;
    let point = |index: isize| {
        let mirrored = last - last.abs_diff(index.unsigned_abs());
        Point { at: PI * index as f64 / last as f64, value: grid[mirrored] }
    };
    let mut brackets: Vec<_> = (0..=last as isize)
        .map(|index| [point(index - 1), point(index), point(index + 1)])
        .filter(|[left, middle, right]| middle.value <= left.value.min(right.value))
        .collect();
    // A convex valley falls no further below its middle than it rises to either side.
    let floor =
        |[left, middle, right]: &[Point; 3]| 2.0 * middle.value - left.value.max(right.value);
    brackets.sort_by(|a, b| floor(a).total_cmp(&floor(b)));

    let mut lowest = grid.iter().copied().fold(f64::INFINITY, f64::min);
    let mut valleys = Vec::new();
    for (rank, bracket) in brackets.into_iter().enumerate() {
        let mut point = bracket[1];
        if floor(&bracket) < lowest - tolerance(lowest, noise)
            && (rank < LEAST_VALLEYS || steps > 0)
        {
            point = bottom(bracket, noise, &mut |omega| {
                steps = steps.saturating_sub(1);
                value(omega)
            });
            lowest = lowest.min(point.value);
        }
        valleys.push(point);
    }
    valleys.sort_by(|a, b| a.value.total_cmp(&b.value));
    valleys
}

fn tolerance(value: f64, noise: f64) -> f64 {
    noise + PRECISION * value.abs()
}

/// Starts from three points in order, of which the middle one is the lowest, and ends once the
/// vertex of a parabola hardly changes the value.
pub fn bottom(
    [left, mut best, right]: [Point; 3],
    noise: f64,
    value: &mut dyn FnMut(f64) -> f64,
) -> Point {
    let (mut from, mut to) = (left.at, right.at);
    let [mut second, mut third] =
        if left.value < right.value { [left, right] } else { [right, left] };
    // The first step is a section, since a symmetric valley may have a ridge in its middle.
    let (mut step, mut step_before) = (to - from, 0.0_f64);
    for _ in 0..MOST_STEPS {
        let vertex = vertex(best, second, third)
            .filter(|at| from < *at && *at < to && (at - best.at).abs() < step_before.abs() / 2.0);
        let wider_side = if to - best.at > best.at - from { to } else { from } - best.at;
        let at = vertex.unwrap_or(best.at + GOLDEN_SECTION * wider_side);
        (step_before, step) = (if vertex.is_some() { step } else { wider_side }, at - best.at);
        let new = Point { at, value: value(at) };
        let tolerance = tolerance(best.value, noise);
        let is_level = (new.value - best.value).abs() <= tolerance;
        if new.value < best.value {
            *(if step > 0.0 { &mut from } else { &mut to }) = best.at;
            (best, second, third) = (new, best, second);
        } else {
            *(if step > 0.0 { &mut to } else { &mut from }) = at;
            if new.value < second.value {
                (second, third) = (new, second);
            } else if new.value < third.value {
                third = new;
            }
        }
        if is_level && (vertex.is_some() || third.value - best.value <= tolerance) {
            break;
        }
    }
    best
}

/// Where the parabola through three points is lowest, if it opens upwards.
fn vertex(a: Point, b: Point, c: Point) -> Option<f64> {
    let slope = |to: Point| (to.value - a.value) / (to.at - a.at);
    let curvature = (slope(b) - slope(c)) / (b.at - c.at);
    (curvature > 0.0).then(|| (a.at + b.at - slope(b) / curvature) / 2.0)
}
