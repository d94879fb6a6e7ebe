//! A process in words and as a table.

use banksmith_process::{Dither, Grid, Shaping, Shrink};
use banksmith_rtl::number;

use crate::analyze::Table;
use crate::design::Design;
use crate::error::{counted, listed};
use crate::module::{Job, Module};
use crate::process::Chain;

/// Such as "gains, soft thresholds and a uniform quantiser".
pub fn blocks(Chain { plan, .. }: &Chain) -> String {
    let mut blocks = Vec::new();
    blocks.extend(plan.gains.iter().any(|&gain| gain != 1.0).then(|| "gains".to_string()));
    blocks.extend(plan.threshold.as_ref().map(|own| {
        let shrink = if own.shrink == Shrink::Hard { "hard" } else { "soft" };
        format!("{shrink} thresholds{}", if plan.ports().is_empty() { "" } else { " from a port" })
    }));
    blocks.extend(plan.quantiser.as_ref().map(|own| {
        let grid = match own.grid {
            Grid::Uniform => "uniform",
            Grid::DeadZone => "dead-zone",
            Grid::Hexagonal => "hexagonal",
            Grid::BodyCentred => "body-centred",
        };
        let dither = match own.dither {
            Dither::None => None,
            Dither::Subtractive => Some("subtractive dither"),
            Dither::NonSubtractive => Some("non-subtractive dither"),
        };
        let shaping = match own.shaping {
            Shaping::None => None,
            Shaping::NoiseFeedback(_) => Some("noise feedback"),
            Shaping::SampleFeedback(_) => Some("sample feedback"),
            Shaping::Dpcm(_) => Some("DPCM"),
            Shaping::HalfWhitening(_) => Some("half-whitening"),
        };
        match listed(dither.into_iter().chain(shaping), "and") {
            extras if extras.is_empty() => format!("a {grid} quantiser"),
            extras => format!("a {grid} quantiser with {extras}"),
        }
    }));
    if blocks.is_empty() { "gains of 1".into() } else { listed(blocks, "and") }
}

/// Each band's numbers, as built.
pub fn table(Chain { plan, layout, .. }: &Chain) -> Table {
    let numbers = |values: &[f64]| values.iter().map(|&value| number(value)).collect::<Vec<_>>();
    let mut columns = vec![("band", layout.bands.clone()), ("gain", numbers(&plan.gains))];
    if let Some(own) = &plan.threshold {
        let level = |level: &Option<f64>| level.map_or("port".into(), number);
        columns.push(("threshold", own.levels.iter().map(level).collect()));
    }
    if let Some(own) = &plan.quantiser {
        columns.push(("step", numbers(&own.steps)));
        columns.extend(
            own.offsets.iter().any(|&own| own != 0.0).then(|| ("offset", numbers(&own.offsets))),
        );
        columns.extend(
            own.bits.as_ref().map(|bits| ("bits", bits.iter().map(u32::to_string).collect())),
        );
        if let Shaping::Dpcm(taps) | Shaping::HalfWhitening(taps) = &own.shaping {
            columns.push(("predictor", taps.iter().map(|taps| numbers(taps).join(", ")).collect()));
        }
    }
    let heading = columns.iter().map(|own| own.0.to_string()).collect();
    let row = |band: usize| columns.iter().map(|own| own.1[band].clone()).collect();
    Table([heading].into_iter().chain((0..layout.bands.len()).map(row)).collect())
}

/// What a module with a process costs, and how long its loop is.
pub fn cost(design: &Design, module: Module) -> String {
    let profile = module.netlist.profile();
    let own = profile.adders - module.cores().map(|core| core.adders()).sum::<usize>();
    let looping = profile.loop_timing.map_or(String::new(), |[length, each]| {
        format!(", a loop {length} deep ({each} in a clock)")
    });
    format!(
        "{}, {own} of them between the banks{looping}, latency {}",
        counted(profile.adders, "adder"),
        module.latency(&design.ideal)
    )
}

/// What such a module computes, for the top of its file.
pub fn header(design: &Design, chain: &Chain, module: Module) -> String {
    let name = |core: usize| design.module(&design.cores[core]);
    let path = match module.job {
        Job::Encoder => format!("The bands of {} pass {}.", name(0), blocks(chain)),
        Job::Decoder => format!("It rebuilds the bands from the encoder's words, for {}.", name(1)),
        _ => {
            format!("The bands of {} pass {}\non their way to {}.", name(0), blocks(chain), name(1))
        }
    };
    let mut lines = vec![
        format!("The {} of {}.", module.job, super::asked(design)),
        path,
        "Each core is copied in here; its own file describes it and its sidebands.".into(),
        format!("It has {}.", cost(design, module)),
    ];
    if !module.settings().is_empty() {
        let fields = module.settings().iter().map(|own| {
            format!(
                "  {}: {} bits, unsigned, step {}",
                own.name,
                own.bits,
                number(banksmith_graph::pow2(own.exponent))
            )
        });
        lines.push(
            "The port threshold is taken with each beat, and acts at once. From bit 0 up it holds"
                .into(),
        );
        lines.extend(fields);
    }
    let table: String =
        table(chain).to_string().lines().map(|line| format!("\n  {line}")).collect();
    lines.join("\n") + "\n" + &table
}
