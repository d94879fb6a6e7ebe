//! How far a stage has come along its line, and what follows from that for each beat.

use banksmith_graph::cascade::{End, Flush, Framing};

use super::client::Tags;
use crate::builder::{Builder, HIGH, LOW, Net, bits_for, masked};
use crate::expr::Expr;

/// A beat's place, as it travels through a kernel.
#[derive(Clone, Copy)]
pub struct Whereabouts {
    /// It stops counting once the start of the line no longer matters.
    pub beat: Net,
    /// Zero, or one more than the beat's padding. With several lanes, just the padding.
    pub tail: Net,
    /// Which block is meant, if the beat has lanes.
    pub block: Option<Block>,
}

#[derive(Clone, Copy)]
pub struct Block {
    pub index: usize,
    pub count: usize,
    /// The blocks of a line from this one on are all alike.
    pub settled: usize,
}

impl Block {
    /// The words of its beat that follow it.
    pub fn behind(self) -> usize {
        2 * (self.count - 1 - self.index)
    }
}

impl Whereabouts {
    pub fn is_at(self, end: End) -> Expr {
        let Self { beat, tail, block } = self;
        match (end, block) {
            (End::Beat(at), None) => beat.is(at as usize),
            (End::Padding(0), None) => tail.is(0),
            (End::Padding(padding), None) => tail.is(padding as usize + 1),
            (End::Beat(at), Some(Block { index, count, settled })) => match at as usize {
                at if at >= settled => beat.reaches(at.saturating_sub(index).div_ceil(count)),
                at if at % count == index => beat.is(at / count),
                _ => LOW,
            },
            (End::Padding(0), Some(block)) => !tail.exceeds(block.behind()),
            (End::Padding(padding), Some(block)) => tail.is(padding as usize + block.behind()),
        }
    }
}

pub struct Progress {
    pub beat: Net,
    /// The next word completes a beat.
    pub half: Net,
    /// The line has had a word.
    pub begun: Net,
    /// A beat counts only while this is high: it is the last channel's.
    pub ends_round: Expr,
    /// Where the next beat of padding stands; see [`Whereabouts::tail`].
    tail: Net,
    flushes: Net,
    owes: Net,
    framing: Framing,
    last_beat: usize,
}

impl Progress {
    pub fn new(b: &mut Builder, framing: Framing, last_beat: u32) -> Self {
        let beat = b.state("beat", bits_for(last_beat as usize), 0);
        let half = b.state("half", 1, framing.lead.into());
        let flushes = b.state("flushes", bits_for(framing.padding_limit() as usize / 2 + 1), 1);
        Self {
            beat: b.note(beat, format!("counts up to {last_beat}")),
            half: b.note(half, "the next word completes a beat"),
            begun: b.flag("begun", "the line has had a word"),
            ends_round: HIGH,
            tail: b.wire("next_tail", Expr::join([!half, flushes.into()])),
            flushes: b.note(flushes, "the number of the next beat of padding"),
            owes: b.flag("owes", "if the line ends now, it needs another beat"),
            framing,
            last_beat: last_beat as usize,
        }
    }

    /// Whether a line that has ended needs another beat.
    pub fn owes_padding(&self) -> Expr {
        match self.framing.flush {
            Flush::None => LOW,
            _ => self.owes.into(),
        }
    }

    /// Whether the next beat of padding still has a word of the line.
    pub fn is_half_padding(&self) -> Expr {
        self.half & self.flushes.is(1)
    }

    /// Whether a beat of padding, if it is next, is the first behind a leading word alone.
    pub fn follows_lone_word(&self) -> Expr {
        self.beat.is(1) & self.flushes.is(1)
    }

    /// Those of the next beat.
    pub fn tags(&self, is_padding: &Expr, mark: Expr, closes: Expr) -> Tags {
        let counts = |lane: u32| {
            self.beat.reaches(self.framing.skip.saturating_sub(lane).div_ceil(2) as usize)
        };
        let is_spare = match self.framing.flush {
            Flush::Kept => is_padding & self.tail.is(self.framing.padding_limit() as usize),
            _ => LOW,
        };
        let keeps = vec![counts(0), counts(1) & !is_spare];
        Tags { beat: self.beat.into(), tail: masked(is_padding, self.tail), mark, closes, keeps }
    }

    /// Each of these happens for a word of the line, a beat of padding, and the line's end.
    pub fn advance(&self, b: &mut Builder, word: &Expr, padding: &Expr, end: &Expr) {
        b.set(self.half, word, !self.half);
        b.raise(self.begun, word);
        b.count(
            self.beat,
            ((word & self.half & &self.ends_round) | padding) & !self.beat.is(self.last_beat),
        );
        b.count(self.flushes, padding);
        // The first beat of padding has one word of it or two, and each later one two more.
        let limit = self.framing.padding_limit() as usize;
        b.set(self.owes, word, if limit > 2 { HIGH } else { !self.half });
        b.set(self.owes, padding, if limit > 2 { !self.tail.exceeds(limit - 2) } else { LOW });
        for (register, start) in [
            (self.owes, 0),
            (self.beat, 0),
            (self.half, self.framing.lead.into()),
            (self.begun, 0),
            (self.flushes, 1),
        ] {
            b.set(register, end, register.constant(start));
        }
    }
}
