//! Exact nearest neighbours in a k-d tree (Bentley 1975).

use std::ops::Range;

const LEAF_POINTS: usize = 8;

/// A point, by its place in the list that the tree was built from.
pub struct Neighbour {
    pub index: usize,
    pub squared_distance: f64,
}

/// Points, and the smallest box around them.
pub struct Tree {
    bounds: Vec<Range<f64>>,
    content: Content,
}

enum Content {
    Points(Vec<(usize, Vec<f64>)>),
    Halves(Box<[Tree; 2]>),
}

impl Tree {
    /// There must be a point, and all must have the same number of coordinates.
    pub fn new(points: Vec<Vec<f64>>) -> Self {
        Self::of_numbered(points.into_iter().enumerate().collect())
    }

    fn of_numbered(mut points: Vec<(usize, Vec<f64>)>) -> Self {
        let mut bounds: Vec<_> = points[0].1.iter().map(|&value| value..value).collect();
        for (_, point) in &points {
            for (range, &value) in bounds.iter_mut().zip(point) {
                *range = range.start.min(value)..range.end.max(value);
            }
        }
        let width = |axis: usize| bounds[axis].end - bounds[axis].start;
        let content = match (0..bounds.len()).max_by(|&a, &b| width(a).total_cmp(&width(b))) {
            Some(axis) if points.len() > LEAF_POINTS => {
                let middle = points.len() / 2;
                points.select_nth_unstable_by(middle, |a, b| a.1[axis].total_cmp(&b.1[axis]));
                let upper = points.split_off(middle);
                Content::Halves(Box::new([points, upper].map(Self::of_numbered)))
            }
            _ => Content::Points(points),
        };
        Self { bounds, content }
    }

    /// The point nearest to `target`, if its squared distance is below `limit`.
    pub fn nearest(&self, target: &[f64], limit: f64) -> Option<Neighbour> {
        let gap = |(range, value): (&Range<f64>, &f64)| value - value.clamp(range.start, range.end);
        if squared_length(self.bounds.iter().zip(target).map(gap)) >= limit {
            return None;
        }
        match &self.content {
            Content::Points(points) => points
                .iter()
                .map(|(index, point)| Neighbour {
                    index: *index,
                    squared_distance: squared_length(point.iter().zip(target).map(|(a, b)| a - b)),
                })
                .filter(|neighbour| neighbour.squared_distance < limit)
                .min_by(|a, b| a.squared_distance.total_cmp(&b.squared_distance)),
            Content::Halves(halves) => {
                let first = halves[0].nearest(target, limit);
                let limit = first.as_ref().map_or(limit, |first| first.squared_distance);
                halves[1].nearest(target, limit).or(first)
            }
        }
    }
}

fn squared_length(coordinates: impl Iterator<Item = f64>) -> f64 {
    coordinates.map(|coordinate| coordinate * coordinate).sum()
}
