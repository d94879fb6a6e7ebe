//! Prints a netlist as Verilog-2005. The template holds the layout; this file holds the words.

use std::ops::Range;

use askama::Template;
use banksmith_graph::pow2;

use crate::describe::number;
use crate::expr::{Expr, Operator, mask};
use crate::netlist::{Block, Reset, Signal, Source};
use crate::{Netlist, Stream};

const COLUMNS: usize = 100;

#[derive(Template)]
#[template(path = "core.v", escape = "none")]
struct Module<'a> {
    name: &'a str,
    summary: Vec<String>,
    fields: Vec<String>,
    latency: u32,
    has_ready: bool,
    drops_bits: bool,
    has_inverted: bool,
    has_anchors: bool,
    input_range: String,
    output_range: String,
    no_range: String,
    declarations: Vec<Vec<String>>,
    wires: Vec<Statement>,
    blocks: Vec<Always>,
    outputs: Vec<String>,
    unused: Vec<String>,
}

struct Statement {
    comment: Vec<String>,
    code: String,
}

struct Always {
    title: String,
    enable: Option<String>,
    loads: Vec<Statement>,
    /// What takes the place of `aresetn`, inside the enable.
    clear: Option<String>,
    resets: Vec<String>,
}

fn bit_range(bits: &Range<u32>) -> String {
    format!("[{}:{}]", bits.end - 1, bits.start)
}

fn literal(word: u128, width: u32) -> String {
    match word {
        _ if width == 1 => format!("1'b{word}"),
        0..=9 => format!("{width}'d{word}"),
        _ => format!("{width}'h{word:x}"),
    }
}

/// Fills lines of at most `columns` with pieces that are never broken.
fn fill(pieces: impl IntoIterator<Item = String>, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in pieces {
        match lines.last_mut().filter(|line| line.len() + piece.len() < columns) {
            Some(line) => *line += &format!(" {piece}"),
            None => lines.push(piece),
        }
    }
    lines
}

/// A formula as comment lines, broken before a sign.
fn comment(formula: &str) -> Vec<String> {
    let broken = formula.replace(" + ", "\n+ ").replace(" - ", "\n- ");
    fill(broken.lines().map(String::from), COLUMNS - 10)
}

impl Netlist {
    /// The whole file. `name` must be an identifier; `summary` opens the header comment.
    pub fn verilog(&self, name: &str, summary: &str) -> String {
        let printable =
            |line: &str| line.chars().filter(|c| c.is_ascii() && !c.is_ascii_control()).collect();
        let [input_range, output_range] =
            [&self.input, &self.output].map(|stream| bit_range(&(0..stream.bits())));
        let pad = input_range.len().max(output_range.len());
        let blocks: Vec<Always> = self.blocks.iter().map(|block| self.always(block)).collect();
        let mut outputs = Vec::new();
        outputs.extend(
            self.ports
                .ready
                .iter()
                .map(|(_, ready)| format!("s_axis_tready = {}", self.text(ready))),
        );
        outputs.push(format!("m_axis_tvalid = {}", self.text(&self.ports.m_valid)));
        for ((lsb, field), value) in self.output.placed().zip(&self.ports.m_fields) {
            outputs.push(format!(
                "m_axis_tdata{} = {}",
                bit_range(&(lsb..lsb + self.output.room(field))),
                self.text(value)
            ));
        }
        Module {
            name,
            summary: summary.lines().map(printable).collect(),
            fields: [("s", &self.input), ("m", &self.output)]
                .iter()
                .flat_map(|(side, stream)| field_table(side, stream))
                .collect(),
            latency: self.latency,
            has_ready: self.has_ready(),
            drops_bits: self.drops_bits,
            has_inverted: self.signals.iter().any(|signal| signal.name.ends_with("_n")),
            input_range: format!("{input_range:pad$}"),
            output_range: format!("{output_range:pad$}"),
            no_range: " ".repeat(pad),
            declarations: self.declarations(),
            wires: self.signals.iter().filter_map(|signal| self.assignment(signal)).collect(),
            has_anchors: blocks
                .iter()
                .flat_map(|block| &block.loads)
                .any(|load| load.code.contains('^')),
            blocks,
            outputs,
            unused: fill(self.unused().into_iter().map(|bits| bits + ","), COLUMNS - 4),
        }
        .to_string()
    }

    fn declarations(&self) -> Vec<Vec<String>> {
        let mut signals: Vec<&Signal> =
            self.signals.iter().filter(|signal| !matches!(signal.source, Source::Port)).collect();
        signals.sort_by_key(|signal| signal.group);
        let line = |signal: &&Signal| {
            let (kind, comment) = match signal.source {
                Source::Register { .. } => ("reg ", signal.comment.as_str()),
                _ => ("wire", ""),
            };
            let sign = if signal.signed { "signed" } else { "" };
            let bits = if signal.bits == (0..1) { String::new() } else { bit_range(&signal.bits) };
            let value = match signal.source {
                Source::Field(lsb) => {
                    format!(" = s_axis_tdata{}", bit_range(&(lsb..lsb + signal.bits.end)))
                }
                _ => String::new(),
            };
            let code = format!("{kind} {sign:6} {bits:7} {}{value};", signal.name);
            if comment.is_empty() { code } else { format!("{code:34} // {comment}") }
        };
        signals
            .chunk_by(|a, b| a.group == b.group)
            .map(|group| group.iter().map(line).collect())
            .collect()
    }

    fn assignment(&self, signal: &Signal) -> Option<Statement> {
        let Source::Wire(value) = &signal.source else { return None };
        Some(Statement {
            comment: comment(&signal.comment),
            code: format!("{} = {}", signal.name, self.text(value)),
        })
    }

    fn always(&self, block: &Block) -> Always {
        let mut loads: Vec<_> = block.loads.iter().collect();
        loads.sort_by_key(|load| !load.comment.is_empty());
        let statement = |load: &&crate::netlist::Load| Statement {
            comment: comment(&load.comment),
            code: format!("{} <= {}", self.signals[load.register].name, self.text(&load.next)),
        };
        let reset = |signal: &Signal| {
            let width = signal.bits.len() as u32;
            format!(
                "{} <= {};",
                signal.name,
                literal(signal.reset() >> signal.bits.start & mask(width), width)
            )
        };
        Always {
            title: block.title.clone(),
            enable: block.enable.as_ref().map(|enable| self.text(enable)),
            loads: loads.iter().map(statement).collect(),
            clear: match &block.reset {
                Reset::When(clear) => Some(self.text(clear)),
                _ => None,
            },
            resets: fill(
                loads
                    .iter()
                    .filter(|_| !matches!(block.reset, Reset::Never))
                    .map(|load| reset(&self.signals[load.register])),
                COLUMNS - 8,
            ),
        }
    }

    /// The bits that nothing reads: padding, and low bits that only made a carry.
    fn unused(&self) -> Vec<String> {
        let mut read = vec![0; self.signals.len()];
        let wires = self.signals.iter().filter_map(|signal| match &signal.source {
            Source::Wire(value) => Some(value),
            _ => None,
        });
        let clocked = self.blocks.iter().flat_map(Block::expressions);
        let ports = self
            .ports
            .ready
            .iter()
            .map(|(_, ready)| ready)
            .chain([&self.ports.m_valid])
            .chain(&self.ports.m_fields);
        for expr in wires.chain(clocked).chain(ports) {
            expr.reads(&mut |signal, bits| {
                read[signal] |= mask(bits.end - bits.start) << bits.start
            });
        }
        let padding =
            self.input.placed().map(|(lsb, field)| lsb + field.bits..lsb + self.input.room(field));
        let mut unused: Vec<String> = padding
            .filter(|bits| !bits.is_empty())
            .map(|bits| format!("s_axis_tdata{}", bit_range(&bits)))
            .collect();
        for (id, signal) in self.signals.iter().enumerate() {
            let idle: Vec<u32> =
                signal.bits.clone().filter(|bit| read[id] >> bit & 1 == 0).collect();
            for run in idle.chunk_by(|a, b| a + 1 == *b) {
                unused.push(self.text(&Expr::Bits(id, run[0]..run[0] + run.len() as u32)));
            }
        }
        unused
    }

    fn text(&self, expr: &Expr) -> String {
        let enclosed = |inner: &Expr| match inner {
            Expr::Binary(..) | Expr::Choose(_) => format!("({})", self.text(inner)),
            _ => self.text(inner),
        };
        match expr {
            Expr::Constant { word, width } => literal(*word, *width),
            Expr::Bits(signal, bits) => match &self.signals[*signal] {
                whole if whole.bits == *bits => whole.name.clone(),
                signal if bits.len() == 1 => format!("{}[{}]", signal.name, bits.start),
                signal => format!("{}{}", signal.name, bit_range(bits)),
            },
            Expr::Not(inner) => format!("~{}", enclosed(inner)),
            Expr::Binary(operator, sides) => {
                let symbol = match operator {
                    Operator::Add => "+",
                    Operator::Subtract => "-",
                    Operator::And => "&",
                    Operator::Or => "|",
                    Operator::Xor => "^",
                };
                let continues = matches!(&sides[0], Expr::Binary(first, _) if first == operator);
                let left = if continues { self.text(&sides[0]) } else { enclosed(&sides[0]) };
                format!("{left} {symbol} {}", enclosed(&sides[1]))
            }
            Expr::Concat(parts) => format!(
                "{{{}}}",
                parts.iter().map(|part| self.text(part)).collect::<Vec<_>>().join(", ")
            ),
            Expr::Repeat(count, bit) => format!("{{{count}{{{}}}}}", self.text(bit)),
            Expr::Choose(parts) => format!(
                "{} ? {} : {}",
                enclosed(&parts[0]),
                enclosed(&parts[1]),
                enclosed(&parts[2])
            ),
        }
    }
}

fn field_table(side: &str, stream: &Stream) -> Vec<String> {
    let row = |(lsb, field): (u32, &crate::Field)| {
        let place = format!("{side}_axis_tdata{}", bit_range(&(lsb..lsb + field.bits)));
        let sign = if field.signed { "signed" } else { "unsigned" };
        format!(
            "{place:21} {:5} {} bits, {sign}, step {}",
            field.name,
            field.bits,
            number(pow2(field.exponent))
        )
    };
    stream.placed().map(row).collect()
}
