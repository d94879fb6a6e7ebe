//! Rotations of orthonormal rows within the space that they span.

use nalgebra::DMatrix;

pub type Row = Vec<f64>;

/// Jacobi's method converges quadratically, in about ten sweeps.
const MOST_SWEEPS: usize = 40;

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The rows, rotated until their images under a linear map are orthogonal, longest image first.
///
/// This is the one-sided Jacobi method (Hestenes 1958). It needs only square roots, so it gives the
/// same bits on every machine.
pub fn principal_axes(mut rows: Vec<Row>, map: impl Fn(&Row) -> Row) -> Vec<Row> {
    let mut images: Vec<Row> = rows.iter().map(map).collect();
    for _ in 0..MOST_SWEEPS {
        let mut settled = true;
        for (i, j) in (0..images.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            if let Some(rotation) = separating_rotation(&images[i], &images[j]) {
                rotate(&mut rows, [i, j], rotation);
                rotate(&mut images, [i, j], rotation);
                settled = false;
            }
        }
        if settled {
            break;
        }
    }
    let mut axes: Vec<_> = images.iter().map(|image| dot(image, image)).zip(rows).collect();
    axes.sort_by(|a, b| b.0.total_cmp(&a.0));
    axes.into_iter().map(|(_, row)| row).collect()
}

/// The cosine and sine that make two vectors orthogonal. `None` if they are, or if one is noise.
fn separating_rotation(a: &[f64], b: &[f64]) -> Option<[f64; 2]> {
    const PRECISION: f64 = 4.0 * f64::EPSILON;
    let (aa, bb, ab) = (dot(a, a), dot(b, b), dot(a, b));
    if ab.abs() <= PRECISION * (aa * bb).sqrt() || aa.min(bb).sqrt() <= PRECISION {
        return None;
    }
    let cotangent_of_twice = (bb - aa) / (2.0 * ab);
    let root = (1.0 + cotangent_of_twice * cotangent_of_twice).sqrt();
    let tangent = 1.0 / (cotangent_of_twice + root.copysign(cotangent_of_twice));
    let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
    Some([cosine, cosine * tangent])
}

fn rotate(rows: &mut [Row], pair: [usize; 2], [cosine, sine]: [f64; 2]) {
    let [first, second] = rows.get_disjoint_mut(pair).expect("two different rows");
    for (a, b) in first.iter_mut().zip(second) {
        (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b);
    }
}

/// The rows, rotated and reflected to lie nearest to as many targets (orthogonal Procrustes).
pub fn nearest(rows: Vec<Row>, targets: &[&Row]) -> Vec<Row> {
    let count = rows.len();
    if count == 0 {
        return rows;
    }
    let axes = principal_axes(rows, |row| targets.iter().map(|target| dot(row, target)).collect());
    // The columns are orthogonal already. QR scales them to unit length, and completes them where
    // the targets leave a direction open.
    let weights = DMatrix::from_fn(count, count, |i, j| dot(targets[i], &axes[j])).qr().q();
    let entry = |i: usize, column: usize| {
        axes.iter().enumerate().map(|(j, axis)| weights[(i, j)] * axis[column]).sum()
    };
    (0..count).map(|i| (0..axes[0].len()).map(|column| entry(i, column)).collect()).collect()
}
