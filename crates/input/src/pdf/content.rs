//! Follows a page's content stream as far as placing its words needs (ISO 32000-1, 9.3 and 9.4).

use std::collections::HashMap;

use lopdf::content::Content;
use lopdf::{Dictionary, Document, Object, ObjectId};
use moonpoly_text::ReadError;

use super::font::{Font, number};
use super::layout::{SPACE, Word};
use super::{damaged, spend, unpack};
use crate::limits;

/// `a b c d e f`, as the PDF writes it.
type Matrix = [f32; 6];
const IDENTITY: Matrix = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];

/// `first`, then `second`.
fn product(first: Matrix, second: Matrix) -> Matrix {
    let [a, b, c, d, e, f] = second;
    let turn = |x: f32, y: f32| (x * a + y * c, x * b + y * d);
    let (across, up, origin) = (
        turn(first[0], first[1]),
        turn(first[2], first[3]),
        turn(first[4], first[5]),
    );
    [across.0, across.1, up.0, up.1, origin.0 + e, origin.1 + f]
}

fn moved(matrix: Matrix, x: f32, y: f32) -> Matrix {
    product([1.0, 0.0, 0.0, 1.0, x, y], matrix)
}

#[derive(Clone, Copy)]
struct State<'a> {
    transform: Matrix,
    text: Matrix,
    line: Matrix,
    font: Option<&'a Dictionary>,
    size: f32,
    character_spacing: f32,
    word_spacing: f32,
    stretch: f32,
    leading: f32,
}

impl State<'_> {
    fn start_line(&mut self, matrix: Matrix) {
        (self.line, self.text) = (matrix, matrix);
    }

    fn next_line(&mut self) {
        self.start_line(moved(self.line, 0.0, -self.leading));
    }
}

pub struct Reader<'a> {
    document: &'a Document,
    /// By the address of the font's dictionary, which the document keeps in place.
    fonts: HashMap<*const Dictionary, Font<'a>>,
    words: Vec<Word>,
}

impl<'a> Reader<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            fonts: HashMap::new(),
            words: Vec::new(),
        }
    }

    fn dictionary(&self, within: &'a Dictionary, key: &[u8]) -> Option<&'a Dictionary> {
        within
            .get_deref(key, self.document)
            .and_then(Object::as_dict)
            .ok()
    }

    pub fn page(&mut self, id: ObjectId) -> Result<Vec<Word>, ReadError> {
        let mut content = Vec::new();
        for stream in self.document.get_page_contents(id) {
            content.extend(unpack(
                self.document
                    .get_object(stream)
                    .and_then(Object::as_stream)
                    .map_err(damaged)?,
            )?);
            content.push(b'\n');
        }
        let ancestors = std::iter::successors(self.document.get_dictionary(id).ok(), |node| {
            self.dictionary(node, b"Parent")
        });
        let resources = ancestors
            .take(limits::NESTING)
            .find_map(|node| self.dictionary(node, b"Resources"));
        let (transform, text, line) = (IDENTITY, IDENTITY, IDENTITY);
        let state = State {
            transform,
            text,
            line,
            font: None,
            size: 1.0,
            character_spacing: 0.0,
            word_spacing: 0.0,
            stretch: 1.0,
            leading: 0.0,
        };
        self.run(&content, resources, state, 0)?;
        Ok(std::mem::take(&mut self.words))
    }

    fn run(
        &mut self,
        content: &[u8],
        resources: Option<&'a Dictionary>,
        mut state: State<'a>,
        depth: usize,
    ) -> Result<(), ReadError> {
        let mut saved = Vec::new();
        for operation in Content::decode_iter(content) {
            if depth + saved.len() > limits::NESTING {
                return Err(damaged(format!(
                    "its drawing is nested more than {} deep, which is the limit",
                    limits::NESTING
                )));
            }
            let operation = operation.map_err(damaged)?;
            let numbers: Vec<f32> = operation
                .operands
                .iter()
                .filter_map(|operand| operand.as_float().ok())
                .collect();
            let resource = |kind: &[u8]| {
                self.dictionary(resources?, kind)?
                    .get_deref(operation.operands.first()?.as_name().ok()?, self.document)
                    .ok()
            };
            match (operation.operator.as_str(), &numbers[..]) {
                ("q", _) => saved.push(state),
                ("Q", _) => state = saved.pop().unwrap_or(state),
                ("cm", &[a, b, c, d, e, f]) => {
                    state.transform = product([a, b, c, d, e, f], state.transform)
                }
                ("BT", _) => state.start_line(IDENTITY),
                ("Tm", &[a, b, c, d, e, f]) => state.start_line([a, b, c, d, e, f]),
                ("Td", &[x, y]) => state.start_line(moved(state.line, x, y)),
                ("TD", &[x, y]) => {
                    state.leading = -y;
                    state.start_line(moved(state.line, x, y));
                }
                ("T*", _) => state.next_line(),
                ("TL", &[leading]) => state.leading = leading,
                ("Tc", &[spacing]) => state.character_spacing = spacing,
                ("Tw", &[spacing]) => state.word_spacing = spacing,
                ("Tz", &[percent]) => state.stretch = percent / 100.0,
                ("Tf", &[size]) => {
                    (state.font, state.size) =
                        (resource(b"Font").and_then(|font| font.as_dict().ok()), size)
                }
                ("Tj" | "TJ" | "'" | "\"", _) => {
                    if let ("\"", &[word, character]) = (operation.operator.as_str(), &numbers[..])
                    {
                        (state.word_spacing, state.character_spacing) = (word, character);
                    }
                    if !operation.operator.starts_with('T') {
                        state.next_line();
                    }
                    operation
                        .operands
                        .last()
                        .map_or(Ok(()), |shown| self.show(shown, &mut state))?;
                }
                ("Do", _) => {
                    let form = resource(b"XObject").and_then(|form| form.as_stream().ok());
                    if let Some(form) = form.filter(|form| {
                        form.dict
                            .get(b"Subtype")
                            .and_then(Object::as_name)
                            .is_ok_and(|name| name == b"Form")
                    }) {
                        let matrix = form.dict.get(b"Matrix").and_then(Object::as_array).ok();
                        let matrix = matrix.and_then(|entries| {
                            entries
                                .iter()
                                .filter_map(|entry| number(self.document, entry))
                                .collect::<Vec<_>>()
                                .try_into()
                                .ok()
                        });
                        let inner = State {
                            transform: product(matrix.unwrap_or(IDENTITY), state.transform),
                            ..state
                        };
                        self.run(
                            &unpack(form)?,
                            self.dictionary(&form.dict, b"Resources").or(resources),
                            inner,
                            depth + 1,
                        )?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn show(&mut self, shown: &Object, state: &mut State<'a>) -> Result<(), ReadError> {
        let (bytes, dictionary) = match (shown, state.font) {
            (Object::Array(parts), _) => {
                return parts.iter().try_for_each(|part| self.show(part, state));
            }
            (Object::String(bytes, _), Some(dictionary)) => (bytes, dictionary),
            (kerning, _) => {
                state.text = moved(
                    state.text,
                    -kerning.as_float().unwrap_or(0.0) / 1000.0 * state.size * state.stretch,
                    0.0,
                );
                return Ok(());
            }
        };
        if !self.fonts.contains_key(&std::ptr::from_ref(dictionary)) {
            dictionary
                .get_deref(b"ToUnicode", self.document)
                .and_then(Object::as_stream)
                .map_or(Ok(()), |map| unpack(map).map(drop))?;
        }
        let font = self
            .fonts
            .entry(dictionary)
            .or_insert_with(|| Font::new(self.document, dictionary));
        let em = state.size * font.em;
        for code in bytes.chunks(font.code_length) {
            let (text, width) = font.glyph(code);
            let [a, b, c, d, x, y] = product(state.text, state.transform);
            if !text.trim().is_empty() {
                let word = Word::new(
                    text,
                    (x, y),
                    (a * state.size, b * state.size),
                    width * state.stretch,
                    c.hypot(d) * em.abs(),
                );
                match self
                    .words
                    .last_mut()
                    .filter(|last| last.gap_to(&word).is_some_and(|gap| gap.abs() < SPACE))
                {
                    Some(last) => last.extend(&word),
                    None => {
                        spend(size_of::<Word>())?;
                        self.words.push(word);
                    }
                }
            }
            let spacing = state.character_spacing
                + if code == b" " {
                    state.word_spacing
                } else {
                    0.0
                };
            state.text = moved(
                state.text,
                (width * state.size + spacing) * state.stretch,
                0.0,
            );
        }
        Ok(())
    }
}
