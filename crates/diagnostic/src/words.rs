//! Small helpers shared by every message.

use std::borrow::Cow;
use std::fmt::Write as _;

/// `6256` as `6,256`.
pub fn thousands(n: usize) -> String {
    let mut text = n.to_string();
    for at in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(at, ',');
    }
    text
}

/// `1 day`, `1,101 joins`.
pub fn counted(n: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(n), if n == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Whether `c` is invisible, or affects the terminal or the direction of text.
fn is_hidden(c: char) -> bool {
    match c {
        // The soft hyphen, the Arabic letter mark and the byte-order mark.
        '\u{ad}' | '\u{61c}' | '\u{feff}' => true,
        // Zero-width characters, line separators and marks of direction.
        '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' => true,
        // Private use.
        '\u{e000}'..='\u{f8ff}' => true,
        _ => c.is_control(),
    }
}

/// `text` with control and invisible characters spelt out, as `<U+001B>`.
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_hidden) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_hidden(c) {
            let _ = write!(shown, "<U+{:04X}>", c as u32);
        } else {
            shown.push(c);
        }
    }
    Cow::Owned(shown)
}

/// A short, escaped excerpt of the user's text for use in a message.
pub fn quoted(text: &str) -> String {
    /// The most characters quoted. It is enough for two cells, and is half of a terminal's line.
    const MAX_QUOTED: usize = 40;

    let short: String = text
        .chars()
        .take(MAX_QUOTED)
        .map(|c| {
            if matches!(c, '\t' | '\n' | '\r') {
                ' '
            } else {
                c
            }
        })
        .collect();
    format!(
        "`{}{}`",
        visible(&short),
        if text.chars().nth(MAX_QUOTED).is_some() {
            "…"
        } else {
            ""
        }
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_thousands() {
        assert_eq!(
            [0, 999, 1000, 1234567].map(thousands),
            ["0", "999", "1,000", "1,234,567"]
        );
    }

    #[test]
    fn spells_out_what_would_act_on_a_terminal() {
        assert_eq!(visible("a\x1b[2J\u{202e}é"), "a<U+001B>[2J<U+202E>é");
    }
}
