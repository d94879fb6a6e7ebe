use std::collections::BTreeMap;

/// The lines of a fixture by their first word.
pub fn fixture(text: &'static str) -> BTreeMap<&'static str, Vec<f64>> {
    let entry = |line: &'static str| {
        let (name, values) = line.split_once(' ').unwrap();
        (
            name,
            values
                .split(' ')
                .map(|value| value.parse().unwrap())
                .collect(),
        )
    };
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .map(entry)
        .collect()
}

/// The largest difference, with the shorter side continued by zeros.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    let at = |values: &[f64], n: usize| values.get(n).copied().unwrap_or(0.0);
    let differences = (0..a.len().max(b.len())).map(|n| (at(a, n) - at(b, n)).abs());
    differences.max_by(f64::total_cmp).unwrap_or(0.0)
}
