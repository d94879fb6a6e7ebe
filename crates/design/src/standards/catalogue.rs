//! The transforms of ITU-T T.800 (JPEG 2000), SMPTE ST 2042-1 (VC-2) and CCSDS 122.0-B.

use banksmith_math::Rational;

use super::{IntegerStep, Standard};
use crate::{Bank, wavelet};

const EVEN: bool = false;
const ODD: bool = true;

/// Deslauriers and Dubuc's four-point interpolation, in sixteenths.
const CUBIC: [i64; 4] = [-1, 9, 9, -1];

/// The names that [`standard`] knows.
pub fn names() -> Vec<&'static str> {
    vec![
        "jpeg2000-53",
        "jpeg2000-97",
        "vc2-dd97",
        "vc2-legall53",
        "vc2-dd137",
        "vc2-haar",
        "vc2-haar-shift",
        "vc2-fidelity",
        "vc2-daub97",
        "ccsds-97m",
    ]
}

/// The transform of that name.
pub fn standard(name: &str) -> Option<Standard> {
    let update = add(EVEN, &[1, 1], 2);
    let haar = || {
        let difference = IntegerStep { first: -1, ..subtract(ODD, &[1], 0) };
        vec![difference, IntegerStep { first: 1, ..add(EVEN, &[1], 1) }]
    };
    match name {
        "jpeg2000-53" => {
            let predict = IntegerStep { round: 0, ..subtract(ODD, &[1, 1], 1) };
            Standard::mirrored("JPEG 2000 reversible 5/3", vec![predict, update])
        }
        "jpeg2000-97" => irreversible(),
        "vc2-dd97" => {
            vc2("VC-2 Deslauriers-Dubuc (9,7)", 1, vec![subtract(ODD, &CUBIC, 4), update])
        }
        "vc2-legall53" => vc2("VC-2 LeGall (5,3)", 1, vec![subtract(ODD, &[1, 1], 1), update]),
        "vc2-dd137" => {
            let steps = vec![subtract(ODD, &CUBIC, 4), add(EVEN, &CUBIC, 5)];
            vc2("VC-2 Deslauriers-Dubuc (13,7)", 1, steps)
        }
        "vc2-haar" => vc2("VC-2 Haar without shift", 0, haar()),
        "vc2-haar-shift" => vc2("VC-2 Haar with shift", 1, haar()),
        "vc2-fidelity" => {
            let steps = vec![
                add(EVEN, &[-8, 21, -46, 161, 161, -46, 21, -8], 8),
                subtract(ODD, &[-2, 10, -25, 81, 81, -25, 10, -2], 8),
            ];
            vc2("VC-2 Fidelity", 0, steps)
        }
        "vc2-daub97" => {
            let steps = vec![
                subtract(ODD, &[6497; 2], 12),
                subtract(EVEN, &[217; 2], 12),
                add(ODD, &[3616; 2], 12),
                add(EVEN, &[1817; 2], 12),
            ];
            vc2("VC-2 Daubechies (9,7)", 1, steps)
        }
        "ccsds-97m" => {
            // Subtracting the negated sum rounds halves down, where JPEG 2000 rounds them up.
            let steps = vec![subtract(ODD, &CUBIC, 4), subtract(EVEN, &[-1, -1], 2)];
            let mirrored = Standard::mirrored("CCSDS 122.0 integer 9/7", steps)?;
            Some(Standard { vertical_first: false, ..mirrored })
        }
        _ => None,
    }
}

fn add(odd: bool, taps: &[i64], shift: u32) -> IntegerStep {
    IntegerStep::centred(odd, taps, shift)
}

fn subtract(odd: bool, taps: &[i64], shift: u32) -> IntegerStep {
    IntegerStep { subtract: true, ..add(odd, taps, shift) }
}

fn vc2(title: &'static str, shift: u32, steps: Vec<IntegerStep>) -> Option<Standard> {
    // VC-2 always repeats, but that is the same as mirroring for the nearest neighbours.
    let clamps = steps.iter().any(|step| step.taps.len() > 2);
    Some(Standard { vertical_first: false, shift, clamps, ..Standard::mirrored(title, steps)? })
}

/// The 9/7 pair with a low-pass gain of 1 at DC and a high-pass gain of 2 at the Nyquist frequency.
fn irreversible() -> Option<Standard> {
    let bank = wavelet("bior4.4")?;
    let [low, high] = bank.analysis() else { return None };
    let at_dc: Rational = low.iter().sum();
    // The high-pass is centred on an even tap, which comes out positive.
    let at_nyquist: Rational = high.chunks(2).map(|pair| &pair[0] - &pair[1]).sum();
    let gains = [at_dc, at_nyquist / Rational::from_integer(2.into())];
    let scaled = |filters: &[Vec<Rational>], power: i32| {
        let band = |(taps, gain): (&Vec<Rational>, &Rational)| {
            taps.iter().map(|tap| tap * gain.pow(power)).collect()
        };
        filters.iter().zip(&gains).map(band).collect()
    };
    Some(Standard {
        title: "JPEG 2000 irreversible 9/7",
        vertical_first: true,
        shift: 0,
        clamps: false,
        steps: Vec::new(),
        bank: Bank::new(scaled(bank.analysis(), -1), Some(scaled(bank.synthesis(), 1))).ok()?,
    })
}
