//! The binary works outside the checkout, installed from `cargo package`'s output by a git URL.
//!
//! One build serves both ways of installing: the packages are committed to a repository, and a
//! clone of the project is shown to hold every file that they do.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::{Scratch, assert_mentions, in_project, outcome};

/// What `cargo package` writes itself, or copies in from the workspace.
const MADE_BY_CARGO: [&str; 4] =
    ["Cargo.lock", "Cargo.toml.orig", ".cargo_vcs_info.json", "README.md"];

#[track_caller]
fn output(command: &mut Command) -> String {
    let run = outcome(command);
    assert_eq!(run.status, Some(0), "{command:?}\n{}", run.stderr);
    run.stdout
}

fn cargo(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

/// Commits what git does not ignore in `tree` to a new bare repository, and returns its URL.
/// `tree` is left alone, and need not be a checkout.
fn commit(tree: &Path, repository: &Path) -> String {
    for arguments in ["init -q", "add -A", "-c user.name=test -c user.email= commit -qm test"] {
        let mut command = git();
        command.current_dir(tree).env("GIT_DIR", repository).env("GIT_WORK_TREE", tree);
        output(command.args(arguments.split(' ')));
    }
    let bytes = repository.to_str().unwrap().bytes();
    let escaped = |byte: u8| match byte {
        b'/' | b'-' | b'0'..=b'9' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("file://{}", bytes.map(escaped).collect::<String>())
}

/// Git without the user's settings, or those of a hook that may be running the tests.
fn git() -> Command {
    let mut command = Command::new("git");
    command.env_clear().env("PATH", std::env::var_os("PATH").unwrap_or_default());
    command
}

/// The names and folders of the crates, with the binary's first.
fn crates(clone: &Path) -> Vec<(String, PathBuf)> {
    let metadata = output(&mut cargo(clone, "metadata --offline --no-deps --format-version 1"));
    let metadata: Value = serde_json::from_str(&metadata).unwrap();
    let mut crates = Vec::new();
    for package in metadata["packages"].as_array().unwrap() {
        let name = package["name"].as_str().unwrap();
        let targets = package["targets"].as_array().unwrap();
        // With a second binary, `cargo install --git URL` would ask which one.
        assert_eq!(targets.iter().any(|target| target["kind"][0] == "bin"), name == "banksmith");
        let manifest = Path::new(package["manifest_path"].as_str().unwrap());
        if package["publish"].is_null() {
            crates.push((name.to_owned(), manifest.parent().unwrap().to_owned()));
        }
    }
    crates.sort();
    crates
}

/// Unpacks the packages as one tree, in which the binary's crate finds the others without a
/// registry. Returns the names of those.
fn unpack(scratch: &Scratch, tree: &Path) -> Vec<String> {
    let package = "package --workspace --offline --allow-dirty --no-verify --target-dir";
    output(cargo(&in_project(""), package).arg(scratch.path("")));
    let mut siblings = Vec::new();
    for (name, cloned) in crates(&scratch.path("clone")) {
        let is_root = name == "banksmith";
        let folder = if is_root { tree.to_owned() } else { tree.join(&name) };
        fs::create_dir_all(&folder).unwrap();
        let archive = scratch.path(&format!("package/{name}-{}.crate", env!("CARGO_PKG_VERSION")));
        let mut tar = Command::new("tar");
        let listing =
            output(tar.arg("-xzvf").arg(archive).arg("--strip-components=1").current_dir(folder));
        for file in listing.lines().map(|line| line.split_once('/').unwrap().1) {
            let is_there = MADE_BY_CARGO.contains(&file) || cloned.join(file).is_file();
            assert!(is_there, "{file} is packaged with {name}, but git ignores it");
        }
        siblings.extend((!is_root).then_some(name));
    }
    let manifest = fs::read_to_string(tree.join("Cargo.toml")).unwrap();
    let patches: String = siblings.iter().map(|name| format!("{name}.path = '{name}'\n")).collect();
    fs::write(tree.join("Cargo.toml"), format!("{manifest}\n[patch.crates-io]\n{patches}"))
        .unwrap();
    siblings
}

/// Links the compiled crates of other projects into `built/`, so that only ours are compiled.
fn lend_dependencies(scratch: &Scratch) {
    let compiled = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("debug");
    for part in [".fingerprint", "build", "deps"] {
        let folder = scratch.path("built/debug").join(part);
        fs::create_dir_all(&folder).unwrap();
        for entry in fs::read_dir(compiled.join(part)).into_iter().flatten().flatten() {
            if !entry.file_name().to_string_lossy().contains("banksmith") {
                symlink(entry.path(), folder.join(entry.file_name())).unwrap();
            }
        }
    }
}

/// Installs into `installed/`, and removes cargo's copy of the sources.
fn install(scratch: &Scratch, url: &str, siblings: &[String]) {
    // Offline, cargo will not even read a local repository, so this has it clone first. It stops
    // at the missing package, before it would turn to a registry.
    let mut fetch = cargo(&scratch.path(""), "install --root installed no-such-package --git");
    assert_mentions(&outcome(fetch.arg(url)).stderr, &["could not find `no-such-package`"]);

    let mut install = cargo(
        &scratch.path(""),
        "install banksmith --offline --locked --debug --message-format json --root installed \
         --target-dir built --git",
    );
    install.arg(url).env("CARGO_INCREMENTAL", "0");
    for name in siblings {
        install.arg(format!("--config=profile.dev.package.{name}.opt-level=0"));
    }
    let messages = output(&mut install);

    let mut messages = messages.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let built = messages.find(|message| message["executable"].is_string()).unwrap();
    // It is git/checkouts/NAME/COMMIT/Cargo.toml in cargo's home, and git/db/NAME goes with it.
    let checkouts = Path::new(built["manifest_path"].as_str().unwrap()).ancestors().nth(2).unwrap();
    let name = checkouts.file_name().unwrap().to_str().unwrap();
    assert!(name.starts_with("banksmith-packages-"), "{checkouts:?}");
    fs::remove_dir_all(checkouts.with_file_name("../db").join(name)).unwrap();
    fs::remove_dir_all(checkouts).unwrap();
}

#[test]
fn the_packages_install_from_a_git_url_and_work_without_their_sources() {
    let scratch = Scratch::new();
    let url = commit(&in_project(""), &scratch.path("project"));
    output(git().args(["clone", "-q", &url]).arg(scratch.path("clone")));
    // `--locked` needs the clone's lock file to be up to date.
    output(&mut cargo(&scratch.path("clone"), "tree --offline --locked --depth 0"));

    let siblings = unpack(&scratch, &scratch.path("packages"));
    let url = commit(&scratch.path("packages"), &scratch.path("banksmith-packages"));
    lend_dependencies(&scratch);
    install(&scratch, &url, &siblings);

    let elsewhere = Scratch::new();
    let run = |arguments: &str| {
        output(
            elsewhere.command(scratch.path("installed/bin/banksmith")).args(arguments.split(' ')),
        )
    };
    let generate = "gen db2 --set input.bits=6 --set hardware.effort=0 -o";
    run(&format!("{generate} out"));
    assert_mentions(&run("verify out --simulator icarus"), &["db2 is verified."]);
    elsewhere.write_samples("in.csv", &[1, 2, 3, 4]);
    run("sim out in.csv -o bands.csv");
    assert_eq!(elsewhere.numbers("bands.csv").len(), 6);

    // The record holds the hash of every file.
    elsewhere.succeed(&format!("{generate} usual"));
    assert_eq!(elsewhere.read("out/.banksmith-files"), elsewhere.read("usual/.banksmith-files"));
}
