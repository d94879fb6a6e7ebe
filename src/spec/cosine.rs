//! The kinds that are made of rotations and DCTs: `cyclic` and `local-cosine`.

use super::bank::{Keys, Kind};
use super::multiband::{MAX_CHANNELISER, whole};
use super::transform::MAX_LEVELS;
use super::{Bank, Bell, Multiband};
use crate::error::Result;

/// A frame is one block of the datapath, whose adders grow faster than it does.
pub(super) const MAX_FRAME: usize = 64;

pub(super) const CYCLIC: Kind =
    Kind { name: "cyclic", keys: &["length", "wavelet", "levels"], read: cyclic };

pub(super) const LOCAL: Kind =
    Kind { name: "local-cosine", keys: &["channels", "bell"], read: local };

fn cyclic(keys: Keys) -> Result<Bank> {
    let (table, node) = (keys.table, keys.required("length")?);
    if node.real("", |length| length > MAX_FRAME as f64).is_ok() {
        return Err(node
            .error(format!("in hardware, a cyclic bank's frame has at most {MAX_FRAME} samples"))
            .help("for longer frames, take a symmetric wavelet with boundary = \"mirror\""));
    }
    let wavelet = table.read("wavelet", |node| Ok(node.text()?.to_lowercase()))?;
    Ok(Multiband::Cyclic {
        length: whole(node, 2, MAX_FRAME)?,
        wavelet: wavelet.unwrap_or_else(|| "meyer".into()),
        levels: table.read("levels", |node| whole(node, 1, MAX_LEVELS))?.unwrap_or(1),
    }
    .into())
}

fn local(keys: Keys) -> Result<Bank> {
    Ok(Multiband::LocalCosine {
        channels: whole(keys.required("channels")?, 2, MAX_CHANNELISER)?,
        bell: keys.table.read("bell", |node| node.choice(Bell::WORDS))?.unwrap_or_default(),
    }
    .into())
}
