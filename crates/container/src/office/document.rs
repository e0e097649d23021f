//! The paragraphs and tables of docx and odt documents.
//!
//! Each table becomes a sheet, and so does the text between two tables, with a
//! row for each paragraph.

use std::io::{BufReader, Read};

use moonpoly_diagnostic::Failure;
use quick_xml::events::{BytesStart, Event};

use super::writer::Writer;
use super::{Archive, DOCUMENT, OPEN_CONTENT, damaged};
use crate::Extracted;

pub const DOCX_BODY: &str = "word/document.xml";
/// The most copies made of a repeated cell or space. Two spaces already separate columns, and no
/// row of the tables has this many cells.
const MAX_REPEATS: usize = 32;
/// Word adds this offset to the character codes of the Symbol font.
const SYMBOL_OFFSET: u32 = 0xf000;

/// The meaning of an XML element, in either format.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    Table,
    Row,
    Cell,
    Paragraph,
    LineBreak,
    Tab,
    Spaces,
    Hyphen,
    Symbol,
    /// It holds what the page does not show: settings, deleted text, comments,
    /// or a second copy for older programs.
    Unshown,
    Other,
}

impl Element {
    fn named(name: &str) -> Self {
        match name {
            "w:tbl" | "table:table" => Self::Table,
            "w:tr" | "table:table-row" => Self::Row,
            "w:tc" | "table:table-cell" | "table:covered-table-cell" => Self::Cell,
            "w:p" | "text:p" | "text:h" => Self::Paragraph,
            "w:br" | "w:cr" | "text:line-break" => Self::LineBreak,
            "w:tab" | "text:tab" => Self::Tab,
            "text:s" => Self::Spaces,
            "w:noBreakHyphen" => Self::Hyphen,
            "w:sym" => Self::Symbol,
            "w:pPr"
            | "w:del"
            | "w:moveFrom"
            | "w:instrText"
            | "mc:Fallback"
            | "wp:positionH"
            | "wp:positionV"
            | "text:tracked-changes"
            | "office:annotation"
            | "office:binary-data"
            | "office:styles"
            | "office:automatic-styles"
            | "style:footer" => Self::Unshown,
            _ => Self::Other,
        }
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.value.into_owned())
}

fn repeats(tag: &BytesStart<'_>, name: &str) -> usize {
    let count = attribute(tag, name).and_then(|count| count.parse().ok());
    count.unwrap_or(1).clamp(1, MAX_REPEATS)
}

/// The character of Word's `sym` element.
fn symbol(tag: &BytesStart<'_>) -> Option<char> {
    let code = u32::from_str_radix(&attribute(tag, "w:char")?, 16).ok()?;
    char::from_u32(code.checked_sub(SYMBOL_OFFSET).unwrap_or(code))
}

#[derive(Default)]
struct Reader {
    writer: Writer,
    row: u32,
    column: u32,
    /// The text of the current cell, or of a paragraph since its last tab.
    text: String,
    /// How many times the current cell is repeated.
    copies: usize,
    tables: usize,
    open_tables: usize,
    open_paragraphs: usize,
}

impl Reader {
    fn end_cell(&mut self) -> Result<(), Failure> {
        for _ in 0..std::mem::take(&mut self.copies).max(1) {
            self.writer.write(self.row, self.column, self.text.trim())?;
            self.column += 1;
        }
        self.text.clear();
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), Failure> {
        self.end_cell()?;
        (self.row, self.column) = (self.row + 1, 0);
        Ok(())
    }

    fn begin_part(&mut self, name: &str) -> Result<(), Failure> {
        self.end_cell()?;
        self.writer.begin_sheet(name);
        (self.row, self.column) = (0, 0);
        Ok(())
    }

    /// Ends a line of text. Within a cell, that is only a space.
    fn end_line(&mut self) -> Result<(), Failure> {
        if self.open_tables == 0 {
            return self.end_row();
        }
        self.text.push(' ');
        Ok(())
    }

    fn open(&mut self, element: Element, tag: &BytesStart<'_>) -> Result<(), Failure> {
        match element {
            Element::Table => {
                self.tables += 1;
                self.open_tables += 1;
                self.begin_part(&format!("Table {}", self.tables))?;
            }
            Element::Cell => self.copies = repeats(tag, "table:number-columns-repeated"),
            Element::Paragraph => self.open_paragraphs += 1,
            Element::LineBreak => self.end_line()?,
            Element::Tab => self.end_cell()?,
            Element::Spaces => self.text.push_str(&" ".repeat(repeats(tag, "text:c"))),
            Element::Hyphen => self.text.push('-'),
            Element::Symbol => self.text.extend(symbol(tag)),
            Element::Row | Element::Unshown | Element::Other => {}
        }
        Ok(())
    }

    fn close(&mut self, element: Element) -> Result<(), Failure> {
        match element {
            Element::Table => {
                self.open_tables -= 1;
                self.begin_part(&format!("Text after table {}", self.tables))
            }
            Element::Row => self.end_row(),
            Element::Cell => self.end_cell(),
            Element::Paragraph => {
                self.open_paragraphs -= 1;
                self.end_line()
            }
            _ => Ok(()),
        }
    }

    fn add_text(&mut self, text: &str) {
        // Whitespace with a line ending is only the indentation of the XML.
        if self.open_paragraphs > 0 && !(text.contains('\n') && text.trim().is_empty()) {
            self.text.push_str(text);
        }
    }

    fn read(&mut self, xml: impl Read) -> Result<(), Failure> {
        let mut events = quick_xml::Reader::from_reader(BufReader::new(xml));
        events.config_mut().expand_empty_elements = true;
        let (mut buffer, mut skipped) = (Vec::new(), Vec::new());
        loop {
            buffer.clear();
            match events.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Start(tag) => match Element::named(tag.name().as_ref()) {
                    Element::Unshown => {
                        events
                            .read_to_end_into(tag.name(), &mut skipped)
                            .map_err(damaged)?;
                    }
                    element => self.open(element, &tag)?,
                },
                Event::End(tag) => self.close(Element::named(tag.name().as_ref()))?,
                Event::Text(text) => self.add_text(&text),
                // Entities are kept as they are written, because the text readers decode markup.
                Event::GeneralRef(name) => self.add_text(&format!("&{};", &*name)),
                Event::Eof => return self.end_cell(),
                _ => {}
            }
        }
    }
}

/// The text of the page `headers`, which may give the year, and of the `body`.
fn extract(
    archive: &mut Archive<'_>,
    headers: &[String],
    body: &str,
) -> Result<Extracted, Failure> {
    let mut reader = Reader::default();
    reader.writer.begin_sheet("Page header");
    for header in headers {
        reader.read(archive.by_name(header).map_err(damaged)?)?;
    }
    reader.begin_part("Text")?;
    reader.read(archive.by_name(body).map_err(damaged)?)?;
    Ok(reader.writer.finish(DOCUMENT))
}

fn members(archive: &Archive<'_>, start: &str) -> Vec<String> {
    let names = archive
        .file_names()
        .flatten()
        .filter(|name| name.starts_with(start));
    names.map(String::from).collect()
}

pub fn docx(archive: &mut Archive<'_>) -> Result<Extracted, Failure> {
    extract(archive, &members(archive, "word/header"), DOCX_BODY)
}

pub fn odt(archive: &mut Archive<'_>) -> Result<Extracted, Failure> {
    extract(archive, &members(archive, "styles.xml"), OPEN_CONTENT)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(xml: &str) -> String {
        let mut reader = Reader::default();
        reader.writer.begin_sheet("Text");
        reader.read(xml.as_bytes()).unwrap();
        reader.writer.finish("document").text
    }

    #[test]
    fn word_s_tabs_symbols_and_tracked_changes_read_as_the_page_shows_them() {
        let paragraph = "<w:p><w:pPr><w:tabs><w:tab/></w:tabs></w:pPr><w:t>a5</w:t><w:tab/>\
            <w:del><w:delText>9</w:delText></w:del><w:t>755</w:t><w:sym w:char='F02D'/></w:p>";
        assert_eq!(text(paragraph), "a5\t755-");
    }

    #[test]
    fn a_table_keeps_its_rows_and_repeats_its_cells() {
        let table = "<text:p>MOON</text:p><table:table><table:table-row>\
            <table:table-cell><text:p>1<text:s/>2+</text:p><text:p>3+</text:p></table:table-cell>\
            <table:table-cell table:number-columns-repeated='2'><text:p>8+</text:p>\
            </table:table-cell></table:table-row></table:table>";
        assert_eq!(text(table), "MOON\n1 2+ 3+\t8+\t8+\n");
    }
}
