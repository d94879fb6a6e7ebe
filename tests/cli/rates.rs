//! Rates, channels and DSP blocks.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Scratch, assert_mentions, in_project, noise, outcome};

/// Keys without a section are those of `[hardware]`.
fn flags(settings: &str) -> String {
    let flag = |setting: &str| match setting.split('=').next().unwrap().contains('.') {
        true => format!(" --set {setting}"),
        false => format!(" --set hardware.{setting}"),
    };
    settings.split_whitespace().map(flag).collect()
}

fn write_columns(scratch: &Scratch, name: &str, columns: &[&[i64]]) {
    let row =
        |at: usize| columns.iter().map(|own| own[at].to_string()).collect::<Vec<_>>().join(",");
    let header: Vec<String> = (0..columns.len()).map(|column| format!("lead{column}")).collect();
    let rows: Vec<String> = (0..columns[0].len()).map(row).collect();
    scratch.write(name, &format!("{}\n{}\n", header.join(","), rows.join("\n")));
}

#[test]
fn a_rate_out_of_reach_is_refused_with_the_best_one() {
    let scratch = Scratch::new();
    for (settings, parts) in [
        ("samples_per_clock=5", &["whole blocks", "4 and 6"][..]),
        ("samples_per_clock=3/2", &["1 and 2"]),
        ("samples_per_clock=66", &["the most is 64"]),
        ("samples_per_clock=0", &["fraction"]),
        ("samples_per_clock=16 bank.dimensions=2", &["pixels", "the most is 8"]),
        ("samples_per_clock=2 bank.boundary=periodization", &["replays", "the most is 1"]),
        ("samples_per_clock=2 bank.levels=2 channels=2", &["take turns", "the most is 1"]),
        ("sample_rate=1e9", &["clock_mhz"]),
        ("sample_rate=1e9 channels=8 clock_mhz=100", &["80.0 samples", "is 800000000"]),
        ("sample_rate=1.6e9 clock_mhz=800 target=ice40-hx8k effort=0", &["allow about", "or less"]),
        ("sample_rate=360 clock_mhz=1 samples_per_clock=2", &["follows from"]),
        ("samples_per_clock=1/4 interface=strobe", &["tready", "axi-stream"]),
        ("channels=1025", &["1024"]),
        ("channels=2 bank.boundary=zero", &["one channel's frame after another's"]),
    ] {
        assert_mentions(&scratch.fail(2, &format!("gen haar{}", flags(settings))), parts);
    }
}

/// Rebuilds `out` in each way, and runs three signals through that Verilog and back.
fn assert_same_bits(scratch: &Scratch, ways: &[(&str, &str)]) {
    let samples = noise(3 * 61, 8);
    let signals: Vec<&[i64]> = samples.chunks(61).collect();
    let run = |folder: &str, columns: &[&[i64]], engine: &str| {
        write_columns(scratch, "x.csv", columns);
        scratch.succeed(&format!("sim {folder} x.csv -o bands.npz --engine {engine}"));
        scratch.succeed(&format!("sim {folder} bands.npz -o y.npz --inverse --engine {engine}"));
        scratch.arrays("bands.npz").into_iter().chain(scratch.arrays("y.npz")).collect::<Vec<_>>()
    };
    let wanted: Vec<_> = signals.chunks(1).map(|signal| run("out", signal, "model")).collect();
    for (settings, manner) in ways {
        let printed = scratch.succeed(&format!("gen out/design.json -o other{}", flags(settings)));
        assert_mentions(&printed, &[manner]);
        if !settings.contains("channels=3") {
            assert_eq!(run("other", &signals[..1], "icarus"), wanted[0], "{settings}");
            continue;
        }
        let got = run("other", &signals, "icarus");
        for (channel, (name, values)) in
            (0..3).flat_map(|at| wanted[at].iter().map(move |own| (at, own)))
        {
            let name = format!("{name}_ch{channel}").replace("signal_", "");
            assert!(got.contains(&(name.clone(), values.clone())), "{settings}: {name}");
        }
    }
}

#[test]
fn one_level_keeps_its_bits_at_any_rate() {
    let scratch = Scratch::new();
    scratch.generate("db4", "input.bits=8 accuracy.max_error=0.01 hardware.effort=0");
    let ways = [
        ("samples_per_clock=6 interface=strobe channels=3", "unrolled for 3 blocks"),
        ("samples_per_clock=1 interface=strobe", "samples_per_clock 1"),
        ("samples_per_clock=1/6", "digit-serial"),
        ("samples_per_clock=1/16 channels=3", "bit-serial"),
        ("sample_rate=8000 clock_mhz=12 channels=3 multipliers=dsp", "folded"),
        ("multipliers=dsp", "multiplier"),
    ];
    assert_same_bits(&scratch, &ways);
}

#[test]
fn a_transform_keeps_its_bits_at_any_rate() {
    let scratch = Scratch::new();
    scratch.generate("db2", "input.bits=8 bank.levels=2 hardware.effort=0");
    assert_same_bits(
        &scratch,
        &[("samples_per_clock=4", "4 samples in a beat"), ("channels=3", "3 channels")],
    );
    scratch.generate("jpeg2000-97", "input.bits=8 bank.levels=1 hardware.effort=0");
    assert_same_bits(
        &scratch,
        &[("samples_per_clock=4", "unrolled"), ("samples_per_clock=1/300", "folded")],
    );
}

/// A spec's name and settings. Each `kind` has its own choice of banks and rates.
fn draw(kind: usize, random: &mut Xoshiro256PlusPlus) -> String {
    let mut pick = |choices: &[&'static str]| *choices.choose(random).unwrap();
    let orthogonal = pick(&["haar", "db2", "db3", "coif1"]);
    let (structure, channels) =
        (pick(&["lattice", "lifting", "polyphase"]), pick(&["1", "2", "5", "8"]));
    let one_level = format!("{orthogonal} structure={structure} channels={channels}");
    let (spec, rates): (String, &[&str]) = match kind % 6 {
        0 => (
            format!("{one_level} interface={}", pick(&["strobe", "axi-stream"])),
            &["2", "4", "10"],
        ),
        1 => (one_level, &["1", "1/3", "1/7", "1/16"]),
        2 => (
            format!("taps.csv bank.decimation={} channels={channels}", pick(&["1", "3"])),
            &["1/12", "1/200"],
        ),
        3 => (format!("{one_level} bank.levels=2"), &["1", "1/3"]),
        4 => (
            format!(
                "{} bank.levels=2",
                pick(&["db2 bank.boundary=orthogonal", "haar bank.boundary=zero"])
            ),
            &["2", "4", "8"],
        ),
        _ => (
            "jpeg2000-53 bank.levels=2 bank.dimensions=2 input.max_width=21 input.max_height=12"
                .into(),
            &["2", "4", "8"],
        ),
    };
    let (rate, target) = (pick(rates), pick(&["generic", "ice40-hx8k"]));
    let input = format!(
        "input.bits={} input.signed={}",
        random.random_range(4..=10),
        random.random::<bool>()
    );
    let (name, settings) = spec.split_once(' ').unwrap();
    format!(
        "{name}{}",
        flags(&format!("{settings} {input} samples_per_clock={rate} target={target} effort=0"))
    )
}

/// `BANKSMITH_DRAWS` sets how many.
#[test]
fn random_banks_rates_and_channels_verify() {
    let (scratch, mut random) = (Scratch::new(), Xoshiro256PlusPlus::seed_from_u64(7));
    scratch.write_samples("taps.csv", &noise(23, 11));
    let draws = std::env::var("BANKSMITH_DRAWS").map_or(9, |count| count.parse().unwrap());
    for kind in 0..draws {
        // Shown only if the test fails.
        println!("{}", scratch.succeed(&format!("gen {} -o out", draw(kind, &mut random))));
        scratch.succeed("verify out --simulator verilator");
        scratch.lint();
    }
}

#[test]
fn an_endless_transform_keeps_its_rate_however_long_its_bands_wait() {
    for settings in [
        "bank.levels=2 hardware.channels=2",
        "bank.levels=2 bank.tree=full",
        "bank.levels=4 hardware.channels=3",
    ] {
        let manifest =
            Scratch::new().generate("db3", &format!("{settings} input.bits=8 hardware.effort=0"));
        assert!(manifest["cores"][0]["clocks_per_beat"].as_f64().unwrap() < 1.02, "{settings}");
    }
}

#[test]
fn a_channel_that_outlives_a_reset_or_a_stray_beat_that_counts_is_caught() {
    let scratch = Scratch::new();
    scratch.generate(
        "db2",
        "input.bits=4 hardware.channels=16 hardware.interface=strobe hardware.effort=0",
    );
    let (file, verilog) = ("out/rtl/db2_analysis.v", scratch.read("out/rtl/db2_analysis.v"));
    let forgetful = verilog
        .replace("history0_filled <= 1'b0;", "")
        .replace("history0_filled;", "history0_filled = 1'b0;");
    for edited in [forgetful, verilog.replace("(channel_due == channel)", "1'b1")] {
        assert_ne!(edited, verilog);
        scratch.write(file, &edited);
        assert_mentions(
            &scratch.fail(1, "verify out --simulator icarus"),
            &["differs from its model"],
        );
    }
}

#[test]
fn twelve_leads_of_the_ecg_pass_one_adder() {
    let scratch = Scratch::new();
    std::fs::copy(in_project("examples/ecg-12-lead.toml"), scratch.path("ecg.toml")).unwrap();
    std::fs::copy(in_project("examples/signals/ecg.csv"), scratch.path("ecg.csv")).unwrap();
    let manifest = scratch.generate("ecg.toml", "hardware.effort=0");
    assert!(manifest["cores"].as_array().unwrap().iter().all(|core| core["adders"] == 1));
    // The recording has one lead, so each channel gets another stretch of it.
    let samples: Vec<i64> =
        scratch.numbers("ecg.csv").into_iter().map(|value| value as i64).collect();
    write_columns(&scratch, "leads.csv", &samples.chunks(85).take(12).collect::<Vec<_>>());
    scratch.succeed("sim out leads.csv -o verilog.npz --engine verilator");
    scratch.succeed("sim out leads.csv -o model.npz");
    assert_eq!(scratch.arrays("verilog.npz"), scratch.arrays("model.npz"));
    scratch.succeed("sim out verilog.npz -o back.csv --inverse");
    let back = scratch.numbers("back.csv");
    assert_eq!(back.len(), 12 * 85);
    let error = |(at, value): (usize, &f64)| (value - samples[at % 12 * 85 + at / 12] as f64).abs();
    assert!(back.iter().enumerate().map(error).fold(0.0, f64::max) <= 8.0);
}

#[test]
fn yosys_maps_every_product_to_a_dsp_block() {
    let scratch = Scratch::new();
    scratch.write_samples("taps.csv", &[1171, -5813, 1171]);
    let manifest = scratch.generate("taps.csv", "hardware.multipliers=dsp");
    assert_eq!(manifest["cores"][0]["multipliers"], 2);
    scratch.check();
    for (script, cell) in
        [("synth_ecp5 -run :map_ram", "MULT18X18D"), ("synth_xilinx -run :coarse", "DSP48E1")]
    {
        let script = format!("{script}; select -assert-count 2 t:{cell}");
        let run = outcome(
            scratch.command("yosys").args(["-q", "-p", &script]).arg(&scratch.cores()[0].1),
        );
        assert_eq!(run.status, Some(0), "{}", run.stderr);
    }
}
