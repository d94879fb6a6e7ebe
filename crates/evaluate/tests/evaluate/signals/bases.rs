//! Wickerhauser's best bases.

use banksmith_design::boundary::Rule as Boundary;
use banksmith_evaluate::signals::{Cost, best_local_cosines, best_packets, count_bases};
use banksmith_evaluate::{Ideal, Plane, Transform};

use super::{Cosines, ecg, ideal, noise, periodic, signal};

fn entropy(bands: &[Plane]) -> f64 {
    let squares = || bands.iter().flat_map(|band| &band.values).map(|value| value * value);
    let energy: f64 = squares().sum();
    squares().filter(|&s| s > 0.0).map(|s| -s / energy * libm::log2(s / energy)).sum()
}

#[test]
fn bases_are_counted() {
    assert_eq!([0, 1, 2, 3].map(|depth| count_bases(4, depth).unwrap()), [1, 2, 17, 83522]);
    assert_eq!(count_bases(4, usize::MAX), None);
}

/// The bands of every tree, the unsplit one first.
fn all_bases(transform: &Ideal, plane: &Plane, depth: usize) -> Vec<Vec<Plane>> {
    let mut bases = vec![vec![plane.clone()]];
    if depth > 0 {
        let halves = transform.split(plane);
        let [low, high] = [0, 1].map(|half| all_bases(transform, &halves[half], depth - 1));
        bases.extend(
            low.iter().flat_map(|low| high.iter().map(move |high| [&low[..], high].concat())),
        );
    }
    bases
}

#[test]
fn the_best_packets_are_the_best_of_all_trees() {
    let transform = periodic("db2", 3);
    for samples in [noise(64, 1), noise(64, 2), signal(64, |n| libm::sin(2.2 * n))] {
        let bases = all_bases(&transform, &samples, 3);
        assert_eq!(count_bases(2, 3), Some(bases.len() as u128));
        let least = bases[1..].iter().min_by(|a, b| entropy(a).total_cmp(&entropy(b))).unwrap();
        let best =
            best_packets(&|plane| transform.split(plane), &samples, 3, Cost::Entropy).unwrap();
        assert!((best.cost - entropy(least)).abs() < 1e-9);
        assert!(best.paths.iter().map(|path| 64 >> path.len()).eq(least.iter().map(|b| b.width)));
        assert!((best.octave_cost - entropy(&transform.analyse(&samples))).abs() < 1e-9);
    }
}

#[test]
fn stripes_are_followed_into_their_own_band() {
    let transform = ideal("haar", Boundary::Periodization, 1, 2);
    let stripes = Plane { width: 8, height: 8, ..signal(64, |n| 1.0 - 2.0 * (n % 2.0)) };
    let split = |plane: &Plane| transform.weighted_split(plane);
    let best = best_packets(&split, &stripes, 3, Cost::Count(0.5)).unwrap();
    assert_eq!((best.cost, best.octave_cost, best.paths.len()), (1.0, 16.0, 10));
    assert_eq!(best.paths[..2], [vec![0], vec![1, 0, 0]]);
}

#[test]
fn one_block_length_is_the_local_cosine_transform() {
    let samples = ecg();
    for block in [2, 4, 64] {
        let best = best_local_cosines(&samples.values, block, block, Cost::Entropy).unwrap();
        assert!((best.cost - entropy(&Cosines::new(block).analyse(&samples))).abs() < 1e-9);
        assert_eq!((best.blocks, best.best_uniform.0), (vec![block; 1024 / block], block));
    }
}

#[test]
fn blocks_are_short_at_a_click_and_long_in_a_tone() {
    let samples = signal(1000, |n| libm::sin(0.7 * n) + if n == 700.0 { 30.0 } else { 0.0 });
    let best = best_local_cosines(&samples.values, 256, 8, Cost::Entropy).unwrap();
    assert_eq!(best.blocks.iter().sum::<usize>(), 1024);
    assert_eq!(best.blocks[..8], [256, 256, 128, 32, 16, 8, 8, 64]);
    assert!(best.cost < best.best_uniform.1);
}

#[test]
fn impossible_searches_are_refused() {
    let (transform, samples) = (periodic("haar", 1), noise(64, 0));
    let packets =
        |levels, cost| best_packets(&|plane| transform.split(plane), &samples, levels, cost);
    assert_eq!(packets(0, Cost::Entropy).unwrap_err().fix, "use 1");
    assert_eq!(packets(7, Cost::Entropy).unwrap_err().fix, "use 6");
    assert_eq!(packets(2, Cost::Count(f64::NAN)).unwrap_err().parameter, "threshold");
    assert!(best_packets(&|_| Vec::new(), &samples, 1, Cost::Entropy).is_err());
    for (largest, least, fix) in
        [(128, 8, "use 64"), (24, 8, "use 32"), (8, 16, "use 8"), (8, 0, "use 2")]
    {
        let refusal = best_local_cosines(&samples.values, largest, least, Cost::Entropy);
        assert_eq!(refusal.unwrap_err().fix, fix);
    }
}
