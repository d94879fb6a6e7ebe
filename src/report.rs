//! A design in words: the lines that `gen` prints, `report.md`, and each module's header.

use askama::Template;
use banksmith_graph::pow2;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::design::{Core, Design, Role};
use crate::figures::{Figures, worst_snr_db};
use crate::ports;
use crate::spec::Accuracy;

/// An ideal bank that is off by less than this share of full scale reconstructs perfectly.
const NEGLIGIBLE: f64 = 1e-11;

#[derive(Template)]
#[template(path = "report.md", escape = "none")]
struct Report<'a> {
    design: &'a Design,
    asked: String,
    round_trip: String,
    warnings: Vec<String>,
    cores: Vec<Vec<String>>,
    outputs: Vec<Vec<String>>,
}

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

pub fn decibels(ratio: f64) -> String {
    if ratio < 280.0 { format!("{:.1} dB", (ratio * 10.0).floor() / 10.0) } else { "exact".into() }
}

pub fn worst_bound(core: &Core) -> String {
    bound(core.error_bounds.iter().copied().fold(0.0, f64::max))
}

fn asked(design: &Design) -> String {
    let spec = &design.spec;
    let accuracy = match spec.accuracy {
        Accuracy::SnrDb(decibels) => format!("{decibels} dB"),
        Accuracy::MaxError(steps) => format!("max_error {steps}"),
        Accuracy::Lossless => "lossless".into(),
    };
    let sign = if spec.input.signed { "signed" } else { "unsigned" };
    format!(
        "{}, {}-bit {sign} input, {accuracy}, {}",
        design.ideal.title, spec.input.bits, spec.hardware.interface
    )
}

pub fn round_trip(design: &Design) -> String {
    let trip = design.round_trip;
    let quality = if trip.lossless {
        "bit for bit".into()
    } else {
        format!("off by at most {}", bound(trip.max_error))
    };
    format!("the input, {} samples late, {quality}", trip.delay)
}

fn warnings(design: &Design) -> Vec<String> {
    let mut warnings = Vec::new();
    let own = design.ideal.round_trip.error;
    if own > NEGLIGIBLE && !design.round_trip.lossless {
        let input = design.spec.input.range();
        let steps = bound(own * (*input.end()).max(-input.start()) as f64);
        warnings.push(format!("The ideal filters reconstruct only roughly: they are off by up to {}% of full scale, or {steps} input steps.", bound(100.0 * own)));
    }
    for core in design.cores.iter().filter(|core| !core.pipeline.meets_clock()) {
        let reached = 1000.0 / core.pipeline.estimate().period_ns;
        warnings.push(format!(
            "The cost model expects only {reached:.0} MHz of the {} core on this target.",
            core.role
        ));
    }
    warnings
}

pub fn summary(design: &Design, figures: &Figures) -> String {
    let mut lines = vec![format!("{}: {}", design.spec.name, asked(design))];
    for (core, outputs) in design.cores.iter().zip(&figures.0) {
        let (adders, latency) = (core.adders(), core.netlist.latency());
        let accuracy =
            format!("SNR {}, error at most {}", decibels(worst_snr_db(outputs)), worst_bound(core));
        lines.push(format!(
            "  {:11} {}, {adders} adders, latency {latency}, {accuracy}",
            core.role, core.structure
        ));
    }
    lines.push(format!("  round trip  {}", round_trip(design)));
    lines.extend(warnings(design));
    lines.join("\n")
}

pub fn markdown(design: &Design, figures: &Figures) -> String {
    let core = |core: &Core| {
        let (netlist, estimate) = (&core.netlist, core.pipeline.estimate());
        let counts = [
            core.adders(),
            netlist.register_bits(),
            netlist.latency() as usize,
            estimate.cells.round() as usize,
        ];
        [format!("`{}`", design.module(core)), core.structure.to_string()]
            .into_iter()
            .chain(counts.map(|count| count.to_string()))
            .collect()
    };
    let mut outputs = Vec::new();
    for (core, figures) in design.cores.iter().zip(&figures.0) {
        for ((field, output), &error) in
            core.netlist.output().fields().iter().zip(figures).zip(&core.error_bounds)
        {
            outputs.push(vec![
                format!("`{}`", field.name),
                field.bits.to_string(),
                pow2(field.exponent).to_string(),
                decibels(output.snr_db),
                bound(error),
                format!("{:+.2}", output.bias * pow2(-field.exponent)),
                (output.at_rest * pow2(-field.exponent)).to_string(),
            ]);
        }
    }
    let cores = design.cores.iter().map(core).collect();
    Report {
        design,
        asked: asked(design),
        round_trip: round_trip(design),
        warnings: warnings(design),
        cores,
        outputs,
    }
    .to_string()
}

/// What a module computes, for the top of its file.
pub fn header(design: &Design, core: &Core) -> String {
    let (title, structure, adders) = (&design.ideal.title, core.structure, core.adders());
    let equations = match core.role {
        Role::Analysis => "Beat k brings x0 = x[2k] and x1 = x[2k+1], and gives one coefficient of each band:\n  band[k] = sum over n of h[n] x[2k+1-n], where h is the band's analysis filter.".into(),
        Role::Synthesis => format!("Beat k brings one coefficient of each band, and gives y0 = y[2k] and y1 = y[2k+1].\nBehind the analysis core, y is {}.", round_trip(design)),
    };
    format!(
        "One-level {} for {title}: a {structure} datapath of {adders} adders.\n{equations}\nOn any input, each result is within {} of the ideal filters', in steps of the input samples.{}",
        core.role,
        worst_bound(core),
        listed_taps(design, core.role),
    )
}

/// The ideal filters, if they are short enough to be worth reading.
fn listed_taps(design: &Design, role: Role) -> String {
    let bank = &design.ideal.bank;
    let filters = if role == Role::Analysis { bank.analysis() } else { bank.synthesis() };
    let list = |(name, taps): (&str, &Vec<BigRational>)| {
        let taps: Vec<String> =
            taps.iter().map(|tap| format!("{:10.6}", tap.to_f64().unwrap_or(f64::NAN))).collect();
        format!(
            "\n  {name:4}{}",
            taps.chunks(8).map(|line| line.join(" ")).collect::<Vec<_>>().join("\n      ")
        )
    };
    let lists: String =
        ports::field_names(Role::Analysis).into_iter().zip(filters).map(list).collect();
    if design.ideal.taps() <= 32 {
        format!("\n\nThe ideal {role} filters:{lists}")
    } else {
        String::new()
    }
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
