//! Checks that every odd constant below 2^19 is solved with the fewest adders, against a plain
//! enumeration of all graphs of up to four. Any other constant needs five at least.

use banksmith_shiftadd::{Options, SolveError, solve};

const CONSTANTS: usize = 1 << 19;

/// Intermediate values may be this large.
const BOUND: usize = CONSTANTS << 4;

fn neighbours(a: usize, b: usize) -> impl Iterator<Item = usize> {
    let shifted = |a: usize, b| (0..BOUND.ilog2() + 1).map(move |shift| (a << shift, b));
    let sums = shifted(a, b).chain(shifted(b, a)).flat_map(|(a, b)| [a + b, a.abs_diff(b)]);
    sums.filter(|&sum| sum > 0).map(|sum| sum >> sum.trailing_zeros()).filter(|&odd| odd < BOUND)
}

/// Notes the cost of all that one more adder makes of `graph`. `earlier` is what it makes without
/// the newest value.
fn enumerate(graph: &mut Vec<usize>, earlier: &[usize], least: &mut [usize]) {
    let newest = graph[graph.len() - 1];
    let mut next: Vec<usize> = graph.iter().flat_map(|&other| neighbours(newest, other)).collect();
    for &value in next.iter().filter(|&&value| value < CONSTANTS) {
        least[value] = least[value].min(graph.len());
    }
    if graph.len() < 4 {
        next.extend(earlier);
        next.sort();
        next.dedup();
        for &value in &next {
            graph.push(value);
            enumerate(graph, &next, least);
            graph.pop();
        }
    }
}

fn main() -> Result<(), SolveError> {
    let mut least = vec![5; CONSTANTS];
    least[1] = 0;
    enumerate(&mut vec![1], &[], &mut least);
    let options = Options { effort: 1e-6, ..Options::default() };
    for constant in (1..CONSTANTS).step_by(2) {
        let adders = solve(&[vec![constant as i64]], &options)?.adders().len();
        assert_eq!(adders, least[constant], "{constant}");
    }
    println!("all are optimal");
    Ok(())
}
