use banksmith_stability::{characteristic, is_positive_semidefinite};

use super::*;

#[test]
fn the_characteristic_polynomial_is_exact() {
    assert_eq!(characteristic(&[]), fractions("1"));
    assert_eq!(characteristic(&rows("0 1; 0 0")), fractions("1 0 0"));
    assert_eq!(characteristic(&rows("1/2 1/3; -1 1/4")), fractions("1 -3/4 11/24"));
    assert_eq!(characteristic(&rows("1 2 3; 4 5 6; 7 8 10")), fractions("1 -16 -12 3"));
}

#[test]
fn semidefinite_matrices_are_told_from_the_rest() {
    for matrix in ["0", "1 1; 1 1", "1 0 1; 0 0 0; 1 0 2", "2 1 1; 1 1 1; 1 1 1", "1 5; -5 0"] {
        assert!(is_positive_semidefinite(&rows(matrix)), "{matrix}");
    }
    for matrix in ["-1/9", "1 1; 1 0", "-1 0; 0 0", "9 2 1; 2 1 1; 1 1 1", "1 1; 1 999/1000"] {
        assert!(!is_positive_semidefinite(&rows(matrix)), "{matrix}");
    }
}
