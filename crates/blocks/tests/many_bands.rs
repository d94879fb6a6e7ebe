//! Every datapath of many bands computes the filters that its bank has by formula or exact algebra.

use banksmith_blocks::{
    Coefficients, Cyclic, Datapath, Householder, Ladder, LocalCosine, Modulated,
};
use banksmith_cosine::{self as cosine, Bell, HalfBand};
use banksmith_design::modulated::{self, Modulation};
use banksmith_design::paraunitary::Paraunitary;
use banksmith_design::{Bank, rounded, wavelet};
use banksmith_graph::Response;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn assert_computes(datapath: &dyn Datapath, bank: &Bank, what: &str) {
    let synthesis = datapath.synthesis(bank.round_trip().delay);
    for (networks, matrix) in
        [(datapath.analysis(), bank.analysis_matrix()), (synthesis, bank.synthesis_matrix())]
    {
        assert!(!networks.is_empty(), "{what}");
        for network in networks {
            let responses = network.responses(&network.values());
            assert_eq!(responses.len(), matrix.len(), "{what}");
            for (built, row) in responses.iter().zip(&matrix) {
                let misses = built.minus(&Response::from_lanes(&rounded(row))).weights();
                assert!(misses.iter().all(|miss| miss.abs() < 1e-11), "{what}: {misses:?}");
            }
        }
    }
}

#[test]
fn lattices_and_ladders_compute_their_banks() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (size, degree) in [(2, 3), (3, 0), (4, 2), (5, 1), (8, 2)] {
        // Angles of zero give vectors that lie along one lane.
        let mut angle =
            |_| if random.random_bool(0.3) { 0.0 } else { random.random_range(-3.0..3.0) };
        let angles: Vec<Vec<f64>> =
            (0..=degree).map(|_| (0..size * (size - 1) / 2).map(&mut angle).collect()).collect();
        let cascade = Paraunitary::from_givens(size, &angles).unwrap();
        assert_computes(&Householder::approximate(&cascade), &cascade.bank(), "real vectors");
        let short = cascade.shortened(1e-2, None).unwrap();
        assert_computes(&Householder::exact(&short), &short.bank(), "integer vectors");
        let ladder = cascade.ladder();
        let short = ladder.shortened(1e-2, None).unwrap();
        assert_computes(
            &Ladder { ladder, coefficients: Coefficients::Free },
            &cascade.bank(),
            "rotations",
        );
        let bank = short.bank();
        assert!(bank.round_trip().error < 1e-13);
        assert_computes(
            &Ladder { ladder: short, coefficients: Coefficients::Given },
            &bank,
            "short shears",
        );
    }
}

fn modulated(modulation: Modulation, taps: usize) -> modulated::Modulated {
    let tap = |n: usize| 1.0 / (2.0 + (2 * n + 1).abs_diff(taps) as f64);
    modulated::Modulated::new(modulation, (0..taps).map(tap).collect()).unwrap()
}

#[test]
fn fast_transforms_compute_the_shifted_prototypes() {
    for channels in [2, 3, 4, 5, 6, 8, 9, 12, 14, 16] {
        let cosines = [2, 3, 4].map(|beats| (Modulation::Cosine { channels }, beats * channels));
        let forms = [(false, 1), (true, 1), (false, 2), (true, 2)]
            .into_iter()
            .filter(|form| channels % form.1 == 0);
        let fourier = |(is_complex, frames)| {
            (Modulation::Fourier { channels, is_complex, frames }, 2 * channels + 1)
        };
        for (modulation, taps) in forms.map(fourier).chain(cosines) {
            let bank = modulated(modulation, taps);
            assert_computes(
                &Modulated(&bank),
                &bank.bank(),
                &format!("{modulation:?}, {taps} taps"),
            );
        }
    }
}

#[test]
fn real_samples_take_under_half_the_additions_of_complex_ones() {
    let additions = |is_complex| {
        let bank = modulated(Modulation::Fourier { channels: 64, is_complex, frames: 1 }, 64);
        let network = Modulated(&bank).analysis().remove(0);
        network.sums().map(|(_, sum)| sum.products.len() - 1).sum::<usize>()
    };
    // Six rounds of 32 butterflies take 768, and each of radix 4's 76 twiddles off the axes takes 2.
    let (real, complex) = (additions(false), additions(true));
    assert!(complex <= 768 + 2 * 76 && 2 * real < complex, "{real} and {complex}");
}

fn half_band(name: &str) -> HalfBand {
    wavelet(name).map_or(HalfBand::Meyer, |bank| HalfBand::Of(rounded(bank.analysis()).remove(0)))
}

#[test]
fn rotations_and_dcts_compute_the_cyclic_bank() {
    let sizes = [(2, 1), (4, 2), (6, 1), (8, 3), (12, 2), (16, 1), (18, 1), (20, 2), (24, 3)];
    let small = ["meyer", "haar", "db4"].into_iter().flat_map(|name| sizes.map(|own| (name, own)));
    for (name, (length, levels)) in small.chain([("db4", (32, 2)), ("meyer", (64, 6))]) {
        let cyclic = cosine::Cyclic::new(length, levels, half_band(name)).unwrap();
        assert_computes(&Cyclic(&cyclic), &cyclic.bank(), &format!("{name}, {length}, {levels}"));
    }
}

#[test]
fn folds_and_a_dct_compute_the_local_cosines() {
    let small = [2, 4, 6, 8, 12, 14, 16].map(|block| [(block, Bell::Sine), (block, Bell::Smooth)]);
    for (block, bell) in small.concat().into_iter().chain([(64, Bell::Smooth)]) {
        let local = cosine::LocalCosine::new(block, bell).unwrap();
        assert_computes(&LocalCosine(&local), &local.bank(), &format!("{bell:?}, {block}"));
    }
}

#[test]
fn merged_rotations_take_few_multiplications() {
    let assert_at_most = |datapath: &dyn Datapath, most: usize| {
        for network in [datapath.analysis(), datapath.synthesis(0)].concat() {
            let products = network.sums().flat_map(|(_, sum)| &sum.products);
            let is_real = |coefficient: usize| !network.coefficients()[coefficient].exact;
            let count = products.filter(|product| is_real(product.0.coefficient)).count();
            assert!(count <= most, "{count}");
        }
    };
    // The paper's own count for one level, N (log2 N + 1.5), is 208.
    assert_at_most(&Cyclic(&cosine::Cyclic::new(32, 1, half_band("db4")).unwrap()), 156);
    assert_at_most(&Cyclic(&cosine::Cyclic::new(32, 3, HalfBand::Meyer).unwrap()), 148);
    assert_at_most(&LocalCosine(&cosine::LocalCosine::new(16, Bell::Sine).unwrap()), 78);
}
