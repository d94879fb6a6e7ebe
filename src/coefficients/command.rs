//! `banksmith coefficients`.

use std::io::Write;
use std::path::{Path, PathBuf};

use num_rational::BigRational;
use num_traits::Zero;

use super::{MAX_WORD_BITS, Options, read, write};
use crate::error::{Error, Result};
use crate::signal;
use crate::spec::exact_value;

#[derive(clap::Args)]
pub struct Request {
    /// A .coe, .mif, $readmemh, $readmemb, .fcf, C, CSV, text or .npy file
    file: PathBuf,
    #[command(flatten)]
    options: Options,
    /// Multiply every tap by this, then round to a whole number
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true)]
    scale: Option<String>,
    /// The file to write; its extension sets its format
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The width of the words to write [default: as read, or the fewest bits]
    #[arg(long, value_name = "BITS", requires = "output")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_WORD_BITS)))]
    output_bits: Option<u32>,
    /// Print {"taps": [...]}
    #[arg(long)]
    json: bool,
}

impl Request {
    pub fn run(self) -> Result<String> {
        let mut taps = read(&self.file, &self.options)?;
        if let Some(scale) = &self.scale {
            let scale = exact_value(scale)?;
            if scale.is_zero() {
                return Err(Error::input("cannot scale by 0").help("give --scale another number"));
            }
            taps.values.iter_mut().for_each(|tap| *tap = (&*tap * &scale).round());
            taps.bits = None;
        }
        let rates = taps.rates.iter().map(|(name, rate)| format!("the filter's {name} is {rate}"));
        for note in taps.notes.into_iter().chain(rates) {
            let _ = writeln!(std::io::stderr(), "note: {note}");
        }
        if let Some(output) = &self.output {
            self.save(output, &taps.values, taps.bits)?;
        }
        Ok(match &self.output {
            _ if self.json => write::json(&taps.values),
            Some(output) => format!("Wrote {} taps to {}", taps.values.len(), output.display()),
            None => taps.values.iter().map(write::decimal).collect::<Vec<_>>().join("\n"),
        })
    }

    fn save(&self, output: &Path, values: &[BigRational], read_bits: Option<u32>) -> Result<()> {
        signal::check_place(output)?;
        signal::check_apart(&self.file, output)?;
        if let Some(bits) = self.output_bits {
            write::check_width(values, bits)?;
        }
        let bytes = write::file(output, values, self.output_bits.or(read_bits).unwrap_or(1))?;
        signal::replace(output, &bytes).map_err(|error| Error::io(output, error))
    }
}
