//! A progress bar, drawn only if stderr is a terminal, and gone when it is dropped.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const LENGTH: u64 = 1000;

pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(task: String) -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}%, {elapsed}")
            .expect("the template is valid")
            .progress_chars("=> ");
        let bar = ProgressBar::new(LENGTH)
            .with_style(style)
            .with_message(task)
            .with_finish(ProgressFinish::AndClear);
        // The first tries on a large bank take minutes, and report nothing until they end.
        bar.enable_steady_tick(Duration::from_secs(1));
        bar.tick();
        Self(bar)
    }

    /// `share` runs from 0 to 1.
    pub fn show(&self, share: f64) {
        self.0.set_position((share * LENGTH as f64) as u64);
    }
}
