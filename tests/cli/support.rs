//! Runs the binary in a scratch folder.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_banksmith");
pub const LIBERTY: &str = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";

const LARGE_VERILOG: u64 = 60_000;

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn write_samples(&self, name: &str, samples: &[i64]) {
        self.write(name, &samples.iter().map(|sample| format!("{sample}\n")).collect::<String>());
    }

    /// All numbers in a CSV file, row by row, without its header.
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        self.read(name).split([',', '\n']).filter_map(|cell| cell.parse().ok()).collect()
    }

    /// The doubles of each array in an npz file, in raster order.
    pub fn arrays(&self, name: &str) -> BTreeMap<String, Vec<f64>> {
        let mut archive = zip::ZipArchive::new(fs::File::open(self.path(name)).unwrap()).unwrap();
        let names: Vec<String> = archive.file_names().map(|name| name.unwrap().into()).collect();
        let array = |name: String| {
            let mut bytes = Vec::new();
            archive.by_name(&name).unwrap().read_to_end(&mut bytes).unwrap();
            let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
            let values =
                bytes[start..].chunks(8).map(|value| f64::from_le_bytes(value.try_into().unwrap()));
            (name.replace(".npy", ""), values.collect())
        };
        names.into_iter().map(array).collect()
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        // `make test` installs the tools that come from PyPI there.
        let mut path = in_project("target/venv/bin:").into_os_string();
        path.push(std::env::var_os("PATH").unwrap_or_default());
        command.current_dir(self.0.path()).env("PATH", path);
        command
    }

    /// Runs banksmith with arguments that are separated by spaces.
    pub fn run(&self, arguments: &str) -> Outcome {
        outcome(self.command(BINARY).args(arguments.split_whitespace()))
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, Some(0), "banksmith {arguments}\n{}", outcome.stderr);
        outcome.stdout
    }

    /// The message of a run that must exit with `status`.
    #[track_caller]
    pub fn fail(&self, status: i32, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert_eq!(outcome.status, Some(status), "banksmith {arguments}\n{}", outcome.stderr);
        outcome.stderr
    }

    /// Generates into `out`, with `key=value` settings that are separated by spaces. Unless they
    /// say otherwise, the search does just enough work to run each of its passes.
    #[track_caller]
    pub fn generate(&self, spec: &str, settings: &str) -> Value {
        let flags: String =
            settings.split_whitespace().map(|setting| format!(" --set {setting}")).collect();
        self.succeed(&format!("gen {spec} -o out --set hardware.effort=0.05{flags}"));
        self.json("out/manifest.json")
    }

    #[track_caller]
    pub fn analyze(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("analyze {arguments} --json"))).unwrap()
    }

    /// Verifies `out` and lints its cores. Icarus starts quickest, and Verilator runs quickest.
    #[track_caller]
    pub fn check(&self) {
        let bytes: u64 = self.cores().iter().map(|core| core.1.metadata().unwrap().len()).sum();
        let simulator = if bytes < LARGE_VERILOG { "icarus" } else { "verilator" };
        self.succeed(&format!("verify out --simulator {simulator}"));
        self.lint();
    }

    #[track_caller]
    pub fn lint(&self) {
        for (module, file) in self.cores() {
            banksmith_flow::lint(&[file], &module).unwrap();
        }
    }

    /// The module and file of each core in `out`.
    pub fn cores(&self) -> Vec<(String, PathBuf)> {
        let core = |core: &Value| {
            (
                core["module"].as_str().unwrap().into(),
                self.path("out").join(core["files"][0].as_str().unwrap()),
            )
        };
        self.json("out/manifest.json")["cores"].as_array().unwrap().iter().map(core).collect()
    }
}

pub fn outcome(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        status: output.status.code(),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

pub fn noise(count: usize, bits: u32) -> Vec<i64> {
    use rand::{Rng, SeedableRng};
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(99);
    (0..count).map(|_| random.random_range(-1 << (bits - 1)..1 << (bits - 1))).collect()
}

/// By definition: put zeros between the samples, convolve, and keep the last of every `down`.
pub fn resampled(taps: &[f64], samples: &[i64], up: usize, down: usize) -> Vec<f64> {
    let mut full = vec![0.0; up * (samples.len() - 1) + taps.len()];
    for (i, &sample) in samples.iter().enumerate() {
        for (n, tap) in taps.iter().enumerate() {
            full[up * i + n] += tap * sample as f64;
        }
    }
    full.into_iter().skip(down - 1).step_by(down).collect()
}

pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
