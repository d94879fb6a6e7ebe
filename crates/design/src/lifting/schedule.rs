//! Places the delays that make lifting steps causal.

use banksmith_math::Rational;
use num_traits::Zero;

use super::Step;

/// A lifting step that may look ahead: `taps[i]` weighs the other lane `newest + i` beats ago.
pub struct FreeStep {
    pub target: usize,
    pub newest: i64,
    pub taps: Vec<Rational>,
}

/// The least lag of each lane after each step, for steps given as a target and a newest delay.
pub fn least_lags(steps: impl Iterator<Item = (usize, i64)>) -> impl Iterator<Item = [i64; 2]> {
    steps.scan([0_i64; 2], |lags, (target, newest)| {
        lags[target] = lags[target].max(lags[1 - target] - newest);
        Some(*lags)
    })
}

/// The causal steps after which the lanes lag by `last`, which is no less than their least lags.
pub fn causal(steps: &[FreeStep], last: [i64; 2]) -> Vec<Step> {
    let mut least: Vec<_> =
        least_lags(steps.iter().map(|step| (step.target, step.newest))).collect();
    least.push(last);
    let mut causal = Vec::new();
    let mut lags = [0; 2];
    let mut delay_to = |causal: &mut Vec<Step>, wanted: [i64; 2]| {
        for lane in 0..2 {
            causal.extend((lags[lane]..wanted[lane]).map(|_| Step::Delay { lane }));
        }
        lags = wanted;
    };
    for (step, pair) in steps.iter().zip(least.windows(2)) {
        let (target, source) = (step.target, 1 - step.target);
        let mut wanted = pair[0];
        // A delay that the source needs next anyway can stand in for a leading zero tap.
        wanted[source] = pair[1][source].min(wanted[target] + step.newest);
        delay_to(&mut causal, wanted);
        let idle = (wanted[source]..wanted[target] + step.newest).map(|_| Rational::zero());
        causal.push(Step::Lift { target, taps: idle.chain(step.taps.iter().cloned()).collect() });
    }
    delay_to(&mut causal, last);
    causal
}
