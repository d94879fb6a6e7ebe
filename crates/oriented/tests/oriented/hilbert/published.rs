//! The pairs of Murugesan's Tables 4.1 to 4.3. In print the second tree leads the first.

use banksmith_design::measures::{analyticity, asymmetry};
use banksmith_design::vector::dot;

use super::{assert_near, odd_asymmetry};

/// The first trees, by their number of taps.
const FIRST_12: &str =
    "0.00160560 0.00493665 0.00635809 -0.08554776 0.08525574 0.69674039 0.69655625 0.08544623
     -0.08575320 0.00653442 0.00308431 -0.00100314";
const FIRST_14: &str =
    "-0.00034319 0.00034828 0.00589591 0.00539939 -0.08765245 0.08777421 0.69588721
     0.69634686 0.08746862 -0.08764890 0.00582341 0.00486007 0.00002727 0.00002687";
const FIRST_16: &str =
    "-0.00361061 0.00042545 0.00465890 0.01704841 0.00436633 -0.10378041 0.10600279
     0.69252738 0.68916438 0.10772591 -0.10610459 -0.00040167 0.01230589 -0.00918527
     0.00032368 0.00274698";
const FIRST_20: &str =
    "0.00156092 -0.00051647 -0.00508258 -0.00158263 0.00175643 0.02742896 0.00220967
     -0.11308369 0.12019887 0.68855283 0.68485517 0.11984911 -0.11780121 -0.00856934
     0.02032843 -0.00916655 -0.00055393 0.00529762 -0.00036497 -0.00110300";

/// The second trees of examples 1 to 6.
const SECONDS: [&str; 6] = [
    "0.00012419 0.00144803 -0.01093270 -0.07322610 0.36435607 0.85060655 0.36434595
     -0.07320559 -0.01096065 0.00149880 0.00017391 -0.00001492",
    "-0.00064071 -0.00143886 0.00303102 0.02040218 -0.05102552 -0.07205762 0.40181545
     0.81275607 0.40190044 -0.07220073 -0.05087235 0.02033099 0.00304235 -0.00074932
     -0.00014389 0.00006407",
    "0.00303403 0.01451398 -0.02592825 -0.07299089 0.38113782 0.83474245 0.38122497
     -0.07400154 -0.02974712 0.00429620 -0.00261467 0.00054658",
    "-0.00045952 -0.00216164 0.00350992 0.02585192 -0.04632786 -0.07013765 0.40344306
     0.81170503 0.40193836 -0.07365016 -0.05808553 0.01591663 0.00334873 -0.00047269
     -0.00026038 0.00005535",
    "-0.00077112 -0.00278968 0.01022038 -0.05386629 -0.06878604 0.41331752 0.81716199
     0.38179201 -0.07760906 -0.03471922 0.02569016 0.00370428 0.00120048 -0.00033184",
    "0.00018093 0.00045517 -0.00204006 -0.00965610 0.01007714 0.03818336 -0.06044400
     -0.06411582 0.41387464 0.79552855 0.41720583 -0.07095943 -0.08274220 0.01931267
     0.01008973 -0.00162496 0.00099157 -0.00005117 -0.00008681 0.00003451",
];

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn tree(text: &str) -> [Vec<f64>; 2] {
    let low = numbers(text);
    for shift in (0..low.len()).step_by(2) {
        assert_near(dot(&low, &low[shift..]), f64::from(shift == 0), 5e-8);
    }
    let signs = [1.0, -1.0].iter().cycle();
    [low.clone(), low.iter().rev().zip(signs).map(|(tap, sign)| tap * sign).collect()]
}

#[test]
fn the_printed_pairs_are_as_analytic_as_recomputed() {
    // E1 and E2 in percent, at eight levels and in the limit.
    let figures = [
        (FIRST_12, [4.3155, 0.2887], [4.315, 0.2792]),
        (FIRST_16, [3.2071, 0.0617], [2.781, 0.0447]),
        (FIRST_12, [1.1145, 0.0285], [1.52, 0.03811]),
        (FIRST_16, [1.0091, 0.0114], [1.419, 0.01279]),
        (FIRST_14, [1.7557, 0.0497], [2.024, 0.05383]),
        (FIRST_20, [1.2565, 0.0181], [1.651, 0.01934]),
    ];
    for ((first, shallow, converged), second) in figures.into_iter().zip(SECONDS) {
        for (levels, [peak, energy]) in [(8, shallow), (14, converged)] {
            let found = analyticity(&tree(first), &tree(second), levels).unwrap();
            assert_near(100.0 * found.peak, peak, 0.02);
            assert_near(100.0 * found.energy, energy, 0.005);
        }
    }
}

#[test]
fn the_printed_pairs_are_as_symmetric_as_recomputed() {
    for (first, error) in [(FIRST_12, 1.03802e-5), (FIRST_16, 2.96996e-4)] {
        assert_near(asymmetry(&numbers(first)) / error, 1.0, 1e-3);
    }
    // The figure in print is twice the defined one, without the term of the tap that faces none.
    let figures = [
        [6.5766e-9, 1.27079e-8],
        [7.8276e-7, 1.55731e-6],
        [1.5222e-4, 3.03847e-4],
        [2.5448e-4, 5.08946e-4],
    ];
    for ([defined, printed], second) in figures.into_iter().zip(SECONDS) {
        let lagging: Vec<f64> = numbers(second).into_iter().rev().collect();
        let error = odd_asymmetry(&lagging);
        assert_near(error / defined, 1.0, 1e-3);
        assert_near(2.0 * (error - lagging[0] * lagging[0]) / printed, 1.0, 1e-3);
    }
}
