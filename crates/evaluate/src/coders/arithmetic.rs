//! Adaptive binary arithmetic coding, whose streams may be cut at any byte.

/// The number of recent decisions that a [`Model`] follows.
const MEMORY: f64 = 256.0;

/// No decision is taken to be less likely, which bounds the cost of a surprise.
const LEAST_CHANCE: f64 = 1.0 / 65536.0;

/// What the decisions in one context have been.
#[derive(Clone, Copy)]
pub struct Model {
    chance: f64,
    seen: f64,
}

impl Model {
    /// Even odds, which then follow the estimate of Krichevsky and Trofimov (1981).
    pub const NEW: Self = Self { chance: 0.5, seen: 1.0 };

    fn learn(&mut self, decision: bool) {
        self.seen = (self.seen + 1.0).min(MEMORY);
        self.chance += (f64::from(decision) - self.chance) / self.seen;
        self.chance = self.chance.clamp(LEAST_CHANCE, 1.0 - LEAST_CHANCE);
    }
}

/// Either end of a stream, so that one procedure both encodes and decodes.
pub trait Channel {
    /// The next decision, or nothing at the stream's end. An encoder sends `truth`, and a decoder
    /// ignores it.
    fn code(&mut self, model: &mut Model, truth: bool) -> Option<bool>;
}

/// The next four bytes of the streams that agree with the decisions so far, ends included.
struct Interval {
    low: u32,
    high: u32,
}

impl Interval {
    const WHOLE: Self = Self { low: 0, high: u32::MAX };

    /// The last value that means yes.
    fn split(&self, model: &Model) -> u32 {
        self.low + (f64::from(self.high - self.low) * model.chance) as u32
    }

    fn narrow(&mut self, split: u32, decision: bool) {
        if decision { self.high = split } else { self.low = split + 1 }
    }

    /// Drops the leading byte once both ends share it, so that no carry ever arises.
    fn shift(&mut self) -> Option<u8> {
        let byte = self.low >> 24;
        (byte == self.high >> 24).then(|| {
            *self = Self { low: self.low << 8, high: self.high << 8 | 0xff };
            byte as u8
        })
    }
}

pub struct Encoder {
    interval: Interval,
    bytes: Vec<u8>,
    limit: usize,
}

impl Encoder {
    /// An encoder that takes no more decisions once it has `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self { interval: Interval::WHOLE, bytes: Vec::new(), limit }
    }

    /// A stream that settles every decision, whatever follows it. It may pass the limit.
    pub fn finish(mut self) -> Vec<u8> {
        let [low, high] = [self.interval.low, self.interval.high].map(u64::from);
        for length in 0..=4 {
            let unit = 1 << (32 - 8 * length);
            let value = low.next_multiple_of(unit);
            if value + unit - 1 <= high {
                self.bytes.extend(&(value as u32).to_be_bytes()[..length]);
                break;
            }
        }
        self.bytes
    }
}

impl Channel for Encoder {
    fn code(&mut self, model: &mut Model, truth: bool) -> Option<bool> {
        if self.bytes.len() >= self.limit {
            return None;
        }
        self.interval.narrow(self.interval.split(model), truth);
        while let Some(byte) = self.interval.shift() {
            self.bytes.push(byte);
        }
        model.learn(truth);
        Some(truth)
    }
}

pub struct Decoder<'a> {
    interval: Interval,
    /// The next four bytes, if those that are missing were all zeros or all ones.
    window: Interval,
    bytes: std::slice::Iter<'a, u8>,
}

impl<'a> Decoder<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        let (interval, window) = (Interval::WHOLE, Interval::WHOLE);
        let mut decoder = Self { interval, window, bytes: stream.iter() };
        (0..4).for_each(|_| decoder.advance());
        decoder
    }

    fn advance(&mut self) {
        let [least, most] = self.bytes.next().map_or([0, 0xff], |&byte| [byte.into(); 2]);
        self.window.low = self.window.low << 8 | least;
        self.window.high = self.window.high << 8 | most;
    }
}

impl Channel for Decoder<'_> {
    /// Ends at the first decision that depends on a missing byte, so a cut stream gives no wrong one.
    fn code(&mut self, model: &mut Model, _: bool) -> Option<bool> {
        let split = self.interval.split(model);
        let decision = self.window.low <= split;
        if decision != (self.window.high <= split) {
            return None;
        }
        self.interval.narrow(split, decision);
        while self.interval.shift().is_some() {
            self.advance();
        }
        model.learn(decision);
        Some(decision)
    }
}
