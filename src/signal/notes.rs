//! What a file says about the original signal or image, beside the values.

use std::fmt;
use std::str::FromStr;

/// As text, the parts that are known: `sample_rate=360 length=1024`.
#[derive(Clone, Copy, Default)]
pub struct Notes {
    pub sample_rate: Option<u32>,
    pub length: Option<usize>,
    /// The width and the height.
    pub size: Option<[usize; 2]>,
}

impl Notes {
    /// Passes over anything else, since other programs write comments too.
    pub fn parse(text: &str) -> Self {
        let size = field(text, "width").zip(field(text, "height")).map(Into::into);
        Self { sample_rate: field(text, "sample_rate"), length: field(text, "length"), size }
    }
}

fn field<T: FromStr>(text: &str, key: &str) -> Option<T> {
    text.split_whitespace().find_map(|word| word.strip_prefix(key)?.strip_prefix('=')?.parse().ok())
}

impl fmt::Display for Notes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.sample_rate.map(|rate| format!("sample_rate={rate}")),
            self.length.map(|length| format!("length={length}")),
            self.size.map(|[width, height]| format!("width={width} height={height}")),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(" "))
    }
}
