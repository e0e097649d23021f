//! Rescue for what a converter has set apart because its font or its baseline differs from that of the digits.

use crate::fold::Folded;
use crate::{Derived, pattern};

/// Removes the spaces around a point and its degree sign.
pub fn close_up_points(folded: &mut Folded<'_>) {
    let text = folded.text();
    let (mut rest, mut closed) = (text, Derived::default());
    // A clean text has none of these, and the pattern then need not be compiled.
    if !["@ .", ". @", " @.", ".@ ", "@. ", " .@", " . "]
        .iter()
        .any(|spaced| text.contains(spaced))
    {
        return;
    }
    let points = pattern!(r"(?-u)\d(?: ?@ ?\. ?| ?\. ?@ ?| \. )\d{4}").find_iter(&text);
    for space in points
        .flat_map(|point| point.range())
        .filter(|&at| text.as_bytes()[at] == b' ')
    {
        closed.copy(rest.within(0..space));
        rest = text.skip(space + 1);
    }
    closed.copy(rest);
    folded.rewrite(closed);
}

/// Moves each subscript that stands on a line of its own to its `a`, which begins the row above.
pub fn raise_subscripts(folded: &mut Folded<'_>) {
    let mut rest = folded.text();
    if !["\na ", "\na\t"].iter().any(|letter| rest.contains(letter)) {
        return;
    }
    let (text, mut raised) = (rest, Derived::default());
    for found in pattern!(r"(?m-u)^a([ \t][ -~\t]*[-+]) *\n+([0-5]) *$").captures_iter(&text) {
        let [cells, subscript] =
            [1, 2].map(|group| text.slice(found.get(group).map_or(0..0, |part| part.range())));
        raised.copy(rest.within(0..cells.start()));
        // A converter that does this writes its other labels as `a 3`. A wide gap separates the subscript from
        // the cells.
        raised.extend(" ");
        raised.copy(subscript);
        raised.extend(" ");
        raised.copy(cells);
        rest = text.skip(subscript.end());
    }
    raised.copy(rest);
    folded.rewrite(raised);
}

#[cfg(test)]
mod tests {
    use crate::rescue::normalised;

    #[test]
    fn a_point_and_a_subscript_rejoin_their_neighbours() {
        assert_eq!(
            normalised("a 0 353 · ◦ 4028 765+ 2◦ .7547 066+\na 1 636- 379+\n\n5\n"),
            "a 0 353.@4028 765+ 2@.7547 066+\na 5  1 636- 379+\n"
        );
    }
}
