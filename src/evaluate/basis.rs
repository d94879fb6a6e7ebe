//! The best basis, as a spec to build. No core has that basis yet, so the search is on ideal filters.

use banksmith_evaluate::Ideal;
use banksmith_evaluate::signals::{BestBasis, BestBlocks, Cost, best_local_cosines, best_packets};
use banksmith_graph::cascade::Size;
use serde_json::{Value, json};

use super::report::{Part, significant};
use super::request::pair;
use super::{Fitted, Input, Request, Section, refused};
use crate::error::{Error, Result, counted};
use crate::plot::{Legend, Series, Stroke};
use crate::spec::{Bell, Multiband, Source, Spec, Tree};
use crate::transform::{self, Family, Line, Transform};

const USUAL_BLOCKS: [usize; 2] = [8, 1024];

/// One spec's search.
struct Search<'a> {
    name: &'a str,
    spec: &'a Spec,
    input: &'a Input,
    cost: Cost,
}

fn inline(value: &Value) -> String {
    match value {
        Value::Array(items) => {
            format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", "))
        }
        Value::Object(_) => format!("{{ {} }}", entries(value).join(", ")),
        _ => value.to_string(),
    }
}

fn entries(table: &Value) -> Vec<String> {
    let stated = table.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    stated.map(|(key, value)| format!("{key} = {}", inline(value))).collect()
}

/// The sections that decide a spec's bands.
fn toml(spec: &Spec) -> String {
    let spec = json!(spec);
    ["bank", "input"]
        .map(|name| format!("[{name}]\n{}", entries(&spec[name]).join("\n")))
        .join("\n\n")
}

/// A band's edges along an axis, in cycles per sample. Each high-pass mirrors what lies below it.
fn edges(path: &[u8], axis: u8) -> [f64; 2] {
    let halved = |([from, to], &child): ([f64; 2], &u8)| match child >> axis & 1 {
        0 => [from, from.midpoint(to)],
        _ => [to, from.midpoint(to)],
    };
    let [from, to] = path.iter().fold([0.0, 0.5], |edges, child| halved((edges, child)));
    [from.min(to), from.max(to)]
}

fn outline([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Series {
    let points = vec![(left, bottom), (left, top), (right, top), (right, bottom), (left, bottom)];
    Series { name: String::new(), colour: 0, stroke: Stroke::Line, points }
}

impl Search<'_> {
    fn measure(&self) -> &'static str {
        if self.cost == Cost::Entropy { "entropy (bits)" } else { "count" }
    }

    /// The best tree of the most levels that a spec can hold and the input can fill.
    fn tree(&self, transform: &Transform) -> Result<(BestBasis, Spec, usize)> {
        let Self { input, cost, .. } = *self;
        let line = match &transform.line {
            Line::Real(bounded) => bounded.clone(),
            _ => transform::bounded(transform.bank(), &transform.spec)
                .map_err(|why| refused(input, why))?,
        };
        let ideal = Ideal::new(line, 1, transform.spec.dimensions);
        let [width, height] = input.frame.size;
        let side = if input.frame.is_picture { width.min(height) } else { width };
        let room = side / transform.shape.least_length.next_power_of_two();
        let mut levels = transform.spec.levels.min(room.max(2).ilog2() as usize);
        loop {
            let best = best_packets(&|own| ideal.weighted_split(own), &input.samples, levels, cost)
                .map_err(|refusal| refused(input, refusal))?;
            let mut tree = transform.spec.clone();
            tree.levels = best.paths.iter().map(Vec::len).max().unwrap_or(1);
            tree.tree =
                Tree::Packets(best.paths.iter().map(|path| transform.letters(path)).collect());
            let frame = Transform::new(self.spec, &tree, transform.line.clone());
            let spec = Spec { transform: Some(tree), ..self.spec.clone() };
            match Source::from_spec(spec.clone(), self.name, &[])
                .and(frame.check_size(Size { width, height }))
            {
                Ok(()) => return Ok((best, spec, levels)),
                Err(error) if levels == 1 => return Err(error),
                Err(_) => levels -= 1,
            }
        }
    }

    fn packets(&self, transform: &Transform, section: &mut Section) -> Result<()> {
        let (BestBasis { paths, cost, octave_cost }, spec, levels) = self.tree(transform)?;
        let (name, depth) = (self.name, counted(levels, "level"));
        if levels < transform.spec.levels {
            section.text(format!("At more than {depth}, the best tree of {name} has too many bands for a spec or for this input."));
        }
        let row = |basis: String, bands: usize, cost| {
            vec![basis, bands.to_string(), significant(cost).to_string()]
        };
        let octaves = 1 + levels * (transform.spec.letters().len() - 1);
        let rows = [
            row(format!("octaves, {depth}"), octaves, octave_cost),
            row("the best tree".into(), paths.len(), cost),
        ];
        section.table(&[name, "bands", self.measure()], rows);
        section.parts.push(Part::Toml(toml(&spec)));

        let is_picture = self.input.frame.is_picture;
        let tile = |path: &Vec<u8>| {
            outline(
                edges(path, 0),
                if is_picture { edges(path, 1) } else { [0.0, path.len() as f64] },
            )
        };
        let labels = match is_picture {
            true => ["along the rows (cycles per pixel)", "down the columns"],
            false => ["cycles per sample", "level"],
        };
        let tiles = paths.iter().map(tile).collect();
        section.plot(&format!("the best tree of {name}"), labels, Legend::UpperRight, tiles);
        let tree: Vec<String> = paths.iter().map(|path| transform.letters(path)).collect();
        section.results.push(
            json!({"tree": tree, "cost": cost, "octave_cost": octave_cost, "toml": toml(&spec)}),
        );
        Ok(())
    }

    fn cosines(&self, blocks: &[usize], section: &mut Section) -> Result<()> {
        let samples = &self.input.samples.values;
        let usual = USUAL_BLOCKS.map(|block| block.min(1 << samples.len().ilog2()));
        let [least, largest] = pair("--blocks", blocks, usual)?;
        let BestBlocks { blocks, cost, best_uniform: (channels, uniform_cost) } =
            best_local_cosines(samples, largest, least, self.cost)
                .map_err(|why| refused(self.input, why))?;
        let bank = Multiband::LocalCosine { channels, bell: Bell::Sine }.into();
        let spec = Spec { bank, ..self.spec.clone() };

        let rows = [
            (format!("{} of {least} to {largest} samples", counted(blocks.len(), "block")), cost),
            (format!("every block of {channels}"), uniform_cost),
        ];
        let rows = rows.map(|(basis, cost)| vec![basis, significant(cost).to_string()]);
        section.table(&[self.name, self.measure()], rows);
        let run = |run: &[usize]| match run.len() {
            1 => run[0].to_string(),
            count => format!("{count} x {}", run[0]),
        };
        let runs: Vec<String> = blocks.chunk_by(|a, b| a == b).map(run).collect();
        section.text(format!(
            "The best blocks in turn: {}. A core has one size of block:",
            runs.join(", ")
        ));
        section.parts.push(Part::Toml(toml(&spec)));

        let tiles = blocks.iter().scan(0, |end, &block| {
            *end += block;
            Some(outline([(*end - block) as f64, *end as f64], [0.0, block as f64]))
        });
        let caption = format!("the best blocks of {}", self.name);
        section.plot(&caption, ["sample", "block length"], Legend::UpperRight, tiles.collect());
        section.results.push(json!({
            "blocks": blocks,
            "cost": cost,
            "uniform_block": channels,
            "uniform_cost": uniform_cost,
            "toml": toml(&spec),
        }));
        Ok(())
    }
}

pub fn search(
    request: &Request,
    input: &Input,
    (names, all): (&[String], &[Fitted]),
    section: &mut Section,
) -> Result<()> {
    let is_cosine =
        |own: &Fitted| matches!(own.spec.bank.multiband(), Some(Multiband::LocalCosine { .. }));
    if !request.blocks.is_empty() && !all.iter().any(is_cosine) {
        return Err(Error::input("--blocks is for a bank of the kind `local-cosine`")
            .help("leave it out; `bank.levels` sets how deep a packet tree may be"));
    }
    let cost = request.threshold.map_or(Cost::Entropy, Cost::Count);
    let makes_packets = |own: &&Transform| {
        matches!(own.family, Family::Plain) && matches!(own.line, Line::Real(_) | Line::Integer(_))
    };
    for (name, fitted) in names.iter().zip(all) {
        let search = Search { name, spec: &fitted.spec, input, cost };
        match fitted.ideal.transform.as_ref().filter(makes_packets) {
            Some(transform) => search.packets(transform, section)?,
            None if is_cosine(fitted) => search.cosines(&request.blocks, section)?,
            None => {
                return Err(Error::input(format!("{name} has no bases to choose among"))
                    .help("take a wavelet or two FIR filters with 2 or more levels, or the kind `local-cosine`"));
            }
        }
    }
    Ok(())
}
