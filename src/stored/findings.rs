//! The banks that searches found, as exact fractions.

use banksmith_design::{Bank, BankError, Lattice, Section};
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use crate::ideal::{Findings, Rationalised};
use crate::spec::Number;

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredFindings {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    designed: Option<StoredBank>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rational: Option<StoredRational>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
enum StoredRational {
    Lattice { sections: Vec<[Number; 2]>, gains: [Number; 2] },
    Filters(StoredBank),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredBank {
    analysis: [Vec<Number>; 2],
    synthesis: [Vec<Number>; 2],
    gain: Number,
}

impl From<&Bank> for StoredBank {
    fn from(bank: &Bank) -> Self {
        let stored = |filters: &[Vec<BigRational>]| {
            [0, 1].map(|band| filters[band].iter().cloned().map(Number).collect())
        };
        let gain = Number(bank.gain().clone());
        Self { analysis: stored(bank.analysis()), synthesis: stored(bank.synthesis()), gain }
    }
}

impl StoredBank {
    fn restore(self) -> Result<Bank, BankError> {
        let [analysis, synthesis] = [self.analysis, self.synthesis]
            .map(|filters| filters.map(|taps| taps.into_iter().map(|tap| tap.0).collect()).into());
        Bank::with_gain(analysis, synthesis, self.gain.0)
    }
}

impl From<&Findings> for StoredFindings {
    fn from(findings: &Findings) -> Self {
        let pair = |section: &Section| [Number(section.cos.clone()), Number(section.sin.clone())];
        let rational = findings.rationalised.as_ref().map(|found| match found {
            Rationalised::Filters(bank) => StoredRational::Filters(bank.into()),
            Rationalised::Lattice(lattice) => StoredRational::Lattice {
                sections: lattice.sections().iter().map(pair).collect(),
                gains: lattice.gains().clone().map(Number),
            },
        });
        Self { designed: findings.designed.as_ref().map(Into::into), rational }
    }
}

impl StoredFindings {
    pub fn is_empty(&self) -> bool {
        self.designed.is_none() && self.rational.is_none()
    }

    pub fn restore(self) -> Result<Findings, BankError> {
        let section = |[cos, sin]: [Number; 2]| Section { cos: cos.0, sin: sin.0 };
        let rationalised = self.rational.map(|stored| match stored {
            StoredRational::Filters(bank) => bank.restore().map(Rationalised::Filters),
            StoredRational::Lattice { sections, gains } => {
                Lattice::new(sections.into_iter().map(section).collect(), gains.map(|gain| gain.0))
                    .map(Rationalised::Lattice)
            }
        });
        Ok(Findings {
            designed: self.designed.map(StoredBank::restore).transpose()?,
            rationalised: rationalised.transpose()?,
        })
    }
}
