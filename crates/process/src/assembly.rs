//! A plan's blocks, one after another, for the words of a beat.

use banksmith_design::Refusal;
use banksmith_graph::circuit::{Circuit, Id, MAX_BITS, Op, Span};
use banksmith_graph::pow2;

use crate::draft::{Band, Draft};
use crate::quantiser::{FRACTION, Given};
use crate::shaping::Coder;
use crate::{Plan, Quantiser, threshold};

/// One word of a block.
#[derive(Clone, Debug)]
pub struct Slot {
    pub name: String,
    /// That of its field, before and after the blocks.
    pub span: Span,
    /// Ignored if blocks say their band.
    pub band: usize,
    /// Words of one plane follow each other in time.
    pub plane: usize,
    /// The next word is its imaginary part.
    pub is_real_part: bool,
}

/// The words that are processed together: a bank's block, or the parts of a transform's coefficient.
#[derive(Clone, Debug)]
pub struct Layout {
    pub slots: Vec<Slot>,
    pub bands: Vec<String>,
    /// Each block says which band it belongs to.
    pub is_tagged: bool,
}

impl Layout {
    /// The word in which a port gives a band's threshold.
    pub fn threshold(&self, band: usize) -> Span {
        let slot = self.slots.iter().find(|slot| slot.band == band).unwrap_or(&self.slots[0]);
        Span::of_word(slot.span.bits(), false, slot.span.lsb)
    }
}

/// What a circuit takes and gives.
#[derive(Clone, Copy)]
pub enum Way<'a> {
    /// From coefficients to coefficients.
    Through,
    /// To indices, or to coefficients if nothing is quantised.
    Encode,
    /// From indices in these words.
    Decode(&'a [Span]),
}

/// A slot in one block of a beat.
pub(crate) struct Place {
    pub name: String,
    pub band: Band,
    pub plane: usize,
}

/// A reciprocal is cut where that moves no word by more than 2 to this, in steps.
const RECIPROCAL_ERROR: i32 = -7;

fn gained(draft: &mut Draft, plan: &Plan, word: Id, (slot, place): (&Slot, &Place)) -> Id {
    draft.name = format!("{}_gained", place.name);
    draft.sum(
        &[draft.product(word, place.band, |band| plan.gains[band])],
        place.band,
        slot.span.lsb,
    )
}

fn shrink(draft: &mut Draft, (plan, layout): (&Plan, &Layout), words: &mut [Id], places: &[Place]) {
    let (Some(own), ports, mut at) = (&plan.threshold, plan.ports(), 0) else { return };
    while let Some(place) = places.get(at) {
        draft.name = format!("{}_threshold", place.name);
        let level = draft.by_band(place.band, |draft, band| match own.levels[band] {
            Some(level) => draft.constant(level),
            None => {
                let setting = ports.iter().take_while(|&&own| own < band).count();
                draft.node(Op::Setting(setting), layout.threshold(band))
            }
        });
        draft.name = format!("{}_shrunk", place.name);
        let (slot, first) = (&layout.slots[at], at);
        if slot.is_real_part {
            let number = ([words[at], words[at + 1]], slot.span.lsb);
            let shrunk = threshold::complex(draft, number, (level, place.band), own.shrink);
            words[at..at + 2].copy_from_slice(&shrunk);
            at += 1;
        } else {
            words[at] = threshold::real(draft, words[at], level, own.shrink);
        }
        at += 1;
        draft.note(words[first], "zero unless its magnitude is above the threshold");
    }
}

fn offset(draft: &mut Draft, quantiser: &Quantiser, place: &Place) -> Id {
    draft.by_band(place.band, |draft, band| draft.constant(quantiser.offsets[band]))
}

/// A word counted in its quantiser's steps.
fn in_steps(
    draft: &mut Draft,
    quantiser: &Quantiser,
    word: Id,
    (at, place): (usize, &Place),
) -> Id {
    draft.name = format!("{}_steps", place.name);
    let offset = offset(draft, quantiser, place);
    let word = draft.subtract(word, offset);
    let tolerance = pow2(RECIPROCAL_ERROR) / draft.span(word).magnitude().max(f64::MIN_POSITIVE);
    let factor = |band| crate::shortened(1.0 / quantiser.side(at, band), tolerance);
    let steps = draft.sum(&[draft.product(word, place.band, factor)], place.band, -FRACTION);
    draft.note(steps, "counted in the quantiser's steps")
}

/// The most that any word can be, in steps. It follows from the plan alone, so that a decoder agrees.
fn reach(plan: &Plan, quantiser: &Quantiser, slot: &Slot, (at, place): (usize, &Place)) -> f64 {
    let step = pow2(slot.span.lsb);
    let of = |band: usize| {
        (1.02 * plan.gains[band].abs() * slot.span.magnitude()
            + quantiser.offsets[band].abs()
            + 4.0 * step)
            / quantiser.side(at, band)
    };
    place.band.candidates().map(of).fold(0.0, f64::max).ceil() + 1.0
}

/// For beats of so many blocks. A refusal names a key of `[process]`, or none.
pub fn circuit(plan: &Plan, layout: &Layout, way: Way, blocks: usize) -> Result<Circuit, Refusal> {
    plan.check(layout)?;
    let (mut whole, mut coder) = (Draft::default(), plan.quantiser.as_ref().map(Coder::new));
    let (draft, slots) = (&mut whole, &layout.slots);
    for block in 0..blocks {
        let count = layout.bands.len();
        draft.name = "band".into();
        let told =
            draft.node(Op::Band(block), Span { least: 0.0, greatest: (count - 1) as f64, lsb: 0 });
        let place = |slot: &Slot| Place {
            name: if blocks > 1 { format!("{}_{block}", slot.name) } else { slot.name.clone() },
            band: if layout.is_tagged { Band::Told(told, count) } else { Band::Known(slot.band) },
            plane: slot.plane,
        };
        let places: Vec<Place> = slots.iter().map(place).collect();
        let mut words = Vec::new();
        for (at, (slot, place)) in slots.iter().zip(&places).enumerate() {
            draft.name.clone_from(&place.name);
            let input = Op::Input(block * slots.len() + at);
            words.push(match way {
                Way::Decode(spans) => draft.node(input, spans[at]),
                _ => {
                    let word = draft.node(input, slot.span);
                    gained(draft, plan, word, (slot, place))
                }
            });
        }
        if !matches!(way, Way::Decode(_)) {
            shrink(draft, (plan, layout), &mut words, &places);
        }
        if let Some((quantiser, coder)) = plan.quantiser.as_ref().zip(coder.as_mut()) {
            let numbered = || places.iter().enumerate();
            let reaches: Vec<f64> =
                numbered().map(|place| reach(plan, quantiser, &slots[place.0], place)).collect();
            let given = match way {
                Way::Decode(_) => Given::Indices(words),
                _ => Given::Words(
                    numbered()
                        .map(|place| {
                            let steps = in_steps(draft, quantiser, words[place.0], place);
                            draft.within(steps, -reaches[place.0], reaches[place.0])
                        })
                        .collect(),
                ),
            };
            let restored = coder.block(draft, given, (&places, &reaches));
            if matches!(way, Way::Encode) {
                draft.circuit.outputs.extend(restored.iter().map(|own| own.index));
                continue;
            }
            let scaled = |(at, place): (usize, &Place)| {
                draft.name = format!("{}_level", place.name);
                let side =
                    draft.product(restored[at].word, place.band, |band| quantiser.side(at, band));
                let level = draft.sum(&[side], place.band, slots[at].span.lsb);
                let offset = offset(draft, quantiser, place);
                draft.add(level, offset)
            };
            words = numbered().map(scaled).collect();
        }
        for ((word, slot), place) in words.into_iter().zip(slots).zip(&places) {
            draft.name = format!("{}_result", place.name);
            let rounded = draft.round(word, slot.span.lsb);
            let result = draft.clip(rounded, slot.span);
            draft.circuit.outputs.push(result);
        }
    }
    let circuit = whole.circuit;
    match circuit.live().into_iter().map(|id| circuit.nodes[id].span.bits()).max() {
        Some(bits) if bits > MAX_BITS => Err(Refusal::new(
            "",
            format!("[process] would have words of {bits} bits, and the limit is {MAX_BITS}"),
            "use fewer input bits, a looser accuracy, smaller gains or larger steps",
        )),
        _ => Ok(circuit),
    }
}
