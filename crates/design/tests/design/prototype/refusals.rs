use banksmith_design::modulated::prototype::{Request, channeliser, cosine};
use banksmith_design::{Progress, Refusal};

use super::request;

type Designer = fn(&Request, Progress) -> Result<Vec<f64>, Refusal>;

const DESIGNERS: [Designer; 2] = [cosine, channeliser];

fn with_taps(taps: usize) -> Request {
    Request { taps: Some(taps), ..request(4, 50.0, 1.0) }
}

#[test]
fn each_limit_names_its_key() {
    let channels = [0, 1, 65, usize::MAX].map(|channels| request(channels, 60.0, 1.0));
    let stopbands = [19.9, 125.1, f64::NAN].map(|stopband_db| request(4, stopband_db, 1.0));
    let rolloffs = [0.0, 1.1, f64::NAN, 1e-3, 5e-324].map(|rolloff| request(4, 60.0, rolloff));
    let taps = [0, 1, 2049, usize::MAX].map(with_taps);
    let cases: [(_, &[Request]); 4] = [
        ("channels", &channels),
        ("stopband_db", &stopbands),
        ("rolloff", &rolloffs),
        ("taps", &taps),
    ];
    for designer in DESIGNERS {
        for (key, requests) in cases {
            for request in requests {
                assert_eq!(designer(request, &|_| ()).unwrap_err().parameter, key, "{request:?}");
            }
        }
    }
}

#[test]
fn a_cosine_bank_has_limits_of_its_own() {
    assert_eq!(cosine(&request(33, 60.0, 1.0), &|_| ()).unwrap_err().fix, "use channels = 32");
    assert_eq!(cosine(&with_taps(60), &|_| ()).unwrap_err().fix, "use taps = 64, or leave it out");
}

#[test]
fn too_few_taps_are_told_what_they_reach_and_what_is_needed() {
    for designer in DESIGNERS {
        let shortest = designer(&request(4, 50.0, 1.0), &|_| ()).unwrap();
        let refusal = designer(&with_taps(8), &|_| ()).unwrap_err();
        assert_eq!(refusal.parameter, "taps");
        assert_eq!(refusal.fix, format!("use taps = {}, or leave it out", shortest.len()));
        assert_eq!(designer(&with_taps(shortest.len()), &|_| ()).unwrap(), shortest);

        let fewer = with_taps((shortest.len() - 1) / 8 * 8);
        let cause = designer(&fewer, &|_| ()).unwrap_err().cause;
        let reached: f64 = cause.split(' ').nth(3).unwrap().parse().unwrap();
        assert!(designer(&Request { stopband_db: reached, ..fewer }, &|_| ()).is_ok(), "{cause}");
        assert!(designer(&Request { stopband_db: reached + 0.1, ..fewer }, &|_| ()).is_err());
    }
}
