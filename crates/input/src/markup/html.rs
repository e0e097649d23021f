//! The tags of HTML, and those of OTSL, in which docling and some OCR models write tables.

use std::ops::Range;

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};
use moonpoly_text::Fragment;

use super::grid::{Extent, Writer};

const COMMENT_START: &str = "<!--";
const COMMENT_END: &str = "-->";
/// The tags that begin a cell in OTSL. A cell that spans several has one of the last three for each further one.
const OTSL_CELLS: [&str; 8] = [
    "fcel", "ecel", "ched", "rhed", "srow", "lcel", "ucel", "xcel",
];
/// The elements that have lines of their own. So do those of DocTags that have an underscore in their name.
const BLOCKS: [&str; 12] = [
    "p", "div", "li", "title", "caption", "h1", "h2", "h3", "h4", "h5", "h6", "text",
];
/// The longest of a language model's own tokens, such as `<|det|>[[104, 196, 893, 941]]`.
const LONGEST_MODEL_TOKEN: usize = 128;

/// The length of the comment that begins `rest`, if it is closed.
fn comment_length(rest: &str) -> Option<usize> {
    Some(rest.find(COMMENT_END)? + COMMENT_END.len())
}

/// The byte range of each HTML comment in `text`. They are not part of its content.
pub fn comments(text: &str) -> impl Iterator<Item = Range<usize>> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let start = done + text[done..].find(COMMENT_START)?;
        done = start + comment_length(&text[start..])?;
        Some(start..done)
    })
}

/// The length of the token such as `<|ref|>` that begins `text`. A box on the page that follows is part of it.
fn model_token(text: &str) -> Option<usize> {
    let length = text.strip_prefix("<|")?.find("|>")? + "<||>".len();
    let is_box = text[length..].starts_with("[[") && text.ends_with("]]");
    Some(if is_box { text.len() } else { length }).filter(|&length| length <= LONGEST_MODEL_TOKEN)
}

fn extent(tag: &StartTag<usize>) -> Extent {
    let count = |name: &str| {
        let value = tag.attributes.get(name.as_bytes());
        value.and_then(|value| str::from_utf8(value).ok()?.trim().parse().ok())
    };
    Extent {
        // In HTML, a span of no rows reaches to the end of the table.
        rows: count("rowspan").map_or(1, |rows| if rows == 0 { usize::MAX } else { rows }),
        columns: count("colspan").unwrap_or(1).max(1),
    }
}

/// Passes on what the tag `name` means. `extent` is that of a start tag, and is `None` for an end tag.
fn apply(name: &[u8], extent: Option<Extent>, writer: &mut Writer) {
    match (str::from_utf8(name).unwrap_or_default(), extent) {
        ("table" | "otsl" | "pre", _) => writer.table_boundary(),
        ("tr" | "nl", _) => writer.end_row(),
        ("td" | "th", Some(extent)) => writer.begin_cell(extent),
        (name, Some(_)) if OTSL_CELLS.contains(&name) => writer.begin_cell(Extent::SINGLE),
        ("br", _) => writer.line_break(),
        (name, _)
            if BLOCKS.contains(&name) || (name.contains('_') && !name.starts_with("loc_")) =>
        {
            writer.paragraph_break()
        }
        _ => {}
    }
}

/// Reads the tag at the start of `text`, and returns its length.
fn tag(text: &str, writer: &mut Writer) -> Option<usize> {
    let tokens = Tokenizer::new_with_emitter(text, DefaultEmitter::<usize>::new_with_span());
    match tokens
        .flatten()
        .find(|token| !matches!(token, Token::Error(_)))?
    {
        // Misread text may have `<a` and a later `>`, and the rows between them would be lost as attributes.
        Token::StartTag(tag)
            if !tag
                .attributes
                .keys()
                .any(|name| name.first().is_some_and(u8::is_ascii_digit)) =>
        {
            apply(&tag.name, Some(extent(&tag)), writer);
            Some(tag.span.end)
        }
        Token::EndTag(tag) if !text[..tag.span.end].contains('\n') => {
            apply(&tag.name, None, writer);
            Some(tag.span.end)
        }
        Token::Doctype(doctype) => Some(doctype.span.end),
        _ => None,
    }
}

#[derive(Default)]
pub struct Reader {
    /// Whether the rest of the text is known to have no end of a comment, which keeps the time linear.
    has_no_comment_end: bool,
    /// The same for the end of a style sheet.
    has_no_style_end: bool,
}

impl Reader {
    /// The length of the style sheet that begins `rest`, whose numbers are not content.
    fn style_sheet_length(&mut self, rest: &str) -> Option<usize> {
        let end =
            (rest.starts_with("<style") && !self.has_no_style_end).then(|| rest.find("</style"))?;
        self.has_no_style_end = end.is_none();
        end
    }

    /// Reads the tag or comment at the start of `rest`, and returns its length.
    pub fn read(&mut self, rest: Fragment<'_>, writer: &mut Writer) -> Option<usize> {
        if rest.starts_with(COMMENT_START) {
            let length = (!self.has_no_comment_end)
                .then(|| comment_length(&rest))
                .flatten();
            self.has_no_comment_end = length.is_none();
            return length;
        }
        if let Some(length) = self.style_sheet_length(&rest) {
            return Some(length);
        }
        // A tag ends before the next one begins. So one that is not closed hides nothing, and the time stays linear.
        let text = &rest[..rest[1..].find('<').map_or(rest.len(), |next| next + 1)];
        model_token(text)
            .or_else(|| tag(text, writer))
            .filter(|&length| length > 0 && text.is_char_boundary(length))
    }
}
