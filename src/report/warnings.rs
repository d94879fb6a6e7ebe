//! What a user might expect of a design, and does not get.

use super::{bound, decibels};
use crate::analyze;
use crate::design::{Design, Structure};
use crate::figures::Figures;
use crate::spec::{Algorithm, Multiband, Multipliers};

/// An ideal bank that is off by less than this share of full scale reconstructs perfectly.
const NEGLIGIBLE: f64 = 1e-11;

/// One that is off by more than this does not reconstruct at all.
const ALIASED: f64 = 0.2;

/// A band's signal should stand this far above the rounding, for its variance to be the filter's.
const CLEAR_DB: f64 = 13.0;

/// Where a bank of many channels is less than its kind suggests.
fn shortcomings(design: &Design, figures: &Figures) -> Vec<String> {
    let mut warnings: Vec<String> = design.ideal.findings.remark.iter().cloned().collect();
    let kind = design.spec.bank.multiband();
    let asked = design.spec.bank.stopband_db();
    if let Some((asked, built)) =
        asked.and_then(|asked| Some((asked, analyze::stopband_db(design)?)))
        && built < asked
    {
        warnings.push(format!(
            "At this accuracy the stopband is {}, not {asked} dB. Ask for a finer one.",
            decibels(built)
        ));
    }
    if design.ideal.findings.fell_back() {
        warnings.push("No form of this bank with short coefficients was found, so its taps follow the accuracy.".into());
    }
    if let Some(Multiband::Adapted { algorithm: Algorithm::Pointwise, .. }) = kind {
        warnings.push(
            "A pointwise design is unitary only on its grid of frequencies: see its frame bounds."
                .into(),
        );
    }
    let is_lifted = design.cores.iter().any(|core| core.kernel().structure == Structure::Lifting);
    if is_lifted && design.spec.is_multiband() && matches!(kind, Some(Multiband::LinearPhase(_))) {
        warnings
            .push("Lifting steps keep the reconstruction, but the symmetry only roughly.".into());
    }
    let clearance = |source: analyze::SourceMerits| {
        let bands = source.built.compaction.variances.into_iter().zip(&figures.0[0]);
        bands
            .map(|(variance, output)| output.snr_db + 10.0 * libm::log10(variance))
            .fold(f64::INFINITY, f64::min)
    };
    let source = design.spec.is_multiband().then(|| analyze::source(design)).flatten();
    if let Some(clear) = source.map(clearance).filter(|&clear| clear < CLEAR_DB) {
        warnings.push(format!(
            "Even at full scale, the weakest band stands only {clear:.0} dB above the rounding, which the coding gain leaves out. Use more input bits or a finer accuracy."
        ));
    }
    warnings
}

pub fn warnings(design: &Design, figures: &Figures) -> Vec<String> {
    let (mut warnings, own) = (shortcomings(design, figures), design.ideal.own_error());
    if own > ALIASED
        && matches!(
            design.spec.bank.multiband(),
            Some(Multiband::Channeliser { oversampling: 1, .. })
        )
    {
        warnings.push("Critically sampled channels alias, so synthesis combines channels but does not undo analysis. With bank.oversampling = 2 it does.".into());
    } else if own > NEGLIGIBLE && design.round_trip.as_ref().is_some_and(|trip| !trip.lossless) {
        let input = design.spec.input.range();
        let steps = bound(own * (*input.end()).max(-input.start()) as f64);
        warnings.push(format!("The ideal filters reconstruct only roughly: they are off by up to {}% of full scale, or {steps} input steps.", bound(100.0 * own)));
    }
    for core in &design.cores {
        let (profile, hardware) = (core.netlist.profile(), &design.spec.hardware);
        if hardware
            .clock_mhz
            .is_some_and(|mhz| profile.period_ns > f64::from((1000.0 / mhz) as f32))
        {
            let reached = 1000.0 / profile.period_ns;
            warnings.push(format!(
                "The cost model expects only {reached:.0} MHz of the {} core on this target.{}",
                core.role,
                if core.loops.as_ref().and_then(|loops| loops.timing).is_some_and(|own| own.loop_depth > 1) {
                    " A loop has only its own delays for registers, which more hardware.channels would multiply."
                } else {
                    ""
                }
            ));
        }
        if hardware.multipliers == Multipliers::Dsp && profile.multipliers == 0 {
            warnings.push(format!(
                "The {} core has no exact product that a DSP block could take over.",
                core.role
            ));
        }
    }
    warnings
}
