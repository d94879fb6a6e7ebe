//! What a kernel knows of a beat that is under way.

use crate::builder::{Builder, HIGH, Net};
use crate::expr::Expr;
use crate::transform::client::Tags;

#[derive(Clone)]
pub struct Ticket {
    pub busy: Expr,
    /// It changes what its context remembers.
    pub writes: Expr,
    /// The number of the stage whose beat it is.
    pub owner: Expr,
    /// `None` where each stage has one context, which its number names.
    pub column: Option<Expr>,
    pub tags: Tags,
}

/// A register or wire as a net; `None` for a constant.
pub fn net(value: &Expr) -> Option<Net> {
    match value {
        Expr::Bits(id, bits) => Some(Net { id: *id, bits: bits.end }),
        _ => None,
    }
}

impl Ticket {
    /// Registers that take it while `loads` is high.
    pub fn kept(&self, b: &mut Builder, suffix: &str, loads: &Expr) -> Self {
        let mut latch =
            |name: &str, value: &Expr| b.latch(&format!("{name}_{suffix}"), loads, value);
        Self {
            busy: self.busy.clone(),
            writes: latch("writes", &self.writes),
            owner: latch("owner", &self.owner),
            column: self.column.as_ref().map(|column| latch("context", column)),
            tags: self.tags.map(|name, _, tag| latch(name, tag)),
        }
    }

    /// The same, a clock later.
    pub fn later(&self, b: &mut Builder, suffix: &str) -> Self {
        let busy = b.flag(&format!("busy_{suffix}"), "");
        b.set(busy, HIGH, &self.busy);
        Self { busy: busy.into(), ..self.kept(b, suffix, &HIGH) }
    }

    pub fn context(&self) -> &Expr {
        self.column.as_ref().unwrap_or(&self.owner)
    }
}
