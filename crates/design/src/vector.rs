//! The inner loops. Unlike nalgebra's products, they give the same bits on every machine.
//! Where two slices differ in length, the shorter counts.

pub type Complex = nalgebra::Complex<f64>;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

pub fn add_scaled(sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

pub fn rotate(a: &mut [f64], b: &mut [f64], cos: f64, sin: f64) {
    let (mut n, length) = (0, a.len().min(b.len()));
    while n < length {
        (a[n], b[n]) = (cos * a[n] + sin * b[n], cos * b[n] - sin * a[n]);
        n += 1;
    }
}

/// The sum of `a[n] b[stride n]`.
pub fn strided_dot(a: &[Complex], b: &[f64], stride: usize) -> Complex {
    let (mut sum, mut n) = (Complex::ZERO, 0);
    while n < a.len() {
        sum.re += a[n].re * b[stride * n];
        sum.im += a[n].im * b[stride * n];
        n += 1;
    }
    sum
}

/// `aᴴ b`.
pub fn inner(a: &[Complex], b: &[Complex]) -> Complex {
    let (mut sum, mut n, length) = (Complex::ZERO, 0, a.len().min(b.len()));
    while n < length {
        sum.re += a[n].re * b[n].re + a[n].im * b[n].im;
        sum.im += a[n].re * b[n].im - a[n].im * b[n].re;
        n += 1;
    }
    sum
}

pub fn add_turned(sums: &mut [Complex], factor: Complex, terms: &[Complex]) {
    let (mut n, length) = (0, sums.len().min(terms.len()));
    while n < length {
        sums[n].re += factor.re * terms[n].re - factor.im * terms[n].im;
        sums[n].im += factor.re * terms[n].im + factor.im * terms[n].re;
        n += 1;
    }
}

/// Scales to unit length, and returns the length before.
pub fn normalise(vector: &mut [Complex]) -> f64 {
    let length = inner(vector, vector).re.sqrt();
    vector.iter_mut().for_each(|entry| *entry /= length);
    length
}

/// The largest magnitude.
pub fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}
