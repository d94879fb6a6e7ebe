//! How the blocks of a bank lie in the beats of a core's ports, and whether that keeps up.

use banksmith_graph::Narrowing;
use banksmith_rtl::{Field, Level, Netlist, Share};
use banksmith_schedule::Pipeline;

use crate::design::{Design, Role};
use crate::error::Result;
use crate::spec::{Source, Spec};

/// The netlist of one level, given what one block takes and gives.
pub fn netlist(
    spec: &Spec,
    role: Role,
    pipeline: &Pipeline,
    fields: &[Vec<Field>; 2],
    narrowings: &[Narrowing],
) -> Netlist {
    let (load, block) = (spec.hardware.load, spec.bank.samples_per_beat() as u32);
    let is_serial = match role {
        Role::Analysis => [
            true,
            spec.bank.interpolation() > 1 && block * load.rate.clocks >= spec.bank.interpolation(),
        ],
        Role::Synthesis => [false, true],
    };
    let share = match load.rate.samples / (block * load.rate.clocks) {
        0 => Share::Interval { clocks: block * load.rate.clocks, is_serial },
        blocks => Share::Blocks(blocks),
    };
    Netlist::of_level(&Level { pipeline, share, channels: load.channels, fields, narrowings })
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
