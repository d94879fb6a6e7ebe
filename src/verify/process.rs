//! The bit-true model of a process against its plan in doubles.

use banksmith_rtl::Field;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Finding;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::module::Module;
use crate::process::{Between, Chain, values};

/// The blocks that are tried, over all bands.
const BLOCKS: usize = 2048;

/// A word of any size, so that small thresholds and steps are met as often as large ones.
fn any_size(field: &Field, random: &mut Xoshiro256PlusPlus) -> i64 {
    let (least, greatest) = (field.range().0 as i64, field.range().1 as i64);
    match random.random_range(0..field.bits + 2).checked_sub(2) {
        Some(shift) => random.random_range(least..=greatest) >> shift,
        None if random.random() => least,
        None => greatest,
    }
}

/// Words for a module's port `threshold`, which leave some of full-scale noise and not all.
pub fn settings(module: Module, random: &mut Xoshiro256PlusPlus) -> Vec<i64> {
    module.settings().iter().map(|field| any_size(field, random) / 2).collect()
}

pub fn check(design: &Design, chain: &Chain) -> Result<Finding> {
    let Chain { plan, layout, whole, .. } = chain;
    let (modules, mut random) = (chain.modules(design), Xoshiro256PlusPlus::seed_from_u64(7));
    let fail =
        |problem: String| Err(Error::check(format!("the bit-true model of [process] {problem}")));
    let (runs, mut is_bounded) =
        (if layout.is_tagged { layout.bands.len().max(8) } else { 8 }, true);
    for run in 0..runs {
        let (band, words) = (run % layout.bands.len(), settings(modules[0], &mut random));
        let (mut model, levels) = (Between::new(whole, &words), values(&words, &whole.settings));
        let mut halves: Vec<Between> =
            modules.iter().filter_map(|own| own.between(&words)).collect();
        let bounds = plan.bounds(layout, band, &levels);
        is_bounded &= bounds.is_some();
        for _ in 0..(BLOCKS / runs).max(32) {
            let block: Vec<i64> =
                whole.fields[0].iter().map(|own| any_size(own, &mut random)).collect();
            let result = model.words(&block, band);
            if halves.iter_mut().fold(block.clone(), |words, half| half.words(&words, band))
                != result
            {
                return fail(format!("decodes {block:?} to other words than its encoder expects"));
            }
            if !halves.iter().all(Between::is_within_spans) {
                return fail(format!("overflows a word on {block:?}"));
            }
            let ideal = plan.ideal(layout, (&values(&block, &whole.fields[0]), band), &levels);
            let results = values(&result, &whole.fields[1]).into_iter().zip(ideal);
            for ((value, wanted), bound) in results.zip(bounds.iter().flatten()) {
                if wanted.iter().all(|wanted| (value - wanted).abs() > *bound) {
                    return fail(format!(
                        "gives {value} for {}, which is off by more than {bound}",
                        wanted[0]
                    ));
                }
            }
        }
    }
    let found = match is_bounded {
        true => "keeps within its bound of the process in doubles",
        false => "overflows no word; indices are clipped, so no error bound holds",
    };
    Ok(("process, model".into(), format!("{} blocks: {found}", runs * (BLOCKS / runs).max(32))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate;
    use crate::spec::Source;

    #[test]
    fn a_circuit_of_other_numbers_is_caught() {
        let chain = |gain: &str| {
            let settings = ["hardware.effort=0", "process.step=3", gain].map(String::from);
            let mut design = generate::design(&Source::load("haar", &settings).unwrap()).unwrap();
            (design.chain.take().unwrap(), design)
        };
        let [(own, design), (other, _)] = ["process.gain=1", "process.gain=0.99"].map(chain);
        check(&design, &own).unwrap();
        let (mut misplanned, mut mixed) = (own.clone(), own);
        (misplanned.plan, mixed.whole) = (other.plan, other.whole);
        for (chain, problem) in [(misplanned, "off by more"), (mixed, "other words")] {
            assert!(check(&design, &chain).unwrap_err().message().contains(problem));
        }
    }
}
