//! Frames and bands as the beats of a core's ports, and back.

use banksmith_graph::cascade::{Branch, Cascade, Plane, Shape, Size, lanes_of};
use banksmith_rtl::Stream;

/// One word for each field of a stream.
pub type Beat = Vec<i64>;

/// One word, and what its beat says of it. A stream has some of these; the others are zero. Where
/// coefficients have several parts, each counts as a band of its own, and they follow each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transfer {
    pub word: i64,
    pub band: usize,
    pub channel: usize,
    pub odd: i64,
    pub first: bool,
    pub last: bool,
    /// In a result: it came in one beat with the word before, and some word of its beat was clipped.
    pub follows: bool,
    pub overflow: bool,
}

/// What is in each lane of a beat.
type Lanes = Vec<Option<Transfer>>;

/// Where the parts of a transfer lie among a stream's fields.
pub struct Wiring<'a> {
    stream: &'a Stream,
    /// Each field's name without its lane, and the lane.
    parts: Vec<(&'a str, usize)>,
}

impl<'a> Wiring<'a> {
    pub fn new(stream: &'a Stream) -> Self {
        let part = |(index, field): (usize, &'a banksmith_rtl::Field)| {
            let name = field.name.trim_end_matches(|c: char| c.is_ascii_digit());
            match index < stream.words().len() {
                true => ("word", index),
                false if name.starts_with("threshold") => ("threshold", 0),
                false => (name, field.name[name.len()..].parse().unwrap_or(0)),
            }
        };
        Self { stream, parts: stream.fields().iter().enumerate().map(part).collect() }
    }

    fn lanes(&self) -> usize {
        self.stream.words().len()
    }

    fn beat(&self, lanes: &Lanes, size: Size) -> Beat {
        let any = |part: fn(&Transfer) -> i64| lanes.iter().flatten().map(part).max().unwrap_or(0);
        let word = |(&(name, lane), field): (&(&str, usize), &banksmith_rtl::Field)| match (
            name,
            lanes[lane],
        ) {
            ("word", Some(own)) => own.word,
            // A lane that does not count may hold anything.
            ("word", None) => field.range().1 as i64,
            ("kept", own) => own.map_or(0, |_| field.range().1 as i64),
            ("band", own) => own.map_or(0, |own| (own.band / self.stream.parts()) as i64),
            ("channel", _) => any(|own| own.channel as i64),
            ("odd", _) => any(|own| own.odd),
            ("first", _) => any(|own| own.first.into()),
            ("last", _) => any(|own| own.last.into()),
            ("width", _) => size.width as i64,
            ("height", _) => size.height as i64,
            _ => 0,
        };
        self.parts.iter().zip(self.stream.fields()).map(word).collect()
    }

    /// The words of a beat of results. One that has none still ends a frame, and gives a zero.
    pub fn transfers(&self, words: &[i128]) -> Vec<Transfer> {
        let part = |name: &str, lane: usize| {
            self.parts
                .iter()
                .position(|&part| part == (name, lane))
                .map(|index| words[index] as i64)
        };
        let parts = self.stream.parts();
        let shared = |name: &str| part(name, 0).unwrap_or(0);
        let mut lanes: Vec<usize> =
            (0..self.lanes()).filter(|&lane| part("kept", lane) != Some(0)).collect();
        lanes.resize(lanes.len().max(1), 0);
        let transfer = |(index, &lane): (usize, &usize)| Transfer {
            word: words[lane] as i64,
            band: part("band", lane / parts).unwrap_or(0) as usize * parts + lane % parts,
            channel: shared("channel") as usize,
            odd: if index + 1 == lanes.len() { shared("odd") } else { 0 },
            first: index == 0 && shared("first") == 1,
            last: index + 1 == lanes.len() && shared("last") == 1,
            follows: index > 0,
            overflow: shared("overflow") == 1,
        };
        lanes.iter().enumerate().map(transfer).collect()
    }

    fn of_samples(&self, transfers: &[Transfer]) -> Vec<Lanes> {
        let rows = transfers.chunk_by(|own, next| !own.last && !next.first);
        let lanes =
            |words: &[Transfer]| (0..self.lanes()).map(|lane| words.get(lane).copied()).collect();
        rows.flat_map(|row| row.chunks(self.lanes())).map(lanes).collect()
    }

    /// Each band's words fill its lanes, unless its row ends first. They then take the earliest of
    /// the last few beats that has those lanes free, and that no later one has used.
    fn of_coefficients(
        &self,
        transfers: &[Transfer],
        (shape, size): (&Shape, Size),
        reach: usize,
    ) -> Vec<Lanes> {
        let (paths, sizes) = (shape.tree.bands(), shape.band_sizes(size));
        let mut left = vec![0; paths.len()];
        transfers.iter().for_each(|transfer| left[transfer.band] += 1);
        let (mut waiting, mut sent) = (vec![Vec::new(); paths.len()], vec![0; paths.len()]);
        let (mut beats, mut free): (Vec<Lanes>, _) = (Vec::new(), vec![0; self.lanes()]);
        for transfer in transfers {
            let (band, lanes) = (transfer.band, lanes_of(&paths[transfer.band], self.lanes()));
            waiting[band].push(Transfer { odd: 0, last: false, ..*transfer });
            sent[band] += 1;
            let ends_row = shape.is_image() && sent[band] % sizes[band].width.max(1) == 0;
            if waiting[band].len() == lanes.len()
                || ends_row
                || (shape.is_framed() && sent[band] == left[band])
            {
                let at = free[lanes.clone()]
                    .iter()
                    .copied()
                    .fold(beats.len().saturating_sub(reach), usize::max);
                beats.resize(beats.len().max(at + 1), vec![None; self.lanes()]);
                lanes
                    .clone()
                    .zip(waiting[band].drain(..))
                    .for_each(|(lane, own)| beats[at][lane] = Some(own));
                free[lanes].fill(at + 1);
            }
        }
        let closing = beats.last_mut().and_then(|beat| beat.iter_mut().flatten().next());
        if let (Some(own), Some(end)) = (closing, transfers.last()) {
            (own.odd, own.last) = (end.odd, end.last);
        }
        beats
    }

    /// The beats of one frame. Coefficients may move so many beats forward, to fill their gaps.
    pub fn beats(
        &self,
        transfers: &[Transfer],
        (shape, size): (&Shape, Size),
        reach: usize,
    ) -> Vec<Beat> {
        let beats = match self.parts.contains(&("band", 0)) {
            true if self.stream.parts() > 1 => transfers
                .chunks(self.stream.parts())
                .map(|parts| parts.iter().copied().map(Some).collect())
                .collect(),
            true => self.of_coefficients(transfers, (shape, size), reach),
            false => self.of_samples(transfers),
        };
        beats.iter().map(|lanes| self.beat(lanes, size)).collect()
    }
}

/// With these words in the port `threshold`, whose fields come last.
pub fn with_settings(mut beat: Beat, settings: &[i64]) -> Beat {
    let first = beat.len() - settings.len();
    beat[first..].copy_from_slice(settings);
    beat
}

/// Streams that are alike in all but their words, as channels in turn. Each turn has so many parts.
pub fn in_turn(streams: &[Vec<Transfer>], parts: usize) -> Vec<Transfer> {
    let turn = |at: usize| {
        let (channel, first) = (at % streams.len(), at / streams.len() * parts);
        streams[channel][first..][..parts].iter().map(move |own| Transfer { channel, ..*own })
    };
    (0..streams[0].len() / parts * streams.len()).flat_map(turn).collect()
}

/// A frame's last sample is marked, or as in video each row's last and the image's first.
pub fn samples(shape: &Shape, plane: &Plane) -> Vec<Transfer> {
    let transfer = |(at, &word): (usize, &i64)| Transfer {
        word,
        first: shape.is_image() && at == 0,
        last: shape.is_framed() && (at + 1) % plane.size.width == 0,
        ..Transfer::default()
    };
    plane.words.iter().enumerate().map(transfer).collect()
}

/// Bit d says whether the splits at depth d took an odd length, where synthesis must be told.
pub fn odd_lengths(shape: &Shape, size: Size) -> i64 {
    let bit = |depth: usize| (shape.size_at(&vec![0; depth], size).width as i64 % 2) << depth;
    if shape.hides_parity() && !shape.is_image() {
        (0..shape.tree.levels()).map(bit).sum()
    } else {
        0
    }
}

/// The coefficients of a frame in the order of their places in it, which synthesis accepts.
pub fn coefficients(shape: &Shape, bands: &[Plane], size: Size) -> Vec<Transfer> {
    let mut placed = Vec::new();
    for (band, (plane, path)) in bands.iter().zip(shape.planes()).enumerate() {
        let (share, spacing) =
            (shape.shares[usize::from(path[path.len() - 1] & 1)], shape.spacing(path));
        // The words of a block all have the place of its end.
        let place = |index: usize| ((index / share + 1) as f64 * share as f64 * spacing) as usize;
        let key = |at: usize| {
            let (x, y) = (at % plane.size.width, at / plane.size.width);
            (if shape.is_image() { place(y) } else { 0 }, place(x))
        };
        placed.extend(
            plane
                .words
                .iter()
                .enumerate()
                .map(|(at, &word)| (key(at), Transfer { word, band, ..Transfer::default() })),
        );
    }
    placed.sort_by_key(|entry| entry.0);
    let mut transfers: Vec<Transfer> = placed.into_iter().map(|entry| entry.1).collect();
    if let Some(last) = transfers.last_mut().filter(|_| shape.is_framed()) {
        (last.last, last.odd) = (true, odd_lengths(shape, size));
    }
    transfers
}

/// For each channel, the words of each band, in the order in which they came.
pub fn sorted(transfers: &[Transfer], channels: usize, bands: usize) -> Vec<Vec<Vec<i64>>> {
    let mut sorted = vec![vec![Vec::new(); bands]; channels];
    for Transfer { word, band, channel, .. } in transfers {
        sorted
            .get_mut(*channel)
            .and_then(|own| own.get_mut(*band))
            .into_iter()
            .for_each(|band| band.push(*word));
    }
    sorted
}

/// How many samples an endless synthesis of so many lanes gives for bands of these lengths.
pub fn settled(cascade: &Cascade, lengths: &[usize], lanes: usize) -> usize {
    fn of(cascade: &Cascade, branch: Branch, lengths: &[usize], lanes: usize) -> usize {
        let split = match branch {
            Branch::Band(band) => return lengths[band * cascade.shape.parts] / lanes * lanes,
            Branch::Split(split) => &cascade.shape.tree.splits()[split],
        };
        let sides =
            [0, 1].map(|side| of(cascade, split.children[side], lengths, lanes.div_ceil(2)));
        cascade.shape.whole_blocks(sides).saturating_sub(cascade.framing.skip as usize) / lanes
            * lanes
    }
    of(cascade, Branch::Split(0), lengths, lanes)
}
