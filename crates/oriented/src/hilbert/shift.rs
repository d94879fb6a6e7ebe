//! How much the energy of a transform's levels depends on where its input lies.

use banksmith_design::vector::add_scaled;

/// The work and the result double with each level.
const MOST_LEVELS: usize = 16;

/// The energy of each detail level, summed over the trees, as an impulse moves over 2^`levels`
/// samples. It is indexed by level and position, and is relative to the level's mean.
///
/// A tree is the analysis low-pass and high-pass of its first level, and those of its later ones.
/// Leading zeros delay it. Levels beyond 16 are left out.
pub fn shift_variation(trees: &[[Vec<Vec<f64>>; 2]], levels: usize) -> Vec<Vec<f64>> {
    let levels = levels.min(MOST_LEVELS);
    // A level's energies repeat with its decimation.
    let mut periods: Vec<Vec<f64>> = (0..levels).map(|level| vec![0.0; 2 << level]).collect();
    for tree in trees {
        let mut path = vec![1.0];
        for (level, energies) in periods.iter_mut().enumerate() {
            let [low, high] = &tree[level.min(1)][..] else { break };
            // A beat's last sample meets the first tap.
            let positions = (0..energies.len()).rev().cycle();
            for (tap, position) in followed_by(&path, high, level).iter().zip(positions) {
                energies[position] += tap * tap;
            }
            path = followed_by(&path, low, level);
        }
    }
    let relative = |energies: &Vec<f64>| {
        let mean = energies.iter().sum::<f64>() / energies.len() as f64;
        energies.iter().cycle().take(1 << levels).map(|energy| energy / mean).collect()
    };
    periods.iter().map(relative).collect()
}

/// The one filter that equals `path`, so many halvings of the rate, and then `taps`.
fn followed_by(path: &[f64], taps: &[f64], halvings: usize) -> Vec<f64> {
    let mut whole = vec![0.0; path.len() + (taps.len().saturating_sub(1) << halvings)];
    for (n, &tap) in taps.iter().enumerate() {
        add_scaled(&mut whole[n << halvings..], tap, path);
    }
    whole
}
