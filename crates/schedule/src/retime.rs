//! Retiming for the fewest register bits (Leiserson and Saxe 1991).

use crate::difference::Programme;
use crate::{Interface, Layout, Read};

/// Each piece's stage, with up to `depth` adders in a row between registers.
///
/// The programme counts time in adder delays, `depth` to a clock.
pub fn stages(layout: &Layout, interface: Interface, depth: i32) -> Vec<i32> {
    let depth = i64::from(depth);
    let mut programme = Programme::default();
    let ports = programme.variable(&[]);
    let mut times = Vec::with_capacity(layout.pieces.len());
    let mut readers: Vec<Vec<(usize, Read)>> = vec![Vec::new(); layout.pieces.len()];

    let mut reader = |programme: &mut Programme, times: &[usize], reads: &[Read]| {
        let after = |read: &Read| {
            let least = i64::from(times[read.piece] != ports) - depth * i64::from(read.delay);
            (
                times[read.piece],
                if interface == Interface::AxiStream { least.max(0) } else { least },
            )
        };
        let constraints: Vec<_> = reads.iter().map(after).collect();
        let time = programme.variable(if reads.is_empty() { &[(0, 0)] } else { &constraints });
        for read in reads {
            readers[read.piece].push((time, *read));
        }
        time
    };
    for piece in &layout.pieces {
        times.push(if piece.is_input() {
            ports
        } else {
            reader(&mut programme, &times, &piece.reads)
        });
    }
    reader(&mut programme, &times, &layout.outputs);

    // Each bit is kept until its last reader; neighbouring bits mostly have the same readers.
    for (piece, readers) in readers.iter().enumerate() {
        let last_use = |bit: i32| -> Vec<(usize, i64)> {
            let using = readers.iter().filter(|(_, read)| read.bits.bits().contains(&bit));
            using.map(|&(time, read)| (time, depth * i64::from(read.delay))).collect()
        };
        let uses: Vec<_> = layout.pieces[piece].driven().bits().map(last_use).collect();
        for group in uses.chunk_by(|a, b| a == b).filter(|group| !group[0].is_empty()) {
            let last = programme.variable(&group[0]);
            programme.charge(times[piece], last, group.len() as i64);
        }
    }

    let values = programme.solve();
    times.iter().map(|&time| (values[time] - values[ports]).div_euclid(depth) as i32).collect()
}
