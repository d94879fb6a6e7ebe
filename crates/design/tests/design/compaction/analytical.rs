use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use banksmith_design::compaction::filter::{
    Product, Quadrature, Repair, by_analysis, by_programme, on_grid,
};

use super::{ar1, assert_all_near, assert_near, assert_valid, ma1};

#[test]
fn table_3_1() {
    for (rho, taps, gain) in [
        (0.1, [0.549414435, 0.7789293967, 0.247068981, -0.1742690225], 1.1153),
        (0.5, [0.5308991349, 0.7963487023, 0.2411149862, -0.1607433241], 1.5547),
        (0.9, [0.4938994371, 0.8279263239, 0.2281902949, -0.1361269173], 1.9222),
    ] {
        let lags = ar1(rho).lags(4);
        let design = Quadrature::of(&lags).unwrap();
        assert_all_near(&design.filter().unwrap(), &taps, 1e-8);
        assert_near(design.product.gain(&lags), gain, 1e-4);
    }
}

#[test]
fn table_3_2() {
    for (taps, gains) in [
        ("0.550226708 0.7781380728 0.2473212614 -0.1748825411", [1.1155, 1.3464, 1.5774]),
        (
            "0.3472380509 0.7212669193 0.5313628729 -0.0301418144 -0.2357012104 0.0008621669 \
             0.1250275869 -0.0141611881 -0.060820519 0.0292806975",
            [1.1244, 1.3732, 1.622],
        ),
        (
            "0.2619442448 0.6444985282 0.6197371546 0.1178983343 -0.2498547909 -0.1127984531 \
             0.1367316336 0.0800586128 -0.0879123348 -0.0512638394 0.0616834351 0.0272577935 \
             -0.0441106561 -0.0065141401 0.0275486991 -0.011196648",
            [1.126, 1.3781, 1.6301],
        ),
        (
            "0.2135948251 0.5837095513 0.6522949264 0.2237822545 -0.2185003959 -0.1849242462 \
             0.1009864921 0.1357184335 -0.0574793351 -0.0996883819 0.0386787054 0.0732876341 \
             -0.0298852666 -0.0529392251 0.0255464898 0.0362662187 -0.0230508869 -0.0216340483 \
             0.0206081274 0.0077883397 -0.0156868986 0.0057402527",
            [1.1266, 1.3798, 1.633],
        ),
    ] {
        let taps: Vec<f64> = taps.split(' ').map(|tap| tap.parse().unwrap()).collect();
        for (rho, gain) in [0.1, 0.3, 0.5].into_iter().zip(gains) {
            let lags = ma1(rho).lags(taps.len());
            let design = Quadrature::of(&lags).unwrap();
            assert_all_near(&design.filter().unwrap(), &taps, 1e-8);
            assert_near(design.product.gain(&lags), gain, 1e-4);
        }
    }
}

#[test]
fn long_filters_keep_their_digits_for_either_sign() {
    for (taps, gain) in [(22, 1.96714199), (32, 1.9672563), (42, 1.96729962)] {
        for process in [ar1(0.95), ar1(-0.95)] {
            let design = Quadrature::of(&process.lags(taps)).unwrap();
            assert_valid(&design.product, 2);
            let kept = process.variance_after(&design.filter().unwrap());
            assert_near(kept / process.variance(), gain, 1e-7);
        }
    }
}

#[test]
fn a_singular_matrix_gives_the_shorter_filter_of_example_5() {
    let design = Quadrature::of(&[1.0, 0.3, 0.0, 0.3]).unwrap();
    assert_all_near(&design.filter().unwrap(), &[FRAC_1_SQRT_2; 2], 1e-12);
}

/// For four taps that must fail: the middle tap of the factor with the known zeros, and what is
/// left of the product without that factor's square.
fn failure(lags: &[f64]) -> (f64, [f64; 2]) {
    let design = Quadrature::of(lags).unwrap();
    assert!(design.filter().is_none() && by_analysis(lags, 2).is_err());
    let (middle, product) = (-2.0 * design.stopped[0].cos(), design.product.0);
    (middle, [product[2] - 2.0 * middle * product[3], product[3]])
}

#[test]
fn the_tone_of_example_6_needs_the_programme() {
    let lags: Vec<f64> = (0..6).map(|n| (0.4 * PI * f64::from(n)).cos()).collect();
    let (_, rest) = failure(&lags[..4]);
    assert_near(rest[0] - 2.0 * rest[1].abs(), -1.618034, 1e-6);
    assert_all_near(&exact_programme(&lags[..4]).0, &[1.0, 0.0, 0.0, -0.5], 1e-6);
    // Six taps can stop the tone's alias in many ways, of which the thesis prints one.
    for longer in [exact_programme(&lags), Product(vec![1.0, 0.0, 0.0, 0.0, 0.0, 0.5])] {
        assert_valid(&longer, 2);
        assert_near(longer.gain(&lags), 2.0, 1e-6);
    }
}

#[test]
fn the_several_bands_of_example_7_need_the_programme() {
    let lags = [1.0, 0.1, 0.0, -0.25];
    let (middle, rest) = failure(&lags);
    assert_near(middle, FRAC_1_SQRT_2, 1e-6);
    assert_all_near(&rest, &[2.0, -SQRT_2], 1e-6);
    assert_near(rest[0] - 2.0 * rest[1].abs(), -0.8284271, 1e-6);
    let product = exact_programme(&lags);
    assert_all_near(&product.0, &[1.0, 0.0, 0.0, -0.5], 1e-6);
    assert_near(product.gain(&lags), 1.25, 1e-6);
}

/// The programme on a grid that holds the zeros of these examples, at thirds and fifths of a turn.
fn exact_programme(lags: &[f64]) -> Product {
    on_grid(lags, 2, 15_360, Repair::Lift).unwrap()
}

#[test]
fn the_programme_agrees() {
    let lags = ar1(0.95).lags(12);
    let [exact, near] = [by_analysis, by_programme].map(|by| by(&lags, 2).unwrap().gain(&lags));
    assert!((0.0..1e-6).contains(&(exact - near)), "{exact} and {near}");
}
