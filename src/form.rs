//! How the blocks of a bank lie in the beats of a core's ports, and whether that keeps up.

use banksmith_graph::{Graph, Narrowing};
use banksmith_rtl::{Field, Level, Netlist, Share};
use banksmith_schedule::Pipeline;
use banksmith_schedule::serial::Duty;
use banksmith_search::Fate;

use crate::design::{Design, Role, interface};
use crate::error::Result;
use crate::spec::{Interface, Multipliers, Source, Spec};

/// With fewer clocks for a block, a serial engine's digits are too wide to pay.
const SERIAL_CLOCKS: u32 = 8;

/// The most adders, times the stages that their words may have to pass, in an unrolled core.
const MOST_ADDER_STAGES: usize = 2_000_000;

fn share(spec: &Spec, role: Role) -> Share {
    let (rate, block) = (spec.hardware.load.rate, spec.bank.samples_per_beat() as u32);
    let clocks = block * rate.clocks;
    let is_serial = match role {
        Role::Analysis => [true, (2..=clocks).contains(&spec.bank.interpolation())],
        Role::Synthesis => [false, true],
    };
    match rate.samples / clocks {
        0 => Share::Interval { clocks, is_serial, words: spec.input.words_per_sample() },
        blocks => Share::Blocks(blocks),
    }
}

/// What the search for one level should expect to become of its pipeline.
pub fn fate(spec: &Spec, role: Role) -> Fate {
    let (hardware, block) = (&spec.hardware, spec.bank.samples_per_beat() as u32);
    let can_be_serial =
        hardware.interface == Interface::AxiStream && hardware.multipliers == Multipliers::ShiftAdd;
    match share(spec, role) {
        Share::Blocks(blocks @ 2..) if hardware.load.channels == 1 => Fate::Unrolled(blocks),
        Share::Interval { clocks: clocks @ SERIAL_CLOCKS.., .. } if can_be_serial => {
            Fate::Serial(Duty {
                interval: [block, clocks],
                hold: 2,
                channels: hardware.load.channels,
            })
        }
        _ if hardware.load.channels > 1 => Fate::Interleaved(hardware.load.channels),
        _ => Fate::AsItIs,
    }
}

/// The netlist of one level, given what one block takes and gives.
pub fn netlist(
    spec: &Spec,
    role: Role,
    pipeline: &Pipeline,
    fields: &[Vec<Field>; 2],
    narrowings: &[Narrowing],
) -> Netlist {
    let (share, channels) = (share(spec, role), spec.hardware.load.channels);
    Netlist::of_level(&Level {
        pipeline,
        interface: interface(spec),
        share,
        channels,
        fields,
        narrowings,
    })
}

/// Refuses to unroll a graph so far that no chip would hold the registers between its stages.
pub fn check_size(source: &Source, graph: &Graph) -> Result<()> {
    let (spec, adders, depth) = (source.spec(), graph.adders().count(), graph.depth());
    let most = (MOST_ADDER_STAGES / (adders * depth).max(1)).max(1);
    let most = if spec.transform.is_some() { 1 << most.ilog2() } else { most };
    match share(spec, Role::Analysis) {
        Share::Blocks(blocks) if blocks as usize > most => {
            let key = if spec.hardware.load.sample_rate.is_some() {
                "sample_rate"
            } else {
                "samples_per_clock"
            };
            let message = format!(
                "{adders} adders, {depth} in a row, are too many to unroll for {blocks} blocks in a beat"
            );
            Err(source.error(&format!("hardware.{key}"), message).help(format!(
                "the best samples_per_clock is {}",
                most * spec.bank.samples_per_beat()
            )))
        }
        _ => Ok(()),
    }
}

/// Refuses a sample rate that the cores would miss at the fastest clock that they are likely to meet.
pub fn check_rate(source: &Source, design: &Design) -> Result<()> {
    let load = design.spec.hardware.load;
    let Some(wanted) = load.sample_rate else { return Ok(()) };
    for core in &design.cores {
        let profile = core.netlist.profile();
        let samples_per_clock = match profile.interval {
            2.. if core.cascade.is_none() => {
                design.spec.bank.samples_per_beat() as f64 / f64::from(profile.interval)
            }
            _ if core.cascade.is_some() && profile.interval == 1 => load.rate.samples.into(),
            _ => f64::from(load.rate.samples) / f64::from(load.rate.clocks),
        };
        let mhz = (1000.0 / profile.period_ns).floor();
        let best = (mhz * 1e6 * samples_per_clock / f64::from(load.channels)).floor();
        if best < wanted && design.spec.hardware.clock_mhz.is_some_and(|asked| asked > mhz + 1.0) {
            let message = format!(
                "the adders of the {} core allow about {mhz} MHz on this target, which gives a sample_rate of {best}",
                design.job_of(core)
            );
            return Err(source.error("hardware.sample_rate", message).help(format!(
                "set hardware.clock_mhz = {mhz} or less, so that a clock takes more samples"
            )));
        }
    }
    Ok(())
}
