//! A core's datapath as boxes and wires. Each box is a word of the Verilog, with its width and the
//! constants by which it sums earlier boxes.

use std::collections::BTreeMap;

use askama::Template;
use banksmith_graph::{Node, NodeId, Op, Tap, pow2};
use banksmith_rtl::names;
use banksmith_schedule::Pipeline;

use super::constant;
use crate::core::Core;

const LINE: usize = 16;
const CHARACTER: usize = 7;
const GAP: (usize, usize) = (36, 12);
const MOST_LINES: usize = 24;

/// More boxes than this make no picture.
const MOST_BOXES: usize = 400;

/// A weight for each shown node and delay.
type Terms = BTreeMap<(u32, NodeId), f64>;

#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    /// The ports, and the signals between the sections of a lattice or the steps of a lifting scheme.
    Stages,
    Adders,
}

#[derive(Default)]
struct Block {
    class: &'static str,
    title: String,
    format: String,
    lines: Vec<String>,
    /// The block that feeds each line.
    sources: Vec<usize>,
    column: usize,
    x: usize,
    y: usize,
    width: usize,
    /// SVG paths into it.
    wires: Vec<String>,
}

#[derive(Template)]
#[template(path = "diagram.svg", escape = "html")]
pub struct Diagram {
    module: String,
    blocks: Vec<Block>,
    width: usize,
    height: usize,
}

impl Block {
    fn height(&self) -> usize {
        (2 + self.lines.len()) * LINE + 8
    }

    fn line_y(&self, line: usize) -> usize {
        self.y + (2 + line) * LINE + 10
    }

    fn middle(&self) -> usize {
        self.y + self.height() / 2
    }
}

/// Shown nodes are numbered as blocks; the others dissolve into their readers' terms.
struct Builder<'a> {
    names: &'a [String],
    blocks: Vec<Block>,
    block_of: BTreeMap<NodeId, usize>,
    terms: Vec<Terms>,
}

impl Builder<'_> {
    fn sum(&self, operands: impl Iterator<Item = (Tap, bool)>) -> Terms {
        let mut sum = Terms::new();
        for (tap, negate) in operands.filter(|(tap, _)| !tap.is_sign()) {
            for (&(delay, node), weight) in &self.terms[tap.node] {
                *sum.entry((delay + tap.delay, node)).or_default() += weight * tap.gain(negate);
            }
        }
        sum.retain(|_, weight| *weight != 0.0);
        sum
    }

    fn show(&mut self, class: &'static str, title: &str, (bits, lsb): (u32, i32), terms: &Terms) {
        let line = |(&(delay, node), weight): (&(u32, NodeId), &f64)| {
            let sign = if *weight < 0.0 { '−' } else { '+' };
            let factor =
                if weight.abs() == 1.0 { String::new() } else { constant(weight.abs()) + "·" };
            let age = if delay > 0 { format!("[k−{delay}]") } else { String::new() };
            format!("{sign} {factor}{}{age}", self.names[node])
        };
        let mut lines: Vec<String> = terms.iter().take(MOST_LINES).map(line).collect();
        lines.extend(
            (terms.len() > MOST_LINES).then(|| format!("and {} more", terms.len() - MOST_LINES)),
        );
        let sources: Vec<usize> = terms.keys().map(|(_, node)| self.block_of[node]).collect();
        let earlier = sources.iter().filter_map(|&source| self.blocks.get(source));
        let column =
            earlier.map(|source| source.column + 1).max().unwrap_or(class.eq("sum").into());
        let step = constant(pow2(lsb));
        let (title, format) = (title.into(), format!("{bits} bits, step {step}"));
        self.blocks.push(Block {
            class,
            title,
            format,
            lines,
            sources,
            column,
            ..Block::default()
        });
    }
}

fn blocks(core: &Core, pipeline: &Pipeline, detail: Detail) -> Vec<Block> {
    let (graph, formats) = (pipeline.graph(), pipeline.formats());
    let inputs = core.fields[0].iter().map(|field| &field.name[..]);
    let names = &if core.cascade.is_some() {
        let lanes: Vec<String> =
            (0..graph.inputs().count()).map(|lane| format!("x{lane}")).collect();
        names(pipeline, lanes.iter().map(String::as_str))
    } else {
        names(pipeline, inputs)
    };
    let fed_back: Vec<NodeId> = graph.fed_back().collect();
    let is_shown = |&id: &NodeId| match graph.nodes()[id] {
        Node { op: Op::Add(_), label } => {
            detail == Detail::Adders || label.is_some() || fed_back.contains(&id)
        }
        Node { op, .. } => matches!(op, Op::Input(_)),
    };
    let ids = || 0..graph.nodes().len();
    let mut builder = Builder {
        names,
        blocks: Vec::new(),
        block_of: ids().filter(is_shown).zip(0..).collect(),
        terms: ids().map(|id| [((0, id), 1.0)].into()).collect(),
    };
    for (id, node) in graph.nodes().iter().enumerate() {
        let terms = builder.sum(node.op.operands());
        let class = if matches!(node.op, Op::Input(_)) { "port" } else { "sum" };
        match is_shown(&id) {
            true => builder.show(class, &names[id], (formats[id].bits(), node.op.lsb()), &terms),
            false => builder.terms[id] = terms,
        }
    }
    let last = builder.blocks.iter().map(|block| block.column + 1).max().unwrap_or(0);
    for (index, output) in graph.outputs().iter().enumerate() {
        let (name, bits) = match core.cascade {
            Some(_) => (
                format!("y{index}"),
                formats[output.tap.node]
                    .bits()
                    .saturating_add_signed(-graph.dropped(output.tap, output.lsb)),
            ),
            None => (core.fields[1][index].name.clone(), core.fields[1][index].bits),
        };
        let terms = builder.sum([(output.tap, false)].into_iter());
        builder.show("port", &name, (bits, output.lsb), &terms);
        builder.blocks.last_mut().into_iter().for_each(|block| block.column = last);
    }
    builder.blocks
}

/// Stacks each column's blocks in the order of their sources, so that few wires cross.
fn place(blocks: &mut [Block]) {
    let (mut x, mut heights) = (2, Vec::new());
    for column in 0..=blocks.iter().map(|block| block.column).max().unwrap_or(0) {
        let wish = |block: &Block| {
            let total: usize = block.sources.iter().map(|&source| blocks[source].middle()).sum();
            total / block.sources.len().max(1)
        };
        let members = blocks.iter().enumerate().filter(|(_, block)| block.column == column);
        let mut members: Vec<(usize, usize)> =
            members.map(|(index, block)| (wish(block), index)).collect();
        // Lanes and ports keep their own order, so that each stays in its row.
        if members.len() > 2 {
            members.sort();
        }
        let texts = members
            .iter()
            .flat_map(|&(_, index)| blocks[index].lines.iter().chain([&blocks[index].format]));
        let width = texts.map(|text| text.chars().count()).max().unwrap_or(0) * CHARACTER + 16;
        let mut y = 2;
        for (_, index) in members {
            let block = &mut blocks[index];
            (block.x, block.y, block.width) = (x, y, width);
            y += block.height() + GAP.1;
        }
        x += width + GAP.0;
        heights.push(y);
    }
    let tallest = heights.iter().copied().max().unwrap_or(0);
    blocks.iter_mut().for_each(|block| block.y += (tallest - heights[block.column]) / 2);
}

fn wire(from: &Block, to: &Block, line: usize) -> String {
    let ((x0, y0), (x1, y1)) = ((from.x + from.width, from.middle()), (to.x, to.line_y(line)));
    format!(
        "M{x0} {y0}C{} {y0} {} {y1} {x1} {y1}",
        x0 + GAP.0 * 2 / 3,
        x1.saturating_sub(GAP.0 * 2 / 3)
    )
}

impl Diagram {
    /// `None` if it would be too large to read.
    pub fn new(core: &Core, pipeline: &Pipeline, module: String, detail: Detail) -> Option<Self> {
        let mut blocks =
            Some(blocks(core, pipeline, detail)).filter(|blocks| blocks.len() <= MOST_BOXES)?;
        place(&mut blocks);
        for index in 0..blocks.len() {
            let sources = blocks[index].sources.iter().take(MOST_LINES).enumerate();
            blocks[index].wires = sources
                .map(|(line, &source)| wire(&blocks[source], &blocks[index], line))
                .collect();
        }
        let width = blocks.iter().map(|block| block.x + block.width + 2).max()?;
        let height = blocks.iter().map(|block| block.y + block.height() + 2).max()?;
        Some(Self { module, blocks, width, height })
    }
}
