//! An adder graph as a core with the strobe interface, by the same path as a filter bank.

use std::collections::BTreeMap;

use banksmith_graph::{Add, Format, Graph, Input, Node, Op, Output, Tap};
use banksmith_rtl::{Field, Netlist};
use banksmith_schedule::{Hardware, Interface, Pipeline};
use banksmith_shiftadd::AdderGraph;

use super::listing::{formula, input_name};
use crate::error::{Error, Result, counted};

/// The time to analyse and retime a graph grows faster than its size.
const MAX_ADDERS: usize = 5000;

pub fn netlist(matrix: &[Vec<i64>], adders: &AdderGraph, bits: u32) -> Result<Netlist> {
    let unbuildable = |cause: String| {
        Error::input(format!("cannot write this block as Verilog: {cause}"))
            .help("use fewer or smaller constants, or leave out -o")
    };
    let count = adders.adders().len();
    if count > MAX_ADDERS {
        return Err(unbuildable(format!("it has {count} adders, and the limit is {MAX_ADDERS}")));
    }
    let input = Input { min: -1 << (bits - 1), max: (1 << (bits - 1)) - 1, lsb: 0, rest: 0 };
    let (nodes, outputs) = lower(adders, input);
    let graph = Graph::new(nodes, outputs).map_err(|error| unbuildable(error.to_string()))?;
    let hardware = Hardware { interface: Interface::Strobe, ..Hardware::default() };
    let pipeline =
        Pipeline::plan(graph, hardware, None).map_err(|error| unbuildable(error.to_string()))?;

    let field = |name, bits| Field { name, bits, signed: true, exponent: 0 };
    let inputs = (0..adders.inputs()).map(|index| field(input_name(index, adders.inputs()), bits));
    let outputs = matrix.iter().enumerate();
    let outputs = outputs.map(|(index, row)| field(format!("y{index}"), result_bits(row, input)));
    Ok(Netlist::new(&pipeline, &[inputs.collect(), outputs.collect()]))
}

/// The fewest signed bits that hold a row's result, so that ports do not depend on the search.
fn result_bits(row: &[i64], input: Input) -> u32 {
    let ends = |&weight: &i64| [input.min, input.max].map(|x| i128::from(x) * i128::from(weight));
    let (min, max) =
        row.iter().map(ends).fold((0, 0), |(min, max), [a, b]| (min + a.min(b), max + a.max(b)));
    Format { min, max, lsb: 0 }.bits()
}

fn lower(graph: &AdderGraph, input: Input) -> (Vec<Node>, Vec<Output>) {
    let tap = |node, shift| Tap { node, delay: 0, shift };
    // Every node is a whole number, so reading it at its own shift drops only zeros.
    let add = |a: Tap, b: Tap, subtract| {
        Node::from(Op::Add(Add { a, b, subtract, carry: subtract, lsb: a.shift.min(b.shift) }))
    };
    let mut nodes = vec![Node::from(Op::Input(input)); graph.inputs()];
    for adder in graph.adders() {
        nodes.push(add(tap(adder.a, adder.a_shift), tap(adder.b, adder.b_shift), adder.subtract));
    }
    let zero = nodes.len();
    nodes.push(Op::Constant { word: 0, lsb: 0 }.into());
    let mut negatives = BTreeMap::new();
    let mut outputs = Vec::new();
    for output in graph.outputs() {
        let node = match output.node {
            Some(node) if output.negate => *negatives.entry(node).or_insert_with(|| {
                nodes.push(add(tap(zero, 0), tap(node, 0), true));
                nodes.len() - 1
            }),
            node => node.unwrap_or(zero),
        };
        outputs.push(Output { tap: tap(node, output.shift), lsb: 0 });
    }
    (nodes, outputs)
}

pub fn summary(matrix: &[Vec<i64>], graph: &AdderGraph) -> String {
    let adders = counted(graph.adders().len() + graph.negations(), "adder");
    let products = matrix.iter().enumerate().map(|(i, row)| format!("\ny{i} = {}", formula(row)));
    format!("Exact products with constants, from {adders}:{}", products.collect::<String>())
}
