//! Escapes the user's text for HTML.

use std::fmt::{self, Write as _};

use moonpoly_diagnostic::words::visible;
use moonpoly_wording::summary::Check;

/// Text that is safe between tags, and within an attribute in either kind of quotes.
pub struct Text<'a>(pub &'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        visible(self.0).chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            c => f.write_char(c),
        })
    }
}

/// A sentence in which backticks enclose code.
pub struct Prose<'a>(pub &'a str);

impl fmt::Display for Prose<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // An unpaired backtick must be the user's, so it is not known which ones enclose code.
        if self.0.matches('`').count() % 2 == 1 {
            return Text(self.0).fmt(f);
        }
        let mut parts = self.0.split('`').zip([false, true].into_iter().cycle());
        parts.try_for_each(|(part, is_code)| {
            if is_code {
                write!(f, "<code>{}</code>", Text(part))
            } else {
                Text(part).fmt(f)
            }
        })
    }
}

pub fn with_true_minus(text: &str) -> String {
    Text(&text.replace('-', "−")).to_string()
}

/// `text` with the characters marked that differ from `other`, both being right-aligned.
pub fn marked(text: &str, other: &str) -> String {
    let mut others = other.chars().rev();
    let mut characters: Vec<(char, bool)> = text
        .chars()
        .rev()
        .map(|c| (c, others.next() != Some(c) && c != ' '))
        .collect();
    characters.reverse();
    characters
        .chunk_by(|(_, a), (_, b)| a == b)
        .map(|run| {
            let shown = with_true_minus(&run.iter().map(|&(c, _)| c).collect::<String>());
            if matches!(run, [(_, true), ..]) {
                format!("<mark>{shown}</mark>")
            } else {
                shown
            }
        })
        .collect()
}

/// Writes the box that gives the `verdict` on the file of this `name`, and its `checks`.
pub fn write_verdict(
    out: &mut impl fmt::Write,
    has_errors: bool,
    verdict: &str,
    name: &str,
    checks: &[Check],
) -> fmt::Result {
    let (class, mark) = if has_errors {
        ("error", "✗")
    } else {
        ("clean", "✓")
    };
    writeln!(
        out,
        r#"<header class="verdict {class}"><h1>{mark} {verdict}</h1>"#
    )?;
    writeln!(out, r#"<p class="file">{}</p><dl>"#, Text(name))?;
    for check in checks {
        writeln!(
            out,
            "<dt>{}</dt><dd>{}{}</dd>",
            check.label,
            check.passed.map_or(String::new(), |passed| format!(
                "{}: ",
                Check::outcome(Some(passed))
            )),
            Text(&check.sentence)
        )?;
    }
    writeln!(out, "</dl></header>")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_within_code_too() {
        assert_eq!(
            Prose("is `<b a='\"'>`&\x1b").to_string(),
            "is <code>&lt;b a=&#39;&quot;&#39;&gt;</code>&amp;&lt;U+001B&gt;"
        );
    }

    #[test]
    fn the_characters_that_differ_are_marked_from_the_right() {
        assert_eq!(
            marked("281 902-", "218 902+"),
            "2<mark>81</mark> 902<mark>−</mark>"
        );
        assert_eq!(marked("<1 902+", "902+"), "<mark>&lt;1</mark> 902+");
    }
}
