//! The units of image synthesis that count rows and columns.

use banksmith_graph::cascade::{Lengths, Size};

use super::entry::Extent;
use crate::builder::{Builder, HIGH, Net, all, any, bits_for, choose, masked, select};
use crate::expr::Expr;
use crate::flow::{Flow, Item};

impl Extent {
    /// Registers that follow a function of each side, for sizes up to `most`.
    fn derived(
        &self,
        b: &mut Builder,
        name: &str,
        most: Size,
        side: impl Fn(&mut Builder, &str, Net, u32, usize) -> Expr,
    ) -> Self {
        let sides = [("width", self.width, most.width), ("height", self.height, most.height)];
        let mut axis = 0..;
        let [width, height] = sides.map(|(which, net, most)| {
            let register = b.register(&format!("{name}_{which}"), bits_for(most));
            let value =
                side(b, &format!("{name}_{which}"), net, register.bits, axis.next().unwrap_or(0));
            b.set(register, HIGH, value);
            register
        });
        Self { width, height }
    }

    /// `(side + added) / 2`, times two if `doubled`.
    fn halved(
        b: &mut Builder,
        name: &str,
        side: Net,
        added: usize,
        (bits, doubled): (u32, bool),
    ) -> Expr {
        let room = (bits + 1).max(side.bits);
        let sum = b
            .wire(&format!("{name}_sum"), side.resized(room) + Expr::constant(added as u128, room));
        match doubled {
            true => Expr::join([Expr::constant(0, 1), sum.slice(1, bits - 1)]),
            false => sum.slice(1, bits),
        }
    }

    /// The size of a split's coefficients, one clock later.
    pub fn interleaved(&self, b: &mut Builder, lengths: Lengths, most: Size) -> Self {
        let Lengths::Padded(padding) = lengths else { return Self { ..*self } };
        self.derived(b, "all", most, |b, name, side, bits, _| {
            Self::halved(b, name, side, padding, (bits, true))
        })
    }

    /// The size of one band of interleaved coefficients, one clock later.
    pub fn band(&self, b: &mut Builder, child: u8, most: Size) -> Self {
        self.derived(b, &format!("part{child}"), most, |b, name, side, bits, axis| {
            Self::halved(b, name, side, usize::from(child >> axis & 1 == 0), (bits, false))
        })
    }
}

/// Interleaves four bands into an image of this size, with marks, once `start` has been high.
/// Also gives whether a band has too few words, which become zeros, or too many, which are dropped.
pub fn interleave(
    b: &mut Builder,
    bands: &[Flow],
    (size, lanes): (&Extent, usize),
    start: &Expr,
) -> (Flow, Expr) {
    let [running, row_ends, draining] =
        ["running", "row_ends", "draining"].map(|name| b.flag(name, ""));
    let [odd_column, odd_row] = ["odd_column", "odd_row"].map(|name| b.flag(name, ""));
    let (items, last_kept) = size.row(b, lanes);
    let columns_left = b.register("columns_left", items.bits);
    let kept: Vec<Expr> = last_kept.into_iter().map(|kept| !columns_left.is(1) | kept).collect();
    let rows_left = b.register("rows_left", size.height.bits);
    let lsb = bands.iter().map(|band| band.item.word().lsb).min().unwrap_or(0);
    let bits = bands.iter().map(|band| band.item.word().width_at(lsb)).max().unwrap_or(1);

    // With several lanes, the two bands of a row take their turn together.
    let in_column =
        |child: usize| if lanes == 1 { odd_column.is(child % 2) } else { kept[child % 2].clone() };
    let turn = |child| {
        b.named(&format!("turn{child}"), running & in_column(child) & odd_row.is(child / 2))
    };
    let turns: Vec<Expr> = (0..4).map(turn).collect();
    let chosen = |part: &dyn Fn(&Flow) -> Expr| {
        any(turns.iter().zip(bands).map(|(turn, band)| turn & part(band)))
    };
    let has_item = match lanes {
        1 => chosen(&|band| band.valid.clone()),
        _ => b.named("has_item", running & !chosen(&|band| !&band.valid)),
    };
    let is_missing = b.named("is_missing", chosen(&Flow::has_mark));
    let own = |lane: usize| turns.iter().zip(bands).skip(lane % 2).step_by(lanes.min(2));
    let word = |lane| {
        select(
            own(lane).map(|(turn, band)| (turn.clone(), band.item.words[lane / 2].at(lsb, bits))),
        )
    };
    let model = bands[0].item.word().moved(lsb, bits);
    let words = b.words_like("word", (0..lanes).map(word), &model);
    let words = b.words_like(
        "word_or_zero",
        words.iter().map(|word| masked(!&is_missing, word.value())),
        &model,
    );
    let misfit = |lane: usize| {
        any(own(lane).map(|(turn, band)| {
            turn & band.has_word() & (band.item.kept().remove(lane / 2) ^ kept[lane].clone())
        }))
    };
    let misfits = b.named("misfits", any((2..lanes).map(misfit)));
    let ended = b.named("ended", draining & all(bands.iter().map(Flow::has_mark)));
    let is_whole = if lanes == 1 { HIGH } else { has_item.clone() };
    let item = Item::wide(words, !running, draining).keeping(kept);
    let output = b.flow("grid", has_item | row_ends | &ended, item);
    for (turn, band) in turns.iter().zip(bands) {
        let moves = turn & &is_whole & output.ready;
        b.drive(band.ready, choose(&band.item.mark, &ended & output.ready, moves | draining));
    }

    let (sends, next_row) =
        (b.named("sends", running & output.moves()), b.named("next_row", row_ends & output.ready));
    b.set(odd_column, &sends, !odd_column);
    b.set(columns_left, &sends, columns_left.less_one());
    b.set(running, &sends, !columns_left.is(1));
    b.set(row_ends, &sends, columns_left.is(1));
    b.set(columns_left, !running, items);
    b.clear(odd_column, !running);
    b.set(odd_row, &next_row, !odd_row & !rows_left.is(1));
    b.set(rows_left, &next_row, rows_left.less_one());
    b.clear(row_ends, &next_row);
    b.set(running, &next_row, !rows_left.is(1));
    b.set(draining, next_row, rows_left.is(1));
    b.clear(draining, ended & output.ready);
    let is_empty = b.named("is_empty", size.width.is(0) | size.height.is(0));
    b.set(rows_left, start, size.height);
    b.set(running, start, !&is_empty);
    b.set(draining, start, is_empty);
    (output, is_missing | misfits | (draining & any(bands.iter().map(Flow::has_word))))
}

/// The words of an image, inside this size if it `cuts`, and the mark behind the frame. The frame's
/// first word is tagged `first` and each row's last word `last`.
pub fn crop(b: &mut Builder, input: Flow, size: &Extent, cuts: bool) -> Flow {
    let Item { words, mark, closes, .. } = &input.item;
    let (items, last_kept) = size.row(b, words.len());
    let [column, row] =
        [("column", items), ("row", size.height)].map(|(name, side)| b.state(name, side.bits, 1));
    let [past_row, past_frame, begun] =
        ["past_row", "past_frame", "begun"].map(|name| b.flag(name, ""));
    let is_last = b.named("is_last", column.equals(items));
    let is_inside = if cuts { !past_row & !past_frame } else { HIGH };
    let counts = b.named("counts", choose(mark, closes, is_inside));
    let item =
        Item::wide(words.clone(), mark, HIGH).tagged("first", !begun).tagged("last", &is_last);
    let item = item.keeping(last_kept.into_iter().map(|kept| !&is_last | kept));
    let output = b.flow("cropped", &input.valid & &counts, item);
    b.drive(input.ready, output.ready | !counts);

    let (next_word, next_row) = (input.moves() & !mark, b.named("next_row", input.moves() & mark));
    b.count(column, &next_word);
    b.raise(past_row, &next_word & is_last);
    b.raise(begun, next_word);
    b.set(column, &next_row, column.constant(1));
    b.clear(past_row, &next_row);
    b.count(row, &next_row);
    b.raise(past_frame, &next_row & row.equals(size.height));
    for (register, start) in [(row, 1), (past_frame, 0), (begun, 0)] {
        b.set(register, &next_row & closes, register.constant(start));
    }
    output
}
