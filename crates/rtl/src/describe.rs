//! Says what each adder computes, in terms that a reader can find in the same file.

use banksmith_graph::{Graph, Node, NodeId, Op, Unrolling, pow2};
use banksmith_schedule::Pipeline;

/// An operand with more terms than this is referred to by its name.
const MOST_TERMS: usize = 4;

#[derive(Clone, Copy)]
struct Term {
    node: NodeId,
    delay: u32,
    weight: f64,
}

/// Each node's name in the Verilog. Inputs take these names, and unlabelled adders are
/// numbered in pipeline order.
pub fn names<'a>(pipeline: &Pipeline, inputs: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let nodes = pipeline.graph().nodes();
    let mut names: Vec<String> = inputs.into_iter().map(String::from).collect();
    names.extend(
        nodes[names.len()..].iter().map(|node| node.label.map(String::from).unwrap_or_default()),
    );
    let mut plain: Vec<_> =
        pipeline.graph().adders().map(|(id, _)| id).filter(|&id| names[id].is_empty()).collect();
    let stage =
        |id: NodeId| Some(pipeline.schedule().slots[pipeline.layout().pieces_of(id).next()?].stage);
    plain.sort_by_key(|&id| stage(id).unwrap_or(i32::MAX));
    for (index, id) in plain.into_iter().enumerate() {
        names[id] = format!("s{}", index + 1);
    }
    names
}

/// The names of a pipeline's nodes once it is unrolled: each has the number of its block.
pub fn unrolled_names(pipeline: &Pipeline, blocks: usize, inputs: &[String]) -> Vec<String> {
    let graph = pipeline.graph();
    let own = names(pipeline, inputs[..inputs.len() / blocks].iter().map(String::as_str));
    let name = |copy: NodeId| match Unrolling::new(graph, blocks).original(copy) {
        _ if copy < inputs.len() => inputs[copy].clone(),
        (node, _) if blocks == 1 => own[node].clone(),
        (node, block) => format!("{}_b{block}", own[node]),
    };
    (0..own.len() * blocks).map(name).collect()
}

/// For each node, its value before rounding, such as `3/4 x0 - 1/16 x1[k-1]`.
pub fn formulas(graph: &Graph, names: &[String]) -> Vec<String> {
    let mut sums: Vec<Vec<Term>> = Vec::new();
    let mut is_named: Vec<bool> = graph.nodes().iter().map(|node| node.label.is_some()).collect();
    for (id, add) in graph.adders() {
        is_named[id] |= add.rounds_toward_zero();
        [add.a.node, add.b.node].into_iter().for_each(|node| is_named[node] |= node >= id);
    }
    for node in graph.nodes() {
        let mut terms: Vec<Term> = Vec::new();
        for (tap, negate) in node.op.operands().filter(|(tap, _)| !tap.is_sign()) {
            let operand = &graph.nodes()[tap.node];
            let itself = [Term { node: tap.node, delay: 0, weight: 1.0 }];
            let by_name = !matches!(operand.op, Op::Add(_) | Op::Constant { word: 0, .. })
                || is_named[tap.node]
                || sums[tap.node].len() > MOST_TERMS;
            for inner in if by_name { &itself[..] } else { &sums[tap.node] } {
                let (delay, weight) = (inner.delay + tap.delay, inner.weight * tap.gain(negate));
                match terms.iter_mut().find(|term| (term.node, term.delay) == (inner.node, delay)) {
                    Some(term) => term.weight += weight,
                    None => terms.push(Term { node: inner.node, delay, weight }),
                }
            }
        }
        terms.retain(|term| term.weight != 0.0);
        terms.sort_by_key(|term| (term.delay, term.node));
        sums.push(terms);
    }
    let text = |(terms, node): (&Vec<Term>, &Node)| match node.op {
        Op::Add(add) if add.rounds_toward_zero() => {
            formula(graph, terms, names) + ", rounded toward zero"
        }
        _ => formula(graph, terms, names),
    };
    sums.iter().zip(graph.nodes()).map(text).collect()
}

fn formula(graph: &Graph, terms: &[Term], names: &[String]) -> String {
    let mut text = String::new();
    for term in terms {
        let constant = match graph.nodes()[term.node].op {
            Op::Constant { word, lsb } => Some(word as f64 * pow2(lsb) * term.weight),
            _ => None,
        };
        text += match (text.is_empty(), constant.unwrap_or(term.weight) < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if let Some(constant) = constant {
            text += &number(constant.abs());
            continue;
        }
        if term.weight.abs() != 1.0 {
            text += &format!("{}*", number(term.weight.abs()));
        }
        text += &names[term.node];
        if term.delay > 0 {
            text += &format!("[k-{}]", term.delay);
        }
    }
    if text.is_empty() { "0".into() } else { text }
}

/// A positive dyadic number: a fraction where that is short, else seven significant digits.
pub fn number(value: f64) -> String {
    let denominator =
        (0..=16).map(|bits| f64::from(1 << bits)).find(|scale| (value * scale).fract() == 0.0);
    match denominator {
        Some(1.0) => format!("{value}"),
        Some(denominator) if value * denominator < 1000.0 => {
            format!("{}/{denominator}", value * denominator)
        }
        _ if value < 1e-4 => format!("{value:.6e}"),
        _ => format!("{}", format!("{value:.6e}").parse().unwrap_or(value)),
    }
}

#[cfg(test)]
mod tests {
    use super::number;

    #[test]
    fn numbers_are_short() {
        let texts = [4.0, 181.0 / 256.0, 46341.0 / 65536.0, 3.0 / 1048576.0].map(number);
        assert_eq!(texts, ["4", "181/256", "0.7071075", "2.861023e-6"]);
    }
}
