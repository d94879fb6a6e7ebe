//! Bad specs exit with 2 and point at the place.

use crate::support::{Scratch, assert_mentions};

#[track_caller]
fn refused(spec: &str, parts: &[&str]) -> String {
    let scratch = Scratch::new();
    scratch.write("spec.toml", spec);
    let message = scratch.fail(2, "gen spec.toml -o out");
    assert_mentions(&message, parts);
    assert!(!scratch.path("out").exists());
    message
}

#[test]
fn unknown_names_get_the_near_one() {
    refused(
        "[bank]\nwavelet = 'bior44'\n",
        &["spec.toml:2", "unknown wavelet `bior44`", "`bior4.4`"],
    );
    refused("[bank]\nwavelet = 'db4'\n[input]\nbitz = 8\n", &["spec.toml:4", "`bits`"]);
}

#[test]
fn a_keyword_is_no_name() {
    refused("name = 'module'\n[bank]\nwavelet = 'db4'\n", &["spec.toml:1", "keyword"]);
}

#[test]
fn a_lattice_needs_an_orthogonal_bank() {
    refused(
        "[bank]\nwavelet = 'bior4.4'\n[hardware]\nstructure = 'lattice'\n",
        &["spec.toml:4", "no lattice form", "not orthogonal"],
    );
}

#[test]
fn an_accuracy_out_of_reach_names_one_that_can_be_built() {
    let cases = [
        ("db2", "auto", "snr_db", "400", "reached is "),
        ("db2", "auto", "max_error", "1e-12", "input is "),
        ("dmey", "lattice", "snr_db", "80", "about "),
        ("dmey", "lattice", "max_error", "1", "about "),
    ];
    for (wavelet, structure, key, asked, lead) in cases {
        let spec = |value: &str| {
            format!(
                "[bank]\nwavelet = '{wavelet}'\n[accuracy]\n{key} = {value}\n[hardware]\nstructure = '{structure}'\neffort = 0\n"
            )
        };
        let message = refused(&spec(asked), &["spec.toml:4", lead]);
        let scratch = Scratch::new();
        scratch.write(
            "spec.toml",
            &spec(message.split_once(lead).unwrap().1.split_whitespace().next().unwrap()),
        );
        scratch.generate("spec.toml", "hardware.effort=0");
    }
}

#[test]
fn filters_that_do_not_reconstruct_are_told_why() {
    let pair = |synthesis: &str| {
        format!("[bank]\nanalysis = [[0.5, 0.5], [-0.5, 0.5]]\nsynthesis = {synthesis}\n")
    };
    refused(&pair("[[1, 1], [-1, 1]]"), &["spec.toml:3", "sign"]);
    refused(&pair("[[1, 1], [0, 1, -1]]"), &["spec.toml:3", "alignment"]);
    refused(&pair("[[1, 1], [3, -3]]"), &["spec.toml:3", "gain"]);
}

#[test]
fn dmey_cannot_be_lossless() {
    refused(
        "[bank]\nwavelet = 'dmey'\n[accuracy]\nlossless = true\n",
        &["spec.toml:4", "does not reconstruct perfectly"],
    );
}

#[test]
fn given_coefficients_must_be_dyadic_and_keep_their_structure() {
    let spec = |alpha: &str| {
        format!("[bank]\ncoefficients = ['{alpha}']\n[coefficients]\nmethod = 'given'\n")
    };
    let steps = "[bank]\nsteps = [{ predict = ['1/3'] }]\n[coefficients]\nmethod = 'given'\n";
    refused(steps, &["spec.toml:2", "cannot build 1/3 exactly"]);
    refused(&(spec("1/3") + "[accuracy]\nexact = true\n"), &["needs a gain", "as a pair"]);
    refused(
        &(spec("1/4") + "[hardware]\nstructure = 'lifting'\n"),
        &["spec.toml:6", "a lattice datapath"],
    );
}
