//! Arithmetic on slices. Where two differ in length, the shorter counts.

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    // Four sums do not wait for each other.
    let count = left.len().min(right.len());
    let ((left, left_rest), (right, right_rest)) =
        (left[..count].as_chunks::<4>(), right[..count].as_chunks::<4>());
    let [mut a, mut b, mut c, mut d] = [0.0; 4];
    for (x, y) in left.iter().zip(right) {
        (a, b, c, d) = (a + x[0] * y[0], b + x[1] * y[1], c + x[2] * y[2], d + x[3] * y[3]);
    }
    for (x, y) in left_rest.iter().zip(right_rest) {
        a += x * y;
    }
    (a + b) + (c + d)
}

pub fn scaled(values: &[f64], factor: f64) -> Vec<f64> {
    values.iter().map(|value| value * factor).collect()
}
