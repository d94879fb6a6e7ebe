//! What can be asked for.

use banksmith_design::Refusal;

pub const MOST_CHANNELS: usize = 16;
/// The most taps in each of the numerator's 2M polyphase parts.
pub const LONGEST_PART: usize = 8;
pub const HIGHEST_ORDER: usize = 4;
pub const LEAST_ROLLOFF: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    /// M, which is even.
    pub channels: usize,
    /// Of analysis and synthesis together, in samples: one less than a multiple of 2M.
    pub delay: usize,
    /// Of the prototype's numerator, a multiple of 2M. The default is `delay + 1 + 2M · order`, or
    /// as near as the limit allows.
    pub taps: Option<usize>,
    /// The poles of the denominator, in `z^2M`.
    pub order: usize,
    /// The prototype's stopband starts at `(1 + rolloff) / 4M` cycles per sample.
    pub rolloff: f64,
}

/// A request that can be met.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub channels: usize,
    /// The power of `z^-2M` in each pair's determinant.
    pub lag: usize,
    /// The taps of a polyphase part.
    pub length: usize,
    pub order: usize,
    rolloff: f64,
}

impl Shape {
    pub fn new(request: &Request) -> Result<Self, Refusal> {
        let &Request { channels, delay, taps, order, rolloff } = request;
        if !(2..=MOST_CHANNELS).contains(&channels) || channels % 2 == 1 {
            return Err(Refusal::new(
                "channels",
                format!("a recursive cosine bank cannot have {channels} channels"),
                format!("use an even number from 2 to {MOST_CHANNELS}"),
            ));
        }
        if order > HIGHEST_ORDER {
            let cause = format!("a denominator of order {order} is too long");
            return Err(Refusal::new("order", cause, format!("use {HIGHEST_ORDER} or less")));
        }
        if !(LEAST_ROLLOFF..=1.0).contains(&rolloff) {
            let cause = format!("a rolloff of {rolloff} is out of range");
            return Err(Refusal::new("rolloff", cause, format!("use {LEAST_ROLLOFF} to 1")));
        }
        // The determinant must have room for its delay and for the squared denominator.
        let shortest = |lag: usize| 1 + lag.max(lag.div_ceil(2) + order);
        let period = 2 * channels;
        let lags = (0..LONGEST_PART).filter(|&lag| shortest(lag) <= LONGEST_PART);
        let delays: Vec<usize> = lags.map(|lag| period * (lag + 1) - 1).collect();
        let lag = place(delay, &delays).map_err(|fix| {
            let cause = format!(
                "the delay of {channels} channels is one less than a multiple of {period}, up to {}, \
                 and not {delay}",
                period * delays.len() - 1
            );
            Refusal::new("delay", cause, fix)
        })?;
        let counts: Vec<usize> = (shortest(lag)..=LONGEST_PART).map(|part| period * part).collect();
        let taps = taps.unwrap_or(period * (lag + 1 + order).min(LONGEST_PART));
        place(taps, &counts).map_err(|fix| {
            let cause = format!(
                "a delay of {delay} and an order of {order} take a multiple of {period} taps from {} \
                 to {}, and not {taps}",
                counts[0],
                period * LONGEST_PART
            );
            Refusal::new("taps", cause, fix)
        })?;
        Ok(Self { channels, lag, length: taps / period, order, rolloff })
    }

    pub fn delay(&self) -> usize {
        2 * self.channels * (self.lag + 1) - 1
    }

    pub fn taps(&self) -> usize {
        2 * self.channels * self.length
    }

    /// Where the prototype's stopband starts.
    pub fn edge(&self) -> f64 {
        (1.0 + self.rolloff) / (4 * self.channels) as f64
    }

    /// The taps of the numerator in an entry of a pair's matrix.
    pub fn entry(&self, pair: usize, row: usize, column: usize) -> impl Iterator<Item = usize> {
        let first = self.channels * column + [pair, self.channels - 1 - pair][row];
        (first..self.taps()).step_by(2 * self.channels)
    }
}

/// Where a value is among those allowed, or else the advice to use its neighbours.
fn place(value: usize, allowed: &[usize]) -> Result<usize, String> {
    allowed.binary_search(&value).map_err(|above| {
        let nearest = allowed[above.saturating_sub(1)..allowed.len().min(above + 1)].iter();
        format!("use {}", nearest.map(usize::to_string).collect::<Vec<_>>().join(" or "))
    })
}
