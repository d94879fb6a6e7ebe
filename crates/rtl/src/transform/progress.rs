//! How far a stage has come along its line, and what follows from that for each beat.

use banksmith_graph::cascade::{End, Flush, Framing};

use crate::builder::{Builder, HIGH, LOW, Net, bits_for, masked};
use crate::expr::Expr;

/// A beat's place, as it travels through a kernel.
#[derive(Clone, Copy)]
pub struct Whereabouts {
    /// It stops counting once the start of the line no longer matters.
    pub beat: Net,
    /// Zero, or one more than the beat's padding.
    pub tail: Net,
}

impl Whereabouts {
    pub fn is_at(self, end: End) -> Expr {
        match end {
            End::Beat(beat) => self.beat.is(beat as usize),
            End::Padding(0) => self.tail.is(0),
            End::Padding(padding) => self.tail.is(padding as usize + 1),
        }
    }
}

pub struct Progress {
    pub beat: Net,
    /// The next word completes a beat.
    pub half: Net,
    /// The line has had a word.
    pub begun: Net,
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

    pub fn tail(&self, is_padding: &Expr) -> Expr {
        if *is_padding == LOW { self.tail.constant(0) } else { masked(is_padding, self.tail) }
    }

    /// Which results of the next beat count.
    pub fn keeps(&self, is_padding: &Expr) -> [Expr; 2] {
        let counts = |lane: u32| match self.framing.skip.saturating_sub(lane).div_ceil(2) {
            0 => HIGH,
            first => self.beat.exceeds(first as usize - 1),
        };
        let is_spare = match self.framing.flush {
            Flush::Kept => is_padding & self.tail.is(self.framing.padding_limit() as usize),
            _ => LOW,
        };
        [counts(0), counts(1) & !is_spare]
    }

    /// Each of these happens for a word of the line, a beat of padding, and the line's end.
    pub fn advance(&self, b: &mut Builder, word: &Expr, padding: &Expr, end: &Expr) {
        b.set(self.half, word, !self.half);
        b.raise(self.begun, word);
        b.count(self.beat, ((word & self.half) | padding) & !self.beat.is(self.last_beat));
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
