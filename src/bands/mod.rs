//! A signal's bands and the way back, on the bit-true model of any design that has both cores.

mod norms;

use banksmith_evaluate::{Band, Plane, Transform};
use banksmith_graph::cascade::{self, Size};
use banksmith_graph::pow2;
use banksmith_rtl::Field;

use crate::design::Design;
use crate::ideal::{Pair, Recursion};
use norms::Norms;

/// A design as a [`Transform`], whose bands are planes: one for each part of a band.
pub struct Bands<'a> {
    design: &'a Design,
    pair: &'a Pair,
    planes: Vec<Band>,
    numbers: Vec<usize>,
    /// The impulse response of a round trip that is an all-pass filter rather than a delay.
    all_pass: Option<Vec<f64>>,
}

/// The word of a field that is nearest to a value.
fn word(value: f64, field: &Field) -> i64 {
    let (least, greatest) = field.range();
    ((value * pow2(-field.exponent)).round_ties_even() as i64).clamp(least as i64, greatest as i64)
}

fn words(plane: &Plane, field: &Field) -> cascade::Plane {
    let words = plane.values.iter().map(|&value| word(value, field)).collect();
    cascade::Plane { size: Size { width: plane.width, height: plane.height }, words }
}

fn values(plane: cascade::Plane, lsb: i32) -> Plane {
    let values = plane.words.into_iter().map(|word| word as f64 * pow2(lsb)).collect();
    Plane { width: plane.size.width, height: plane.size.height, values }
}

/// For each result in a block of one level, its plane.
fn owners(pair: &Pair) -> Vec<usize> {
    let shares = pair.layout.columns().1.into_iter().enumerate();
    let frame: Vec<usize> = shares.flat_map(|(plane, share)| vec![plane; share]).collect();
    frame.repeat(pair.layout.frames)
}

/// The paths of one level's bands, if their rates are those of octaves.
fn octaves(pair: &Pair) -> Option<Vec<Vec<u8>>> {
    let (layout, levels) = (&pair.layout, pair.layout.bands.len() - 1);
    let path = |(index, band): (usize, &crate::ideal::Band)| {
        let depth = levels - index.saturating_sub(1);
        let is_octave = pair.bank.lanes().checked_shr(depth as u32) == Some(band.results);
        (is_octave && !layout.is_complex)
            .then(|| (1..=depth).map(|level| u8::from(index > 0 && level == depth)).collect())
    };
    layout.bands.iter().enumerate().map(path).collect()
}

impl<'a> Bands<'a> {
    /// `None` for a lone filter.
    pub fn of(design: &'a Design) -> Option<Self> {
        let (ideal, pair) = (&design.ideal, design.ideal.pair()?);
        let (names, numbers, paths, norms): (_, Vec<usize>, _, _) = match &ideal.transform {
            Some(transform) => {
                let (shape, names) = (&transform.shape, transform.plane_names());
                let numbers = (0..names.len()).map(|plane| plane / shape.parts).collect();
                let is_dyadic = shape.parts == 1 && shape.block() == 2;
                let paths = is_dyadic.then(|| shape.tree.bands().to_vec());
                (names, numbers, paths, norms::of_transform(transform))
            }
            None => {
                let bands = pair.layout.bands.iter().enumerate();
                let numbers = bands.flat_map(|(number, band)| vec![number; band.words]).collect();
                let norms = norms::of_level(ideal, &owners(pair));
                (pair.layout.columns().0, numbers, octaves(pair), norms)
            }
        };
        let plane = |(plane, Norms { noise_gain, weight }): (usize, Norms)| Band {
            name: names[plane].clone(),
            path: paths.as_ref().map_or(Vec::new(), |paths| paths[plane].clone()),
            weight,
            noise_gain,
            is_lowest: numbers[plane] == 0,
            imaginary: names[plane].ends_with("_re").then_some(plane + 1),
        };
        let planes = norms.into_iter().enumerate().map(plane).collect();
        let all_pass = ideal.recursion().and_then(Recursion::all_pass);
        let all_pass = all_pass.and_then(|transfer| transfer.impulse_response());
        Some(Self { design, pair, planes, numbers, all_pass })
    }

    /// For each plane, the place in the manifest of the band of which it is a part.
    pub fn numbers(&self) -> &[usize] {
        &self.numbers
    }

    /// Those of the manifest's bands.
    pub fn names(&self) -> Vec<String> {
        match &self.design.ideal.transform {
            Some(transform) => transform.band_names(),
            None => self.pair.layout.bands.iter().map(|band| band.name.clone()).collect(),
        }
    }

    /// The plane of each word in a block of one level, or in a coefficient of a transform's first band.
    pub fn planes_of_block(&self) -> Vec<usize> {
        match &self.design.ideal.transform {
            Some(transform) => (0..transform.shape.parts).collect(),
            None => owners(self.pair),
        }
    }

    /// A plane's coefficients for each word of the signal.
    pub fn rate(&self, plane: usize) -> f64 {
        let Some(shape) = self.design.ideal.transform.as_ref().map(|own| &own.shape) else {
            let results = owners(self.pair).into_iter().filter(|&own| own == plane).count();
            return results as f64 / self.pair.bank.lanes() as f64;
        };
        let spacing = shape.spacing(&shape.tree.bands()[plane / shape.parts]);
        1.0 / if shape.is_image() { spacing * spacing } else { spacing }
    }

    pub fn is_real_part(&self, plane: usize) -> bool {
        self.planes[plane].imaginary.is_some()
    }

    /// The blocks of one level that it takes for so many words to return.
    fn blocks(&self, words: usize) -> usize {
        let delay = self.all_pass.as_ref().map_or(self.pair.round_trip.delay, Vec::len);
        (words + delay).div_ceil(self.pair.bank.lanes())
    }

    /// A core of one level on whole blocks of values.
    fn stream(&self, core: usize, inputs: &[f64]) -> Vec<f64> {
        let (core, mut results) = (&self.design.cores[core], Vec::new());
        let fields = core.fields[0].iter().cycle();
        let words: Vec<i64> = inputs.iter().zip(fields).map(|(&own, at)| word(own, at)).collect();
        core.stream_model().values(&words, &mut results);
        results
    }
}

/// A transform takes only the sizes that its `check_size` does. Complex samples are two values each.
impl Transform for Bands<'_> {
    fn bands(&self) -> &[Band] {
        &self.planes
    }

    fn sizes(&self, [width, height]: [usize; 2]) -> Vec<[usize; 2]> {
        if let Some(transform) = &self.design.ideal.transform {
            let sizes = transform.finite_shape().band_sizes(Size { width, height });
            return sizes.into_iter().map(|size| [size.width, size.height]).collect();
        }
        let (layout, blocks) = (&self.pair.layout, self.blocks(width));
        layout.columns().1.into_iter().map(|share| [blocks * layout.frames * share, 1]).collect()
    }

    fn analyse(&self, samples: &Plane) -> Vec<Plane> {
        if let Some((transform, [cascade, _])) = self.design.transform() {
            let planes =
                transform.analyse(cascade, words(samples, &self.design.cores[0].fields[0][0]));
            return planes.into_iter().map(|plane| values(plane, cascade.output_lsb)).collect();
        }
        let (mut padded, mut planes) = (samples.values.clone(), vec![vec![]; self.planes.len()]);
        padded.resize(self.blocks(samples.width) * self.pair.bank.lanes(), 0.0);
        for (value, &plane) in
            self.stream(0, &padded).into_iter().zip(owners(self.pair).iter().cycle())
        {
            planes[plane].push(value);
        }
        planes.into_iter().map(Plane::signal).collect()
    }

    /// Coefficients are rounded and clipped to the synthesis core's input.
    fn synthesise(&self, planes: &[Plane], [width, height]: [usize; 2]) -> Plane {
        if let Some((transform, [_, cascade])) = self.design.transform() {
            let field = &self.design.cores[1].fields[0][0];
            let planes: Vec<_> = planes.iter().map(|plane| words(plane, field)).collect();
            let samples = transform.synthesise(cascade, &planes, Size { width, height });
            return values(samples, cascade.output_lsb);
        }
        let mut planes: Vec<_> = planes.iter().map(|plane| plane.values.iter().copied()).collect();
        let owners = owners(self.pair).repeat(self.blocks(width)).into_iter();
        let inputs: Vec<f64> = owners.map(|plane| planes[plane].next().unwrap_or(0.0)).collect();
        let (returned, gain) = (self.stream(1, &inputs), self.design.ideal.gain());
        // An all-pass filter is undone by itself, run backwards.
        let sample = |at: usize| match &self.all_pass {
            Some(taps) => taps.iter().zip(&returned[at..]).map(|(tap, own)| tap * own).sum(),
            None => returned[at + self.pair.round_trip.delay] / gain,
        };
        Plane::signal((0..width).map(sample).collect())
    }
}
