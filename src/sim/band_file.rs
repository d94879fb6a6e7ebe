//! A file of one level's bands, on its way into a synthesis core.

use std::path::Path;

use banksmith_rtl::Field;

use super::{interleaved, words_of};
use crate::error::{Error, Place, Result, listed};
use crate::signal::Reader;

#[derive(Clone, Copy)]
pub struct BandFile<'a> {
    pub path: &'a Path,
    pub names: &'a [&'a str],
    /// How many words of each band a row of the core's input takes.
    pub shares: &'a [usize],
    pub fields: &'a [Field],
    /// Fewer rows give no sample.
    pub least: usize,
}

impl BandFile<'_> {
    pub fn check_lengths(&self, lengths: &[usize]) -> Result<()> {
        let refuse = |message: String, help: String| {
            Err(Error::input(message).at(Place::Named(self.path.display().to_string())).help(help))
        };
        let (first, names, shares) = (lengths[0], self.names, self.shares);
        let rows = first / shares[0];
        let Some(odd) = (0..lengths.len()).find(|&band| lengths[band] != rows * shares[band])
        else {
            return match rows < self.least {
                true => refuse(
                    format!("bands of length {first} are too short to give a sample"),
                    format!("this bank needs at least {}", self.least * shares[0]),
                ),
                false => Ok(()),
            };
        };
        let message = match odd {
            0 => format!("{} has {first} coefficients, which fill no whole blocks", names[0]),
            _ => format!(
                "{} has {first} coefficients but {} has {}",
                names[0], names[odd], lengths[odd]
            ),
        };
        let share = |(name, share)| format!("{share} of {name}");
        let help = match shares.iter().all(|&share| share == 1) {
            true => "give all bands the same length".into(),
            false => {
                format!(
                    "give whole blocks, each with {}",
                    listed(names.iter().zip(shares).map(share), "and")
                )
            }
        };
        refuse(message, help)
    }

    /// The bands from index `first` on, as blocks.
    pub fn words(&self, bands: &[Vec<f64>], first: usize) -> Result<Vec<i64>> {
        let words = |band: usize| {
            let field = &self.fields[self.shares[..band].iter().sum::<usize>()];
            words_of(&bands[band], first, self.names[band], field, self.path)
        };
        Ok(interleaved(&(0..bands.len()).map(words).collect::<Result<Vec<_>>>()?, self.shares))
    }

    /// Appends the next piece of bands of one length, of which `done` rows came before, unless the file has ended.
    pub fn next(
        &self,
        reader: &mut Reader,
        done: &mut usize,
        words: &mut Vec<i64>,
    ) -> Result<bool> {
        let Some(bands) = reader.bands()? else {
            return self.check_lengths(&[*done]).map(|()| false);
        };
        if bands.iter().any(|band| band.len() != bands[0].len()) {
            let mut counts: Vec<usize> = bands.iter().map(|band| *done + band.len()).collect();
            while let Some(bands) = reader.bands()? {
                counts.iter_mut().zip(bands).for_each(|(count, band)| *count += band.len());
            }
            self.check_lengths(&counts)?;
        }
        words.extend(self.words(&bands, *done)?);
        *done += bands[0].len();
        Ok(true)
    }
}
