//! Quincunx banks (Neckels) and the finer directional transform (Murugesan 2014).

use std::f64::consts::{SQRT_2, TAU};

use banksmith_design::{Bank, rounded, wavelet};
use banksmith_oriented::plane::{Quadrant, Quincunx, Stencil, aliasing, orientations, responses};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

type Grid = Vec<Vec<f64>>;

const SIZES: [[usize; 2]; 5] = [[1, 1], [2, 1], [3, 6], [8, 5], [19, 18]];

fn noise([columns, rows]: [usize; 2]) -> Grid {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(7);
    (0..rows).map(|_| (0..columns).map(|_| random.random_range(-1.0..1.0)).collect()).collect()
}

fn run(passes: &[Stencil], parts: Vec<Grid>) -> Vec<Grid> {
    passes.iter().fold(parts, |parts, pass| pass.apply(&parts))
}

/// `found` may have spare rows and columns.
#[track_caller]
fn assert_begins(found: &Grid, expected: &Grid, tolerance: f64) {
    for (y, row) in expected.iter().enumerate() {
        for (x, value) in row.iter().enumerate() {
            assert!((found[y][x] - value).abs() < tolerance, "{} at {x}, {y}", found[y][x]);
        }
    }
}

fn energy(grid: &Grid) -> f64 {
    grid.iter().flatten().map(|value| value * value).sum()
}

/// At a frequency in cycles per sample.
fn gain(filter: &Grid, [fx, fy]: [f64; 2]) -> f64 {
    let mut sum = [0.0; 2];
    for (y, row) in filter.iter().enumerate() {
        for (x, tap) in row.iter().enumerate() {
            let (sin, cos) = libm::sincos(TAU * (fx * x as f64 + fy * y as f64));
            sum = [sum[0] + tap * cos, sum[1] + tap * sin];
        }
    }
    libm::hypot(sum[0], sum[1])
}

fn named(name: &str) -> (Bank, Grid) {
    let bank = wavelet(name).unwrap();
    let filters = rounded(bank.analysis());
    (bank, filters)
}

fn quincunx_banks() -> Vec<Quincunx> {
    let mapped = |name| Quincunx::mapped(&wavelet(name).unwrap()).unwrap();
    vec![Quincunx::neckels(), mapped("bior2.2"), mapped("bior4.4"), mapped("rbio2.4")]
}

#[test]
fn basic_filters_give_the_filter_of_kovacevic_and_vetterli() {
    let times_16 = [
        [0.0, 1.26794919, -2.19615242, 0.0],
        [-2.73205081, 4.73205081, 1.26794919, 0.73205081],
        [0.0, 8.19615242, 4.73205081, 0.0],
    ];
    let expected = times_16.map(|row| row.map(|tap| tap * SQRT_2 / 16.0).to_vec()).to_vec();
    let bank = Quincunx::neckels();
    assert_begins(&bank.synthesis()[0], &expected, 1e-9);
    let image = noise([7, 4]);
    let bands = run(&bank.passes(2)[0], vec![image.clone()]);
    assert!((energy(&bands[0]) - energy(&image)).abs() < 1e-12);
}

#[test]
fn a_mapped_filter_is_its_prototype_along_the_diagonal() {
    let (bank, filters) = named("bior4.4");
    for (mapped, prototype) in Quincunx::mapped(&bank).unwrap().analysis().iter().zip(filters) {
        for f in [0.0, 0.1, 0.3, 0.5] {
            assert!(
                (gain(mapped, [f, f]) - gain(&vec![prototype.clone()], [f, 0.0])).abs() < 1e-12
            );
        }
    }
}

#[test]
fn quincunx_passes_return_any_image() {
    for bank in quincunx_banks() {
        for (levels, more) in [(1, 0), (1, 2), (2, 0), (2, 4)] {
            let [mut analysis, synthesis] = bank.passes(levels);
            assert!(analysis.iter().all(|pass| pass.skip == [0, 0]));
            assert!(synthesis.iter().all(|pass| pass.flush == [0, 0]));
            analysis[levels - 1].flush.iter_mut().for_each(|flush| *flush += more);
            for size in SIZES {
                let bands = run(&analysis, vec![noise(size)]);
                assert_eq!([bands[0].len() % 2, bands[0][0].len() % 2], [0, 0]);
                let back = &run(&synthesis, bands)[0];
                assert_eq!([back[0].len(), back.len()], size.map(|side| side + side % 2 + more));
                assert_begins(back, &noise(size), 1e-12);
            }
        }
    }
}

#[test]
fn quincunx_low_bands_lie_on_their_lattices() {
    let gains = [[SQRT_2, 0.0, 0.0, SQRT_2], [2.0, 0.0, 0.0, 0.0]];
    for (bank, rows) in quincunx_banks().iter().zip([[3, 5], [5, 5], [9, 9], [9, 9]]) {
        for (levels, gains) in (1..).zip(gains) {
            let [analysis, _] = bank.passes(levels);
            assert_eq!(analysis[levels - 1].rows(), rows[levels - 1]);
            for (filter, expected) in responses(&analysis).filters.iter().zip(gains) {
                assert!((gain(&filter[0], [0.0, 0.0]) - expected).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn quadrant_passes_return_any_image_and_keep_the_low_band() {
    for quadrant in [1, 2].map(|order| Quadrant::new(order).unwrap()) {
        let full_rate = quadrant.full_rate_passes(&wavelet("db2").unwrap()).unwrap();
        for [analysis, synthesis] in [quadrant.passes(), full_rate] {
            for image in SIZES.map(noise) {
                let bands = run(&analysis, vec![image.clone(); analysis[0].parts]);
                for part in &bands {
                    assert_eq!([part.len(), part[0].len()], [image.len(), image[0].len()]);
                    let mut rows = part.iter().zip(&image).step_by(2);
                    assert!(rows.all(|(a, b)| a.iter().step_by(2).eq(b.iter().step_by(2))));
                }
                run(&synthesis, bands).iter().for_each(|part| assert_begins(part, &image, 1e-12));
            }
        }
    }
}

#[test]
fn the_six_bands_are_separable_filters_times_quadrant_filters() {
    let quadrant = Quadrant::new(2).unwrap();
    let [analysis, synthesis] = [quadrant.analysis(), quadrant.synthesis()];
    assert_eq!([analysis[0].len(), analysis[1].len()], [13, 19]);
    assert!(
        (energy(&analysis[0]) - 1.04).abs() < 0.01 && (energy(&analysis[1]) - 1.21).abs() < 0.01
    );
    let [fx, fy] = [0.31, 0.12];
    let through = |band: usize| gain(&analysis[band], [fx, fy]) * gain(&synthesis[band], [fx, fy]);
    assert!((through(0) + through(1) - 2.0).abs() < 1e-12);
    for (bank, filters) in ["sym4", "bior2.2"].map(named) {
        let separable = |band: usize, f| gain(&vec![filters[band].clone()], [f, 0.0]);
        let full_rate = quadrant.full_rate_passes(&bank).unwrap();
        for (passes, stride) in [(quadrant.passes(), 2.0), (full_rate, 1.0)] {
            for (n, filter) in (2..).zip(orientations(&filters[0], &filters[1], &passes[0])) {
                let expected = separable(n / 2 % 2, fx)
                    * separable(n / 4, fy)
                    * gain(&analysis[n % 2], [stride * fx, stride * fy]);
                assert!((gain(&filter, [fx, fy]) - expected).abs() < 1e-11);
            }
        }
    }
}

#[test]
fn decimation_swaps_the_orientations_of_two_children() {
    let (quadrant, (bank, filters)) = (Quadrant::new(2).unwrap(), named("sym4"));
    let rising = |[analysis, _]: [Vec<Stencil>; 2]| -> Vec<bool> {
        let bands = orientations(&filters[0], &filters[1], &analysis);
        let centres = [[0.375, 0.125], [0.125, 0.375], [0.375, 0.375]];
        let rises = |(pair, centre): (&[Grid], _)| gain(&pair[0], centre) > gain(&pair[1], centre);
        bands.chunks(2).zip(centres).map(rises).collect()
    };
    assert_eq!(rising(quadrant.passes()), [false, false, true]);
    assert_eq!(rising(quadrant.full_rate_passes(&bank).unwrap()), [true; 3]);
}

/// Murugesan's table 6.1: decimated and undecimated, with 13 taps and with 77.
#[test]
fn aliasing_is_as_published() {
    let table = [
        ("sym4", [[0.3267, 0.1968], [0.2399, 0.0757]]),
        ("bior4.4", [[0.2585, 0.2083], [0.1730, 0.0779]]),
        ("db4", [[0.3267, 0.1968], [0.2399, 0.0757]]),
        ("db3", [[0.3593, 0.1968], [0.2742, 0.0757]]),
    ];
    for (column, order) in [2, 10].into_iter().enumerate() {
        let quadrant = Quadrant::new(order).unwrap();
        assert_eq!(quadrant.analysis()[0].len(), [13, 77][column]);
        let [decimated, _] = quadrant.passes();
        for (name, published) in table {
            let (bank, filters) = named(name);
            let [full_rate, _] = quadrant.full_rate_passes(&bank).unwrap();
            let found = [
                aliasing(&orientations(&filters[0], &filters[1], &decimated)[4]),
                aliasing(&orientations(&filters[0], &filters[1], &full_rate)[4]),
            ];
            for (found, published) in found.into_iter().zip(published[column]) {
                assert!((found - published).abs() < 2e-4, "{name}, {order}: {found}");
            }
        }
    }
}

#[test]
fn impossible_banks_are_refused() {
    for name in ["haar", "db2", "bior3.3", "coif1", "dmey"] {
        assert_eq!(Quincunx::mapped(&wavelet(name).unwrap()).unwrap_err().parameter, "wavelet");
    }
    assert!(Quincunx::mapped(&wavelet("bior6.8").unwrap()).is_ok());
    for order in [0, 11, usize::MAX] {
        assert_eq!(Quadrant::new(order).unwrap_err().parameter, "order");
    }
    let refusal = Quadrant::new(2).unwrap().full_rate_passes(&wavelet("coif6").unwrap());
    assert_eq!(refusal.unwrap_err().parameter, "wavelet");
}
