//! Two-channel banks whose bands lie on the black and the white squares of a chessboard.

use banksmith_design::measures::{Symmetry, symmetry};
use banksmith_design::{Bank, Refusal};
use banksmith_math::{Rational, convolve, from_f64};
use num_traits::{One, Zero};

use super::filter::Filter;
use super::stencil::Term;
use super::{Stencil, fraction};

/// A bank on the lattice of the matrix `[[1, 1], [1, -1]]`, whose square is twice the identity.
#[derive(Clone, Debug)]
pub struct Quincunx {
    /// Of analysis and of synthesis. Their product is 1 at the origin, and 0 at every other place
    /// where `x + y` is even.
    low_passes: [Filter; 2],
}

impl Quincunx {
    /// The longest low-pass that is mapped. Its image has 145 taps in a window of 17 rows.
    pub const MOST_TAPS: usize = 17;

    /// The orthogonal filter of Kovačević and Vetterli (1992), with eight taps and two vanishing
    /// moments, as Neckels combines it from four basic filters.
    pub fn neckels() -> Self {
        let [sum, difference] = [1, -1].map(|sign| Filter::cross([0, 0, 1, sign, 0]));
        let smooth = |a, b| Filter::cross([a, b, 2 * (a + b), b, a]);
        let basic = [
            sum.convolved(&smooth(1, 1)),
            sum.convolved(&smooth(-1, 1)),
            difference.convolved(&smooth(1, 1)),
            sum.convolved(&Filter::cross([-1, -1, 0, 1, 1])),
        ];
        // The roots are rounded first, so that taps that should be equal are.
        let [root_2, root_3] = [2.0, 3.0].map(|n| from_f64(libm::sqrt(n)).expect("it is finite"));
        let weights = [fraction(1, 1), fraction(-2, 1), root_3.clone(), root_3 * fraction(2, 1)];
        let weights = weights.map(|weight| weight * &root_2 * fraction(1, 16));
        let scaling = Filter::combination(&weights, &basic);
        Self { low_passes: [scaling.moved(|[x, y]| [-x, -y]), scaling] }
    }

    /// The image of a symmetric pair of odd lengths under the map of McClellan (1973),
    /// cos ω → (cos ω₁ + cos ω₂) / 2. It reconstructs as well as the pair does, with a gain of 1.
    pub fn mapped(bank: &Bank) -> Result<Self, Refusal> {
        let refusal = |cause: &str| {
            Refusal::new("wavelet", cause, "use a pair such as bior2.2 (5/3) or bior4.4 (9/7)")
        };
        if (bank.channels(), bank.lanes()) != (2, 2) {
            return Err(refusal("McClellan's map needs two channels, decimated by 2"));
        }
        let pair = [bank.analysis(), bank.synthesis()].map(|filters| trimmed(&filters[0]));
        if pair.iter().any(|taps| taps.len() % 2 == 0 || symmetry(taps) != Symmetry::Symmetric) {
            return Err(refusal("McClellan's map needs symmetric low-passes of odd lengths"));
        }
        let (longest, most) = (pair[0].len().max(pair[1].len()), Self::MOST_TAPS);
        if longest > most {
            return Err(refusal(&format!("a low-pass has {longest} taps, and {most} are mapped")));
        }
        let product = convolve::<Rational>(pair[0], pair[1]);
        let gain = &product[product.len() / 2];
        if gain.is_zero() {
            return Err(refusal("the product of the low-passes is not a half-band filter"));
        }
        let synthesis: Vec<_> = pair[1].iter().map(|tap| tap / gain).collect();
        Ok(Self { low_passes: [mcclellan(pair[0]), mcclellan(&synthesis)] })
    }

    /// The low-pass and the high-pass of analysis (side 0) or synthesis (side 1).
    fn filters(&self, side: usize) -> [Filter; 2] {
        [self.low_passes[side].clone(), self.low_passes[1 - side].modulated()]
    }

    /// The low-pass and the high-pass.
    pub fn analysis(&self) -> [Vec<Vec<f64>>; 2] {
        self.filters(0).map(|filter| filter.rounded())
    }

    /// The low-pass and the high-pass.
    pub fn synthesis(&self) -> [Vec<Vec<f64>>; 2] {
        self.filters(1).map(|filter| filter.rounded())
    }

    /// The passes of analysis and of synthesis, each in the order in which they run, for one level
    /// or two. A pass of analysis keeps every result that is not zero, so the image grows.
    ///
    /// The first level leaves the low band where `x + y` is even. The second splits that band into
    /// child 0 (low) and child 3 (high).
    pub fn passes(&self, levels: usize) -> [Vec<Stencil>; 2] {
        let first = Level { place: |place| place, band: |[x, y]| Some((x + y) & 1) };
        let second = Level {
            place: |[x, y]| [x + y, x - y],
            band: |[x, y]| ((x + y) % 2 == 0).then_some(x & 1),
        };
        let (mut analysis, mut synthesis): (Vec<_>, Vec<_>) =
            [first, second].iter().take(levels).map(|level| level.passes(self)).unzip();
        if let Some(first) = analysis.first_mut() {
            first.evens = true;
        }
        synthesis.reverse();
        [analysis, synthesis]
    }
}

/// How a level lies in the image.
struct Level {
    /// Where a step on its own grid leads.
    place: fn([isize; 2]) -> [isize; 2],
    /// The band that it leaves at a pixel, unless it passes that pixel on.
    band: fn([isize; 2]) -> Option<isize>,
}

impl Level {
    fn passes(&self, bank: &Quincunx) -> (Stencil, Stencil) {
        let [analysis, synthesis] =
            [0, 1].map(|side| bank.filters(side).map(|filter| filter.moved(self.place)));
        // The bands are this late, so that analysis need not look ahead.
        let [dx, dy] = [0, 1].map(|axis| {
            analysis.iter().flat_map(Filter::taps).map(|tap| tap.0[axis].abs()).fold(0, Ord::max)
        });
        let split = self.stencil([-dx, -dy], &analysis, |output, _| output);
        let merge = self.stencil([dx, dy], &synthesis, |_, input| input);
        (Stencil { flush: merge.skip, ..split }, Stencil { flush: [0, 0], ..merge })
    }

    /// A tap counts where its filter's band lies on the `coefficient`, which is one of the pixel
    /// that it makes and the pixel that it reads.
    fn stencil(
        &self,
        [dx, dy]: [isize; 2],
        filters: &[Filter; 2],
        coefficient: fn([isize; 2], [isize; 2]) -> [isize; 2],
    ) -> Stencil {
        Stencil::from_terms(1, [2, 2], |pixel, _| {
            let [x, y] = pixel.map(usize::cast_signed);
            if (self.band)([x, y]).is_none() {
                return vec![(0, [dx, dy], Rational::one())];
            }
            let mut terms: Vec<Term> = Vec::new();
            for (band, filter) in (0..).zip(filters) {
                for ([u, v], weight) in filter.taps() {
                    if (self.band)(coefficient([x, y], [x + dx - u, y + dy - v])) == Some(band) {
                        terms.push((0, [dx - u, dy - v], weight.clone()));
                    }
                }
            }
            terms
        })
    }
}

fn trimmed(taps: &[Rational]) -> &[Rational] {
    let end = taps.iter().rposition(|tap| !tap.is_zero()).map_or(0, |last| last + 1);
    &taps[taps.iter().position(|tap| !tap.is_zero()).unwrap_or(0)..end]
}

/// Taps `n` either side of the centre respond with 2 cos nω, which Chebyshev's recurrence gives as
/// a polynomial in 2 cos ω.
fn mcclellan(taps: &[Rational]) -> Filter {
    let mut half = taps[taps.len() / 2..].to_vec();
    half[0] *= fraction(1, 2);
    let neighbours = Filter::combination(&[fraction(1, 2)], &[Filter::cross([1, 1, 0, 1, 1])]);
    let mut cosines = vec![Filter::cross([0, 0, 2, 0, 0]), neighbours];
    for n in 2..half.len() {
        let terms = [cosines[n - 1].convolved(&cosines[1]), cosines[n - 2].clone()];
        cosines.push(Filter::combination(&[fraction(1, 1), fraction(-1, 1)], &terms));
    }
    Filter::combination(&half, &cosines)
}
