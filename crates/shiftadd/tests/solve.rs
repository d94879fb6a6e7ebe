//! The solver's results, evaluated on numbers, and their cost on known instances.

use banksmith_shiftadd::{Adder, AdderGraph, Cost, Options, Output, SolveError, solve};
use num_bigint::BigInt;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn with_effort(effort: f64) -> Options {
    Options { effort, ..Options::default() }
}

fn column(constants: &[i64]) -> Vec<Vec<i64>> {
    constants.iter().map(|&constant| vec![constant]).collect()
}

fn random_matrix(rows: usize, columns: usize, bits: u32, seed: u64) -> Vec<Vec<i64>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..rows)
        .map(|_| (0..columns).map(|_| random.random::<i64>() >> (64 - bits)).collect())
        .collect()
}

fn positive_column(rows: usize, bits: u32, seed: u64) -> Vec<Vec<i64>> {
    random_matrix(rows, 1, bits, seed).iter().map(|row| vec![row[0].abs()]).collect()
}

/// Solves, and runs the graph on large inputs without the crate's own check.
#[track_caller]
fn solved(matrix: &[Vec<i64>], options: &Options) -> AdderGraph {
    let graph = solve(matrix, options).unwrap();
    let inputs = &random_matrix(1, matrix[0].len(), 64, 7)[0];
    let mut nodes: Vec<BigInt> = inputs.iter().map(|&input| input.into()).collect();
    for adder in graph.adders() {
        let a = &nodes[adder.a] << (adder.a_shift + 200);
        let b = &nodes[adder.b] << (adder.b_shift + 200);
        let sum: BigInt = if adder.subtract { a - b } else { a + b };
        assert!(sum.trailing_zeros() >= Some(200));
        nodes.push(sum >> 200);
    }
    assert_eq!(graph.outputs().len(), matrix.len());
    for (output, row) in graph.outputs().iter().zip(matrix) {
        let found = output.node.map_or(BigInt::ZERO, |node| &nodes[node] << output.shift);
        let wanted: BigInt = row.iter().zip(inputs).map(|(&w, &x)| BigInt::from(w) * x).sum();
        assert_eq!(if output.negate { -found } else { found }, wanted);
    }
    assert!(graph.depth() <= options.max_depth.unwrap_or(u32::MAX));
    graph
}

fn adders(matrix: &[Vec<i64>], options: &Options) -> usize {
    solved(matrix, options).adders().len()
}

const CONSTANTS: &str = include_str!("instances/constants.txt");
const MATRICES: &str = include_str!("instances/matrices.txt");

/// The adders found for every `stride`-th instance, and the fewest known before.
fn totals(instances: &str, stride: usize) -> (usize, usize) {
    let count = |line: &str| {
        let (title, rows) = line.split_once(": ").unwrap();
        let row = |row: &str| row.split(' ').map(|entry| entry.parse().unwrap()).collect();
        let matrix: Vec<Vec<i64>> = rows.split(';').map(row).collect();
        let start = std::time::Instant::now();
        let count = adders(&matrix, &Options::default());
        println!("{title}: {count} adders in {:.2?}", start.elapsed());
        (count, title.split_once(' ').unwrap().1.parse::<usize>().unwrap())
    };
    let counts = instances.lines().filter(|line| !line.starts_with('#')).step_by(stride).map(count);
    let totals = counts.fold((0, 0), |(found, known), own| (found + own.0, known + own.1));
    println!("total: {}", totals.0);
    totals
}

fn least_depth(matrix: &[Vec<i64>]) -> u32 {
    match solve(matrix, &Options { max_depth: Some(0), ..with_effort(0.0) }) {
        Err(SolveError::Depth { least, .. }) => least,
        _ => 0,
    }
}

#[test]
fn a_sample_of_the_benchmarks_matches_the_best_known() {
    for (found, known) in [totals(CONSTANTS, 9), totals(MATRICES, 7)] {
        assert!(found <= known, "{found} adders, and {known} are enough");
    }
}

#[test]
#[ignore = "takes a minute; `make sweep` runs it"]
fn the_whole_benchmarks_match_the_best_known() {
    assert!(totals(CONSTANTS, 1).0 <= 666);
    // The best known is 1344, and the margin is worth keeping.
    assert!(totals(MATRICES, 1).0 <= 1200);
}

#[test]
fn the_smallest_constants_of_each_cost_take_that_many_adders() {
    let counts = [3, 11, 43, 683, 14709, 699829].map(|c| adders(&[vec![c]], &Options::default()));
    assert_eq!(counts, [1, 2, 3, 4, 5, 6]);
}

/// How many odd constants below `2^bits` take each number of adders.
fn census(bits: u32) -> [usize; 7] {
    let mut counts = [0; 7];
    for constant in (1..1 << bits).step_by(2) {
        counts[adders(&[vec![constant]], &with_effort(1e-6))] += 1;
    }
    counts
}

// The counts are those of github.com/b-asic-eda/constant-multiplication, after Gustafsson et al.
#[test]
fn single_constants_are_optimal() {
    assert_eq!(census(12), [1, 21, 224, 1290, 512, 0, 0]);
}

#[test]
fn any_shape_cost_and_depth_is_exact() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for seed in 0..180 {
        let bits = [1, 2, 4, 8, 12, 16, 26, 40, 64][seed as usize % 9];
        let matrix =
            random_matrix(random.random_range(1..7), random.random_range(1..4), bits, seed);
        let options = Options {
            max_depth: random.random::<bool>().then(|| least_depth(&matrix) + seed as u32 % 2),
            cost: if random.random() { Cost::Adders } else { Cost::Bits { input_bits: 12 } },
            effort: if random.random() { 0.0 } else { 0.005 },
        };
        solved(&matrix, &options);
    }
}

#[test]
fn extreme_and_trivial_constants_work() {
    for effort in [0.0, 0.01] {
        solved(&column(&[i64::MIN, i64::MAX, -i64::MAX, 1 << 62]), &with_effort(effort));
        assert_eq!(adders(&column(&[0, 1, -8, 6, -3, 3]), &with_effort(effort)), 1);
        assert_eq!(solved(&[vec![0, 0]], &with_effort(effort)).outputs()[0].node, None);
    }
}

#[test]
fn large_problems_fall_back_to_cheaper_methods() {
    for (rows, columns, bits) in [(120, 1, 63), (120, 1, 28), (300, 1, 16), (1, 120, 40)] {
        let count = adders(&random_matrix(rows, columns, bits, 3), &with_effort(0.01));
        // Signed digits alone take an adder for every three bits.
        assert!(count < rows * columns * bits as usize / 5);
    }
}

#[test]
fn positive_constants_need_no_negation() {
    assert_eq!(solved(&positive_column(12, 14, 5), &with_effort(0.01)).negations(), 0);
}

#[test]
fn the_cost_in_bits_saves_bits() {
    let bits = |cost| -> u64 {
        let options = Options { cost, ..with_effort(0.1) };
        (0..5).map(|seed| solved(&positive_column(8, 16, seed), &options).bits(8)).sum()
    };
    assert!(bits(Cost::Bits { input_bits: 8 }) < bits(Cost::Adders));
}

#[test]
fn only_the_upper_bits_of_a_sum_are_adders() {
    let adder = |a_shift, b_shift, subtract| vec![Adder { a: 0, a_shift, b: 0, b_shift, subtract }];
    let output = vec![Output { node: Some(1), shift: 0, negate: false }];
    let bits = |constant, adders| {
        AdderGraph::checked(&[vec![constant]], adders, output.clone()).map(|graph| graph.bits(8))
    };
    assert_eq!(bits(17, adder(4, 0, false)), Some(9));
    assert_eq!(bits(-15, adder(0, 4, true)), Some(8));
    assert_eq!(bits(15, adder(4, 0, true)), Some(12));
    assert_eq!(bits(15, adder(4, 0, false)), None);
    assert_eq!(bits(8, adder(3, -1, false)), None);
}

#[test]
fn threads_do_not_change_the_result() {
    for matrix in [random_matrix(8, 1, 16, 2), random_matrix(4, 4, 8, 2)] {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve(&matrix, &with_effort(0.05)))
        };
        assert_eq!(on(1), on(3));
    }
}

#[test]
fn bad_problems_are_errors() {
    let shallow = Options { max_depth: Some(2), ..Options::default() };
    let error = solve(&column(&[3, 683]), &shallow).unwrap_err();
    assert_eq!(error.to_string(), "a depth of 2 is too small: row 2 needs at least 3");
    assert_eq!(solve(&[], &shallow), Err(SolveError::Empty));
    assert!(matches!(solve(&[vec![1], vec![]], &shallow), Err(SolveError::Ragged { row: 1, .. })));
    assert!(matches!(solve(&[vec![1]], &with_effort(f64::NAN)), Err(SolveError::Effort(_))));
}
