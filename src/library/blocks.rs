//! Banks composed of typed parts, for [`Spec::new`](crate::Spec::new).
//!
//! A [`Lattice`], a [`Householder`] and a [`Givens`] cascade are orthogonal and a [`Lifting`] is
//! invertible, whatever their coefficients.

use std::fmt;

/// An exact number: an integer, a float as it prints, or a fraction `(numerator, denominator)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number(String);

impl From<i32> for Number {
    fn from(value: i32) -> Self {
        Self(value.to_string())
    }
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self(format!("{value:?}"))
    }
}

impl From<(i64, i64)> for Number {
    fn from((numerator, denominator): (i64, i64)) -> Self {
        let sign = if (numerator < 0) == (denominator < 0) { "" } else { "-" };
        Self(format!("{sign}{}/{}", numerator.unsigned_abs(), denominator.unsigned_abs()))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn list(numbers: impl IntoIterator<Item = impl Into<Number>>) -> String {
    let quoted: Vec<_> =
        numbers.into_iter().map(|number| format!("\"{}\"", number.into())).collect();
    format!("[{}]", quoted.join(", "))
}

/// Any of the banks in this module.
#[derive(Clone, Debug)]
pub struct Bank(Vec<(&'static str, String)>);

impl Bank {
    pub(super) fn toml(&self) -> String {
        let lines = self.0.iter().map(|(key, value)| format!("{key} = {value}\n"));
        lines.fold("[bank]\n".into(), |text, line| text + &line)
    }
}

/// An orthogonal bank: rotations with a delay between each and the next.
#[derive(Clone, Debug)]
#[must_use]
pub struct Lattice {
    sections: Vec<Number>,
    gain: Option<Number>,
}

impl Lattice {
    /// One section, which makes `u − α·v` and `α·u + v` of `u` and `v`.
    pub fn new(alpha: impl Into<Number>) -> Self {
        Self { sections: vec![alpha.into()], gain: None }
    }

    /// Appends a section.
    pub fn then(mut self, alpha: impl Into<Number>) -> Self {
        self.sections.push(alpha.into());
        self
    }

    /// The factor on both bands, in place of the one that makes the bank orthonormal.
    pub fn gain(self, gain: impl Into<Number>) -> Self {
        Self { gain: Some(gain.into()), ..self }
    }
}

impl From<Lattice> for Bank {
    fn from(lattice: Lattice) -> Self {
        let gain = lattice.gain.map(|gain| ("gain", format!("\"{gain}\"")));
        Self([("coefficients", list(lattice.sections))].into_iter().chain(gain).collect())
    }
}

/// An orthogonal bank of `M` channels, which stays exactly so when it is built.
#[derive(Clone, Debug)]
#[must_use]
pub struct Householder<const M: usize> {
    vectors: Vec<[i32; M]>,
    reflections: Vec<[i32; M]>,
}

impl<const M: usize> Householder<M> {
    /// A stage for each vector, which delays the part of a block that lies along it.
    pub fn new(vectors: impl IntoIterator<Item = [i32; M]>) -> Self {
        Self { vectors: vectors.into_iter().collect(), reflections: Vec::new() }
    }

    /// Appends a stage that negates that part.
    pub fn reflect(mut self, vector: [i32; M]) -> Self {
        self.reflections.push(vector);
        self
    }
}

impl<const M: usize> From<Householder<M>> for Bank {
    fn from(cascade: Householder<M>) -> Self {
        let lists = [("vectors", cascade.vectors), ("reflections", cascade.reflections)];
        let keys = lists
            .into_iter()
            .filter(|own| !own.1.is_empty())
            .map(|(key, own)| (key, format!("{own:?}")));
        Self([("kind", "\"householder\"".into())].into_iter().chain(keys).collect())
    }
}

/// An orthogonal bank of `M` channels: stages of plane rotations, with the last lane delayed between
/// each and the next.
#[derive(Clone, Debug)]
#[must_use]
pub struct Givens<const M: usize>(Vec<String>);

impl<const M: usize> Givens<M> {
    /// One stage, which turns each two lanes `a < b` by `angle(a, b)` radians.
    pub fn new(angle: impl Fn(usize, usize) -> f64) -> Self {
        Self(Vec::new()).then(angle)
    }

    /// Appends a stage.
    pub fn then(mut self, angle: impl Fn(usize, usize) -> f64) -> Self {
        let pairs = (0..M).flat_map(|a| (a + 1..M).map(move |b| (a, b)));
        self.0.push(list(pairs.map(|(a, b)| angle(a, b))));
        self
    }
}

impl<const M: usize> From<Givens<M>> for Bank {
    fn from(Givens(stages): Givens<M>) -> Self {
        Self(vec![
            ("kind", "\"givens\"".into()),
            ("channels", M.to_string()),
            ("angles", format!("[{}]", stages.join(", "))),
        ])
    }
}

/// A bank of steps that each add a filtered copy of one half of the samples to the other.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Lifting {
    steps: Vec<String>,
    gains: Option<String>,
}

impl Lifting {
    /// No steps yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Appends `odd[k] += Σ taps[i] · even[k + offset + i]`.
    pub fn predict(self, taps: impl IntoIterator<Item = impl Into<Number>>, offset: i32) -> Self {
        self.step("predict", &list(taps), offset)
    }

    /// Appends `even[k] += Σ taps[i] · odd[k + offset + i]`.
    pub fn update(self, taps: impl IntoIterator<Item = impl Into<Number>>, offset: i32) -> Self {
        self.step("update", &list(taps), offset)
    }

    /// The factors on the low and the high band.
    pub fn gains(self, low: impl Into<Number>, high: impl Into<Number>) -> Self {
        Self { gains: Some(list([low.into(), high.into()])), ..self }
    }

    fn step(mut self, kind: &str, taps: &str, offset: i32) -> Self {
        self.steps.push(format!("  {{ {kind} = {taps}, offset = {offset} }},\n"));
        self
    }
}

impl From<Lifting> for Bank {
    fn from(lifting: Lifting) -> Self {
        let steps = ("steps", format!("[\n{}]", lifting.steps.concat()));
        Self([steps].into_iter().chain(lifting.gains.map(|gains| ("gains", gains))).collect())
    }
}

/// A bank given by its analysis filters. Those for synthesis are derived.
#[derive(Clone, Debug)]
#[must_use]
pub struct Polyphase([String; 2]);

impl Polyphase {
    /// Each band is `Σ taps[n] · x[2k + 1 − n]`.
    pub fn new(
        low: impl IntoIterator<Item = impl Into<Number>>,
        high: impl IntoIterator<Item = impl Into<Number>>,
    ) -> Self {
        Self([list(low), list(high)])
    }
}

impl From<Polyphase> for Bank {
    fn from(Polyphase([low, high]): Polyphase) -> Self {
        Self(vec![("analysis", format!("[\n  {low},\n  {high},\n]"))])
    }
}

/// One filter alone, which may change the rate.
#[derive(Clone, Debug)]
#[must_use]
pub struct Fir {
    taps: String,
    decimation: usize,
    interpolation: usize,
}

impl Fir {
    /// A filter that gives one result for each sample.
    pub fn new(taps: impl IntoIterator<Item = impl Into<Number>>) -> Self {
        Self { taps: list(taps), decimation: 1, interpolation: 1 }
    }

    /// Keeps one result in so many.
    pub fn decimate(self, decimation: usize) -> Self {
        Self { decimation, ..self }
    }

    /// Raises the rate by this factor before filtering.
    pub fn interpolate(self, interpolation: usize) -> Self {
        Self { interpolation, ..self }
    }
}

impl From<Fir> for Bank {
    fn from(fir: Fir) -> Self {
        Self(vec![
            ("taps", fir.taps),
            ("decimation", fir.decimation.to_string()),
            ("interpolation", fir.interpolation.to_string()),
        ])
    }
}
