//! The delay lines of serial words. Long stretches between taps go into memories, each of which
//! delays several lines by one number of clocks.

use std::collections::{BTreeMap, BTreeSet};

use super::{MANY_WORDS, Word, WordId};
use crate::Fabric;

/// The bits that a block RAM takes in a clock.
const MEMORY_BITS: u32 = 16;

/// Longer stretches are rare, but for the loops that keep a word for a round.
const LONGEST_WAIT: u32 = 48;

#[derive(Clone, Debug)]
pub struct Line {
    /// The ages that are read, by adders or by memories.
    taps: BTreeSet<u32>,
    /// The ages at which a run of registers starts: 0, and those that a memory gives.
    starts: BTreeSet<u32>,
}

#[derive(Clone, Debug)]
pub struct Memory {
    pub clocks: u32,
    /// For each line that passes it: the word, the line's number, and the age that comes out.
    pub lanes: Vec<(WordId, usize, u32)>,
}

impl Memory {
    pub(super) fn price(&self, digit: u32, fabric: &Fabric) -> f32 {
        let address = (self.clocks.ilog2() + 1) as f32 * fabric.adder;
        address + fabric.block_ram(self.clocks as usize, self.lanes.len() * digit as usize)
    }
}

impl Line {
    pub(super) fn tapped_at(age: u32) -> Self {
        Self { taps: [age].into(), starts: [0].into() }
    }

    pub(super) fn tap(&mut self, age: u32) {
        self.taps.insert(age);
    }

    /// Each run's start, and the age of its last register.
    pub fn runs(&self) -> impl Iterator<Item = (u32, u32)> {
        let ends = self.starts.iter().skip(1).chain([&u32::MAX]);
        let run = |(&start, &end)| (start, *self.taps.range(start..end).last().unwrap_or(&start));
        self.starts.iter().zip(ends).map(run)
    }

    pub(super) fn registers(&self) -> u32 {
        self.runs().map(|(start, last)| last - start).sum()
    }

    fn through_memory(&self, clocks: u32, age: u32) -> Self {
        let mut line = self.clone();
        line.taps.insert(age - clocks);
        line.starts.insert(age);
        line
    }

    /// The most registers that a memory of this length saves, and the age that it must then give.
    fn best_use(&self, clocks: u32) -> Option<(u32, u32)> {
        let before = Some(self.registers()).filter(|&registers| 2 * registers > clocks)?;
        let fed = self.runs().flat_map(|(start, last)| [start + clocks, last + clocks]);
        let ages = self.taps.iter().copied().filter(|&age| age >= clocks).chain(fed);
        let saving =
            |age| Some((before.checked_sub(self.through_memory(clocks, age).registers())?, age));
        ages.filter_map(saving).max().filter(|best| best.0 > 0)
    }
}

/// Adds the memory that saves most, for as long as one pays.
pub fn compress(words: &mut [Word], digit: u32, round: u32, fabric: &Fabric) -> Vec<Memory> {
    let stride = if words.len() > MANY_WORDS { 8 } else { 1 };
    let lengths: BTreeSet<u32> =
        (2..=LONGEST_WAIT).rev().step_by(stride).chain([round.max(2)]).collect();
    let mut uses: BTreeMap<u32, BTreeSet<(u32, WordId, usize, u32)>> = BTreeMap::new();
    let offers = |line: &Line, word: WordId, number: usize| {
        let offer = |&clocks: &u32| {
            let (saving, age) = line.best_use(clocks)?;
            Some((clocks, (saving, word, number, age)))
        };
        lengths.iter().filter_map(offer).collect::<Vec<_>>()
    };
    for (id, word) in words.iter().enumerate() {
        for (number, line) in word.lines.iter().enumerate() {
            for (clocks, offer) in offers(line, id, number) {
                uses.entry(clocks).or_default().insert(offer);
            }
        }
    }
    let mut memories = Vec::new();
    loop {
        let candidate = |(&clocks, uses): (&u32, &BTreeSet<(u32, WordId, usize, u32)>)| {
            let best = || uses.iter().rev().take((MEMORY_BITS / digit).max(1) as usize);
            let lanes = best().map(|&(_, word, number, age)| (word, number, age)).collect();
            let (memory, saved) =
                (Memory { clocks, lanes }, best().map(|lane| lane.0).sum::<u32>());
            ((saved * digit) as f32 * fabric.register - memory.price(digit, fabric), memory)
        };
        let best = uses.iter().map(candidate).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, mut memory)) = best.filter(|best| best.0 > 0.0) else { return memories };
        memory.lanes.sort_unstable();
        for &(word, number, age) in &memory.lanes {
            let line = &mut words[word].lines[number];
            for (clocks, offer) in offers(line, word, number) {
                uses.entry(clocks).or_default().remove(&offer);
            }
            *line = line.through_memory(memory.clocks, age);
            for (clocks, offer) in offers(line, word, number) {
                uses.entry(clocks).or_default().insert(offer);
            }
        }
        memories.push(memory);
    }
}
