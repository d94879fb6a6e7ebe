//! Lattices against the figures of Vaidyanathan and Mitra's methods, and the filters they realise.

use std::cell::Cell;

use banksmith_math::{Fixed, Polynomial, Rational, from_f64, signed_digit_count};
use banksmith_recursive::Transfer;
use banksmith_recursive::classical::{Mask, Shape, design};
use banksmith_recursive::lattice::{
    HIGHEST_ORDER, LosslessLattice, MOST_VERDICTS, Matrix, Realisation, Roots, Sections,
    richards_step,
};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const ALL_PASS: [Sections; 4] =
    [Sections::OneMultiplier, Sections::TwoMultiplier, Sections::Normalised, Sections::Sigma];

fn fractions(text: &str) -> Vec<Rational> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn filter(numerator: &str, denominator: &str) -> Transfer {
    Transfer { numerator: fractions(numerator), denominator: fractions(denominator) }
}

fn third_order() -> Transfer {
    Transfer::all_pass(fractions("1 -5/4 25/32 -1/4"))
}

/// The product of sections, each a numerator and a denominator of three terms.
fn cascade(sections: &[[f64; 6]]) -> Transfer {
    let [numerator, denominator] = [0, 3].map(|start| {
        let factor = |own: &[f64; 6]| [0, 1, 2].map(|term| from_f64(own[start + term]).unwrap());
        let product = |product, own| &product * &Polynomial::new(&factor(own));
        sections.iter().fold(Polynomial::one(), product).coefficients()
    });
    Transfer { numerator, denominator }
}

/// The summed error in the taps of another filter.
fn tap_error(filter: &Transfer) -> impl Fn(&Transfer) -> f64 + use<> {
    let wanted = filter.impulse_response().unwrap();
    move |other| {
        let Some(taps) = other.impulse_response() else { return f64::INFINITY };
        let tap = |taps: &[f64], index: usize| taps.get(index).copied().unwrap_or(0.0);
        (0..taps.len().max(wanted.len())).map(|n| (tap(&taps, n) - tap(&wanted, n)).abs()).sum()
    }
}

fn realised(filter: &Transfer, sections: Option<Sections>) -> Realisation {
    let realisation = Realisation::new(filter, sections).unwrap();
    let error = tap_error(filter)(&realisation.transfer());
    assert!(error < 1e-10, "{} errs by {error:e}", realisation.describe());
    realisation
}

fn digits(realisation: &Realisation) -> usize {
    realisation.coefficients().iter().map(|own| signed_digit_count(own).unwrap()).sum()
}

fn mask(passband: &[f64], stopband: &[f64], stopband_db: f64) -> Mask {
    Mask { passband: passband.to_vec(), stopband: stopband.to_vec(), ripple_db: 0.1, stopband_db }
}

#[test]
fn richards_step_keeps_the_order_of_a_lossy_filter() {
    let (k, rest) = richards_step(&filter("1/2 1/2", "1"), None).unwrap();
    assert_eq!((vec![k], rest), (fractions("1/2"), filter("1/2", "3/4 -1/4")));
    let (_, rest) = richards_step(&filter("1/2 1/2", "1"), fractions("2").first()).unwrap();
    assert!((rest.at(0.0).re - 1.0).abs() < 1e-15 && rest.at(0.3).norm_sqr() < 1.0);
    assert_eq!(richards_step(&third_order(), fractions("1").first()), None);
    assert_eq!(richards_step(&filter("2", "1"), None), None);
}

#[test]
fn richards_steps_take_an_all_pass_apart_at_any_points() {
    let finite = fractions("2 3 4");
    let finite = [0, 1, 2].map(|step| finite.get(step));
    for (points, wanted) in [([None; 3], "-1/4 1/2 -3/4"), (finite, "-2/23 45/173 1/99")] {
        let mut rest = third_order();
        for (point, wanted) in points.into_iter().zip(fractions(wanted)) {
            let k;
            (k, rest) = richards_step(&rest, point).unwrap();
            assert_eq!(k, wanted);
        }
        assert_eq!((rest.denominator.len(), &rest.numerator), (1, &rest.denominator));
    }
}

#[test]
fn a_dyadic_lattice_is_found_exactly_and_kept() {
    let lattice = realised(&third_order(), None);
    assert_eq!(lattice.describe(), "an all-pass lattice of one-multiplier sections");
    assert_eq!(lattice.coefficients(), fractions("-1/4 1/2 -3/4"));
    assert!(lattice.is_dyadic());
    let taps = "-1/4 15/32 -15/32 -15/1024 1905/4096 15585/32768 7455/32768 30495/1048576";
    let built = lattice.transfer().impulse_response().unwrap();
    assert_eq!(built[..8], banksmith_math::to_f64s(&fractions(taps)));
    assert_eq!(lattice.shortened(&|own| *own == third_order()), Some(lattice));

    let sigma = realised(&third_order(), Some(Sections::Sigma));
    assert_eq!(sigma.lattices(), [[29.0 / 64.0, 20.0 / 107.0, 9.0 / 116.0]]);
    assert!(sigma.gain() == -1.0 && !sigma.is_dyadic());
}

fn matrix<const M: usize>(rows: &[[f64; M]]) -> Matrix {
    let row = |row: &[f64; M]| row.map(|entry| Fixed::from_f64(entry).unwrap()).to_vec();
    Matrix::new(rows.iter().map(row).collect()).unwrap()
}

/// Checks the top left corner of each block and then the end, and that the blocks are orthogonal.
fn assert_lattice<const M: usize>(lattice: &LosslessLattice, wanted: &[[[f64; M]; 2]]) {
    assert_eq!(lattice.blocks.len() + 1, wanted.len());
    for (block, corner) in lattice.blocks.iter().chain([&lattice.end]).zip(wanted) {
        for (row, wanted) in block.rows().iter().zip(corner) {
            assert!(
                row.iter().zip(wanted).all(|(own, wanted)| (own.to_f64() - wanted).abs() < 1e-8)
            );
        }
    }
    for rows in lattice.blocks.iter().map(Matrix::rows) {
        for (a, b) in (0..rows.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            assert!((Fixed::dot(&rows[a], &rows[b]).to_f64() - f64::from(a == b)).abs() < 1e-12);
        }
    }
}

#[test]
fn a_butterworth_pair_has_its_matrix_lattice() {
    let above =
        [(1.0, 1.0), (3.0, -3.0), (3.0, 3.0), (1.0, -1.0)].map(|(a, b)| matrix(&[[a], [b]]));
    let below = [6.0, 0.0, 2.0, 0.0].map(|term| matrix(&[[term]]));
    let (sixth, half) = ([[1.0 / 6.0]; 2], 0.5f64.sqrt());
    let symmetric = [sixth, [[0.514495755], [-0.514495755]], [[0.685994341]; 2], [[half], [-half]]];
    let triangular = [
        sixth,
        [[0.521793932], [-0.507092553]],
        [[0.792575245], [0.559464879]],
        [[0.945732487], [-0.324946245]],
    ];
    for (roots, wanted) in [(Roots::Symmetric, symmetric), (Roots::Triangular, triangular)] {
        let lattice = LosslessLattice::new(&above, &below, roots).unwrap();
        assert_lattice(&lattice, &wanted);
        for (block, power) in lattice.blocks.iter().zip([1.0 / 18.0, 9.0 / 17.0, 16.0 / 17.0]) {
            let own: f64 = block.rows()[..2].iter().map(|row| row[0].to_f64().powi(2)).sum();
            assert!((own - power).abs() < 1e-12);
        }
    }
    let lossy = [7.0, 0.0, 2.0, 0.0].map(|term| matrix(&[[term]]));
    assert_eq!(LosslessLattice::new(&above, &lossy, Roots::Symmetric), None);
    assert_eq!(LosslessLattice::new(&above, &above, Roots::Symmetric), None);
}

#[test]
fn a_square_all_pass_has_its_matrix_lattice() {
    let (first, identity) = ([[0.5, 0.25], [-0.25, 0.125]], [[1.0, 0.0], [0.0, 1.0]]);
    let above = [
        first,
        [[-0.279099980055, 0.728141744692], [0.230593514271, 0.352250879804]],
        [[1.170159430385, 0.043496793823], [0.031170765198, 0.855743074273]],
    ];
    let below = [
        identity,
        [[-0.415659144612, 0.326051331983], [0.468943090112, 0.556284144612]],
        [[0.577287023893, -0.192187371657], [0.296436203246, 0.11784208274]],
    ];
    let [above, below] = [above, below].map(|terms| terms.map(|term| matrix(&term)));
    let lattice = LosslessLattice::new(&above, &below, Roots::Symmetric).unwrap();
    assert_lattice(&lattice, &[first, [[-0.25, 0.5], [0.125, 0.375]], identity]);
    // The inverse is lossless too, but its poles lie outside.
    assert_eq!(LosslessLattice::new(&below, &above, Roots::Symmetric), None);

    let lattice = LosslessLattice::new(&above, &below, Roots::Triangular).unwrap();
    let singular_values = [[0.587695265, 0.212695265], [0.639584092, 0.244299384]];
    for (block, [large, small]) in lattice.blocks.iter().zip(singular_values) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|entry| block.rows()[entry / 2][entry % 2].to_f64());
        let [even, odd] = [libm::hypot(a + d, b - c), libm::hypot(a - d, b + c)];
        assert!(
            ((even + odd) / 2.0 - large).abs() + ((even - odd).abs() / 2.0 - small).abs() < 1e-8
        );
    }
}

#[test]
fn sums_and_differences_of_all_passes_are_split() {
    let filters = [
        design(&mask(&[0.1], &[0.15], 45.0), Shape::Elliptic).unwrap(),
        design(&mask(&[0.3], &[0.15], 30.0), Shape::Butterworth).unwrap(),
        design(&mask(&[0.2, 0.25], &[0.1, 0.35], 25.0), Shape::Chebyshev).unwrap(),
        filter("-7/10 -21/10 -21/10 -7/10", "6 0 2"),
        filter("9/10 -1 9/10", "1 -1 4/5"),
        filter("0 0 1 0 0 -1", "1"),
    ];
    for (filter, sections) in filters.iter().flat_map(|own| ALL_PASS.map(|kind| (own, kind))) {
        assert_eq!(realised(filter, Some(sections)).lattices().len(), 2);
    }
    let half_band = realised(&filters[3], None);
    assert_eq!(half_band.describe(), "two all-pass lattices of one-multiplier sections");
}

#[test]
fn any_stable_filter_is_embedded() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut section = |_| {
        let mut draw = || rng.random_range(-0.9..0.9);
        let (k1, k2) = (draw(), draw());
        [draw(), draw(), draw(), 1.0, k1 * (1.0 + k2), k2]
    };
    let drawn = (1..5).map(|count| cascade(&(0..count).map(&mut section).collect::<Vec<_>>()));
    let awkward = [
        filter("3", "2"),
        filter("1 2 3 4 0", "1"),
        filter("0 0 0 1/1000", "1 -9/10"),
        filter("1", "1 -3/2 3/4 -1/8"),
        filter("1 1/2", "1 1/2"),
        filter("181/10000 543/10000 543/10000 181/10000", "1 -176/100 11829/10000 -2781/10000"),
        third_order(),
    ];
    for filter in drawn.chain(awkward) {
        realised(&filter, None);
        let embedded = realised(&filter, Some(Sections::Matrix));
        let order = filter.numerator.len().max(filter.denominator.len()) - 1;
        assert!(embedded.coefficients().len() <= 4 * order + 2);
    }
}

#[test]
fn an_elliptic_filter_of_order_12_is_embedded_accurately() {
    let elliptic = cascade(&[
        [0.81984, -1.5421170266, 0.81984, 1.0, -1.8948899800, 0.9935821571],
        [0.74150, -1.3895931370, 0.74150, 1.0, -1.8843991045, 0.9778057527],
        [0.56064, -1.0395662626, 0.56064, 1.0, -1.8710137611, 0.9527272850],
        [0.30709, -0.5526689105, 0.30709, 1.0, -1.8513123486, 0.9128243083],
        [0.08730, -0.1399774753, 0.08730, 1.0, -1.8262253463, 0.8608490888],
        [0.00711, -0.0012577875, 0.00711, 1.0, -1.8062709751, 0.8192403710],
    ]);
    assert_eq!(realised(&elliptic, None).describe(), "a matrix lattice of plane rotations");
}

#[test]
fn shortening_meets_a_mask_in_few_digits() {
    let mask = mask(&[0.1], &[0.15], 43.0);
    let elliptic = design(&mask, Shape::Elliptic).unwrap();
    for (sections, most) in [(Sections::OneMultiplier, 19), (Sections::Sigma, 14)] {
        let verdicts = Cell::new(0);
        let short = realised(&elliptic, Some(sections)).shortened(&|own| {
            verdicts.set(verdicts.get() + 1);
            mask.admits(own)
        });
        let short = short.unwrap();
        assert!(short.is_dyadic() && mask.admits(&short.transfer()) && short.gain().abs() == 0.5);
        assert!(digits(&short) <= most && verdicts.get() <= MOST_VERDICTS, "{}", digits(&short));
    }
}

#[test]
fn shortening_keeps_every_section_passive() {
    let filter = filter("7/10 -3/10 -21/20 21/10", "3 -3/2 -3/7 1");
    let error = tap_error(&filter);
    for sections in ALL_PASS.into_iter().chain([Sections::Matrix]) {
        let ideal = realised(&filter, Some(sections));
        assert_eq!(ideal.shortened(&|_| false), None);
        let fine = ideal.shortened(&|own| error(own) < 1.0 / f64::from(1 << 24)).unwrap();
        let coarse = ideal.shortened(&|_| true).unwrap();
        assert!(digits(&coarse) <= 7 && digits(&fine) <= 9 * fine.coefficients().len());
        for short in [fine, coarse] {
            assert!(short.is_dyadic() && short.is_gain_dyadic());
            let gain = |step| short.transfer().at(f64::from(step) / 16.0).norm_sqr().sqrt();
            assert!((0..=8).all(|step| gain(step) < short.gain().abs() * (1.0 + 1e-12)));
        }
    }
}

#[test]
fn impossible_filters_are_refused() {
    let blamed =
        |filter: Transfer, sections| Realisation::new(&filter, sections).unwrap_err().parameter;
    for denominator in
        ["", "0 1", "1 -1", "1 7/6 -17/6 1", "1 -99999999999999999/100000000000000000"]
    {
        assert_eq!(blamed(filter("1", denominator), None), "a");
    }
    for numerator in ["", "0 0", "1/10000000000000000000000", &"1 ".repeat(HIGHEST_ORDER + 2)] {
        assert_eq!(blamed(filter(numerator, "1 1/2"), None), "b");
    }
    for sections in ALL_PASS {
        assert_eq!(blamed(filter("1 2 1", "1 0 1/6"), Some(sections)), "sections");
    }
}
