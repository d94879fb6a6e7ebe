//! How large each memory and queue must be.

use banksmith_graph::cascade::{Axis, Direction, Shape, Size};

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
        let size = match (self.cascade.direction, pass) {
            (Direction::Analysis, 0) => samples,
            (Direction::Analysis, _) => {
                samples.with(stages[0].axis, coefficients.along(stages[0].axis))
            }
            // A pass may leave a word too many in each line, to be cut off later.
            (Direction::Synthesis, 1) if shape.hides_parity() => {
                coefficients.with(stages[0].axis, coefficients.along(stages[0].axis) + 1)
            }
            (Direction::Synthesis, _) => coefficients,
        };
        let (axis, lanes) =
            (stages[pass].axis, self.lanes_at(shape.tree.splits()[split].path.len()));
        Room {
            length: size.along(axis).max(2),
            columns: (axis == Axis::Vertical).then_some(size.width.div_ceil(lanes).max(2)),
        }
    }

    /// The fewest and the most samples that a frame may have.
    pub(super) fn frame_lengths(&self) -> [usize; 2] {
        let shape = &self.cascade.shape;
        let is_limited = shape.limit.width < Shape::UNLIMITED;
        [shape.least_side(), if is_limited { shape.limit.width } else { usize::MAX }]
    }

    /// The clocks from one beat of a stage to the next, while its rows come at the full rate.
    pub(super) fn clocks_per_beat(&self, depth: usize, axis: Axis) -> usize {
        let samples = 1 << (depth + usize::from(axis == Axis::Horizontal));
        (samples * self.clocks_per_sample as usize / self.samples_per_clock as usize).max(1)
    }

    /// How many beats a stage must have under way to keep up.
    pub(super) fn beats_in_flight(&self, split: usize, axis: Axis, kernel_stages: u32) -> usize {
        let depth = self.cascade.shape.tree.splits()[split].path.len();
        let read_ahead = usize::from(axis == Axis::Vertical || self.channels > 1);
        let clocks = kernel_stages as usize + read_ahead + TURNAROUND;
        let places = (clocks.div_ceil(self.clocks_per_beat(depth, axis)) + 1).next_power_of_two();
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
                let queued = shape
                    .axes
                    .iter()
                    .map(|&axis| 4 * self.beats_in_flight(split, axis, self.longest_kernel));
                let loose = LOOSE_WORDS + if shape.is_image() { LOOSE_IMAGE_WORDS } else { 0 };
                let mut queued = (queued.sum::<usize>() + loose) * self.lanes_at(depth);
                if self.samples_per_clock > 1 {
                    queued += LOOSE_WIDE_ITEMS * self.lanes_at(depth);
                }
                if channels > 1 {
                    queued = queued.div_ceil(channels) + SORTED_WORDS - 1;
                }
                // The split where the two part delays both alike, but gives one before the other.
                let lines = if depth == shared { 4 } else { self.delay as usize };
                let scaled = |words: usize, axes: usize| {
                    (words << (axes * depth)).div_ceil(1 << (axes * own.len()))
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
