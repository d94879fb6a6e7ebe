//! `stability`: each test's table, JSON and exit status, and what it refuses.

use serde_json::{Value, json};

use crate::support::{Scratch, assert_mentions};

/// The JSON of a run, whose exit status must agree with it.
fn verdict(scratch: &Scratch, arguments: &str) -> Value {
    let outcome = scratch.run(&format!("stability {arguments} --json"));
    let verdict: Value = serde_json::from_str(&outcome.stdout).expect(&outcome.stderr);
    assert_eq!(outcome.status, Some((verdict["stable"] == false).into()), "{arguments}");
    verdict
}

#[test]
fn the_manuals_examples_print_what_it_shows() {
    let scratch = Scratch::new();
    let examples = include_str!("../../docs/stability.md").split("\n$ banksmith ").skip(1);
    for example in examples.map(|text| text.split("\n```").next().unwrap()) {
        let (arguments, shown) = example.split_once('\n').unwrap();
        assert_eq!(scratch.run(arguments).stdout.trim_end(), shown);
    }
}

#[test]
fn every_test_counts_the_poles_and_names_the_section() {
    let scratch = Scratch::new();
    for (arguments, first, expected) in [
        ("1 -5/4 25/32 -.25", "-1/4", json!([0, 0, null])),
        ("-1 -15e-1 -0.5", "1/2", json!([0, 1, 1])),
        ("--at 3,inf 1 7/6 -17/6 1", "1/5", json!([1, 0, 2])),
        ("1 -0.5 --at -3/2", "-7/8", json!([0, 0, null])),
        ("1 7/6 -17/6 1 --test sigma", "23/11", json!([1, 0, 3])),
        ("1 2 -1 3 --test lattice --at 2,1", "5/17", json!([2, 0, 2])),
        ("1 3 3 3 2 --test routh", "1/6", json!([0, 2, 2])),
        ("1 2 2 --damping sqrt(1/2)", "1/5", json!([0, 1, 1])),
        ("1 0 0 1 -2 7 0 1/4 --size 2", "-1/2", json!([1, 0, 1])),
    ] {
        let found = verdict(&scratch, arguments);
        let counts = json!([found["outside"], found["on_boundary"], found["failing_section"]]);
        assert_eq!(
            (&found["sections"][0]["exact"], counts),
            (&json!(first), expected),
            "{arguments}"
        );
    }
}

#[test]
fn a_files_denominator_is_found() {
    let scratch = Scratch::new();
    scratch
        .write("a.fcf", "% Coefficient Format: Decimal\nNumerator:\n1\n2\nDenominator:\n1\n-0.5\n");
    scratch.write("a.py", "b = [1, 2]\na = [1, -0.5]\n");
    scratch.write("a.csv", "1\n-1/2\n");
    for file in ["a.fcf", "a.py", "a.csv"] {
        assert_eq!(verdict(&scratch, &format!("--file {file}"))["sections"][0]["value"], -0.5);
    }
    assert_eq!(verdict(&scratch, "--file a.py --select b")["outside"], 1);
}

#[test]
fn an_all_pass_matrix_is_taken_apart() {
    let scratch = Scratch::new();
    scratch.write("n.csv", "1,-2\n0,0\n0,0\n2,1\n");
    scratch.write("d.csv", "1,0\n0,1\n");
    let found = verdict(&scratch, "--size 2 --file d.csv --numerator n.csv");
    assert_eq!(
        found["sections"],
        json!([{"number": 1, "singular_values": [1.0, 0.0], "passes": true}])
    );
    let text = scratch.succeed("stability --size 2 1 0 0 1.001 --numerator n.csv");
    assert_mentions(&text, &["not exactly all-pass", "Stable"]);
}

#[test]
fn bad_input_is_refused() {
    let scratch = Scratch::new();
    scratch.write("a.csv", "1\n");
    for (arguments, message) in [
        ("", "COEFFICIENT"),
        ("1 -2x", "`-2x` is not a finite number"),
        ("1,2", "with spaces"),
        ("a.csv", "--file a.csv"),
        ("--file b.csv", "check the path"),
        ("0 0", "the denominator is zero"),
        ("1 2 --at 1", "outside the unit circle"),
        ("1 2 --test lattice --at inf", "positive and finite"),
        ("1 2 --test routh --at 2", "takes no --at"),
        ("1 2 --test sector", "needs --damping"),
        ("1 2 --damping -0.5", "at least 0 and below 1"),
        ("1 2 --test matrix", "needs --size"),
        ("1 2 3 --size 2", "each matrix takes 4"),
        ("1 1 1 1 --size 2", "determinant is zero"),
        (&"1 ".repeat(130), "the limit is 128"),
        (&"1 1e-300 ".repeat(30), "the limit at order 59"),
    ] {
        assert_mentions(&scratch.fail(2, &format!("stability {arguments}")), &[message]);
    }
}
