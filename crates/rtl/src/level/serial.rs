//! The digit-serial engine.
//!
//! Frames follow each other without a pause, whether they carry a block or not, so every delay is a
//! fixed number of clocks. What a filter remembers goes round a loop, and is replaced only in a frame
//! that carries a block. Only a sink that does not take its results stops the clock.

use std::collections::{BTreeMap, BTreeSet};

use banksmith_schedule::Pipeline;
use banksmith_schedule::serial::{Operand, Plan, Step, Window, WordId};

use super::Level;
use crate::builder::{Builder, HIGH, LOW, Net, any, bits_for, choose};
use crate::describe::formulas;
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};

/// The frames of silence after reset, which bring every loop to rest.
pub fn warm_up_frames(pipeline: &Pipeline, plan: &Plan) -> u32 {
    let clocks = pipeline.graph().memory() * plan.round + plan.output_time;
    clocks.div_ceil(plan.frame) + 2
}

pub fn latency(plan: &Plan) -> u32 {
    plan.output_time + plan.output_digits + 1
}

struct Engine<'a> {
    b: &'a mut Builder,
    plan: &'a Plan,
    /// Bit k is high in clock k of each frame.
    phase: Net,
    /// By word, line and age.
    digits: BTreeMap<(WordId, usize, u32), Net>,
    shifters: BTreeMap<WordId, Net>,
    windows: BTreeMap<(u32, u32), Expr>,
}

impl Engine<'_> {
    fn at(&self, clock: u32) -> Expr {
        self.phase.slice(clock % self.plan.frame, 1)
    }

    fn before(&self, clock: u32) -> Expr {
        self.at(clock + self.plan.frame - 1)
    }

    /// High for so many clocks of each frame.
    fn window(&mut self, start: u32, length: u32) -> Expr {
        let start = start % self.plan.frame;
        match length {
            0 => return LOW,
            1 => return self.at(start),
            _ if length >= self.plan.frame => return HIGH,
            _ => {}
        }
        self.windows.get(&(start, length)).cloned().unwrap_or_else(|| {
            let window = self.b.register(&format!("from{start}_for{length}"), 1);
            let next = self.before(start) | (window & !self.before(start + length));
            self.b.set(window, HIGH, next);
            self.windows.entry((start, length)).or_insert(window.into()).clone()
        })
    }

    /// The digits of an operand, of which the first is due in this clock.
    fn operand(&mut self, operand: Operand, clock: u32) -> Expr {
        let (digit, frame) = (self.plan.digit, self.plan.frame);
        let bit = |bit: u32| match operand {
            Operand::Constant(word) => {
                let differs =
                    |at: &u32| (word >> (at * digit + bit).min(127) & 1 == 1) != (word < 0);
                any((0..frame).filter(differs).map(|at| self.at(clock + at))).inverted_if(word < 0)
            }
            Operand::Word { word, delay, dropped } => {
                let (age, wire) = self.plan.tap(clock, (word, delay, dropped), bit);
                let zeros = (-dropped - bit as i32).max(0).unsigned_abs().div_ceil(digit);
                let source = match self.shifters.get(&word).filter(|_| wire >= digit) {
                    Some(&shifter) => Word::of(shifter, 0).at(wire as i32, 1),
                    None => self.digits[&(word, delay as usize, age)].slice(wire, 1),
                };
                source & !self.window(clock, zeros)
            }
        };
        let mut bits: Vec<Expr> = (0..digit).map(bit).collect();
        bits.dedup_by(|next, run| match (&*next, run) {
            (Expr::Bits(signal, bits), Expr::Bits(own, run))
                if signal == own && bits.start == run.end =>
            {
                run.end = bits.end;
                true
            }
            _ => false,
        });
        Expr::join(bits)
    }

    fn adder(
        &mut self,
        name: &str,
        clock: u32,
        (operands, subtract, first): ([Operand; 2], bool, bool),
    ) -> Net {
        let digit = self.plan.digit;
        let [a, b] = operands.map(|operand| self.operand(operand, clock));
        let a = self.b.named(&format!("{name}_a"), a);
        let b = self.b.named(&format!("{name}_b"), b).inverted_if(subtract);
        let (sum, carry) =
            (self.b.register(name, digit), self.b.register(&format!("{name}_carry"), 1));
        let (low, high) = if digit == 1 {
            (a.clone() ^ b.clone() ^ carry.into(), (&a & &b) | (carry & (a | b)))
        } else {
            let [a, b] = [a, b].map(|operand| Expr::join([operand, LOW]));
            let whole = self.b.wire(&format!("{name}_next"), a + b + carry.resized(digit + 1));
            (whole.slice(0, digit), whole.slice(digit, 1))
        };
        self.b.set(sum, HIGH, low);
        self.b.set(carry, HIGH, choose(self.before(clock), Expr::constant(first.into(), 1), high));
        sum
    }

    /// A register that loads a word at the end of each frame, and then shifts it down.
    fn input(&mut self, id: WordId, name: &str, word: Expr) -> Net {
        let digit = self.plan.digit;
        let shifter = self.b.register(&format!("{name}_left"), word.width());
        self.shifters.insert(id, shifter);
        let shifted = Word::of(shifter, 0).at(digit as i32, shifter.bits);
        self.b.set(shifter, HIGH, choose(self.before(0), word, shifted));
        self.b.wire(&format!("{name}_digit"), Word::of(shifter, 0).at(0, digit))
    }

    /// The registers of a word's lines. `replaces` is high while a block passes the word.
    fn lines(&mut self, id: WordId, name: &str, own: Net, replaces: Option<&Expr>) {
        let mut newer = own;
        for (number, line) in self.plan.words[id].lines.iter().enumerate() {
            let name = if number == 0 { name.into() } else { format!("{name}_past{number}") };
            for (start, last) in line.runs() {
                let mut previous = match (number, start) {
                    (0, 0) => own,
                    (_, 0) => self.b.open(&name, own.bits),
                    _ => self.b.open(&format!("{name}_d{start}"), own.bits),
                };
                self.digits.insert((id, number, start), previous);
                for age in start + 1..=last {
                    let register = self.b.register(&format!("{name}_d{age}"), own.bits);
                    self.b.set(register, HIGH, std::mem::replace(&mut previous, register));
                    self.digits.insert((id, number, age), register);
                }
            }
            if let Some(replaces) = replaces.filter(|_| number > 0) {
                let [entry, kept] = [0, self.plan.round].map(|age| self.digits[&(id, number, age)]);
                self.b.drive(entry, choose(replaces, std::mem::replace(&mut newer, kept), kept));
            }
        }
    }

    fn memories(&mut self) {
        let Some(longest) = self.plan.memories.iter().map(|memory| memory.clocks).max() else {
            return;
        };
        let tick = self.b.state("tick", bits_for(longest as usize - 1), 0);
        self.b.count(tick, HIGH);
        for memory in &self.plan.memories {
            let (name, bits) =
                (format!("wait{}", memory.clocks), bits_for(memory.clocks as usize - 1));
            let lanes = |earlier: u32| {
                memory.lanes.iter().map(move |&(word, line, age)| (word, line, age - earlier))
            };
            let packed = Expr::join(lanes(memory.clocks).map(|lane| self.digits[&lane].into()));
            let ring = self.b.memory(&name, packed.width(), 1 << bits);
            self.b.store(ring, HIGH, tick.slice(0, bits), packed);
            let head = tick.slice(0, bits) - Expr::constant((memory.clocks - 1).into(), bits);
            let head = self.b.wire(&format!("{name}_head"), head);
            let read = self.b.fetch(&format!("{name}_read"), ring, HIGH, head);
            for (lane, part) in lanes(0).zip(read.parts(std::iter::repeat(self.plan.digit))) {
                self.b.drive(self.digits[&lane], part);
            }
        }
    }

    /// For each of these clocks, whether the frame that began so many clocks ago has a block.
    fn liveness(&mut self, takes: &Expr, clocks: BTreeSet<u32>) -> BTreeMap<u32, Expr> {
        let (mut flags, mut earlier) = (BTreeMap::new(), (None, takes.clone()));
        for wanted in clocks {
            while earlier.0 != Some(wanted) {
                let clock = earlier.0.map_or(0, |known: u32| wanted.min(known + self.plan.frame));
                let flag = self.b.flag(&format!("live{clock}"), "");
                self.b.set(flag, self.before(clock), &earlier.1);
                earlier = (Some(clock), flag.into());
            }
            flags.insert(wanted, earlier.1.clone());
        }
        flags
    }

    /// Takes a block at the end of a frame. Gives when it does, and whether the loops still warm up.
    fn admit(&mut self, level: &Level, input: &Flow, running: Net) -> (Expr, Expr) {
        let (frames, ends) = (warm_up_frames(level.pipeline, self.plan) as usize, self.before(0));
        let bits = bits_for(frames);
        let counted = self.b.state("warm_up", bits + 1, (1 << bits) - frames);
        self.b.note(counted, "counts the frames of silence after reset");
        let is_warm = counted.slice(bits, 1);
        self.b.count(counted, &ends & !&is_warm);
        let mut is_due = is_warm.clone();
        if let channels @ 2.. = level.channels as usize {
            let missed = self.b.state("missed", bits_for(channels - 1), 0);
            self.b.note(missed, "frames since the next channel's own");
            let misses = &ends & &is_warm & !(missed.is(0) & &input.valid);
            self.b.set(missed, misses, missed.following(channels));
            is_due = is_due & missed.is(0);
        }
        self.b.drive(input.ready, running & ends & &is_due);
        (self.b.named("has_block", &input.valid & is_due), !is_warm)
    }
}

/// Gives the results, which `taker` takes.
pub fn build(
    b: &mut Builder,
    level: &Level,
    plan: &Plan,
    names: &[String],
    mut input: Flow,
    taker: Net,
) -> Flow {
    if level.channels > 1 && level.beats(0) == 1 {
        b.section("", "Blocks wait for the frame of their channel");
        input = b.buffer("waiting", input, level.channels as usize + 1);
    }
    b.section("", "Stops when a result is about to overwrite the last");
    let (running, valid) = (b.state("running", 1, 1), b.flag("out_valid", ""));
    let section = |b: &mut Builder, title: &str| {
        b.section("", title);
        b.enable(running);
    };
    section(b, &format!("Frames of {} clocks", plan.frame));
    let phase = b.state("phase", plan.frame, 1);
    b.note(phase, "bit k is high in clock k of a frame");
    b.set(
        phase,
        HIGH,
        Expr::join([phase.slice(plan.frame - 1, 1), phase.slice(0, plan.frame - 1)]),
    );
    let mut engine = Engine {
        b,
        plan,
        phase,
        digits: BTreeMap::new(),
        shifters: BTreeMap::new(),
        windows: BTreeMap::new(),
    };
    let (has_block, is_warming) = engine.admit(level, &input, running);
    let kept = plan.words.iter().filter(|word| word.lines.len() > 1).map(|word| word.replaced_from);
    let live = engine.liveness(&has_block, kept.chain([plan.output_time - 1]).collect());

    section(engine.b, "The words, lowest digit first");
    let graph = level.pipeline.graph();
    let (formulas, rests) = (formulas(graph, names), graph.inputs().collect::<Vec<_>>());
    for (id, word) in plan.words.iter().enumerate() {
        let mut name = names[word.node].clone();
        let own = match word.step {
            Step::Input(lane) => {
                let (signed, sample) = (level.fields[0][lane].signed, &input.item.words[lane]);
                let sample = sample.clone().with_sign(signed).value();
                let rest = Expr::signed(rests[lane].rest.into(), sample.width());
                engine.input(id, &name, choose(&has_block, sample, rest))
            }
            Step::Add { operands, subtract, carry } => {
                let sum = engine.adder(&name, word.time - 1, (operands, subtract, carry));
                engine.b.explain(sum, format!("{name} = {}", formulas[word.node]));
                engine.b.note(sum, format!("starts in clock {}", word.time))
            }
            Step::Copy(operand) => {
                name = format!("{name}_wide{id}");
                let (own, value) =
                    (engine.b.register(&name, plan.digit), engine.operand(operand, word.time - 1));
                engine.b.set(own, HIGH, value);
                engine.b.note(own, "with more copies of its sign")
            }
        };
        if let Some(Window { start, clocks }) = word.extension {
            let is_over = !engine.window(start, clocks);
            engine.b.set(own, is_over, own.slice(plan.digit - 1, 1).repeated(plan.digit));
        }
        let replaces = live.get(&word.replaced_from).map(|live| live | &is_warming);
        engine.lines(id, &name, own, replaces.as_ref());
    }
    section(engine.b, "Long waits, in memories");
    engine.memories();

    section(engine.b, "Results are shifted in from the top");
    let (start, end) = (plan.output_time, plan.output_time + plan.output_digits);
    let collects = engine.b.flag("collects", "");
    let next = choose(engine.before(start), &live[&(start - 1)], collects & !engine.before(end));
    engine.b.set(collects, HIGH, next);
    let mut words = Vec::new();
    for ((&operand, field), bits) in
        plan.outputs.iter().zip(&level.fields[1]).zip(level.wide_bits())
    {
        let out =
            engine.b.state(&format!("out_{}", field.name), plan.output_digits * plan.digit, 0);
        let kept = (out.bits > plan.digit).then(|| out.slice(plan.digit, out.bits - plan.digit));
        let newest = engine.operand(operand, start);
        engine.b.set(out, collects, Expr::join(kept.into_iter().chain([newest])));
        words.push(Word::of(out.slice(0, bits), 0));
    }
    let (is_refused, ends, starts) = (valid & !taker, engine.before(end), engine.before(start));
    b.set(valid, HIGH, &is_refused | (running & collects & ends));
    b.set(running, HIGH, !(is_refused & (starts | !running)));
    Flow { valid: valid.into(), ready: taker, item: Item::wide(words, LOW, LOW) }
}
