//! The designs that fix the low-pass, and then seek a high-pass that completes it.

use banksmith_design::vector::{add_scaled, peak};

use super::flat::{Flat, Form};
use super::problem::{NEGLIGIBLE, Problem};

pub const MOST_ITERATIONS: usize = 30;

/// The iteration hands over to Newton's method once it moves the taps by less.
const STILL: f64 = 1e-4;

/// With one high result in a block, the determinant is linear in the high-pass.
pub fn linearised(problem: &Problem) -> Vec<f64> {
    let completion = Completion::new(problem);
    let high = completion.best_near(&completion.start());
    [completion.low, high].concat()
}

/// With p1 results it has degree p1, and is linearised again and again.
pub fn iterative(problem: &Problem) -> Vec<f64> {
    let completion = Completion::new(problem);
    // The determinant is homogeneous, so this is Newton's step. Nguyen's 1/2 overshoots, and
    // diverges beyond three results.
    let share = 1.0 / problem.split.high() as f64;
    let mut high = completion.start();
    for _ in 0..MOST_ITERATIONS {
        let mut step = completion.best_near(&high);
        add_scaled(&mut step, -1.0, &high);
        add_scaled(&mut high, share, &step);
        if peak(&step) < STILL {
            break;
        }
    }
    problem.reconstructing(&completion.low, high, &completion.regular)
}

struct Completion<'a> {
    problem: &'a Problem<'a>,
    low: Vec<f64>,
    form: Form,
    regular: Flat,
}

impl<'a> Completion<'a> {
    fn new(problem: &'a Problem) -> Self {
        let regular = Flat::default().and(problem.regularity(1), NEGLIGIBLE);
        Self { problem, low: problem.low_pass(), form: problem.form(1), regular }
    }

    /// The best high-pass that need not reconstruct. Nguyen starts from noise, which makes the
    /// result a matter of luck.
    fn start(&self) -> Vec<f64> {
        self.regular.least(&self.form)
    }

    /// The best high-pass that satisfies the equations of reconstruction, linearised at `high`.
    fn best_near(&self, high: &[f64]) -> Vec<f64> {
        let Self { problem, low, .. } = self;
        let expansion = problem.polyphase.expand(&[low, high].concat());
        let slopes = |term| problem.polyphase.slopes(&expansion, term).split_off(low.len());
        let negligible = NEGLIGIBLE * peak(&slopes(problem.delay));
        let equations = problem.other_terms().map(|term| (slopes(term), 0.0)).collect();
        self.regular.and(equations, negligible).least(&self.form)
    }
}
