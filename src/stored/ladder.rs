//! Lifting steps on any number of lanes, as they are stored.

use banksmith_design::Output;
use banksmith_design::ladder::{Ladder, Rung, Term};
use serde::{Deserialize, Serialize};

use crate::spec::Number;

/// Each band's lane and gain.
#[derive(Serialize, Deserialize)]
pub struct Outputs(Vec<(usize, Number)>);

impl From<&[Output]> for Outputs {
    fn from(outputs: &[Output]) -> Self {
        Self(outputs.iter().map(|own| (own.lane, Number(own.gain.clone()))).collect())
    }
}

impl Outputs {
    pub fn restore(self) -> Vec<Output> {
        self.0.into_iter().map(|(lane, gain)| Output { lane, gain: gain.0 }).collect()
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredLadder {
    rungs: Vec<StoredRung>,
    outputs: Outputs,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
enum StoredRung {
    /// The target, and each term's lane, delay and weight.
    Lift(usize, Vec<(usize, u16, Number)>),
    Delay(usize),
}

impl From<&Ladder> for StoredLadder {
    fn from(ladder: &Ladder) -> Self {
        let term = |term: &Term| (term.lane, term.delay as u16, Number(term.weight.clone()));
        let rung = |rung: &Rung| match rung {
            Rung::Lift { target, terms } => {
                StoredRung::Lift(*target, terms.iter().map(term).collect())
            }
            Rung::Delay { lane } => StoredRung::Delay(*lane),
        };
        Self { rungs: ladder.rungs().iter().map(rung).collect(), outputs: ladder.outputs().into() }
    }
}

impl StoredLadder {
    pub fn restore(self) -> Result<Ladder, String> {
        let term = |(lane, delay, weight): (_, u16, Number)| Term {
            lane,
            delay: delay.into(),
            weight: weight.0,
        };
        let rung = |rung| match rung {
            StoredRung::Lift(target, terms) => {
                Rung::Lift { target, terms: terms.into_iter().map(term).collect() }
            }
            StoredRung::Delay(lane) => Rung::Delay { lane },
        };
        Ladder::new(self.rungs.into_iter().map(rung).collect(), self.outputs.restore())
            .ok_or_else(|| "its stages do not make a bank".into())
    }
}
