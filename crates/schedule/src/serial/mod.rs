//! Digit-serial arithmetic (Hartley and Corbett 1990): each adder takes a few bits in a clock, the
//! lowest first, and each word has one *frame* of clocks on its wires.
//!
//! A shift is then only a matter of time. An adder drops low bits by starting late, and widens its
//! operand by the copies of the sign that follow the word in its frame.

mod control;
mod lines;

use std::collections::{BTreeMap, BTreeSet};

use banksmith_graph::{NodeId, Op, Tap};

use crate::difference::Programme;
use crate::{Estimate, Fabric, Pipeline};
pub use lines::{Line, Memory};

/// The longest frame, whose clocks the cycle model counts in one word.
const MAX_FRAME: u32 = 128;

/// With more words than this, fewer choices are tried.
const MANY_WORDS: usize = 300;

/// A word's position in [`Plan::words`].
pub type WordId = usize;

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Constant(i128),
    /// A word `delay` blocks ago, without its `dropped` low bits, or with zeros if that is negative.
    Word {
        word: WordId,
        delay: u32,
        dropped: i32,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Input(usize),
    Add {
        operands: [Operand; 2],
        subtract: bool,
        carry: bool,
    },
    /// It is there to be extended.
    Copy(Operand),
}

/// So many clocks of each frame, from this one on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Window {
    pub start: u32,
    pub clocks: u32,
}

#[derive(Clone, Debug)]
pub struct Word {
    /// The node that it is, or that it copies.
    pub node: NodeId,
    pub step: Step,
    /// The clock in which its register shows the first digit. That of the inputs is 0.
    pub time: u32,
    /// If its operands run out too soon: the clocks outside which it repeats its sign instead.
    pub extension: Option<Window>,
    /// If it is kept: the clock from which its frame's block counts as passing it.
    pub replaced_from: u32,
    /// The first carries the word itself, and each further one keeps it for one more block.
    pub lines: Vec<Line>,
    /// Its width in two's complement, and how many bits its operands give of it.
    bits: i32,
    reach: i32,
}

/// What an engine must keep up with.
#[derive(Clone, Copy, Debug)]
pub struct Duty {
    /// The fewest and the most clocks from one block to the next.
    pub interval: [u32; 2],
    /// The clocks for which results must stay, if the sink takes them at once.
    pub hold: u32,
    pub channels: u32,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// The bits in a digit.
    pub digit: u32,
    pub frame: u32,
    /// The clocks from one block of a channel to its next.
    pub round: u32,
    pub words: Vec<Word>,
    pub outputs: Vec<Operand>,
    output_bits: u32,
    /// The outputs are read for so many clocks, from this one on.
    pub output_digits: u32,
    pub output_time: u32,
    pub memories: Vec<Memory>,
    pub estimate: Estimate,
}

impl Step {
    pub fn operands(&self) -> &[Operand] {
        match self {
            Self::Input(_) => &[],
            Self::Add { operands, .. } => operands,
            Self::Copy(operand) => std::slice::from_ref(operand),
        }
    }
}

/// The words of a graph, before they have times.
struct Lowering<'a> {
    pipeline: &'a Pipeline,
    digit: i32,
    frame_bits: i32,
    words: Vec<Word>,
    of_node: BTreeMap<NodeId, WordId>,
    extended: BTreeMap<(WordId, u32, i32), WordId>,
}

impl Lowering<'_> {
    fn reach(&self, operand: Operand) -> i32 {
        match operand {
            Operand::Constant(_) => self.frame_bits,
            Operand::Word { word, dropped, .. } => match &self.words[word] {
                Word { extension: None, reach, .. } => reach - dropped,
                _ => self.frame_bits - dropped,
            },
        }
    }

    fn push(&mut self, node: NodeId, step: Step, bits: i32, reach: i32) -> WordId {
        let reach = reach.min(self.frame_bits);
        self.words.push(Word {
            node,
            step,
            time: 0,
            extension: None,
            replaced_from: 0,
            lines: Vec::new(),
            bits,
            reach,
        });
        self.words.len() - 1
    }

    /// A tap of which so many bits are right.
    fn operand(&mut self, tap: Tap, lsb: i32, bits: i32) -> Operand {
        let dropped = self.pipeline.graph().dropped(tap, lsb);
        let Some(&word) = self.of_node.get(&tap.node) else {
            let constant = self.pipeline.formats()[tap.node].min;
            return Operand::Constant(
                constant >> dropped.clamp(0, 127) << (-dropped).clamp(0, 127),
            );
        };
        if -dropped >= self.frame_bits {
            return Operand::Constant(0);
        }
        let (own_bits, delay) = (self.words[word].bits, tap.delay);
        let dropped = dropped.min(own_bits - 1);
        let operand = Operand::Word { word, delay, dropped };
        if self.reach(operand) >= bits {
            return operand;
        }
        if self.frame_bits - dropped >= bits {
            self.words[word].extension = Some(Window::default());
            return operand;
        }
        let word = self.extended.get(&(word, delay, dropped)).copied().unwrap_or_else(|| {
            let copy =
                self.push(tap.node, Step::Copy(operand), own_bits - dropped, self.reach(operand));
            self.words[copy].extension = Some(Window::default());
            self.extended.insert((word, delay, dropped), copy);
            copy
        });
        Operand::Word { word, delay: 0, dropped: 0 }
    }

    fn node(&mut self, id: NodeId) {
        let bits = self.pipeline.formats()[id].signed_bits() as i32;
        let step = match self.pipeline.graph().nodes()[id].op {
            Op::Constant { .. } => return,
            Op::Input(_) => Step::Input(id),
            // A reader's digit may begin at the sign, and must still be whole.
            Op::Add(add) => Step::Add {
                operands: [add.a, add.b]
                    .map(|tap| self.operand(tap, add.lsb, bits + self.digit - 1)),
                subtract: add.subtract,
                carry: add.carry,
            },
        };
        let reach = step.operands().iter().map(|&operand| self.reach(operand)).min();
        let word = self.push(id, step, bits, reach.unwrap_or(self.frame_bits));
        self.of_node.insert(id, word);
    }
}

impl Plan {
    /// The cheapest plan that keeps up, if any does. The results have at most `output_bits`.
    pub fn cheapest(pipeline: &Pipeline, output_bits: u32, duty: Duty) -> Option<Self> {
        // A word takes a whole frame to pass each adder, which no loop has to spare.
        if pipeline.graph().has_loops() {
            return None;
        }
        let nodes = 0..pipeline.graph().nodes().len();
        let widest = nodes.map(|id| pipeline.formats()[id].signed_bits()).max()?;
        let shortest_frame = |digit: u32| {
            let results = output_bits.div_ceil(digit) + duty.hold;
            (widest + digit - 1).div_ceil(digit).max(results).max(duty.interval[0])
        };
        let longest = duty.interval[1].min(MAX_FRAME);
        let digit = (1..=widest / 2).find(|&digit| shortest_frame(digit) <= longest)?;
        // A longer frame takes more flip-flops to count, but leaves fewer signs to extend.
        let mut frames = Vec::from([0, 4, 8, 12].map(|more| shortest_frame(digit) + more / digit));
        frames.iter_mut().for_each(|frame| *frame = longest.min(*frame));
        frames.dedup();
        frames.truncate(if pipeline.graph().nodes().len() > MANY_WORDS { 1 } else { frames.len() });
        let plan = |frame| Self::new(pipeline, output_bits, [digit, frame], duty.channels);
        frames.into_iter().map(plan).min_by(|a, b| a.estimate.cells.total_cmp(&b.estimate.cells))
    }

    fn new(pipeline: &Pipeline, output_bits: u32, [digit, frame]: [u32; 2], channels: u32) -> Self {
        let mut lowering = Lowering {
            pipeline,
            digit: digit as i32,
            frame_bits: (digit * frame) as i32,
            words: Vec::new(),
            of_node: BTreeMap::new(),
            extended: BTreeMap::new(),
        };
        (0..pipeline.graph().nodes().len()).for_each(|id| lowering.node(id));
        let outputs = pipeline.graph().outputs().iter();
        let outputs = outputs.map(|own| lowering.operand(own.tap, own.lsb, output_bits as i32));
        let mut plan = Self {
            digit,
            frame,
            round: frame * channels,
            outputs: outputs.collect(),
            words: lowering.words,
            output_bits,
            output_digits: output_bits.div_ceil(digit),
            output_time: 0,
            memories: Vec::new(),
            estimate: Estimate::default(),
        };
        let fabric = pipeline.hardware().fabric();
        plan.choose_times();
        plan.lay_lines();
        plan.share_control();
        plan.memories = lines::compress(&mut plan.words, digit, plan.round, &fabric);
        plan.estimate = plan.price(&fabric);
        plan
    }

    /// How many digits later than the reader's own a bit of an operand lies, and its wire.
    fn source_of(&self, bit: u32, dropped: i32) -> (i32, u32) {
        let (position, digit) = (bit as i32 + dropped, self.digit as i32);
        (position.div_euclid(digit), position.rem_euclid(digit) as u32)
    }

    /// Where a reader whose first digit is due in `clock` finds a bit: the age on the line of the
    /// operand's delay, and the wire. An input's later digits still lie in its shift register, on
    /// wires beyond the digit.
    pub fn tap(
        &self,
        clock: u32,
        (word, delay, dropped): (WordId, u32, i32),
        bit: u32,
    ) -> (u32, u32) {
        let (later, wire) = self.source_of(bit, dropped);
        match clock as i32 - self.words[word].time as i32 - later {
            early @ ..0 => (0, wire + early.unsigned_abs() * self.digit),
            waited => (waited as u32 + if delay > 0 { self.round } else { 0 }, wire),
        }
    }

    /// Each operand that is a word, with the clock in which its first digit is read.
    pub fn reads(&self) -> impl Iterator<Item = (u32, (WordId, u32, i32))> {
        let inner = self.words.iter().flat_map(|word| {
            word.step.operands().iter().map(move |operand| (word.time - 1, operand))
        });
        let all = inner.chain(self.outputs.iter().map(|operand| (self.output_time, operand)));
        all.filter_map(|(clock, operand)| match *operand {
            Operand::Word { word, delay, dropped } => Some((clock, (word, delay, dropped))),
            Operand::Constant(_) => None,
        })
    }

    /// The times at which words wait least: retiming, as for a pipeline.
    fn choose_times(&mut self) {
        let mut programme = Programme::default();
        let ports = programme.variable(&[]);
        let mut times: Vec<usize> = Vec::new();
        let mut readers: BTreeMap<(WordId, u32), Vec<(usize, i64)>> = BTreeMap::new();
        let mut reader = |programme: &mut Programme, times: &[usize], operands: &[Operand]| {
            let reads = operands.iter().filter_map(|operand| match *operand {
                Operand::Word { word, delay, dropped } => Some((word, delay, dropped)),
                Operand::Constant(_) => None,
            });
            let later = |bit: u32, dropped: i32| 1 + i64::from(self.source_of(bit, dropped).0);
            let waits = |read: &(WordId, u32, i32)| times[read.0] != ports || read.1 > 0;
            let after = reads
                .clone()
                .filter(waits)
                .map(|read| (times[read.0], later(self.digit - 1, read.2)));
            let time = programme.variable(&after.chain([(ports, 2)]).collect::<Vec<_>>());
            for (word, delay, dropped) in reads {
                readers.entry((word, delay)).or_default().push((time, -later(0, dropped)));
            }
            time
        };
        for word in &self.words {
            times.push(match word.step {
                Step::Input(_) => ports,
                step => reader(&mut programme, &times, step.operands()),
            });
        }
        let end = reader(&mut programme, &times, &self.outputs);
        for ((word, _), mut uses) in readers {
            uses.push((times[word], 0));
            let last = programme.variable(&uses);
            programme.charge(times[word], last, 1);
        }
        let values = programme.solve();
        let time = |variable: usize| (values[variable] - values[ports]) as u32;
        self.words.iter_mut().zip(times).for_each(|(word, variable)| word.time = time(variable));
        self.output_time = time(end) - 1;
    }

    fn lay_lines(&mut self) {
        let ends = [0, self.digit - 1];
        let taps = self
            .reads()
            .flat_map(|(clock, read)| ends.map(|bit| (read, self.tap(clock, read, bit))));
        for ((word, delay, _), (age, _)) in taps.collect::<Vec<_>>() {
            let lines = &mut self.words[word].lines;
            while lines.len() <= delay as usize {
                lines.push(Line::tapped_at(if lines.is_empty() { 0 } else { self.round }));
            }
            lines[delay as usize].tap(age);
        }
    }

    fn price(&self, fabric: &Fabric) -> Estimate {
        let digit = self.digit as f32;
        let cell = fabric.adder + fabric.register - fabric.packing;
        let word = |word: &Word| {
            let own = match word.step {
                Step::Input(_) => word.bits as f32 * (fabric.register + fabric.multiplexer),
                Step::Add { subtract, .. } if self.digit > 1 => {
                    let inverters = f32::from(subtract) * digit * fabric.inverter;
                    (digit + 2.0) * cell + inverters
                }
                Step::Add { .. } => 2.0 * cell,
                Step::Copy(_) => digit * fabric.register,
            };
            let registers = word.lines.iter().map(Line::registers).sum::<u32>();
            let recirculation = word.lines.len().saturating_sub(1) as f32;
            let extension = if word.extension.is_some() && self.digit > 1 { 1.0 } else { 0.0 };
            own + digit * (registers as f32 + recirculation + extension) * fabric.register
        };
        let pads = self.reads().filter(|(_, read)| read.2 < 0).count() as u32;
        let outputs = self.outputs.len() as u32 * self.output_digits * self.digit;
        let windows: BTreeSet<Window> =
            self.words.iter().filter_map(|word| word.extension).collect();
        let control =
            (self.frame + pads + 2 * windows.len() as u32 + outputs + 40) as f32 * fabric.register;
        let memories = self.memories.iter().map(|memory| memory.price(self.digit, fabric));
        let path = fabric.register_ns + fabric.inverter_ns + fabric.chain_ns(self.digit + 2);
        Estimate {
            cells: (self.words.iter().map(word).chain(memories.clone()).sum::<f32>() + control)
                .into(),
            memories: memories.sum::<f32>().into(),
            period_ns: path.max(fabric.floor_ns).into(),
        }
    }
}
