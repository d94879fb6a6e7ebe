//! The cyclic and the local cosine transform. They follow from formulas, so a design need not store them.

use banksmith_cosine::{Bell, Cyclic, HalfBand, LocalCosine};
use banksmith_design::Bank;
use banksmith_math::to_f64s;

use super::{Form, described, refused};
use crate::error::{Result, counted};
use crate::spec::{self, Source};

pub fn cyclic(
    source: &Source,
    [length, levels]: [usize; 2],
    wavelet: &str,
) -> Result<(Bank, Form, String)> {
    let half_band = match wavelet {
        "meyer" => HalfBand::Meyer,
        name => {
            let bank = described::wavelet(source, name)
                .map_err(|error| error.help("this kind takes the orthogonal ones, and `meyer`"))?;
            HalfBand::Of(to_f64s(&bank.analysis()[0]))
        }
    };
    let own = Cyclic::new(length, levels, half_band)
        .map_err(|refusal| refused(source, "bank", refusal))?;
    let levels = counted(levels, "level");
    let title = format!("a cyclic {wavelet} bank of {levels} on frames of {length}");
    Ok((own.bank(), Form::Cyclic(own), title))
}

pub fn local(source: &Source, block: usize, bell: spec::Bell) -> Result<(Bank, Form, String)> {
    let title = format!("a local cosine transform of {block} channels under the {bell} bell");
    let bell = match bell {
        spec::Bell::Sine => Bell::Sine,
        spec::Bell::Smooth => Bell::Smooth,
    };
    let own = LocalCosine::new(block, bell).map_err(|refusal| refused(source, "bank", refusal))?;
    Ok((own.bank(), Form::LocalCosine(own), title))
}
