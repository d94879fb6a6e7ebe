//! A stage's side of a kernel.
//!
//! A kernel never stalls, so that stages cannot block each other inside it. A stage therefore asks
//! for a beat only while its queue is sure to have room for the results.

use super::Setting;
use crate::builder::{Builder, HIGH, Net, bits_for};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};

/// What a stage shows its kernel.
pub struct Request {
    pub wanted: Expr,
    /// Whole blocks, or the rows of a window.
    pub words: Vec<Word>,
    pub tags: Tags,
    /// Which of the kernel's contexts the beat belongs to, where each of `columns` has its own.
    pub context: Option<Net>,
    pub first_context: usize,
    pub columns: usize,
    /// The kernel drives these.
    pub granted: Net,
    pub returned: Net,
}

/// What travels through a kernel beside a beat.
#[derive(Clone)]
pub struct Tags {
    /// Its place; see [`Whereabouts`](super::progress::Whereabouts).
    pub beat: Expr,
    pub tail: Expr,
    pub mark: Expr,
    pub closes: Expr,
    /// Which results count. Down the columns these are the two rows, and then the columns.
    pub keeps: Vec<Expr>,
}

impl Tags {
    pub fn parts(&self) -> Vec<&Expr> {
        [&self.beat, &self.tail, &self.mark, &self.closes].into_iter().chain(&self.keeps).collect()
    }

    /// New values for all, given each one's name, position in [`parts`](Self::parts) and value.
    pub fn map(&self, mut change: impl FnMut(&str, usize, &Expr) -> Expr) -> Self {
        let parts = self.parts();
        let [beat, tail, mark, closes] = [("beat", 0), ("tail", 1), ("mark", 2), ("closes", 3)]
            .map(|(name, at)| change(name, at, parts[at]));
        let keeps = (4..parts.len()).map(|at| change(&format!("keep{}", at - 4), at, parts[at]));
        Self { beat, tail, mark, closes, keeps: keeps.collect() }
    }
}

/// The last registers of a kernel, which all its stages watch.
#[derive(Clone)]
pub struct Results {
    pub words: Vec<Net>,
    pub parts: usize,
    pub lsb: i32,
    /// For each of the [`Tags::parts`].
    pub tags: Vec<Net>,
}

/// The register in which a stage's next beat waits.
pub struct Client {
    pub pending: Net,
    pub granted: Net,
    pub returned: Net,
    /// The register can take another beat in this clock.
    pub free: Net,
    has_credit: Net,
    credits: Net,
    capacity: usize,
    first_context: usize,
}

impl Client {
    pub fn new(b: &mut Builder, setting: &Setting) -> Self {
        let &Setting { capacity, is_busy, first_context, .. } = setting;
        let (pending, granted) =
            (b.flag("pending", "a beat waits for the kernel"), b.open("granted", 1));
        let credits = b.state("credits", bits_for(capacity), capacity);
        Self {
            pending,
            granted,
            returned: b.open("returned", 1),
            free: b.wire("free", if is_busy { !pending | granted } else { !pending }),
            has_credit: b.state("has_credit", 1, 1),
            credits: b.note(credits, "places in the queue that no beat has claimed"),
            capacity,
            first_context,
        }
    }

    /// Loads the tags of a beat whenever the register is free, and keeps them if `issues`.
    pub fn request(&self, b: &mut Builder, issues: &Expr, words: Vec<Word>, tags: Tags) -> Request {
        b.set(self.pending, self.free | self.granted, issues);
        let tags = tags.map(|name, _, tag| b.latch(&format!("asks_{name}"), self.free, tag));
        self.request_at_once(b, self.pending.into(), words, tags)
    }

    /// For a beat that stays as it is while it `waits`, and so needs no register here.
    pub fn request_at_once(
        &self,
        b: &mut Builder,
        waits: Expr,
        words: Vec<Word>,
        tags: Tags,
    ) -> Request {
        let wanted = b.named("wants", waits & self.has_credit);
        Request {
            wanted,
            words,
            tags,
            context: None,
            first_context: self.first_context,
            columns: 1,
            granted: self.granted,
            returned: self.returned,
        }
    }

    /// The kernel's results, as this stage sees them: its constant tags need no wires.
    pub fn results(request: &Request, results: &Results, bits: u32) -> Item {
        let tags = request.tags.map(|_, at, tag| match tag {
            Expr::Constant { .. } => tag.clone(),
            _ => results.tags[at].into(),
        });
        let words = results.words.iter().map(|&net| {
            Word::of(net, results.lsb).in_parts(results.parts).moved(results.lsb, bits)
        });
        Item::wide(words.collect(), tags.mark, tags.closes).tagged_each("keep", tags.keeps)
    }

    pub fn queue(&self, b: &mut Builder, item: &Item) -> Flow {
        let (queue, _) = b.queue("done", self.returned.into(), item, self.capacity);
        let freed = b.named("freed", queue.moves());
        let changes = b.named("credits_change", freed.clone() ^ self.granted.into());
        if self.capacity > 1 {
            let step = Expr::join([
                HIGH,
                Expr::Repeat(self.credits.bits - 1, Box::new(self.granted.into())),
            ]);
            b.set(self.credits, &changes, Expr::from(self.credits) + step);
        }
        b.set(
            self.has_credit,
            changes,
            if self.capacity > 1 { freed | !self.credits.is(1) } else { freed },
        );
        queue
    }
}
