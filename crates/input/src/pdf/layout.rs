//! Sets a page's words in lines, keeping the difference between a space and a
//! gap between columns.

use moonpoly_text::Word;

use super::geometry::{PageFrame, QUARTERS, Vector};

/// A gap of this many ems is a space. The thinnest in use is a sixth of an em.
const SPACE: f32 = 0.11;
/// A gap of this many ems parts columns. A typewriter's space is 0.6.
const COLUMN: f32 = 0.8;
/// Subscripts and superscripts stand within this many ems of their line; the
/// next line, a whole one.
const SAME_LINE: f32 = 0.62;
/// The width of a digit in ems, and so of a character of the text that is
/// written.
pub const DIGIT_WIDTH: f32 = 0.5;
/// The part of an em that lies below the baseline in most text faces.
const DESCENT: f32 = 0.22;
/// No line is set wider than this many characters.
const WIDEST: f32 = 400.0;
/// The fewest spaces that part columns.
const WIDE_GAP: usize = 2;

/// A run of glyphs, in coordinates turned so that it reads from left to right.
#[derive(Debug)]
pub struct Run {
    text: String,
    /// Quarter turns from upright, anticlockwise.
    quarters: u8,
    left: f32,
    right: f32,
    baseline: f32,
    em: f32,
}

impl Run {
    /// A glyph at `origin` that is `width` times `advance` wide.
    pub fn new(text: &str, origin: Vector, advance: Vector, width: f32, em: f32) -> Self {
        let quarters = (0..QUARTERS)
            .find(|&quarters| advance.turned(quarters).x >= advance.turned(quarters).y.abs())
            .unwrap_or(0);
        let Vector {
            x: left,
            y: baseline,
        } = origin.turned(quarters);
        Self {
            text: text.to_owned(),
            quarters,
            left,
            right: left + width * advance.length(),
            baseline,
            em,
        }
    }

    /// Whether `next` follows it on its baseline with less than a space
    /// between.
    pub fn touches(&self, next: &Self) -> bool {
        self.quarters == next.quarters
            && (self.baseline - next.baseline).abs() < SPACE * self.em
            && ((next.left - self.right) / self.em).abs() < SPACE
    }

    pub fn extend(&mut self, next: &Self) {
        self.text.push_str(&next.text);
        self.right = next.right;
    }

    /// Two opposite corners, in the page's own coordinates.
    fn corners(&self) -> [Vector; 2] {
        let bottom = self.baseline - DESCENT * self.em;
        [
            Vector {
                x: self.left,
                y: bottom,
            },
            Vector {
                x: self.right,
                y: bottom + self.em,
            },
        ]
        .map(|corner| corner.turned(QUARTERS - self.quarters))
    }
}

/// What the lines of one page are measured by.
struct Measure {
    /// The left edge of its leftmost word.
    margin: f32,
    /// Its median size of type.
    em: f32,
}

impl Measure {
    fn of(runs: &[Run]) -> Self {
        let mut ems: Vec<f32> = runs.iter().map(|run| run.em).collect();
        ems.sort_by(f32::total_cmp);
        Self {
            margin: runs
                .iter()
                .map(|run| run.left)
                .fold(f32::INFINITY, f32::min),
            em: ems.get(ems.len() / 2).copied().unwrap_or(1.0),
        }
    }

    /// The spaces before `run`, which comes after `last` and so many
    /// characters.
    fn spaces_before(&self, run: &Run, last: Option<&Run>, written: usize) -> usize {
        let column = ((run.left - self.margin) / (DIGIT_WIDTH * self.em)).min(WIDEST) as usize;
        let to_its_column = column.saturating_sub(written);
        match last.map(|last| (run.left - last.right) / self.em) {
            None => to_its_column,
            Some(gap) if gap > COLUMN => to_its_column.max(WIDE_GAP),
            Some(gap) => usize::from(gap > SPACE),
        }
    }
}

/// The text of some pages, with the box of each word.
#[derive(Default)]
pub struct Written {
    pub text: String,
    pub words: Vec<Word>,
}

impl Written {
    fn add_line(&mut self, line: &[Run], measure: &Measure, frame: &PageFrame) {
        let mut written = 0;
        let mut last: Option<&Run> = None;
        for run in line {
            // Bold is sometimes made by printing a word twice.
            if last.is_some_and(|last| {
                run.text == last.text && run.left - last.left < SPACE * measure.em
            }) {
                continue;
            }
            let spaces = measure.spaces_before(run, last, written);
            self.text.extend(std::iter::repeat_n(' ', spaces));
            let start = self.text.len();
            self.text.push_str(&run.text);
            self.words.push(Word {
                span: (start..self.text.len()).into(),
                bounds: frame.bounds(run.corners()),
                other_readings: Vec::new(),
            });
            written += spaces + run.text.chars().count();
            last = Some(run);
        }
        self.text.push('\n');
    }

    pub fn add_page(&mut self, mut runs: Vec<Run>, frame: &PageFrame) {
        runs.sort_by(|a, b| {
            a.quarters
                .cmp(&b.quarters)
                .then(b.baseline.total_cmp(&a.baseline))
        });
        let measure = Measure::of(&runs);
        let mut rest = &mut runs[..];
        while let [top, below @ ..] = &*rest {
            let beside = below.iter().take_while(|run| {
                run.quarters == top.quarters && top.baseline - run.baseline < SAME_LINE * measure.em
            });
            let (line, others) = rest.split_at_mut(1 + beside.count());
            line.sort_by(|a, b| a.left.total_cmp(&b.left));
            self.add_line(line, &measure, frame);
            rest = others;
        }
    }
}
