//! Ends the command line tidily on Ctrl-C, `kill` or a closed terminal.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// A bit for each signal that the caller has us ignore, as `nohup` does, where the system tells.
fn ignored() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}

pub fn watch() {
    let ignored = ignored().unwrap_or(1 << (SIGHUP - 1));
    let watched = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|own| ignored >> (own - 1) & 1 == 0);
    // Without a watcher, a signal still ends the program.
    let Ok(mut signals) = Signals::new(watched) else { return };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            banksmith_flow::interrupt::wind_up();
            // The caller must see that it was this signal, or a script would run on.
            let _ = emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    });
}
