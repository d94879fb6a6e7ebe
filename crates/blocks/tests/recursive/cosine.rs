//! Cosine-modulated banks with a recursive prototype.

use banksmith_blocks::Datapath;
use banksmith_blocks::recursive::cosine::Cosine;
use banksmith_recursive::cosine::{Request, design};

use crate::assert_realises;

#[test]
fn ladders_and_transforms_realise_the_filters_with_a_loop_for_each_pair_and_pole() {
    for (channels, delay, taps, order) in [(2, 11, 16, 2), (4, 15, 24, 1), (6, 11, 12, 0)] {
        let request = Request { channels, delay, taps: Some(taps), order, rolloff: 1.0 };
        let bank = design(&request, &|_| {}).unwrap();
        let datapath = Cosine(&bank);
        assert_realises(&datapath, &bank.transfers());
        for network in [datapath.analysis(), datapath.synthesis(0)].concat() {
            let mut loops = 0;
            for (id, sum) in network.sums() {
                for (weight, source) in sum.products.iter().filter(|term| term.1.signal >= id) {
                    assert!(network.coefficients()[weight.coefficient].exact && source.delay == 2);
                    loops += 1;
                }
            }
            assert_eq!(loops, channels / 2 * order);
        }
    }
}
