//! Any bands, any rate, and any damage.

use banksmith_design::boundary::Rule;
use banksmith_evaluate::coders::{Coder, Damaged, MAX_SAMPLES};
use banksmith_evaluate::{Band, Ideal, Plane, Transform};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{CODERS, camera, coded, decibels, ideal};

/// Octaves under other paths, with each band shrunk by a power of two and weighted to match.
struct Disguised(Ideal, Vec<Band>);

impl Disguised {
    fn new(ideal: &Ideal, path: fn(&[u8]) -> Vec<u8>) -> Self {
        let band = |(n, band): (usize, &Band)| Band {
            path: path(&band.path),
            weight: band.weight * f64::from(1 << n),
            ..band.clone()
        };
        Self(ideal.clone(), ideal.bands().iter().enumerate().map(band).collect())
    }
}

fn scaled(mut bands: Vec<Plane>, ratio: f64) -> Vec<Plane> {
    for (band, n) in bands.iter_mut().zip(0..) {
        band.values.iter_mut().for_each(|value| *value *= ratio.powi(n));
    }
    bands
}

impl Transform for Disguised {
    fn bands(&self) -> &[Band] {
        &self.1
    }

    fn sizes(&self, size: [usize; 2]) -> Vec<[usize; 2]> {
        self.0.sizes(size)
    }

    fn analyse(&self, samples: &Plane) -> Vec<Plane> {
        scaled(self.0.analyse(samples), 0.5)
    }

    fn synthesise(&self, bands: &[Plane], size: [usize; 2]) -> Plane {
        self.0.synthesise(&scaled(bands.to_vec(), 2.0), size)
    }
}

#[test]
fn every_coefficient_of_any_size_is_reached() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let rules = [("db3", Rule::Zero), ("db2", Rule::Periodization), ("bior2.2", Rule::Mirror)];
    for draw in 0..30 {
        let ((name, rule), dimensions) = (rules[draw % 3], 1 + draw % 2);
        let levels = random.random_range(1..5);
        let transform = ideal(name, rule, levels, dimensions);
        let width = random.random_range(1..20);
        let height = if dimensions == 1 { 1 } else { random.random_range(1..12) };
        let values = (0..width * height).map(|_| random.random_range(-128.0..128.0)).collect();
        let samples = Plane { width, height, values };
        let coefficients: usize = transform.sizes([width, height]).iter().map(|[x, y]| x * y).sum();
        let rate = (200 + 64 * coefficients) as f64 / (width * height) as f64;
        // A block tree has an 8-bit lowest band.
        for (coder, least) in CODERS.into_iter().zip([150.0, 150.0, 45.0]).take(1 + dimensions) {
            let figure = decibels(coder, &transform, &samples, rate);
            assert!(figure > least, "{coder:?}, {name}, {width} x {height}: {figure}");
        }
    }
}

#[test]
fn a_block_of_zeros_does_not_hide_the_detail_under_it() {
    // Haar's detail is zero where an odd side repeats its last sample, and above a chequerboard.
    let transform = ideal("haar", Rule::Periodization, 5, 2);
    let squares = (0..1024).map(|n| f64::from((n + n / 32) % 2 * 255));
    let chequerboard = Plane { width: 32, height: 32, values: squares.collect() };
    for (image, least) in [(camera(101, 75), 45.0), (camera(33, 65), 48.0), (chequerboard, 35.0)] {
        let figure = decibels(Coder::BlockTree, &transform, &image, 4.0);
        assert!(figure > least, "{:?}: {figure}", image.size());
    }
}

#[test]
fn silence_takes_a_few_bytes() {
    let silence = Plane { width: 32, height: 32, values: vec![0.0; 1024] };
    for coder in CODERS {
        let decoded = coded(coder, &ideal("haar", Rule::Zero, 4, 2), &silence, 0.25);
        assert!(decoded.values.iter().all(|value| value.abs() < 1e-30), "{coder:?}");
    }
}

#[test]
fn bands_count_by_their_weights() {
    let (plain, image) = (ideal("bior2.2", Rule::Mirror, 3, 2), camera(37, 30));
    for coder in CODERS {
        let scaled = Disguised::new(&plain, <[u8]>::to_vec);
        assert_eq!(coded(coder, &scaled, &image, 1.0), coded(coder, &plain, &image, 1.0));
    }
}

#[test]
fn bands_need_not_be_octaves() {
    let (plain, image) = (ideal("bior2.2", Rule::Mirror, 3, 2), camera(63, 50));
    let none = |_: &[u8]| Vec::new();
    let repeated = |path: &[u8]| path.iter().map(|&turn| turn.min(1)).collect();
    for other in [Disguised::new(&plain, none), Disguised::new(&plain, repeated)] {
        for coder in [Coder::Spiht, Coder::RateDistortion] {
            let [octaves, other] = [&plain as &dyn Transform, &other]
                .map(|transform| decibels(coder, transform, &image, 1.0));
            assert!(other > octaves - 0.5, "{coder:?}: {other} for {octaves}");
        }
        let refusal = Coder::BlockTree.encode(&other, &image, 1.0).unwrap_err();
        assert!(refusal.cause.contains("octaves of an image"));
    }
}

#[test]
fn spiht_is_embedded() {
    let (transform, image) = (ideal("db2", Rule::Zero, 2, 2), camera(16, 16));
    let whole = Coder::Spiht.encode(&transform, &image, 4.0).unwrap();
    for bytes in (5..=128).step_by(3) {
        let stream = Coder::Spiht.encode(&transform, &image, bytes as f64 / 32.0).unwrap();
        assert_eq!(stream, whole[..bytes]);
    }
}

#[test]
fn damaged_streams_decode_or_are_refused() {
    const HEADER: usize = 5;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let (transform, image) = (ideal("bior2.2", Rule::Mirror, 3, 2), camera(19, 14));
    for coder in CODERS {
        let stream = coder.encode(&transform, &image, 3.0).unwrap();
        let outcome = |stream: &[u8]| {
            let decoded = coder.decode(&transform, stream)?;
            assert!(decoded.size() == image.size() && decoded.values.iter().all(|x| x.is_finite()));
            Ok(())
        };
        for length in 0..stream.len() {
            let expected = if length < HEADER { Err(Damaged::Truncated) } else { Ok(()) };
            assert_eq!(outcome(&stream[..length]), expected);
        }
        let later: Vec<_> = (0..100).map(|_| random.random_range(0..8 * stream.len())).collect();
        for bit in (0..8 * HEADER).chain(later) {
            let mut flipped = stream.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(outcome(&flipped).is_ok(), bit >= 8 * HEADER);
        }
        for filler in [0, 0xff, 0x55] {
            assert_eq!(outcome(&[&stream[..HEADER], &[filler; 3000]].concat()), Ok(()));
        }
        let deeper = ideal("bior2.2", Rule::Mirror, 4, 2);
        assert_eq!(coder.decode(&deeper, &stream), Err(Damaged::Header));
        assert_eq!(
            CODERS.iter().filter(|other| other.decode(&transform, &stream).is_ok()).count(),
            1
        );
    }
}

#[test]
fn too_low_a_rate_gives_the_smallest_stream() {
    let (transform, image) = (ideal("haar", Rule::Zero, 3, 2), camera(16, 16));
    // Behind the header: no quantiser for 10 bands; or 26 bits of settings, 4 greys and 3 empty blocks.
    for (coder, bytes) in [(Coder::RateDistortion, 5 + 1), (Coder::BlockTree, 5 + 8)] {
        let stream = coder.encode(&transform, &image, 0.01).unwrap();
        assert_eq!(stream.len(), bytes);
        coder.decode(&transform, &stream).unwrap();
    }
}

#[test]
fn refusals_say_what_would_do() {
    let (transform, row) = (ideal("haar", Rule::Zero, 3, 1), camera(16, 1));
    let sized = |width, height| Plane { width, height, values: vec![0.0; 3] };
    for (coder, samples, rate, words) in [
        (Coder::Spiht, &row, 1.0, "more than 2.5 bits per sample"),
        (Coder::Spiht, &row, f64::NAN, "more than 0"),
        (Coder::Spiht, &row, f64::INFINITY, "at most 2097152 bits per sample"),
        (Coder::RateDistortion, &row, -1.0, "more than 0"),
        (Coder::BlockTree, &row, 8.0, "in two dimensions"),
        (Coder::Spiht, &Plane::default(), 8.0, "from 1 to 4194304"),
        (Coder::Spiht, &sized(MAX_SAMPLES, usize::MAX), 8.0, "from 1 to 4194304"),
        (Coder::Spiht, &sized(2, 2), 8.0, "a value for each place"),
        (Coder::Spiht, &Plane::signal(vec![f64::NAN; 9]), 8.0, "finite samples"),
        (Coder::Spiht, &Plane::signal(vec![1e308; 9]), 8.0, "finite samples"),
    ] {
        let refusal = coder.encode(&transform, samples, rate).unwrap_err();
        assert!(refusal.fix.contains(words), "{refusal}");
    }
}
