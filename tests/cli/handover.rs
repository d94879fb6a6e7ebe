//! The hand-over files under the tools that read them, the FuseSoC generator, the schema and the
//! completions.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::{BINARY, LIBERTY, Outcome, Scratch, assert_mentions, in_project, outcome};

/// A folder's name that a careless script would trip over.
const AWKWARD: &str = "it's a \"core\" [1] $x";

const PAIR: &str = "[bank]\nwavelet = 'haar'\n[input]\nbits = 4\n[hardware]\neffort = 0";
const LONE: &str = "[bank]\ntaps = [1, 3, 1]\n[input]\nbits = 4\n[hardware]\neffort = 0
interface = 'strobe'\nreset_polarity = 'high'\nreset_style = 'asynchronous'\nclock_mhz = 62.5";

/// Generates into a folder called `name` below the awkward one, and returns its path.
fn generated(scratch: &Scratch, name: &str, spec: &str) -> PathBuf {
    let folder = scratch.path(AWKWARD).join(name);
    scratch.write("spec.toml", &format!("name = '{name}'\n{spec}"));
    output(scratch.command(BINARY).args(["gen", "spec.toml", "-o"]).arg(&folder));
    folder
}

/// Everything that a command prints, which must succeed.
#[track_caller]
fn output(command: &mut Command) -> String {
    let Outcome { status, stdout, stderr } = outcome(command);
    assert_eq!(status, Some(0), "{command:?}\n{stdout}{stderr}");
    stdout + &stderr
}

/// Everything that a command prints, which must fail.
#[track_caller]
fn refusal(command: &mut Command) -> String {
    let Outcome { status, stdout, stderr } = outcome(command);
    assert_ne!(status, Some(0), "{command:?}\n{stdout}{stderr}");
    stdout + &stderr
}

/// A command line, with its words separated by spaces, to run in `folder`.
fn within(scratch: &Scratch, folder: &Path, line: &str) -> Command {
    let mut words = line.split(' ');
    let mut command = scratch.command(words.next().unwrap());
    command.args(words).current_dir(folder);
    command
}

/// FuseSoC with the folders `roots` for its only libraries, and this banksmith on the PATH.
fn fusesoc(scratch: &Scratch, roots: &[PathBuf], target: &str, core: &str) -> Command {
    let mut command = scratch.command("sh");
    command.args(["-c", r#"PATH="${0%/*}:$PATH" exec fusesoc "$@""#, BINARY]);
    for variable in ["XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"] {
        command.env(variable, scratch.path("home"));
    }
    for root in roots {
        command.arg("--cores-root").arg(root);
    }
    command.args(["run", "--target", target, core]).current_dir(scratch.path(AWKWARD));
    command
}

fn edit(path: &Path, from: &str, to: &str) {
    let text = fs::read_to_string(path).unwrap();
    assert_mentions(&text, &[from]);
    fs::write(path, text.replace(from, to)).unwrap();
}

/// Gives a core an output that is stuck, and a wire that nothing reads.
fn spoil(verilog: &Path) {
    edit(verilog, "assign m_axis_tvalid =", "assign m_axis_tvalid = 1'b0; wire idle =");
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

fn schema(scratch: &Scratch) -> Value {
    serde_json::from_str(&scratch.succeed("schema")).unwrap()
}

#[test]
fn the_makefile_simulates_lints_and_synthesises_and_can_fail() {
    let scratch = Scratch::new();
    let folder = generated(&scratch, "fir", LONE);
    let run = |line: &str| within(&scratch, &folder, line);
    let written: BTreeSet<_> = files_below(&folder).into_iter().collect();
    assert_mentions(&output(&mut run("make")), &["PASS fir_filter", "--lint-only"]);
    assert_mentions(&output(&mut run("make synthesise")), &["=== fir_filter ===", "$_DFF"]);
    assert_mentions(&output(&mut run("make synthesise TARGET=ice40-hx8k")), &["SB_LUT4"]);
    let placed = output(&mut run(
        "nextpnr-ice40 --hx1k --package tq144 --json build/ice40-hx8k/fir_filter.json \
         --pcf constraints/fir_filter.pcf --pcf-allow-unconstrained",
    ));
    assert_mentions(&placed, &["PASS at 62.50 MHz"]);

    let targets = &schema(&scratch)["properties"]["hardware"]["properties"]["target"]["enum"];
    for target in targets.as_array().unwrap() {
        output(run("make -n synthesise").arg(format!("TARGET={}", target.as_str().unwrap())));
    }
    assert_mentions(&refusal(&mut run("make synthesise TARGET=z80")), &["one of: asic"]);
    output(&mut run("make clean"));
    assert_eq!(files_below(&folder).into_iter().collect::<BTreeSet<_>>(), written);

    spoil(&folder.join("rtl/fir_filter.v"));
    assert_mentions(&refusal(&mut run("make simulate")), &["FAIL fir_filter"]);
    assert_mentions(&refusal(&mut run("make lint")), &["'idle'"]);
}

#[test]
fn opensta_finds_every_port_constrained_by_the_sdc() {
    let scratch = Scratch::new();
    for (spec, module, period) in [(PAIR, "x_synthesis", "10.00"), (LONE, "x_filter", "16.00")] {
        let folder = generated(&scratch, "x", spec);
        output(within(&scratch, &folder, "yosys -q -p").arg(format!(
            "read_verilog rtl/{module}.v; synth -noabc; dfflibmap -liberty {LIBERTY}; \
             abc -fast -liberty {LIBERTY}; splitnets; clean -purge; \
             write_verilog -noattr -simple-lhs gates.v"
        )));
        let script = format!(
            "read_liberty {LIBERTY}\nread_verilog gates.v\nlink_design {module}
            read_sdc constraints/{module}.sdc\ncheck_setup -verbose\nreport_clock_properties"
        );
        fs::write(folder.join("check.tcl"), script).unwrap();
        let check = || output(&mut within(&scratch, &folder, "sta -no_splash -exit check.tcl"));
        let report = check();
        assert_mentions(&report, &[&format!("{module}_aclk"), period]);
        assert!(!report.contains("Warning") && !report.contains("Error"), "{report}");

        edit(&folder.join(format!("constraints/{module}.sdc")), "s_axis_tvalid ", "");
        assert_mentions(&check(), &["Warning", "s_axis_tvalid"]);
    }
}

#[test]
fn the_vendors_scripts_are_sound_tcl_and_find_their_files() {
    let scratch = Scratch::new();
    let designs = [
        ("two", PAIR, &["analysis", "synthesis"][..], "aresetn"),
        ("one", LONE, &["filter"], "areset"),
    ];
    for (name, spec, jobs, reset) in designs {
        let folder = generated(&scratch, name, spec);
        let tclsh = |suffix: &str| {
            let mut command = scratch.command("tclsh");
            command.arg(in_project("tests/cli/data/vendor_stubs.tcl"));
            command.arg(format!("{AWKWARD}/{name}/tcl/{name}{suffix}"));
            command
        };
        let added = [output(&mut tclsh("_vivado_add.tcl")), output(&mut tclsh(".qip"))];
        let expected: String = jobs.iter().map(|job| format!("read {name}_{job}.v\n")).collect();
        assert_eq!(added, [&expected[..]; 2]);

        let vivado = output(tclsh("_vivado_build.tcl").arg("xc7a35t"));
        let quartus = output(tclsh("_quartus_build.tcl").args(["Cyclone V", "5CEBA4"]));
        assert_mentions(&quartus, &["FAMILY Cyclone V\n", &format!("ON -to {reset}\n")]);
        for module in jobs.iter().map(|job| format!("{name}_{job}")) {
            assert_mentions(
                &vivado,
                &[&format!("-name {module}_aclk"), &format!("-top {module} ")],
            );
            assert_mentions(&quartus, &[&format!("ENTITY {module}\n"), &format!("{module}.sdc")]);
        }
        assert_mentions(&refusal(&mut tclsh("_vivado_build.tcl")), &["name one part"]);
        assert_mentions(&refusal(&mut tclsh("_quartus_build.tcl")), &["a family and a device"]);
        fs::remove_dir_all(folder.join("rtl")).unwrap();
        assert_mentions(&refusal(&mut tclsh(".qip")), &["no such file"]);
    }
}

#[test]
fn fusesoc_simulates_and_lints_a_generated_core_and_can_fail() {
    let scratch = Scratch::new();
    let roots = [generated(&scratch, "dwt", PAIR)];
    let run = |target| fusesoc(&scratch, &roots, target, "banksmith:cores:dwt");
    assert_mentions(&output(&mut run("sim")), &["PASS dwt_analysis"]);
    assert_mentions(&output(&mut run("lint")), &["verilator -f"]);

    spoil(&roots[0].join("rtl/dwt_synthesis.v"));
    assert_mentions(&refusal(&mut run("sim_synthesis")), &["FAIL dwt_synthesis"]);
    assert_mentions(&refusal(&mut run("lint_synthesis")), &["'idle'"]);
}

#[test]
fn two_designs_share_no_name() {
    let scratch = Scratch::new();
    // One name is the other's module, which is as near as two can come.
    let folders = ["a", "a_analysis"].map(|name| generated(&scratch, name, PAIR));
    let [first, second] = folders.each_ref().map(|folder| files_below(folder));
    let names = |files: &[PathBuf]| -> BTreeSet<String> {
        files.iter().map(|file| file.file_name().unwrap().to_str().unwrap().into()).collect()
    };
    // These stay in their folders: no script or core file hands them to a project.
    let private =
        [".banksmith-files", "Makefile", "design.json", "main.cpp", "manifest.json", "report.html"];
    assert_eq!(Vec::from_iter(&names(&first) & &names(&second)), private);

    let mut declared = BTreeSet::new();
    let mut compile = scratch.command("iverilog");
    for file in first.iter().chain(&second) {
        let text = fs::read_to_string(file).unwrap();
        assert!(!text.contains("`define"), "{file:?}");
        let stem = file.file_stem().unwrap().to_str().unwrap();
        match file.extension().and_then(|extension| extension.to_str()) {
            Some("v") => drop(compile.arg(file)),
            Some(kind @ ("sdc" | "xdc" | "core")) => {
                let mark = if kind == "core" { "\nname: " } else { "create_clock -name " };
                let name = text.split_once(mark).unwrap().1.split_whitespace().next().unwrap();
                assert!(declared.insert(format!("{kind} {name}")), "{name} again in {stem}");
            }
            _ => {}
        }
    }
    assert_eq!(declared.len(), 10);
    // Icarus refuses a module that is declared twice.
    output(compile.args(["-g2005", "-o", "all.vvp"]));
    output(&mut within(&scratch, &folders[0], "iverilog -o ../both.vvp -f a.f"));
    output(&mut within(
        &scratch,
        &scratch.path(AWKWARD),
        "verilator --lint-only -F a/a.f -F a_analysis/a_analysis.f --top-module a_synthesis",
    ));

    scratch.write(
        &format!("{AWKWARD}/top.core"),
        "CAPI=2:\nname: ::top:0
filesets: {both: {depend: ['banksmith:cores:a', 'banksmith:cores:a_analysis']}}
targets:
  sim:
    filesets: [both]
    toplevel: a_analysis a_synthesis a_analysis_analysis a_analysis_synthesis
    flow: sim
    flow_options: {tool: icarus}\n",
    );
    output(&mut fusesoc(&scratch, &[scratch.path(AWKWARD)], "sim", "::top"));
    let sources = scratch.read(&format!("{AWKWARD}/build/top_0/sim/top_0.scr"));
    assert_eq!(sources.lines().filter(|line| line.contains("/rtl/")).count(), 4);
    assert_eq!(sources.lines().count(), 4, "{sources}");
}

#[test]
fn the_fusesoc_example_depends_on_two_instances_of_one_spec() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path(AWKWARD)).unwrap();
    let roots = ["fusesoc", "examples/fusesoc"].map(in_project);
    let run = |target| output(&mut fusesoc(&scratch, &roots, target, "example:dsp:edges"));
    assert_mentions(&run("sim"), &["PASS edges"]);
    assert_mentions(&run("lint"), &["edges_coarse_analysis", "verilator -f"]);
}

#[test]
fn the_generator_takes_any_key_and_explains_bad_parameters() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("specs")).unwrap();
    scratch.write("specs/named.toml", &format!("name = 'mine'\n{PAIR}"));
    scratch.write("specs/empty.toml", "");
    let give = |parameters: &str| {
        let input = "files_root: specs\ngapi: '1.0'\nvlnv: me:lib:top-dwt:0\nparameters";
        scratch.write("input.yml", &format!("{input}: {{{parameters}}}"));
        "fusesoc input.yml"
    };
    for (parameters, module) in [
        ("spec: named.toml", "mine_analysis"),
        ("spec: named.toml, name: other", "other_analysis"),
        ("spec: ../design.json", "other_analysis"),
        ("spec: haar, input.bits: 4, hardware: {effort: 0.0}", "top_dwt_analysis"),
        (
            "spec: empty.toml, input: {bits: 3, signed: false}, \
             bank: {steps: [{predict: [-1]}, {update: [1/4, 0.25], offset: -1}]}",
            "top_dwt_analysis",
        ),
    ] {
        assert_mentions(&scratch.succeed(give(parameters)), &[module]);
        assert!(scratch.path(&format!("rtl/{module}.v")).exists());
    }
    assert_mentions(&scratch.read("top_dwt.core"), &["name: \"me:lib:top-dwt:0\""]);
    let spec = &scratch.json("design.json")["spec"];
    assert_eq!(spec["input"].to_string(), r#"{"bits":3,"signed":false}"#);
    assert_eq!(spec["bank"]["steps"][1].to_string(), r#"{"offset":-1,"update":["1/4","1/4"]}"#);

    for (parameters, message) in [
        ("", "needs the parameter `spec`"),
        ("spec: absent.toml", "absent.toml: No such file"),
        ("spec: haar, bits: 4", "`bits` belongs in [input]"),
        ("spec: haar, input: {bits: }", "`input.bits` holds something"),
        ("spec: [", "is not FuseSoC's input"),
    ] {
        assert_mentions(&scratch.fail(2, give(parameters)), &[message]);
    }
    let mut script = scratch.command("/bin/sh");
    let missing = outcome(script.arg(in_project("fusesoc/generate.sh")).env("PATH", "nothing"));
    assert_eq!(missing.status, Some(3));
    assert_mentions(&missing.stderr, &["cargo install"]);
}

#[test]
fn the_schema_admits_the_examples_and_no_bad_spec() {
    let scratch = Scratch::new();
    scratch.write("schema.json", &scratch.succeed("schema"));
    let validate = |specs: &[PathBuf]| {
        let mut python = scratch.command("python");
        python.arg(in_project("tests/cli/data/validate_specs.py")).arg("schema.json").args(specs);
        let verdicts: Vec<String> = output(&mut python).lines().map(String::from).collect();
        assert_eq!(verdicts.len(), specs.len());
        verdicts
    };
    let mut good = files_below(&in_project("examples"));
    good.retain(|path| path.extension().is_some_and(|found| found == "toml"));
    good.retain(|path| !path.ends_with("Cargo.toml"));
    assert!(good.len() > 20);
    for (name, spec) in [
        ("lone", LONE),
        ("file", "[bank]\ntaps = 'lowpass.coe'"),
        ("files", "[bank]\nanalysis = ['low.csv', [1, '-1/2']]"),
        ("table", "[bank]\ntaps = { file = 'words.hex', radix = 16, bits = 12 }"),
        ("off", "[bank]\nwavelet = 'db2'\n[accuracy]\nsnr_db = 60\nlossless = false"),
    ] {
        scratch.write(name, spec);
        good.push(scratch.path(name));
    }
    for (verdict, spec) in validate(&good).iter().zip(&good) {
        assert_eq!(verdict, "valid", "{spec:?}");
    }

    let bad = [
        ("name = 'x'", "must contain ['bank']"),
        ("name = '9 lives'\nbank.wavelet = 'db2'", "data.name"),
        ("bank = {}", "data.bank"),
        ("bank.wavelet = 'db99'", "data.bank.wavelet"),
        ("bank.wavlet = 'db2'", "wavlet"),
        ("bank.taps = { file = 'words.hex', radix = 7 }", "data.bank.taps"),
        ("bank.taps = []", "data.bank.taps"),
        ("bank.coefficients = ['1/2/3']", "data.bank.coefficients"),
        ("bank.analysis = [1, 1, 1]", "data.bank.analysis"),
        ("bank.steps = [{ guess = [1] }]", "guess"),
        ("bank.wavelet = 'db2'\ninput.bits = 33", "data.input.bits"),
        ("bank.wavelet = 'db2'\ninput.signed = 1", "data.input.signed"),
        ("bank.wavelet = 'db2'\naccuracy.snr_db = 0", "data.accuracy.snr_db"),
        ("bank.wavelet = 'db2'\naccuracy = { snr_db = 9, lossless = true }", "data.accuracy"),
        ("bank.wavelet = 'db2'\nhardware.target = 'z80'", "data.hardware.target"),
        ("bank.wavelet = 'db2'\n[hardwear]", "hardwear"),
    ];
    let files: Vec<_> =
        (0..bad.len()).map(|index| scratch.path(&format!("{index}.toml"))).collect();
    for (index, (spec, _)) in bad.iter().enumerate() {
        fs::write(&files[index], spec).unwrap();
        scratch.fail(2, &format!("gen {index}.toml"));
    }
    for (verdict, (_, place)) in validate(&files).iter().zip(bad) {
        assert_mentions(verdict, &[place]);
    }
    assert_eq!(schema(&scratch)["properties"]["input"]["properties"]["bits"]["default"], 16);
}

#[test]
fn bash_completes_commands_flags_and_values() {
    let scratch = Scratch::new();
    scratch.write("script", &scratch.succeed("completions bash"));
    let complete = |line: &str| {
        let press_tab = r#"source ./script; COMP_WORDS=(banksmith "$@"); COMP_CWORD=$#
            _banksmith banksmith "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}""#;
        output(scratch.command("bash").args(["-c", press_tab, "bash"]).args(line.split(' ')))
    };
    assert_eq!(complete("ver"), "verify\n");
    assert_eq!(complete("sim --inv"), "--inverse\n");
    assert_eq!(complete("sim --engine ic"), "icarus\n");
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        assert_mentions(&scratch.succeed(&format!("completions {shell}")), &["verify", "inverse"]);
    }
    assert_mentions(&scratch.fail(2, "completions dos"), &["bash", "zsh"]);
}
