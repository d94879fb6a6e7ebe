//! Rates and channels together.

use crate::support::{Scratch, assert_mentions};

#[test]
fn a_rate_out_of_reach_is_refused_with_the_best_one() {
    let scratch = Scratch::new();
    for (settings, parts) in [
        ("samples_per_clock=5", &["whole blocks", "4 and 6"][..]),
        ("samples_per_clock=3/2", &["1 and 2"]),
        ("samples_per_clock=66", &["the most is 64"]),
        ("samples_per_clock=0", &["fraction"]),
        ("sample_rate=1e9", &["clock_mhz"]),
        ("sample_rate=1e9 channels=8 clock_mhz=100", &["80.0 samples", "is 800000000"]),
        ("sample_rate=360 clock_mhz=1 samples_per_clock=2", &["follows from"]),
        ("samples_per_clock=1/4 interface=strobe", &["tready", "axi-stream"]),
        ("channels=1025", &["1024"]),
    ] {
        let flags: String =
            settings.split(' ').map(|key| format!(" --set hardware.{key}")).collect();
        assert_mentions(&scratch.fail(2, &format!("gen haar{flags}")), parts);
    }
}
