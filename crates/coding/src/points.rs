//! The lattices to which samples are quantised, alone or in groups (Kıraç 1999).

/// The best lattice in each of one, two and three dimensions, with a volume of 1 to each point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Points {
    Scalar,
    Hexagonal,
    BodyCentred,
}

impl Points {
    /// The samples that are quantised together.
    pub fn dimensions(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Hexagonal => 2,
            Self::BodyCentred => 3,
        }
    }

    /// The sides of the rectangular cell whose corners are points, as is its centre unless it is scalar.
    pub fn cell(self) -> Vec<f64> {
        match self {
            Self::Scalar => vec![1.0],
            Self::Hexagonal => {
                let long = 12.0_f64.sqrt().sqrt();
                vec![long, 2.0 / long]
            }
            Self::BodyCentred => vec![libm::cbrt(2.0); 3],
        }
    }

    /// The nearer of the nearest corner and the nearest centre (Conway and Sloane 1982). Coordinates
    /// that lie halfway round up, and a corner wins a tie with a centre.
    pub fn nearest(self, samples: &[f64]) -> Vec<f64> {
        let cell = self.cell();
        let nearest_at = |offset: f64| {
            let (mut point, mut distance) = (cell.clone(), 0.0);
            for (side, sample) in point.iter_mut().zip(samples) {
                *side *= (sample / *side + (0.5 - offset)).floor() + offset;
                distance += (*side - sample) * (*side - sample);
            }
            (point, distance)
        };
        let ((corner, to_corner), (centre, to_centre)) = (nearest_at(0.0), nearest_at(0.5));
        if self == Self::Scalar || to_corner <= to_centre { corner } else { centre }
    }

    /// The mean squared error in each sample, if the input is spread evenly or dithered subtractively.
    pub fn second_moment(self) -> f64 {
        match self {
            Self::Scalar => 1.0 / 12.0,
            Self::Hexagonal => 5.0 / (36.0 * 3.0_f64.sqrt()),
            Self::BodyCentred => 19.0 / (192.0 * libm::cbrt(2.0)),
        }
    }
}
