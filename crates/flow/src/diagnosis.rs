//! Picks out of a tool's log the one line worth showing.

/// The first error, or else the first warning, or else the last line.
pub(crate) fn key_line(log: &str) -> Option<&str> {
    let lines = || log.lines().map(str::trim).filter(|line| !line.is_empty());
    lines()
        .find(|line| is_error(line))
        .or_else(|| lines().find(|line| line.starts_with("%Warning")))
        .or_else(|| lines().next_back())
}

/// Whether the log blames the tool itself rather than its input.
pub(crate) fn reports_crash(log: &str) -> bool {
    const SIGNS: [&str; 7] = [
        "Internal Error",
        "internal fault",
        "Verilator aborted",
        "Verilator threw signal",
        "Segmentation fault",
        "ERROR: Assert",
        ": assert: ",
    ];
    SIGNS.iter().any(|sign| log.contains(sign))
}

/// Matches whole markers, because warnings quote source lines and a signal may be named `error`.
fn is_error(line: &str) -> bool {
    const MARKERS: [&str; 8] = [
        "%Error",
        "error: ",
        "Error: ",
        "ERROR: ",
        ": syntax error",
        ": sorry: ",
        ": Include file ",
        "FAIL ",
    ];
    MARKERS.iter().any(|marker| line.contains(marker)) && !line.contains("Exiting due to")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_beats_an_earlier_warning() {
        let log = "%Warning-WIDTH: a.v:1: wide\n  1 | wire error;\n%Error: a.v:2: bad\n";
        assert_eq!(key_line(log), Some("%Error: a.v:2: bad"));
    }

    #[test]
    fn a_warning_beats_the_closing_count() {
        let log = "%Warning-WIDTH: a.v:1: wide\n%Error: Exiting due to 1 warning(s)\n";
        assert_eq!(key_line(log), Some("%Warning-WIDTH: a.v:1: wide"));
    }
}
