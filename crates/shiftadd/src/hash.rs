//! A quick map for integer keys, which the searches probe many millions of times.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// Never iterated, so its order cannot reach a result.
pub type IntegerMap<K, V> = HashMap<K, V, BuildHasherDefault<Folding>>;

#[derive(Default)]
pub struct Folding(u64);

impl Hasher for Folding {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * 0x9e37_79b9_7f4a_7c15;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    fn write_u128(&mut self, word: u128) {
        self.write_u64(word as u64 ^ (word >> 64) as u64);
    }
}
