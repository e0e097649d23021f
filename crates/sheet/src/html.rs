//! Text from the user, as HTML.

use std::fmt::{self, Write as _};

use moonpoly_table::words::visible;

/// Safe between tags, and within an attribute in either kind of quotes.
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
}
