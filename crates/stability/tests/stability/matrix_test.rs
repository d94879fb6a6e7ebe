use banksmith_math::{Polynomial, PolynomialMatrix, from_f64};
use banksmith_stability::{MatrixVerdict, determinant, matrix_test, schur_cohn};

use super::*;

type Coefficients = Vec<Vec<Vec<Rational>>>;

fn run(numerator: &str, denominator: &str) -> MatrixVerdict {
    let parse = |text: &str| text.split('|').map(rows).collect::<Coefficients>();
    matrix_test(&parse(numerator), &parse(denominator)).unwrap()
}

#[test]
fn rounded_lattices_give_their_sections_back() {
    let exact = |terms: [[f64; 4]; 3]| {
        let row = |row: &[f64]| row.iter().filter_map(|&value| from_f64(value)).collect();
        terms.map(|term| term.chunks(2).map(row).collect())
    };
    for (numerator, denominator, sections, outside) in [
        (
            [
                [0.5, 0.25, -0.25, 0.125],
                [-0.279099980055, 0.728141744692, 0.230593514271, 0.352250879804],
                [1.170159430385, 0.043496793823, 0.031170765198, 0.855743074273],
            ],
            [
                [1.0, 0.0, 0.0, 1.0],
                [-0.415659144612, 0.326051331983, 0.468943090112, 0.556284144612],
                [0.577287023893, -0.192187371657, 0.296436203246, 0.11784208274],
            ],
            [[0.587695265, 0.212695265], [0.639584092, 0.244299384]],
            0,
        ),
        (
            [
                [2.0, 0.5, -0.25, 1.5],
                [-0.451108991896, 0.451939209841, 1.994647721492, 1.194563773065],
                [1.141916258314, 0.195242767477, 0.327661708015, 0.931743961891],
            ],
            [
                [1.0, 0.0, 0.0, 1.0],
                [-0.856959561699, 0.425726775722, 1.394393689089, 1.263209561699],
                [2.201917089624, 0.157549544482, 1.062450691179, 1.495237326575],
            ],
            [[2.06923613, 1.510219136], [0.639584092, 0.244299384]],
            4,
        ),
    ] {
        let verdict = matrix_test(&exact(numerator), &exact(denominator)).unwrap();
        assert_eq!((verdict.outside, verdict.on_circle, verdict.is_all_pass), (outside, 0, false));
        assert_eq!(verdict.sections.len(), 2);
        let found = verdict.sections.iter().flat_map(|section| &section.singular_values);
        assert!(found.zip(sections.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-8));
    }
}

/// The paper's example, times √5 and with its outputs turned by 60°, which makes it rational.
#[test]
fn a_direction_without_memory_passes() {
    let verdict = run("1 -2; 0 0 | 0 0; 2 1", "1 0; 0 1");
    assert!(verdict.is_stable() && verdict.is_counted_by_sections);
    let [section] = &verdict.sections[..] else { panic!("{verdict:?}") };
    assert_eq!((section.number, &section.singular_values[..]), (1, &[1.0, 0.0][..]));
}

#[test]
fn the_determinant_counts_where_the_sections_cannot() {
    let mixed = run("2 0; 0 1/2 | 1 0; 0 1", "1 0; 0 1 | 2 0; 0 1/2");
    let with_memory = run("1 | 3 | 2 | 1", "1 | 2 | 3 | 1");
    for (verdict, outside, failing) in [(mixed, 1, 2), (with_memory, 2, 3)] {
        assert_eq!((verdict.outside, verdict.failing), (outside, Some(failing)));
        assert!(verdict.is_all_pass && !verdict.is_counted_by_sections);
    }
    assert_eq!(run("1 0; 0 1", "1 0; 0 0 | 0 0; 0 1").outside, 1);
    assert_eq!(matrix_test(&[rows("1 0; 0 1")], &[rows("1 1; 1 1")]), None);
}

#[test]
fn a_common_divisor_is_counted_too() {
    let verdict = run("0 0; 0 0 | 1 0; 0 1 | 3 0; 0 -1", "1 0; 0 1 | 3 0; 0 -1");
    assert_eq!((verdict.outside, verdict.on_circle, verdict.failing), (1, 1, Some(2)));
    assert_eq!(verdict.common_factor, Some(fractions("1 2 -3")));
}

/// A cascade of reflections and of all-pass sections in single channels, over the product of their
/// denominators, with the number of their poles outside the circle.
fn cascade(random: &mut Random, size: usize) -> (Coefficients, Coefficients, usize) {
    let (mut numerator, mut scalar) = (PolynomialMatrix::identity(size), Polynomial::one());
    for _ in 0..random.random_range(1..=4) {
        let axis: Vec<i64> =
            (0..size).map(|row| random.random_range(-2..=2) + 3 * i64::from(row == 0)).collect();
        let norm: i64 = axis.iter().map(|value| value * value).sum();
        let mirror = PolynomialMatrix::from_fn(size, |row, column| {
            let entry = i64::from(row == column) * norm - 2 * axis[row] * axis[column];
            Polynomial::new(&[ratio(entry, norm)])
        });
        numerator = &mirror * &numerator;
        let pole = ratio([0, 1, -2, 1, 4, -5][random.random_range(0..6)], 3);
        let below = Polynomial::new(&[ratio(1, 1), -&pole]);
        let above = Polynomial::new(&[-pole, ratio(1, 1)]);
        let channels = random.random_range(1..=size);
        for row in 0..size {
            numerator.map_row(row, |entry| entry * if row < channels { &above } else { &below });
        }
        scalar = &scalar * &below;
    }
    let terms = |entry: &dyn Fn(usize, usize) -> Vec<Rational>| {
        let value =
            |power: usize, row, column| entry(row, column).get(power).cloned().unwrap_or_default();
        let row = |power, row| (0..size).map(|column| value(power, row, column)).collect();
        (0..=4).map(|power| (0..size).map(|index| row(power, index)).collect()).collect()
    };
    let diagonal = |row, column| if row == column { scalar.coefficients() } else { Vec::new() };
    let outside = size * schur_cohn(&scalar.coefficients()).outside;
    (terms(&|row, column| numerator[(row, column)].coefficients()), terms(&diagonal), outside)
}

#[test]
fn cascades_with_known_poles_are_counted() {
    let mut random = Random::seed_from_u64(3);
    let mut unstable_counts = 0;
    for size in [1, 2, 2, 3].repeat(12) {
        let (numerator, denominator, outside) = cascade(&mut random, size);
        let verdict = matrix_test(&numerator, &denominator).unwrap();
        assert_eq!((verdict.outside, verdict.on_circle, verdict.is_all_pass), (outside, 0, true));
        assert_eq!(verdict.failing.is_some(), outside > 0);
        assert_eq!(schur_cohn(&determinant(&denominator)).outside, outside);
        assert!(verdict.is_counted_by_sections || outside > 0);
        unstable_counts += usize::from(verdict.is_counted_by_sections && outside > 0 && size > 1);
    }
    assert!(unstable_counts > 0);
}
