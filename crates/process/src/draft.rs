//! A circuit under construction. Each node gets its span as it is added, and none is added twice.

use std::collections::HashMap;

use banksmith_graph::circuit::{Circuit, Id, Node, Op, Sign, Span};
use banksmith_graph::pow2;

/// Which band a word belongs to.
#[derive(Clone, Copy)]
pub enum Band {
    Known(usize),
    /// A node says which of so many it is.
    Told(Id, usize),
}

impl Band {
    pub fn candidates(self) -> std::ops::Range<usize> {
        match self {
            Self::Known(band) => band..band + 1,
            Self::Told(_, count) => 0..count,
        }
    }
}

/// Sums add what depends on a state last, which keeps loops short.
const LATE: u32 = 1 << 16;

#[derive(Default)]
pub struct Draft {
    pub circuit: Circuit,
    /// What new nodes are called.
    pub name: String,
    /// The nodes in a row that lead to each.
    depths: Vec<u32>,
    known: HashMap<(Op, [u64; 2], i32), Id>,
}

impl Draft {
    pub fn span(&self, id: Id) -> Span {
        self.circuit.nodes[id].span
    }

    pub fn depth(&self, id: Id) -> u32 {
        self.depths[id]
    }

    pub fn value(&self, id: Id) -> Option<f64> {
        let Span { least, greatest, .. } = self.span(id);
        (least == greatest).then_some(least)
    }

    pub fn node(&mut self, op: Op, span: Span) -> Id {
        if span.least == span.greatest && op != Op::Constant {
            return self.constant(span.least);
        }
        let key = (op.clone(), [span.least, span.greatest].map(f64::to_bits), span.lsb);
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let before = op.operands().into_iter().map(|id| self.depths[id]).max().unwrap_or(0);
        self.depths.push(match op {
            Op::Past(_) => LATE,
            Op::Shift(..) | Op::Wrap(..) | Op::Constant => before,
            _ => before + 1,
        });
        self.circuit.nodes.push(Node { op, span, name: self.name.clone(), note: String::new() });
        self.known.insert(key, self.depths.len() - 1);
        self.depths.len() - 1
    }

    /// Says what a node holds. Wiring has no name of its own, so the note goes to what it reads.
    pub fn note(&mut self, id: Id, note: impl Into<String>) -> Id {
        let (mut named, mut note) = (id, note.into());
        while let Op::Shift(of, _) = self.circuit.nodes[named].op {
            named = of;
        }
        if self.span(named).bits() > self.span(id).bits() {
            note += ", with bits to spare";
        }
        if self.circuit.nodes[named].note.is_empty() {
            self.circuit.nodes[named].note = note;
        }
        id
    }

    /// Gives new nodes another name for a while.
    pub fn naming<T>(&mut self, name: String, build: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.name, name);
        let built = build(self);
        self.name = before;
        built
    }

    pub fn constant(&mut self, value: f64) -> Id {
        let is_multiple = |&lsb: &i32| (value * pow2(-lsb)).fract() == 0.0;
        let lsb =
            if value == 0.0 { Some(0) } else { (-200..=libm::ilogb(value)).rfind(is_multiple) };
        let value = value + 0.0;
        self.node(Op::Constant, Span { least: value, greatest: value, lsb: lsb.unwrap_or(-200) })
    }

    /// The finest step among words, of which zero has none.
    fn finest(&self, ids: &[Id]) -> i32 {
        let words = ids.iter().filter(|&&id| self.value(id) != Some(0.0));
        words.map(|&id| self.span(id).lsb).min().unwrap_or(0)
    }

    fn union(&self, ids: &[Id]) -> Span {
        let union = ids.iter().map(|&id| self.span(id)).fold(self.span(ids[0]), Span::union);
        Span { lsb: self.finest(ids), ..union }
    }

    /// Whether a node is negative, if that is known.
    fn is_negative(&self, test: Id) -> Option<bool> {
        let span = self.span(test);
        (span.is_signed() == (span.greatest < 0.0)).then_some(span.is_signed())
    }

    pub fn join(&mut self, a: Id, sign: Sign, b: Id) -> Id {
        let (left, right) = (self.span(a), self.span(b));
        let (least, greatest) = match sign {
            _ if self.value(b) == Some(0.0) => return a,
            Sign::Plus if self.value(a) == Some(0.0) => return b,
            Sign::Plus => (right.least, right.greatest),
            Sign::Minus => (-right.greatest, -right.least),
            Sign::Of(test) | Sign::Against(test) => match self.is_negative(test) {
                Some(is_negative) if is_negative == (sign == Sign::Of(test)) => {
                    return self.subtract(a, b);
                }
                Some(_) => return self.add(a, b),
                None if sign == Sign::Of(b) => (0.0, right.magnitude()),
                None if sign == Sign::Against(b) => (-right.magnitude(), 0.0),
                None => (-right.magnitude(), right.magnitude()),
            },
        };
        let (least, greatest) = (left.least + least, left.greatest + greatest);
        self.node(Op::Add(a, sign, b), Span { least, greatest, lsb: self.finest(&[a, b]) })
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.join(a, Sign::Plus, b)
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        self.join(a, Sign::Minus, b)
    }

    pub fn signed(&mut self, sign: Sign, of: Id) -> Id {
        let zero = self.constant(0.0);
        self.join(zero, sign, of)
    }

    pub fn magnitude(&mut self, of: Id) -> Id {
        self.signed(Sign::Of(of), of)
    }

    /// Times `2^shift`, rounded down to `2^lsb` if it has finer bits.
    pub fn shifted(&mut self, of: Id, shift: i32, lsb: i32) -> Id {
        let own = self.span(of);
        let grid = Span { lsb: lsb.max(own.lsb + shift), ..own };
        if shift == 0 && grid == own {
            return of;
        }
        let [least, greatest] = [own.least, own.greatest].map(|end| grid.floor(end * pow2(shift)));
        self.node(Op::Shift(of, shift), Span { least, greatest, lsb: grid.lsb })
    }

    pub fn scaled(&mut self, of: Id, shift: i32) -> Id {
        self.shifted(of, shift, i32::MIN)
    }

    pub fn floor(&mut self, of: Id, lsb: i32) -> Id {
        self.shifted(of, 0, lsb)
    }

    /// Halves round up.
    pub fn round(&mut self, of: Id, lsb: i32) -> Id {
        if self.span(of).lsb >= lsb {
            return of;
        }
        let (coarse, half) = (self.floor(of, lsb - 1), self.constant(pow2(lsb - 1)));
        let raised = self.add(coarse, half);
        self.floor(raised, lsb)
    }

    /// The same word, of which more is known than its operands' spans say.
    pub fn within(&mut self, of: Id, least: f64, greatest: f64) -> Id {
        let own = self.span(of);
        let (least, greatest) =
            (own.floor(least).max(own.least), own.floor(greatest).min(own.greatest));
        let span = Span { least, greatest, ..own };
        if span == own { of } else { self.node(Op::Shift(of, 0), span) }
    }

    /// What is left beside the nearest whole number, from −1/2 up to 1/2.
    pub fn remainder(&mut self, of: Id) -> Id {
        match self.span(of).lsb {
            0.. => self.constant(0.0),
            lsb => self.node(Op::Wrap(of, 0), Span::of_word(lsb.unsigned_abs(), true, lsb)),
        }
    }

    /// Into a word that has no coarser step than this node.
    pub fn clip(&mut self, of: Id, word: Span) -> Id {
        let own = self.span(of);
        match word.least <= own.least && own.greatest <= word.greatest {
            true => of,
            false => self.node(Op::Clip(of), word),
        }
    }

    pub fn if_negative(&mut self, test: Id, then: Id, otherwise: Id) -> Id {
        match self.is_negative(test) {
            Some(false) => otherwise,
            None if then != otherwise => {
                self.node(Op::IfNegative(test, then, otherwise), self.union(&[then, otherwise]))
            }
            _ => then,
        }
    }

    pub fn by_band(&mut self, band: Band, mut case: impl FnMut(&mut Self, usize) -> Id) -> Id {
        let cases: Vec<Id> = band.candidates().map(|band| case(self, band)).collect();
        match band {
            Band::Told(by, _) if cases.iter().any(|&case| case != cases[0]) => {
                let union = self.union(&cases);
                let (least, greatest) = (union.least.min(0.0), union.greatest.max(0.0));
                self.node(Op::Pick(by, cases), Span { least, greatest, ..union })
            }
            _ => cases[0],
        }
    }
}
