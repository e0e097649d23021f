//! Regular expressions that are compiled on first use.

use regex::Regex;

/// An alternative that matches nothing, since no position both is and is not a word boundary.
const NEVER: &str = r"(?-u:[ -~]\b\B)";

/// Compiles `pattern`. Read its groups by name or index, since `Captures::extract` refuses alternatives.
///
/// regex spends over half of its compile time in listing the literals that a match could begin with, even though
/// its prefilters are not enabled here. It stops at an alternative that could begin with any character, so
/// `NEVER` is put first. A pattern that may be anchored at its start is left as it is, to keep that anchor.
pub fn compile(pattern: &str) -> Regex {
    let compiled = if pattern.contains('^') {
        Regex::new(pattern)
    } else {
        Regex::new(&format!("{NEVER}|{pattern}"))
    };
    compiled.expect("the pattern is valid")
}

/// The result of [`compile`], which is kept for later calls.
#[macro_export]
macro_rules! pattern {
    ($pattern:expr) => {{
        static PATTERN: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| $crate::pattern::compile($pattern));
        &*PATTERN
    }};
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_pattern_keeps_its_flags_its_groups_and_its_matches() {
        let found = pattern!(r"(?ix-u) day\ (\d+) | night").captures_iter("a DAY 12, Night");
        let parts = found.map(|own| (own.get_match().range(), own.get(1).map(|day| day.as_str())));
        assert_eq!(Vec::from_iter(parts), [(2..8, Some("12")), (10..15, None)]);
    }
}
