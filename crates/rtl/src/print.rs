//! Prints a netlist as Verilog-2005. The template holds the layout; this file holds the words.

use std::collections::BTreeSet;
use std::ops::Range;

use askama::Template;
use banksmith_graph::pow2;

use crate::describe::number;
use crate::expr::{Expr, Operator, extended, mask};
use crate::netlist::{Block, Load, Memory, Reset, Signal, Source};
use crate::{Field, Netlist, Port, ResetPort};

const COLUMNS: usize = 100;

#[derive(Template)]
#[template(path = "core.v", escape = "none")]
struct Module<'a> {
    name: &'a str,
    summary: Vec<String>,
    fields: Vec<String>,
    latency: u32,
    is_paced: bool,
    has_ready: bool,
    reset: ResetPort,
    drops_bits: bool,
    has_inverted: bool,
    has_anchors: bool,
    /// Each line of the port list, with its comma.
    ports: Vec<String>,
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
    /// Empty if the block belongs with the one before.
    title: String,
    wires: Vec<Statement>,
    enable: Option<String>,
    loads: Vec<Statement>,
    /// What takes the place of the reset port, inside the enable.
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

/// Cuts code before each operator that is inside `deepest` brackets at most.
fn pieces(code: &str, deepest: usize) -> Vec<&str> {
    let (mut pieces, mut start, mut depth) = (Vec::new(), 0, 0usize);
    for (at, character) in code.char_indices() {
        let is_cut =
            || [" | ", " & ", " ? ", " : "].iter().any(|operator| code[at..].starts_with(operator));
        match character {
            '(' | '{' | '[' => depth += 1,
            ')' | '}' | ']' => depth = depth.saturating_sub(1),
            ' ' if depth <= deepest && is_cut() => {
                pieces.push(&code[std::mem::replace(&mut start, at + 1)..at])
            }
            _ => {}
        }
    }
    pieces.push(&code[start..]);
    pieces
}

/// A statement that is broken, at its outer operators first, where it would be too long.
fn wrapped(parts: &[&str], indent: usize) -> String {
    let columns = COLUMNS - indent - 4;
    let refine = |parts: Vec<String>, deepest| {
        let finer = |part: String| match part.len() < columns {
            true => vec![part],
            false => pieces(&part, deepest).into_iter().map(String::from).collect(),
        };
        parts.into_iter().flat_map(finer).collect()
    };
    let parts: Vec<String> = (0..4).fold(parts.iter().map(|&part| part.into()).collect(), refine);
    fill(parts, columns).join(&format!("\n{:1$}", "", indent + 4))
}

/// Some bits of a port, which needs no range if it has no others.
fn part(port: &Port, lsb: u32, bits: u32) -> String {
    match bits {
        _ if bits == port.bits && (bits == 1 || !port.name.ends_with("tdata")) => port.name.clone(),
        _ => format!("{}{}", port.name, bit_range(&(lsb..lsb + bits))),
    }
}

/// A formula as comment lines, broken before a sign or after a comma.
fn comment(formula: &str) -> Vec<String> {
    let broken = formula.replace(" + ", "\n+ ").replace(" - ", "\n- ").replace(", ", ",\n");
    fill(broken.lines().map(String::from), COLUMNS - 10)
}

impl Netlist {
    /// The whole file. `name` must be an identifier; `summary` opens the header comment.
    pub fn verilog(&self, name: &str, summary: &str) -> String {
        let printable =
            |line: &str| line.chars().filter(|c| c.is_ascii() && !c.is_ascii_control()).collect();
        let blocks = self.blocks.iter().enumerate().map(|(index, block)| self.always(index, block));
        let mut blocks: Vec<Always> = blocks.collect();
        for index in 1..blocks.len() {
            if blocks[index].title.is_empty() && blocks[index - 1].is_empty() {
                blocks[index].title = blocks[index - 1].title.clone();
            }
        }
        blocks.retain(|block| !block.is_empty());
        let mut outputs = Vec::new();
        outputs.extend(
            self.ports
                .ready
                .iter()
                .map(|(_, ready)| format!("s_axis_tready = {}", self.text(ready))),
        );
        outputs.push(format!("m_axis_tvalid = {}", self.text(&self.ports.m_valid)));
        let mut values = self.ports.m_fields.iter();
        for port in self.output.ports("m") {
            for (&(lsb, _), value) in port.fields.iter().zip(&mut values) {
                outputs.push(format!("{} = {}", part(&port, lsb, value.width()), self.text(value)));
            }
        }
        Module {
            name,
            summary: summary.lines().map(printable).collect(),
            fields: [("s", &self.input), ("m", &self.output)]
                .iter()
                .flat_map(|(side, stream)| field_table(&stream.ports(side)[0]))
                .collect(),
            latency: self.latency,
            is_paced: self.profile.interval > 1,
            has_ready: self.has_ready(),
            reset: self.reset,
            drops_bits: self.drops_bits,
            has_inverted: self.signals.iter().any(|signal| signal.name.ends_with("_n")),
            ports: self.port_list(),
            declarations: self.declarations(),
            wires: self.assignments(None),
            has_anchors: blocks
                .iter()
                .flat_map(|block| &block.loads)
                .any(|load| load.code.contains(") ^ {")),
            blocks,
            outputs,
            unused: fill(self.unused().into_iter().map(|bits| bits + ","), COLUMNS - 4),
        }
        .to_string()
    }

    fn port_list(&self) -> Vec<String> {
        let [inputs, outputs] = [self.input.ports("s"), self.output.ports("m")];
        let range =
            |port: &Port| if port.bits == 1 { String::new() } else { bit_range(&(0..port.bits)) };
        let pad = inputs.iter().chain(&outputs).map(|port| range(port).len()).max().unwrap_or(0);
        let line =
            |way: &str, range: String, name: &str| format!("  {way:6} wire {range:pad$} {name},");
        let mut lines =
            Vec::from(["aclk", self.reset.name()].map(|name| line("input", String::new(), name)));
        for (side, ports, [forth, back]) in
            [("s", inputs, ["input", "output"]), ("m", outputs, ["output", "input"])]
        {
            lines.push(String::new());
            lines.extend(ports.iter().map(|port| line(forth, range(port), &port.name)));
            lines.push(line(forth, String::new(), &format!("{side}_axis_tvalid")));
            lines.extend(
                self.has_ready().then(|| line(back, String::new(), &format!("{side}_axis_tready"))),
            );
        }
        lines.last_mut().map(String::pop);
        lines
    }

    fn declarations(&self) -> Vec<Vec<String>> {
        let mut signals: Vec<&Signal> = self
            .signals
            .iter()
            .filter(|signal| !matches!(signal.source, Source::Port | Source::Dead))
            .collect();
        signals.sort_by_key(|signal| signal.group);
        let line = |signal: &&Signal| {
            let (kind, comment) = match signal.source {
                Source::Register { .. } => ("reg ", signal.comment.as_str()),
                Source::Memory { .. } if self.prefers_block_ram => {
                    ("(* no_rw_check, ram_style = \"block\" *)\n  reg ", "")
                }
                Source::Memory { .. } => ("(* no_rw_check *)\n  reg ", ""),
                _ => ("wire", ""),
            };
            let sign = if signal.signed { "signed" } else { "" };
            let bits = if signal.bits == (0..1) { String::new() } else { bit_range(&signal.bits) };
            let value = match &signal.source {
                Source::Field(name, lsb) => {
                    let port = self.input.ports("s").into_iter().find(|port| port.name == *name);
                    port.map_or(String::new(), |port| {
                        format!(" = {}", part(&port, *lsb, signal.bits.end))
                    })
                }
                Source::Memory { words } => format!(" [0:{}]", words - 1),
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

    fn assignments(&self, section: Option<usize>) -> Vec<Statement> {
        let assignment = |signal: &Signal| {
            let Source::Wire(value) = &signal.source else { return None };
            let code = wrapped(&[&format!("assign {} = {}", signal.name, self.text(value))], 2);
            Some(Statement { comment: comment(&signal.comment), code })
        };
        self.signals
            .iter()
            .filter(|signal| signal.section == section)
            .filter_map(assignment)
            .collect()
    }

    fn statement(&self, load: &Load) -> Statement {
        let (name, next) = (&self.signals[load.register].name, self.text(&load.next));
        let code = match &load.memory {
            None => format!("{name} <= {next}"),
            Some(Memory::StoreAt(address)) => format!("{name}[{}] <= {next}", self.text(address)),
            Some(Memory::FetchFrom(memory)) => {
                format!("{name} <= {}[{next}]", self.signals[*memory].name)
            }
            Some(Memory::LookUp(rows)) => return self.table(load, rows),
        };
        let code = match &load.when {
            Some(when) => wrapped(&[&format!("if ({})", self.text(when)), &code], 4),
            None => wrapped(&[&code], 4),
        };
        Statement { comment: comment(&load.comment), code: code + ";" }
    }

    fn table(&self, load: &Load, rows: &[(Expr, String)]) -> Statement {
        let Signal { name, bits, .. } = &self.signals[load.register];
        let row = |(index, (value, note)): (usize, &(Expr, String))| {
            let number = format!("{}'d{index}:", load.next.width());
            let code = format!("      {number:8} {name} <= {};", self.text(value));
            if note.is_empty() { code + "\n" } else { format!("{code} // {note}\n") }
        };
        let code = format!(
            "case ({})\n{}      default: {name} <= {};\n    endcase",
            self.text(&load.next),
            rows.iter().enumerate().map(row).collect::<String>(),
            literal(0, bits.end)
        );
        Statement { comment: comment(&load.comment), code }
    }

    fn always(&self, index: usize, block: &Block) -> Always {
        let mut loads: Vec<_> = block.loads.iter().collect();
        // The loads of one register keep their order, since the last wins.
        let explained = loads.iter().filter(|load| !load.comment.is_empty());
        let explained: BTreeSet<usize> = explained.map(|load| load.register).collect();
        loads.sort_by_key(|load| (explained.contains(&load.register), load.register));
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
            wires: self.assignments(Some(index)),
            enable: block.enable.as_ref().map(|enable| self.text(enable)),
            loads: loads.iter().map(|load| self.statement(load)).collect(),
            clear: match &block.reset {
                Reset::When(clear) => Some(self.text(clear)),
                _ => None,
            },
            resets: fill(
                loads
                    .chunk_by(|a, b| a.register == b.register)
                    .filter(|_| !matches!(block.reset, Reset::Never))
                    .map(|loads| reset(&self.signals[loads[0].register])),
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
        for expr in wires.chain(clocked).chain(self.ports.expressions()) {
            expr.reads(&mut |signal, bits| {
                read[signal] |= mask(bits.end - bits.start) << bits.start
            });
        }
        let padding = self
            .input
            .placed()
            .enumerate()
            .map(|(index, (lsb, field))| lsb + field.bits..lsb + self.input.room(index));
        let mut unused: Vec<String> = padding
            .filter(|bits| !bits.is_empty())
            .map(|bits| format!("s_axis_tdata{}", bit_range(&bits)))
            .collect();
        let is_word =
            |signal: &Signal| !matches!(signal.source, Source::Dead | Source::Memory { .. });
        for (id, signal) in self.signals.iter().enumerate().filter(|(_, signal)| is_word(signal)) {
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
            Expr::Not(inner) => match &**inner {
                Expr::Binary(Operator::Equal, sides) => {
                    format!("({} != {})", enclosed(&sides[0]), enclosed(&sides[1]))
                }
                _ => format!("~{}", enclosed(inner)),
            },
            Expr::Binary(operator, sides) => {
                let symbol = match operator {
                    Operator::Add => "+",
                    Operator::Subtract => "-",
                    Operator::And => "&",
                    Operator::Or => "|",
                    Operator::Xor => "^",
                    Operator::Equal => "==",
                    Operator::Greater => ">",
                };
                let continues = matches!(&sides[0], Expr::Binary(first, _) if first == operator);
                let left = if continues { self.text(&sides[0]) } else { enclosed(&sides[0]) };
                format!("{left} {symbol} {}", enclosed(&sides[1]))
            }
            Expr::Product(sides) => {
                let [a, b] = sides.each_ref().map(|side| match *side {
                    Expr::Constant { word, width } => match extended(word, width) as i128 {
                        number @ 0.. => format!("{width}'sd{number}"),
                        number => format!("$signed(-{width}'d{})", -number),
                    },
                    _ => format!("$signed({})", self.text(side)),
                });
                format!("{a} * {b}")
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

impl Always {
    fn is_empty(&self) -> bool {
        self.wires.is_empty() && self.loads.is_empty()
    }

    fn obeys_reset_port(&self) -> bool {
        self.clear.is_none() && !self.resets.is_empty()
    }
}

fn field_table(port: &Port) -> Vec<String> {
    let widest = |width: &dyn Fn(&(u32, &Field)) -> usize, least| {
        port.fields.iter().map(width).fold(least, usize::max)
    };
    let places = widest(&|&(lsb, field)| part(port, lsb, field.bits).len(), 21);
    let names = widest(&|(_, field)| field.name.len(), 5);
    let row = |&(lsb, field): &(u32, &Field)| {
        let place = part(port, lsb, field.bits);
        let sign = if field.signed { "signed" } else { "unsigned" };
        format!(
            "{place:places$} {:names$} {} bits, {sign}, step {}",
            field.name,
            field.bits,
            number(pow2(field.exponent))
        )
    };
    port.fields.iter().map(row).collect()
}
