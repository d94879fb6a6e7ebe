//! How a line of words is fed to a kernel, two to a beat, and which results are kept.

use serde::{Deserialize, Serialize};

use crate::Place;

/// The beats of padding that follow a line, until its last result is out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flush {
    None,
    /// Both results of each beat with less padding than this.
    Zeros(u32),
    /// Until there is one result for each word.
    Kept,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    /// The line is first made even by repeating its last word, and then continued periodically by
    /// so many words before and after.
    pub wrap: Option<[u32; 2]>,
    /// The line is first made even with a zero, and runs from its last word to its first. The results
    /// are turned round again.
    pub reversed: bool,
    /// The first beat brings only its second word.
    pub lead: bool,
    /// How many results come before the first that counts.
    pub skip: u32,
    pub flush: Flush,
}

/// A beat of a line, and which of its two results count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Beat {
    pub words: [i64; 2],
    pub place: Place,
    pub keeps: [bool; 2],
}

/// The beats near one end of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    Beat(u32),
    Padding(u32),
}

/// At one end of a frame, a further output of a kernel stands for one of its two results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pick {
    pub at: End,
    pub lane: usize,
}

impl End {
    pub fn holds(self, place: Place) -> bool {
        self == Self::Beat(place.beat) || self == Self::Padding(place.padding)
    }
}

impl Framing {
    /// Whether no result can leave before the whole line has come.
    pub fn stores_lines(&self) -> bool {
        self.wrap.is_some() || self.reversed
    }

    /// Every beat has less padding than this.
    pub fn padding_limit(&self) -> u32 {
        match self.flush {
            Flush::None => 1,
            Flush::Zeros(limit) => limit,
            Flush::Kept => self.skip + 2 - u32::from(self.lead),
        }
    }

    /// How many words later than its own a result comes, if each beat's two leave one at a time.
    pub fn delay(&self) -> u32 {
        self.skip + 1 - u32::from(self.lead)
    }

    /// Whether a line of one word is padded with that word, as a mirror needs. Other padding is zero.
    pub fn repeats_lone_word(&self) -> bool {
        self.lead && self.flush == Flush::Kept
    }

    /// The line as the kernel sees it, if that is not the line itself.
    pub(super) fn wrapped(&self, line: &[i64]) -> Option<Vec<i64>> {
        if self.reversed {
            return Some(line.iter().chain(&[0][..line.len() % 2]).rev().copied().collect());
        }
        let [before, after] = self.wrap?.map(|count| count as usize);
        let period = line.len().next_multiple_of(2);
        let word =
            |index: usize| line[((index + before * (period - 1)) % period).min(line.len() - 1)];
        let mut wrapped = Vec::with_capacity(before + period + after);
        wrapped.extend((0..before).map(word));
        wrapped.extend(line);
        wrapped.extend((wrapped.len()..before + period + after).map(word));
        Some(wrapped)
    }

    /// A beat of a wrapped line that is not empty, unless the line has ended.
    pub(super) fn beat(&self, line: &[i64], beat: usize) -> Option<Beat> {
        let newest = 2 * beat + 1 - usize::from(self.lead);
        let padding = (newest + 1).saturating_sub(line.len()) as u32;
        if padding >= self.padding_limit() {
            return None;
        }
        let spare =
            if self.repeats_lone_word() && (line.len(), beat) == (1, 1) { line[0] } else { 0 };
        let older = newest.checked_sub(1).and_then(|index| line.get(index));
        let words = [older.copied().unwrap_or(spare), line.get(newest).copied().unwrap_or(0)];
        let counts = |lane: usize| 2 * beat + lane >= self.skip as usize;
        let is_spare = self.flush == Flush::Kept && padding + 1 == self.padding_limit();
        let keeps = [counts(0), counts(1) && !is_spare];
        Some(Beat { words, place: Place { beat: beat as u32, padding }, keeps })
    }

    /// The beats of a line that is not empty.
    pub fn beats(&self, line: &[i64]) -> Vec<Beat> {
        let wrapped = self.wrapped(line);
        (0..).map_while(|beat| self.beat(wrapped.as_deref().unwrap_or(line), beat)).collect()
    }
}
