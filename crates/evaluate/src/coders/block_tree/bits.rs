//! Streams of plain bits, the highest of each byte first.

use crate::coders::variable_length;

/// Either end of a stream. Each method gives what comes next, or nothing at the stream's end. A writer
/// sends `truth`, and a reader ignores it.
pub trait Bits {
    fn bit(&mut self, truth: bool) -> Option<bool>;

    /// An integer in the variable-length code.
    fn word(&mut self, truth: i64) -> Option<i64>;

    fn field(&mut self, width: u32, truth: u32) -> Option<u32> {
        (0..width).rev().try_fold(0, |field, place| {
            Some(2 * field + u32::from(self.bit(truth >> place & 1 == 1)?))
        })
    }
}

pub struct Writer {
    pub bytes: Vec<u8>,
    limit: usize,
    /// The unused bits of the last byte.
    free: u32,
}

impl Writer {
    /// A writer that ends after `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self { bytes: Vec::new(), limit, free: 0 }
    }
}

impl Bits for Writer {
    fn bit(&mut self, truth: bool) -> Option<bool> {
        if self.free == 0 {
            if self.bytes.len() == self.limit {
                return None;
            }
            self.bytes.push(0);
            self.free = 8;
        }
        self.free -= 1;
        *self.bytes.last_mut()? |= u8::from(truth) << self.free;
        Some(truth)
    }

    fn word(&mut self, truth: i64) -> Option<i64> {
        variable_length::word(truth).all(|bit| self.bit(bit).is_some()).then_some(truth)
    }
}

pub fn reader(stream: &[u8]) -> impl Bits {
    Reader(stream.iter().flat_map(|byte| (0..8).rev().map(move |place| byte >> place & 1 == 1)))
}

struct Reader<I>(I);

impl<I: Iterator<Item = bool>> Bits for Reader<I> {
    fn bit(&mut self, _: bool) -> Option<bool> {
        self.0.next()
    }

    fn word(&mut self, _: i64) -> Option<i64> {
        variable_length::read(&mut self.0)
    }
}
