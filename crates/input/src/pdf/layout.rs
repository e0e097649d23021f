//! Sets a page's words in lines, keeping the difference between a space and a gap between columns.

/// A gap of this many ems is a space. The thinnest in use is a sixth of an em.
pub const SPACE: f32 = 0.11;
/// A gap of this many ems parts columns. A typewriter's space is 0.6.
const COLUMN: f32 = 0.8;
/// Subscripts and superscripts stand within this many ems of their line; the next line, a whole one.
const SAME_LINE: f32 = 0.62;
/// No line is set wider than this many characters.
const WIDEST: f32 = 400.0;

/// A run of glyphs, in coordinates turned so that it reads from left to right.
#[derive(Debug)]
pub struct Word {
    text: String,
    /// Quarter turns from upright.
    turn: u8,
    left: f32,
    right: f32,
    baseline: f32,
    em: f32,
}

impl Word {
    /// A glyph at `origin` that is `width` times `advance` wide.
    pub fn new(text: &str, (x, y): (f32, f32), advance: (f32, f32), width: f32, em: f32) -> Self {
        let (turn, left, baseline) = match advance {
            (across, up) if across >= up.abs() => (0, x, y),
            (across, up) if up >= across.abs() => (1, y, -x),
            (across, up) if -across >= up.abs() => (2, -x, -y),
            _ => (3, -y, x),
        };
        Self {
            text: text.to_owned(),
            turn,
            left,
            right: left + width * advance.0.hypot(advance.1),
            baseline,
            em,
        }
    }

    /// The gap to `next` in ems, if both stand on one baseline.
    pub fn gap_to(&self, next: &Self) -> Option<f32> {
        (self.turn == next.turn && (self.baseline - next.baseline).abs() < SPACE * self.em)
            .then(|| (next.left - self.right) / self.em)
    }

    pub fn extend(&mut self, next: &Self) {
        self.text.push_str(&next.text);
        self.right = next.right;
    }
}

pub fn write(mut words: Vec<Word>, out: &mut String) {
    words.sort_by(|a, b| a.turn.cmp(&b.turn).then(b.baseline.total_cmp(&a.baseline)));
    let margin = words
        .iter()
        .map(|word| word.left)
        .fold(f32::INFINITY, f32::min);
    let mut ems: Vec<f32> = words.iter().map(|word| word.em).collect();
    ems.sort_by(f32::total_cmp);
    let (mut rest, em) = (
        &mut words[..],
        ems.get(ems.len() / 2).copied().unwrap_or(1.0),
    );
    while let Some(top) = rest.first() {
        let length = 1 + rest[1..]
            .iter()
            .take_while(|word| {
                word.turn == top.turn && top.baseline - word.baseline < SAME_LINE * em
            })
            .count();
        let line;
        (line, rest) = rest.split_at_mut(length);
        line.sort_by(|a, b| a.left.total_cmp(&b.left));
        // Bold is sometimes made by printing a word twice.
        let repeats =
            |word: &Word, last: &Word| word.text == last.text && word.left - last.left < SPACE * em;
        let (mut column, mut last) = (0, None::<&Word>);
        for word in &*line {
            if last.is_some_and(|last| repeats(word, last)) {
                continue;
            }
            let wanted =
                (((word.left - margin) / (0.5 * em)).min(WIDEST) as usize).saturating_sub(column);
            let spaces = match last.map(|last| (word.left - last.right) / em) {
                None => wanted,
                Some(gap) if gap > COLUMN => wanted.max(2),
                Some(gap) => usize::from(gap > SPACE),
            };
            out.extend([&" ".repeat(spaces), word.text.as_str()]);
            (column, last) = (column + spaces + word.text.chars().count(), Some(word));
        }
        out.push('\n');
    }
}
