//! A design in words and pictures: the lines that `gen` prints, the report, and each module's header.

mod curves;
mod diagram;
mod header;
mod oriented;
mod page;
mod poles;
pub mod process;
mod tree;
mod warnings;

use crate::analyze;
use crate::core::Core;
use crate::design::Design;
use crate::error::{counted, listed};
use crate::figures::{Figures, worst_snr_db};
use crate::round_trip::RoundTrip;
use crate::spec::Accuracy;
pub use header::header;
pub use page::{FILE, page};
use warnings::warnings;

/// Three significant digits, rounded up because it is a bound.
pub fn bound(value: f64) -> String {
    let nearest: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    let above: f64 = if nearest >= value {
        nearest
    } else {
        format!("{:.2e}", nearest + libm::pow(10.0, libm::log10(value).floor() - 2.0))
            .parse()
            .unwrap_or(value)
    };
    if above == 0.0 || above >= 1e-4 { format!("{above}") } else { format!("{above:e}") }
}

/// A positive constant, with small powers of two written as such.
fn constant(value: f64) -> String {
    match libm::ilogb(value) {
        exponent @ ..-8 if value == banksmith_graph::pow2(exponent) => format!("2^{exponent}"),
        _ => banksmith_rtl::number(value),
    }
}

pub fn decibels(ratio: f64) -> String {
    if ratio < 280.0 { format!("{:.1} dB", (ratio * 10.0).floor() / 10.0) } else { "exact".into() }
}

pub fn worst_bound(core: &Core) -> String {
    bound(core.worst_error())
}

pub fn asked(design: &Design) -> String {
    let spec = &design.spec;
    let accuracy = match spec.accuracy {
        Accuracy::SnrDb(decibels) => format!("{decibels} dB"),
        Accuracy::MaxError(steps) => format!("max_error {steps}"),
        Accuracy::Lossless => "lossless".into(),
        Accuracy::Exact => "exact".into(),
        Accuracy::OneStep => "as accurate as its output format".into(),
    };
    let sign = if spec.input.signed { "signed" } else { "unsigned" };
    let sign = if spec.input.complex { format!("{sign} complex") } else { sign.into() };
    let (title, bits) = (&design.ideal.title, spec.input.bits);
    let what = match &design.ideal.transform {
        Some(transform) => {
            format!("{title}, {}, {bits}-bit {sign} input, {accuracy}", transform.title())
        }
        None => {
            format!("{title}, {bits}-bit {sign} input, {accuracy}, {}", spec.hardware.interface)
        }
    };
    what + &spec.hardware.load.to_string()
}

/// Such as "31 adders", or "8 multipliers and 14 adders".
pub fn operators(core: &Core) -> String {
    let profile = core.netlist.profile();
    let multipliers = (profile.multipliers > 0).then(|| counted(profile.multipliers, "multiplier"));
    listed(multipliers.into_iter().chain([counted(profile.adders, "adder")]), "and")
}

pub fn round_trip(design: &Design, trip: &RoundTrip) -> String {
    let quality = match trip.max_error {
        _ if trip.lossless => "bit for bit".into(),
        0.0 => "exactly".into(),
        error => match trip.max_error_unclipped {
            Some(less) => {
                format!("off by at most {}, or {} if nothing is clipped", bound(error), bound(less))
            }
            None => format!("off by at most {}", bound(error)),
        },
    };
    let gain = match trip.exact_gain.to_string() {
        _ if trip.gain == 1.0 => String::new(),
        fraction if fraction.len() <= 15 => format!(" times {fraction}"),
        _ => format!(" times {:.7}...", trip.gain),
    };
    let delay = if design.ideal.transform.is_some() {
        String::new()
    } else if let Some(filter) = &trip.allpass {
        format!(" through an all-pass filter of order {}", filter.a.len() - 1)
    } else {
        format!(", {} samples late", trip.delay)
    };
    let bare = if design.chain.is_some() { ", without the process" } else { "" };
    format!("the input{gain}{delay}, {quality}{bare}")
}

pub fn summary(design: &Design, figures: &Figures) -> String {
    let mut lines = vec![format!("{}: {}", design.spec.name, asked(design))];
    for (core, outputs) in design.cores.iter().zip(&figures.0) {
        let (operators, latency) = (operators(core), core.latency(&design.ideal));
        let memory = if core.memory_bits() > 0 {
            format!("{} bits of memory, ", core.memory_bits())
        } else {
            String::new()
        };
        let accuracy = match core.is_exact() {
            true if core.cascade.is_some() => "bit-exact".into(),
            true => "no bit dropped".into(),
            false => format!(
                "SNR {}, error at most {}",
                decibels(worst_snr_db(outputs)),
                worst_bound(core)
            ),
        };
        let manner = core
            .netlist
            .profile()
            .manner
            .as_ref()
            .map_or(String::new(), |manner| format!("{manner}, "));
        lines.push(format!(
            "  {:11} {}, {manner}{operators}, {memory}latency {latency}, {accuracy}",
            design.job_of(core),
            core.kernel().structure
        ));
        if let Some(loops) = &core.loops {
            lines.extend(
                [loops.timing(), loops.guarantee()].map(|line| format!("  {:11} {line}", "")),
            );
        }
    }
    lines.extend(
        design.round_trip.iter().map(|trip| format!("  round trip  {}", round_trip(design, trip))),
    );
    if let Some(chain) = &design.chain {
        lines.push(format!("  process     {}", process::blocks(chain)));
        let tops = chain.modules(design).into_iter();
        lines.extend(tops.map(|own| format!("  {:11} {}", own.job, process::cost(design, own))));
    }
    if let Some(source) = analyze::source(design) {
        let [built, klt, most] = [source.built, source.klt, source.principal_component]
            .map(|own| (100.0 * own.compaction.coding_gain_db).round() / 100.0 + 0.0);
        lines.push(format!("  coding gain {built:.2} dB; the KLT has {klt:.2}, and endless filters would have {most:.2}"));
    }
    let stopband = match analyze::band_stopband_db(design).map(|own| own.map(decibels)) {
        Some([low, high]) => Some(format!("{low} for the low-pass, {high} for the high-pass")),
        None => analyze::stopband_db(design).map(decibels),
    };
    lines.extend(stopband.map(|built| format!("  stopband    {built}")));
    let headline = analyze::OrientedMerits::of(design).and_then(|[_, built]| built.headline());
    lines.extend(headline.map(|(name, figure)| format!("  {name:11} {figure}")));
    lines.extend(warnings(design, figures));
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::bound;

    #[test]
    fn bounds_round_up() {
        assert_eq!(
            [0.0, 1.0, 0.99901, 3.741, 1234.0, 2.341e-7].map(bound),
            ["0", "1", "1", "3.75", "1240", "2.35e-7"]
        );
    }
}
