//! Runs the designers of rational-rate banks.

use banksmith_design::{Progress, Refusal};
use banksmith_fractional::{direct, lifting};

use super::Designed;
use crate::spec::{RateAlgorithm, RationalRate};

pub fn design(asked: &RationalRate, progress: Progress) -> Result<Designed, Refusal> {
    let &RationalRate { ratio: split, moments, taps, stopband, stopband_db, delay, .. } = asked;
    let algorithm = match asked.algorithm {
        RateAlgorithm::Linearised => direct::Algorithm::Linearised,
        RateAlgorithm::Local => direct::Algorithm::Local,
        RateAlgorithm::Iterative => direct::Algorithm::Iterative,
        RateAlgorithm::Lifting => {
            let stopband_db = stopband_db.expect("the spec has a default");
            let request =
                lifting::Request { split, stopband_db, stopband: Some(asked.edges()), moments };
            return lifting::design(&request, progress).map(Designed::Ladder);
        }
    };
    let request = direct::Request {
        algorithm,
        taps,
        stopband,
        delay,
        ..direct::Request::new(split, moments)
    };
    Ok(Designed::Filters(direct::design(&request)?.bank()))
}

pub fn title(RationalRate { ratio, .. }: &RationalRate) -> String {
    format!("a rational-rate bank of {ratio} and {}/{}", ratio.high(), ratio.block())
}
