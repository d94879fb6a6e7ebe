//! An adder graph for people and for programs.

use banksmith_shiftadd::AdderGraph;
use serde_json::json;

use crate::error::counted;

pub fn input_name(input: usize, inputs: usize) -> String {
    if inputs == 1 { "x".into() } else { format!("x{input}") }
}

/// A sum of multiples of the inputs, such as `3*x0 - x2`.
pub fn formula(weights: &[i64]) -> String {
    let mut text = String::new();
    for (input, &weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight != 0) {
        text += match (text.is_empty(), weight < 0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if weight.unsigned_abs() != 1 {
            text += &format!("{}*", weight.unsigned_abs());
        }
        text += &input_name(input, weights.len());
    }
    if text.is_empty() { "0".into() } else { text }
}

pub fn text(matrix: &[Vec<i64>], graph: &AdderGraph, input_bits: u32) -> String {
    let inputs = graph.inputs();
    let shifted = |node: usize, shift: i32| {
        let name = match node.checked_sub(inputs) {
            Some(adder) => format!("t{}", adder + 1),
            None => input_name(node, inputs),
        };
        if shift == 0 { name } else { format!("({name} << {shift})") }
    };
    // With one input each node is a multiple of it, which is worth showing.
    let mut multiples = vec![1i128];
    let mut lines = Vec::new();
    for (index, adder) in graph.adders().iter().enumerate() {
        let down = -adder.a_shift.min(adder.b_shift).min(0);
        let [a, b] = [(adder.a, adder.a_shift + down), (adder.b, adder.b_shift + down)];
        let sign = if adder.subtract { '-' } else { '+' };
        let sum = format!("{} {sign} {}", shifted(a.0, a.1), shifted(b.0, b.1));
        let sum = if down == 0 { sum } else { format!("({sum}) >> {down}") };
        let mut value = None;
        if inputs == 1 {
            let [a, b] = [a, b].map(|(node, shift)| multiples[node] << shift);
            multiples.push(if adder.subtract { a - b } else { a + b } >> down);
            value = Some(format!("{}*x", multiples[index + 1]));
        }
        lines.push((format!("t{} = {sum}", index + 1), value));
    }
    for (index, (output, row)) in graph.outputs().iter().zip(matrix).enumerate() {
        let sign = if output.negate { "-" } else { "" };
        let source = output.node.map_or("0".into(), |node| shifted(node, output.shift));
        lines.push((format!("y{index} = {sign}{source}"), output.node.map(|_| formula(row))));
    }
    let width = lines.iter().map(|(line, _)| line.len()).max().unwrap_or(0);
    let mut text = String::new();
    for (line, value) in lines {
        text += &value.map_or(format!("{line}\n"), |value| format!("{line:width$}  = {value}\n"));
    }
    text += &format!(
        "\n{}, depth {}, {} adder bits for {input_bits}-bit inputs",
        counted(graph.adders().len(), "adder"),
        graph.depth(),
        graph.bits(input_bits),
    );
    if graph.negations() > 0 {
        text += &format!(", and {}", counted(graph.negations(), "negation"));
    }
    text
}

pub fn json(graph: &AdderGraph, input_bits: u32) -> String {
    let adders = graph.adders().iter().map(|adder| {
        json!({
            "a": adder.a,
            "a_shift": adder.a_shift,
            "b": adder.b,
            "b_shift": adder.b_shift,
            "subtract": adder.subtract,
        })
    });
    let outputs = graph
        .outputs()
        .iter()
        .map(|output| json!({"node": output.node, "shift": output.shift, "negate": output.negate}));
    let document = json!({
        "inputs": graph.inputs(),
        "input_bits": input_bits,
        "adders": adders.collect::<Vec<_>>(),
        "outputs": outputs.collect::<Vec<_>>(),
        "depth": graph.depth(),
        "adder_bits": graph.bits(input_bits),
        "negations": graph.negations(),
    });
    format!("{document:#}")
}
