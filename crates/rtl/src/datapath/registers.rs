//! The registers that carry each piece to its readers.

use banksmith_schedule::{Interface, Register};

use super::{Datapath, Remembered, Timing, range};
use crate::expr::{Expr, SignalId};
use crate::netlist::{Load, Source};
use crate::word::{Bit, expression};

impl Datapath<'_> {
    /// The registers older than `built`, the age of the one that bears the plain name.
    pub(super) fn delay_line(&mut self, index: usize, name: &str, built: u32) {
        let registers = self.pipeline.registers(index);
        for register in registers.iter().filter(|register| register.age > built) {
            let mut name = format!("{name}_d{}", register.age - built);
            if registers.iter().filter(|other| other.age == register.age).count() > 1 {
                name += &format!("_at{}", self.timing(index, register).stage);
            }
            self.copy(index, name.clone(), register);
            if register.twinned
                && !register.opposite.is_empty()
                && !self.is_in_memory(index, register)
            {
                self.copy(
                    index,
                    name,
                    &Register {
                        bits: register.opposite,
                        inverted: !register.inverted,
                        ..*register
                    },
                );
            }
        }
    }

    fn timing(&self, index: usize, register: &Register) -> Timing {
        let stage = self.pipeline.schedule().slots[index].stage;
        match self.pipeline.hardware().interface {
            Interface::Strobe => Timing { stage: stage + register.age as i32 - 1, remembers: true },
            Interface::AxiStream => Timing {
                stage: stage + register.stage as i32,
                remembers: register.serves[0] == register.stage,
            },
        }
    }

    fn is_in_memory(&self, index: usize, register: &Register) -> bool {
        self.pipeline.hardware().memory_price.is_some() && self.timing(index, register).remembers
    }

    /// In a kernel, the earlier beat's view of a register comes from a memory. Gives what the next
    /// stage's view must load, if it has one.
    fn remember(
        &mut self,
        index: usize,
        name: &str,
        register: &Register,
        mut next: Expr,
        comment: &mut String,
    ) -> (SignalId, Expr) {
        let Register { bits, inverted, stage, age, .. } = *register;
        let rest = self.at_rest(&next, bits);
        if !comment.is_empty() {
            let sum =
                self.declare(index, format!("{name}_next"), bits, inverted, Source::Wire(next));
            self.signals.comment(sum, std::mem::take(comment));
            self.known.rest.insert(sum, rest);
            next = self.signals.whole(sum);
        }
        let open = Source::Wire(Expr::constant(0, bits.len()));
        let signal = self.declare(index, format!("{name}_past"), bits, inverted, open);
        self.known.rest.insert(signal, rest);
        self.hold(index, (stage, age), 0, signal, inverted);
        let leads = self.pipeline.reads_ahead(index).into_keys();
        let mut ahead = Vec::new();
        for (_, lead) in leads.filter(|&(delay, _)| (0, delay) == (stage, age)) {
            let open = Source::Wire(Expr::constant(0, bits.len()));
            let signal = self.declare(index, format!("{name}_ahead{lead}"), bits, inverted, open);
            self.known.rest.insert(signal, rest);
            self.hold(index, (stage, age), lead, signal, inverted);
            ahead.push((lead, signal));
        }
        let word = Remembered { signal, next: next.clone(), rest: rest >> bits.start, ahead };
        self.remembered.entry(self.timing(index, register).stage).or_default().push(word);
        (signal, next)
    }

    pub(super) fn copy(&mut self, index: usize, name: String, register: &Register) -> SignalId {
        let main = self.known.holders[&((index, (register.stage, register.age - 1)), 0)][0];
        let bit = |index| Bit::Net {
            signal: main.signal,
            index,
            inverted: main.inverted != register.inverted,
        };
        let bits: Vec<Bit> = range(register.bits).map(bit).collect();
        self.register(
            index,
            name,
            register,
            (expression(&bits), bits.into_iter().map(Some).collect()),
            String::new(),
        )
    }

    pub(super) fn register(
        &mut self,
        index: usize,
        name: String,
        register: &Register,
        (next, copies): (Expr, Vec<Option<Bit>>),
        mut comment: String,
    ) -> SignalId {
        if self.is_in_memory(index, register) {
            let (past, next) = self.remember(index, &name, register, next, &mut comment);
            let passed_on = Register { serves: [register.serves[1]; 2], ..*register };
            return match register.serves[1] > register.stage {
                true => self.register(index, name, &passed_on, (next, copies), comment),
                false => past,
            };
        }
        let reset = self.at_rest(&next, register.bits);
        let signal =
            self.declare(index, name, register.bits, register.inverted, Source::Register { reset });
        self.known.rest.insert(signal, reset);
        for stage in register.serves[0]..=register.serves[1] {
            self.hold(index, (stage, register.age), 0, signal, register.inverted);
        }
        let timing = self.timing(index, register);
        let enable = (self.pipeline.hardware().interface == Interface::AxiStream
            && timing.remembers)
            .then_some(timing);
        for (index, copy) in range(register.bits).zip(copies) {
            let Some(copy) = copy.map(|copy| self.identity(copy)) else { continue };
            let bit = Bit::Net { signal, index, inverted: false };
            self.known.same_as.insert(bit, *self.first_copy.entry((enable, copy)).or_insert(bit));
        }
        self.loads.entry(timing).or_default().push(Load { comment, ..Load::new(signal, next) });
        signal
    }
}
