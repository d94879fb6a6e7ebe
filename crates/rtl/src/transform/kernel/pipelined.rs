//! A kernel that takes a beat in every clock.
//!
//! A beat reads what its context remembers one clock before the pipeline stage that needs it, and
//! writes it in that stage, so two beats of one context must be two clocks apart, unless it is the
//! only one. Those of a column or a channel are further apart, which leaves time to read a clock
//! sooner and to put a register behind the slow block RAM.

use banksmith_graph::{NodeId, Unrolling};
use banksmith_schedule::Pipeline;

use super::Kernel;
use super::ticket::Ticket;
use crate::builder::{Builder, HIGH, LOW, Net, bits_for, choose, rows_of};
use crate::datapath::{Datapath, Remembered};
use crate::describe::unrolled_names;
use crate::expr::{Expr, mask};
use crate::flow::numbered;
use crate::netlist::{Block, Reset};
use crate::word::expression;

impl Kernel<'_> {
    fn reads_ahead(&self) -> bool {
        self.requests.iter().all(|request| request.context.is_some())
    }

    /// An endless stream starts only at reset, so its contexts can be brought to rest by beats of
    /// zeros. That is cheaper than masking what each first beat reads.
    fn warms_up(&self) -> bool {
        !self.plan.cascade.shape.is_framed()
            && self.requests.len() > 1
            && self.contexts() == self.requests.len()
    }

    /// Whether the kernel is still warming up, and whose turn it is.
    fn warm_up(&self, b: &mut Builder) -> (Expr, Expr) {
        let bits = bits_for(self.requests.len() - 1);
        if !self.warms_up() {
            return (LOW, Expr::constant(0, bits));
        }
        let responses = self.originals.iter().flat_map(|own| own.graph().node_responses());
        let span = responses.map(|response| response.span()).max().unwrap_or(0);
        let beats = b.state("warm_up", bits + bits_for(span) + 1, 0);
        b.note(beats, "beats of zeros since reset");
        let is_warming = !beats.slice(beats.bits - 1, 1);
        b.count(beats, &is_warming);
        (is_warming, beats.slice(0, bits))
    }

    /// Keeps the words of one pipeline stage for each context. A line starts from rest, unless the
    /// graph folds and so never reads what came before.
    ///
    /// `tickets` run from the clock that reads the memory to the one that writes it.
    fn remember(&self, b: &mut Builder, name: &str, words: &[Remembered], tickets: &[Ticket]) {
        let packed = Expr::join(words.iter().map(|word| word.next.clone()));
        let [.., before, now] = tickets else { unreachable!("a read comes before its write") };
        let contexts = self.contexts();
        let writes = &now.writes;
        let stored = if contexts > 1 {
            let memory = b.memory(name, packed.width(), contexts);
            b.store(memory, writes, now.context(), packed);
            let read = b.fetch(&format!("{name}_read"), memory, HIGH, tickets[0].context());
            if self.reads_ahead() {
                let held = b.register(&format!("{name}_held"), read.bits);
                b.set(held, HIGH, read);
                held
            } else {
                read
            }
        } else {
            let register = b.register(name, packed.width());
            b.set(register, writes, packed);
            register
        };
        let is_first = match self.originals[0].graph().folding() {
            None if !self.warms_up() => {
                b.latch(&format!("{name}_is_stale"), HIGH, before.tags.beat.clone().equals_zero())
            }
            _ => LOW,
        };
        let mut start = 0;
        for word in words {
            let bits = word.next.width();
            let rest = Expr::constant(word.rest & mask(bits), bits);
            b.drive(
                Net { id: word.signal, bits },
                choose(&is_first, rest, stored.slice(start, bits)),
            );
            start += bits;
        }
    }

    /// One copy of the datapath, whose names start with `prefix`. Gives its outputs.
    fn datapath(
        &self,
        b: &mut Builder,
        ([original, pipeline], prefix): ([&Pipeline; 2], &str),
        inputs: &[Net],
        tickets: &[Ticket],
    ) -> Vec<Expr> {
        let lead = 1 + usize::from(self.reads_ahead());
        let unrolling = Unrolling::new(original.graph(), self.blocks);
        let folds = |copy: NodeId, side: usize, stage: i32| {
            let (node, block) = unrolling.original(copy);
            let folds =
                self.folds((node, side), &tickets[stage as usize + lead], block).into_iter();
            folds.map(|(condition, tap)| (condition, unrolling.tap(tap, block))).collect()
        };
        let lanes: Vec<String> = (0..inputs.len()).map(|lane| format!("x{lane}")).collect();
        let names = unrolled_names(original, self.blocks, &lanes);
        let names: Vec<String> = names.iter().map(|name| format!("{prefix}_{name}")).collect();
        // The datapath's wires go before its first block.
        b.signals.section = Some(b.blocks.len());
        let inputs: Vec<_> = inputs.iter().map(|input| input.id).collect();
        let datapath = Datapath::build(pipeline, &names, &inputs, &folds, &mut b.signals);
        let bits = self.results.words[0].bits / self.results.parts as u32;
        let output = |index| expression(&datapath.result(index, bits));
        let outputs: Vec<Expr> = (0..pipeline.graph().outputs().len()).map(output).collect();
        let Datapath { loads, remembered, .. } = datapath;
        for (timing, loads) in loads {
            let title = format!("Kernel {prefix}, stage {}", timing.stage);
            b.blocks.push(Block { title, enable: None, reset: Reset::Never, loads });
        }

        b.section(prefix, format!("Kernel {prefix}: what each context remembers"));
        for (stage, words) in remembered {
            for (index, words) in rows_of(&words, |word| word.next.width()).enumerate() {
                let name = format!(
                    "history{stage}{}",
                    if index == 0 { String::new() } else { format!("_{index}") }
                );
                self.remember(b, &name, words, &tickets[stage as usize..][..=lead]);
            }
        }
        let waits = pipeline.output_stage().unsigned_abs()..self.depth();
        let late = |(index, output)| {
            let later = |output, stage| b.latch(&format!("y{index}_at{}", stage + 1), HIGH, output);
            waits.clone().fold(output, later)
        };
        outputs.into_iter().enumerate().map(late).collect()
    }

    pub(super) fn build_pipelined(&self, b: &mut Builder, parts: &[Pipeline]) {
        let (is_warming, warmed) = self.warm_up(b);
        let (mut ticket, words) = self.admit(b, !&is_warming);
        if self.warms_up() {
            ticket.owner = b.named("owner_or_warmed", ticket.owner | warmed);
            ticket.writes = ticket.writes | is_warming;
        }
        let input = |(lane, mut word): (usize, Expr)| {
            if self.reads_ahead() {
                word = b.latch(&format!("x{lane}_early"), HIGH, word);
            }
            let register = b.register(&format!("x{lane}"), word.width());
            b.signals.list[register.id].signed = true;
            b.set(register, HIGH, word);
            register
        };
        let inputs: Vec<Net> = words.into_iter().enumerate().map(input).collect();
        let mut tickets = vec![ticket];
        let early = self.reads_ahead().then(|| "early".into());
        for suffix in early.into_iter().chain((0..=self.depth()).map(|stage| format!("at{stage}")))
        {
            tickets.push(tickets[tickets.len() - 1].later(b, &suffix));
        }
        let mut outputs = vec![Vec::new(); parts.len()];
        for (part, inputs) in inputs.chunks(inputs.len() / parts.len()).enumerate() {
            let (name, pipelines) = (&self.names[part], [self.originals[part], &parts[part]]);
            let copies = inputs.chunks(inputs.len() / self.copies).zip(numbered("c", self.copies));
            for (inputs, copy) in copies {
                let prefix = if self.copies == 1 { name.clone() } else { format!("{name}{copy}") };
                outputs[part].extend(self.datapath(b, (pipelines, &prefix), inputs, &tickets));
            }
        }
        let packed = |index: usize| Expr::join(outputs.iter().map(|part| part[index].clone()));
        let outputs: Vec<Expr> = (0..outputs[0].len()).map(packed).collect();
        self.deliver(b, &outputs, &tickets[tickets.len() - 1]);
    }
}
