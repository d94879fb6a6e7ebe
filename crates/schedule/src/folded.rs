//! A graph folded onto one adder, as a program. Each instruction reads a word, shifts it, and adds
//! it to an accumulator, which may then be stored. Words lie in one memory.

use std::collections::{BTreeMap, BTreeSet};

use banksmith_graph::{Model, Multiple, NodeId, Op, Tap};

use crate::{Estimate, Fabric, Pipeline};

/// The widest word that the cycle model holds.
const MAX_BITS: u32 = 128;

/// A place in the memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// It serves only the block that is under way.
    Scratch(usize),
    /// Each context has its own.
    History(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Input(usize),
    Constant(i128),
    /// A node's word so many blocks ago, and what stands for it before the first block.
    Word {
        node: NodeId,
        delay: u32,
        rest: i128,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sink {
    /// The next instruction adds to it.
    Accumulator,
    Word {
        node: NodeId,
        delay: u32,
    },
    Output(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub source: Source,
    pub factor: i64,
    /// The low bits that are dropped, or if negative the zeros that are appended.
    pub dropped: i32,
    pub subtract: bool,
    pub carry: bool,
    pub sink: Sink,
    /// The adder, and which of its operands this is.
    pub operand_of: Option<(NodeId, usize)>,
}

#[derive(Clone, Debug)]
pub struct Program {
    /// One for each clock; `None` waits for a word that is still on its way to the memory.
    pub instructions: Vec<Option<Instruction>>,
    /// The width of the accumulator and the memory.
    pub bits: u32,
    pub has_multiplier: bool,
    slots: BTreeMap<(NodeId, u32), Slot>,
    pub scratch_slots: usize,
    pub history_slots: usize,
}

/// Instructions that must follow each other at once, and the words that they read.
struct Task {
    instructions: Vec<Instruction>,
    reads: Vec<(NodeId, u32)>,
}

struct Compiler<'a> {
    pipeline: &'a Pipeline,
    at_rest: Model,
    bits: u32,
}

impl Compiler<'_> {
    fn copy(&self, tap: Tap, dropped: i32, sink: Sink) -> Instruction {
        let rest = self.at_rest.word(tap.node);
        let source = match self.pipeline.graph().nodes()[tap.node].op {
            Op::Constant { .. } => Source::Constant(rest),
            _ => Source::Word { node: tap.node, delay: tap.delay, rest },
        };
        let dropped = dropped.clamp(-(self.bits as i32), self.bits as i32 - 1);
        let (subtract, carry) = (false, false);
        Instruction { source, factor: 1, dropped, subtract, carry, sink, operand_of: None }
    }

    fn task(&self, instructions: Vec<Instruction>) -> Task {
        let detours = |instruction: &Instruction| {
            self.pipeline.arithmetic.detours.get(&instruction.operand_of?.0)
        };
        let own = instructions.iter().filter_map(|instruction| match instruction.source {
            Source::Word { node, delay, .. } => Some((node, delay)),
            _ => None,
        });
        let others = detours(&instructions[0]).into_iter().flatten();
        Task { reads: own.chain(others.map(|tap| (tap.node, tap.delay))).collect(), instructions }
    }

    fn node(&self, id: NodeId) -> Option<Task> {
        let (graph, layout) = (self.pipeline.graph(), self.pipeline.layout());
        let product: Option<Multiple> = layout.pieces[layout.pieces_of(id).next()?].product;
        let sink = Sink::Word { node: id, delay: 0 };
        Some(self.task(match (graph.nodes()[id].op, product) {
            (_, Some(product)) => {
                vec![Instruction { factor: product.factor, ..self.copy(product.tap(), 0, sink) }]
            }
            (Op::Add(add), None) => {
                let [a, b] = [(add.a, Sink::Accumulator), (add.b, sink)]
                    .map(|(tap, sink)| self.copy(tap, graph.dropped(tap, add.lsb), sink));
                let (subtract, carry) = (add.subtract, add.carry);
                vec![
                    Instruction { operand_of: Some((id, 0)), ..a },
                    Instruction { operand_of: Some((id, 1)), subtract, carry, ..b },
                ]
            }
            _ => vec![Instruction { source: Source::Input(id), ..self.copy(Tap::of(id), 0, sink) }],
        }))
    }

    /// The nodes and the outputs, and then the moves that make each kept word one block older.
    fn tasks(&self) -> Vec<Task> {
        let graph = self.pipeline.graph();
        let mut tasks: Vec<Task> =
            (0..graph.nodes().len()).filter_map(|id| self.node(id)).collect();
        for (index, output) in graph.outputs().iter().enumerate() {
            let dropped = graph.dropped(output.tap, output.lsb);
            tasks.push(self.task(vec![self.copy(output.tap, dropped, Sink::Output(index))]));
        }
        let reads: BTreeSet<(NodeId, u32)> =
            tasks.iter().flat_map(|task| task.reads.iter().copied()).collect();
        let oldest: BTreeMap<NodeId, u32> = reads.into_iter().collect();
        for (node, oldest) in oldest {
            for delay in (0..oldest).rev() {
                let (tap, sink) =
                    (Tap { delay, ..Tap::of(node) }, Sink::Word { node, delay: delay + 1 });
                tasks.push(self.task(vec![self.copy(tap, 0, sink)]));
            }
        }
        tasks
    }
}

impl Task {
    fn writes(&self) -> Option<(NodeId, u32)> {
        match self.instructions.last()?.sink {
            Sink::Word { node, delay } => Some((node, delay)),
            _ => None,
        }
    }
}

impl Program {
    /// The clocks from an instruction's read to its store.
    pub fn depth(&self) -> usize {
        5 + usize::from(self.has_multiplier)
    }

    /// The clocks from the first read until the last result is in its register.
    pub fn clocks(&self) -> usize {
        self.instructions.len() + self.depth()
    }

    pub fn slot(&self, node: NodeId, delay: u32) -> Slot {
        self.slots[&(node, delay)]
    }

    /// The least and the most that any instruction drops.
    pub fn shifts(&self) -> (i32, i32) {
        let dropped = self.instructions.iter().flatten().map(|instruction| instruction.dropped);
        dropped.fold((0, 0), |(least, most), dropped| (dropped.min(least), dropped.max(most)))
    }

    /// `None` if its words are too wide. The results have at most `output_bits`.
    pub fn new(pipeline: &Pipeline, output_bits: u32) -> Option<Self> {
        let nodes = 0..pipeline.graph().nodes().len();
        let bits = nodes.map(|id| pipeline.formats()[id].signed_bits()).fold(output_bits, u32::max);
        let mut program = Self {
            instructions: Vec::new(),
            bits,
            has_multiplier: pipeline.operators().1 > 0,
            slots: BTreeMap::new(),
            scratch_slots: 0,
            history_slots: 0,
        };
        let tasks = Compiler { pipeline, at_rest: Model::new(pipeline.graph()), bits }.tasks();
        program.order(tasks);
        let factor_bits = if program.has_multiplier { i64::BITS } else { 0 };
        let widest = bits + factor_bits.max(program.shifts().0.unsigned_abs());
        (widest <= MAX_BITS).then_some(program)
    }

    /// Takes the first task whose words are at hand, again and again. A kept word is overwritten
    /// only once nobody needs it.
    fn order(&mut self, mut tasks: Vec<Task>) {
        let mut readers: BTreeMap<(NodeId, u32), usize> = BTreeMap::new();
        for &word in tasks.iter().flat_map(|task| &task.reads) {
            *readers.entry(word).or_default() += 1;
        }
        for word in tasks.iter().filter_map(Task::writes).filter(|word| word.1 > 0) {
            self.slots.insert(word, Slot::History(self.history_slots));
            self.history_slots += 1;
        }
        let (mut stored, mut free) = (BTreeMap::new(), BTreeSet::new());
        while !tasks.is_empty() {
            let clock = self.instructions.len();
            let is_at_hand = |&(node, delay): &(NodeId, u32)| {
                delay > 0 || stored.get(&node).is_some_and(|&stored| stored < clock)
            };
            let is_needed = |word: (NodeId, u32)| word.1 > 0 && readers[&word] > 0;
            let is_ready = |task: &Task| {
                task.reads.iter().all(is_at_hand) && !task.writes().is_some_and(is_needed)
            };
            let Some(task) = tasks.iter().position(is_ready).map(|at| tasks.remove(at)) else {
                self.instructions.push(None);
                continue;
            };
            for word in &task.reads {
                readers.entry(*word).and_modify(|count| *count -= 1);
                if let (0, Slot::Scratch(slot)) = (readers[word], self.slots[word]) {
                    free.insert(slot);
                }
            }
            if let Some((node, 0)) = task.writes() {
                let slot = free.pop_first().unwrap_or(self.scratch_slots);
                self.scratch_slots = self.scratch_slots.max(slot + 1);
                self.slots.insert((node, 0), Slot::Scratch(slot));
                stored.insert(node, clock + task.instructions.len() - 1 + self.depth());
            }
            self.instructions.extend(task.instructions.into_iter().map(Some));
        }
    }

    /// With the memory for so many contexts, and registers for so many bits of results.
    pub fn estimate(&self, fabric: &Fabric, contexts: usize, result_bits: u32) -> Estimate {
        let (least, most) = self.shifts();
        let shift_bits = (most - least).max(1).ilog2() + 1;
        let cell = fabric.register + fabric.multiplexer;
        let datapath = self.bits as f32 * ((4 + shift_bits) as f32 * cell + fabric.adder);
        let control = (60 + result_bits) as f32 * fabric.register;
        let words = self.scratch_slots + contexts * self.history_slots;
        let table = (4.0 * self.clocks() as f32).min(fabric.block_ram(self.clocks(), 32));
        let memories = fabric.block_ram(words, self.bits as usize) + table;
        let multiplier = if self.has_multiplier { fabric.multiplier([self.bits, 18]) } else { 0.0 };
        let path = fabric.register_ns + fabric.chain_ns(8) + fabric.chain_ns(self.bits);
        Estimate {
            cells: (datapath + control + memories + multiplier).into(),
            memories: memories.into(),
            period_ns: path.max(fabric.floor_ns).into(),
        }
    }
}
