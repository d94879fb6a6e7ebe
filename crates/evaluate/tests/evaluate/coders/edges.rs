//! What papers on the edges of an image report, as trends on another image.

use banksmith_cosine::{Cyclic, HalfBand as Spectrum};
use banksmith_design::boundary::Rule;
use banksmith_design::{rounded, wavelet};
use banksmith_evaluate::coders::{Coder, psnr};
use banksmith_evaluate::{Band, Ideal, Plane, Transform};
use banksmith_recursive::anticausal::{Boundary, Pair};
use banksmith_recursive::half_band::HalfBand;

use super::{camera, decibels, ideal};

/// Changes each row and then each column in its place, within a square at the top left.
fn along_both_axes(image: &mut Plane, side: usize, change: impl Fn(&[f64]) -> Vec<f64>) {
    for [along, across] in [[1, image.width], [image.width, 1]] {
        for line in 0..side {
            let places = (0..side).map(|n| line * across + n * along);
            let values: Vec<f64> = places.clone().map(|at| image.values[at]).collect();
            places.zip(change(&values)).for_each(|(at, value)| image.values[at] = value);
        }
    }
}

/// Octaves of an all-pass pair on a square, scaled to keep energy as the orthonormal `like` does.
struct AllPass<'a> {
    pair: Pair,
    like: &'a Ideal,
}

impl AllPass<'_> {
    /// The sides of the squares that are split, from the whole image on.
    fn sides(&self, width: usize) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.bands().len() / 3).map(move |level| width >> level)
    }
}

/// Where a band's coefficients lie in the nested squares, and their scale there.
fn places(band: &Band, width: usize) -> (impl Iterator<Item = usize>, f64) {
    let (levels, turn) = (band.path.len(), usize::from(*band.path.last().unwrap()));
    let side = width >> levels;
    let corner = side * (turn % 2 + turn / 2 * width);
    ((0..side * side).map(move |n| corner + n / side * width + n % side), f64::from(1 << levels))
}

impl Transform for AllPass<'_> {
    fn bands(&self) -> &[Band] {
        self.like.bands()
    }

    fn sizes(&self, size: [usize; 2]) -> Vec<[usize; 2]> {
        self.like.sizes(size)
    }

    fn analyse(&self, samples: &Plane) -> Vec<Plane> {
        let mut nested = samples.clone();
        for side in self.sides(samples.width) {
            along_both_axes(&mut nested, side, |line| self.pair.forward(line).unwrap().concat());
        }
        let band = |(band, [width, height]): (&Band, [usize; 2])| {
            let (places, scale) = places(band, samples.width);
            Plane { width, height, values: places.map(|at| nested.values[at] * scale).collect() }
        };
        self.bands().iter().zip(self.sizes(samples.size())).map(band).collect()
    }

    fn synthesise(&self, bands: &[Plane], [width, height]: [usize; 2]) -> Plane {
        let mut nested = Plane { width, height, values: vec![0.0; width * height] };
        for (band, plane) in self.bands().iter().zip(bands) {
            let (places, scale) = places(band, width);
            places.zip(&plane.values).for_each(|(at, value)| nested.values[at] = value / scale);
        }
        for side in self.sides(width).rev() {
            along_both_axes(&mut nested, side, |line| {
                self.pair.inverse(&line[..side / 2], &line[side / 2..]).unwrap()
            });
        }
        nested
    }
}

/// Sezen, Table 1: under SPIHT, mirrored states gain 0.41 dB on circular convolution and 0.17 on plain
/// embedded ones, and fall 0.04 short of the 9/7 pair. That plain ones beat circular convolution does not
/// hold on this photograph, where they lose about 0.1 dB.
#[test]
fn mirrored_states_code_best_and_nearly_as_well_as_the_nine_seven() {
    let (image, like) = (camera(128, 128), ideal("haar", Rule::Periodization, 4, 2));
    let section = |text: &str| vec![text.split(' ').map(|word| word.parse().unwrap()).collect()];
    // ∓0.19 and ±0.04, to 20 bits.
    let branches = ["1048576 -199229 41943", "1048576 199229 -41943"].map(section);
    let sezen = HalfBand::new(branches).unwrap();
    let mean = |transform: &dyn Transform| {
        let figures = [0.25, 0.5, 1.0].map(|rate| decibels(Coder::Spiht, transform, &image, rate));
        figures.iter().sum::<f64>() / 3.0
    };
    let [circular, embedded, mirrored] =
        [Boundary::Circular, Boundary::Embedded, Boundary::Mirrored].map(|boundary| {
            mean(&AllPass { pair: Pair::new(&sezen, boundary).unwrap(), like: &like })
        });
    assert!(
        mirrored > circular + 0.41 && mirrored > embedded + 0.17,
        "{circular} {embedded} {mirrored}"
    );
    let nine_seven = mean(&ideal("bior4.4", Rule::Mirror, 4, 2));
    assert!((0.0..0.5).contains(&(nine_seven - mirrored)), "{nine_seven} {mirrored}");
}

/// Adiga, Ramakrishnan and Adiga, Table 1: the lowest band of two levels gives 24.65 dB with the 9/7
/// pair, and in their cyclic bank 24.9395 with 8 taps, 24.9524 with 32 and 24.9525 with Meyer's spectrum.
/// The order is tested; the gaps are wider here.
#[test]
fn sharper_cyclic_banks_keep_more_in_the_lowest_band_and_all_beat_the_nine_seven() {
    let image = camera(64, 64);
    let daubechies = |name| Spectrum::Of(rounded(wavelet(name).unwrap().analysis()).remove(0));
    let figures = [daubechies("db4"), daubechies("db16"), Spectrum::Meyer].map(|spectrum| {
        let (cyclic, mut smooth) = (Cyclic::new(64, 2, spectrum).unwrap(), image.clone());
        along_both_axes(&mut smooth, 64, |line| cyclic.synthesise(&cyclic.analyse(line)[..1]));
        psnr(&image, &smooth, 255.0)
    });
    let transform = ideal("bior4.4", Rule::Mirror, 2, 2);
    let mut bands = transform.analyse(&image);
    bands[1..].iter_mut().for_each(|band| band.values.fill(0.0));
    let nine_seven = psnr(&image, &transform.synthesise(&bands, image.size()), 255.0);
    assert!(nine_seven < figures[0] && figures.is_sorted(), "{nine_seven} {figures:?}");
}
