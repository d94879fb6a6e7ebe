//! The discrete wavelets that PyWavelets names, with its taps, order, padding and signs.

mod biorthogonal;
pub(crate) mod daubechies;

use banksmith_math::{Rational, from_f64};

use crate::Bank;
use crate::bank::padded;

/// Coiflets and the discrete Meyer wavelet: a name and the analysis low-pass on each line.
const TABLE: &str = include_str!("tabulated.txt");

/// The names that [`wavelet`] knows, family by family.
pub fn wavelet_names() -> Vec<String> {
    let numbered = |family: &'static str, orders: std::ops::RangeInclusive<usize>| {
        orders.map(move |order| format!("{family}{order}"))
    };
    let pairs = |family: &'static str| {
        biorthogonal::ORDERS.iter().map(move |(first, second)| format!("{family}{first}.{second}"))
    };
    std::iter::once("haar".to_owned())
        .chain(numbered("db", 1..=38))
        .chain(numbered("sym", 2..=20))
        .chain(numbered("coif", 1..=17))
        .chain(pairs("bior"))
        .chain(pairs("rbio"))
        .chain(["dmey".to_owned()])
        .collect()
}

/// The bank of the wavelet that PyWavelets calls `name`. Irrational taps are as precise as doubles.
pub fn wavelet(name: &str) -> Option<Bank> {
    if !wavelet_names().iter().any(|known| known == name) {
        return None;
    }
    let (family, order) =
        name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
    let pair = || {
        let (first, second) = order.split_once('.')?;
        biorthogonal::low_passes(first.parse().ok()?, second.parse().ok()?)
    };
    let orthogonal = |taps: Vec<Rational>| (taps.clone(), reversed(taps));
    let (analysis, synthesis) = match family {
        "haar" => orthogonal(daubechies::extremal_phase(1)?),
        "db" => orthogonal(daubechies::extremal_phase(order.parse().ok()?)?),
        "sym" => orthogonal(daubechies::symlet(order.parse().ok()?)?),
        "bior" => pair()?,
        "rbio" => pair().map(|(analysis, synthesis)| (reversed(synthesis), reversed(analysis)))?,
        _ => orthogonal(tabulated(name)?),
    };
    Bank::from_low_passes(analysis, synthesis).ok()
}

fn tabulated(name: &str) -> Option<Vec<Rational>> {
    let taps = TABLE.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '))?;
    taps.split_whitespace().map(|tap| from_f64(tap.parse().ok()?)).collect()
}

fn reversed(mut taps: Vec<Rational>) -> Vec<Rational> {
    taps.reverse();
    taps
}
