//! Solves every odd constant below 2^19, and compares how many take each number of adders with the
//! counts of github.com/b-asic-eda/constant-multiplication, after Gustafsson et al. (2006). No graph
//! can be smaller than the optimum, so equal counts prove each one optimal.

use banksmith_shiftadd::{Options, SolveError, solve};

const OPTIMAL: [usize; 7] = [1, 35, 735, 13494, 145387, 102492, 0];

fn main() -> Result<(), SolveError> {
    let options = Options { effort: 1e-6, ..Options::default() };
    let mut counts = [0; 7];
    for constant in (1..1 << 19).step_by(2) {
        counts[solve(&[vec![constant]], &options)?.adders().len()] += 1;
    }
    assert_eq!(counts, OPTIMAL);
    println!("all are optimal: {counts:?} take 0 to 6 adders");
    Ok(())
}
