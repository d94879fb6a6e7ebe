//! Cancels the DC bias of truncation with the adders' free carry-ins.

use banksmith_graph::{Add, Graph, NodeId, Op, Tap, pow2};

use crate::Problem;

/// A bias of more than this many output steps is worth an adder of its own.
const TOLERATED: f64 = 0.26;

/// Pairs of carries are tried among this many, the finest.
const PAIRED: usize = 96;

/// The carry with which the low bits of a sum need no carry chain, and how many bits those are.
fn shortcut(graph: &Graph, add: &Add) -> (bool, u32) {
    let [a, b] = [add.a, add.b].map(|tap| (-graph.dropped(tap, add.lsb)).max(0).unsigned_abs());
    (add.subtract && b >= a, a.max(b))
}

/// The adders whose carry is free to choose. The others would become the longest chain of all,
/// and get the carry that keeps them short.
fn free_carries(graph: &mut Graph) -> Option<Vec<(NodeId, Add)>> {
    let formats = graph.formats().ok()?;
    let adders: Vec<_> = graph.adders().collect();
    let longest = adders
        .iter()
        .map(|(id, add)| formats[*id].bits().saturating_sub(shortcut(graph, add).1))
        .max()
        .unwrap_or(0);
    let (free, long): (Vec<_>, Vec<_>) =
        adders.into_iter().partition(|&(id, _)| formats[id].bits() <= longest);
    for (id, add) in long {
        graph.set_rounding(id, add.lsb, shortcut(graph, &add).0);
    }
    Some(free)
}

/// The graph, with the carries that leave the least bias. `None` if its words are too wide.
pub fn cancel(mut graph: Graph, problem: &Problem) -> Option<Graph> {
    if graph.rounding().iter().all(|rounding| rounding.radius == 0.0) {
        return graph.formats().is_ok().then_some(graph);
    }
    let free = free_carries(&mut graph)?;
    let sensitivities = graph.sensitivities();
    let in_steps = |lane: usize, value: f64| value * pow2(-problem.aims[lane].lsb);
    let mut bias: Vec<f64> = graph
        .rounding()
        .iter()
        .enumerate()
        .map(|(lane, rounding)| in_steps(lane, rounding.mean))
        .collect();
    let effect = |(id, add): (NodeId, Add)| {
        let change = if add.carry { -pow2(add.lsb) } else { pow2(add.lsb) };
        (
            id,
            add,
            (0..bias.len())
                .map(|lane| in_steps(lane, change * sensitivities[id].sum(lane)))
                .collect(),
        )
    };
    let mut flips: Vec<(NodeId, Add, Vec<f64>)> = free.into_iter().map(effect).collect();
    let size = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
    flips.retain(|flip| size(&flip.2) > 1e-8);
    flips.sort_by(|a, b| size(&a.2).total_cmp(&size(&b.2)));

    loop {
        let left = |chosen: &[usize]| -> f64 {
            let at = |lane: usize| {
                bias[lane] + chosen.iter().map(|&flip| flips[flip].2[lane]).sum::<f64>()
            };
            (0..bias.len()).map(|lane| at(lane) * at(lane)).sum()
        };
        let best = |choices: &mut dyn Iterator<Item = Vec<usize>>| {
            choices
                .min_by(|a, b| left(a).total_cmp(&left(b)))
                .filter(|chosen| left(chosen) < size(&bias) - 1e-6)
        };
        let mut pairs = (0..flips.len().min(PAIRED))
            .flat_map(|first| (0..first).map(move |second| vec![first, second]));
        let Some(chosen) =
            best(&mut (0..flips.len()).map(|flip| vec![flip])).or_else(|| best(&mut pairs))
        else {
            break;
        };
        for flip in chosen {
            let (id, add, effect) = &mut flips[flip];
            add.carry = !add.carry;
            graph.set_rounding(*id, add.lsb, add.carry);
            for (bias, effect) in bias.iter_mut().zip(effect) {
                *bias += *effect;
                *effect = -*effect;
            }
        }
    }
    add_constants(&graph, &bias)
}

/// Where the carries did not suffice, adds a constant in front of the output.
fn add_constants(graph: &Graph, bias: &[f64]) -> Option<Graph> {
    let (mut nodes, mut outputs) = (graph.nodes().to_vec(), graph.outputs().to_vec());
    for (output, &bias) in outputs.iter_mut().zip(bias).filter(|(_, bias)| bias.abs() > TOLERATED) {
        let dropped = graph.dropped(output.tap, output.lsb).clamp(0, 30);
        let (word, lsb) = ((-bias * pow2(dropped)).round() as i64, output.lsb - dropped);
        if (word as f64 * pow2(-dropped) + bias).abs() < bias.abs() {
            nodes.push(Op::Constant { word, lsb }.into());
            nodes.push(
                Op::Add(Add {
                    a: output.tap,
                    b: Tap::of(nodes.len() - 1),
                    subtract: false,
                    carry: false,
                    lsb,
                })
                .into(),
            );
            output.tap = Tap::of(nodes.len() - 1);
        }
    }
    Graph::new(nodes, outputs).ok()
}
