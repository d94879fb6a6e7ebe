//! A stage that shows its kernel a column of several rows in every beat.

use banksmith_graph::cascade::Window;

use super::Setting;
use super::client::{Client, Request, Tags};
use crate::builder::{Builder, LOW, Net, bits_for, choose, masked, select};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word};

/// How far the words of a row, or the rows of an image, have come.
struct Count {
    /// It stops once nothing more is skipped.
    seen: Net,
    zeros: Net,
    is_odd: Net,
    skip: usize,
    /// If the input ends now, another zero must follow.
    owes: Expr,
}

impl Count {
    /// Axis 0 counts columns, and axis 1 rows.
    fn new(b: &mut Builder, window: &Window, axis: usize) -> Self {
        let (name, skip, flush) =
            (["columns", "rows"][axis], window.skip[axis], window.flush[axis]);
        let seen = b.state(&format!("{name}_seen"), bits_for(skip), 0);
        let zeros = b.state(&format!("{name}_added"), bits_for(flush + 1), 0);
        let is_odd = b.flag(&format!("{name}_odd"), "");
        let owes = !zeros.reaches(flush) | if window.evens { is_odd.into() } else { LOW };
        Self { seen, zeros, is_odd, skip, owes }
    }

    fn counts(&self) -> Expr {
        self.seen.reaches(self.skip)
    }

    fn advance(&self, b: &mut Builder, steps: &Expr, is_zero: &Expr, ends: &Expr) {
        b.count(self.seen, steps & !self.seen.is(self.skip.max(1)));
        b.count(self.zeros, steps & is_zero);
        b.set(self.is_odd, steps, !self.is_odd);
        for register in [self.seen, self.zeros, self.is_odd] {
            b.clear(register, ends);
        }
    }
}

/// The image and its rows of zeros. Each item is tagged with its `column`, and says whether its row is
/// the `first` and whether it `counts`.
fn padded(b: &mut Builder, input: Flow, window: &Window, columns: usize) -> Flow {
    let (rows, Item { mark, closes, .. }) = (Count::new(b, window, 1), &input.item);
    let [column, last_column] =
        ["column", "last_column"].map(|name| b.state(name, bits_for(columns - 1), 0));
    let is_full = b.flag("is_full", "a whole row has gone");
    let adds = b.named("adds_row", mark & closes & &rows.owes);
    let at_mark = b.named("at_row_mark", choose(&adds, is_full, mark));
    let word = input.item.word().like(b.wire("pixel", masked(!mark, input.item.word().value())));
    let item = Item::new(word, &at_mark, closes & !&adds)
        .tagged("column", column)
        .tagged("first", rows.seen.is(0))
        .tagged("counts", rows.counts());
    let output = b.flow("padded", &input.valid, item);
    b.drive(input.ready, output.ready & !&adds);

    let ends = b.named("ends_row", output.moves() & &at_mark);
    let next_row = b.named("next_row", &ends & !&output.item.closes);
    rows.advance(b, &next_row, &adds, &(&ends & &output.item.closes));
    b.count(column, output.moves());
    b.clear(column, ends);
    b.set(last_column, next_row, column.less_one());
    b.set(is_full, output.moves(), !at_mark & column.equals(last_column));
    output
}

/// Each pixel with those above it, from the first row that counts.
fn stacked(b: &mut Builder, input: Flow, rows: usize, columns: usize) -> Flow {
    let read = (b.named("reads", input.moves() & !&input.item.mark), input.item.tag("column"));
    let newest = b.pipe("newest", input);
    let (word, tag) = (newest.item.word(), |name| newest.item.tag(name));
    let above: Vec<Net> =
        (1..rows).map(|up| b.open(&format!("above{up}"), word.value().width())).collect();
    let words: Vec<Word> =
        [word.clone()].into_iter().chain(above.iter().map(|&net| word.like(net))).collect();
    let write = (b.named("writes", newest.moves() & !&newest.item.mark), tag("column"));
    let stored =
        b.stow("lines", &Item::wide(words[..rows - 1].into(), LOW, LOW), columns, [write, read]);
    for (&net, stored) in above.iter().zip(&stored.words) {
        b.drive(net, masked(!tag("first"), stored.value()));
    }
    let item = Item::wide(words, &newest.item.mark, &newest.item.closes);
    let output = b.flow("stacked", &newest.valid & tag("counts"), item);
    b.drive(newest.ready, output.ready | !tag("counts"));
    output
}

/// Picks the kernel's outputs by the place of each result.
fn picked(b: &mut Builder, results: Item, returned: Net, window: &Window) -> Item {
    let [x, y] = [("x", 0), ("y", 1)].map(|(name, axis)| {
        b.state(&format!("{name}_phase"), bits_for(window.period[axis] - 1), 0)
    });
    let (Item { mark, closes, .. }, [columns, rows]) = (&results, window.period);
    b.set(x, returned & results.tag("keep"), x.following(columns));
    b.clear(x, returned & mark);
    b.set(y, returned & mark, masked(!closes, y.following(rows)));
    let part = |part: usize| {
        select((0..columns * rows).map(|place| {
            let (across, down) = (place % columns, place / columns);
            (x.is(across) & y.is(down), results.words[window.outputs(across, down)[part]].value())
        }))
    };
    let parts = b.words_like("picked", (0..window.outputs(0, 0).len()).map(part), results.word());
    Item::new(Word::packed(&parts), mark, closes).tagged("keep", results.tag("keep"))
}

/// `columns` is the longest row.
pub fn stage(
    b: &mut Builder,
    input: Flow,
    setting: &Setting,
    (window, columns): (&Window, usize),
) -> (Request, Flow) {
    let input = padded(b, input, window, columns);
    let input = stacked(b, input, window.rows, columns);
    let (count, client) = (Count::new(b, window, 0), Client::new(b, setting));
    let Item { words, mark, closes, .. } = &input.item;
    let adds = b.named("adds_column", mark & !closes & &count.owes);
    let at_mark = b.named("at_mark", mark & !&adds);
    let issues = b.named("issues", &input.valid & client.free);
    b.drive(input.ready, client.free & !&adds);
    count.advance(b, &issues, &adds, &(&issues & &at_mark));

    let asked = |(up, word): (usize, &Word)| {
        word.like(b.latch(&format!("asks_row{up}"), client.free, masked(!mark, word.value())))
    };
    let words = words.iter().enumerate().map(asked).collect();
    let (beat, keeps) = (!count.seen.is(0), vec![count.counts()]);
    let tags = Tags { beat, tail: LOW, mark: at_mark, closes: closes.clone(), keeps };
    let request = client.request(b, &issues, words, tags);

    let results = Client::results(&request, &setting.results, setting.bits);
    let results = picked(b, results, client.returned, window);
    let queued = client.queue(b, &results);
    let counts = b.named("counts", &queued.item.mark | queued.item.tag("keep"));
    let output = b.flow("kept", &queued.valid & &counts, queued.item.tagged_each("keep", []));
    b.drive(queued.ready, output.ready | !counts);
    (request, output)
}
