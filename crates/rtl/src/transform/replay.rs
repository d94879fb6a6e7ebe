//! Continues each line periodically. A period's start depends on its end, so the line is stored.

use crate::builder::{Builder, HIGH, LOW, Net, bits_for, choose};
use crate::expr::Expr;
use crate::flow::{Flow, Item};

/// What is stored: `length` positions at most, each a word or, down an image, a row of `columns`.
pub struct Room {
    pub length: usize,
    pub columns: Option<usize>,
}

/// What the writer hands over with each whole line.
pub struct Stored {
    pub memory: Net,
    /// The reader is busy with the line.
    pub busy: Net,
    /// Its last position, which is all ones for an empty line.
    pub last: Net,
    pub last_column: Option<Net>,
    pub bank: Option<Net>,
    pub closes: Expr,
}

pub fn address(column: Option<Net>, position: Expr, bank: Option<Expr>) -> Expr {
    Expr::join(column.map(Expr::from).into_iter().chain(bank).chain([position]))
}

/// A row has two banks, so that one fills while the other is read. A whole image has one.
pub fn write(b: &mut Builder, input: Flow, room: &Room) -> Stored {
    let position = b.state("position", bits_for(room.length + 1), 0);
    let column = room.columns.map(|columns| b.state("column", bits_for(columns - 1), 0));
    let bank = room.columns.is_none().then(|| b.flag("bank", "the one being filled"));
    let busy = b.flag("busy", "a stored line is being read");
    let (Item { mark, closes, .. }, word) = (&input.item, input.item.word());
    b.drive(input.ready, if bank.is_some() { !busy | !mark } else { !busy });

    let stores = b.named("stores", input.moves() & !mark);
    let ends = b
        .named("ends", input.moves() & mark & if column.is_some() { closes.clone() } else { HIGH });
    let memory = b.memory(
        "memory",
        word.value().width(),
        room.length.max(2) << column.map_or(1, |column| column.bits),
    );
    let index = position.resized(bits_for(room.length - 1));
    b.store(memory, &stores, address(column, index, bank.map(Expr::from)), word.value());
    let last_column = column.map(|column| {
        let (row_ends, last) =
            (input.moves() & mark & !closes, b.register("last_column", column.bits));
        b.count(column, &stores);
        b.clear(column, &row_ends);
        b.count(position, row_ends);
        b.set(last, &stores, column);
        last
    });
    if let Some(bank) = bank {
        b.count(position, &stores);
        b.set(bank, &ends, !bank);
    }
    let last = b.register("last", position.bits);
    b.set(last, &ends, position.less_one());
    b.clear(position, &ends);
    b.raise(busy, &ends);
    let closes = if column.is_some() { HIGH } else { b.latch("closes", &ends, closes) };
    Stored { memory, busy, last, last_column, bank, closes }
}

/// Gives `before` positions, one whole period, and `after` more. An odd line repeats its last.
pub fn unit(b: &mut Builder, input: Flow, room: &Room, [before, after]: [u32; 2]) -> Flow {
    const REWIND: usize = 0;
    const PERIOD: usize = 2;
    const AFTER: usize = 3;

    let model = input.item.word().clone();
    let Stored { memory, busy, last, last_column, bank, closes } = write(b, input, room);
    let phase = b.state("phase", 2, REWIND);
    b.note(phase, "rewinding, before, in or after the period");
    let (at, steps) =
        (b.state("at", last.bits, 0), b.state("steps", bits_for(before.max(after) as usize), 0));
    let (valid, ready) = (b.flag("valid", ""), b.open("ready", 1));
    let free = b.wire("free", !valid | ready);

    let even_last = b.wire("even_last", Expr::join([HIGH, last.slice(1, last.bits - 1)]));
    let is_empty = b.named("is_empty", last.equals(last.constant(usize::MAX)));
    let is_counted = choose(phase.is(AFTER), steps.is(after as usize), steps.is(before as usize));
    let is_counted = b.named("is_counted", is_counted & !phase.is(PERIOD));
    let is_done = b.named("is_done", is_empty | (phase.is(AFTER) & &is_counted));
    let ends = b.named("read_ends", busy & free & &is_done);
    let rewinds = b.named("rewinds", busy & !&is_done & phase.is(REWIND) & !&is_counted);
    let reads = b.named("reads", busy & free & !&is_done & !phase.is(REWIND) & !&is_counted);

    let column = last_column.map(|last| b.state("read_column", last.bits, 0));
    let row_ends = column.zip(last_column).map(|(column, last)| {
        let (row_ends, is_last) = (b.flag("row_ends", ""), column.equals(last));
        b.set(row_ends, &reads, !row_ends & &is_last);
        b.set(column, &reads & !row_ends, choose(is_last, column.constant(0), column.plus(1)));
        Expr::from(row_ends)
    });
    let moves_on = b.named("moves_on", &reads & row_ends.clone().unwrap_or(HIGH));
    b.set(at, &rewinds, choose(at.is(0), even_last, at.less_one()));
    b.set(at, &moves_on, choose(at.equals(even_last), at.constant(0), at.plus(1)));
    b.count(steps, rewinds | (&moves_on & !phase.is(PERIOD)));
    let next_phase =
        (busy & &is_counted & !&is_done) | (moves_on & phase.is(PERIOD) & at.equals(even_last));
    let next_phase = b.named("next_phase", next_phase);
    b.count(phase, &next_phase);
    b.clear(steps, next_phase);
    for register in [busy, phase, at, steps] {
        b.clear(register, &ends);
    }

    let bits = bits_for(room.length - 1);
    let index =
        b.named("index", choose(at.equals(even_last), last.resized(bits), at.resized(bits)));
    let word = b.fetch("word", memory, free, address(column, index, bank.map(|bank| !bank)));
    b.set(valid, free, reads | &ends);
    let mark = b.latch("mark", free, &is_done | row_ends.unwrap_or(LOW));
    let closes = b.latch("mark_closes", free, if column.is_some() { is_done } else { closes });
    Flow { valid: valid.into(), ready, item: Item::new(model.like(word), mark, closes) }
}
