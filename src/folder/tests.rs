use super::*;

fn write_texts(dir: &Path, files: &[(&str, &str)]) -> Result<()> {
    let files: Vec<_> = files.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    write(dir, &files)
}

/// Every file as `path=contents` and every empty folder as `path/`, without the record.
fn listing(dir: &Path) -> Vec<String> {
    let mut found = Vec::new();
    for entry in fs::read_dir(dir).unwrap().map(|entry| entry.unwrap()) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let mut inside = listing(&entry.path());
            inside.resize(inside.len().max(1), String::new());
            found.extend(inside.iter().map(|line| format!("{name}/{line}")));
        } else if name != record::FILE_NAME {
            found.push(format!("{name}={}", fs::read_to_string(entry.path()).unwrap()));
        }
    }
    found.sort();
    found
}

#[test]
fn only_unedited_stale_files_are_removed() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    write_texts(dir, &[("rtl/core", "1"), ("rtl/stale", "1"), ("edited", "1")]).unwrap();
    for name in ["rtl/core", "edited", "notes"] {
        fs::write(dir.join(name), "mine").unwrap();
    }
    write_texts(dir, &[("rtl/core", "2")]).unwrap();
    assert_eq!(listing(dir), ["edited=mine", "notes=mine", "rtl/core=2"]);
}

#[test]
fn a_foreign_file_is_neither_overwritten_nor_adopted() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    fs::write(dir.join("b"), "mine").unwrap();
    assert_eq!(
        write_texts(dir, &[("a", "1"), ("b", "1")]).unwrap_err().to_string(),
        format!(
            "error: {}/b is in the way, and banksmith did not write it\nhelp: move or delete it, or choose another folder with -o",
            dir.display()
        )
    );
    write_texts(dir, &[("b", "mine")]).unwrap();
    write_texts(dir, &[]).unwrap();
    assert_eq!(listing(dir), ["b=mine"]);
}

#[test]
fn a_failure_halfway_rolls_back() {
    // `b` cannot be both a file and a folder, which shows only while files move in.
    let clash = [("a", "2"), ("new/c", "2"), ("b", "2"), ("b/c", "2")];
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    write_texts(&dir.join("fresh/out"), &clash).unwrap_err();
    assert!(listing(dir).is_empty());

    write_texts(dir, &[("a", "1"), ("stale", "1")]).unwrap();
    let record = || fs::read(dir.join(record::FILE_NAME)).unwrap();
    let before = record();
    write_texts(dir, &clash).unwrap_err();
    assert_eq!(listing(dir), ["a=1", "stale=1"]);
    assert_eq!(record(), before);
}

#[cfg(unix)]
#[test]
fn nothing_outside_the_folder_is_touched() {
    let root = tempfile::tempdir().unwrap();
    let (dir, outside) = (root.path().join("out"), root.path().join("outside"));
    fs::create_dir(&dir).unwrap();
    fs::create_dir(&outside).unwrap();
    fs::write(outside.join("x"), "mine").unwrap();
    std::os::unix::fs::symlink(&outside, dir.join("link")).unwrap();
    let mut forged = Record::default();
    for name in ["../outside/x", "link/x", outside.join("x").to_str().unwrap()] {
        forged.add(name, b"mine");
    }
    fs::write(dir.join(record::FILE_NAME), forged.to_string()).unwrap();
    write_texts(&dir, &[("link/x", "1")]).unwrap_err();
    write_texts(&dir, &[("../outside/x", "1")]).unwrap_err();
    write_texts(&dir, &[("a", "1")]).unwrap();
    assert_eq!(listing(&outside), ["x=mine"]);
}

#[test]
fn runs_into_one_folder_take_turns() {
    let dir = tempfile::tempdir().unwrap();
    let dir = dir.path();
    std::thread::scope(|scope| {
        for text in ["1", "2", "3", "4"] {
            scope.spawn(move || write_texts(dir, &[("a", text), (text, text)]).unwrap());
        }
    });
    let winner = fs::read_to_string(dir.join("a")).unwrap();
    assert_eq!(listing(dir), [format!("{winner}={winner}"), format!("a={winner}")]);
}
