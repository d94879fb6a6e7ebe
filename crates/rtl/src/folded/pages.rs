//! Where a folded engine's words lie in its memory.

use banksmith_schedule::folded::{Program, Slot};

use super::Job;
use crate::builder::{Builder, HIGH, Net, bits_for, choose};
use crate::expr::Expr;

/// Scratch words lie at the bottom of the memory, and each context has a page above them.
pub struct Pages {
    slot_bits: u32,
    pub words: usize,
    page: Expr,
}

impl Pages {
    pub fn new(b: &mut Builder, program: &Program, job: &Job) -> Self {
        let slot_bits = bits_for(program.history_slots.max(1) - 1);
        let first = program.scratch_slots.div_ceil(1 << slot_bits).max(1);
        let bits = bits_for(first + job.contexts - 1);
        let page = match job.context {
            Some(context) => {
                b.latch("page", HIGH, context.resized(bits) + Expr::constant(first as u128, bits))
            }
            None => Expr::constant(first as u128, bits),
        };
        Self { slot_bits, words: (first + job.contexts) << slot_bits, page }
    }

    /// The number of a slot, and whether it is one of history.
    pub fn code(slot: Slot) -> (i128, bool) {
        match slot {
            Slot::Scratch(slot) => (slot as i128, false),
            Slot::History(slot) => (slot as i128, true),
        }
    }

    pub fn address(&self, slot: Net, is_history: impl Into<Expr>) -> Expr {
        let paged = Expr::join([slot.resized(self.slot_bits), self.page.clone()]);
        let bits = paged.width();
        choose(is_history, paged, slot.resized(bits))
    }

    pub fn constant(&self, slot: Slot) -> Expr {
        let (slot, is_history) = Self::code(slot);
        let bits = self.slot_bits + self.page.width();
        match is_history {
            true => Expr::join([Expr::signed(slot, self.slot_bits), self.page.clone()]),
            false => Expr::signed(slot, bits),
        }
    }
}
