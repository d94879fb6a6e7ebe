//! Figures from the papers. Their images are not to be had, so most are tested as trends.

use banksmith_design::boundary::{Bounded, Rule};
use banksmith_design::designers::orthogonal::{almost_symmetric, selective};
use banksmith_evaluate::coders::{Coder, psnr, ssim, variable_length};
use banksmith_evaluate::{Ideal, Plane, Transform};

use super::{CODERS, camera, coded, decibels, ideal};

#[test]
fn spiht_matches_openjpeg_at_half_a_bit() {
    // OpenJPEG reaches 33.7 dB.
    let figure =
        decibels(Coder::Spiht, &ideal("bior4.4", Rule::Mirror, 5, 2), &camera(512, 512), 0.5);
    assert!(figure > 33.8, "{figure}");
}

#[test]
fn the_coders_fill_their_rates_and_rank_by_their_complexity() {
    let (transform, image) = (ideal("bior4.4", Rule::Mirror, 4, 2), camera(128, 128));
    let figures = CODERS.map(|coder| {
        let stream = coder.encode(&transform, &image, 1.0).unwrap();
        assert!((1900..=2048).contains(&stream.len()), "{coder:?}: {}", stream.len());
        psnr(&image, &coder.decode(&transform, &stream).unwrap(), 255.0)
    });
    assert!(figures.is_sorted_by(|a, b| a > b) && figures[0] - figures[2] < 4.0, "{figures:?}");
}

/// Murugesan (2014), Table 3.4, has 24.35 dB and 0.785 for Daubechies's 10 taps, 24.91 and 0.832 for
/// the almost symmetric ones, and 25.38 and 0.837 for the 9/7 pair.
#[test]
fn symmetry_helps_spiht() {
    let image = camera(256, 256);
    let symmetric = Bounded::new(&almost_symmetric(10, 2).unwrap(), Rule::Periodization).unwrap();
    let transforms = [
        ideal("db5", Rule::Periodization, 4, 2),
        Ideal::new(symmetric, 4, 2),
        ideal("bior4.4", Rule::Mirror, 4, 2),
    ];
    let decoded = transforms.map(|transform| coded(Coder::Spiht, &transform, &image, 0.5));
    for measure in [psnr, ssim] {
        let figures = decoded.each_ref().map(|decoded| measure(&image, decoded, 255.0));
        assert!(figures.is_sorted(), "{figures:?}");
    }
}

/// Rioul (1993), Fig. 9, has 22.1, 31.4 and 32.7 dB for 8 taps with 0, 2 and 4 vanishing moments.
#[test]
fn regularity_helps_riouls_coder() {
    let image = camera(128, 128);
    let figures = [0, 2, 4].map(|moments| {
        let bank = selective(8, moments, 0.1).unwrap().bank;
        let transform = Ideal::new(Bounded::new(&bank, Rule::Periodization).unwrap(), 4, 2);
        decibels(Coder::RateDistortion, &transform, &image, 0.92)
    });
    assert!(figures.is_sorted() && figures[0] + 1.0 < figures[1], "{figures:?}");
}

/// Adiga, Ramakrishnan and Adiga, Table 1, have 24.94 and 24.95 dB for 8 and 32 taps.
#[test]
fn longer_filters_add_little_to_the_lowest_band_alone() {
    let image = camera(512, 512);
    let [short, long] = ["db4", "db16"].map(|name| {
        let transform = ideal(name, Rule::Periodization, 2, 2);
        let mut bands = transform.analyse(&image);
        bands[1..].iter_mut().for_each(|band| band.values.fill(0.0));
        psnr(&image, &transform.synthesise(&bands, image.size()), 255.0)
    });
    assert!((long - short).abs() < 0.5, "{short} {long}");
}

/// Lewis and Knowles (1992), Table I.
#[test]
fn the_variable_length_code() {
    let table = "111001 11101 1111 101 011 00 010 100 1101 11001 110001";
    for (value, word) in (-5..).zip(table.split(' ')) {
        let mut bits = word.chars().map(|bit| bit == '1');
        assert!(variable_length::word(value).eq(bits.clone()), "{value}");
        assert_eq!(variable_length::read(&mut bits.clone().take(word.len() - 1)), None);
        assert_eq!((variable_length::read(&mut bits), bits.next()), (Some(value), None));
    }
}

#[test]
fn the_perceptual_step_spares_the_dark() {
    // One texture, on a dark half and on a bright one.
    let texture = camera(64, 64);
    let values =
        [0.0, 200.0].iter().flat_map(|ground| texture.values.iter().map(move |x| ground + x / 5.0));
    let image = Plane { width: 64, height: 128, values: values.collect() };
    let decoded = coded(Coder::BlockTree, &ideal("bior2.2", Rule::Mirror, 4, 2), &image, 1.5);
    let half =
        |plane: &Plane, half: usize| Plane::signal(plane.values[4096 * half..][..4096].into());
    let [dark, bright] = [0, 1].map(|n| psnr(&half(&image, n), &half(&decoded, n), 255.0));
    assert!(dark > bright + 1.0, "{dark} {bright}");
}

#[test]
fn a_heartbeat_gains_with_every_rate() {
    let lines = include_str!("../../../../../examples/signals/ecg.csv").lines();
    let signal = Plane::signal(lines.map(|line| line.parse().unwrap()).collect());
    let transform = ideal("bior4.4", Rule::Mirror, 6, 1);
    for coder in [Coder::Spiht, Coder::RateDistortion] {
        let figures = [0.5, 1.0, 2.0, 4.0].map(|rate| decibels(coder, &transform, &signal, rate));
        assert!(figures.is_sorted_by(|a, b| a + 3.0 < *b), "{coder:?}: {figures:?}");
    }
}
