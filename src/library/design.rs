//! A finished design and its cores.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::figures::Figures;
use crate::manifest::{Field, Manifest};
use crate::{core, design, files, folder, stored};

/// The cores of one bank. Clones are cheap.
#[derive(Clone)]
pub struct Design {
    pub(super) inner: Arc<design::Design>,
    sources: Vec<PathBuf>,
}

impl Design {
    pub(super) fn new(design: design::Design, sources: Vec<PathBuf>) -> Self {
        Self { inner: Arc::new(design), sources }
    }

    /// Opens a generated folder or its `design.json`, without searching again.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = if path.is_dir() { path.join(stored::FILE) } else { path.into() };
        Ok(Self::new(stored::read(&file, &[])?, vec![file]))
    }

    /// The files that it was made from.
    pub fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    /// Writes what `banksmith gen` does. An error leaves the folder as it was.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        folder::write(folder.as_ref(), &files::all(&self.inner, &Figures::of(&self.inner))?)
    }

    /// The text of `manifest.json`.
    pub fn manifest(&self) -> String {
        Manifest::of(&self.inner).json()
    }

    /// The core that takes the samples, which for a lone filter is the filter.
    pub fn analysis(&self) -> Core {
        Core { design: self.inner.clone(), index: 0 }
    }

    /// The core that returns the samples. A lone filter has none.
    pub fn synthesis(&self) -> Option<Core> {
        (self.inner.cores.len() > 1).then(|| Core { index: 1, ..self.analysis() })
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Design").field(&self.inner.spec.name).finish()
    }
}

/// One Verilog module. Clones are cheap.
#[derive(Clone)]
pub struct Core {
    pub(super) design: Arc<design::Design>,
    index: usize,
}

impl Core {
    pub(super) fn inner(&self) -> &core::Core {
        &self.design.cores[self.index]
    }

    /// The module's name.
    pub fn module(&self) -> String {
        self.design.module(self.inner())
    }

    /// The module's whole source.
    pub fn verilog(&self) -> String {
        files::verilog(&self.design, self.inner())
    }

    /// The fields of `s_axis_tdata`, lowest first.
    pub fn inputs(&self) -> Vec<Field> {
        Field::all_of(self.inner().netlist.input(), "s")
    }

    /// The fields of `m_axis_tdata`, lowest first.
    pub fn outputs(&self) -> Vec<Field> {
        Field::all_of(self.inner().netlist.output(), "m")
    }
}

impl fmt::Debug for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Core").field(&self.module()).finish()
    }
}
