//! Lets words share the signals that steer them. Few need every digit of their frame, so a signal
//! may come some clocks early or late for most.

use std::collections::BTreeMap;

use super::{Operand, Plan, Window, WordId};

/// The digits of each word that count.
struct Needs {
    bits: Vec<i32>,
    /// The range of bits that count once a word is kept for a later block.
    kept: BTreeMap<WordId, (i32, i32)>,
}

impl Needs {
    fn read(&mut self, operand: &Operand, bits: i32) {
        let Operand::Word { word, delay, dropped } = *operand else { return };
        self.bits[word] = self.bits[word].max(bits + dropped);
        if delay > 0 {
            let (first, end) = self.kept.entry(word).or_insert((i32::MAX, 0));
            (*first, *end) = (dropped.max(0).min(*first), (bits + dropped).max(*end));
        }
    }
}

impl Plan {
    fn digits(&self, bits: i32) -> i32 {
        bits.max(0).unsigned_abs().div_ceil(self.digit) as i32
    }

    /// A window in which a word takes its own digits, and how many those are. It may open once the
    /// last frame's copies of the sign are no longer needed, and must close before the operands run out.
    fn window(&self, id: WordId, needed: i32, known: &mut Vec<Window>) -> (Window, i32) {
        let (word, frame) = (&self.words[id], self.frame as i32);
        let (first, least) = (word.time as i32 - 1, self.digits(word.bits));
        let spare = frame - self.digits(needed).max(least);
        let own_digits = |window: &Window| {
            let lead = (first - window.start as i32).rem_euclid(frame);
            let digits = window.clocks as i32 - lead;
            (lead <= spare && (least..=word.reach / self.digit as i32).contains(&digits))
                .then_some(digits)
        };
        known.iter().find_map(|window| Some((*window, own_digits(window)?))).unwrap_or_else(|| {
            let (lead, digits) = (spare * 2 / 3, (least + word.reach / self.digit as i32) / 2);
            let digits = digits.min(frame - lead);
            known.push(Window {
                start: (first - lead).rem_euclid(frame) as u32,
                clocks: (lead + digits) as u32,
            });
            (known[known.len() - 1], digits)
        })
    }

    pub(super) fn share_control(&mut self) {
        let mut needs = Needs { bits: vec![0; self.words.len()], kept: BTreeMap::new() };
        self.outputs.iter().for_each(|output| needs.read(output, self.output_bits as i32));
        let mut windows = Vec::new();
        for id in (0..self.words.len()).rev() {
            let mut bits = needs.bits[id];
            if self.words[id].extension.take().is_some() && bits > self.words[id].reach {
                let (window, digits) = self.window(id, bits, &mut windows);
                (self.words[id].extension, bits) = (Some(window), digits * self.digit as i32);
            }
            self.words[id].step.operands().iter().for_each(|operand| needs.read(operand, bits));
        }

        // A loop must take the digits that are read of it: the fewest clocks that suit all.
        let range = |(word, (first, end)): (WordId, (i32, i32))| {
            let time = self.words[word].time as i32;
            (time + first / self.digit as i32, time + self.digits(end) - self.frame as i32, word)
        };
        let mut ranges: Vec<(i32, i32, WordId)> = needs.kept.into_iter().map(range).collect();
        ranges.sort_unstable();
        let mut shared = i32::MIN;
        for (latest, earliest, word) in ranges {
            shared = if shared < earliest { latest } else { shared };
            self.words[word].replaced_from = shared as u32;
        }
    }
}
