//! What a stream carries.

use crate::builder::{HIGH, LOW};
use crate::expr::{Expr, SignalId};
use crate::word::{Bit, bits_of, expression};
use crate::{Field, Stream};

/// A signed number, worth `2^lsb` a step, or several *parts* of one format that always travel together.
#[derive(Clone, Debug)]
pub struct Word {
    /// Part after part.
    bits: Vec<Bit>,
    parts: usize,
    pub lsb: i32,
}

impl Word {
    pub fn new(bits: Vec<Bit>, lsb: i32) -> Self {
        Self { bits, parts: 1, lsb }
    }

    /// Of a value that is only wiring.
    pub fn of(value: impl Into<Expr>, lsb: i32) -> Self {
        Self::new(bits_of(value.into()), lsb)
    }

    /// Of words that are alike.
    pub fn packed(parts: &[Self]) -> Self {
        let bits = parts.iter().flat_map(|part| part.bits.iter().copied()).collect();
        Self { bits, parts: parts.len(), lsb: parts[0].lsb }
    }

    /// The same bits as so many parts.
    pub fn in_parts(self, parts: usize) -> Self {
        Self { parts, ..self }
    }

    /// Another value with its binary point and its number of parts.
    pub fn like(&self, value: impl Into<Expr>) -> Self {
        Self::of(value, self.lsb).in_parts(self.parts)
    }

    pub fn parts(&self) -> Vec<Self> {
        self.bits
            .chunks(self.width() as usize)
            .map(|bits| Self::new(bits.into(), self.lsb))
            .collect()
    }

    /// With a zero on top, unless it is signed already.
    pub fn with_sign(mut self, is_signed: bool) -> Self {
        self.bits.extend((!is_signed).then_some(Bit::Constant(false)));
        self
    }

    /// That of each part.
    pub fn width(&self) -> u32 {
        (self.bits.len() / self.parts) as u32
    }

    /// Its width at another binary point.
    pub fn width_at(&self, lsb: i32) -> u32 {
        self.width().saturating_add_signed(self.lsb - lsb).max(1)
    }

    pub fn value(&self) -> Expr {
        expression(&self.bits)
    }

    /// Each part rounded down or padded to another binary point, and extended or cut to another width.
    pub fn at(&self, lsb: i32, width: u32) -> Expr {
        let bit = |part: &[Bit], index: i32| match usize::try_from(index + lsb - self.lsb) {
            Ok(index) => part[index.min(part.len() - 1)],
            Err(_) => Bit::Constant(false),
        };
        let parts = self.bits.chunks(self.width() as usize);
        let bits = parts.flat_map(|part| (0..width as i32).map(move |index| bit(part, index)));
        expression(&bits.collect::<Vec<_>>())
    }

    /// The same as a word.
    pub fn moved(&self, lsb: i32, width: u32) -> Self {
        Self { lsb, ..self.like(self.at(lsb, width)) }
    }
}

/// One transfer: words side by side, or a mark that follows the end of a row or frame.
#[derive(Clone, Debug)]
pub struct Item {
    pub words: Vec<Word>,
    pub mark: Expr,
    /// The mark ends the frame.
    pub closes: Expr,
    /// Whatever else travels with it, by name. A name that is repeated has a value for each word.
    pub tags: Vec<(&'static str, Expr)>,
}

/// The sidebands that travel with a beat's words.
const TAGS: [&str; 8] = ["kept", "band", "odd", "first", "last", "channel", "width", "height"];

impl Item {
    /// A beat whose fields are these signals, with its sidebands as tags.
    pub fn of_fields(stream: &Stream, signals: &[SignalId]) -> Self {
        let word = |(field, &id): (&Field, _)| {
            Word::of(Expr::Bits(id, 0..field.bits), field.exponent).with_sign(field.signed)
        };
        let mut item = Self::wide(stream.words().iter().zip(signals).map(word).collect(), LOW, LOW);
        for (field, &id) in stream.fields().iter().zip(signals).skip(stream.words().len()) {
            if let Some(name) = TAGS.into_iter().find(|name| field.name.starts_with(name)) {
                // One byte of `tkeep` speaks for its word.
                item.tags
                    .push((name, Expr::Bits(id, 0..if name == "kept" { 1 } else { field.bits })));
            }
        }
        item
    }

    /// The other way, for one field. Its words have no binary point, and are extended to so many bits.
    pub fn field(&self, stream: &Stream, index: usize, bits: u32) -> Expr {
        let field = &stream.fields()[index];
        let name = field.name.trim_end_matches(|c: char| c.is_ascii_digit());
        let lane = field.name[name.len()..].parse().unwrap_or(0);
        match (self.words.get(index), name) {
            (Some(word), _) => word.clone().with_sign(field.signed).at(0, bits),
            (_, "kept") => self.kept().remove(lane).repeated(field.bits),
            _ => self.each(name).into_iter().nth(lane).unwrap_or(LOW),
        }
    }

    pub fn new(word: Word, mark: impl Into<Expr>, closes: impl Into<Expr>) -> Self {
        Self::wide(vec![word], mark, closes)
    }

    pub fn wide(words: Vec<Word>, mark: impl Into<Expr>, closes: impl Into<Expr>) -> Self {
        Self { words, mark: mark.into(), closes: closes.into(), tags: Vec::new() }
    }

    /// The first, which is often the only one.
    pub fn word(&self) -> &Word {
        &self.words[0]
    }

    pub fn tagged(self, name: &'static str, value: impl Into<Expr>) -> Self {
        self.tagged_each(name, [value.into()])
    }

    /// In place of any that it had by this name.
    pub fn tagged_each(
        mut self,
        name: &'static str,
        values: impl IntoIterator<Item = Expr>,
    ) -> Self {
        self.tags.retain(|tag| tag.0 != name);
        self.tags.extend(values.into_iter().map(|value| (name, value)));
        self
    }

    pub fn tag(&self, name: &str) -> Expr {
        self.each(name).into_iter().next().unwrap_or(LOW)
    }

    pub fn each(&self, name: &str) -> Vec<Expr> {
        self.tags.iter().filter(|tag| tag.0 == name).map(|tag| tag.1.clone()).collect()
    }

    /// Which of the words count. Those of a line come first, and all but its last item are full.
    pub fn kept(&self) -> Vec<Expr> {
        let mut kept = self.each("kept");
        kept.resize(self.words.len(), HIGH);
        kept
    }

    pub fn keeping(self, kept: impl IntoIterator<Item = Expr>) -> Self {
        self.tagged_each("kept", kept)
    }

    /// Some of its words, without other tags.
    pub fn lanes(&self, lanes: impl Iterator<Item = usize> + Clone) -> Self {
        let (kept, words) = (self.kept(), lanes.clone().map(|lane| self.words[lane].clone()));
        // Whoever takes a part has made sure of its first word.
        let kept = [HIGH].into_iter().chain(lanes.skip(1).map(|lane| kept[lane].clone()));
        Self::wide(words.collect(), &self.mark, &self.closes).keeping(kept)
    }

    /// Copies each part that is not constant.
    pub fn map(&self, mut copy: impl FnMut(&str, Expr) -> Expr) -> Self {
        let mut part = |name: &str, lane: Option<usize>, value: &Expr| match (value, lane) {
            (Expr::Constant { .. }, _) => value.clone(),
            (_, Some(lane)) => copy(&format!("{name}{lane}"), value.clone()),
            (_, None) => copy(name, value.clone()),
        };
        let is_wide = self.words.len() > 1;
        let word = |(lane, word): (usize, &Word)| {
            word.like(part("word", is_wide.then_some(lane), &word.value()))
        };
        let words = self.words.iter().enumerate().map(word).collect();
        let [mark, closes] = [("mark", &self.mark), ("closes", &self.closes)]
            .map(|(name, value)| part(name, None, value));
        let tag = |(index, (name, value)): (usize, &(&'static str, Expr))| {
            let count = |tags: &[(&str, Expr)]| tags.iter().filter(|tag| tag.0 == *name).count();
            let lane = (count(&self.tags) > 1).then(|| count(&self.tags[..index]));
            (*name, part(name, lane, value))
        };
        Self { words, mark, closes, tags: self.tags.iter().enumerate().map(tag).collect() }
    }
}
