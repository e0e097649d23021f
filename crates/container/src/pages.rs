//! The text of a source that has pages, whether they are typeset or scanned.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use moonpoly_diagnostic::{Alternative, Failure, PageDefect, PageDoubt};
use moonpoly_scan::Picture;
use moonpoly_text::{Bounds, Layout, Word};

use crate::pages;

/// The status of a page that gave no text, or only part of its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PageStatus {
    /// It is a picture of something other than the tables.
    Skipped,
    /// It may hold part of the table, but could not be read.
    Unread(PageDefect),
}

/// How one page was read.
#[derive(Clone, Copy, Debug, Default)]
pub struct PageReading {
    /// Why it was not wholly read, if it was not.
    pub status: Option<PageStatus>,
    pub doubt: Option<PageDoubt>,
    /// Whether its print is a picture, so that the lines of its text are not in the file.
    pub is_picture: bool,
}

/// The text of one page, with the box of each word.
#[derive(Debug, Default)]
pub struct PageText {
    pub text: String,
    pub words: Vec<Word>,
    pub reading: PageReading,
}

impl PageText {
    /// A page that has no text, for the reason `status`.
    pub fn without_text(status: PageStatus) -> Self {
        Self {
            reading: PageReading {
                status: Some(status),
                ..PageReading::default()
            },
            ..Self::default()
        }
    }

    /// Whether it has the long decimals of at least one day. A stamp may have many digits, but not those.
    pub fn holds_table(&self) -> bool {
        /// Rows a0 and a1 of a day have six, and one may be misread.
        const MIN_DECIMALS: usize = 5;

        let decimals =
            moonpoly_text::pattern!(r"[0-9]\.[0-9]{4}[^0-9\n]?[0-9]{3}").find_iter(&self.text);
        decimals.take(MIN_DECIMALS).count() == MIN_DECIMALS
    }

    pub fn add_word(&mut self, text: &str, bounds: Bounds, other_readings: Vec<Alternative<i64>>) {
        let start = self.text.len();
        self.text.push_str(text);
        self.words.push(Word {
            span: (start..self.text.len()).into(),
            bounds,
            other_readings,
            legible: None,
        });
    }
}

/// Joins `pages` into one text, with a form feed between pages.
pub fn join(pages: Vec<PageText>) -> (String, Layout) {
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

pub trait PageSource: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The page at `index`, turned as a viewer shows it. `None` if its data is damaged.
    fn picture(&self, index: usize) -> Result<Option<Picture>, Failure>;

    /// The page at `index` in the shape in which its picture is stored, if the file stretches that picture.
    fn picture_as_stored(&self, _index: usize) -> Result<Option<Picture>, Failure> {
        Ok(None)
    }

    /// About how many bytes are needed to read the page at `index`. It is refused if it is over a limit.
    fn memory(&self, index: usize) -> Result<usize, Failure>;

    /// The file that has the page, if the pages are files of their own.
    fn file_name(&self, _index: usize) -> Option<String> {
        None
    }
}

pub struct Extracted {
    /// The text that every location refers to.
    pub text: String,
    /// The page or cell that each part of the text came from.
    pub layout: Layout,
    /// One for each page, if there are pages.
    pub pages: Vec<PageReading>,
    /// The pictures of the pages, if there are pages.
    pub page_source: Option<Box<dyn PageSource>>,
    /// The files of a folder that are not pictures.
    pub unused_files: Vec<String>,
    /// What messages call the file, such as `PDF`.
    pub container: &'static str,
}

impl Extracted {
    /// A text without page pictures.
    pub fn new(text: String, layout: Layout, container: &'static str) -> Self {
        Self {
            text,
            layout,
            pages: Vec::new(),
            page_source: None,
            unused_files: Vec::new(),
            container,
        }
    }

    pub(crate) fn of_pages(
        pages: Vec<PageText>,
        page_source: Box<dyn PageSource>,
        container: &'static str,
    ) -> Self {
        let readings = pages.iter().map(|page| page.reading).collect();
        let (text, layout) = pages::join(pages);
        Self {
            pages: readings,
            page_source: Some(page_source),
            ..Self::new(text, layout, container)
        }
    }
}

pub trait Pictures: PageSource + 'static {
    fn count(&self) -> usize;
}
