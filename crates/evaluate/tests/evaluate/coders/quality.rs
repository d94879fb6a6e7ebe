//! PSNR and SSIM against their definitions.

use banksmith_evaluate::Plane;
use banksmith_evaluate::coders::{psnr, ssim};

use super::camera;

fn mapped(plane: &Plane, map: fn(f64) -> f64) -> Plane {
    Plane { values: plane.values.iter().copied().map(map).collect(), ..*plane }
}

#[test]
fn psnr_of_one_step() {
    let image = camera(9, 4);
    assert!((psnr(&image, &mapped(&image, |x| x + 1.0), 255.0) - 48.1308).abs() < 1e-4);
    assert_eq!(psnr(&image, &image, 255.0), f64::INFINITY);
}

/// The similarity under the window that starts at a place, with its constants for a peak of 255.
fn similarity(a: &Plane, b: &Plane, [left, top]: [usize; 2]) -> f64 {
    let [width, height] = a.size().map(|side| side.min(11));
    let bell =
        |n: usize, side: usize| libm::exp(-(n as f64 + 0.5 - side as f64 / 2.0).powi(2) / 4.5);
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        let (mut sum, mut total) = (0.0, 0.0);
        for (x, y) in (0..width * height).map(|n| (n % width, n / width)) {
            let weight = bell(x, width) * bell(y, height);
            sum += weight * of(a.row(top + y)[left + x], b.row(top + y)[left + x]);
            total += weight;
        }
        sum / total
    };
    let (p, q) = (mean(&|a, _| a), mean(&|_, b| b));
    let variances = mean(&|a, b| (a - p).powi(2) + (b - q).powi(2));
    let covariance = mean(&|a, b| (a - p) * (b - q));
    (2.0 * p * q + 6.5025) / (p * p + q * q + 6.5025) * (2.0 * covariance + 58.5225)
        / (variances + 58.5225)
}

#[test]
fn ssim_of_images_rows_and_scraps() {
    for ([width, height], [across, down]) in
        [([13, 12], [3, 2]), ([20, 1], [10, 1]), ([4, 2], [1, 1])]
    {
        let a = camera(width, height);
        let b = mapped(&a, |x| x - x % 5.0);
        let places = (0..across * down).map(|n| [n % across, n / across]);
        let expected =
            places.map(|place| similarity(&a, &b, place)).sum::<f64>() / (across * down) as f64;
        assert!(expected < 0.999 && (ssim(&a, &b, 255.0) - expected).abs() < 1e-10);
        assert!((ssim(&a, &a, 255.0) - 1.0).abs() < 1e-12);
    }
}
