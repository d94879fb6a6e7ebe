//! The all-pass pair in every form.

use banksmith_blocks::Datapath;
use banksmith_blocks::recursive::Rounding;
use banksmith_blocks::recursive::half_band::HalfBand;
use banksmith_graph::network::Rounds;
use banksmith_recursive::half_band;

use crate::assert_realises;

/// Commas part the sections of a branch.
fn pair(branches: [&str; 2]) -> half_band::HalfBand {
    let section = |text: &str| text.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let branches = branches.map(|text| text.split_terminator(',').map(section).collect());
    half_band::HalfBand::new(branches).unwrap()
}

#[test]
fn every_network_is_the_pair() {
    for branches in [
        ["1 1/8, 1 9/16", "1 3/8, 1 -105/128"],
        ["1 3/8", ""],
        ["", ""],
        ["1 -3/16 1/32", "1 3/16 -1/32"],
        ["1 9/8 1/2, 1 0", "1 0 1/4, 1 1/2 0, 1 0 0"],
    ] {
        let pair = &pair(branches);
        for rounding in [Rounding::Passive, Rounding::Cheapest] {
            assert_realises(&HalfBand { pair, rounding }, &pair.transfers());
        }
    }
}

#[test]
fn only_passive_loops_round_their_states_toward_zero() {
    let pair = &pair(["1 1/8, 1 9/16", "1 9/8 1/2"]);
    for (rounding, states) in [(Rounding::Passive, 4), (Rounding::Cheapest, 0)] {
        for network in (HalfBand { pair, rounding }).analysis() {
            let passive = network.sums().filter(|(_, sum)| sum.rounds == Rounds::TowardZero);
            assert_eq!(passive.count(), states);
            let mut labels: Vec<_> = network.sums().filter_map(|(_, sum)| sum.label).collect();
            labels.sort();
            assert!(labels.windows(2).all(|two| two[0] != two[1]));
        }
    }
}

#[test]
fn a_section_that_could_cycle_has_no_passive_network() {
    let pair = &pair(["1 1 1/2", ""]);
    assert!(HalfBand { pair, rounding: Rounding::Passive }.analysis().is_empty());
    assert_realises(&HalfBand { pair, rounding: Rounding::Cheapest }, &pair.transfers());
}
