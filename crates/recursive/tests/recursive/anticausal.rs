//! Anticausal inverses and embedded states on finite blocks.

use banksmith_math::Rational;
use banksmith_recursive::Transfer;
use banksmith_recursive::anticausal::Boundary::{Circular, Embedded, Mirrored};
use banksmith_recursive::anticausal::{Branch, Pair};
use banksmith_recursive::half_band::HalfBand;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn fractions(text: &str) -> Vec<Rational> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn transfer(numerator: &str, denominator: &str) -> Transfer {
    Transfer { numerator: fractions(numerator), denominator: fractions(denominator) }
}

fn noise(length: usize) -> Vec<f64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(length as u64);
    (0..length).map(|_| random.random_range(-1.0..1.0)).collect()
}

#[track_caller]
fn assert_near(found: &[f64], wanted: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(wanted).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near && found.len() == wanted.len(), "{found:?} is not {wanted:?}");
}

/// Of maximum phase, minimum phase, neither, a delay and a gain.
fn branches() -> [Transfer; 6] {
    [
        Transfer::all_pass(fractions("1 -1/2 1/4 1/8 -1/16")),
        transfer("1 -1 3", "2 1/2"),
        transfer("3 1", "1 -1/2 1/3"),
        transfer("0 2 7 3 1", "1 1/4 1/2"),
        transfer("0 0 1", "1"),
        transfer("3", "2"),
    ]
}

#[test]
fn sezen_efs_hs() {
    let ramp = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
    let check = |denominator: &str, [p, p_l, k]: [[f64; 4]; 3], output: [[f64; 4]; 2]| {
        let all_pass = Transfer::all_pass(fractions(denominator));
        assert_near(&Branch::new(&all_pass, Embedded).unwrap().entry().concat(), &p, 1e-7);
        let branch = Branch::new(&all_pass, Mirrored).unwrap();
        assert_near(&branch.entry().concat(), &p_l, 1e-7);
        assert_near(&branch.exit().concat(), &k, 1e-7);
        let coefficients = branch.forward(&ramp).unwrap();
        assert_near(&coefficients, &output.concat(), 1e-7);
        assert_near(&branch.inverse(&coefficients).unwrap(), &ramp, 1e-12);
    };
    check(
        "1 -19/100 4/100",
        [
            [0.19, 1.0, 1.0, 0.0],
            [0.1861, 0.991659, 1.19, -0.0039],
            [-0.1424, 0.9908, 0.781344, 0.081952],
        ],
        [
            [0.90460664, 1.71218891, 2.72913163, 3.74004745],
            [4.74144375, 5.74127241, 6.69013333, 7.89728723],
        ],
    );
    check(
        "1 19/100 -4/100",
        [
            [-0.19, 1.0, 1.0, 0.0],
            [-0.1139, 0.977941, 0.81, 0.0761],
            [0.1576, 0.9908, 1.158456, 0.005448],
        ],
        [
            [1.20463612, 2.21028469, 3.18823135, 4.19264743],
            [5.19092624, 6.19142991, 7.22278424, 8.18880989],
        ],
    );
}

#[test]
fn every_branch_is_undone_at_every_boundary() {
    for (transfer, length) in branches().iter().flat_map(|own| [4, 5, 200].map(|n| (own, n))) {
        for boundary in [Circular, Embedded, Mirrored] {
            let (branch, block) = (Branch::new(transfer, boundary).unwrap(), noise(length));
            assert_near(&branch.inverse(&branch.forward(&block).unwrap()).unwrap(), &block, 1e-12);
        }
    }
}

#[test]
fn coefficients_are_convolutions() {
    let block = noise(9);
    for transfer in branches() {
        let taps = transfer.impulse_response().unwrap();
        let output = |time: usize, reach: usize| -> f64 {
            let term = |(age, tap): (usize, &f64)| tap * block[(time + 8 * age) % 9];
            taps.iter().enumerate().take(reach).map(term).sum()
        };
        let wrapped: Vec<f64> = (0..9).map(|time| output(time, taps.len())).collect();
        let circular = Branch::new(&transfer, Circular).unwrap();
        assert_near(&circular.forward(&block).unwrap(), &wrapped, 1e-12);
        let embedded = Branch::new(&transfer, Embedded).unwrap();
        let plain: Vec<f64> = (embedded.order()..9).map(|time| output(time, time + 1)).collect();
        assert_near(&embedded.forward(&block).unwrap()[..plain.len()], &plain, 1e-12);
    }
}

#[test]
fn a_stream_is_undone_whole_or_in_fragments() {
    let (branch, stream) = (Branch::new(&branches()[0], Embedded).unwrap(), noise(40));
    let mut state = Vec::new();
    let outputs = branch.advance(&mut state, &stream);
    assert_near(&branch.retreat(&mut state, &outputs), &stream, 1e-12);
    assert_near(&state, &[0.0; 4], 1e-12);
    let (mut sent, mut received) = (Vec::new(), Vec::new());
    for fragment in stream.chunks(9) {
        let coefficients = branch.forward_fragment(&mut sent, fragment).unwrap();
        let undone = branch.inverse_fragment(&mut received, &coefficients).unwrap();
        assert_near(&undone, fragment, 1e-12);
    }
}

#[test]
fn the_pair_reconstructs_and_mirroring_quietens_its_high_band() {
    let sections = ["1 -3/16 1/32", "1 3/16 -1/32"].map(|section| vec![fractions(section)]);
    let bank = HalfBand::new(sections).unwrap();
    let ramp: Vec<f64> = (50..82).map(f64::from).collect();
    let [circular, embedded, mirrored] = [Circular, Embedded, Mirrored].map(|boundary| {
        let pair = Pair::new(&bank, boundary).unwrap();
        let [low, high] = pair.forward(&ramp).unwrap();
        assert_near(&pair.inverse(&low, &high).unwrap(), &ramp, 1e-12);
        assert!(high[8].abs() < 0.05);
        assert_eq!(pair.forward(&ramp[1..]).unwrap_err().parameter, "length");
        assert_eq!(pair.inverse(&low, &high[1..]).unwrap_err().parameter, "length");
        high.iter().map(|value| value * value).sum::<f64>()
    });
    assert!(10.0 * mirrored < embedded.min(circular), "{circular} {embedded} {mirrored}");
}

#[test]
fn what_cannot_be_undone_is_refused() {
    for (numerator, denominator, cause) in [
        ("1 2", "1 -1", "pole"),
        ("1 2", "", "pole"),
        ("0", "1", "is zero"),
        ("1 3 2", "1", "zero on the unit circle"),
        (&"1 ".repeat(34), "1", "order"),
        ("2 -3", "1 -1/2", "the end of a block"),
    ] {
        let refusal = Branch::new(&transfer(numerator, denominator), Mirrored).unwrap_err();
        assert!(refusal.cause.contains(cause), "{refusal}");
    }
    let branch = Branch::new(&branches()[0], Embedded).unwrap();
    assert!(branch.forward(&[1.0; 3]).is_err() && branch.inverse(&[]).is_err());
    let uneven = HalfBand::new([vec![fractions("1 3/8")], Vec::new()]).unwrap();
    assert!(Pair::new(&uneven, Embedded).is_err() && Pair::new(&uneven, Circular).is_ok());
}
