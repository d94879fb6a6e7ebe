//! Where the parts of a word begin and end: copies of the samples, the sums and differences that give
//! a dual tree its orientations, and the mean of all trees. No bit is dropped.

use banksmith_graph::cascade::{Butterflies, Cascade, Direction, ORIENT, UNORIENT};

use crate::builder::{Builder, choose};
use crate::flow::{Flow, Word};

/// Those that a side needs for this.
pub fn adders(Cascade { shape, direction, .. }: &Cascade) -> usize {
    let of_mean = if *direction == Direction::Synthesis { shape.parts - 1 } else { 0 };
    of_mean + if shape.is_turned() { ORIENT.len() } else { 0 }
}

pub fn copied(mut flow: Flow, parts: usize) -> Flow {
    flow.item.words =
        flow.item.words.iter().map(|own| Word::packed(&vec![own.clone(); parts])).collect();
    flow
}

/// The lowest band is only multiplied by `2^shift`.
fn turn(b: &mut Builder, mut flow: Flow, butterflies: Butterflies, shift: i32) -> Flow {
    let (word, is_lowest) = (flow.item.word(), flow.item.tag("band").equals_zero());
    let (parts, lsb, bits) = (word.parts(), word.lsb, word.width() + 1);
    let is_lowest = b.named("is_lowest", is_lowest);
    let result = |(own, (first, second, subtract)): (&Word, (usize, usize, bool))| {
        let [first, second] = [first, second].map(|part| parts[part].at(lsb, bits));
        choose(
            &is_lowest,
            own.at(lsb - shift, bits),
            if subtract { first - second } else { first + second },
        )
    };
    let results = b.words("turned", parts.iter().zip(butterflies).map(result), lsb - shift);
    flow.item.words = vec![Word::packed(&results)];
    b.skid("turned_out", flow, false)
}

pub fn orient(b: &mut Builder, bands: Flow) -> Flow {
    b.section("", "From the four trees to two complex bands");
    turn(b, bands, ORIENT, 1)
}

pub fn unorient(b: &mut Builder, bands: Flow) -> Flow {
    turn(b, bands, UNORIENT, 0)
}

/// Halves the number of parts with each clock, until one is left.
pub fn mean(b: &mut Builder, mut flow: Flow) -> Flow {
    while let parts @ [first, _, ..] = &flow.item.word().parts()[..] {
        let (name, lsb, bits) = (format!("mean_of{}", parts.len()), first.lsb, first.width() + 1);
        let sums = parts.chunks(2).map(|pair| pair[0].at(lsb, bits) + pair[1].at(lsb, bits));
        flow.item.words = vec![Word::packed(&b.words(&format!("{name}_sum"), sums, lsb - 1))];
        flow = b.pipe(&name, flow);
    }
    flow
}
