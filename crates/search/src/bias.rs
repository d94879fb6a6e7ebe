//! Cancels the DC bias of truncation with the adders' free carry-ins.

use banksmith_graph::{
    Add, Formats, Graph, GraphError, Model, NodeId, Op, Output, Response, Tap, pow2,
};

/// In output steps: a bias that is worth a bit more in some word, and one that is worth an adder.
const NOTICEABLE: f64 = 0.07;
const INTOLERABLE: f64 = 0.26;

/// How many words may gain a bit for the sake of the bias.
const EXTRA_BITS: usize = 4;

/// Pairs of carries are tried among this many, the finest.
const PAIRED: usize = 96;

/// With more outputs, no one word matters enough to widen, and the best flip is too dear to look for.
const FEW_OUTPUTS: usize = 16;

/// The carry with which the low bits of a sum need no carry chain, and how many bits those are.
fn shortcut(graph: &Graph, add: &Add) -> (bool, u32) {
    let [a, b] = [add.a, add.b].map(|tap| (-graph.dropped(tap, add.lsb)).max(0).unsigned_abs());
    (add.subtract && b >= a, a.max(b))
}

fn chain(graph: &Graph, formats: &Formats, (id, add): (NodeId, Add)) -> u32 {
    formats[id].bits().saturating_sub(shortcut(graph, &add).1)
}

/// The adders that, with one more bit, would have a longer carry chain than any other. Beside a loop
/// that does not matter.
pub fn longest_chains(graph: &Graph) -> Result<Vec<NodeId>, GraphError> {
    if graph.has_loops() {
        return Ok(Vec::new());
    }
    let formats = graph.formats()?;
    let longest = graph.adders().map(|adder| chain(graph, &formats, adder)).max();
    Ok(graph
        .adders()
        .filter(|&adder| Some(chain(graph, &formats, adder)) == longest)
        .map(|adder| adder.0)
        .collect())
}

/// The adders whose carry is free to choose. The others would become the longest chain of all,
/// and get the carry that keeps them short.
fn free_carries(graph: &mut Graph, products: &[NodeId]) -> Option<Vec<NodeId>> {
    let formats = graph.formats().ok()?;
    let adders: Vec<_> =
        graph.adders().filter(|(id, _)| products.binary_search(id).is_err()).collect();
    let longest = adders.iter().map(|&adder| chain(graph, &formats, adder)).max().unwrap_or(0);
    let (free, long): (Vec<_>, Vec<_>) =
        adders.into_iter().partition(|&(id, _)| formats[id].bits() <= longest);
    for (id, add) in long {
        graph.set_rounding(id, add.lsb, shortcut(graph, &add).0);
    }
    Some(free.into_iter().map(|(id, _)| id).collect())
}

fn size(bias: &[f64]) -> f64 {
    bias.iter().map(|value| value * value).sum()
}

/// Flips free carries while that helps, and returns each output's bias in its own steps.
fn choose_carries(graph: &mut Graph, free: &[NodeId], sensitivities: &[Response]) -> Vec<f64> {
    let steps: Vec<f64> = graph.outputs().iter().map(|output| pow2(output.lsb)).collect();
    let mut bias = bias_of(graph);
    let effect = |(id, add): (NodeId, Add)| {
        let change = if add.carry { -pow2(add.lsb) } else { pow2(add.lsb) };
        (
            id,
            add,
            steps
                .iter()
                .enumerate()
                .map(|(lane, step)| change * sensitivities[id].sum(lane) / step)
                .collect(),
        )
    };
    let mut flips: Vec<(NodeId, Add, Vec<f64>)> =
        graph.adders().filter(|(id, _)| free.binary_search(id).is_ok()).map(effect).collect();
    flips.retain(|flip| size(&flip.2) > 1e-8);
    flips.sort_by(|a, b| size(&a.2).total_cmp(&size(&b.2)));

    let mut flip = |(id, add, effect): &mut (NodeId, Add, Vec<f64>), bias: &mut [f64]| {
        add.carry = !add.carry;
        graph.set_rounding(*id, add.lsb, add.carry);
        for (bias, effect) in bias.iter_mut().zip(effect) {
            *bias += *effect;
            *effect = -*effect;
        }
    };
    let mut is_rough = bias.len() > FEW_OUTPUTS;
    while std::mem::take(&mut is_rough) {
        for own in flips.iter_mut().rev() {
            let gain: f64 =
                bias.iter().zip(&own.2).map(|(bias, effect)| -effect * (2.0 * bias + effect)).sum();
            if gain > 1e-6 {
                flip(own, &mut bias);
                is_rough = true;
            }
        }
    }

    let none = vec![0.0; bias.len()];
    loop {
        // A sum of squares only grows, so most are given up after an output or two.
        let mut least = size(&bias) - 1e-6;
        let mut is_best = |one: &[f64], other: &[f64]| {
            let mut left = 0.0;
            for lane in 0..bias.len() {
                let sum = bias[lane] + one[lane] + other[lane];
                left += sum * sum;
                if left >= least {
                    return false;
                }
            }
            let helps = left < least;
            least = least.min(left);
            helps
        };
        let mut best = None;
        for (first, own) in flips.iter().enumerate() {
            if is_best(&own.2, &none) {
                best = Some((first, None));
            }
        }
        let paired = if best.is_none() { flips.len().min(PAIRED) } else { 0 };
        for (first, one) in flips[..paired].iter().enumerate() {
            for (second, other) in flips[..first].iter().enumerate() {
                if is_best(&one.2, &other.2) {
                    best = Some((first, Some(second)));
                }
            }
        }
        let Some((first, second)) = best else { return bias };
        [first].into_iter().chain(second).for_each(|index| flip(&mut flips[index], &mut bias));
    }
}

/// The graph, with the carries that leave the least bias. `None` if its words are too wide.
/// The adders of `products` stay exact, and those that feed a loop stay as they are.
pub fn cancel(mut graph: Graph, adjustable: &[NodeId], products: &[NodeId]) -> Option<Graph> {
    if !graph.has_loops() {
        return by_carries(graph, adjustable, products);
    }
    // Behind a loop silence must give zero, which constants can be held to and carries cannot.
    let feeds_loop = graph.feeds_loop();
    let is_free = |id: &NodeId| !feeds_loop[*id] && !products.contains(id);
    let cancelled = behind_loops(
        graph.clone(),
        &graph.adders().map(|own| own.0).filter(is_free).collect::<Vec<_>>(),
    )?;
    let left = bias_of(&cancelled);
    if is_silent(&cancelled) && left.iter().all(|bias| bias.abs() <= INTOLERABLE) {
        return Some(cancelled);
    }
    // A constant can only round what still has bits below the port's.
    for Output { tap, lsb } in graph.outputs().to_vec() {
        if let (Op::Add(add), true) = (graph.nodes()[tap.node].op, is_free(&tap.node)) {
            graph.set_rounding(tap.node, add.lsb.min(lsb - tap.shift - 2), add.carry);
        }
    }
    let widened = add_constants(&graph, &bias_of(&graph))?;
    let is_better = !is_silent(&cancelled) || size(&bias_of(&widened)) < size(&left) / 2.0;
    Some(if is_better { widened } else { cancelled })
}

/// The loops set the clock, so no carry chain is too long for a carry.
fn behind_loops(mut graph: Graph, free: &[NodeId]) -> Option<Graph> {
    let sensitivities = graph.sensitivities();
    let mut bias = choose_carries(&mut graph, free, &sensitivities);
    while let Some(shared) = share_constant(&graph, &bias) {
        (graph, bias) = shared;
    }
    add_constants(&graph, &bias)
}

pub fn is_silent(graph: &Graph) -> bool {
    Model::new(graph).outputs().all(|word| word == 0)
}

/// Each output's, in its own steps.
fn bias_of(graph: &Graph) -> Vec<f64> {
    let outputs = graph.rounding().into_iter().zip(graph.outputs());
    outputs.map(|(rounding, output)| rounding.mean / pow2(output.lsb)).collect()
}

fn by_carries(mut graph: Graph, adjustable: &[NodeId], products: &[NodeId]) -> Option<Graph> {
    if graph.rounding().iter().all(|rounding| rounding.radius == 0.0) {
        return graph.formats().is_ok().then_some(graph);
    }
    let (free, sensitivities) = (free_carries(&mut graph, products)?, graph.sensitivities());
    let mut bias = choose_carries(&mut graph, &free, &sensitivities);

    // A word with one more bit has a finer carry. The narrowest words are on no critical path.
    for _ in 0..EXTRA_BITS {
        if bias.len() > FEW_OUTPUTS || bias.iter().all(|bias| bias.abs() <= NOTICEABLE) {
            break;
        }
        let formats = graph.formats().ok()?;
        let mut words: Vec<_> =
            graph.adders().filter(|(id, _)| adjustable.binary_search(id).is_ok()).collect();
        words.retain(|(_, add)| {
            graph.dropped(add.a, add.lsb).max(graph.dropped(add.b, add.lsb)) > 0
        });
        let is_multiplied = |id: NodeId| {
            products
                .iter()
                .any(|&product| graph.nodes()[product].op.operands().any(|own| own.0.node == id))
        };
        words.retain(|&(id, _)| !is_multiplied(id));
        let longest = graph.adders().map(|adder| chain(&graph, &formats, adder)).max().unwrap_or(0);
        words.retain(|&(id, _)| formats[id].bits() < longest);
        words.sort_by_key(|&(id, _)| formats[id].bits());
        let widened = |&(id, add): &(NodeId, Add)| {
            let mut graph = graph.clone();
            graph.set_rounding(id, add.lsb - 1, add.carry);
            (choose_carries(&mut graph, &free, &sensitivities), graph)
        };
        let Some(better) = words
            .iter()
            .take(PAIRED / 4)
            .map(widened)
            .find(|better| size(&better.0) < 0.6 * size(&bias))
        else {
            break;
        };
        (bias, graph) = better;
    }
    add_constants(&graph, &bias)
}

/// Where two biased outputs are a sum and a difference, one constant on their common operand serves
/// both. Also gives the bias that is left.
fn share_constant(graph: &Graph, bias: &[f64]) -> Option<(Graph, Vec<f64>)> {
    let adder = |(output, &bias): (&Output, &f64)| match graph.nodes()[output.tap.node].op {
        Op::Add(add) if bias.abs() > INTOLERABLE => {
            Some((output.tap.node, add, bias * pow2(output.lsb - output.tap.shift)))
        }
        _ => None,
    };
    let biased: Vec<_> = graph.outputs().iter().zip(bias).filter_map(adder).collect();
    let pairs =
        biased.iter().flat_map(|sum| biased.iter().map(move |difference| [sum, difference]));
    let [sum, difference] = pairs.into_iter().find(|[sum, difference]| {
        !sum.1.subtract && difference.1.subtract && [sum.1.a, sum.1.b].contains(&difference.1.a)
    })?;
    let (common, first) = (difference.1.a, sum.0.min(difference.0));
    let lsb = sum.1.lsb.min(difference.1.lsb);
    let word = (-(sum.2 + difference.2) / 2.0 * pow2(-lsb)).round() as i64;

    let moved = |tap: Tap| Tap { node: tap.node + if tap.node < first { 0 } else { 2 }, ..tap };
    let mut nodes = graph.nodes().to_vec();
    for (id, add) in graph.adders() {
        let is_served = |tap: Tap| tap == common && [sum.0, difference.0].contains(&id);
        let [a, b] =
            [add.a, add.b].map(|tap| if is_served(tap) { Tap::of(first + 1) } else { moved(tap) });
        nodes[id].op = Op::Add(Add { a, b, ..add });
    }
    let offset = Add { a: moved(common), b: Tap::of(first), subtract: false, carry: false, lsb };
    nodes.splice(first..first, [Op::Constant { word, lsb }.into(), Op::Add(offset).into()]);
    let outputs = graph.outputs().iter().map(|output| Output { tap: moved(output.tap), ..*output });
    let mut shared = Graph::new(nodes, outputs.collect()).ok().filter(Graph::loops_rest_at_zero)?;
    let sensitivities = shared.sensitivities();
    let left = choose_carries(
        &mut shared,
        &[first + 1, first + 2, sum.0.max(difference.0) + 2],
        &sensitivities,
    );
    let count = |bias: &[f64]| bias.iter().filter(|bias| bias.abs() > INTOLERABLE).count();
    let is_quiet = shared.loops_rest_at_zero() && is_silent(&shared);
    (is_quiet && count(&left) + 2 <= count(bias)).then_some((shared, left))
}

/// Where the carries did not suffice, adds a constant in front of the output.
fn add_constants(graph: &Graph, bias: &[f64]) -> Option<Graph> {
    let (mut nodes, mut outputs) = (graph.nodes().to_vec(), graph.outputs().to_vec());
    for (output, &bias) in outputs.iter_mut().zip(bias).filter(|(_, bias)| bias.abs() > INTOLERABLE)
    {
        let dropped = graph.dropped(output.tap, output.lsb).clamp(0, 30);
        let (word, lsb) = ((-bias * pow2(dropped)).round() as i64, output.lsb - dropped);
        // Behind a loop, silence must still give zero.
        let word = match graph.has_loops() {
            true => {
                let rest = Model::new(graph).word(output.tap.node) as i64;
                word.clamp(-rest, (1 << dropped) - 1 - rest)
            }
            false => word,
        };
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
