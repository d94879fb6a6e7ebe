//! What the filters remember, once for each channel. As channels take turns, a word that a stage
//! stores is due again after so many beats have passed that stage.

use crate::builder::{Net, bits_for, choose, rows_of};
use crate::datapath::Remembered;
use crate::expr::{Expr, mask};
use crate::netlist::{Load, Memory, Signals, Source};

/// The registers and memories that load as a beat passes one stage.
pub struct History<'a> {
    pub signals: &'a mut Signals,
    pub name: String,
    /// For how many beats a word is kept.
    pub channels: usize,
    pub loads: Vec<Load>,
}

/// How many of some stages hold a beat.
#[derive(Clone, Copy)]
pub enum Count {
    Always,
    Varies(Net),
}

fn chosen(words: &[Expr], index: Net) -> Expr {
    let Some(bit) = (words.len() - 1).checked_ilog2() else { return words[0].clone() };
    let (low, high) = words.split_at(1 << bit);
    choose(index.slice(bit, 1), chosen(high, index), chosen(low, index))
}

fn at_rest(words: &[Remembered]) -> Expr {
    let rest =
        |word: &Remembered| Expr::constant(word.rest & mask(word.next.width()), word.next.width());
    let (word, width) = Expr::join(words.iter().map(rest)).evaluate(&|_| 0);
    Expr::constant(word, width)
}

impl History<'_> {
    fn add(&mut self, part: &str, bits: u32, source: Source) -> Net {
        Net { id: self.signals.add(format!("{}_{part}", self.name), 0..bits, source), bits }
    }

    fn register(&mut self, part: &str, reset: &Expr) -> Net {
        let (reset, bits) = reset.evaluate(&|_| 0);
        self.add(part, bits, Source::Register { reset })
    }

    fn show(&mut self, words: &[Remembered], past: Net) {
        for (word, part) in words.iter().zip(past.parts(words.iter().map(|word| word.next.width())))
        {
            self.signals.list[word.signal].source = Source::Wire(part);
        }
    }

    /// Adds `lead` more registers behind each word, for the readers in earlier stages. `under_way`
    /// gives the number of beats between such a reader and this stage.
    pub fn ahead(&mut self, words: &[Remembered], lead: u32, under_way: &dyn Fn(u32) -> Count) {
        for word in words.chunks(1) {
            let past = &self.signals.list[word[0].signal];
            let (name, Source::Wire(newest)) = (past.name.clone(), past.source.clone()) else {
                continue;
            };
            let (reset, bits) = at_rest(word).evaluate(&|_| 0);
            let mut line = vec![newest];
            for age in self.channels + 1..=self.channels + lead as usize {
                let id =
                    self.signals.add(format!("{name}{age}"), 0..bits, Source::Register { reset });
                self.loads.push(Load::new(id, line[0].clone()));
                line.insert(0, self.signals.whole(id));
            }
            self.signals.list[word[0].signal].source = Source::Wire(line[0].clone());
            for &(lead, signal) in &word[0].ahead {
                self.signals.list[signal].source = Source::Wire(match under_way(lead) {
                    Count::Always => line[lead as usize].clone(),
                    Count::Varies(count) => chosen(&line[..=lead as usize], count),
                });
            }
        }
    }

    pub fn in_registers(&mut self, words: &[Remembered]) {
        for word in words.chunks(1) {
            let (name, mut newer) =
                (self.signals.list[word[0].signal].name.clone(), word[0].next.clone());
            let (reset, bits) = at_rest(word).evaluate(&|_| 0);
            for age in 1..=self.channels {
                let id =
                    self.signals.add(format!("{name}{age}"), 0..bits, Source::Register { reset });
                self.loads
                    .push(Load::new(id, std::mem::replace(&mut newer, self.signals.whole(id))));
            }
            self.signals.list[word[0].signal].source = Source::Wire(newer);
        }
    }

    /// A ring that is read two beats early, which leaves time for a register behind the memory. That
    /// register shows the words at rest until the ring has been filled since reset.
    pub fn in_memory(&mut self, words: &[Remembered]) {
        let bits = bits_for(self.channels - 2);
        let tail = self.register("tail", &Expr::constant(0, bits));
        let head = self.register("head", &Expr::signed(2 - self.channels as i128, bits));
        let is_filled = self.register("filled", &Expr::constant(0, 1));
        self.loads.extend([tail, head].map(|place| Load::new(place.id, place.plus(1))));
        self.loads.push(Load::new(is_filled.id, is_filled | head.is(0)));
        for words in rows_of(words, |word| word.next.width()) {
            let (packed, rest) =
                (Expr::join(words.iter().map(|word| word.next.clone())), at_rest(words));
            let memory = self.add("memory", packed.width(), Source::Memory { words: 1 << bits });
            let [read, held] = ["read", "held"].map(|part| self.register(part, &rest));
            self.loads.extend([
                Load { memory: Some(Memory::StoreAt(tail.into())), ..Load::new(memory.id, packed) },
                Load {
                    memory: Some(Memory::FetchFrom(memory.id)),
                    ..Load::new(read.id, head.into())
                },
                Load::new(held.id, choose(is_filled, read, rest)),
            ]);
            self.show(words, held);
        }
    }
}
