use banksmith_design::boundary::{Bounded, Rule};
use banksmith_design::{Bank, wavelet, wavelet_names};
use banksmith_math::{Rational, to_f64s};
use nalgebra::DMatrix;

use crate::common::{distance, filters, fixture, is_orthogonal, noise, seeded, typed};

const ORTHOGONAL: Rule = Rule::Orthogonal { correlation: 0.95 };
const LE_GALL: &str = "-1/8 1/4 3/4 1/4 -1/8; -1/2 1 -1/2";

fn bounded(name: &str, rule: Rule) -> Bounded {
    Bounded::new(&wavelet(name).unwrap(), rule).unwrap()
}

fn signal(length: usize) -> Vec<f64> {
    (0..length).map(|n| ((7 * n * n + 3 * n) % 23) as f64 - 11.0).collect()
}

fn assert_round_trips(bounded: &Bounded, lengths: usize) {
    for length in (bounded.least_length()..).take(lengths) {
        let line = noise(&mut seeded(length as u64), length);
        let back = bounded.synthesise(&bounded.analyse(&line), length);
        assert_eq!(back.len(), length);
        assert!(distance(&back, &line) < 1e-11, "{length} samples");
    }
}

fn delayed(filters: &[Vec<Rational>], delay: usize) -> Vec<Vec<Rational>> {
    filters.iter().map(|taps| [&vec![Rational::default(); delay], &taps[..]].concat()).collect()
}

/// The bank with each side delayed by up to three samples.
fn shifts(bank: &Bank) -> impl Iterator<Item = Bank> {
    (0..16).map(|n| {
        Bank::new(delayed(bank.analysis(), n / 4), Some(delayed(bank.synthesis(), n % 4))).unwrap()
    })
}

fn matrix(bounded: &Bounded, length: usize) -> DMatrix<f64> {
    let impulse = |at| (0..length).map(|n| f64::from(n == at)).collect::<Vec<_>>();
    DMatrix::from_iterator(length, length, (0..length).flat_map(|n| bounded.analyse(&impulse(n))))
}

#[test]
fn zero_and_periodization_match_pywavelets() {
    for (key, expected) in fixture(include_str!("../boundary/pywavelets.txt")) {
        let [mode, name, length, side] = key.split('/').collect::<Vec<_>>()[..] else { panic!() };
        let bounded = bounded(name, if mode == "zero" { Rule::Zero } else { Rule::Periodization });
        let length = length.parse().unwrap();
        let mut found = bounded.analyse(&signal(length));
        if side == "idwt" {
            found = bounded.synthesise(&signal(found.len()), length);
        }
        assert_eq!(found.len(), expected.len(), "{key}");
        assert!(distance(&found, &expected) < 1e-9, "{key}");
    }
}

#[test]
fn named_wavelets_keep_their_padding() {
    for name in ["haar", "db4", "bior1.3", "bior2.2", "rbio2.4", "bior5.5", "dmey"] {
        let (bank, bounded) = (wavelet(name).unwrap(), bounded(name, Rule::Zero));
        assert_eq!(bounded.bank().analysis(), bank.analysis());
        assert_eq!(bounded.bank().synthesis(), bank.synthesis());
    }
}

#[test]
fn other_banks_are_padded_to_a_delay_of_their_length_less_two() {
    let padded = |text| {
        let bank = Bank::new(filters(text), None).unwrap();
        Bounded::new(&bank, Rule::Zero).unwrap().bank().analysis().to_vec()
    };
    assert_eq!(padded("1 1 0 0; 1 -1"), filters("1 1; 1 -1"));
    assert_eq!(padded("0 1 1; 0 1 -1"), filters("0 1 1 0; 0 1 -1 0"));
    // The synthesis high-pass has five taps, which a delay of 2 leaves no room for.
    assert_eq!(padded(LE_GALL), filters("0 -1/8 1/4 3/4 1/4 -1/8; 0 -1/2 1 -1/2 0 0"));
    for bank in [Bank::new(filters(LE_GALL), None).unwrap(), wavelet("db2").unwrap()] {
        for (bank, rule) in
            shifts(&bank).flat_map(|b| [(b.clone(), Rule::Zero), (b, Rule::Periodization)])
        {
            let bounded = Bounded::new(&bank, rule).unwrap();
            let length = bounded.bank().round_trip().delay + 2;
            let mut all = bounded.bank().analysis().iter().chain(bounded.bank().synthesis());
            assert!(length.is_multiple_of(2) && all.all(|taps| taps.len() == length));
            assert_round_trips(&bounded, 12);
        }
    }
}

#[test]
fn mirroring_centres_the_bank_however_it_is_padded() {
    for bank in shifts(&Bank::new(filters(LE_GALL), None).unwrap()) {
        let bounded = Bounded::new(&bank, Rule::Mirror).unwrap();
        assert_eq!(bounded.bank().analysis(), filters(LE_GALL));
        assert_eq!(bounded.bank().synthesis(), filters("1/2 1 1/2; -1/8 -1/4 3/4 -1/4 -1/8"));
        assert_eq!(bounded.bank().round_trip().delay, 2);
        // By lifting: 8 - (0 + 4)/2 = 6, 16 - 4 = 12, 0 + 6/2 = 3 and 4 + (6 + 12)/4 = 8.5.
        assert_eq!(bounded.analyse(&[0.0, 8.0, 4.0, 16.0]), [3.0, 6.0, 8.5, 12.0]);
        assert_eq!(bounded.analyse(&[5.0]), [5.0]);
    }
    let nine_seven = bounded("bior4.4", Rule::Mirror);
    assert_eq!(nine_seven.bank().analysis().iter().map(Vec::len).collect::<Vec<_>>(), [9, 7]);
    assert_eq!(nine_seven.bank().round_trip().delay, 6);
}

#[test]
fn mirroring_is_the_periodic_transform_of_the_unfolded_line() {
    for name in ["bior2.2", "rbio2.2", "bior2.8", "bior4.4", "rbio4.4", "bior5.5", "bior6.8"] {
        let mirror = bounded(name, Rule::Mirror);
        assert_eq!(mirror.least_length(), 1);
        assert_round_trips(&mirror, 24);
        let periodic = bounded(name, Rule::Periodization);
        // PyWavelets centres the reverse pairs one sample later, with the high-pass first.
        for length in (2..20).filter(|_| name.starts_with("bior")) {
            let line = signal(length);
            let unfolded: Vec<_> =
                line.iter().chain(line[1..length - 1].iter().rev()).copied().collect();
            let expected = &periodic.analyse(&unfolded)[..length];
            assert!(distance(&mirror.analyse(&line), expected) < 1e-12, "{name} {length}");
        }
    }
}

#[test]
fn a_lone_sample_needs_a_high_pass_that_blocks_dc() {
    let leaky = Bank::new(filters("0 0 1; -1/4 1 -1/4"), None).unwrap();
    let bounded = Bounded::new(&leaky, Rule::Mirror).unwrap();
    assert_eq!(bounded.least_length(), 2);
    assert_round_trips(&bounded, 6);
}

#[test]
fn unsuitable_banks_are_refused() {
    let three = Bank::new(filters("1; 0 1; 0 0 1"), None).unwrap();
    let named = |name| wavelet(name).unwrap();
    for (bank, rule, cause) in [
        (three, Rule::Zero, "2 channels"),
        (named("haar"), Rule::Mirror, "odd length"),
        (named("bior3.3"), Rule::Mirror, "odd length"),
        (named("sym4"), Rule::Mirror, "symmetric"),
        (named("bior4.4"), ORTHOGONAL, "orthonormal"),
        (named("dmey"), ORTHOGONAL, "orthonormal"),
        (typed("db3", 6), ORTHOGONAL, "orthonormal"),
        (named("db2"), Rule::Orthogonal { correlation: 1.0 }, "correlation"),
        (named("db2"), Rule::Orthogonal { correlation: f64::NAN }, "correlation"),
    ] {
        let refusal = Bounded::new(&bank, rule).unwrap_err();
        assert!(refusal.parameter == "boundary" && refusal.cause.contains(cause), "{refusal}");
    }
}

#[test]
fn orthogonal_boundaries_give_an_orthogonal_matrix_around_the_banks_own_rows() {
    let short = |name: &String| {
        let order = name.trim_start_matches(char::is_alphabetic).parse().unwrap_or(0);
        is_orthogonal(name) && name != "dmey" && order <= if name.starts_with('c') { 3 } else { 10 }
    };
    let long = ["db38", "sym16", "coif17"].map(String::from);
    for name in wavelet_names().into_iter().filter(short).chain(long) {
        let bank = wavelet(&name).unwrap();
        let bounded = Bounded::new(&bank, ORTHOGONAL).unwrap();
        assert_round_trips(&bounded, 4);
        for length in (bounded.least_length()..).take(4) {
            let matrix = matrix(&bounded, length);
            let error = &matrix * matrix.transpose() - DMatrix::identity(length, length);
            assert!(error.amax() < 1e-12, "{name} {length}");
            let [left, right] = bounded.boundary_rows(length);
            assert_eq!([left % 2, right % 2], [0, length % 2]);
            for n in 0..length - left - right {
                let mut expected = vec![0.0; bounded.interior_start() + n - n % 2];
                expected.extend(to_f64s(&bank.analysis()[n % 2]).iter().rev());
                let row: Vec<_> = matrix.row(left + n).iter().copied().collect();
                assert_eq!(distance(&row, &expected), 0.0, "{name} {length}");
            }
        }
    }
    for bank in shifts(&wavelet("db3").unwrap()) {
        let shifted = Bounded::new(&bank, ORTHOGONAL).unwrap();
        assert_eq!(shifted.analyse(&signal(11)), bounded("db3", ORTHOGONAL).analyse(&signal(11)));
    }
}

/// Rows are nearest to their targets when the matrix of their products is positive semidefinite.
#[test]
fn boundary_rows_are_nearest_to_the_rows_that_they_replace() {
    for (name, length) in [("haar", 5), ("db2", 9), ("db4", 20), ("sym5", 21), ("coif2", 31)] {
        let bounded = bounded(name, ORTHOGONAL);
        let taps = bounded.bank().analysis().iter().map(|taps| to_f64s(taps)).collect::<Vec<_>>();
        let stationary = DMatrix::from_fn(length, length, |row, column| {
            let age = (row - row % 2 + taps[0].len() / 2).checked_sub(column);
            age.and_then(|age| taps[row % 2].get(age)).copied().unwrap_or(0.0)
        });
        let products = matrix(&bounded, length) * stationary.transpose();
        let [left, right] = bounded.boundary_rows(length);
        for band in [0..left, 1..left, length - right..length, length - right + 1..length] {
            let rows: Vec<_> = band.step_by(2).collect();
            let block = products.select_rows(&rows).select_columns(&rows);
            assert!((&block - block.transpose()).norm() < 1e-9, "{name}");
            assert!(block.cholesky().is_some(), "{name}");
        }
    }
}

#[test]
fn sizes_and_compaction_match_niehsens_table() {
    for (name, start, rows, least, limits) in [
        ("db2", 1, 2, 6, [0.980789, 0.694195]),
        ("db3", 0, 2, 8, [0.981980, 0.700953]),
        ("db4", 1, 4, 14, [0.982479, 0.704346]),
    ] {
        for (correlation, limit) in [0.95, 0.35].into_iter().zip(limits) {
            let bounded = bounded(name, Rule::Orthogonal { correlation });
            assert_eq!((bounded.interior_start(), bounded.boundary_rows(16)), (start, [rows; 2]));
            assert_eq!(bounded.least_length().next_multiple_of(2), least);
            assert!((bounded.compaction_limit() - limit).abs() < 1e-6);
        }
    }
    let haar = bounded("haar", ORTHOGONAL);
    assert_eq!((haar.boundary_rows(8), haar.boundary_rows(9)), ([0, 0], [0, 1]));
}

fn compaction(matrix: &DMatrix<f64>, correlation: f64) -> f64 {
    let size = matrix.nrows();
    let covariance = DMatrix::from_fn(size, size, |i, j| correlation.powi(i.abs_diff(j) as i32));
    (matrix * covariance * matrix.transpose()).diagonal().iter().step_by(2).sum::<f64>()
        / size as f64
}

#[test]
fn the_ends_lose_the_least_compaction_possible() {
    let least = [
        (0.95, [0.03015, 0.08588, 0.06863, 0.01596]),
        (0.35, [0.09674, 0.30075, 0.34674, 0.07304]),
    ];
    for (correlation, losses) in least {
        for (name, loss) in ["db2", "db3", "db4", "sym4"].into_iter().zip(losses) {
            let bounded = bounded(name, Rule::Orthogonal { correlation });
            for length in [16, 64] {
                let found =
                    (bounded.compaction_limit() - bounded.compaction(length)) * length as f64;
                assert!((found - loss).abs() < 2e-5, "{name} {correlation}: {found}");
            }
            let direct = compaction(&matrix(&bounded, 17), correlation);
            assert!((bounded.compaction(17) - direct).abs() < 1e-12);
        }
    }
}

fn rows<const WIDTH: usize>(rows: &[[f64; WIDTH]]) -> DMatrix<f64> {
    DMatrix::from_row_slice(rows.len(), WIDTH, rows.as_flattened())
}

/// Niehsen's own design for four taps and 16 samples: the free rows of each end, and the matrix.
fn procrustes(h: &[f64]) -> ([DMatrix<f64>; 2], DMatrix<f64>) {
    let pair = rows(&[[h[3], h[2], h[1], h[0]], [h[0], -h[1], h[2], -h[3]]]);
    let [r0, r1] = [rows(&[[h[2], -h[3]]]).normalize(), rows(&[[h[3], h[2]]]).normalize()];
    let fit = |free: DMatrix<f64>| {
        let svd = (&free * pair.columns(0, 3).transpose()).svd(true, true);
        (svd.u.unwrap() * svd.v_t.unwrap()).transpose() * free
    };
    let mut matrix = DMatrix::zeros(16, 16);
    matrix.view_mut((0, 0), (2, 3)).copy_from(&fit(rows(&[[1.0, 0.0, 0.0], [0.0, r0[0], r0[1]]])));
    matrix
        .view_mut((14, 13), (2, 3))
        .copy_from(&fit(rows(&[[r1[0], r1[1], 0.0], [0.0, 0.0, 1.0]])));
    for row in (2..14).step_by(2) {
        matrix.view_mut((row, row - 1), (2, 4)).copy_from(&pair);
    }
    ([r0, r1], matrix)
}

#[test]
fn niehsens_procrustes_design_spans_the_same_ends_and_compacts_less() {
    let db2 = wavelet("db2").unwrap();
    let minimum_phase = &db2.synthesis()[0];
    let ([r0, r1], fitted) = procrustes(&to_f64s(minimum_phase));
    let b0 = rows(&[[0.403449, 0.792415, 0.457501], [0.915002, -0.349397, -0.201725]]);
    let b1 = rows(&[[-0.129410, 0.224144, 0.965926], [0.482963, -0.836516, 0.258819]]);
    assert!((r0 - rows(&[[0.866025, 0.5]])).amax() < 2e-6);
    assert!((r1 - rows(&[[-0.5, 0.866025]])).amax() < 2e-6);
    assert!((fitted.view((0, 0), (2, 3)) - b0).amax() < 2e-6);
    assert!((fitted.view((14, 13), (2, 3)) - b1).amax() < 2e-6);

    for (taps, figures) in
        [(minimum_phase, [0.970593, 0.684609]), (&db2.analysis()[0], [0.957151, 0.682785])]
    {
        let (_, fitted) = procrustes(&to_f64s(taps));
        for (correlation, figure) in [0.95, 0.35].into_iter().zip(figures) {
            assert!((compaction(&fitted, correlation) - figure).abs() < 2e-6);
            let bank = Bank::orthogonal(taps.clone()).unwrap();
            let best = Bounded::new(&bank, Rule::Orthogonal { correlation }).unwrap();
            assert!(best.compaction(16) > figure);
            let products = matrix(&best, 16) * fitted.transpose();
            for end in [0, 14] {
                assert!((products.view((end, end), (2, 2)).norm_squared() - 2.0).abs() < 1e-12);
            }
        }
    }
}
