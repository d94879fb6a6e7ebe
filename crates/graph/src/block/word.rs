//! The machine words that blocks are computed in, and the forms in which results are read.

/// All arithmetic wraps. That does no harm to a sum whose range fits, whatever its operands do.
pub trait Word: Copy + Default + Into<i128> {
    fn wrapped(word: i64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn left(self, bits: u32) -> Self;
    fn right(self, bits: u32) -> Self;
    fn to_f64(self) -> f64;
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
            #[inline]
            fn wrapped(word: i64) -> Self {
                word as Self
            }

            #[inline]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline]
            fn left(self, bits: u32) -> Self {
                self.wrapping_shl(bits)
            }

            #[inline]
            fn right(self, bits: u32) -> Self {
                self.wrapping_shr(bits)
            }

            #[inline]
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}

words!(i16, i32, i64, i128);

pub trait Reading: Copy + Default + Send {
    /// The result that is `word` followed by `zeros`, where one step of `word` is worth `step`.
    fn of(word: impl Word, zeros: u32, step: f64) -> Self;
}

impl Reading for i128 {
    #[inline]
    fn of(word: impl Word, zeros: u32, _: f64) -> Self {
        word.into().left(zeros)
    }
}

impl Reading for i64 {
    #[inline]
    fn of(word: impl Word, zeros: u32, _: f64) -> Self {
        (word.into() as Self).left(zeros)
    }
}

impl Reading for f64 {
    #[inline]
    fn of(word: impl Word, _: u32, step: f64) -> Self {
        word.to_f64() * step
    }
}
