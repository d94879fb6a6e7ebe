//! What a task found, as text, JSON, SVG or a page.

use askama::Template;
use banksmith_evaluate::Plane;
use serde_json::{Value, json};

use super::input::Frame;
use crate::analyze::Table;
use crate::plot::{self, Legend, Plot, Series, Stroke};

/// The size of a plot with its caption above it, and the height of that.
const PANEL: (usize, usize) = (1100, 750);
const CAPTION: usize = 70;
/// More than a plot can show.
const MAX_POINTS: usize = 2048;

pub enum Part {
    Text(String),
    Table(Table),
    /// To be pasted into a spec.
    Toml(String),
    Plot {
        caption: String,
        svg: String,
    },
}

/// All that is said of one input.
#[derive(Default)]
pub struct Section {
    pub title: String,
    pub parts: Vec<Part>,
    /// For each spec, an object.
    pub results: Vec<Value>,
}

pub fn decibels(ratio: f64) -> String {
    if ratio.is_finite() { format!("{ratio:.2} dB") } else { "exact".into() }
}

/// To four digits.
pub fn significant(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// A line through a signal, or a picture's middle row. Of a long one it keeps each stretch's extremes.
pub fn trace(name: &str, colour: usize, stroke: Stroke, samples: &Plane) -> Series {
    let values = samples.row(samples.height / 2);
    let points: Vec<(f64, f64)> =
        values.iter().enumerate().map(|(at, &y)| (at as f64, y)).collect();
    let extremes = |stretch: &[(f64, f64)]| {
        let by_value = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        let ends = [stretch.iter().min_by(by_value), stretch.iter().max_by(by_value)];
        let mut ends: Vec<_> = ends.into_iter().flatten().copied().collect();
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        ends.dedup();
        ends
    };
    let points = points.chunks(values.len().div_ceil(MAX_POINTS / 2).max(1)).flat_map(extremes);
    Series { name: name.into(), colour, stroke, points: points.collect() }
}

impl Section {
    pub fn text(&mut self, text: impl Into<String>) {
        self.parts.push(Part::Text(text.into()));
    }

    pub fn table(&mut self, heading: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        let heading = heading.iter().map(|&cell| cell.into()).collect();
        self.parts.push(Part::Table(Table([heading].into_iter().chain(rows).collect())));
    }

    /// Plots what [`trace`] gave.
    pub fn traces(&mut self, caption: &str, frame: Frame, series: Vec<Series>) {
        let place = if frame.is_picture { "column of the middle row" } else { "sample" };
        self.plot(caption, [place, "input steps"], Legend::UpperRight, series);
    }

    pub fn plot(&mut self, caption: &str, labels: [&str; 2], legend: Legend, series: Vec<Series>) {
        let [x_label, y_label] = labels;
        let svg = Plot { x_label, y_label, x_text: plot::plain, series, legend }.svg();
        self.parts.push(Part::Plot { caption: caption.into(), svg });
    }
}

#[derive(Template)]
#[template(path = "evaluation.html")]
pub struct Report {
    pub task: String,
    /// Each with its input's name.
    pub sections: Vec<(String, Section)>,
}

impl Report {
    pub fn text(&self) -> String {
        let shown = |part: &Part| match part {
            Part::Text(text) | Part::Toml(text) => Some(text.clone()),
            Part::Table(table) => Some(table.to_string()),
            Part::Plot { .. } => None,
        };
        let paragraphs = self.sections.iter().flat_map(|(_, section)| {
            [section.title.clone()].into_iter().chain(section.parts.iter().filter_map(shown))
        });
        paragraphs.collect::<Vec<_>>().join("\n\n")
    }

    pub fn json(&self) -> String {
        let input = |(name, own): &(String, Section)| json!({"input": name, "specs": own.results});
        let inputs: Vec<Value> = self.sections.iter().map(input).collect();
        format!("{:#}", json!({"task": self.task, "inputs": inputs}))
    }

    /// Every plot, one below the other.
    pub fn svg(&self) -> String {
        let ((width, height), mut panels) = (PANEL, Vec::new());
        for (name, section) in &self.sections {
            for part in &section.parts {
                let Part::Plot { caption, svg } = part else { continue };
                let name = std::path::Path::new(name).file_name().unwrap_or_default().display();
                let caption =
                    format!("{name}: {caption}").replace('&', "&amp;").replace('<', "&lt;");
                panels.push(format!(
                    "<g transform=\"translate(0 {})\">\n<text x=\"24\" y=\"-12\" font-family=\"sans-serif\" font-size=\"30\">{caption}</text>\n{svg}</g>\n",
                    panels.len() * height + CAPTION
                ));
            }
        }
        format!(
            "<svg width=\"{width}\" height=\"{0}\" viewBox=\"0 0 {width} {0}\" xmlns=\"http://www.w3.org/2000/svg\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{1}</svg>\n",
            panels.len() * height,
            panels.concat()
        )
    }

    pub fn html(&self) -> String {
        self.render().expect("writing to a string cannot fail")
    }
}
