//! Boundary filters (Niehsen 1999) as further outputs of a kernel, each picked at its own place.

use banksmith_design::boundary::Bounded;
use banksmith_graph::Response;
use banksmith_graph::cascade::{Direction, End, Pick};
use banksmith_graph::network::{Network, Source};
use num_rational::BigRational;

/// A weight below this is what rounding left of a zero.
const NEGLIGIBLE: f64 = 1e-14;

pub struct Ends {
    pub lead: bool,
    /// How many results come before the first that counts.
    pub skip: u32,
    /// By how many beats the bank's own results must wait, so that the end of a frame is known
    /// before the first result that it changes.
    pub delay: u32,
    pub picks: Vec<Pick>,
    /// What each pick computes.
    pub rows: Vec<Response>,
}

/// For each result near an end of a frame of this length: its position, and its weights.
fn rows_near_ends(
    bounded: &Bounded,
    direction: Direction,
    length: usize,
) -> Vec<(usize, Vec<f64>)> {
    let column = |at: usize| {
        let impulse: Vec<f64> = (0..length).map(|position| f64::from(position == at)).collect();
        match direction {
            Direction::Analysis => bounded.analyse(&impulse),
            Direction::Synthesis => bounded.synthesise(&impulse, length),
        }
    };
    let columns: Vec<Vec<f64>> = (0..length).map(column).collect();
    let (start, overlap) = (bounded.interior_start(), bounded.bank().analysis()[0].len() - 2);
    let [left, right] = match direction {
        Direction::Analysis => bounded.boundary_rows(length),
        Direction::Synthesis => [overlap + start, overlap + (length - start) % 2],
    };
    let row = |position: usize| (position, columns.iter().map(|column| column[position]).collect());
    (0..left).chain(length - right..length).map(row).collect()
}

impl Ends {
    pub fn new(bounded: &Bounded, direction: Direction) -> Self {
        let (start, taps) = (bounded.interior_start(), bounded.bank().analysis()[0].len());
        let length = 2 * (bounded.least_length() + taps);
        let left = bounded.boundary_rows(length)[0];
        let (lead, least_skip) = match direction {
            Direction::Analysis => (start, taps - 2 + 2 * start - left),
            Direction::Synthesis => (0, left - start),
        };
        let frames =
            [length, length + 1].map(|length| (length, rows_near_ends(bounded, direction, length)));
        let attempt = |delay: usize| {
            let (skip, mut picks, mut rows) = (least_skip + 2 * delay, Vec::new(), Vec::new());
            for (length, (position, weights)) in
                frames.iter().flat_map(|(length, rows)| rows.iter().map(move |row| (*length, row)))
            {
                let (beat, lane) = ((position + skip) / 2, (position + skip) % 2);
                let newest = 2 * beat + 1 - lead;
                let at = match 2 * position < length {
                    true => End::Beat(beat as u32),
                    false => End::Padding(newest.checked_sub(length)? as u32 + 1),
                };
                let mut lanes = vec![vec![0.0; beat + 1]; 2];
                for (sample, &weight) in
                    weights.iter().enumerate().filter(|term| term.1.abs() > NEGLIGIBLE)
                {
                    let age = newest.checked_sub(sample)?;
                    lanes[1 - age % 2][age / 2] = weight;
                }
                while lanes.iter().all(|lane| lane.last() == Some(&0.0)) {
                    lanes.iter_mut().for_each(|lane| lane.truncate(lane.len() - 1));
                }
                if !picks.contains(&Pick { at, lane }) {
                    picks.push(Pick { at, lane });
                    rows.push(Response::from_lanes(&lanes));
                }
            }
            Some(Self { lead: lead == 1, skip: skip as u32, delay: delay as u32, picks, rows })
        };
        (0..).find_map(attempt).expect("a long enough delay makes every row causal")
    }

    /// The network of the bank's own filters, with the rows added.
    pub fn extend(&self, mut network: Network) -> Network {
        let mut sums = Vec::new();
        for row in &self.rows {
            let terms = (0..2).flat_map(|signal| {
                row.terms(signal).map(move |(delay, weight)| (Source { signal, delay }, weight))
            });
            let product = |(source, weight)| {
                Some((network.weight(&BigRational::from_float(weight)?, false)?, source))
            };
            sums.push((None, terms.filter_map(product).collect()));
        }
        let own: Vec<Source> =
            network.outputs().iter().map(|output| output.delayed(self.delay)).collect();
        let rows = network.stage(sums);
        network.with_outputs([own, rows].concat())
    }
}
