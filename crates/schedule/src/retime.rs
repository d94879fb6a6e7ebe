//! Retiming for the fewest register bits (Leiserson and Saxe 1991).

use crate::difference::Programme;
use crate::loops::{least_depth, stages_within};
use crate::{Hardware, Interface, Layout, Read};

/// The fewest adders in a row, from `least` on, with which every loop closes in time.
pub fn loop_depth(layout: &Layout, hardware: &Hardware, least: i32) -> i32 {
    let loops: Vec<_> = layout.groups().into_iter().filter(|own| layout.is_loop(own)).collect();
    let closes = |depth: usize| {
        loops.iter().all(|own| stages_within(layout, own, depth as i32, hardware.reach()).is_some())
    };
    least_depth(least as usize, loops.iter().map(Vec::len).max().unwrap_or(0), closes) as i32
}

/// A piece's time: a variable of the programme, and so much later.
#[derive(Clone, Copy, Default)]
struct Time {
    variable: usize,
    offset: i64,
    /// How long after that another adder may read it.
    takes: i64,
}

/// Each piece's stage, with up to `depth` adders in a row between registers, or in a loop as many
/// as it needs.
///
/// The programme counts time in adder delays, `depth` to a clock. A loop moves as a whole, and has
/// its stages to itself.
pub fn stages(layout: &Layout, hardware: &Hardware, depth: i32) -> Vec<i32> {
    let (in_loops, depth) = (loop_depth(layout, hardware, depth), i64::from(depth));
    let mut programme = Programme::default();
    let ports = programme.variable(&[]);
    let mut times = vec![Time::default(); layout.pieces.len()];
    let mut readers: Vec<Vec<(Time, Read)>> = vec![Vec::new(); layout.pieces.len()];

    let after = |times: &[Time], read: &Read, reader: Time, index: usize| {
        let source = times[read.piece];
        let gap = match source.variable == ports {
            true => 0,
            false if read.piece >= index => depth,
            false => source.takes.max(reader.takes),
        };
        let least = gap - depth * i64::from(read.delay);
        let least = if hardware.interface == Interface::AxiStream { least.max(0) } else { least };
        (source.variable, least + source.offset - reader.offset)
    };
    for group in layout.groups().into_iter().filter(|own| !layout.pieces[own[0]].is_input()) {
        let is_loop = layout.is_loop(&group);
        let stages = match is_loop {
            true => stages_within(layout, &group, in_loops, hardware.reach()).expect("it closes"),
            false => vec![0],
        };
        let mut constraints = Vec::new();
        // What a later stage remembers is cleared a clock after reset, too late for stage 0.
        constraints.extend(stages.iter().any(|&stage| stage > 0).then_some((ports, depth)));
        for (&piece, stage) in group.iter().zip(stages) {
            let takes = if is_loop { depth } else { 1 };
            times[piece] = Time { variable: ports, offset: depth * i64::from(stage), takes };
            let outer = layout.pieces[piece]
                .reads
                .iter()
                .filter(|read| group.binary_search(&read.piece).is_err());
            constraints.extend(outer.map(|read| after(&times, read, times[piece], piece)));
        }
        let variable =
            programme.variable(if constraints.is_empty() { &[(0, 0)] } else { &constraints });
        for &piece in &group {
            times[piece].variable = variable;
            layout.pieces[piece]
                .reads
                .iter()
                .for_each(|read| readers[read.piece].push((times[piece], *read)));
        }
    }
    let mut port = Time { takes: 1, ..Time::default() };
    let constraints: Vec<_> =
        layout.outputs.iter().map(|read| after(&times, read, port, usize::MAX)).collect();
    port.variable =
        programme.variable(if constraints.is_empty() { &[(0, 0)] } else { &constraints });
    layout.outputs.iter().for_each(|read| readers[read.piece].push((port, *read)));

    // Each bit is kept until its last reader; neighbouring bits mostly have the same readers.
    for (piece, readers) in readers.iter().enumerate() {
        let last_use = |bit: i32| -> Vec<(usize, i64)> {
            let using = readers.iter().filter(|(_, read)| read.bits.bits().contains(&bit));
            using
                .map(|&(time, read)| (time.variable, time.offset + depth * i64::from(read.delay)))
                .collect()
        };
        let uses: Vec<_> = layout.pieces[piece].driven().bits().map(last_use).collect();
        for group in uses.chunk_by(|a, b| a == b).filter(|group| !group[0].is_empty()) {
            let last = programme.variable(&group[0]);
            programme.charge(times[piece].variable, last, group.len() as i64);
        }
    }

    let values = programme.solve();
    let stage =
        |time: &Time| (values[time.variable] + time.offset - values[ports]).div_euclid(depth);
    times.iter().map(|time| stage(time) as i32).collect()
}
