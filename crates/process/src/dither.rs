//! Random fractions, from Marsaglia's (2003) xorshift generator of 32 bits.

use banksmith_graph::circuit::{Id, Op, Span};

use crate::draft::{Band, Draft};
use crate::history::History;
use crate::quantiser::FRACTION;

const STATE_BITS: u32 = 32;

/// The fractions that one state gives from bits that do not overlap.
const DRAWS: usize = (STATE_BITS / FRACTION.unsigned_abs()) as usize;

/// As many generators as a block needs. Each steps once in a block.
#[derive(Default)]
pub struct Generators {
    states: Vec<History>,
    drawn: usize,
}

fn state() -> Span {
    Span::of_word(STATE_BITS, false, 0)
}

/// Never zero, and far apart for neighbours.
fn seed(generator: usize, band: usize) -> f64 {
    let mixed = (((generator as u64) << 32) + band as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) | 1) as f64
}

impl Generators {
    /// Evenly spread from −1/2 up to 1/2.
    pub fn draw(&mut self, draft: &mut Draft, band: Band) -> Id {
        let (generator, part) = (self.drawn / DRAWS, (self.drawn % DRAWS) as i32);
        self.drawn += 1;
        if generator == self.states.len() {
            let (name, rest) = (format!("random{generator}"), |own| seed(generator, own));
            self.states.push(History::new(draft, &name, (1, state()), band, rest));
        }
        let fraction = Span::of_word(FRACTION.unsigned_abs(), true, -FRACTION);
        draft.node(Op::Wrap(self.states[generator].values[0], -FRACTION * (part + 1)), fraction)
    }

    pub fn end_block(&mut self, draft: &mut Draft) {
        self.drawn = 0;
        for (generator, history) in self.states.iter_mut().enumerate() {
            draft.name = format!("random{generator}_mixed");
            let next = [13, -17, 5].into_iter().fold(history.values[0], |word, shift| {
                let moved = draft.node(Op::Wrap(word, shift), state());
                draft.node(Op::Xor(word, moved), state())
            });
            history.push(draft, next);
        }
    }
}
