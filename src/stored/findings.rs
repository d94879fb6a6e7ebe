//! What designers and searches found: exact fractions, or doubles where they worked in those.

use banksmith_design::paraunitary::{Householder, Paraunitary, Stage};
use banksmith_design::{Bank, Lattice, Section};
use banksmith_recursive::{Transfer, Transfers};
use nalgebra::{DMatrix, DVector};
use num_rational::BigRational;
use num_traits::Zero;
use serde::{Deserialize, Serialize};

use super::ladder::{Outputs, StoredLadder};
use crate::ideal::{Designed, Findings, Rationalised, Recursion};
use crate::spec::Number;

/// No filter that a spec can describe has more taps.
const MOST_TAPS: usize = 4096;

const LONGEST_FRACTION: usize = 20_000;

type Restored<T> = Result<T, String>;

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredFindings {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    designed: Option<StoredDesigned>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    remark: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rational: Option<StoredRational>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
enum StoredDesigned {
    Cascade {
        vectors: Vec<Vec<f64>>,
        mixing: Vec<Vec<f64>>,
    },
    Reversible(Vec<Vec<f64>>),
    Prototype(Vec<f64>),
    Ladder(StoredLadder),
    Recursive {
        lanes: usize,
        analysis: Vec<StoredTransfer>,
        synthesis: Vec<StoredTransfer>,
        round_trip: StoredTransfer,
    },
    Trees(Box<[StoredBank; 2]>),
    #[serde(untagged)]
    Filters(StoredBank),
}

/// The numerator and the denominator, whose fractions may be longer than any that a spec can hold.
#[derive(Serialize, Deserialize)]
struct StoredTransfer([Vec<String>; 2]);

impl From<&Transfer> for StoredTransfer {
    fn from(Transfer { numerator, denominator }: &Transfer) -> Self {
        Self(
            [numerator, denominator]
                .map(|terms| terms.iter().map(BigRational::to_string).collect()),
        )
    }
}

impl StoredTransfer {
    fn restore(self) -> Restored<Transfer> {
        let term = |text: &String| text.parse().ok().filter(|_| text.len() <= LONGEST_FRACTION);
        let terms = |texts: Vec<String>| -> Option<Vec<BigRational>> {
            (1..=MOST_TAPS).contains(&texts.len()).then(|| texts.iter().map(term).collect())?
        };
        match self.0.map(terms) {
            [Some(numerator), Some(denominator)] if !denominator[0].is_zero() => {
                Ok(Transfer { numerator, denominator })
            }
            _ => Err("one of its transfer functions is not a fraction".into()),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
enum StoredRational {
    Lattice(StoredLattice),
    Trees(Box<[StoredLattice; 2]>),
    Unchanged,
    Filters(StoredBank),
    Householder { vectors: Vec<Vec<i64>>, reflections: Vec<Vec<i64>>, outputs: Outputs },
    Ladder(StoredLadder),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredBank {
    analysis: Vec<Vec<Number>>,
    synthesis: Vec<Vec<Number>>,
    gain: Number,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    decimation: Option<usize>,
}

impl From<&Bank> for StoredBank {
    fn from(bank: &Bank) -> Self {
        let stored = |filters: &[Vec<BigRational>]| {
            filters.iter().map(|taps| taps.iter().cloned().map(Number).collect()).collect()
        };
        Self {
            analysis: stored(bank.analysis()),
            synthesis: stored(bank.synthesis()),
            gain: Number(bank.gain().clone()),
            decimation: bank.is_oversampled().then(|| bank.lanes()),
        }
    }
}

impl StoredBank {
    fn restore(self) -> Restored<Bank> {
        let [analysis, synthesis]: [Vec<_>; 2] = [self.analysis, self.synthesis].map(|filters| {
            filters.into_iter().map(|taps| taps.into_iter().map(|tap| tap.0).collect()).collect()
        });
        let bank = match self.decimation.filter(|lanes| (1..analysis.len()).contains(lanes)) {
            Some(lanes) => Bank::decimated(analysis, Some(synthesis), lanes),
            None => Bank::with_gain(analysis, synthesis, self.gain.0),
        };
        bank.map_err(|error| error.to_string())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredLattice {
    sections: Vec<[Number; 2]>,
    gains: [Number; 2],
}

impl From<&Lattice> for StoredLattice {
    fn from(lattice: &Lattice) -> Self {
        let pair = |section: &Section| [Number(section.cos.clone()), Number(section.sin.clone())];
        Self {
            sections: lattice.sections().iter().map(pair).collect(),
            gains: lattice.gains().clone().map(Number),
        }
    }
}

impl StoredLattice {
    fn restore(self) -> Restored<Lattice> {
        let section = |[cos, sin]: [Number; 2]| Section { cos: cos.0, sin: sin.0 };
        Lattice::new(
            self.sections.into_iter().map(section).collect(),
            self.gains.map(|gain| gain.0),
        )
        .map_err(|error| error.to_string())
    }
}

impl From<&Designed> for StoredDesigned {
    fn from(designed: &Designed) -> Self {
        match designed {
            Designed::Filters(bank) => Self::Filters(bank.into()),
            Designed::Cascade(cascade) => Self::Cascade {
                vectors: cascade
                    .vectors()
                    .iter()
                    .map(|vector| vector.as_slice().to_vec())
                    .collect(),
                mixing: cascade
                    .mixing()
                    .row_iter()
                    .map(|row| row.iter().copied().collect())
                    .collect(),
            },
            Designed::Trees(pair) => Self::Trees(pair.each_ref().map(Into::into).into()),
            Designed::Reversible(filters) => Self::Reversible(filters.clone()),
            Designed::Prototype(taps) => Self::Prototype(taps.clone()),
            Designed::Ladder(ladder) => Self::Ladder(ladder.into()),
            Designed::Recursive(recursion) => {
                let Transfers { lanes, analysis, synthesis, round_trip } = &recursion.transfers;
                let [analysis, synthesis] =
                    [analysis, synthesis].map(|side| side.iter().map(Into::into).collect());
                Self::Recursive {
                    lanes: *lanes,
                    analysis,
                    synthesis,
                    round_trip: round_trip.into(),
                }
            }
        }
    }
}

/// Whether each list has this length, and about unit energy.
fn are_units(lists: &[Vec<f64>], length: usize) -> bool {
    let is_unit =
        |list: &Vec<f64>| (list.iter().map(|entry| entry * entry).sum::<f64>() - 1.0).abs() < 0.5;
    lists.iter().all(|list| list.len() == length && is_unit(list))
}

impl StoredDesigned {
    fn restore(self) -> Restored<Designed> {
        match self {
            Self::Filters(bank) => bank.restore().map(Designed::Filters),
            Self::Trees(pair) => {
                let [first, second] = pair.map(StoredBank::restore);
                Ok(Designed::Trees([first?, second?].into()))
            }
            Self::Cascade { vectors, mixing }
                if (2..=MOST_TAPS / (vectors.len() + 1)).contains(&mixing.len())
                    && [&vectors, &mixing].iter().all(|own| are_units(own, mixing.len())) =>
            {
                let mixing = DMatrix::from_row_slice(mixing.len(), mixing.len(), &mixing.concat());
                Ok(Designed::Cascade(Paraunitary::new(
                    vectors.into_iter().map(DVector::from_vec).collect(),
                    mixing,
                )))
            }
            Self::Reversible(filters)
                if filters.len() > 1 && are_units(&filters, filters[0].len().min(MOST_TAPS)) =>
            {
                Ok(Designed::Reversible(filters))
            }
            Self::Prototype(taps)
                if taps.len() <= MOST_TAPS && taps.iter().all(|tap| tap.abs() <= 1.0) =>
            {
                Ok(Designed::Prototype(taps))
            }
            Self::Ladder(ladder) => ladder.restore().map(Designed::Ladder),
            Self::Recursive { lanes, analysis, synthesis, round_trip } => {
                let [analysis, synthesis] = [analysis, synthesis].map(|side| {
                    side.into_iter().map(StoredTransfer::restore).collect::<Restored<_>>()
                });
                let transfers = Transfers {
                    lanes,
                    analysis: analysis?,
                    synthesis: synthesis?,
                    round_trip: round_trip.restore()?,
                };
                Ok(Designed::Recursive(Recursion { transfers, loops: None }.into()))
            }
            _ => Err("its bank is not one that a designer gives".into()),
        }
    }
}

impl From<&Rationalised> for StoredRational {
    fn from(found: &Rationalised) -> Self {
        match found {
            Rationalised::Unchanged => Self::Unchanged,
            Rationalised::Filters(bank) => Self::Filters(bank.into()),
            Rationalised::Lattice(lattice) => Self::Lattice(lattice.into()),
            Rationalised::Trees(pair) => Self::Trees(pair.each_ref().map(Into::into).into()),
            Rationalised::Householder(lattice) => {
                let vectors = |delays: bool| {
                    let stages = lattice
                        .stages()
                        .iter()
                        .filter(|stage| matches!(stage, Stage::Delay(_)) == delays);
                    stages.map(|stage| stage.vector().to_vec()).collect()
                };
                Self::Householder {
                    vectors: vectors(true),
                    reflections: vectors(false),
                    outputs: lattice.outputs().into(),
                }
            }
            Rationalised::Ladder(ladder) => Self::Ladder(ladder.into()),
        }
    }
}

impl StoredRational {
    fn restore(self) -> Restored<Rationalised> {
        let found = match self {
            Self::Unchanged => Some(Rationalised::Unchanged),
            Self::Filters(bank) => return bank.restore().map(Rationalised::Filters),
            Self::Lattice(lattice) => Some(Rationalised::Lattice(lattice.restore()?)),
            Self::Trees(pair) => {
                let [first, second] = pair.map(StoredLattice::restore);
                Some(Rationalised::Trees([first?, second?].into()))
            }
            Self::Householder { vectors, reflections, outputs } => {
                Householder::new(vectors, reflections, outputs.restore())
                    .map(Rationalised::Householder)
            }
            Self::Ladder(ladder) => return ladder.restore().map(Rationalised::Ladder),
        };
        found.ok_or_else(|| "its stages do not make a bank".into())
    }
}

impl From<&Findings> for StoredFindings {
    fn from(findings: &Findings) -> Self {
        Self {
            designed: findings.designed.as_ref().map(Into::into),
            remark: findings.remark.clone(),
            rational: findings.rationalised.as_ref().map(Into::into),
        }
    }
}

impl StoredFindings {
    pub fn is_empty(&self) -> bool {
        self.designed.is_none() && self.rational.is_none()
    }

    pub fn restore(self) -> Restored<Findings> {
        Ok(Findings {
            designed: self.designed.map(StoredDesigned::restore).transpose()?,
            remark: self.remark,
            rationalised: self.rational.map(StoredRational::restore).transpose()?,
        })
    }
}
