//! A module of one level on the bit-true model, block by block.

use banksmith_graph::Model;

use crate::core::Core;
use crate::module::Module;
use crate::process::Between;

/// One signal's bit-true model.
#[derive(Clone)]
pub struct Channel<'a> {
    analysis: Option<Model>,
    between: Option<Between<'a>>,
    synthesis: Option<Model>,
    /// The start of its next block.
    pub gathered: Vec<i64>,
}

impl<'a> Channel<'a> {
    pub fn at_rest(module: Module<'a>, settings: &[i64]) -> Vec<Self> {
        let [analysis, synthesis] =
            [module.analysis, module.synthesis].map(|own| Some(Model::new(own?.graph())));
        let channel =
            Self { analysis, between: module.between(settings), synthesis, gathered: Vec::new() };
        vec![channel; module.netlist.input().channels() as usize]
    }

    /// The results of the gathered block, each as it is and as it was before it was clipped.
    pub fn step(&mut self, module: Module) -> Vec<(i128, i128)> {
        let narrow =
            |results: &[(i128, i128)]| results.iter().map(|own| own.0 as i64).collect::<Vec<_>>();
        let widen =
            |words: Vec<i64>| words.into_iter().map(|word| (word.into(), word.into())).collect();
        let through = |model: &mut Option<Model>, core: Option<&Core>, words: Vec<(i128, i128)>| {
            let Some((model, core)) = model.as_mut().zip(core) else { return words };
            model.step(&narrow(&words));
            let results = model.outputs().zip(&core.narrowings);
            results.map(|(word, own)| (own.apply(word), own.round(word))).collect()
        };
        let mut words =
            through(&mut self.analysis, module.analysis, widen(std::mem::take(&mut self.gathered)));
        if let Some(between) = &mut self.between {
            words = widen(between.words(&narrow(&words), 0));
        }
        through(&mut self.synthesis, module.synthesis, words)
    }
}
