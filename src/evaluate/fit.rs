//! From a SPEC on the command line to a design that suits the input.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use banksmith_graph::cascade::Size;

use super::input::Frame;
use crate::design::Design;
use crate::error::{Error, Place, Result};
use crate::ideal::{Findings, Ideal};
use crate::spec::{Boundary, Source, Spec};
use crate::{generate, stored};

const USUAL_LEVELS: u32 = 5;

/// A SPEC as it stands, before any input is known.
pub struct Named {
    argument: String,
    overrides: Vec<String>,
    content: Content,
    built: BTreeMap<Vec<String>, Design>,
}

enum Content {
    Stored(Box<Design>),
    Source(Box<Source>),
}

pub struct Fitted {
    pub spec: Spec,
    pub ideal: Ideal,
    /// The flags that it took to suit the input.
    pub chosen: Vec<String>,
}

fn is_for_images(spec: &Spec) -> bool {
    spec.transform.as_ref().is_some_and(|transform| transform.dimensions == 2)
}

/// One flag, or none if the key is stated.
fn flag(source: &Source, key: &str, value: impl Display) -> Vec<String> {
    Vec::from_iter((!source.states(key)).then(|| format!("{key}={value}")))
}

impl Named {
    pub fn load(argument: &str, overrides: &[String]) -> Result<Self> {
        let path = Path::new(argument);
        let content = if path.join(stored::FILE).exists() {
            Content::Stored(stored::read(&path.join(stored::FILE), overrides)?.into())
        } else if stored::is_named_as_design(path) {
            Content::Stored(stored::read(path, overrides)?.into())
        } else {
            Content::Source(Source::load(argument, overrides)?.into())
        };
        let (argument, overrides) = (argument.into(), overrides.into());
        let named = Self { argument, overrides, content, built: BTreeMap::new() };
        if named.spec().input.complex {
            return Err(named
                .error("this bank takes complex samples, and banks are judged on real ones")
                .help("use --set input.complex=false"));
        }
        Ok(named)
    }

    pub fn argument(&self) -> &str {
        &self.argument
    }

    pub fn spec(&self) -> &Spec {
        match &self.content {
            Content::Stored(design) => &design.spec,
            Content::Source(source) => source.spec(),
        }
    }

    pub fn notes(&self) -> &[String] {
        if let Content::Source(source) = &self.content { source.notes() } else { &[] }
    }

    pub fn is_for_images(&self) -> bool {
        is_for_images(self.spec())
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(Place::Named(self.argument.clone()))
    }

    fn source(&self, chosen: &[String]) -> Result<Source> {
        // A process is not judged, and its lists need not suit the fitted bands.
        let emptied = Vec::from_iter(self.spec().process.as_ref().map(|_| "process={}".into()));
        Source::load(&self.argument, &[&self.overrides, chosen, &emptied].concat())
    }

    /// Whether these flags make a bank that takes the frame.
    fn allows(&self, chosen: &[String], frame: Frame) -> bool {
        let ideal = self.source(chosen).and_then(|own| Ideal::new(&own, Findings::default()));
        ideal.is_ok_and(|ideal| self.check_size(&ideal, frame).is_ok())
    }

    /// The flags that make a bank for signals into one for this picture.
    fn for_picture(&self, source: &Source, frame: Frame) -> Result<Vec<String>> {
        let mut chosen = flag(source, "bank.dimensions", 2);
        let planar = self.source(&chosen).map_err(|error| {
            let cause = error.message();
            self.error(format!("the input is a picture, and this bank cannot take one: {cause}"))
                .help("give it a signal, or take a bank that allows dimensions = 2")
        })?;
        if !source.states("input.bits") && !source.states("input.signed") {
            chosen.extend(flag(source, "input.bits", frame.bits));
            chosen.extend(flag(source, "input.signed", frame.signed));
        }
        chosen.extend(flag(source, "input.max_width", frame.size[0]));
        chosen.extend(flag(source, "input.max_height", frame.size[1]));
        // Zeros beyond the edges would add coefficients, and large ones.
        if planar.spec().transform.as_ref().is_some_and(|own| own.boundary == Boundary::Zero) {
            let with = |rule| [chosen.clone(), flag(source, "bank.boundary", rule)].concat();
            let mut rules = ["mirror", "periodization"].into_iter().map(with);
            chosen = rules.find(|flags| self.allows(flags, frame)).unwrap_or(chosen);
        }
        Ok(chosen)
    }

    /// Flags for what the spec leaves unsaid and the input decides.
    fn choose(&self, source: &Source, frame: Frame) -> Result<Vec<String>> {
        let [width, height] = frame.size;
        let mut chosen = Vec::new();
        if frame.is_picture && !self.is_for_images() && !source.states("bank.dimensions") {
            chosen = self.for_picture(source, frame)?;
        } else if source.spec().input.limits.max_length.is_some_and(|most| most < width) {
            chosen = flag(source, "input.max_length", width);
        }
        if !["bank.levels", "bank.dimensions", "bank.tree"].iter().any(|key| source.states(key)) {
            let side = if frame.is_picture { width.min(height) } else { width };
            let with = |levels| [flag(source, "bank.levels", levels), chosen.clone()].concat();
            let mut levels = (2..=USUAL_LEVELS.min(side.ilog2())).rev().map(with);
            chosen = levels.find(|flags| self.allows(flags, frame)).unwrap_or(chosen);
        }
        chosen.sort_by_key(|flag| flag.starts_with("input."));
        Ok(chosen)
    }

    fn check_size(&self, ideal: &Ideal, frame: Frame) -> Result<()> {
        let size = Size { width: frame.size[0], height: frame.size[1] };
        let checked = ideal.transform.iter().try_for_each(|own| own.check_size(size));
        checked.map_err(|error| error.at(Place::Named(self.argument.clone())))
    }

    /// Refuses a frame that the bank does not take.
    pub fn fit(&self, frame: Frame) -> Result<Fitted> {
        let fitted = match &self.content {
            Content::Stored(design) => {
                Fitted { spec: design.spec.clone(), ideal: design.ideal.clone(), chosen: vec![] }
            }
            Content::Source(source) => {
                let chosen = self.choose(source, frame)?;
                let source = self.source(&chosen)?;
                let ideal = Ideal::new(&source, Findings::default())?;
                Fitted { spec: source.spec().clone(), ideal, chosen }
            }
        };
        match (frame.is_picture, is_for_images(&fitted.spec)) {
            _ if fitted.ideal.pair().is_none() => Err(self
                .error("a lone filter has no bands to judge, and no way back")
                .help("name a bank; `banksmith analyze` gives a filter's figures")),
            (true, false) => {
                Err(self.error("this bank is for signals, and the input is a picture").help(
                    "give it a signal; a picture needs a bank of two bands, with dimensions = 2",
                ))
            }
            (false, true) => Err(self
                .error("this bank is for pictures, and the input is a signal")
                .help("give it a picture, or take a bank with dimensions = 1")),
            _ => self.check_size(&fitted.ideal, frame).map(|()| fitted),
        }
    }

    /// Inputs that lead to the same flags share one search.
    pub fn design(&mut self, fitted: &Fitted) -> Result<&Design> {
        if let Content::Stored(design) = &self.content {
            return Ok(design);
        }
        if !self.built.contains_key(&fitted.chosen) {
            let design = generate::design(&self.source(&fitted.chosen)?)?;
            self.built.insert(fitted.chosen.clone(), design);
        }
        Ok(&self.built[&fitted.chosen])
    }
}
