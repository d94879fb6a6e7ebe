//! A kernel that works on one beat at a time, with one adder.

use banksmith_schedule::folded::Program;
use banksmith_schedule::{Estimate, Pipeline};

use super::Kernel;
use super::ticket::{Ticket, net};
use crate::builder::{Builder, HIGH, LOW};
use crate::describe::names;
use crate::expr::Expr;
use crate::flow::Word;
use crate::folded::{self, Job};

/// The clocks from one beat to the next.
pub fn interval(program: &Program) -> u32 {
    folded::latency(program)
}

/// Without the contexts, which cost as much in any kernel.
pub fn estimate(pipeline: &Pipeline, program: &Program) -> Estimate {
    let words = 2 + pipeline.graph().outputs().len() as u32;
    program.estimate(&pipeline.hardware().fabric(), 1, words * program.bits)
}

impl Kernel<'_> {
    pub(super) fn build_folded(&self, b: &mut Builder, program: &Program) {
        let is_free = b.open("is_free", 1);
        let (ticket, words) = self.admit(b, is_free.into());
        let (starts, ticket) = (ticket.busy.clone(), ticket.kept(b, "now", &is_free.into()));
        let input = |(lane, word)| Word::of(b.latch(&format!("x{lane}"), is_free, word), 0);
        let inputs: Vec<Word> = words.into_iter().enumerate().map(input).collect();

        b.section(
            &self.names[0],
            format!("Kernel {}: one adder, and a step in each clock", self.names[0]),
        );
        let job = Job {
            starts,
            inputs: &inputs,
            context: net(ticket.context()),
            contexts: self.contexts(),
            is_first: match self.originals[0].graph().folding() {
                None => b.named("is_first", ticket.tags.beat.clone().equals_zero()),
                Some(_) => LOW,
            },
            writes: ticket.writes.clone(),
            folds: &|node, side| self.folds((node, side), &ticket, 0),
        };
        let bits = vec![self.results.words[0].bits; self.originals[0].graph().outputs().len()];
        let names = &names(self.originals[0], ["x0", "x1"]);
        let run =
            folded::Engine { pipeline: self.originals[0], program, names }.build(b, &job, &bits);
        b.drive(is_free, !run.is_busy);
        let is_done = b.flag("is_done", "");
        b.set(is_done, HIGH, run.finishes);
        let outputs: Vec<Expr> = run.results.into_iter().map(Expr::from).collect();
        self.deliver(b, &outputs, &Ticket { busy: is_done.into(), ..ticket });
    }
}
