//! What a bank makes of a signal's statistics, and what any bank could.

use banksmith_design::Process;
use banksmith_design::compaction::{self, Bounds};
use banksmith_design::paraunitary::fit::{self, scores};
use serde::Serialize;

#[derive(Serialize)]
pub struct Compaction {
    /// Of each band, over the signal's.
    pub variances: Vec<f64>,
    pub coding_gain_db: f64,
    /// The largest variance behind a filter of unit energy.
    pub compaction_gain: f64,
}

impl Compaction {
    /// Of a critically sampled bank whose round trip has this gain.
    pub fn of([analysis, synthesis]: [&[Vec<f64>]; 2], gain: f64, process: &Process) -> Self {
        let energy = |taps: &Vec<f64>| taps.iter().map(|tap| tap * tap).sum::<f64>();
        let variances: Vec<f64> =
            analysis.iter().map(|taps| process.variance_after(taps) / process.variance()).collect();
        let noise =
            |(variance, taps): (&f64, _)| libm::log10(variance * energy(taps) / (gain * gain));
        let mean = variances.iter().zip(synthesis).map(noise).sum::<f64>() / variances.len() as f64;
        let compacted =
            variances.iter().zip(analysis).map(|(variance, taps)| variance / energy(taps));
        Self {
            compaction_gain: compacted.fold(0.0, f64::max),
            coding_gain_db: -10.0 * mean,
            variances,
        }
    }
}

/// An orthogonal bank's scores (Tkacenko and Vaidyanathan 2006).
#[derive(Serialize)]
pub struct Scores {
    #[serde(flatten)]
    pub compaction: Compaction,
    /// The share of the power in the strongest band, the strongest two, and so on.
    pub partial_sums: Vec<f64>,
    /// What Wiener's gains in the bands leave of white noise as strong as the signal.
    pub wiener_error: f64,
}

impl Scores {
    fn new(compaction: Compaction) -> Self {
        let mut falling = compaction.variances.clone();
        falling.sort_by(|a, b| b.total_cmp(a));
        Self {
            partial_sums: scores::partial_sums(&falling),
            wiener_error: scores::wiener_error(&falling, 1.0),
            compaction,
        }
    }

    fn of_falling(variances: &[f64], process: &Process) -> Self {
        let variances: Vec<f64> =
            variances.iter().map(|variance| variance / process.variance()).collect();
        Self::new(Compaction {
            coding_gain_db: scores::coding_gain_db(&variances),
            compaction_gain: variances[0],
            variances,
        })
    }
}

/// An adapted bank between the best one without memory and the best one of any length.
#[derive(Serialize)]
pub struct SourceMerits {
    pub klt: Scores,
    pub built: Scores,
    pub principal_component: Scores,
    /// No filter of this length can pass it.
    pub compaction_bound: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nonuniform: Option<Nonuniform>,
}

/// The best ideal bank if its bands may have any rates.
#[derive(Serialize)]
pub struct Nonuniform {
    pub decimations: Vec<usize>,
    pub coding_gain_db: f64,
}

impl SourceMerits {
    pub fn of(built: [&[Vec<f64>]; 2], gain: f64, process: &Process) -> Self {
        let (channels, taps) = (built[0].len(), built[0].iter().map(Vec::len).max().unwrap_or(1));
        Self {
            klt: Scores::of_falling(&fit::klt_variances(process, channels), process),
            built: Scores::new(Compaction::of(built, gain, process)),
            principal_component: Scores::of_falling(
                &fit::ideal_variances(process, channels),
                process,
            ),
            compaction_bound: Bounds::of(process, channels, taps).least,
            nonuniform: compaction::best_nonuniform(process, channels).map(|best| Nonuniform {
                decimations: best.ratios,
                coding_gain_db: 10.0 * libm::log10(best.coding_gain),
            }),
        }
    }
}
