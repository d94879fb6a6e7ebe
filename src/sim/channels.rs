//! Files that hold several channels. Each column's name holds the number of its channel.

use std::path::Path;

use crate::error::{Error, Place, Result};
use crate::signal::{self, Bands};

/// For each channel, its columns.
pub type Columns = Vec<Vec<Vec<f64>>>;

/// Follows a count in a message.
pub fn of(channels: usize) -> String {
    if channels > 1 { format!(", for each of {channels} channels") } else { String::new() }
}

/// Channel by channel: `a1_ch0`, `d1_ch0`, `a1_ch1` and so on, or for real signals just `ch0`. The parts
/// of a complex one are `band1_ch0_re` and `band1_ch0_im`.
fn names(bands: Option<&[&str]>, channels: usize) -> Vec<String> {
    let name = |band: &str, channel: usize| {
        let (stem, part) = band.split_at(band.find('_').unwrap_or(band.len()));
        format!("{stem}_ch{channel}{part}")
    };
    let own = |channel: usize| match bands {
        Some(bands) => bands.iter().map(|band| name(band, channel)).collect(),
        None => vec![format!("ch{channel}")],
    };
    (0..channels).flat_map(own).collect()
}

/// One channel alone is written as by a core that has no others. `length` is that of the signal.
pub fn write(
    path: &Path,
    bands: Option<&[&str]>,
    channels: Columns,
    rate: Option<u32>,
    length: usize,
) -> Result<()> {
    let names = match (bands, channels.len()) {
        (None, 1) => return signal::write_samples(path, &channels[0][0], rate),
        (Some(bands), 1) => bands.iter().map(|&band| band.into()).collect(),
        (_, count) => names(bands, count),
    };
    let columns: Vec<_> = names.into_iter().zip(channels.into_iter().flatten()).collect();
    signal::write_frame_bands(path, &columns, rate, length)
}

/// The bands of all of so many channels, or else of one, with the signal's length and sample rate.
pub fn read(
    path: &Path,
    bands: &[&str],
    channels: usize,
) -> Result<(Columns, Option<usize>, Option<u32>)> {
    let all = names(Some(bands), channels);
    let has_all = channels > 1
        && signal::has_bands(path, &all.iter().map(String::as_str).collect::<Vec<_>>());
    let Bands { values, length, sample_rate } = match has_all {
        true => signal::read_bands(path, &all.iter().map(String::as_str).collect::<Vec<_>>())?,
        false if channels == 1 => signal::read_bands(path, bands)?,
        false => signal::read_bands(path, bands).map_err(|error| {
            error.help(format!("or give all {channels} channels, as {} and so on", all[0]))
        })?,
    };
    let lengths = |bands: &[Vec<f64>]| bands.iter().map(Vec::len).collect::<Vec<_>>();
    if let Some(odd) =
        values.chunks(bands.len()).position(|own| lengths(own) != lengths(&values[..bands.len()]))
    {
        return Err(Error::input(format!(
            "the bands of channel {odd} are not as long as those of channel 0"
        ))
        .at(Place::Named(path.display().to_string()))
        .help("give all channels one length"));
    }
    let mut values = values.into_iter().peekable();
    let own = || values.peek().is_some().then(|| values.by_ref().take(bands.len()).collect());
    Ok((std::iter::from_fn(own).collect(), length, sample_rate))
}
