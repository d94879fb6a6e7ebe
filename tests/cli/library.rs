//! The library gives what the command line does, and refuses what a core would not take.

use banksmith::blocks::{Fir, Givens, Householder, Lattice, Polyphase};
use banksmith::{Design, Spec};

use crate::support::{Scratch, assert_mentions, noise};

fn quick(spec: Spec) -> Design {
    spec.set("input.bits", 8).set("hardware.effort", 0).generate().unwrap()
}

#[test]
fn a_model_in_pieces_gives_the_words_of_the_verilog() {
    let scratch = Scratch::new();
    quick(Spec::new(Lattice::new((7, 4)).then(-0.25))).write(scratch.path("out")).unwrap();
    let samples = noise(101, 8);
    scratch.write_samples("x.csv", &samples);
    scratch.succeed("sim out x.csv -o bands.csv --engine icarus");

    let core = Design::open(scratch.path("out")).unwrap().analysis();
    let mut model = core.model().unwrap();
    let refusal = model.push(&[1, 128]).unwrap_err().to_string();
    assert_mentions(&refusal, &["word 1 is 128", "-128 to 127"]);
    let words = samples.chunks(7).flat_map(|piece| model.push(piece).unwrap());
    let scales = core.outputs().into_iter().map(|field| field.scale).cycle();
    let values: Vec<f64> = words.zip(scales).map(|(word, scale)| word as f64 * scale).collect();
    assert_eq!(values, scratch.numbers("bands.csv")[..100]);
}

#[test]
fn blocks_compute_what_they_say() {
    let results = |spec: Spec| quick(spec).analysis().model().unwrap().push(&[3, 5, 0, 0]).unwrap();
    assert_eq!(results(Spec::new(Fir::new([1, 2, 4]).decimate(2))), [11, 20]);
    assert_eq!(results(Spec::new(Fir::new([1, 2]).interpolate(2)))[..4], [3, 6, 5, 10]);
    let haar = Spec::new(Polyphase::new([1, 1], [-1, 1])).set("coefficients.method", "given");
    assert_eq!(results(haar.set("accuracy.exact", true)), [8, -2, 0, 0]);
    // The sum of the pair waits a block, and the reflection swaps and negates the lanes.
    let delayed_sum =
        Spec::new(Householder::new([[1, 1]]).reflect([1, 1])).set("accuracy.exact", true);
    assert_eq!(results(delayed_sum), [-2, 2, -8, -8]);
    let quarter_turn = Spec::new(Givens::<2>::new(|_, _| std::f64::consts::FRAC_PI_2));
    assert_eq!(results(quarter_turn.set("accuracy.lossless", true)), [5, -3, 0, 0]);
}

#[test]
fn misuse_is_an_error() {
    let message = |spec: Spec| spec.generate().unwrap_err().to_string();
    assert_mentions(&message(Spec::wavelet("d\"b4")), &["unknown wavelet"]);
    assert_mentions(&message(Spec::file("db4")), &["db4: No such file"]);
    assert_mentions(&message(Spec::new(Fir::new([(1, 0)]))), &["1/0"]);
    assert_mentions(&message(Spec::new(Fir::new([f64::NAN]))), &["NaN"]);

    let design =
        quick(Spec::wavelet("jpeg2000-53").set("bank.dimensions", 2).set("input.max_width", 4));
    assert!(design.analysis().model().is_err());
    for (samples, width) in [(0, 0), (3, 0), (5, 2), (5, 5)] {
        assert!(design.analyse(&vec![0; samples], width).is_err(), "{samples} {width}");
    }
    let bands = design.analyse(&[1, 2, 3, 4, 5, 6], 3).unwrap();
    assert_eq!(design.synthesise(&bands, 6, 3).unwrap(), [1, 2, 3, 4, 5, 6]);
    assert!(design.synthesise(&bands, 8, 4).is_err());
    let refusal = design.analysis().circuit().set("m_axis_tdata", &[]).unwrap_err();
    assert_mentions(&refusal.to_string(), &["no input `m_axis_tdata`", "width"]);
}
