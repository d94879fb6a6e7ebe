//! A stage's side of a kernel.
//!
//! A kernel never stalls, so that stages cannot block each other inside it. A stage therefore asks
//! for a beat only while its queue is sure to have room for the results.

use super::Setting;
use super::flow::{Flow, Item, Word};
use crate::builder::{Builder, HIGH, Net, bits_for};
use crate::expr::Expr;

/// What a stage shows its kernel.
pub struct Request {
    pub wanted: Expr,
    pub words: [Word; 2],
    /// Its place, `keep0`, `keep1`, `mark` and `closes`, in the order of [`TAGS`].
    pub tags: [Expr; 6],
    /// Which of the kernel's contexts the beat belongs to, where each of `columns` has its own.
    pub context: Option<Net>,
    pub first_context: usize,
    pub columns: usize,
    /// The kernel drives these.
    pub granted: Net,
    pub returned: Net,
}

pub const TAGS: [&str; 6] = ["beat", "tail", "keep0", "keep1", "mark", "closes"];

/// The last registers of a kernel, which all its stages watch.
#[derive(Clone)]
pub struct Results {
    pub words: [Net; 2],
    pub lsb: i32,
    /// `keep0`, `keep1`, `mark` and `closes`.
    pub tags: [Net; 4],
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
    pub fn request(
        &self,
        b: &mut Builder,
        issues: &Expr,
        words: [Word; 2],
        tags: [Expr; 6],
    ) -> Request {
        b.set(self.pending, self.free | self.granted, issues);
        let mut names = TAGS.iter();
        let tags = tags
            .map(|tag| b.latch(&format!("asks_{}", names.next().unwrap_or(&"")), self.free, tag));
        self.request_at_once(b, self.pending.into(), words, tags)
    }

    /// For a beat that stays as it is while it `waits`, and so needs no register here.
    pub fn request_at_once(
        &self,
        b: &mut Builder,
        waits: Expr,
        words: [Word; 2],
        tags: [Expr; 6],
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
        let tag = |index: usize| match &request.tags[2 + index] {
            constant @ Expr::Constant { .. } => constant.clone(),
            _ => results.tags[index].into(),
        };
        let [first, second] = results.words.map(|word| word.slice(0, bits));
        Item::new(Word::of(first, results.lsb), tag(2), tag(3))
            .tagged("keep0", tag(0))
            .tagged("keep1", tag(1))
            .tagged("second", second)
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
