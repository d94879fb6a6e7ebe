//! The three forms of the recursive DFT bank.

use std::collections::BTreeSet;

use banksmith_blocks::Datapath;
use banksmith_blocks::recursive::dft::Dft;
use banksmith_recursive::dft::{Form, Request, design};

use crate::assert_realises;

#[test]
fn every_form_realises_its_transfers() {
    for (channels, decimation, form, is_complex) in [
        (8, 2, Form::PerChannel, false),
        (4, 1, Form::PerChannel, true),
        (6, 2, Form::PerChannel, false),
        (3, 1, Form::PerChannel, true),
        (4, 2, Form::Shared, true),
        (5, 5, Form::Shared, false),
        (4, 2, Form::PerBranch, false),
        (2, 2, Form::PerBranch, true),
    ] {
        let (passband, stopband) = (0.25 / channels as f64, 0.75 / channels as f64);
        let (order, ripple_db, form) = (3, 0.2, Some(form));
        let request = Request {
            channels,
            decimation,
            order,
            passband,
            stopband,
            ripple_db,
            form,
            is_complex,
        };
        let bank = design(&request).unwrap();
        assert_realises(&Dft(&bank), &bank.transfers());

        let (analysis, synthesis) = (&Dft(&bank).analysis()[0], &Dft(&bank).synthesis(0)[0]);
        assert!(analysis.has_loops() && !synthesis.has_loops());
        // Only twiddles are left to the search.
        let mut inexact = analysis.coefficients().iter().filter(|own| !own.exact);
        assert!(inexact.next().is_none() || !4usize.is_multiple_of(channels));
        for network in [analysis, synthesis] {
            let mut labels = BTreeSet::new();
            for (_, sum) in network.sums() {
                assert!(!sum.products.is_empty());
                assert!(sum.label.is_none_or(|label| labels.insert(label.to_string())));
            }
        }
    }
}
