//! Line plots as SVG.

use std::ops::Range;

pub use plotters::chart::SeriesLabelPosition as Legend;
use plotters::prelude::*;

/// Drawn large and shown smaller, because plotters rounds each point to a whole pixel.
const SIZE: (u32, u32) = (1100, 680);
const MARGIN: u32 = 24;
/// The room for the axes' labels, across and down.
const LABELS: (u32, u32) = (136, 96);
const FONT: (&str, u32) = ("sans-serif", 38);

/// Told apart under the common kinds of colour blindness (Okabe and Ito 2008).
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(60, 60, 60)];

#[derive(Clone, Copy, PartialEq)]
pub enum Stroke {
    Line,
    /// A broad, pale line, for others to be compared with.
    Band,
    Dots,
    /// These two mark points of the complex plane, whose axes then have one scale.
    Rings,
    Crosses,
}

pub struct Series {
    /// An empty one stays out of the legend.
    pub name: String,
    /// Series with the same number have the same colour.
    pub colour: usize,
    pub stroke: Stroke,
    pub points: Vec<(f64, f64)>,
}

pub struct Plot<'a> {
    pub x_label: &'a str,
    pub y_label: &'a str,
    pub x_text: fn(&f64) -> String,
    pub series: Vec<Series>,
    pub legend: Legend,
}

/// A number without needless zeros.
pub fn plain(value: &f64) -> String {
    format!("{}", (value * 1e6).round() / 1e6 + 0.0)
}

/// The range of some values, with a share of it to spare at each end.
fn span(values: impl Iterator<Item = f64>, spare: f64) -> Range<f64> {
    let (least, greatest) =
        values.fold((f64::MAX, f64::MIN), |(a, b), value| (a.min(value), b.max(value)));
    match greatest - least {
        width if width > 1e-9 => least - spare * width..greatest + spare * width,
        width if width >= 0.0 => least - 1.0..greatest + 1.0,
        _ => 0.0..1.0,
    }
}

impl Plot<'_> {
    pub fn svg(mut self) -> String {
        for series in &mut self.series {
            series.points.retain(|(x, y)| x.abs() < 1e30 && y.abs() < 1e30);
        }
        let mut svg = String::new();
        self.draw(&mut svg).expect("writing to a string cannot fail");
        svg
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let dotted = self.series.iter().any(|series| series.stroke == Stroke::Dots);
        let mut x = span(points().map(|point| point.0), if dotted { 0.06 } else { 0.0 });
        let mut y = span(points().map(|point| point.1), 0.06);
        if self.series.iter().any(|series| series.stroke == Stroke::Crosses) {
            let aspect = f64::from(SIZE.0 - 2 * MARGIN - LABELS.0)
                / f64::from(SIZE.1 - 2 * MARGIN - LABELS.1);
            let half = y.end.max(1.06 * x.end.max(-x.start) / aspect);
            (x, y) = (-aspect * half..aspect * half, -half..half);
        }
        let area = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .margin(MARGIN)
            .x_label_area_size(LABELS.1)
            .y_label_area_size(LABELS.0)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(8)
            .y_labels(7)
            .x_label_formatter(&self.x_text)
            .y_label_formatter(&plain)
            .label_style(FONT)
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .draw()?;
        for series in &self.series {
            let (colour, points) =
                (COLOURS[series.colour % COLOURS.len()], series.points.iter().copied());
            let pen = match series.stroke {
                Stroke::Line | Stroke::Rings | Stroke::Crosses => colour.stroke_width(3),
                Stroke::Band => colour.mix(0.3).stroke_width(12),
                Stroke::Dots => colour.filled(),
            };
            if series.name.is_empty() {
                chart.draw_series(LineSeries::new(points, pen))?;
                continue;
            }
            let drawn = match series.stroke {
                Stroke::Crosses => chart
                    .draw_series(points.map(|at| Cross::new(at, 10, pen)))?
                    .legend(move |(x, y)| Cross::new((x + 20, y), 10, pen)),
                Stroke::Dots | Stroke::Rings => chart
                    .draw_series(points.map(|at| Circle::new(at, 10, pen)))?
                    .legend(move |(x, y)| Circle::new((x + 20, y), 10, pen)),
                _ => chart
                    .draw_series(LineSeries::new(points, pen))?
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 40, y)], pen)),
            };
            drawn.label(&series.name);
        }
        if self.series.iter().all(|series| series.name.is_empty()) {
            return Ok(area.present()?);
        }
        chart
            .configure_series_labels()
            .position(self.legend.clone())
            .legend_area_size(54)
            .label_font(FONT)
            .background_style(WHITE.mix(0.8))
            .draw()?;
        Ok(area.present()?)
    }
}
