//! The units that only streams of several lanes need.

mod along;

use std::ops::Range;

use crate::builder::{Builder, HIGH, LOW, any, choose};
use crate::expr::Expr;
use crate::flow::{Flow, Item};
pub use along::stage;

/// A flow whose items are tagged with one `band`, and its place in the output.
pub struct Crop {
    pub depth: usize,
    pub lanes: Range<usize>,
    pub flow: Flow,
}

/// The low results and the high ones, each in half the lanes and with the marks.
pub fn unzip(b: &mut Builder, input: Flow) -> Vec<Flow> {
    let (item, kept) = (&input.item, input.item.kept());
    let branch = |(side, name): (usize, &str)| {
        let half = Item { closes: HIGH, ..item.lanes((side..kept.len()).step_by(2)) };
        (name.to_owned(), &item.mark | &kept[side], half)
    };
    let branches = ["low", "high"].into_iter().enumerate().map(branch).collect();
    b.fork(input, branches)
}

/// Low and high words in turn, and one mark once both bands have ended. Also gives whether some
/// word lacks its place, and is dropped, or the last low word lacks a partner that it needs.
pub fn zip(b: &mut Builder, [low, high]: [&Flow; 2], needs_pairs: bool) -> (Flow, Expr) {
    let lsb = low.item.word().lsb.min(high.item.word().lsb);
    let bits = low.item.word().width_at(lsb).max(high.item.word().width_at(lsb));
    let lanes = || (0..low.item.words.len()).flat_map(|lane| [(low, lane), (high, lane)]);
    let words =
        b.words("word", lanes().map(|(band, lane)| band.item.words[lane].at(lsb, bits)), lsb);
    let present: Vec<Expr> =
        lanes().map(|(band, lane)| !&band.item.mark & band.item.kept().remove(lane)).collect();
    let mut kept = vec![HIGH];
    for (lane, present) in present.iter().enumerate().skip(1) {
        kept.push(b.named(&format!("counts{lane}"), &kept[lane - 1] & present));
    }
    let has_gap = any(present.iter().zip(&kept).map(|(present, kept)| present & !kept));
    let is_odd = any(kept.chunks(2).map(|pair| &pair[0] & !&pair[1]));
    let is_short = !&kept[kept.len() - 1];

    let was_short = b.flag("was_short", "the frame has had an item that was not full");
    let both = b.named("has_both", &low.valid & &high.valid);
    let ended = b.named("ended", low.has_mark() & high.has_mark());
    let is_over =
        b.named("is_over", &low.item.mark | if is_short == LOW { LOW } else { was_short.into() });
    let output =
        b.flow("both", (&both & !&is_over) | &ended, Item::wide(words, &ended, HIGH).keeping(kept));
    for band in [low, high] {
        b.drive(
            band.ready,
            choose(&band.item.mark, &ended & output.ready, &both & (output.ready | &is_over)),
        );
    }
    b.set(was_short, output.moves(), is_short & !&ended);
    let misfits = has_gap | if needs_pairs { is_odd } else { LOW };
    (output, both & !ended & (is_over | misfits))
}

/// Two flows side by side. Either may fill its lanes alone, and one mark follows both of theirs.
fn join(b: &mut Builder, sides: [Flow; 2]) -> Flow {
    let ended = b.named("sides_ended", sides[0].has_mark() & sides[1].has_mark());
    let (lsb, bits) =
        (sides[0].item.word().lsb, sides.iter().map(|side| side.item.word().width()).max());
    let words =
        sides.iter().flat_map(|side| &side.item.words).map(|word| word.at(lsb, bits.unwrap_or(1)));
    let kept = sides
        .iter()
        .flat_map(|side| side.item.kept().into_iter().map(|kept| side.has_word() & kept));
    let item = Item::wide(b.words("beside", words, lsb), &ended, HIGH)
        .tagged_each("band", sides.iter().flat_map(|side| side.item.each("band")))
        .keeping(kept);
    let output = b.flow("joined", any(sides.iter().map(Flow::has_word)) | &ended, item);
    for side in &sides {
        b.drive(side.ready, output.ready & (!&side.item.mark | &ended));
    }
    b.skid("joined_out", output, false)
}

/// One flow of all the crops, which lie within these lanes. Each word is tagged with its `band`.
pub fn gather(b: &mut Builder, crops: Vec<Crop>, lanes: Range<usize>) -> Flow {
    let (own, narrower): (Vec<Crop>, Vec<Crop>) =
        crops.into_iter().partition(|crop| crop.lanes == lanes);
    let labelled = |Crop { mut flow, .. }| {
        let (bands, kept) = (vec![flow.item.tag("band"); lanes.len()], flow.item.kept());
        flow.item = flow.item.tagged_each("band", bands).keeping(kept);
        flow
    };
    let mut flows: Vec<Flow> = own.into_iter().map(labelled).collect();
    if !narrower.is_empty() {
        let middle = lanes.start + lanes.len() / 2;
        let (lower, upper) = narrower.into_iter().partition(|crop| crop.lanes.start < middle);
        let sides = [gather(b, lower, lanes.start..middle), gather(b, upper, middle..lanes.end)];
        flows.push(join(b, sides));
    }
    if flows.len() == 1 { flows.remove(0) } else { b.merge(flows) }
}
