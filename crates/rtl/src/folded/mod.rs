//! The folded engine: one adder, one memory, and a table that steers them.

mod pages;
mod table;

use banksmith_graph::{NodeId, Tap};
use banksmith_schedule::Pipeline;
use banksmith_schedule::folded::{Instruction, Program, Sink, Source};

use crate::builder::{Builder, HIGH, LOW, Net, bits_for, choose, masked, select};
use crate::describe::formulas;
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};
use pages::Pages;
use table::Table;

/// The clocks from the one that starts a run to the first that has its results.
pub fn latency(program: &Program) -> u32 {
    program.clocks() as u32 + 2
}

pub struct Engine<'a> {
    pub pipeline: &'a Pipeline,
    pub program: &'a Program,
    pub names: &'a [String],
}

/// What one run works on. All of it stays as it is while the engine needs it.
pub struct Job<'a> {
    pub starts: Expr,
    /// Signed, each in the steps of its input of the graph.
    pub inputs: &'a [Word],
    pub context: Option<Net>,
    pub contexts: usize,
    /// The context has had no block, and so reads the words at rest.
    pub is_first: Expr,
    /// The run changes what its context remembers.
    pub writes: Expr,
    /// For an adder and one of its operands: when it reads another tap instead.
    pub folds: &'a dyn Fn(NodeId, usize) -> Vec<(Expr, Tap)>,
}

pub struct Run {
    /// From the clock after the start until the results are there.
    pub is_busy: Net,
    /// The last clock that needs the inputs, and the last of all.
    pub has_read: Expr,
    pub finishes: Expr,
    pub results: Vec<Net>,
}

impl Engine<'_> {
    fn name(&self, node: NodeId, delay: u32) -> String {
        if delay == 0 {
            self.names[node].clone()
        } else {
            format!("{}[k-{delay}]", self.names[node])
        }
    }

    /// What each instruction that ends a sum does.
    fn notes(&self) -> Vec<String> {
        let formulas = formulas(self.pipeline.graph(), self.names);
        let note = |instruction: &Option<Instruction>| match instruction
            .map(|own| (own.source, own.sink))
        {
            None => "waits".into(),
            Some((_, Sink::Accumulator)) => String::new(),
            Some((Source::Input(node), _)) => format!("takes {}", self.names[node]),
            Some((_, Sink::Word { node, delay: 0 })) => {
                format!("{} = {}", self.names[node], formulas[node])
            }
            Some((_, Sink::Word { node, delay })) => {
                format!("keeps {}", self.name(node, delay - 1))
            }
            Some((_, Sink::Output(index))) => format!("gives result {index}"),
        };
        self.program.instructions.iter().map(note).collect()
    }

    /// The operand of each instruction, two clocks after its row.
    fn read(
        &self,
        b: &mut Builder,
        table: &mut Table,
        (memory, pages): (Net, &Pages),
        job: &Job,
    ) -> Net {
        let program = self.program;
        let source = |own: &Instruction| match own.source {
            Source::Word { node, delay, .. } => Pages::code(program.slot(node, delay)),
            _ => (0, false),
        };
        let slot = table.column(b, "source", 0, |_, own| source(own).0);
        let is_history = table.column(b, "from_history", 0, |_, own| source(own).1.into());
        let mut address = pages.address(slot, is_history);
        let folds = |own: &Instruction| {
            own.operand_of.map_or(Vec::new(), |(id, side)| (job.folds)(id, side))
        };
        let instructions = program.instructions.iter().enumerate();
        let detours: Vec<_> = instructions
            .filter_map(|(index, own)| Some((index, folds(own.as_ref()?))))
            .filter(|detour| !detour.1.is_empty())
            .collect();
        let number = |index, _: &_| {
            detours.iter().position(|own| own.0 == index).map_or(0, |at| at as i128 + 1)
        };
        let detour = table.column(b, "detour", 0, number);
        for (number, (_, folds)) in (1..).zip(detours) {
            for (condition, tap) in folds {
                let other = pages.constant(program.slot(tap.node, tap.delay));
                address = choose(detour.is(number) & condition, other, address);
            }
        }
        let address = b.wire("read_address", address);
        let read = b.fetch("read", memory, HIGH, address);

        let constant = table.column(b, "constant", 1, |_, own| match own.source {
            Source::Constant(word) | Source::Word { rest: word, delay: 1.., .. } => word,
            _ => 0,
        });
        let is_constant = table
            .column(b, "is_constant", 1, |_, own| matches!(own.source, Source::Constant(_)).into());
        let is_past = table.column(b, "is_past", 1, |_, own| source(own).1.into());
        let input = table.column(b, "input_number", 1, |_, own| match own.source {
            Source::Input(lane) => lane as i128 + 1,
            _ => 0,
        });
        let bits = program.bits;
        let stored = choose(
            is_constant | (is_past & &job.is_first),
            Word::of(constant, 0).at(0, bits),
            read,
        );
        let inputs = job.inputs.iter().map(|word| word.at(word.lsb, bits));
        let cases = [stored].into_iter().chain(inputs).enumerate();
        let operand = b.register("operand", bits);
        b.set(operand, HIGH, select(cases.map(|(number, value)| (input.is(number), value))));
        operand
    }

    /// The shifter, in two clocks. Its results are inverted for a subtraction.
    fn align(&self, b: &mut Builder, table: &mut Table, operand: Word, lag: usize) -> Net {
        let (least, most) = self.program.shifts();
        let steps = bits_for((most - least) as usize);
        let mut word = operand;
        let mut lsb = least;
        for (name, lag, range) in
            [("coarse", lag, steps / 2..steps), ("fine", lag + 1, 0..steps / 2)]
        {
            let amount = table.column(b, &format!("{name}_shift"), lag, |_, own| {
                i128::from(((own.dropped - least) % (1 << range.end)) >> range.start)
            });
            for step in range.clone().rev().filter(|step| step - range.start < amount.bits) {
                let bits = (self.program.bits + (1 << step) - 1)
                    .min(word.width_at(lsb).max(self.program.bits));
                let [kept, moved] = [0, 1 << step].map(|by| word.at(lsb + by, bits));
                let shifted = choose(amount.slice(step - range.start, 1), moved, kept);
                (word, lsb) = (Word::of(b.wire(&format!("by{}", 1 << step), shifted), 0), 0);
            }
            if name == "coarse" {
                (word, lsb) =
                    (Word::of(b.latch(name, HIGH, word.at(lsb, word.width_at(lsb))), 0), 0);
            }
        }
        let subtracts = table.column(b, "subtracts", lag + 1, |_, own| own.subtract.into());
        let (bits, aligned) = (self.program.bits, b.register("aligned", self.program.bits));
        b.set(aligned, HIGH, word.at(0, bits) ^ Expr::from(subtracts).repeated(bits));
        aligned
    }

    /// The results have these widths, and stay until the next run writes them.
    pub fn build(&self, b: &mut Builder, job: &Job, result_bits: &[u32]) -> Run {
        let (program, depth) = (self.program, self.program.depth());
        let (is_stepping, is_busy) =
            (b.flag("stepping", ""), b.flag("busy", "a block is under way"));
        let (step, is_last) = b.rotation("step", program.clocks(), is_stepping);
        b.set(is_stepping, &job.starts | is_last, &job.starts);
        let is_valid = b.flag("order_valid", "");
        b.set(is_valid, HIGH, is_stepping);
        let finishes = b.named("finishes", is_valid & !is_stepping);
        b.set(is_busy, &job.starts | &finishes, &job.starts);

        let mut table = Table::new(program, is_valid);
        let pages = Pages::new(b, program, job);
        let memory = b.memory("words", program.bits, pages.words);
        let mut operand = Word::of(self.read(b, &mut table, (memory, &pages), job), 0);
        if program.has_multiplier {
            let factor = table.column(b, "factor", 2, |_, own| own.factor.into());
            let product = b.wire("product", operand.value().times(factor.into()));
            operand = Word::of(b.latch("scaled", HIGH, product.slice(0, program.bits)), 0);
        }
        let aligned = self.align(b, &mut table, operand, depth - 3);

        let adds = table.column(b, "adds", depth - 1, |_, own| {
            own.operand_of.is_some_and(|own| own.1 == 1).into()
        });
        let carry = table.column(b, "carry", depth - 1, |_, own| own.carry.into());
        let sum = b.register("sum", program.bits);
        b.set(sum, HIGH, masked(adds, sum) + aligned.into() + carry.resized(sum.bits));

        let sink = |own: &Instruction| match own.sink {
            Sink::Word { node, delay } => Pages::code(program.slot(node, delay)),
            Sink::Output(index) => (index as i128, false),
            Sink::Accumulator => (0, false),
        };
        let slot = table.column(b, "sink", depth, |_, own| sink(own).0);
        let is_history = table.column(b, "to_history", depth, |_, own| sink(own).1.into());
        let stores = table.command(b, "stores", depth, |own| matches!(own.sink, Sink::Word { .. }));
        let address = b.wire("write_address", pages.address(slot, is_history));
        b.store(memory, stores & (!is_history | &job.writes), address, sum.into());
        let gives = table.command(b, "gives", depth, |own| matches!(own.sink, Sink::Output(_)));
        let result = |(index, &bits): (usize, &u32)| {
            let register = b.state(&format!("result{index}"), bits, 0);
            b.set(register, &gives & slot.is(index), sum.slice(0, bits));
            register
        };
        let results = result_bits.iter().enumerate().map(result).collect();
        let last_input = Source::Input(job.inputs.len() - 1);
        let has_read = table.command(b, "has_read", 1, |own| own.source == last_input);
        table.finish(b, step, &self.notes());
        Run { is_busy, has_read, finishes, results }
    }

    /// An engine for the blocks of channels that come in turn. `taker` takes the results.
    pub fn on_flow(
        &self,
        b: &mut Builder,
        input: Flow,
        taker: Net,
        channels: usize,
        result_bits: &[u32],
    ) -> Flow {
        b.section("", "One adder does the work of all, a step in each clock");
        let (valid, starts, finishes) =
            (b.flag("out_valid", ""), b.open("starts", 1), b.open("ends", 1));
        let (context, is_last) = match channels {
            1 => (None, HIGH),
            _ => {
                let (context, is_last) = b.rotation("channel_now", channels, finishes);
                (Some(context), is_last)
            }
        };
        let has_begun = b.flag("has_begun", "every channel has had a block");
        b.raise(has_begun, finishes & is_last);
        let inputs = input.item.words.iter().enumerate();
        let inputs: Vec<Word> = inputs
            .map(|(lane, word)| word.clone().with_sign(self.pipeline.formats()[lane].signed()))
            .collect();
        let job = Job {
            starts: starts.into(),
            inputs: &inputs,
            context,
            contexts: channels,
            is_first: !has_begun,
            writes: HIGH,
            folds: &|_, _| Vec::new(),
        };
        let run = self.build(b, &job, result_bits);
        b.drive(starts, &input.valid & !run.is_busy & !valid);
        b.drive(input.ready, run.has_read);
        b.drive(finishes, run.finishes);
        b.set(valid, HIGH, finishes | (valid & !taker));
        let words = run.results.into_iter().map(|result| Word::of(result, 0));
        Flow { valid: valid.into(), ready: taker, item: Item::wide(words.collect(), LOW, LOW) }
    }
}
