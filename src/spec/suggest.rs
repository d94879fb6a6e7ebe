//! Suggestions for misspelt words.

/// The candidate that `word` is most likely a slip for, if any is near. The first wins a tie.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = essence(word);
    let near = |candidate: &'a str| {
        let other = essence(candidate);
        let (shorter, longer) = (word.len().min(other.len()), word.len().max(other.len()));
        let distance = strsim::osa_distance(&word, &other);
        let is_slip = distance <= (longer / 3).max(1) && distance < longer;
        let is_part = shorter >= 3 && (other.contains(&word) || word.starts_with(&other));
        (is_slip || is_part).then_some((distance, candidate))
    };
    let best = candidates.into_iter().filter_map(near).min_by_key(|&(distance, _)| distance);
    best.map(|(_, candidate)| candidate)
}

/// A word without its letter case and punctuation.
fn essence(word: &str) -> String {
    word.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn slips_and_abbreviations_are_near() {
        let words = ["db4", "bior4.4", "snr_db", "ice40-hx8k"];
        for (word, expected) in
            [("bd4", "db4"), ("BIOR44", "bior4.4"), ("snr", "snr_db"), ("ice40", "ice40-hx8k")]
        {
            assert_eq!(nearest(word, words), Some(expected));
        }
        assert_eq!(nearest("colour", words), None);
        assert_eq!(nearest("", words), None);
    }
}
