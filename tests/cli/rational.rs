//! Rational banks, against Murugesan's thesis (2014) and exact algebra.

use num_bigint::BigInt;
use num_rational::BigRational;
use serde_json::Value;

use crate::support::{Scratch, assert_mentions, noise};

const RATIONAL: &str = "--set coefficients.method=rational --set hardware.effort=0";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn fraction(value: &Value) -> BigRational {
    value.as_str().unwrap().parse().unwrap()
}

#[test]
fn the_search_matches_or_beats_the_paper() {
    let cases = [
        ("db3", 1, 10.0, 2.24e-3, f64::INFINITY),
        ("db3", 2, 12.0, 2.13e-3, 5.82e-3),
        ("db4", 1, 13.0, 1.87e-3, f64::INFINITY),
        ("db4", 2, 12.0, 5.8e-4, 3.01e-3),
    ];
    for (wavelet, moments, digits, deviation, residual) in cases {
        let found = Scratch::new().analyze(&format!(
            "{wavelet} {RATIONAL} --set coefficients.vanishing_moments={moments} --set coefficients.deviation={deviation}"
        ));
        assert!(number(&found["spt"]) <= digits, "{found}");
        assert!(number(&found["deviation"]) <= deviation && number(&found["residual"]) <= residual);
        assert!((number(&found["dc_gain"]) / 2f64.sqrt() - 1.0).abs() <= 0.1);
        assert_eq!((&found["vanishing_moments"], number(&found["dc_leakage"])), (&1.into(), 0.0));
        assert_eq!(number(&found["reconstruction_error"]), 0.0);
    }
}

/// Tables 2.1 and 2.2: sections, Q, signed digits, DC gain and round-trip gain.
const PUBLISHED: [(&str, &str, u64, f64, &str); 6] = [
    ("-9/4,1/2,[31/16,-3/16]", "13/64", 10, 1.5393, "39753025/33554432"),
    ("-73/32,1/2,[251/256,-23/256]", "3/8", 12, 1.4541, "9081137025/8589934592"),
    ("-3,3/4,-1/4,[46/32,3/32]", "11/64", 13, 1.4267, "546390625/536870912"),
    ("-3,25/32,-1/4,[22/32,1/32]", "3/8", 12, 1.5097, "611820225/536870912"),
    (
        "3/64,37/4,[2335/1024,1552/1024],17/64",
        "5/128",
        16,
        1.4577,
        "4899439677733315625/4611686018427387904",
    ),
    (
        "[1793/1024,125/1024],561/64,41/64,17/64",
        "7/128",
        17,
        1.4716,
        "639213252604938511045/590295810358705651712",
    ),
];

#[test]
fn the_published_lattices_reproduce_their_tables() {
    let scratch = Scratch::new();
    scratch.write("given.toml", "coefficients.method = \"given\"\naccuracy.exact = true");
    for (index, (sections, gain, digits, dc_gain, round_trip)) in PUBLISHED.into_iter().enumerate()
    {
        scratch.generate(
            "given.toml",
            &format!("bank.coefficients=[{sections}] bank.gain={gain} hardware.effort=0"),
        );
        let found = scratch.analyze("out");
        assert_eq!(
            (&found["spt"], &found["round_trip"]["exact_gain"]),
            (&digits.into(), &round_trip.into())
        );
        assert!((number(&found["dc_gain"]).abs() - dc_gain).abs() < 1e-4);
        // The last two are printed rounded, and so have no exact moment.
        if let Some(sobolev) = [0.995673, 0.999829, 0.961178, 0.999964].get(index) {
            assert!((number(&found["sobolev"]) - sobolev).abs() < 1e-3);
        }
    }
    scratch.check();
}

/// Both cores in a row under Icarus, read as whole numbers of any length.
fn bands_and_round_trip(
    scratch: &Scratch,
    manifest: &Value,
    samples: &[i64],
) -> [Vec<BigRational>; 2] {
    let [analysis, synthesis] = [0, 1].map(|core| &manifest["cores"][core]);
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let field = |core: &Value, net: &str, index: usize| {
        let field = &core["output"]["fields"][index];
        format!("$signed({net}[{} +: {}])", field["lsb"], field["bits"])
    };
    let beats: String = samples
        .chunks(2)
        .map(|pair| {
            format!(
                "@(negedge aclk) x = 32'h{:04x}{:04x}; aresetn = 1;\n",
                pair[1] as u16, pair[0] as u16
            )
        })
        .collect();
    let bench = format!(
        "module bench; reg aclk = 0, aresetn = 0; reg [31:0] x; always #1 aclk = !aclk;
         wire [{}-1:0] bands; wire [{}-1:0] y; wire bands_valid, y_valid;
         {} a(aclk, aresetn, x, 1'b1, , bands, bands_valid, 1'b1);
         {} s(aclk, aresetn, bands, bands_valid, , y, y_valid, 1'b1);
         always @(posedge aclk) if (bands_valid) $display(\"high %0d\", {});
         always @(posedge aclk) if (y_valid) $display(\"y %0d\\ny %0d\", {}, {});
         initial begin @(posedge aclk); {beats} $finish; end endmodule",
        analysis["output"]["bits"],
        synthesis["output"]["bits"],
        text(&analysis["module"]),
        text(&synthesis["module"]),
        field(analysis, "bands", 1),
        field(synthesis, "y", 0),
        field(synthesis, "y", 1),
    );
    scratch.write("bench.v", &bench);
    let files = scratch.cores().into_iter().map(|core| core.1);
    assert!(
        scratch
            .command("iverilog")
            .args(["-o", "bench", "bench.v"])
            .args(files)
            .status()
            .unwrap()
            .success()
    );
    let printed = crate::support::outcome(scratch.command("vvp").args(["-n", "bench"])).stdout;
    [("high ", analysis), ("y ", synthesis)].map(|(prefix, core)| {
        let scale = BigRational::from_float(number(&core["output"]["fields"][1]["scale"])).unwrap();
        let words = printed.lines().filter_map(|line| line.strip_prefix(prefix));
        words.map(|word| &scale * word.parse::<BigInt>().unwrap()).collect()
    })
}

#[test]
fn the_verilog_blocks_a_constant_and_returns_its_input_times_the_gain() {
    let samples = [vec![-32768; 60], noise(200, 16)].concat();
    for (wavelet, structure) in
        [("db4", "lattice"), ("db3", "polyphase"), ("sym10", "lattice"), ("bior4.4", "auto")]
    {
        let scratch = Scratch::new();
        let manifest = scratch.generate(
            wavelet,
            &format!("coefficients.method=rational hardware.structure={structure}"),
        );
        scratch.check();
        let [high, returned] = bands_and_round_trip(&scratch, &manifest, &samples);
        assert!(high[10..30].iter().all(|value| *value == BigRational::default()), "{wavelet}");
        let trip = &manifest["round_trip"];
        let (gain, delay) = (fraction(&trip["exact_gain"]), number(&trip["delay"]) as usize);
        let expected: Vec<_> =
            samples[..100].iter().map(|&sample| &gain * BigInt::from(sample)).collect();
        assert_eq!(returned[delay..delay + 100], expected, "{wavelet}");
        assert_eq!(number(&trip["max_error"]), 0.0);
    }
}

#[test]
fn a_stated_accuracy_drops_bits_but_keeps_the_coefficients() {
    let scratch = Scratch::new();
    let exact = scratch.analyze(&format!("db3 {RATIONAL}"));
    for accuracy in ["snr_db=70", "max_error=1", "lossless=true"] {
        let manifest =
            scratch.generate("db3", &format!("coefficients.method=rational accuracy.{accuracy}"));
        scratch.check();
        assert_eq!(scratch.analyze("out")["filters"]["analysis"], exact["filters"]["analysis"]);
        assert_eq!(manifest["round_trip"]["lossless"], accuracy.starts_with("lossless"));
    }
}

#[test]
fn sections_of_zero_can_be_undone() {
    let scratch = Scratch::new();
    scratch.write("spec.toml", "bank.coefficients = [-1, 0, 0]\nhardware.structure = \"lattice\"");
    assert_eq!(scratch.generate("spec.toml", "")["round_trip"]["delay"], 4);
    scratch.check();
}

#[test]
fn a_stored_design_keeps_its_lattice_whatever_a_search_would_find() {
    let scratch = Scratch::new();
    scratch.generate("db3", "coefficients.method=rational");
    let verilog = scratch.read("out/rtl/db3_analysis.v");
    let mut design = scratch.json("out/design.json");
    design["spec"]["coefficients"]["deviation"] = 1e-5.into();
    scratch.write("stored.json", &design.to_string());
    scratch.succeed("gen stored.json -o again");
    assert_eq!(scratch.read("again/rtl/db3_analysis.v"), verilog);
}

#[test]
fn impossible_requests_name_the_nearest_possible_one() {
    let scratch = Scratch::new();
    let message =
        scratch.fail(2, &format!("gen haar {RATIONAL} --set coefficients.vanishing_moments=2"));
    assert_mentions(&message, &["coefficients.vanishing_moments=2", "help:"]);
    let message = scratch.fail(2, "gen db2 --set accuracy.exact=true");
    assert_mentions(&message, &["cannot be exact", "rational"]);
    let message = scratch.fail(2, &format!("gen db2 {RATIONAL} --set hardware.structure=lifting"));
    assert_mentions(&message, &["lattice or polyphase"]);

    let message =
        scratch.fail(2, &format!("gen db3 {RATIONAL} --set coefficients.deviation=1e-30"));
    let help = message.rsplit("help:").next().unwrap();
    let nearest: f64 =
        help.split([' ', ',', '`', '\n']).find_map(|word| word.parse().ok()).unwrap();
    scratch.succeed(&format!("analyze db3 {RATIONAL} --set coefficients.deviation={nearest}"));
    assert!(!scratch.path("build").exists());
}
