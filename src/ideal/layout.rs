//! How a bank's bands and samples lie in the words of a block, and what those are called.

use banksmith_design::Bank;
use banksmith_design::measures::{Parts, attenuation_db};
use banksmith_design::modulated::Modulation;

use crate::spec::{AllPassPair, Multiband, Recursive, Spec};

#[derive(Clone, Debug)]
pub struct Band {
    pub name: String,
    /// 2 for a real part and an imaginary part.
    pub words: usize,
    /// How many of its results lie side by side in a frame, in time order.
    pub results: usize,
    /// In cycles per sample, if the designer says where it lies.
    pub centre: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub bands: Vec<Band>,
    /// How many times a block gives results of all bands.
    pub frames: usize,
    pub words_per_sample: usize,
    /// The bands are complex, though some may have no imaginary part.
    pub is_complex: bool,
    /// How far from a centre the stopband starts, in cycles per sample.
    pub stopband: Option<f64>,
}

/// Those of a real or a complex number.
pub fn word_names(name: &str, words: usize) -> Vec<String> {
    if words == 2 { vec![format!("{name}_re"), format!("{name}_im")] } else { vec![name.into()] }
}

/// The words of so many samples: `x0`, `x1`, … or `x0_re`, `x0_im`, ….
pub fn sample_names(letter: char, count: usize, words: usize) -> Vec<String> {
    (0..count).flat_map(|lane| word_names(&format!("{letter}{lane}"), words)).collect()
}

pub fn modulation(spec: &Spec) -> Option<Modulation> {
    match *spec.bank.multiband()? {
        Multiband::Cosine(ref prototype) => {
            Some(Modulation::Cosine { channels: prototype.channels })
        }
        Multiband::Channeliser { ref prototype, oversampling: frames } => {
            Some(Modulation::Fourier {
                channels: prototype.channels,
                is_complex: spec.input.complex,
                frames,
            })
        }
        _ => None,
    }
}

/// Where a recursive bank's bands lie, and how far from its centre each one's stopband starts.
fn recursive_places(spec: &Spec) -> Option<(Modulation, f64)> {
    let uniform = |channels: usize, transition: f64| {
        (Modulation::Cosine { channels }, (0.5 / channels as f64 + transition) / 2.0)
    };
    Some(match *spec.bank.recursive()? {
        Recursive::HalfBand { pair: AllPassPair::Designed { transition, .. }, .. } => {
            uniform(2, transition)
        }
        Recursive::StateSpace { channels, transition, .. } => uniform(channels, transition),
        Recursive::Cosine { channels, rolloff, .. } => {
            uniform(channels, rolloff * 0.5 / channels as f64)
        }
        Recursive::Dft { channels, stopband, .. } => {
            (Modulation::Fourier { channels, is_complex: spec.input.complex, frames: 1 }, stopband)
        }
        Recursive::HalfBand { .. } | Recursive::Anticausal { .. } | Recursive::Filter { .. } => {
            return None;
        }
    })
}

/// The name and the results in a block of each band, from the lowest up, if the bands share out the
/// spectrum by their rates and have no common stopband.
fn shares(spec: &Spec) -> Option<Vec<(String, usize)>> {
    if let Some([low, high]) = spec.bank.shares() {
        return Some(vec![("low".into(), low), ("high".into(), high)]);
    }
    match *spec.bank.multiband()? {
        Multiband::Cyclic { length, levels, .. } => {
            let details = (1..=levels).rev().map(|level| (format!("d{level}"), length >> level));
            Some([(format!("a{levels}"), length >> levels)].into_iter().chain(details).collect())
        }
        Multiband::LocalCosine { channels, .. } => {
            Some((0..channels).map(|index| (band_name(index, channels == 2), 1)).collect())
        }
        _ => None,
    }
}

fn band_name(index: usize, is_pair: bool) -> String {
    if is_pair { ["low", "high"][index].into() } else { format!("band{index}") }
}

impl Layout {
    /// Real bands, each as wide as its rate.
    fn of_shares(shares: Vec<(String, usize)>, block: usize) -> Self {
        let mut below = 0;
        let band = |(name, results): (String, usize)| {
            let centre = (2 * below + results) as f64 / (4 * block) as f64;
            below += results;
            Band { name, words: 1, results, centre: Some(centre) }
        };
        let bands = shares.into_iter().map(band).collect();
        Self { bands, frames: 1, words_per_sample: 1, is_complex: false, stopband: None }
    }

    pub fn of(spec: &Spec, bank: &Bank) -> Self {
        if let Some(shares) = shares(spec) {
            return Self::of_shares(shares, bank.lanes());
        }
        let (kind, channels) = (spec.bank.multiband(), bank.channels());
        let is_uniform = matches!(
            kind,
            Some(Multiband::Biorthogonal(_) | Multiband::LinearPhase(_) | Multiband::LowDelay(_))
        );
        // Such bands lie where a cosine-modulated bank's do.
        let places = modulation(spec).or(is_uniform.then_some(Modulation::Cosine { channels }));
        let rolloff =
            kind.and_then(Multiband::prototype).map_or(1.0, |prototype| prototype.rolloff);
        let places = places.map(|places| (places, places.spacing() * (1.0 + rolloff) / 2.0));
        let (places, stopband) = places.or_else(|| recursive_places(spec)).unzip();
        let is_complex = matches!(places, Some(Modulation::Fourier { .. }));
        let words: Vec<usize> = places.map_or(vec![1; channels], |places| {
            places.parts().chunk_by(|a, b| a.channel == b.channel).map(<[_]>::len).collect()
        });
        let band = |(index, words): (usize, usize)| Band {
            name: band_name(index, channels == 2 && !is_complex),
            words,
            results: 1,
            centre: places.map(|places| places.centre(index)),
        };
        Self {
            bands: words.into_iter().enumerate().map(band).collect(),
            frames: places.map_or(1, Modulation::frames),
            words_per_sample: spec.input.words_per_sample(),
            is_complex,
            stopband,
        }
    }

    /// The worst attenuation of a filter for each band, if the bands have their places.
    pub fn stopband_db<'a>(&self, filters: impl Iterator<Item = Parts<'a>>) -> Option<f64> {
        let own = |(filter, band): (Parts, &Band)| {
            Some(attenuation_db(filter, band.centre?, self.stopband?))
        };
        filters.zip(&self.bands).filter_map(own).reduce(f64::min)
    }

    /// Whether a frame holds one result of each band.
    pub fn is_uniform(&self) -> bool {
        self.bands.iter().all(|band| band.results == 1)
    }

    /// The name of each real band or part of one, and how many of its words lie together in a frame.
    pub fn columns(&self) -> (Vec<String>, Vec<usize>) {
        let parts = |band: &Band| {
            word_names(&band.name, band.words).into_iter().zip(std::iter::repeat(band.results))
        };
        self.bands.iter().flat_map(parts).unzip()
    }

    /// For each result of a band in one of the frames, its field or the fields of both parts.
    pub fn fields_of(&self, band: &Band, frame: usize) -> Vec<Vec<String>> {
        let field = |part: String, result: usize| match self.frames {
            2.. => format!("{part}_f{frame}"),
            _ if self.is_uniform() => part,
            _ if part.ends_with(char::is_numeric) => format!("{part}_{result}"),
            _ => format!("{part}{result}"),
        };
        let parts = || word_names(&band.name, band.words).into_iter();
        (0..band.results).map(|result| parts().map(|part| field(part, result)).collect()).collect()
    }

    /// Those of all results of a block.
    pub fn fields(&self) -> Vec<String> {
        let frame = |frame| self.bands.iter().flat_map(move |band| self.fields_of(band, frame));
        (0..self.frames).flat_map(frame).flatten().collect()
    }
}
