//! The highest point of a smooth curve.

/// Halvings of the distance between samples, which leave a millionth of a sample's error.
const REFINEMENTS: usize = 10;

/// Where a curve is highest, and its value there. The rising `samples` must show every hump.
pub fn highest(samples: &[f64], curve: &dyn Fn(f64) -> f64) -> (f64, f64) {
    let higher = |a: (f64, f64), b: (f64, f64)| if b.1 > a.1 { b } else { a };
    let values: Vec<f64> = samples.iter().map(|&at| curve(at)).collect();
    let mut best = (samples[0], values[0]);
    for (index, &value) in values.iter().enumerate() {
        let (before, after) = (index.saturating_sub(1), (index + 1).min(values.len() - 1));
        if value < values[before] || value < values[after] {
            continue;
        }
        let (from, to) = (samples[before], samples[after]);
        let (mut top, mut step) = ((samples[index], value), (to - from) / 2.0);
        for _ in 0..REFINEMENTS {
            step /= 2.0;
            for at in [(top.0 - step).max(from), (top.0 + step).min(to)] {
                top = higher(top, (at, curve(at)));
            }
        }
        best = higher(best, top);
    }
    best
}
