//! How near one image or signal is to another.

use crate::Plane;

/// The side and the deviation of SSIM's Gaussian window.
const WINDOW: usize = 11;
const DEVIATION: f64 = 1.5;

/// The peak signal-to-noise ratio in decibels, which is infinite for equal planes. `peak` is the span
/// of the samples' format, such as 255.
///
/// # Panics
/// If the planes differ in size.
pub fn psnr(a: &Plane, b: &Plane, peak: f64) -> f64 {
    assert_same_size(a, b);
    let error: f64 = a.values.iter().zip(&b.values).map(|(a, b)| (a - b) * (a - b)).sum();
    10.0 * libm::log10(peak * peak * a.values.len() as f64 / error)
}

/// The structural similarity of Wang, Bovik, Sheikh and Simoncelli (2004), which is 1 for equal planes:
/// a mean over every place where the window fits. The window is cut to a shorter side, such as one row.
///
/// # Panics
/// If the planes differ in size.
pub fn ssim(a: &Plane, b: &Plane, peak: f64) -> f64 {
    assert_same_size(a, b);
    if a.values.is_empty() {
        return 1.0;
    }
    let (across, down) = (window(a.width), window(a.height));
    let (mut sum, mut count) = (0.0, 0.0);
    for top in 0..=a.height - down.len() {
        let mut columns = vec![Moments::default(); a.width];
        for (row, &weight) in (top..).zip(&down) {
            let pairs = a.values[row * a.width..].iter().zip(&b.values[row * a.width..]);
            for (column, (&a, &b)) in columns.iter_mut().zip(pairs) {
                column.add(weight, &Moments { a, b, squares: a * a + b * b, product: a * b });
            }
        }
        for columns in columns.windows(across.len()) {
            let mut moments = Moments::default();
            across.iter().zip(columns).for_each(|(&weight, column)| moments.add(weight, column));
            sum += moments.similarity(peak);
            count += 1.0;
        }
    }
    sum / count
}

fn assert_same_size(a: &Plane, b: &Plane) {
    assert_eq!([a.width, a.height], [b.width, b.height], "the planes differ in size");
}

/// Weights that sum to 1, for a side of this length.
fn window(side: usize) -> Vec<f64> {
    let length = side.min(WINDOW);
    let distances = (0..length).map(|n| (n as f64 - (length - 1) as f64 / 2.0) / DEVIATION);
    let bell = distances.map(|distance| libm::exp(-distance * distance / 2.0));
    let sum: f64 = bell.clone().sum();
    bell.map(|weight| weight / sum).collect()
}

/// Weighted means of a, b, a² + b² and ab.
#[derive(Clone, Default)]
struct Moments {
    a: f64,
    b: f64,
    squares: f64,
    product: f64,
}

impl Moments {
    #[inline]
    fn add(&mut self, weight: f64, other: &Self) {
        self.a += weight * other.a;
        self.b += weight * other.b;
        self.squares += weight * other.squares;
        self.product += weight * other.product;
    }

    fn similarity(&self, peak: f64) -> f64 {
        let [c1, c2] = [0.01 * peak, 0.03 * peak].map(|floor| floor * floor);
        let (cross, power) = (self.a * self.b, self.a * self.a + self.b * self.b);
        let luminance = (2.0 * cross + c1) / (power + c1);
        luminance * (2.0 * (self.product - cross) + c2) / (self.squares - power + c2)
    }
}
