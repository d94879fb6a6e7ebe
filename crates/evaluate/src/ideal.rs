//! Octaves in doubles: what the hardware would compute if it never rounded.

use banksmith_design::boundary::Bounded;
use banksmith_design::rounded;
use banksmith_design::vector::dot;
use banksmith_math::to_f64;

use crate::{Band, Plane, Transform};

/// The octave transform of a two-channel bank. Its bands are in the order of their paths: the lowest,
/// and then the details from the coarsest to the finest.
#[derive(Clone, Debug)]
pub struct Ideal {
    bounded: Bounded,
    levels: usize,
    axes: usize,
    bands: Vec<Band>,
    /// The weights of one level's bands.
    child_weights: Vec<f64>,
}

impl Ideal {
    /// With 2 dimensions it splits rows and columns, and otherwise each row alone.
    pub fn new(bounded: Bounded, levels: usize, dimensions: usize) -> Self {
        let axes = dimensions.clamp(1, 2);
        let names: &[&str] = if axes == 1 { &["a", "d"] } else { &["ll", "hl", "lh", "hh"] };
        let bank = bounded.bank();
        let (analysis, synthesis) = (rounded(bank.analysis()), rounded(bank.synthesis()));
        let band = |level: usize, child: u8| {
            let path: Vec<u8> = (1..=level).map(|at| if at == level { child } else { 0 }).collect();
            let norm = |filters: &[Vec<f64>], gain: f64| {
                let filter = |child: u8, axis: usize| &filters[usize::from(child >> axis & 1)];
                let along = |axis| cascade_norm(path.iter().map(|&at| filter(at, axis)), gain);
                (0..axes).map(along).product()
            };
            Band {
                name: format!("{}{level}", names[usize::from(child)]),
                weight: norm(&synthesis, to_f64(bank.gain())),
                noise_gain: norm(&analysis, 1.0),
                is_lowest: child == 0,
                imaginary: None,
                path,
            }
        };
        let mut bands = vec![band(levels, 0)];
        for level in (1..=levels).rev() {
            bands.extend((1..1 << axes).map(|child| band(level, child)));
        }
        let child_weights = (0..1 << axes).map(|child| band(1, child).weight).collect();
        Self { bounded, levels, axes, bands, child_weights }
    }

    /// One level: the two or four children of a plane.
    pub fn split(&self, plane: &Plane) -> Vec<Plane> {
        let halves = self.split_rows(plane);
        if self.axes == 1 {
            return halves.into();
        }
        let [[ll, lh], [hl, hh]] = halves.map(|half| self.split_rows(&half.transposed()));
        [ll, hl, lh, hh].iter().map(Plane::transposed).collect()
    }

    /// The same with each child times its weight, which roughly keeps energy under any bank.
    pub fn weighted_split(&self, plane: &Plane) -> Vec<Plane> {
        let mut children = self.split(plane);
        for (child, weight) in children.iter_mut().zip(&self.child_weights) {
            child.values.iter_mut().for_each(|value| *value *= weight);
        }
        children
    }

    fn merge(&self, low: &Plane, details: &[Plane], [width, height]: [usize; 2]) -> Plane {
        let [hl, lh, hh] = details else { return self.merge_rows([low, &details[0]], width) };
        let columns = |low: &Plane, high: &Plane| {
            self.merge_rows([&low.transposed(), &high.transposed()], height).transposed()
        };
        self.merge_rows([&columns(low, lh), &columns(hl, hh)], width)
    }

    /// A line that is too short for the boundary rule is only dealt out, which loses nothing.
    fn coefficients(&self, line: &[f64]) -> Vec<f64> {
        let is_short = line.len() < self.bounded.least_length();
        if is_short { line.to_vec() } else { self.bounded.analyse(line) }
    }

    /// The lengths of a line's low and high bands.
    fn halves(&self, length: usize) -> [usize; 2] {
        let count = self.coefficients(&vec![0.0; length]).len();
        [count.div_ceil(2), count / 2]
    }

    fn split_rows(&self, plane: &Plane) -> [Plane; 2] {
        let rows: Vec<_> = (0..plane.height).map(|y| self.coefficients(plane.row(y))).collect();
        let count = rows.first().map_or_else(|| self.halves(plane.width).iter().sum(), Vec::len);
        [0, 1].map(|half| Plane {
            width: (count + 1 - half) / 2,
            height: plane.height,
            values: rows.iter().flat_map(|row| row.iter().skip(half).step_by(2)).copied().collect(),
        })
    }

    fn merge_rows(&self, halves: [&Plane; 2], width: usize) -> Plane {
        let gain = to_f64(self.bounded.bank().gain());
        let row = |y: usize| {
            let rows = halves.map(|half| half.row(y));
            let line: Vec<f64> =
                (0..rows[0].len() + rows[1].len()).map(|n| rows[n % 2][n / 2]).collect();
            if width < self.bounded.least_length() {
                return line;
            }
            self.bounded.synthesise(&line, width).iter().map(|sample| sample / gain).collect()
        };
        let height = halves[0].height;
        Plane { width, height, values: (0..height).flat_map(row).collect() }
    }

    /// The sizes of the children at each level, from the finest.
    fn level_sizes(&self, mut size: [usize; 2]) -> Vec<Vec<[usize; 2]>> {
        let level = |_| {
            let heights = if self.axes == 1 { vec![size[1]] } else { self.halves(size[1]).into() };
            let widths = self.halves(size[0]);
            let children: Vec<_> = heights.iter().flat_map(|&y| widths.map(|x| [x, y])).collect();
            size = children[0];
            children
        };
        (0..self.levels).map(level).collect()
    }
}

impl Transform for Ideal {
    fn bands(&self) -> &[Band] {
        &self.bands
    }

    fn sizes(&self, size: [usize; 2]) -> Vec<[usize; 2]> {
        let levels = self.level_sizes(size);
        let lowest = levels.last().map_or(size, |children| children[0]);
        let details = levels.iter().rev().flat_map(|children| &children[1..]);
        [lowest].into_iter().chain(details.copied()).collect()
    }

    fn analyse(&self, samples: &Plane) -> Vec<Plane> {
        let mut bands = vec![samples.clone()];
        for _ in 0..self.levels {
            let children = self.split(&bands[0]);
            bands.splice(..1, children);
        }
        bands
    }

    fn synthesise(&self, bands: &[Plane], size: [usize; 2]) -> Plane {
        let lows = self.level_sizes(size).into_iter().map(|children| children[0]);
        let parents: Vec<_> = [size].into_iter().chain(lows).take(self.levels).collect();
        let levels = bands[1..].chunks((1 << self.axes) - 1).zip(parents.iter().rev());
        levels.fold(bands[0].clone(), |low, (details, &size)| self.merge(&low, details, size))
    }
}

/// The norm of the one filter that stands for these, each divided by `gain` and each at half the rate
/// of the last. It follows white noise's autocorrelation, which stays short where that filter doubles.
fn cascade_norm<'a>(filters: impl Iterator<Item = &'a Vec<f64>>, gain: f64) -> f64 {
    let mut correlation = vec![1.0];
    for taps in filters {
        let reach = taps.len() as isize - 1;
        let own: Vec<f64> = (0..taps.len()).map(|lag| dot(taps, &taps[lag..])).collect();
        let before = |lag: isize| correlation.get(lag.unsigned_abs()).copied().unwrap_or(0.0);
        let after = |lag: isize| {
            let terms = (-reach..=reach).map(|n| own[n.unsigned_abs()] * before(2 * lag - n));
            terms.sum::<f64>() / (gain * gain)
        };
        correlation = (0..=(reach + correlation.len() as isize) / 2).map(after).collect();
    }
    correlation[0].sqrt()
}
