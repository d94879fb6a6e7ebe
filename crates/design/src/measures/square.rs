//! Square matrices whose products have the same bits on every machine, which those of nalgebra do
//! not: it fuses multiplications and additions where the processor can.

/// Squarings in [`Square::log_radius`]. Each halves its error.
const SQUARINGS: usize = 36;

/// A matrix, as a power of two times one of norm 1, so that long products stay in range.
#[derive(Clone)]
pub struct Square {
    size: usize,
    columns: Vec<f64>,
    log_norm: f64,
}

impl Square {
    /// The matrix whose entries are `entry(row, column)`. The size must not be zero.
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        Self::normalised(size, (0..size * size).map(|n| entry(n % size, n / size)).collect(), 0.0)
    }

    fn normalised(size: usize, mut columns: Vec<f64>, log_scale: f64) -> Self {
        let sums = columns.chunks(size).map(|column| column.iter().map(|entry| entry.abs()).sum());
        let norm = sums.fold(0.0, f64::max);
        for entry in &mut columns {
            // Products of smaller entries are subnormal, which is slow.
            *entry = if entry.abs() > 1e-150 * norm { *entry / norm } else { 0.0 };
        }
        Self { size, columns, log_norm: log_scale + libm::log2(norm) }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn times(&self, other: &Self) -> Self {
        let size = self.size;
        let mut product = vec![0.0; size * size];
        for (sums, weights) in product.chunks_mut(size).zip(other.columns.chunks(size)) {
            for (column, weight) in self.columns.chunks(size).zip(weights) {
                for (sum, entry) in sums.iter_mut().zip(column) {
                    *sum += weight * entry;
                }
            }
        }
        Self::normalised(size, product, self.log_norm + other.log_norm)
    }

    /// Log2 of the largest sum of magnitudes in a column.
    pub fn log_norm(&self) -> f64 {
        self.log_norm
    }

    /// Log2 of the trace's magnitude.
    pub fn log_trace(&self) -> f64 {
        self.log_norm + libm::log2(self.columns.iter().step_by(self.size + 1).sum::<f64>().abs())
    }

    /// Log2 of the spectral radius, as the growth rate of powers (Gelfand 1941). Unlike a QR
    /// iteration this cannot stall, and it does not mind eigenvalues of equal magnitude.
    pub fn log_radius(&self) -> f64 {
        let power = (0..SQUARINGS).fold(self.clone(), |power, _| power.times(&power));
        power.log_norm / (1_u64 << SQUARINGS) as f64
    }
}
