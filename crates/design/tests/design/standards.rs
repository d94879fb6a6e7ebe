use banksmith_design::boundary::{Bounded, Rule};
use banksmith_design::standards::{Standard, names, standard};
use banksmith_design::{UserStep, reference};
use rand::Rng;

use crate::common::{distance, fixture, fractions, seeded};

type Picture<T> = Vec<Vec<T>>;

/// The outside results for names that start so: the name, the picture, and the rest of the key.
fn results(prefix: &str) -> Vec<(Standard, Picture<i64>, usize, Vec<f64>)> {
    let all = fixture(include_str!("../standards/results.txt")).into_iter();
    let case = |(key, values): (&str, Vec<f64>)| {
        let (name, rest) = key.split_once('/').unwrap();
        let numbers: Vec<i64> = rest.split(['x', '/']).map(|n| n.parse().unwrap()).collect();
        let pixel = |x, y| (7 * x * x + 13 * y * y + 29 * x * y + 3 * x) % 101 - 50;
        let picture = (0..numbers[1]).map(|y| (0..numbers[0]).map(|x| pixel(x, y)).collect());
        let levels = numbers.get(2).map_or(1, |&levels| levels as usize);
        (standard(name).unwrap(), picture.collect(), levels, values)
    };
    let cases: Vec<_> = all.filter(|(key, _)| key.starts_with(prefix)).map(case).collect();
    assert!(!cases.is_empty());
    cases
}

/// One level, with the four bands interleaved.
fn level<T: Copy>(
    picture: &Picture<T>,
    vertical_first: bool,
    pass: impl Fn(&[T]) -> Vec<T>,
) -> Picture<T> {
    let rows = |picture: &Picture<T>| picture.iter().map(|row| pass(row)).collect();
    let turned = |picture: &Picture<T>| -> Picture<T> {
        (0..picture[0].len()).map(|x| picture.iter().map(|row| row[x]).collect()).collect()
    };
    let columns = |picture: &Picture<T>| turned(&rows(&turned(picture)));
    if vertical_first { rows(&columns(picture)) } else { columns(&rows(picture)) }
}

fn low_band<T: Copy>(picture: &Picture<T>) -> Picture<T> {
    picture.iter().step_by(2).map(|row| row.iter().copied().step_by(2).collect()).collect()
}

fn doubles(values: &[i64]) -> Vec<f64> {
    values.iter().map(|&value| value as f64).collect()
}

fn noise(length: usize, largest: i64) -> Vec<i64> {
    let mut rng = seeded(length as u64);
    (0..length).map(|_| rng.random_range(-largest..=largest)).collect()
}

fn reversible() -> impl Iterator<Item = Standard> {
    names().into_iter().map(|name| standard(name).unwrap()).filter(|found| !found.steps.is_empty())
}

#[test]
fn vc2_matches_the_conformance_software() {
    for (vc2, mut picture, _, expected) in results("vc2") {
        picture.iter_mut().flatten().for_each(|pixel| *pixel <<= vc2.shift);
        let found = level(&picture, vc2.vertical_first, |line| vc2.analyse(line));
        assert_eq!(doubles(&found.concat()), expected, "{}", vc2.title);
    }
    let clamping = names().into_iter().filter(|name| standard(name).unwrap().clamps);
    assert_eq!(clamping.collect::<Vec<_>>(), ["vc2-dd97", "vc2-dd137", "vc2-fidelity"]);
}

#[test]
fn the_reversible_low_bands_match_openjpeg() {
    for (jpeg, mut picture, levels, expected) in results("jpeg2000-53") {
        for _ in 0..levels {
            picture = low_band(&level(&picture, jpeg.vertical_first, |line| jpeg.analyse(line)));
        }
        assert_eq!(doubles(&picture.concat()), expected);
    }
}

#[test]
fn the_irreversible_low_bands_match_openjpeg_but_for_its_quantisation() {
    for (jpeg, picture, levels, expected) in results("jpeg2000-97") {
        let mirror = Bounded::new(&jpeg.bank, Rule::Mirror).unwrap();
        let mut picture: Picture<f64> = picture.iter().map(|row| doubles(row)).collect();
        for _ in 0..levels {
            picture = low_band(&level(&picture, jpeg.vertical_first, |line| mirror.analyse(line)));
        }
        assert!(distance(&picture.concat(), &expected) < 1.0);
    }
}

#[test]
fn the_irreversible_bank_is_the_lifting_scheme_of_jpeg_2000() {
    let weights = [-1.586134342059924, -0.052980118572961, 0.882911075530934, 0.443506852043971];
    let scale = 1.230174104914001;
    let line = doubles(&noise(15, 100));
    let mut lifted = line.clone();
    for (step, weight) in weights.into_iter().enumerate() {
        for n in (1 - step % 2..15).step_by(2) {
            lifted[n] += weight * (lifted[n.abs_diff(1)] + lifted[14 - n.abs_diff(13)]);
        }
    }
    lifted.iter_mut().zip([1.0 / scale, scale].iter().cycle()).for_each(|(x, gain)| *x *= gain);
    let mirror = Bounded::new(&standard("jpeg2000-97").unwrap().bank, Rule::Mirror).unwrap();
    assert!(distance(&mirror.analyse(&line), &lifted) < 1e-10);
}

#[test]
fn ccsds_follows_its_equations_with_their_boundary_cases() {
    let ccsds = standard("ccsds-97m").unwrap();
    assert!(!ccsds.vertical_first);
    for n in 3..20 {
        let line = noise(2 * n, 1000);
        let x = doubles(&line);
        let high = |j: usize| {
            let prediction = match j {
                0 => 9.0 / 16.0 * (x[0] + x[2]) - (x[2] + x[4]) / 16.0,
                _ if j == n - 1 => 9.0 / 8.0 * x[2 * n - 2] - x[2 * n - 4] / 8.0,
                _ if j == n - 2 => {
                    9.0 / 16.0 * (x[2 * n - 4] + x[2 * n - 2])
                        - (x[2 * n - 6] + x[2 * n - 2]) / 16.0
                }
                _ => 9.0 / 16.0 * (x[2 * j] + x[2 * j + 2]) - (x[2 * j - 2] + x[2 * j + 4]) / 16.0,
            };
            x[2 * j + 1] - (prediction + 0.5).floor()
        };
        let low = |j: usize| match j {
            0 => x[0] - (-high(0) / 2.0 + 0.5).floor(),
            _ => x[2 * j] - (-(high(j - 1) + high(j)) / 4.0 + 0.5).floor(),
        };
        let expected: Vec<_> = (0..n).flat_map(|j| [low(j), high(j)]).collect();
        assert_eq!(doubles(&ccsds.analyse(&line)), expected);
    }
}

#[test]
fn every_length_comes_back_exactly() {
    for standard in reversible() {
        let least = standard.least_length();
        assert_eq!(least == 2, standard.title.contains("Daubechies"));
        let lone_samples_return =
            (-50..50).all(|x| standard.synthesise(&standard.analyse(&[x])) == [x]);
        assert_eq!(lone_samples_return, least == 1, "{}", standard.title);
        for line in (2..40).flat_map(|length| [noise(length, 1000), noise(length, i64::MAX)]) {
            assert_eq!(standard.synthesise(&standard.analyse(&line)), line, "{}", standard.title);
        }
    }
    assert_eq!(standard("vc2-haar").unwrap().analyse(&[2, 7, 40]), [5, 5, 40]);
    assert!(standard("jpeg2000").is_none());
}

#[test]
fn the_bank_is_the_steps_without_their_rounding() {
    // Multiples of 2^48 need no rounding, and the margins keep the edges out of reach.
    let pulse = [vec![0; 20], noise(10, 100), vec![0; 20]].concat();
    for standard in reversible() {
        let exact = standard.analyse(&pulse.iter().map(|x| x << 48).collect::<Vec<_>>());
        let exact: Vec<_> = doubles(&exact).iter().map(|x| x / (1_i64 << 48) as f64).collect();
        let bands = reference::analyse(&standard.bank, &doubles(&pulse));
        let linear: Vec<_> = bands[0].iter().zip(&bands[1]).flat_map(|(&l, &h)| [l, h]).collect();
        let agrees = |lag: usize| distance(&linear[2 * lag..], &exact) < 1e-10;
        assert!((0..10).any(agrees), "{}", standard.title);
    }
}

#[test]
fn a_users_steps_must_be_symmetric_and_dyadic() {
    let step = |target, offset, taps| UserStep { target, offset, taps: fractions(taps) };
    let own = Standard::from_steps(&[step(1, -1, "0 -1/2 -1/2"), step(0, -1, "1/4 1/4")]).unwrap();
    let jpeg = standard("jpeg2000-53").unwrap();
    assert_eq!(own.bank.analysis(), jpeg.bank.analysis());
    for line in (1..20).map(|length| noise(length, 1000)) {
        assert_eq!(own.analyse(&line), jpeg.analyse(&line));
    }
    for wrong in [
        step(1, 0, "1/3 1/3"),
        step(1, 0, "1/2 1/4"),
        step(1, -1, "1/2 1/2"),
        step(1, 0, "-1"),
        step(2, 0, "1/2 1/2"),
        step(0, i32::MAX, "1/2 1/2"),
        step(1, 0, "0 0"),
    ] {
        assert!(Standard::from_steps(&[wrong]).is_none());
    }
}
