//! Undoes what a word processor or a chat program did to a file: typographic characters, capitals,
//! bare CRs and code fences.

use moonpoly_text::fold::{Depth, FOREIGN, Folded};
use moonpoly_text::{Fragment, Transcript};

/// What opens and closes a block of code in Markdown.
pub const FENCE: &str = "```";
/// The most characters from within a key to the colon after it. `uncertainty` is the longest key.
const LONGEST_KEY: usize = 24;

/// Whether `rest`, which starts inside a string, is the end of a JSON key.
fn ends_a_key(rest: Fragment<'_>) -> bool {
    rest.first(LONGEST_KEY)
        .split_once('"')
        .is_some_and(|(_, after)| after.starts_with(':'))
}

pub fn undo(source: Transcript<'_>) -> Folded<'_> {
    let mut folded = Folded::new(source, Depth::Characters);
    let mut edits = Vec::new();
    for line in folded.text().parts(b'\n') {
        let is_fence = line.starts_with(FENCE);
        let mut in_string = false;
        for (at, byte) in line.bytes().enumerate() {
            in_string ^= byte == b'"';
            let plain = match byte {
                _ if is_fence => b' ',
                FOREIGN => b'?',
                b'A'..=b'Z' if !in_string || ends_a_key(line.skip(at)) => byte.to_ascii_lowercase(),
                _ => continue,
            };
            edits.push((line.start() + at, plain));
        }
    }
    folded.replace(edits);
    folded
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_lose_their_capitals_and_strings_keep_theirs() {
        let folded = undo(Transcript::plain("```\n“UNIT”: “TT”, RA = −1"));
        assert_eq!(folded.text().as_str(), "   \n\"unit\": \"TT\", ra = -1");
    }
}
