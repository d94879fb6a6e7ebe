//! Fits an ideal bank to the frames and levels that the spec asks for.

use banksmith_design::Bank;
use banksmith_design::standards::{self, Standard};
use num_traits::One;

use super::{Form, Pair, described, oriented, refused};
use crate::error::Result;
use crate::spec::{self, Accuracy, Boundary, Method, Source, Structure};
use crate::transform::{self, Line, Transform, Uneven};

/// The steps that must be rounded just so: a standard's, or the user's own if they are given,
/// symmetric and lossless.
fn integer_steps(source: &Source, boundary: Boundary) -> Result<Option<Standard>> {
    let spec = source.spec();
    let may_lift = matches!(spec.hardware.structure, Structure::Auto | Structure::Lifting);
    if let spec::Bank::Lifting { steps, gains } = &spec.bank {
        let is_asked = (spec.coefficients.method, spec.accuracy, boundary)
            == (Method::Given, Accuracy::Lossless, Boundary::Mirror);
        let steps: Vec<_> = steps.iter().map(described::step).collect();
        return Ok(Standard::from_steps(&steps)
            .filter(|_| is_asked && may_lift && gains.iter().all(|gain| gain.is_one())));
    }
    let standard = spec::standard_name(&spec.bank).and_then(standards::standard);
    let Some(standard) = standard.filter(|standard| !standard.steps.is_empty()) else {
        return Ok(None);
    };
    let choices = [
        (spec.accuracy.key(), spec.accuracy == Accuracy::Lossless),
        ("coefficients.method", spec.coefficients.method == Method::Accurate),
        ("hardware.structure", may_lift),
    ];
    match choices.into_iter().find(|(_, is_usual)| !is_usual) {
        Some((key, _)) => Err(source
            .error(key, format!("{} fixes every lifting step and its rounding", standard.title))
            .help(format!("leave `{key}` out"))),
        None => Ok(Some(standard)),
    }
}

/// Refuses more levels than the boundary rule allows in even the largest image.
fn has_room(source: &Source, transform: Transform) -> Result<Transform> {
    let shape = &transform.shape;
    let sides = [("input.max_width", shape.limit.width), ("input.max_height", shape.limit.height)];
    match sides.into_iter().take(shape.axes.len()).find(|side| side.1 < shape.least_side()) {
        Some((key, side)) => Err(source
            .error(
                "bank.levels",
                format!(
                    "{} need at least {} pixels a side, and `{key}` is {side}",
                    transform.title(),
                    shape.least_side()
                ),
            )
            .help(format!(
                "ask for at most {} level(s), or raise `{key}`",
                shape.most_levels(side)
            ))),
        None => Ok(transform),
    }
}

impl Pair {
    /// Bands of different depths must return alike, so the round trip has no gain.
    pub(super) fn framed(
        self,
        source: &Source,
        spec: &spec::Transform,
    ) -> Result<(Self, Transform)> {
        let transform = |line| has_room(source, Transform::new(source.spec(), spec, line));
        if let Some(standard) = integer_steps(source, spec.boundary)? {
            return Ok((self, transform(Line::Integer(standard))?));
        }
        if let Some(asked) = source.spec().bank.rational_rate() {
            let line = Uneven::new(self.bank.clone(), asked.ratio, spec.levels);
            return Ok((self, transform(Line::Uneven(line.into()))?));
        }
        let bounded = |bank: &Bank| {
            let unscaled = bank.clone().times(bank.gain().recip());
            transform::bounded(&unscaled, spec).map_err(|refusal| refused(source, "bank", refusal))
        };
        let line = bounded(&self.bank)?;
        let is_own = self.described.analysis() == self.bank.analysis();
        let (bank, described) = (
            line.bank().clone(),
            if is_own { line.bank().clone() } else { bounded(&self.described)?.bank().clone() },
        );
        // The user's own cascade computes the bank only as it was padded before.
        let keeps_form =
            bank.analysis() == self.bank.analysis() && spec.boundary != Boundary::Mirror;
        let form = if keeps_form { self.form } else { Form::Filters };
        let mut transform = transform(Line::Real(line))?;
        if let Some(kind) = source.spec().bank.oriented() {
            transform = oriented::extend(kind, transform)
                .map_err(|refusal| refused(source, "bank", refusal))?;
        }
        Ok((Self { round_trip: bank.round_trip(), described, bank, form, ..self }, transform))
    }
}
