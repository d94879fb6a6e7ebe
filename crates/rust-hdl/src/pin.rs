//! Signals of any width, as the bytes that banksmith's circuit takes.

use rust_hdl_core::prelude::*;

pub trait Pin: Logic + Atom {
    fn read(&self) -> Vec<u8>;

    fn write(&mut self, bytes: &[u8]);

    fn is_input(&self) -> bool {
        self.kind() == AtomKind::InputParameter
    }
}

// RustHDL gives each direction a `val` of its own, so no one impl can cover both.
macro_rules! pins {
    ($($direction:ty),*) => {$(
        impl Pin for Signal<$direction, Bit> {
            fn read(&self) -> Vec<u8> {
                vec![self.val().into()]
            }

            fn write(&mut self, bytes: &[u8]) {
                self.next = bytes == [1];
            }
        }

        impl<const N: usize> Pin for Signal<$direction, Bits<N>> {
            fn read(&self) -> Vec<u8> {
                let (value, mut bytes) = (self.val(), vec![0; N.div_ceil(8)]);
                (0..N).for_each(|at| bytes[at / 8] |= u8::from(value.get_bit(at)) << (at % 8));
                bytes
            }

            fn write(&mut self, bytes: &[u8]) {
                let is_set = |at: &usize| bytes[at / 8] >> (at % 8) & 1 == 1;
                let ones = (0..N.min(8 * bytes.len())).filter(is_set);
                self.next = ones.fold(Bits::default(), |value, at| value.replace_bit(at, true));
            }
        }
    )*};
}

pins!(In, Out);
