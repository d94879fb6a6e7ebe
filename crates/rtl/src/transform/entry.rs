//! From the input ports to well-formed frames with marks.

use banksmith_graph::cascade::Shape;

use crate::Stream;
use crate::builder::{Builder, HIGH, LOW, Net, all, any, bits_for, choose, masked};
use crate::expr::{Expr, SignalId};
use crate::flow::{Flow, Item, Word};

pub struct Inputs {
    pub valid: SignalId,
    pub fields: Vec<SignalId>,
    /// A register.
    pub ready: Expr,
}

/// A stream of frames, and what the far end of the core must know of it.
pub struct Frames {
    pub flow: Flow,
    /// A frame's last word has gone in, and its mark has not come out. The exit clears it.
    pub closing: Option<Net>,
    /// The frame is not as it should be.
    pub error: Expr,
}

/// Whether the size that comes with a beat is one that an image may have.
pub fn fits(b: &mut Builder, item: &Item, shape: &Shape) -> Net {
    let mut fits = |name: &str, most: usize| {
        let side = b.wire(&format!("offered_{name}"), item.tag(name));
        side.exceeds(shape.least_side() - 1) & !side.exceeds(most)
    };
    let fits = [("width", shape.limit.width), ("height", shape.limit.height)]
        .map(|(name, most)| fits(name, most));
    b.wire("offered_fits", all(fits))
}

impl Inputs {
    /// The ports, and their beats behind a skid register, with each sideband as a tag. An image's
    /// beats also say whether their size `fits`.
    pub fn new(b: &mut Builder, stream: &Stream, shape: Option<&Shape>) -> (Self, Flow) {
        b.section("", "Input registers");
        let (valid, fields) = (b.port("s_axis_tvalid"), b.signals.fields(stream, "in_"));
        let mut item = Item::of_fields(stream, &fields);
        item.words = item.words.chunks(stream.parts()).map(Word::packed).collect();
        if let Some(shape) = shape.filter(|shape| shape.is_image()) {
            let fits = fits(b, &item, shape);
            item = item.tagged("fits", fits);
        }
        let port = Flow { valid: valid.into(), ready: b.open("in_ready", 1), item };
        let (ready, beats) = (port.ready, b.skid("beat", port, false));
        (Self { valid: valid.id, fields, ready: b.driver(ready) }, beats)
    }
}

fn closing(b: &mut Builder) -> Net {
    b.flag("closing", "a frame's last word is in, and its mark is not yet out")
}

/// Puts a mark behind each `tlast`. One frame's end leaves the core before the next one's enters,
/// or with `alone` before any of the next frame does.
///
/// A frame is padded with zeros up to `least` words, and cut off after `most`.
pub fn frames(b: &mut Builder, input: Flow, [least, most]: [usize; 2], alone: bool) -> Frames {
    let (closing, ended) = (closing(b), b.flag("ended", "the frame's last word has come"));
    let (lanes, least_words) = (input.item.words.len(), least);
    let least = least.div_ceil(lanes);
    let (last, counted) = (input.item.tag("last"), if most < usize::MAX { most } else { least });
    let length = b.state("length", bits_for(counted), 0);
    let is_short = if least > 1 { b.named("is_short", !length.exceeds(least - 1)) } else { LOW };
    let is_full = if most < usize::MAX { b.named("is_full", length.is(most)) } else { LOW };
    // The last word that counts is held like a true last one.
    let is_last = if most < usize::MAX { &last | length.is(most - 1) } else { last.clone() };
    let is_open =
        b.named("is_open", !ended & !(closing & if alone { HIGH } else { is_last.clone() }));

    // A lane that a short frame lacks counts all the same, as a zero.
    let is_needed = |lane: usize| match lane {
        _ if least_words == 1 => LOW,
        0 => is_short.clone(),
        _ => !length.reaches(least_words.saturating_sub(lane).div_ceil(lanes)),
    };
    let kept = input.item.kept();
    let is_filled = |lane: usize| is_needed(lane) & (ended | !&kept[lane]);
    let words = input
        .item
        .words
        .iter()
        .enumerate()
        .map(|(lane, word)| masked(!is_filled(lane), word.value()));
    let words = b.words_like("word", words, input.item.word());
    let mut item =
        Item { words, mark: ended & !&is_short, closes: HIGH, tags: input.item.tags.clone() };
    if least_words > 1 && lanes > 1 {
        item =
            item.keeping((0..lanes).map(|lane| {
                if lane == 0 { HIGH } else { is_needed(lane) | (!ended & &kept[lane]) }
            }));
    }
    let flow = b.flow("frame", ended | (&input.valid & &is_open & !&is_full), item);
    b.drive(input.ready, (&is_open & flow.ready) | (&is_full & !ended));
    b.raise(ended, input.moves() & last);
    b.raise(closing, input.moves() & is_last & !&is_full);
    b.count(length, flow.moves() & !length.is(counted));
    for register in [ended, length] {
        b.clear(register, flow.moves() & &flow.item.mark);
    }
    let error = (input.moves() & (is_full | any((1..lanes).map(is_filled)))) | (ended & &is_short);
    Frames { flow, closing: Some(closing), error }
}

/// The size that came with a frame's first beat.
pub struct Extent {
    pub width: Net,
    pub height: Net,
}

impl Extent {
    pub fn offered(b: &mut Builder, input: &Flow) -> Self {
        let [width, height] =
            ["width", "height"].map(|name| b.wire(&format!("new_{name}"), input.item.tag(name)));
        Self { width, height }
    }

    /// The items of so many lanes that a row takes, and which lanes of its last count.
    pub fn row(&self, b: &mut Builder, lanes: usize) -> (Net, Vec<Expr>) {
        let (width, low) = (self.width, lanes.ilog2());
        if lanes == 1 {
            return (width, vec![HIGH]);
        }
        let bits = width.bits.max(low) + 1;
        let rounded =
            b.wire("row_rounded", width.resized(bits) + Expr::constant(lanes as u128 - 1, bits));
        let spare = b.wire("row_last_lane", rounded.slice(0, low));
        (
            b.wire("row_items", rounded.slice(low, bits - low)),
            (0..lanes).map(|lane| spare.reaches(lane)).collect(),
        )
    }
}

/// Makes video into images of exactly the stated size, with a mark behind each row and frame.
/// Missing pixels become zeros, and those beyond a row's or a frame's end are dropped.
pub fn video(b: &mut Builder, input: Flow) -> Frames {
    let (offered, closing) = (Extent::offered(b, &input), closing(b));
    let [first, last] = ["first", "last"].map(|name| &input.valid & input.item.tag(name));
    let active = b.flag("active", "a frame is under way");
    let fresh = b.flag("fresh", "its first pixel is still to be taken");
    let padding = b.flag("padding", "the row ended early");
    let skipping = b.flag("skipping", "the row ran long");
    let [row_ends, frame_ends] = ["row_ends", "frame_ends"].map(|name| b.flag(name, ""));
    let (items, last_kept) = offered.row(b, input.item.words.len());
    let [width, columns_left] =
        ["width", "columns_left"].map(|name| b.register(&format!("frame_{name}"), items.bits));
    let rows_left = b.register("frame_rows_left", offered.height.bits);

    let starts = b.named("starts", !active & &first & input.item.tag("fits"));
    let is_mark = b.named("is_mark", row_ends | frame_ends);
    let is_cut_short = b.named("is_cut_short", &first & !fresh);
    let pads = b.named("pads", padding | &is_cut_short);
    let [ends_row, is_last_row] = ["ends_row", "is_last_row"].map(|name| b.register(name, 1));
    let ends_frame = b.named("ends_frame", ends_row & is_last_row);
    let may_send = b.named("may_send", active & !&is_mark & !skipping & !(&ends_frame & closing));
    let pixels = input.item.words.iter().map(|word| masked(!&pads, word.value()));
    let pixels = b.words("pixel", pixels, input.item.word().lsb);
    let kept = |(lane, kept)| !ends_row | b.latch(&format!("last_kept{lane}"), !active, kept);
    let item = Item::wide(pixels, &is_mark, !row_ends)
        .keeping(last_kept.into_iter().enumerate().map(kept));
    let flow = b.flow("frame", &is_mark | (&may_send & (&input.valid | padding)), item);
    let sends = b.named("sends", flow.moves() & !is_mark);
    let takes = b.named("takes", &sends & !&pads);
    let strays = b.named("strays", &input.valid & !active & !&starts);
    b.drive(input.ready, &takes | &strays | (skipping & !&first));

    b.raise(active, &starts);
    b.raise(fresh, &starts);
    b.set(width, !active, items);
    b.set(columns_left, &sends, choose(ends_row, width, columns_left.less_one()));
    b.set(columns_left, !active, items);
    b.set(rows_left, row_ends & flow.ready, rows_left.less_one());
    b.set(rows_left, !active, offered.height);
    b.set(ends_row, &sends, choose(ends_row, width.is(1), columns_left.is(2)));
    b.set(ends_row, !active, items.is(1));
    b.set(is_last_row, row_ends & flow.ready, rows_left.is(2));
    b.set(is_last_row, !active, offered.height.is(1));
    b.clear(fresh, &sends);
    b.raise(padding, &takes & &last);
    b.clear(padding, &sends & ends_row);
    b.clear(skipping, first | &last);
    b.raise(skipping, &takes & ends_row & !&last);
    b.clear(row_ends, flow.ready);
    b.raise(row_ends, &sends & ends_row);
    for register in [frame_ends, active] {
        b.clear(register, frame_ends & !row_ends & flow.ready);
    }
    for flag in [frame_ends, closing] {
        b.raise(flag, &sends & &ends_frame);
    }
    let error = strays | (sends & pads) | (takes & ends_row & !last);
    Frames { flow, closing: Some(closing), error }
}
