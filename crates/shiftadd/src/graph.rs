//! An adder graph that is known to compute its matrix.

use crate::weights::Weights;

/// `a·2^a_shift ± b·2^b_shift`. Shifts are negative only where the result is still an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Adder {
    pub a: usize,
    pub a_shift: i32,
    pub b: usize,
    pub b_shift: i32,
    pub subtract: bool,
}

/// `±node·2^shift`, or zero without a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Output {
    pub node: Option<usize>,
    pub shift: i32,
    pub negate: bool,
}

/// Nodes are numbered inputs first, then adders in order. Each adder reads earlier nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AdderGraph {
    inputs: usize,
    adders: Vec<Adder>,
    outputs: Vec<Output>,
    /// For each node, how many bits wider than an input it is.
    growth: Vec<u32>,
}

impl AdderGraph {
    /// `None` unless the outputs are exactly the rows of `matrix`.
    pub fn checked(matrix: &[Vec<i64>], adders: Vec<Adder>, outputs: Vec<Output>) -> Option<Self> {
        let inputs = matrix.first()?.len();
        let mut nodes: Vec<Weights> = (0..inputs).map(Weights::of_input).collect();
        for adder in &adders {
            let (odd, shift) = Weights::sum([
                (nodes.get(adder.a)?, adder.a_shift.clamp(-999, 999), false),
                (nodes.get(adder.b)?, adder.b_shift.clamp(-999, 999), adder.subtract),
            ])?;
            nodes.push(odd.scaled(shift, false).filter(|node| !node.is_zero())?);
        }
        let gives = |(output, row): (&Output, &Vec<i64>)| {
            let weights = output.node.map_or(Some(Weights::default()), |node| {
                nodes.get(node)?.scaled(output.shift, output.negate)
            });
            row.len() == inputs && weights == Some(Weights::of_row(row))
        };
        let exact = outputs.len() == matrix.len() && outputs.iter().zip(matrix).all(gives);
        let growth = nodes.iter().map(Weights::growth).collect();
        exact.then_some(Self { inputs, adders, outputs, growth })
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub fn adders(&self) -> &[Adder] {
        &self.adders
    }

    pub fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    /// The most adders on a path from an input.
    pub fn depth(&self) -> u32 {
        let mut depths = vec![0; self.inputs];
        for adder in &self.adders {
            depths.push(1 + depths[adder.a].max(depths[adder.b]));
        }
        depths.into_iter().max().unwrap_or(0)
    }

    /// One-bit adders, for signed inputs. The low bits that only one operand has are wires, unless
    /// that operand is subtracted. Like the count of adders, this leaves out negated outputs.
    pub fn bits(&self, input_bits: u32) -> u64 {
        let bits = |(adder, &growth): (&Adder, &u32)| {
            let lowest =
                if adder.subtract { adder.b_shift } else { adder.a_shift.max(adder.b_shift) };
            (i64::from(input_bits) + i64::from(growth) - i64::from(lowest)).max(1) as u64
        };
        self.adders.iter().zip(&self.growth[self.inputs..]).map(bits).sum()
    }

    /// The nodes that some output negates, each of which takes one more adder unless the reader
    /// absorbs the sign.
    pub fn negations(&self) -> usize {
        let negated = self.outputs.iter().filter(|output| output.negate);
        negated.filter_map(|output| output.node).collect::<std::collections::BTreeSet<_>>().len()
    }
}
