//! Delays counted in samples, on streams that carry several samples a beat.

use banksmith_graph::network::Source;

/// For each lane of a stream that is `delay` samples late, where its sample is found in `lanes`.
pub fn delayed_lanes(lanes: &[Source], delay: usize) -> Vec<Source> {
    let count = lanes.len();
    let source = |lane: usize| {
        let beats = delay.saturating_sub(lane).div_ceil(count);
        lanes[lane + beats * count - delay].delayed(beats as u32)
    };
    (0..count).map(source).collect()
}
