//! Pages that are wrapped in JSON, as OCR services and docling return them.
//!
//! No schema is assumed. The strings that hold text and the lists of table cells are collected wherever they are.
//! Most services give each page in several forms, so only the most structured form of each is kept.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use moonpoly_container::limits;
use moonpoly_diagnostic::Failure;
use moonpoly_table::Term;
use moonpoly_text::fold::{Depth, Folded};
use moonpoly_text::{Derived, Fragment, Transcript};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::structured::without_fence;

/// The deepest nesting that is searched. Each level parses its text again, and docling's server needs eight.
const DEEPEST: usize = 16;
/// The keys of strings that are a page's text, in lower case. Under any other key, a string must have a day's numbers.
const TEXT_KEYS: [&str; 7] = [
    "text",
    "content",
    "markdown",
    "md",
    "html",
    "table_caption",
    "description",
];
/// The digits in the coefficients of one day are more than this.
const DIGITS_OF_DAY: usize = 4 * Term::COUNT;
/// Text repeats an earlier form of its page if at least this fraction of its pairs of words occur there. Two
/// forms differ in a few titles, whereas two different pages share only their titles.
const MIN_SHARED: f64 = 0.5;

/// A cell with its position, by the names that docling and Azure's Document Intelligence use.
#[derive(Deserialize)]
struct Cell<'a> {
    #[serde(
        alias = "start_row_offset_idx",
        alias = "rowIndex",
        alias = "row_index"
    )]
    row: usize,
    #[serde(
        alias = "start_col_offset_idx",
        alias = "columnIndex",
        alias = "column_index",
        alias = "col"
    )]
    column: u8,
    #[serde(borrow, alias = "content")]
    text: &'a RawValue,
}

/// An item of docling, which lists its texts and its tables apart.
#[derive(Deserialize)]
struct Located {
    prov: Vec<Provenance>,
}

#[derive(Deserialize)]
struct Provenance {
    page_no: usize,
}

/// Where a value stands in the document.
#[derive(Clone, Default)]
struct Place {
    /// The keys that lead to it. The items of a list have the same ones.
    keys: Vec<String>,
    page: usize,
    depth: usize,
}

/// A string or a table.
struct Item {
    page: usize,
    /// Its offset in the source.
    start: usize,
    content: Derived,
}

/// Appends the JSON `string`, which has its quotes, to `text`. A line feed in it becomes `line_break`.
fn unescape(string: Fragment<'_>, line_break: &str, text: &mut Derived) {
    let mut rest = string.slice(1..string.len() - 1);
    while let Some(at) = rest.find('\\') {
        text.copy(rest.first(at));
        rest = rest.skip(at);
        // An escape is a letter, one code, or a pair of surrogate codes.
        let lengths = [r"\n".len(), r"\u2212".len(), r"\ud835\udc4e".len()];
        let decode = |length| {
            Some((
                serde_json::from_str(&format!("\"{}\"", rest.get(..length)?)).ok()?,
                length,
            ))
        };
        let (c, length) = lengths
            .into_iter()
            .find_map(decode)
            .unwrap_or((char::REPLACEMENT_CHARACTER, 1));
        match c {
            '\n' => line_break
                .chars()
                .for_each(|c| text.push(c, rest.first(length).range())),
            _ => text.push(c, rest.first(length).range()),
        }
        rest = rest.skip(length);
    }
    text.copy(rest);
}

/// Whether `text` has as many digits as a day, and is not an encoded picture.
fn has_numbers(text: &str) -> bool {
    text.bytes().filter(u8::is_ascii_digit).count() > DIGITS_OF_DAY
        && text.contains([' ', '\t', '|', '<'])
}

/// The cells of `json`, if it is a list of rows whose cells are strings or null.
fn cells_of_rows(json: &str) -> Option<Vec<Cell<'_>>> {
    let rows: Vec<Vec<&RawValue>> = serde_json::from_str(json)
        .ok()
        .filter(|_| has_numbers(json))?;
    let cells = rows.into_iter().enumerate().flat_map(|(row, texts)| {
        texts.into_iter().enumerate().map(move |(column, text)| {
            let column = column
                .try_into()
                .ok()
                .filter(|_| text.get().starts_with(['"', 'n']))?;
            Some(Cell { row, column, text })
        })
    });
    cells.collect()
}

struct Collector<'a> {
    source: &'a str,
    /// By the keys that lead to them. Each entry is one form of the document, or of a part of it.
    items: BTreeMap<Vec<String>, Vec<Item>>,
    size: usize,
}

impl<'a> Collector<'a> {
    /// The text of `value` with its offset in the source, which it is borrowed from.
    fn fragment(&self, value: &RawValue) -> Fragment<'a> {
        let start = value.get().as_ptr().addr() - self.source.as_ptr().addr();
        Fragment::new(self.source).slice(start..start + value.get().len())
    }

    fn add(&mut self, text: Derived, value: &RawValue, place: &Place) -> Result<(), Failure> {
        let content = match super::content(text.text())? {
            Some(content) => content.through(&text),
            None => text,
        };
        self.size += content.size() + size_of::<Item>();
        if self.size > limits::UNPACKED {
            return Err(limits::exceeded("its pages unpack to", limits::UNPACKED));
        }
        let item = Item {
            page: place.page,
            start: self.fragment(value).start(),
            content,
        };
        self.items.entry(place.keys.clone()).or_default().push(item);
        Ok(())
    }

    /// Writes `cells` as a table of HTML.
    fn table(&self, mut cells: Vec<Cell<'_>>) -> Derived {
        cells.retain(|cell| cell.text.get().starts_with('"'));
        cells.sort_by_key(|cell| (cell.row, cell.column));
        // A cell that spans several places may be listed in each of them.
        cells.dedup_by_key(|cell| (cell.row, cell.column));
        let mut html = Derived::default();
        for row in cells.chunk_by(|one, other| one.row == other.row) {
            let mut next = 0;
            html.extend("<tr>");
            for cell in row {
                let column = usize::from(cell.column);
                if column > next {
                    html.extend(&format!("<td colspan={}>", column - next));
                }
                html.extend("<td>");
                unescape(self.fragment(cell.text), "<br>", &mut html);
                next = column + 1;
            }
        }
        html
    }

    fn visit_string(&mut self, string: &RawValue, place: &Place) -> Result<(), Failure> {
        let has_text_key = place
            .keys
            .last()
            .is_some_and(|key| TEXT_KEYS.contains(&key.as_str()));
        if !has_text_key && !has_numbers(string.get()) {
            return Ok(());
        }
        let mut text = Derived::default();
        unescape(self.fragment(string), "\n", &mut text);
        self.add(text, string, place)
    }

    fn visit_object(&mut self, object: &'a RawValue, mut place: Place) -> Result<(), Failure> {
        let located = serde_json::from_str::<Located>(object.get()).ok();
        place.page = located
            .and_then(|item| Some(item.prov.first()?.page_no))
            .unwrap_or(place.page);
        let members: BTreeMap<String, &RawValue> =
            serde_json::from_str(object.get()).unwrap_or_default();
        members.into_iter().try_for_each(|(key, member)| {
            let mut inner = place.clone();
            inner.keys.push(key.to_ascii_lowercase());
            self.visit(member, inner)
        })
    }

    fn visit_list(&mut self, list: &'a RawValue, place: &Place) -> Result<(), Failure> {
        let items: Vec<&RawValue> = serde_json::from_str(list.get()).unwrap_or_default();
        let cells = match items.first() {
            Some(first) if first.get().starts_with('{') => serde_json::from_str(list.get()).ok(),
            _ => cells_of_rows(list.get()),
        };
        match cells {
            Some(cells) => self.add(self.table(cells), list, place),
            None => items
                .into_iter()
                .try_for_each(|item| self.visit(item, place.clone())),
        }
    }

    fn visit(&mut self, value: &'a RawValue, mut place: Place) -> Result<(), Failure> {
        place.depth += 1;
        match value.get().as_bytes() {
            [b'"', ..] => self.visit_string(value, &place),
            [b'{', ..] if place.depth <= DEEPEST => self.visit_object(value, place),
            [b'[', ..] if place.depth <= DEEPEST => self.visit_list(value, &place),
            _ => Ok(()),
        }
    }
}

/// Each word of `content` alone and with the word before it.
fn word_pairs(content: &Derived) -> Vec<[String; 2]> {
    let folded = Folded::new(Transcript::plain(content.text()), Depth::Markup);
    let words = Vec::from_iter(folded.text().runs(u8::is_ascii_alphanumeric));
    let pairs = (0..words.len())
        .map(|n| [words[n.saturating_sub(1)], words[n]].map(|word| word.as_str().to_owned()));
    pairs.collect()
}

/// The items of all the `forms`, except those that repeat a more structured form.
fn without_repetitions(mut forms: Vec<Vec<Item>>) -> Vec<Item> {
    forms.sort_by_cached_key(|items| {
        let texts = items.iter().map(|item| item.content.text());
        let rows = texts
            .clone()
            .flat_map(str::lines)
            .filter(|line| line.contains('\t'));
        Reverse((rows.count(), texts.map(str::len).max()))
    });
    let (mut kept, mut seen) = (Vec::new(), HashSet::new());
    for items in forms {
        let mut new_pairs = Vec::new();
        for item in items {
            let pairs = word_pairs(&item.content);
            // The first pair is the first word twice, which counts only if there is no other.
            let compared = &pairs[usize::from(pairs.len() > 1)..];
            let shared = compared.iter().filter(|&pair| seen.contains(pair)).count();
            if (shared as f64) < MIN_SHARED * compared.len() as f64 {
                new_pairs.extend(pairs);
                kept.push(item);
            }
        }
        for [first, second] in new_pairs {
            seen.extend([[second.clone(), second.clone()], [first, second]]);
        }
    }
    kept
}

/// The content of the pages that are wrapped in `source`, which holds one or more values of JSON. It is `None`
/// if that is not valid, or if no such pages have as many numbers as a day.
pub fn unwrapped(source: &str) -> Result<Option<Derived>, Failure> {
    let mut collector = Collector {
        source,
        items: BTreeMap::new(),
        size: 0,
    };
    let json = without_fence(Fragment::new(source));
    for value in serde_json::Deserializer::from_str(json.as_str()).into_iter() {
        let Ok(value) = value else {
            return Ok(None);
        };
        collector.visit(value, Place::default())?;
    }
    let mut items = without_repetitions(collector.items.into_values().collect());
    items.sort_by_key(|item| (item.page, item.start));
    let mut content = Derived::default();
    for item in items {
        content.append(&item.content);
        content.extend("\n");
    }
    Ok(has_numbers(content.text()).then_some(content))
}
