//! The text of a source that has pages, whether they are typeset or scanned.

use moonpoly_table::{Alternative, PageFault};
use moonpoly_text::{Bounds, Layout, Word};

/// The status of a page that gave no text, or only part of its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// It is a picture of something other than the tables.
    PassedOver,
    Unread(PageFault),
}

/// The text of one page, with the box of each word.
#[derive(Debug, Default)]
pub struct Written {
    pub text: String,
    pub words: Vec<Word>,
    pub fate: Option<Fate>,
}

impl Written {
    /// A page that has no text, for the reason `status`.
    pub fn without_text(fate: Fate) -> Self {
        Self {
            fate: Some(fate),
            ..Self::default()
        }
    }

    pub fn add_word(&mut self, text: &str, bounds: Bounds, other_readings: Vec<Alternative<i64>>) {
        let start = self.text.len();
        self.text.push_str(text);
        self.words.push(Word {
            span: (start..self.text.len()).into(),
            bounds,
            other_readings,
        });
    }
}

/// Joins `pages` into one text, with a form feed between pages.
pub fn join(pages: Vec<Written>) -> (String, Layout) {
    let (mut text, mut starts, mut words) = (String::new(), Vec::new(), Vec::new());
    for page in pages {
        if !starts.is_empty() {
            text.push('\x0c');
        }
        let start = text.len();
        starts.push(start as u32);
        text += &page.text;
        words.extend(page.words.into_iter().map(|word| {
            let own = word.span.range();
            Word {
                span: (start + own.start..start + own.end).into(),
                ..word
            }
        }));
    }
    (text, Layout::Pages { starts, words })
}
