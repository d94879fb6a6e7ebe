//! The synthesis core: coefficients wait in a queue for each band, and go up the tree.

use banksmith_graph::cascade::Branch;

use super::entry::{self, Extent, Frames};
use super::{Assembly, exit, parts, raster, uneven, wide};
use crate::builder::{Builder, HIGH, LOW, Net, any, bits_for, choose};
use crate::expr::Expr;
use crate::flow::{Flow, Item, Word, numbered};

/// What every split needs, and the faults that they find.
struct Supply {
    bands: Vec<Option<Flow>>,
    /// For frames, whether each depth's length is odd. For images, the clock in which to begin.
    cue: Expr,
    errors: Vec<Expr>,
}

/// The word of one of two bands, in a format that holds both.
pub(super) fn either(b: &mut Builder, on_high: Expr, bands: [&Flow; 2]) -> Word {
    let [low, high] = bands.map(|band| band.item.word());
    let lsb = low.lsb.min(high.lsb);
    let low = low.moved(lsb, low.width_at(lsb).max(high.width_at(lsb)));
    low.like(b.wire("word", choose(on_high, high.at(lsb, low.width()), low.value())))
}

/// Low and high words in turn, and one mark once both bands have ended. Also gives whether one
/// band has words beyond the other's end, which are dropped, or the last low word lacks a partner
/// that it needs.
fn interleave(b: &mut Builder, [low, high]: [&Flow; 2], needs_pairs: bool) -> (Flow, Expr) {
    let on_high = b.flag("on_high", "");
    let word = either(b, on_high.into(), [low, high]);
    let is_over = b.named("is_over", choose(on_high, high.has_mark(), low.has_mark()));
    let ended = b.named("ended", low.has_mark() & high.has_mark());
    let valid = choose(on_high, high.has_word(), low.has_word()) | &ended;
    let output = b.flow("both", valid, Item::new(word, &ended, HIGH));
    for (band, turn) in [(low, !on_high), (high, on_high.into())] {
        b.drive(
            band.ready,
            choose(&band.item.mark, &ended & output.ready, (turn & output.ready) | &is_over),
        );
    }
    b.set(on_high, output.moves(), !on_high & !&ended);
    let lacks_partner = if needs_pairs { ended & on_high } else { LOW };
    (output, (is_over & (low.has_word() | high.has_word())) | lacks_partner)
}

impl Assembly<'_> {
    fn join(&mut self, split: usize, size: Option<Extent>, supply: &mut Supply) -> Flow {
        let (cascade, (prefix, title)) = (self.plan.cascade, self.plan.split_name(split));
        let (shape, node) = (&cascade.shape, &cascade.shape.tree.splits()[split]);
        let most = shape.size_at(&node.path, shape.limit);
        self.b.section(&prefix, format!("{title}: sizes"));
        let whole = size
            .as_ref()
            .map(|size| size.interleaved(&mut self.b, shape.lengths, shape.interleaved(most)));
        let sizes: Vec<_> = (0..node.children.len() as u8)
            .map(|child| {
                Some(whole.as_ref()?.band(&mut self.b, child, shape.size_at(&[child], most)))
            })
            .collect();
        let child = |(branch, size): (&Branch, Option<Extent>)| match *branch {
            Branch::Band(band) => supply.bands[band].take(),
            Branch::Split(child) => Some(self.join(child, size, supply)),
        };
        let children: Vec<Flow> = node.children.iter().zip(sizes).filter_map(child).collect();

        self.b.section(&format!("{prefix}_mix"), format!("{title}: interleaves its bands"));
        let (lanes, both) = (self.plan.lanes_at(node.path.len()), [&children[0], &children[1]]);
        let (interleaved, error) = match &whole {
            Some(whole) => raster::interleave(&mut self.b, &children, (whole, lanes), &supply.cue),
            None if lanes > 1 => wide::zip(&mut self.b, both, shape.hides_parity()),
            None if shape.block() > 2 => (uneven::interleave(&mut self.b, both, shape.shares), LOW),
            None => interleave(&mut self.b, both, shape.hides_parity()),
        };
        supply.errors.push(error);
        let interleaved = self.b.skid("out", interleaved, false);
        let mut flow = self.passes(split, interleaved);

        let b = &mut self.b;
        b.section(
            &format!("{prefix}_cut"),
            format!("{title}: keeps as many words as analysis took"),
        );
        if let Some(size) = size {
            let cropped = raster::crop(b, flow, &size, shape.hides_parity());
            return b.skid("out", cropped, false);
        }
        if let (true, Expr::Bits(odd, _)) = (shape.hides_parity(), &supply.cue) {
            if cascade.framing.skip % 2 == 1 {
                flow = exit::trim(b, "spare", flow, HIGH);
            }
            let depth = node.path.len() as u32;
            flow = exit::trim(b, "odd", flow, Expr::Bits(*odd, depth..depth + 1));
            flow = b.skid("out", flow, false);
        }
        flow
    }

    /// Latches the size with a frame's first word, and gives the clock by which every split knows
    /// its own. A size that is not allowed counts as the least that is.
    fn begin_image(&mut self, frames: &Flow, closing: Net) -> (Extent, Expr, Expr) {
        let (shape, b) = (&self.plan.cascade.shape, &mut self.b);
        let (offered, active) =
            (Extent::offered(b, frames), b.flag("active", "a frame is under way"));
        let begins = b.named("begins", &frames.valid & !active & !closing);
        let is_allowed = frames.item.tag("fits");
        let [width, height] =
            [("width", offered.width), ("height", offered.height)].map(|(name, side)| {
                let register = b.register(&format!("frame_{name}"), side.bits);
                b.set(
                    register,
                    &begins,
                    choose(&is_allowed, side, side.constant(shape.least_side())),
                );
                register
            });
        b.raise(active, &begins);
        b.clear(active, frames.moves() & &frames.item.mark);
        let clocks = 2 * shape.tree.levels() + 1;
        let wait = b.state("countdown", bits_for(clocks), 0);
        b.set(wait, !wait.is(0), wait.less_one());
        b.set(wait, &begins, wait.constant(clocks));
        (Extent { width, height }, b.named("start", wait.is(1)), begins & !is_allowed)
    }

    /// Sorts the words into their queues. Also gives whether a word is dropped: one of no band, or
    /// the rest of a frame that has jammed the core by filling one queue while another is starved.
    fn sort(&mut self, input: Flow, progress: Net) -> (Vec<Option<Flow>>, Expr) {
        let (plan, clocks, b) = (self.plan, self.slowest_beat() as usize, &mut self.b);
        let bands = plan.cascade.shape.tree.bands();
        let capacities: Vec<usize> = (0..bands.len()).map(|band| plan.lead_of_band(band)).collect();
        let (tags, kept) = (input.item.each("band"), input.item.kept());
        let numbers: Vec<Net> =
            numbered("band", tags.len()).zip(tags).map(|(name, tag)| b.wire(&name, tag)).collect();
        let mut jammed = LOW;
        if plan.cascade.shape.is_framed() {
            let reversed =
                if plan.cascade.framing.reversed { plan.cascade.shape.limit.area() } else { 0 };
            let words = capacities.iter().sum::<usize>() + reversed;
            let patience = b.state("patience", bits_for(32 * clocks * words).min(32), 0);
            let is_jammed =
                b.flag("is_jammed", "nothing has moved for longer than any frame takes");
            b.set(
                patience,
                HIGH,
                choose(
                    input.ready | !input.has_word() | progress,
                    patience.constant(0),
                    patience.plus(1),
                ),
            );
            b.raise(is_jammed, patience.equals(patience.constant(usize::MAX)));
            b.clear(is_jammed, input.has_mark());
            jammed = is_jammed.into();
        }
        let homes = |lane: usize| bands.iter().map(move |path| plan.lanes_of(path).contains(&lane));
        let is_stray = |(lane, number): (usize, &Net)| match homes(lane).all(|is_home| is_home) {
            true => number.exceeds(bands.len() - 1),
            false => {
                &kept[lane]
                    & !any((0..)
                        .zip(homes(lane))
                        .filter(|home| home.1)
                        .map(|home| number.is(home.0)))
            }
        };
        let error = input.has_word() & (&jammed | any(numbers.iter().enumerate().map(is_stray)));
        let branch = |(index, path): (usize, &Vec<u8>)| {
            let lanes = plan.lanes_of(path);
            let is_own = &kept[lanes.start] & numbers[lanes.start].is(index) & !&jammed;
            let mut item = Item { closes: HIGH, ..input.item.lanes(lanes) };
            if !plan.cascade.shape.is_framed() {
                item = item.keeping([]).tagged_each("channel", input.item.each("channel"));
            }
            (format!("to_{}", plan.name(path)), &item.mark | is_own, item)
        };
        let branches = bands.iter().enumerate().map(branch).collect();
        let flows = b.fork(input, branches);
        let queue = |((flow, path), capacity): ((Flow, &Vec<u8>), usize)| {
            let name = plan.name(path);
            b.section(&format!("band_{name}"), format!("Band {name} waits for the others"));
            let flow = b.in_turn(flow, plan.channels as usize);
            Some(b.buffer("queue", flow, capacity))
        };
        (flows.into_iter().zip(bands).zip(capacities).map(queue).collect(), error)
    }

    /// The results, and whether the input is at fault.
    pub(super) fn synthesis(&mut self, mut input: Flow) -> (Flow, Expr) {
        let shape = &self.plan.cascade.shape;
        if shape.is_turned() {
            self.b.section("", "From the complex bands back to the four trees");
            input = parts::unorient(&mut self.b, input);
        }
        self.b.section("", "Frames");
        let (progress, takes_last) =
            (self.b.open("has_result", 1), input.moves() & input.item.tag("last"));
        let mut cue = self.b.latch("odd", takes_last, input.item.tag("odd"));
        let overlaps = self.plan.cascade.framing.reversed && !shape.is_image();
        let lengths = if overlaps { self.plan.frame_lengths() } else { [1, usize::MAX] };
        let Frames { flow, closing, error } = match shape.is_framed() {
            true => entry::frames(&mut self.b, input, lengths, shape.is_image()),
            false => Frames { flow: input, closing: None, error: LOW },
        };
        if let Some(closing) = closing.filter(|_| overlaps) {
            // A frame stays for twice its length, so the next cannot wait for it to leave.
            self.b.clear(closing, flow.moves() & &flow.item.mark);
        }
        let (mut errors, mut size) = (vec![error], None);
        if let Some(closing) = closing.filter(|_| shape.is_image()) {
            let (extent, start, error) = self.begin_image(&flow, closing);
            (size, cue) = (Some(extent), start);
            errors.push(error);
        }
        let (bands, error) = self.sort(flow, progress);
        errors.push(error);
        let mut supply = Supply { bands, cue, errors };
        let samples = self.join(0, size, &mut supply);

        let b = &mut self.b;
        b.section("", "Results");
        b.drive(progress, &samples.valid);
        let samples = parts::mean(b, samples);
        let flow = self.plan.narrow(b, samples);
        let flow = b.count_turns(flow, self.plan.channels as usize);
        let flow = match closing {
            Some(closing) if shape.is_image() => {
                let item = Item { mark: LOW, closes: LOW, ..flow.item.clone() };
                let pixels = b.flow("pixel", flow.has_word(), item);
                b.drive(flow.ready, pixels.ready | &flow.item.mark);
                b.clear(closing, flow.has_mark());
                pixels
            }
            Some(_) => exit::mark_last(b, flow, closing.filter(|_| !overlaps)),
            None => flow,
        };
        let mut index = 0..;
        let errors: Vec<Expr> = supply
            .errors
            .into_iter()
            .map(|error| b.named(&format!("fault{}", index.next().unwrap_or(0)), error))
            .collect();
        (flow, any(errors))
    }
}
