//! The table that steers a folded engine.
//!
//! An instruction passes one unit in each clock. The table holds the part for each unit in the row
//! for that clock, so no control word needs a pipeline of its own.

use banksmith_schedule::folded::{Instruction, Program};

use crate::builder::{Builder, Net, rows_of};
use crate::expr::Expr;

/// The table under construction: for each column its wire and its rows.
pub struct Table<'a> {
    program: &'a Program,
    is_valid: Net,
    columns: Vec<(Net, Vec<i128>)>,
}

impl<'a> Table<'a> {
    /// `is_valid` is high while the register shows a row of a run.
    pub fn new(program: &'a Program, is_valid: Net) -> Self {
        Self { program, is_valid, columns: Vec::new() }
    }

    /// What a unit must know of the instruction that was read so many clocks before.
    pub fn column(
        &mut self,
        b: &mut Builder,
        name: &str,
        lag: usize,
        value: impl Fn(usize, &Instruction) -> i128,
    ) -> Net {
        let mut rows = vec![0; self.program.clocks()];
        for (index, instruction) in self.program.instructions.iter().enumerate() {
            rows[index + lag] = instruction.as_ref().map_or(0, |own| value(index, own));
        }
        let magnitude = rows.iter().map(|&row| row.max(!row)).max().unwrap_or(0);
        let is_signed = ["constant", "factor"].contains(&name);
        let net =
            b.open(name, (i128::BITS - magnitude.leading_zeros() + u32::from(is_signed)).max(1));
        if rows.iter().any(|&row| row != 0) {
            self.columns.push((net, rows));
        }
        net
    }

    /// One whose zero is safe, since a row that no run has reached means nothing.
    pub fn command(
        &mut self,
        b: &mut Builder,
        name: &str,
        lag: usize,
        holds: impl Fn(&Instruction) -> bool,
    ) -> Expr {
        self.column(b, name, lag, |_, instruction| holds(instruction).into()) & self.is_valid
    }

    pub fn finish(self, b: &mut Builder, step: Net, notes: &[String]) {
        for columns in rows_of(&self.columns, |column| column.0.bits) {
            let row = |index: usize| {
                let parts = columns.iter().map(|(net, rows)| Expr::signed(rows[index], net.bits));
                (Expr::join(parts), notes.get(index).cloned().unwrap_or_default())
            };
            let order = b.look_up("order", step, (0..self.program.clocks()).map(row).collect());
            let names = columns
                .iter()
                .rev()
                .map(|column| &b.signals.list[column.0.id].name[b.name("").len()..]);
            let legend = names.collect::<Vec<_>>().join(", ");
            b.explain(order, legend);
            for (column, part) in
                columns.iter().zip(order.parts(columns.iter().map(|own| own.0.bits)))
            {
                b.drive(column.0, part);
            }
        }
    }
}
