//! Turns each line round before a stage that runs backwards in time, and again behind it.

use super::replay::{Room, Stored, address, write};
use crate::builder::{Builder, HIGH, LOW, Net, bits_for, choose, masked};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};

/// What the unit before a stage tells the one behind it, of one line at a time.
#[derive(Clone, Copy)]
pub struct Notice {
    is_posted: Net,
    is_odd: Net,
}

/// Gives each line from its last position to its first. With a `notice`, an odd line starts with
/// a position of zeros.
fn unit(b: &mut Builder, input: Flow, room: &Room, notice: Option<Notice>) -> Flow {
    let lsb = input.item.word().lsb;
    let Stored { memory, busy, last, last_column, bank, closes } = write(b, input, room);
    let (begun, at) = (b.flag("begun", "its reading is under way"), b.state("at", last.bits, 0));
    let (valid, ready) = (b.flag("valid", ""), b.open("ready", 1));
    let free = b.wire("free", !valid | ready);
    let begins = b.named("begins", busy & !begun & notice.map_or(HIGH, |own| !own.is_posted));
    let is_done = b.named("is_done", at.equals(at.constant(usize::MAX)));
    let reads = b.named("reads", begun & free & !&is_done);
    let ends = b.named("read_ends", begun & free & &is_done);

    let column = last_column.map(|last| b.state("read_column", last.bits, 0));
    let row_ends = column.zip(last_column).map_or(LOW, |(column, last)| {
        let (row_ends, is_last) = (b.flag("row_ends", ""), column.equals(last));
        b.set(row_ends, &reads, !row_ends & &is_last);
        b.set(column, &reads & !row_ends, choose(is_last, column.constant(0), column.plus(1)));
        row_ends.into()
    });
    let moves_on = b.named("moves_on", &reads & if column.is_some() { &row_ends } else { &HIGH });
    let even_last = Expr::join([HIGH, last.slice(1, last.bits - 1)]);
    b.set(at, &begins, if notice.is_some() { even_last } else { last.into() });
    b.set(at, &moves_on, at.less_one());
    b.raise(begun, &begins);
    b.clear(begun, &ends);
    b.clear(busy, &ends);
    let is_blank = notice.map_or(LOW, |Notice { is_posted, is_odd }| {
        let is_blank = b.flag("is_blank", "this position only makes the line even");
        b.raise(is_posted, &begins);
        b.set(is_odd, &begins, !last.slice(0, 1));
        b.set(is_blank, &begins, !last.slice(0, 1));
        b.clear(is_blank, &moves_on);
        is_blank.into()
    });

    let place = address(column, at.resized(bits_for(room.length - 1)), bank.map(|bank| !bank));
    let word = b.fetch("word", memory, &reads & !&is_blank, place);
    let is_stored = b.latch("is_stored", free, !is_blank);
    let word = b.net("shown", masked(is_stored, word));
    b.set(valid, free, reads | &ends);
    let mark = b.latch("mark", free, &is_done | row_ends);
    let closes = b.latch("mark_closes", free, if column.is_some() { is_done } else { closes });
    Flow { valid: valid.into(), ready, item: Item::new(Word::of(word, lsb), mark, closes) }
}

/// The reversed lines are all even, so that their beats pair the same words as those of analysis.
pub fn before(b: &mut Builder, input: Flow, room: &Room) -> (Flow, Notice) {
    let notice = Notice {
        is_posted: b.flag("is_posted", "a line has set out, and has yet to reach the stage's end"),
        is_odd: b.flag("is_odd", "that line was made even"),
    };
    (unit(b, input, room, Some(notice)), notice)
}

/// Drops the position that [`before`] added, and restores the order.
pub fn behind(b: &mut Builder, input: Flow, room: &Room, notice: Notice) -> Flow {
    let Item { mark, closes, .. } = &input.item;
    let (ends_position, ends_line) =
        if room.columns.is_some() { (mark.clone(), mark & closes) } else { (HIGH, mark.clone()) };
    let is_first = b.state("is_first", 1, 1);
    let drops = b.named("drops", is_first & notice.is_odd);
    let kept = b.flow("kept", &input.valid & !&drops, input.item.clone());
    b.drive(input.ready, drops | kept.ready);
    let passes = b.named("passes", input.moves() & ends_position);
    b.set(is_first, &passes, ends_line);
    b.clear(notice.is_posted, passes & is_first);
    unit(b, kept, room, None)
}
