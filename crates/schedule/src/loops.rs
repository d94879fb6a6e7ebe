//! The timing of loops, which no register can cut: only their own delays part their adders.

use banksmith_graph::{Graph, Node, NodeId, Op, Output, Tap};

use crate::difference::Programme;
use crate::{Layout, Pipeline};

/// That a time is at least so much after another: `(earlier, later, least)`.
type Gap = (usize, usize, i64);

/// The earliest of `count` times that keep all gaps, none before its start; `None` if none do.
fn earliest(mut times: Vec<i64>, gaps: &[Gap]) -> Option<Vec<i64>> {
    for _ in 0..=times.len() {
        let before = times.clone();
        gaps.iter().for_each(|&(from, to, least)| times[to] = times[to].max(times[from] + least));
        if times == before {
            return Some(times);
        }
    }
    None
}

/// The least depth from `least` on that fits, given that all from `enough` on do.
pub fn least_depth(least: usize, enough: usize, fits: impl Fn(usize) -> bool) -> usize {
    least + Vec::from_iter(least..enough).partition_point(|&depth| !fits(depth))
}

/// Each read within a loop, as the places of its source and its reader, and its delay.
fn inner_reads(graph: &Graph, members: &[NodeId]) -> Vec<(usize, usize, i64)> {
    let reads = members.iter().enumerate().flat_map(|(reader, &id)| {
        let inner = move |(tap, _): (Tap, bool)| {
            Some((members.binary_search(&tap.node).ok()?, reader, tap.delay.into()))
        };
        graph.nodes()[id].op.operands().filter_map(inner)
    });
    reads.collect()
}

/// The fewest adders in a row that any retiming can leave in a clock: the most adders per delay
/// in any cycle (Renfors and Neuvo 1981), where a delay is one register for each channel.
fn bound(members: usize, reads: &[(usize, usize, i64)], channels: u32) -> u32 {
    let fits = |depth: usize| {
        let clock = depth as i64 * i64::from(channels);
        let gaps = reads.iter().map(|&(from, to, delay)| (from, to, 1 - clock * delay));
        earliest(vec![0; members], &gaps.collect::<Vec<_>>()).is_some()
    };
    least_depth(1, members, fits) as u32
}

impl Pipeline {
    /// The bound of its loops, and the most adders of one that lie in a row between registers.
    pub fn loop_timing(&self) -> Option<[u32; 2]> {
        let (layout, channels) = (self.layout(), self.hardware().other_channels + 1);
        let timing = |group: Vec<usize>| {
            let (mut reads, mut depths) = (Vec::new(), vec![1; group.len()]);
            for (reader, &piece) in group.iter().enumerate() {
                for read in &layout.pieces[piece].reads {
                    let Ok(source) = group.binary_search(&read.piece) else { continue };
                    reads.push((source, reader, read.delay.into()));
                    if self.view(read.piece, self.schedule.slots[piece].stage, read.delay).1 == 0 {
                        depths[reader] = depths[reader].max(depths[source] + 1);
                    }
                }
            }
            [bound(group.len(), &reads, channels), depths.into_iter().max().unwrap_or(0)]
        };
        let loops = layout.groups().into_iter().filter(|group| layout.is_loop(group));
        loops.map(timing).reduce(|a, b| [a[0].max(b[0]), a[1].max(b[1])])
    }
}

/// By how many beats each member of a loop should run late for at most `depth` of them to lie in a
/// row, with the fewest registers. Nothing outside the loop may have to wait for it.
fn lags(graph: &Graph, members: &[NodeId], depth: i64) -> Option<Vec<i64>> {
    let outside = members.len();
    let place = |id: NodeId| members.binary_search(&id).unwrap_or(outside);
    let reads = graph.adders().flat_map(|(id, add)| [add.a, add.b].map(|tap| (tap, place(id))));
    let gap = |(tap, reader): (Tap, usize)| {
        let least = match (place(tap.node), reader) {
            (source, _) if source == outside => 0,
            (_, reader) if reader == outside => 1 - depth,
            _ => 1,
        };
        (place(tap.node), reader, least - depth * i64::from(tap.delay))
    };
    let outputs = graph.outputs().iter().map(|output| (output.tap, outside));
    let mut gaps: Vec<Gap> = reads.chain(outputs).map(gap).collect();
    gaps.retain(|&(from, to, _)| from.min(to) < outside);

    let mut programme = Programme::starting_at(earliest(vec![0; outside + 1], &gaps)?, &gaps);
    for member in 0..outside {
        let last_use = |&(from, to, least): &Gap| (from == member).then_some((to, 1 - least));
        let last = programme.variable(&gaps.iter().filter_map(last_use).collect::<Vec<_>>());
        programme.charge(member, last, 1);
    }
    let times = programme.solve();
    Some(times[..outside].iter().map(|time| (time - times[outside]).div_euclid(depth)).collect())
}

/// The graph whose nodes run so many beats late, each after those that it then reads at once.
fn retimed(graph: &Graph, lags: &[i64]) -> Option<Graph> {
    let delay = |tap: Tap, lag: i64| (i64::from(tap.delay) + lag - lags[tap.node]) as u32;
    let mut places: Vec<Option<NodeId>> = vec![None; lags.len()];
    let mut order = Vec::new();
    let mut waiting: Vec<NodeId> = (0..lags.len()).rev().collect();
    while let Some(&id) = waiting.last() {
        let mut taps = graph.nodes()[id].op.operands().map(|(tap, _)| tap);
        match taps.find(|&tap| delay(tap, lags[id]) == 0 && places[tap.node].is_none()) {
            Some(tap) => waiting.push(tap.node),
            None => {
                waiting.pop();
                places[id].get_or_insert_with(|| {
                    order.push(id);
                    order.len() - 1
                });
            }
        }
    }
    let moved =
        |tap: Tap, lag: i64| Some(Tap { node: places[tap.node]?, delay: delay(tap, lag), ..tap });
    let node = |id: NodeId| {
        let mut node: Node = graph.nodes()[id];
        if let Op::Add(add) = &mut node.op {
            (add.a, add.b) = (moved(add.a, lags[id])?, moved(add.b, lags[id])?);
        }
        Some(node)
    };
    let output = |output: &Output| Some(Output { tap: moved(output.tap, 0)?, ..*output });
    let outputs = graph.outputs().iter().map(output).collect::<Option<_>>()?;
    Graph::new(order.into_iter().map(node).collect::<Option<_>>()?, outputs).ok()
}

/// The same words at the outputs, with the delays of each loop moved so that the fewest of its
/// adders lie in a row (Leiserson and Saxe 1991). `None` if none need move.
pub fn balanced(graph: &Graph) -> Option<Graph> {
    let (mut all, loops) = (vec![0; graph.nodes().len()], graph.loops());
    let least = loops.iter().map(|own| bound(own.len(), &inner_reads(graph, own), 1)).max()?;
    for members in loops {
        let lags = (least.into()..).find_map(|depth| lags(graph, &members, depth))?;
        members.into_iter().zip(lags).for_each(|(id, lag)| all[id] = lag);
    }
    // Two loops may each have counted on the same delay between them.
    let is_causal = graph.adders().all(|(id, add)| {
        [add.a, add.b].iter().all(|tap| i64::from(tap.delay) + all[id] >= all[tap.node])
    });
    (is_causal && all.iter().any(|&lag| lag != 0)).then(|| retimed(graph, &all))?
}

/// The stage of each piece of a loop, from its first, with at most `depth` adders in a row. A
/// reader may lie up to `reach` stages before its source, and then takes an adder's time to choose
/// among the channels that are under way.
pub fn stages_within(
    layout: &Layout,
    members: &[usize],
    depth: i32,
    reach: i32,
) -> Option<Vec<i32>> {
    let mut times = vec![0; members.len()];
    // Without reach all share a stage, and a loop that spills over it has no way back.
    let last_stage = if reach == 0 { 0 } else { members.len() as i32 };
    loop {
        let before = times.clone();
        for (reader, &piece) in members.iter().enumerate() {
            for read in &layout.pieces[piece].reads {
                let Ok(source) = members.binary_search(&read.piece) else { continue };
                let stage = times[source] / depth;
                let soonest = match read.delay {
                    0 => times[source] + 1,
                    _ => (stage - reach) * depth,
                };
                times[reader] = times[reader].max(soonest);
                if times[reader] / depth < stage && times[reader] % depth == 0 && depth > 1 {
                    times[reader] += 1;
                }
            }
        }
        if times == before {
            return Some(times.into_iter().map(|time| time / depth).collect());
        } else if times.iter().all(|&time| time >= depth)
            || times.iter().any(|&time| time / depth > last_stage)
        {
            return None;
        }
    }
}

#[cfg(test)]
mod tests {
    use banksmith_graph::{Add, Input, Model};

    use super::*;
    use crate::Hardware;

    /// Six adders in one loop, whose two delays lie together. The output leaves after the first.
    fn ring() -> Graph {
        let add = |a, b| Op::Add(Add { a, b, subtract: false, carry: false, lsb: -2 });
        let input = Op::Input(Input { min: -128, max: 127, lsb: 0, rest: 0 });
        let first = add(Tap::of(0), Tap { node: 6, delay: 2, shift: -1 });
        let others = (1..6).map(|node| add(Tap::of(node), Tap { node, delay: 0, shift: -4 }));
        let nodes = [input, first].into_iter().chain(others).map(Node::from).collect();
        Graph::new(nodes, vec![Output { tap: Tap::of(1), lsb: 0 }]).unwrap()
    }

    fn timing(graph: Graph, channels: u32) -> [u32; 2] {
        Pipeline::plan(graph, Hardware::default().with_channels(channels), None)
            .unwrap()
            .loop_timing()
            .unwrap()
    }

    #[test]
    fn the_bound_is_adders_over_registers() {
        assert_eq!([1, 2, 3].map(|channels| timing(ring(), channels)[0]), [3, 2, 1]);
    }

    #[test]
    fn moving_the_delays_reaches_the_bound_and_changes_no_word() {
        let moved = balanced(&ring()).unwrap();
        let beats: Vec<Vec<i64>> =
            (0..100).map(|beat| vec![beat * beat * 37 % 256 - 128]).collect();
        assert_eq!(Model::new(&moved).run(&beats), Model::new(&ring()).run(&beats));
        assert_eq!([timing(ring(), 1), timing(moved, 1)], [[3, 6], [3, 3]]);
    }

    #[test]
    fn channels_cut_the_loop() {
        assert!(timing(ring(), 2)[1] < 6);
        assert_eq!(timing(ring(), 8), [1, 1]);
    }
}
