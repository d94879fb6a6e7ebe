//! `evaluate`: judges banks by what they are for. The mathematics is in `banksmith-evaluate`.

mod basis;
mod denoise;
mod fit;
mod input;
mod rate;
mod report;
mod request;
mod sparse;
mod stream;

use std::io::Write;
use std::path::Path;

use banksmith_design::Refusal;
use serde_json::json;

use crate::bands::Bands;
use crate::error::{Error, Result, listed};
use crate::signal;
use fit::{Fitted, Named};
use input::Input;
use report::{Report, Section};
pub use request::Request;
use request::{Task, has_extension};

/// A bank that is judged on its bit-true model.
struct Subject<'a> {
    name: &'a str,
    fitted: &'a Fitted,
    bands: Bands<'a>,
}

impl Subject<'_> {
    /// In the manifest's order.
    fn band_names(&self) -> Vec<String> {
        let ideal = &self.fitted.ideal;
        let of_level = || {
            ideal
                .pair()
                .iter()
                .flat_map(|pair| &pair.layout.bands)
                .map(|own| own.name.clone())
                .collect()
        };
        ideal.transform.as_ref().map_or_else(of_level, |own| own.band_names())
    }
}

fn refused(input: &Input, refusal: Refusal) -> Error {
    input.error(refusal.cause).help(refusal.fix)
}

fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    signal::replace(path, bytes).map_err(|error| Error::io(path, error))
}

/// The specs' own names, or where those clash what was typed for them.
fn names(specs: &[Named]) -> Vec<String> {
    let name = |own: &Named| {
        let namesakes = specs.iter().filter(|other| other.spec().name == own.spec().name);
        if namesakes.count() > 1 { own.argument().into() } else { own.spec().name.clone() }
    };
    specs.iter().map(name).collect()
}

impl Request {
    /// Returns what is to be printed.
    pub fn run(&self) -> Result<String> {
        let arguments = [&self.spec].into_iter().chain(&self.others);
        let mut specs: Vec<Named> =
            arguments.map(|own| Named::load(own, &self.overrides)).collect::<Result<_>>()?;
        for note in specs.iter().flat_map(Named::notes) {
            let _ = writeln!(std::io::stderr(), "note: {note}");
        }
        let processed = specs.iter().filter(|own| own.spec().process.is_some());
        let processed: Vec<&str> = processed.map(Named::argument).collect();
        if !processed.is_empty() {
            let _ = writeln!(
                std::io::stderr(),
                "note: `evaluate` judges the bank alone, and ignores [process] in {}; `banksmith sim` runs the whole chain",
                listed(processed, "and")
            );
        }
        // An array is a picture only to a bank that asks for one.
        let wants_pictures = specs.iter().any(Named::is_for_images);
        let is_picture = |path: &Path| signal::is_image(path) || wants_pictures;
        let usual = if is_picture(&self.inputs[0]) { Task::Rate } else { Task::Denoise };
        let task = self.task.unwrap_or(usual);
        self.check(task)?;

        let mut report = Report { task: task.to_string(), sections: Vec::new() };
        if task == Task::Decode {
            let section = stream::decode(&mut specs[0], &self.inputs[0], &self.results[0])?;
            report.sections.push((self.inputs[0].display().to_string(), section));
        } else {
            let read = |path| Input::read(path, is_picture(path), &self.options);
            let inputs = self.inputs.iter().map(AsRef::as_ref).map(read);
            for input in inputs.collect::<Result<Vec<_>>>()? {
                let section = self.judge(task, &mut specs, &input)?;
                report.sections.push((input.path.display().to_string(), section));
            }
        }
        if let Some(path) = &self.output {
            let plots = if has_extension(path, "svg") { report.svg() } else { report.html() };
            save(path, plots.as_bytes())?;
        }
        if self.json {
            return Ok(report.json());
        }
        let written = self.stream.iter().chain(&self.results).chain(&self.output);
        let lines: String = written.map(|path| format!("\nWrote {}", path.display())).collect();
        Ok(format!("{}\n{lines}", report.text()).trim_end().into())
    }

    fn judge(&self, task: Task, specs: &mut [Named], input: &Input) -> Result<Section> {
        let names = names(specs);
        let fitted: Vec<Fitted> =
            specs.iter().map(|own| own.fit(input.frame)).collect::<Result<_>>()?;
        let title = format!("{}: {}", input.path.display(), input.frame);
        let mut section = Section { title, ..Section::default() };
        for own in &fitted {
            input.check_range(&self.options, own.spec.input.range())?;
        }
        let both: Vec<_> = names.iter().zip(&fitted).collect();
        for alike in both.chunk_by(|a, b| a.1.chosen == b.1.chosen) {
            let (names, chosen) =
                (listed(alike.iter().map(|own| own.0), "and"), &alike[0].1.chosen);
            if !chosen.is_empty() {
                section.text(format!("Fitted {names} to it with --set {}", chosen.join(" --set ")));
            }
        }
        if task == Task::Basis {
            basis::search(self, input, (&names, &fitted), &mut section)?;
        } else {
            let mut subjects = Vec::new();
            for ((named, name), fitted) in specs.iter_mut().zip(&names).zip(&fitted) {
                let bands = Bands::of(named.design(fitted)?).expect("lone filters were refused");
                subjects.push(Subject { name, fitted, bands });
            }
            let work = match task {
                Task::Rate => rate::measure,
                Task::Denoise => denoise::denoise,
                Task::Peaks => denoise::peaks,
                Task::Sparsity => sparse::sparsity,
                _ => sparse::separate,
            };
            work(self, input, &subjects, &mut section)?;
        }
        for ((result, name), fitted) in section.results.iter_mut().zip(&names).zip(&fitted) {
            (result["name"], result["flags"]) = (json!(name), json!(fitted.chosen));
        }
        Ok(section)
    }
}
