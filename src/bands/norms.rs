//! The norms of the ideal filters that lead to and from each plane, away from a frame's edges.

use banksmith_design::Bank;
use banksmith_graph::cascade::{Axis, Size};
use banksmith_graph::{Response, pow2};
use banksmith_math::{convolve, to_f64s};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::design::Role;
use crate::ideal::Ideal;
use crate::transform::{Family, Gains, Line, Transform, Values};

/// The longest side of an image on which a bank that is not separable is tried.
const MAX_TRIAL_SIDE: usize = 1024;

pub struct Norms {
    /// Of the analysis filter.
    pub noise_gain: f64,
    /// Of the synthesis filter, at a round trip's gain of 1.
    pub weight: f64,
}

impl Norms {
    fn of_energies([analysis, synthesis]: [f64; 2]) -> Self {
        Self { noise_gain: analysis.sqrt(), weight: synthesis.sqrt() }
    }
}

/// Of one level, whose results go to these planes. A plane's results in a block are averaged.
pub fn of_level(ideal: &Ideal, owners: &[usize]) -> Vec<Norms> {
    let [analysis, synthesis] = [Role::Analysis, Role::Synthesis].map(|role| ideal.responses(role));
    let towards = |result: usize| -> f64 {
        (0..analysis[result].lanes()).map(|lane| analysis[result].energy(lane)).sum()
    };
    let from = |result: usize| {
        let energy: f64 = synthesis.iter().map(|own: &Response| own.energy(result)).sum();
        energy / (ideal.gain() * ideal.gain())
    };
    let plane = |plane: usize| {
        let results = || (0..owners.len()).filter(move |&result| owners[result] == plane);
        let energies: [f64; 2] = [results().map(towards).sum(), results().map(from).sum()];
        Norms::of_energies(energies.map(|energy| energy / results().count() as f64))
    };
    (0..=owners[owners.len() - 1]).map(plane).collect()
}

pub fn of_transform(transform: &Transform) -> Vec<Norms> {
    let (shape, roles) = (&transform.shape, [Role::Analysis, Role::Synthesis]);
    let planes = shape.planes().enumerate();
    if transform.family.stencils().is_some() {
        return by_trial(transform);
    }
    if let Line::Uneven(_) = transform.line {
        let [analysis, synthesis] = roles.map(|role| Gains::of_powers(transform, role));
        let powers = analysis.reach(&|_| 1.0, &|_, _| 0.0).results;
        let norms = |(plane, path): (usize, &[u8])| {
            let power = synthesis.reach(&|band| f64::from(band == plane), &|_, _| 0.0).results[0];
            Norms::of_energies([powers[plane], power * shape.spacing(path)])
        };
        return planes.map(norms).collect();
    }
    let norms = |(plane, path): (usize, &[u8])| {
        let is_turned = shape.is_turned() && plane >= shape.parts;
        let [analysis, synthesis] = roles.map(|role| {
            let inner = |trees| -> f64 {
                shape.axes.iter().map(|&axis| inner(transform, role, (path, axis), trees)).product()
            };
            // Each is half the sum or the difference of two trees.
            let (trees, sign) = match plane % shape.parts {
                part if !is_turned => return inner([part as u8; 2]),
                0 => ([0, 3], -1.0),
                1 => ([1, 2], 1.0),
                2 => ([0, 3], 1.0),
                _ => ([1, 2], -1.0),
            };
            (inner([trees[0]; 2]) + inner([trees[1]; 2]) + 2.0 * sign * inner(trees)) / 4.0
        });
        // Synthesis gives the mean of its trees, and doubles what it turns back.
        let share = if is_turned { 0.5 } else { 1.0 / shape.parts as f64 };
        let shifts = pow2(2 * transform.shift as i32 * path.len() as i32);
        Norms::of_energies([analysis * shifts, synthesis * share * share / shifts])
    };
    planes.map(norms).collect()
}

/// The inner product of two trees' equivalent filters along one axis. Their correlation is needed at
/// even lags only after each level, so it stays short however deep the path.
fn inner(transform: &Transform, role: Role, (path, axis): (&[u8], Axis), trees: [u8; 2]) -> f64 {
    let bank = |depth: usize, tree: u8| -> &Bank {
        match &transform.family {
            Family::DualTree(own) => own.bank([depth.min(1), axis.is_high(tree).into()]).bank(),
            _ => transform.bank(),
        }
    };
    let mut lags = vec![1.0];
    for (depth, &child) in path.iter().enumerate() {
        let [one, mut other] = trees.map(|tree| {
            let bank = bank(depth, tree);
            let filters = if role == Role::Analysis { bank.analysis() } else { bank.synthesis() };
            to_f64s(&filters[usize::from(axis.is_high(child))])
        });
        other.reverse();
        let all = convolve(&lags, &convolve(&one, &other));
        lags = all.iter().copied().skip(all.len() / 2 % 2).step_by(2).collect();
    }
    lags[lags.len() / 2]
}

/// By white noise through analysis, which is good to a few percent in the deepest bands, and by one
/// coefficient through synthesis.
fn by_trial(transform: &Transform) -> Vec<Norms> {
    let (shape, mut random) = (&transform.shape, Xoshiro256PlusPlus::seed_from_u64(1));
    let energy = |values: &Values| values.iter().map(|value| value * value).sum::<f64>();
    let side = (32 << shape.tree.levels()).min(MAX_TRIAL_SIDE);
    let signs = |_| (0..side).map(|_| if random.random() { 1.0 } else { -1.0 }).collect();
    let noise = transform.ideal_bands(Values((0..side).map(signs).collect()));

    let frame = Size { width: (side / 4).max(32), height: (side / 4).max(32) };
    let sizes = shape.band_sizes(frame);
    let norms = |(plane, path): (usize, &[u8])| {
        let zeros = |size: &Size| Values(vec![vec![0.0; size.width]; size.height]);
        let mut bands: Vec<Values> = sizes.iter().map(zeros).collect();
        bands[plane].0[sizes[plane].height / 2][sizes[plane].width / 2] = 1.0;
        let coefficients =
            (side as f64 / shape.spacing(path)) * (side as f64 / shape.spacing(path));
        let returned = transform.ideal_samples(&bands, frame);
        Norms::of_energies([energy(&noise[plane]) / coefficients, energy(&returned)])
    };
    shape.planes().enumerate().map(norms).collect()
}
