//! A core with loops falls silent, however hard it was driven.

use banksmith_graph::Model;

use super::{Finding, stimulus};
use crate::core::Core;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::loops::Loops;
use crate::spec::LimitCycles;

/// The beats for which what is left is watched.
const WATCHED: usize = 64;

/// Drives the model to each worst case, and then with zeros.
pub fn check(design: &Design, core: &Core, loops: &Loops) -> Result<Finding> {
    let graph = core.graph();
    let (silence, memory) = (vec![0; graph.inputs().count()], graph.memory() as usize);
    let (patterns, members) = (stimulus::worst_cases(core), graph.loops().concat());
    let mut longest = 0;
    for pattern in &patterns {
        let mut model = Model::new(graph);
        pattern.iter().for_each(|beat| model.step(beat));
        for beat in 0..memory + WATCHED {
            model.step(&silence);
            let is_loud =
                model.outputs().any(|word| word.unsigned_abs() > loops.limit_cycle_steps.into())
                    || (loops.limit_cycles == LimitCycles::None
                        && members.iter().any(|&id| model.word(id) != 0));
            longest = if is_loud { longest.max(beat + 1) } else { longest };
        }
    }
    if longest > memory {
        let (module, promise) = (design.module(core), loops.guarantee());
        return Err(Error::check(format!(
            "{module} still rings after {memory} silent beats, though its report says that {promise}"
        )));
    }
    let what = match (loops.limit_cycles, loops.limit_cycle_steps) {
        (LimitCycles::None, _) => "every loop is zero".into(),
        (_, 0) => "the outputs are zero".into(),
        (_, steps) => format!("the outputs are within {steps} of zero"),
    };
    let found = format!("{what} within {longest} beats of each of {} worst cases", patterns.len());
    Ok((format!("{}, silence", design.job_of(core)), found))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate;
    use crate::spec::Source;

    #[test]
    fn a_loop_that_rounds_down_is_caught_cycling() {
        // Rounded down, -1 times 15/16 stays -1 for ever.
        let text = "[bank]\nkind = 'iir'\nallpass = [1, '-15/16']\nlimit_cycles = 'bounded'\n[hardware]\neffort = 0";
        let design =
            generate::design(&Source::from_text(text, "a", "".as_ref(), &[]).unwrap()).unwrap();
        let (core, proved) = (&design.cores[0], design.cores[0].loops.clone().unwrap());
        assert_eq!(proved.limit_cycles, LimitCycles::Bounded);
        assert!(check(&design, core, &proved).is_ok());
        let claimed = Loops { limit_cycles: LimitCycles::None, ..proved };
        assert!(check(&design, core, &claimed).unwrap_err().message().contains("still rings"));
    }
}
