//! The quadrant bank of the finer directional transform (Murugesan 2014), which splits each detail
//! band of a separable transform into two orientations.
//!
//! Its filters are polynomials in a kernel W, which is near 1 where ω₁ and ω₂ have one sign and near
//! -1 elsewhere: H₀ = (1 + W)(4 - W) / 4 and H₁ = (1 - W)(9 + 2W - W²) / 8. Both have a passband
//! gain of 3/2, for √2, so that every constant of analysis is dyadic.

use banksmith_design::{Bank, Refusal};
use banksmith_math::{Rational, convolve, to_f64s};

use super::stencil::{Term, unchanged};
use super::{Stencil, fraction, shift};

/// `lane = own · lane + other · W · (the other lane)`.
struct Step {
    lane: usize,
    own: Rational,
    other: Rational,
}

impl Step {
    /// Euclid's algorithm on H₁ and H₀ gives the constants -1/3, 3/4 and -4/9. Scaling lane 1 as it
    /// is lifted clears the thirds.
    fn analysis() -> [Self; 3] {
        [(1, 3, -1), (0, 4, 4), (1, 6, -2)].map(|(lane, own, other)| Self {
            lane,
            own: fraction(own, 4),
            other: fraction(other, 4),
        })
    }

    fn synthesis() -> [Self; 3] {
        let [first, second, third] = Self::analysis();
        [third, second, first].map(|Self { lane, own, other }| Self {
            lane,
            other: -other / &own,
            own: own.recip(),
        })
    }
}

/// Where a band's two lanes lie.
#[derive(Clone, Copy, PartialEq)]
enum Lanes {
    /// In its even and odd columns.
    Columns,
    /// In two parts, of which the second is half a sample of the band late along both axes.
    Staggered,
}

/// The bank for one order of the kernel.
#[derive(Clone, Debug)]
pub struct Quadrant {
    /// A Hilbert transformer's taps at the odd places. W is minus its outer product with itself.
    hilbert: Vec<(isize, Rational)>,
}

impl Quadrant {
    /// The greatest order, at which each step has a window of 77 rows.
    pub const MOST_ORDER: usize = 10;

    /// The kernel comes from the Lagrange half-band of order K, and H₀ is 8K - 3 taps square.
    pub fn new(order: usize) -> Result<Self, Refusal> {
        let most = Self::MOST_ORDER;
        if !(1..=most).contains(&order) {
            let cause = format!("the order of a quadrant kernel is from 1 to {most}");
            return Err(Refusal::new("order", cause, format!("use {}", order.clamp(1, most))));
        }
        let reach = 2 * order.cast_signed() - 1;
        let places = || (-reach..=reach).step_by(2);
        let tap = |k: isize| {
            let lagrange: Rational =
                places().filter(|&j| j != k).map(|j| fraction(j, j - k)).product();
            (k, if k.rem_euclid(4) == 1 { lagrange } else { -lagrange })
        };
        Ok(Self { hilbert: places().map(tap).collect() })
    }

    /// H₀ and H₁, each centred on the sample that it replaces.
    pub fn analysis(&self) -> [Vec<Vec<f64>>; 2] {
        [self.polynomial(&[4.0, 3.0, -1.0], 4.0), self.polynomial(&[9.0, -7.0, -3.0, 1.0], 8.0)]
    }

    /// F₀ and F₁, each centred on the sample that it spreads. H₀F₀ + H₁F₁ = 2.
    pub fn synthesis(&self) -> [Vec<Vec<f64>>; 2] {
        [self.polynomial(&[9.0, 7.0, -3.0, -1.0], 9.0), self.polynomial(&[8.0, -6.0, -2.0], 9.0)]
    }

    /// A polynomial in W, lowest power first. Each power is separable.
    fn polynomial(&self, numerators: &[f64], denominator: f64) -> Vec<Vec<f64>> {
        let spaced = self.hilbert.iter().flat_map(|(_, tap)| [fraction(0, 1), tap.clone()]);
        let hilbert = to_f64s(&spaced.skip(1).collect::<Vec<_>>());
        let side = (numerators.len() - 1) * (hilbert.len() - 1) + 1;
        let mut filter = vec![vec![0.0; side]; side];
        let (mut power, mut scale) = (vec![1.0], denominator.recip());
        for numerator in numerators {
            let margin = (side - power.len()) / 2;
            for (row, down) in filter[margin..].iter_mut().zip(&power) {
                for (tap, along) in row[margin..].iter_mut().zip(&power) {
                    *tap += numerator * scale * down * along;
                }
            }
            (power, scale) = (convolve::<f64>(&power, &hilbert), -scale);
        }
        filter
    }

    /// The passes of analysis and of synthesis, each in the order in which they run, behind a
    /// separable split. They keep the image's size and child 0, and undo each other at any edge.
    /// A band's even columns become H₀ and its odd columns H₁.
    pub fn passes(&self) -> [Vec<Stencil>; 2] {
        [Step::analysis(), Step::synthesis()]
            .map(|steps| steps.iter().map(|step| self.stencil(step, Lanes::Columns)).collect())
    }

    /// Murugesan's undecimated transform, whose quadrant filters see each band *before* it is
    /// decimated. These passes take and return two equal parts behind a split by `bank`, and
    /// turn part 0 into H₀ and part 1 into H₁.
    ///
    /// W steps an odd distance along both axes, so it needs only one other phase of a band: that of
    /// the image one pixel later each way. Two passes turn part 1 into it.
    pub fn full_rate_passes(&self, bank: &Bank) -> Result<[Vec<Stencil>; 2], Refusal> {
        let stencil = |step: &Step| self.stencil(step, Lanes::Staggered);
        let mut analysis = shift::passes(bank)?.to_vec();
        analysis.extend(Step::analysis().iter().map(stencil));
        // Part 0 is whole after two steps, and part 1 becomes a copy of it.
        let [first, second, _] = Step::synthesis();
        let last = Stencil::from_terms(2, [2, 2], |pixel, part| match pixel {
            [0, 0] => unchanged(part),
            _ => self.terms(&second, Lanes::Staggered),
        });
        Ok([analysis, vec![stencil(&first), last]])
    }

    fn stencil(&self, step: &Step, lanes: Lanes) -> Stencil {
        let (parts, period) = if lanes == Lanes::Columns { (1, [4, 2]) } else { (2, [2, 2]) };
        let lifted = self.terms(step, lanes);
        Stencil::from_terms(parts, period, |[x, y], part| {
            let (is_detail, lane) = (x % 2 + y > 0, x / 2 + part);
            if is_detail && lane == step.lane { lifted.clone() } else { unchanged(part) }
        })
    }

    fn terms(&self, step: &Step, lanes: Lanes) -> Vec<Term> {
        let [own, other] =
            if lanes == Lanes::Columns { [0, 0] } else { [step.lane, 1 - step.lane] };
        let offset = |k: isize| match lanes {
            Lanes::Staggered => [1, -1][step.lane] - k,
            Lanes::Columns => -2 * k,
        };
        let mut terms = vec![(own, [0, 0], step.own.clone())];
        for (y, down) in &self.hilbert {
            let factor = -down * &step.other;
            let term = |(x, along): &(_, _)| (other, [offset(*x), offset(*y)], &factor * along);
            terms.extend(self.hilbert.iter().map(term));
        }
        terms
    }
}
