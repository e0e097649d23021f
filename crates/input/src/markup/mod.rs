//! Reads what document converters write, by its structure.
//!
//! The tables of `html`, OTSL, `markdown` and `latex` are parsed into a `grid` of cells. That is written out as
//! a workbook is, with a line for each row and tabs between the cells. The text around the tables stays as it
//! is, so that rows which a converter left outside them are read too. `json` unwraps pages of such text.

mod grid;
mod html;
mod json;
mod latex;
mod markdown;
mod stacked;

use moonpoly_diagnostic::Failure;
use moonpoly_text::{Derived, Fragment};

use grid::Writer;
pub use html::comments;
pub use json::unwrapped;

/// Writes `text`, in which each of three marks may begin markup. `read` is given the text that was written last
/// and the text from that mark on. It writes the markup and returns its length, or returns `None` if there is none.
fn scan<'a>(
    mut text: Fragment<'a>,
    [first, second, third]: [u8; 3],
    writer: &mut Writer,
    mut read: impl FnMut(Fragment<'a>, Fragment<'a>, &mut Writer) -> Option<usize>,
) {
    while let Some(at) = memchr::memchr3(first, second, third, text.as_bytes()) {
        let (before, rest) = (text.first(at), text.skip(at));
        writer.text(before);
        let length = read(before, rest, writer).unwrap_or_else(|| {
            writer.text(rest.first(1));
            1
        });
        text = rest.skip(length);
    }
    writer.text(text);
}

/// Writes `text`, which is within a cell and may have tags.
fn inline(text: Fragment<'_>, writer: &mut Writer) {
    let mut tags = html::Reader::default();
    scan(text, [b'<'; 3], writer, |_, rest, writer| {
        tags.read(rest, writer)
    });
}

/// Whether `before` ends at the start of a line, apart from any indentation or marks of quotation.
fn opens_line(before: Fragment<'_>) -> bool {
    let before = before.trim_end_of(&[' ', '\t', '>']);
    before.ends_with(['\n', '\r', '\x0c']) || before.end() == 0
}

/// The content of `text` without its tags and with its tables as lines. It is `None` if the text has neither.
pub fn content(text: &str) -> Result<Option<Derived>, Failure> {
    if !["<", "|", r"\begin"].iter().any(|mark| text.contains(mark)) {
        return Ok(None);
    }
    let (mut writer, mut tags, mut has_markup) =
        (Writer::default(), html::Reader::default(), false);
    scan(
        Fragment::new(text),
        *br"<|\",
        &mut writer,
        |before, rest, writer| {
            let length = match rest.as_bytes()[0] {
                b'<' => tags.read(rest, writer),
                _ if writer.is_in_row() => None,
                b'|' => opens_line(before).then(|| markdown::row(rest, writer))?,
                _ => latex::table(rest, writer),
            };
            has_markup |= length.is_some();
            length
        },
    );
    has_markup.then(|| writer.finish()).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lines of `source`, with bars for tabs.
    pub fn lines(source: &str) -> Vec<String> {
        let content = content(source).unwrap().unwrap();
        let lines = content
            .text()
            .lines()
            .filter(|line| !line.trim().is_empty());
        lines.map(|line| line.replace('\t', "|")).collect()
    }

    #[test]
    fn every_language_gives_the_same_grid() {
        for source in [
            "<table><tr><td><td colspan=2>May 1<td>x</tr>\n<tr><th>a<sub>0</sub></th><td> 7\n 5+ </td><td></td><td>9-</table>",
            "<otsl><loc_5><ecel><fcel>May 1<lcel><fcel>x<nl><rhed>a0<fcel>7 5+<ecel><fcel>9-<nl></otsl>",
            "| | **May 1** | | x |\n|:--|---|\n | a0 | *7 5+*<br> || 9-",
            "\\begin{tabular}[t]{r|p{2cm}} & \\multicolumn{2}{c}{May 1} & x \\\\[2pt]\na0 & 7 5+ & & 9- \\end{tabular}",
        ] {
            let lines = lines(source).join("\n").replace(['{', '}'], "");
            assert_eq!(lines, "|May 1||x\na0|7 5+||9-", "{source}");
        }
    }

    #[test]
    fn a_cell_that_spans_rows_repeats_a_name_but_never_a_number() {
        let source = "<tr><td rowspan=2>ra<td>a4<td rowspan=2>8-<td>1+<tr><td>a5<td>2+<tr><td>dec";
        assert_eq!(lines(source), ["ra|a4|8-|1+", "ra|a5||2+", "dec"]);
    }

    #[test]
    fn a_stray_bracket_hides_no_rows() {
        let source = "<p>a2 6<a 624-\na3 358 988+ > 5";
        assert_eq!(lines(source), ["a2 6<a 624-", "a3 358 988+ > 5"]);
    }

    #[test]
    fn a_cell_leads_back_to_its_source() {
        let source = "| a2<br>a3 | 1 5+<br>_2 6-_ |";
        let content = content(source).unwrap().unwrap();
        let at = content.text().find("2 6-").unwrap();
        assert_eq!(content.offsets().span(at..at + 4).range(), 22..26);
    }
}
