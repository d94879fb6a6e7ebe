//! A bitstream in a file, behind one line that says how to fit its spec again, such as
//! `banksmith spiht picture 512 512 8 unsigned 0 1f0c9a7e`.

use std::path::Path;

use banksmith_evaluate::coders::{self, MAX_SAMPLES};
use clap::ValueEnum;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::input::Frame;
use super::request::Coder;
use super::{Input, Named, Section, save};
use crate::bands::Bands;
use crate::error::{Error, Place, Result};
use crate::spec::Spec;
use crate::text;

const MAX_FILE_MIB: u64 = 64;

struct Label {
    coder: Coder,
    frame: Frame,
    sample_rate: Option<u32>,
}

impl Label {
    /// Its last word stands for the rest and for the ideal bank, so that a core of another accuracy can
    /// decode, and one of another bank cannot.
    fn line(&self, spec: &Spec) -> String {
        let Frame { is_picture, size: [width, height], bits, signed } = self.frame;
        let kind = if is_picture { "picture" } else { "signal" };
        let sign = if signed { "signed" } else { "unsigned" };
        let (coder, rate) = (self.coder, self.sample_rate.unwrap_or(0));
        let words = format!("banksmith {coder} {kind} {width} {height} {bits} {sign} {rate}");
        let digest = Sha256::digest(json!([words, spec.bank, spec.transform]).to_string());
        let digest: String = digest[..4].iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{words} {digest}\n")
    }

    fn parse(line: &[u8]) -> Option<Self> {
        let words: Vec<&str> = str::from_utf8(line).ok()?.strip_suffix('\n')?.split(' ').collect();
        let ["banksmith", coder, kind, width, height, bits, sign, rate, _] = words[..] else {
            return None;
        };
        let size: [usize; 2] = [width.parse().ok()?, height.parse().ok()?];
        size[0].checked_mul(size[1]).filter(|count| (1..=MAX_SAMPLES).contains(count))?;
        let bits = bits.parse().ok().filter(|bits| (2..=32).contains(bits))?;
        Some(Self {
            coder: Coder::from_str(coder, false).ok()?,
            frame: Frame { is_picture: kind == "picture", size, bits, signed: sign == "signed" },
            sample_rate: Some(rate.parse().ok()?).filter(|&rate| rate > 0),
        })
    }
}

pub fn write(
    path: &Path,
    (input, spec, coder): (&Input, &Spec, Coder),
    stream: &[u8],
) -> Result<()> {
    let label = Label { coder, frame: input.frame, sample_rate: input.sample_rate };
    save(path, &[label.line(spec).as_bytes(), stream].concat())
}

pub fn decode(named: &mut Named, path: &Path, output: &Path) -> Result<Section> {
    let refuse = |cause: &str| Error::input(cause).at(Place::Named(path.display().to_string()));
    let bytes = text::read_bytes(path, MAX_FILE_MIB)?;
    let line = bytes.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    let label = Label::parse(line).ok_or_else(|| {
        refuse("the file is no stream, or ends within its first line")
            .help("give a file that `banksmith evaluate --stream` wrote")
    })?;
    let (Label { coder, frame, sample_rate }, stream) = (&label, &bytes[line.len()..]);
    let fitted = named.fit(*frame)?;
    if label.line(&fitted.spec).as_bytes() != line {
        return Err(refuse("the stream was coded with another bank, or its first line is damaged")
            .help("give the SPEC and the --set flags that it was coded with"));
    }
    let bands = Bands::of(named.design(&fitted)?).expect("lone filters were refused");
    let samples = coders::Coder::from(*coder).decode(&bands, stream).map_err(|damage| {
        refuse(&damage.to_string()).help("copy more of the file, or code the input again")
    })?;
    if samples.size() != frame.size {
        return Err(refuse("the stream's header and its first line state different sizes")
            .help("code the input again"));
    }
    frame.write(output, &frame.clipped(samples), *sample_rate)?;

    let (count, rate) = (stream.len(), 8.0 * stream.len() as f64 / frame.samples() as f64);
    let mut section =
        Section { title: format!("{}: {frame}", path.display()), ..Section::default() };
    section.text(format!("Decoded {count} bytes of {coder}: {rate:.3} bits per {}.", frame.noun()));
    section.results.push(json!({
        "name": fitted.spec.name,
        "flags": fitted.chosen,
        "coder": coder.to_string(),
        "bytes": count,
        "bits_per_sample": rate,
    }));
    Ok(section)
}
