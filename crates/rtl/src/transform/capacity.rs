//! How large each memory and queue must be.

use banksmith_graph::cascade::{Axis, Direction, Pass, Shape, Size, Stage};

use super::Transform;
use super::replay::Room;

/// The clocks that a beat takes outside its kernel, from its grant until its credit is back.
const TURNAROUND: usize = 5;

/// The words that the registers around one stage hold, on both sides of a transform together.
const LOOSE_WORDS: usize = 16;

/// Those that an image's stage holds besides, around its line and on the way out of its split.
const LOOSE_IMAGE_WORDS: usize = 8;

/// With several lanes, the items that wait where lanes are moved up or joined.
const LOOSE_WIDE_ITEMS: usize = 12;

/// The words of each channel that a stage holds while it sorts them into pairs. The delay of a line
/// counts one of them already.
const SORTED_WORDS: usize = 4;

impl Transform<'_> {
    /// The most that a stage ever has to hold of its input.
    pub(super) fn room(&self, split: usize, pass: usize) -> Room {
        let (shape, stages) = (&self.cascade.shape, &self.cascade.stages[split]);
        let samples = shape.size_at(&shape.tree.splits()[split].path, shape.limit);
        let coefficients = shape.interleaved(samples);
        let is_analysis = self.cascade.direction == Direction::Analysis;
        let after = |size: Size, stage: &Stage| match stage.pass {
            Pass::Window(window) => self.cascade.windows[window].size(size),
            Pass::Line(axis) => {
                // A pass may leave a word too many in each line, to be cut off later.
                let spare = usize::from(!is_analysis && shape.hides_parity());
                size.with(axis, coefficients.along(axis) + spare)
            }
        };
        let size =
            stages[..pass].iter().fold(if is_analysis { samples } else { coefficients }, after);
        let (is_horizontal, lanes) = (
            stages[pass].pass.is_horizontal(),
            self.lanes_at(shape.tree.splits()[split].path.len()),
        );
        Room {
            length: size
                .along(if is_horizontal { Axis::Horizontal } else { Axis::Vertical })
                .max(2),
            columns: (!is_horizontal).then_some(size.width.div_ceil(lanes).max(2)),
        }
    }

    /// The fewest and the most samples that a frame may have.
    pub(super) fn frame_lengths(&self) -> [usize; 2] {
        let shape = &self.cascade.shape;
        let is_limited = shape.limit.width < Shape::UNLIMITED;
        [shape.least_side(), if is_limited { shape.limit.width } else { usize::MAX }]
    }

    /// The clocks from one beat of a stage to the next, while its rows come at the full rate.
    pub(super) fn clocks_per_beat(&self, split: usize, pass: Pass) -> f64 {
        let samples = self.cascade.shape.samples_per_beat(split, pass);
        (samples * f64::from(self.clocks_per_sample) / f64::from(self.samples_per_clock)).max(1.0)
    }

    /// Whether a stage has no clock to spare between its beats.
    pub(super) fn is_busy(&self, split: usize, pass: Pass) -> bool {
        let (clocks, block) = (self.clocks_per_beat(split, pass), self.cascade.shape.block());
        match pass {
            // Only a stage that has a kernel to itself may use it in every clock.
            Pass::Window(_) => clocks == 1.0,
            Pass::Line(_) if block > 2 => clocks <= (2 * block) as f64,
            Pass::Line(_) => clocks <= f64::from(2 << self.spare_room.min(1)),
        }
    }

    /// How many beats a stage must have under way to keep up.
    pub(super) fn beats_in_flight(&self, split: usize, pass: Pass, kernel_stages: u32) -> usize {
        let shape = &self.cascade.shape;
        let depth = shape.tree.splits()[split].path.len();
        let read_ahead = usize::from(pass == Pass::Line(Axis::Vertical) || self.channels > 1);
        let clocks = kernel_stages as usize + read_ahead + TURNAROUND + shape.block() - 2;
        let places = ((clocks as f64 / self.clocks_per_beat(split, pass)).ceil() as usize + 1)
            .next_power_of_two();
        (places << self.spare_room.saturating_sub((depth == 0).into())) - 1
    }

    /// How far a band can get ahead of the others that synthesis needs with it, in items.
    ///
    /// Each split on the way to another band delays that one by the length of its filters, and by
    /// what its queues hold. Those delays count double for each level down.
    pub(super) fn lead_of_band(&self, band: usize) -> usize {
        let shape = &self.cascade.shape;
        let (tree, own) = (&shape.tree, &shape.tree.bands()[band]);
        let (size, lanes) = (shape.size_at(own, shape.limit), self.lanes_at(own.len()));
        let (channels, size) =
            (self.channels as usize, Size { width: size.width.next_multiple_of(lanes), ..size });
        if self.cascade.framing.wrap.is_some() {
            return size.area() + 2;
        }
        // A sibling that is split again gives nothing before its last word, and meanwhile the next
        // frame comes. Images go through one at a time.
        let parent = &own[..own.len() - 1];
        let is_deeper = |other: &Vec<u8>| other.len() > own.len() && other.starts_with(parent);
        if self.cascade.framing.reversed && tree.bands().iter().any(is_deeper) {
            return size.area() * if shape.is_image() { 1 } else { 2 } + 2;
        }
        let lead = |other: &Vec<u8>| {
            let shared =
                own.iter().zip(other).take_while(|(a, b)| a == b).count().min(own.len() - 1);
            let delay = |depth: usize| {
                let split = tree.split_at(&other[..depth]).unwrap_or(0);
                let (stages, block) = (&self.cascade.stages[split], shape.block());
                let queued = stages.iter().map(|stage| {
                    2 * block * self.beats_in_flight(split, stage.pass, self.longest_kernel)
                });
                let loose = match shape.is_image() {
                    true => (LOOSE_WORDS + LOOSE_IMAGE_WORDS) * stages.len().div_ceil(2),
                    false => LOOSE_WORDS + 4 * (block - 2),
                };
                let mut queued = (queued.sum::<usize>() + loose) * self.lanes_at(depth);
                if self.samples_per_clock > 1 {
                    queued += LOOSE_WIDE_ITEMS * self.lanes_at(depth);
                }
                if channels > 1 {
                    queued = queued.div_ceil(channels) + SORTED_WORDS - 1;
                }
                // The split where the two part delays both alike, but gives one before the other.
                let lines = if depth == shared { 4 } else { self.delay as usize };
                let share = shape.spacing(&other[..depth]) / shape.spacing(own);
                let scaled = |words: usize, axes: usize| {
                    (words as f64 * share * if axes == 2 { share } else { 1.0 }).ceil() as usize
                };
                match shape.is_image() {
                    true => scaled(lines * size.width, 1) + scaled(queued, 2),
                    false => scaled(lines + queued, 1),
                }
            };
            (shared..other.len()).map(delay).sum::<usize>()
        };
        let most = tree.bands().iter().map(lead).max().unwrap_or(0) + 2;
        let most = if shape.is_image() { most.min(size.area() + 2) } else { most };
        (most - 2).div_ceil(lanes) * channels + 2
    }
}
