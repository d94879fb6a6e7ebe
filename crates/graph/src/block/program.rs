//! A graph as a list of loops over rows of words, which the compiler turns into vector code.

use rayon::prelude::*;

use super::word::{Reading, Word};
use crate::{Graph, GraphError, Op, Output, Tap, pow2};

/// Few enough beats for the rows in use to stay in the first cache.
const BLOCK: usize = 512;
/// Enough blocks to be worth a thread.
const SHARE: usize = 8;
/// Adders start on a multiple of this many words, so that their vectors are whole and aligned.
const VECTOR: usize = 8;

/// A tap. At most one of its shifts is not zero.
#[derive(Clone, Copy, Debug)]
struct Read {
    row: usize,
    delay: usize,
    right: u32,
    left: u32,
}

#[derive(Clone, Copy, Debug)]
enum Work {
    Input(usize),
    Constant(i64),
    Add { a: Read, b: Read, subtract: bool, carry: bool },
}

#[derive(Clone, Copy, Debug)]
struct Step {
    work: Work,
    row: usize,
    /// How many words it computes before the block's first. Nothing needs an adder's earliest few.
    age: usize,
}

/// A row holds one node's words: some from before the block, and then the block's own.
#[derive(Clone, Debug)]
pub struct Program {
    steps: Vec<Step>,
    /// With the value of one step of the word before its zeros.
    outputs: Vec<(Read, f64)>,
    lanes: usize,
    rows: usize,
    span: usize,
    word_bits: u32,
}

/// For each node that the outputs depend on, how many beats back they do, and its last reader.
fn needs(graph: &Graph, outputs: &[Output]) -> Vec<Option<(usize, usize)>> {
    let mut needs = vec![None; graph.nodes().len()];
    let note = |need: &mut Option<(usize, usize)>, age: usize, reader: usize| {
        *need =
            Some((need.map_or(age, |need| need.0.max(age)), need.map_or(reader, |need| need.1)));
    };
    for Output { tap, .. } in outputs {
        note(&mut needs[tap.node], tap.delay as usize, usize::MAX);
    }
    for (id, add) in graph.adders().rev() {
        if let Some((age, _)) = needs[id] {
            for tap in [add.a, add.b] {
                note(&mut needs[tap.node], age + tap.delay as usize, id);
            }
        }
    }
    needs
}

/// How many earlier beats these outputs depend on.
pub fn span(graph: &Graph, outputs: &[Output]) -> usize {
    needs(graph, outputs).into_iter().flatten().map(|(age, _)| age).max().unwrap_or(0)
}

/// The narrowest machine word that holds each of these nodes, and is wider than its shifts.
fn word_bits(graph: &Graph, nodes: impl Iterator<Item = usize>) -> Result<u32, GraphError> {
    let formats = graph.formats()?;
    let bits = |id: usize| {
        let (format, op) = (formats[id], graph.nodes()[id].op);
        let shifts = op.operands().map(|(tap, _)| (1 - graph.dropped(tap, op.lsb())).max(0) as u32);
        shifts.fold(format.bits() + u32::from(!format.signed()), u32::max)
    };
    Ok(nodes.map(bits).fold(i16::BITS, u32::max).next_power_of_two().min(i128::BITS))
}

impl Program {
    /// Computes only what these outputs of the graph need.
    pub fn new(graph: &Graph, outputs: &[Output]) -> Result<Self, GraphError> {
        let needs = needs(graph, outputs);
        let needed =
            || needs.iter().enumerate().filter_map(|(id, need)| Some((id, need.as_ref()?.0)));
        let span = span(graph, outputs);
        let word_bits = word_bits(graph, needed().map(|(id, _)| id))?;
        let read = |row_of: &[usize], tap: Tap, lsb: i32| Read {
            row: row_of[tap.node],
            delay: tap.delay as usize,
            right: graph.dropped(tap, lsb).clamp(0, word_bits as i32 - 1) as u32,
            left: (-graph.dropped(tap, lsb)).max(0) as u32,
        };
        let (mut row_of, mut free, mut rows) = (vec![0; needs.len()], Vec::new(), 0);
        let mut steps = Vec::new();
        for (id, age) in needed() {
            let op = graph.nodes()[id].op;
            let work = match op {
                Op::Input(_) => Work::Input(id),
                Op::Constant { word, .. } => Work::Constant(word),
                Op::Add(add) => {
                    let [a, b] = [add.a, add.b].map(|tap| read(&row_of, tap, add.lsb));
                    Work::Add { a, b, subtract: add.subtract, carry: add.carry }
                }
            };
            row_of[id] = free.pop().unwrap_or(rows);
            rows = rows.max(row_of[id] + 1);
            for (Tap { node, .. }, _) in op.operands() {
                if needs[node].is_some_and(|(_, last)| last == id) && !free.contains(&row_of[node])
                {
                    free.push(row_of[node]);
                }
            }
            let age = if matches!(op, Op::Add(_)) { age.next_multiple_of(VECTOR) } else { age };
            steps.push(Step { work, row: row_of[id], age });
        }
        let output = |&Output { tap, lsb }| {
            let read = read(&row_of, tap, lsb);
            (read, pow2(lsb + read.left as i32))
        };
        let (outputs, lanes) = (outputs.iter().map(output).collect(), graph.inputs().count());
        Ok(Self { steps, outputs, lanes, rows, span, word_bits })
    }

    /// How many earlier beats the outputs depend on.
    pub fn span(&self) -> usize {
        self.span
    }

    pub fn word_bits(&self) -> u32 {
        self.word_bits
    }

    /// How many results these words give.
    pub fn results(&self, inputs: &[i64]) -> usize {
        assert!(inputs.len().is_multiple_of(self.lanes), "the words end inside a beat");
        inputs.len() / self.lanes * self.outputs.len()
    }

    /// Fills `results` from `inputs`, which follow the [`span`](Self::span) beats of `past`.
    pub fn run<R: Reading>(&self, past: &[i64], inputs: &[i64], results: &mut [R]) {
        let share = |(index, results): (usize, &mut [R])| {
            let (signal, first) = ([past, inputs], index * SHARE * self.block());
            match self.word_bits {
                16 => self.run_blocks::<i16, R>(signal, first, results),
                32 => self.run_blocks::<i32, R>(signal, first, results),
                64 => self.run_blocks::<i64, R>(signal, first, results),
                _ => self.run_blocks::<i128, R>(signal, first, results),
            }
        };
        results
            .par_chunks_mut(SHARE * self.block() * self.outputs.len())
            .enumerate()
            .for_each(share);
    }

    /// Long enough that little of the work goes into the beats before it.
    fn block(&self) -> usize {
        BLOCK.max(4 * self.span)
    }

    fn run_blocks<W: Word, R: Reading>(
        &self,
        signal: [&[i64]; 2],
        first: usize,
        results: &mut [R],
    ) {
        let (block, width) = (self.block(), self.outputs.len());
        let origin = (self.span + VECTOR).next_multiple_of(VECTOR);
        let pitch = (origin + block.min(results.len() / width)).next_multiple_of(VECTOR);
        let mut rows = vec![W::default(); self.rows * pitch];
        for (index, results) in results.chunks_mut(block * width).enumerate() {
            let (first, end) = (first + index * block, origin + results.len() / width);
            for &Step { work, row, age } in &self.steps {
                let start = origin - age;
                let (before, rest) = rows.split_at_mut(row * pitch);
                let (own, after) = rest.split_at_mut(pitch);
                let own = &mut own[start..end];
                let operand = |read: Read| match read.row.checked_sub(row + 1) {
                    None => (read, &before[read.row * pitch + start - read.delay..]),
                    Some(later) => (read, &after[later * pitch + start - read.delay..]),
                };
                match work {
                    Work::Input(lane) => self.gather(own, signal, first + self.span - age, lane),
                    Work::Constant(word) => own.fill(W::wrapped(word)),
                    Work::Add { a, b, subtract, carry } => {
                        add(
                            own,
                            [operand(a), operand(b)],
                            subtract,
                            W::wrapped(i64::from(carry) - i64::from(subtract)),
                        );
                    }
                }
            }
            for (lane, &(read, step)) in self.outputs.iter().enumerate() {
                let words = &rows[read.row * pitch + origin - read.delay..];
                for (beat, word) in results.chunks_exact_mut(width).zip(words) {
                    beat[lane] = R::of(word.right(read.right), read.left, step);
                }
            }
        }
    }

    /// Takes a lane's words from beat `first` on, counted from the start of the past.
    fn gather<W: Word>(
        &self,
        row: &mut [W],
        [past, inputs]: [&[i64]; 2],
        first: usize,
        lane: usize,
    ) {
        let (early, late) = row.split_at_mut(self.span.saturating_sub(first).min(row.len()));
        let parts =
            [(early, past, first.min(self.span)), (late, inputs, first.saturating_sub(self.span))];
        for (row, words, skipped) in parts {
            for (word, beat) in
                row.iter_mut().zip(words[skipped * self.lanes..].chunks_exact(self.lanes))
            {
                *word = W::wrapped(beat[lane]);
            }
        }
    }
}

/// Each direction of each shift, and each sign, has a loop of its own.
fn add<W: Word>(
    sums: &mut [W],
    [(a, first), (b, second)]: [(Read, &[W]); 2],
    subtract: bool,
    offset: W,
) {
    macro_rules! shifted {
        ($read:ident as $shift:ident in $body:expr) => {
            match ($read.right, $read.left) {
                (0, 0) => {
                    let $shift = |word: W| word;
                    $body
                }
                (bits, 0) => {
                    let $shift = |word: W| word.right(bits);
                    $body
                }
                (_, bits) => {
                    let $shift = |word: W| word.left(bits);
                    $body
                }
            }
        };
    }
    shifted!(a as f in shifted!(b as g in match subtract {
        true => zip(sums, first, second, |x, y| f(x).minus(g(y)).plus(offset)),
        false => zip(sums, first, second, |x, y| f(x).plus(g(y)).plus(offset)),
    }));
}

#[inline]
fn zip<W: Word>(sums: &mut [W], first: &[W], second: &[W], sum: impl Fn(W, W) -> W) {
    for ((word, &x), &y) in sums.iter_mut().zip(first).zip(second) {
        *word = sum(x, y);
    }
}
