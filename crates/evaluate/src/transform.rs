//! What is judged.

/// An image or a band, row by row. A signal is one row.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plane {
    pub width: usize,
    pub height: usize,
    pub values: Vec<f64>,
}

impl Plane {
    pub fn signal(values: Vec<f64>) -> Self {
        Self { width: values.len(), height: 1, values }
    }

    /// The width and the height.
    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    pub fn row(&self, y: usize) -> &[f64] {
        &self.values[y * self.width..][..self.width]
    }

    pub(crate) fn transposed(&self) -> Self {
        let column = |x| (0..self.height).map(move |y| self.values[y * self.width + x]);
        let values = (0..self.width).flat_map(column).collect();
        Self { width: self.height, height: self.width, values }
    }
}

/// What is known of a band before any signal.
#[derive(Clone, Debug, PartialEq)]
pub struct Band {
    pub name: String,
    /// The child taken at each split. In one dimension 0 is low and 1 high; in two, bit 0 is high
    /// along the rows and bit 1 down the columns. Empty if the bands are not those of such a tree.
    pub path: Vec<u8>,
    /// The norm of what synthesis makes of one coefficient.
    pub weight: f64,
    /// Its standard deviation on white noise of deviation 1.
    pub noise_gain: f64,
    /// It holds the signal's mean.
    pub is_lowest: bool,
    /// The band that is its imaginary part, if it is a real part.
    pub imaginary: Option<usize>,
}

/// Samples and coefficients are in steps of the input.
pub trait Transform: Sync {
    fn bands(&self) -> &[Band];

    /// The width and height of each band, for samples of this width and height.
    fn sizes(&self, size: [usize; 2]) -> Vec<[usize; 2]>;

    /// A plane for each band. Samples are rounded and clipped to the transform's input, if it has one.
    fn analyse(&self, samples: &Plane) -> Vec<Plane>;

    /// The samples of this width and height, in their own places and at a gain of 1.
    fn synthesise(&self, bands: &[Plane], size: [usize; 2]) -> Plane;
}
