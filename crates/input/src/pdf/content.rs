//! Follows a page's content stream as far as placing its words needs (ISO
//! 32000-1, 9.3 and 9.4).

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use lopdf::content::{Content, Operation};
use lopdf::{Dictionary, Document, Object, ObjectId, Stream};
use moonpoly_table::Failure;
use moonpoly_text::Word;

use super::allowance::{spend, unpack};
use super::font::{Font, GLYPH_UNITS};
use super::geometry::Matrix;
use super::layout::Run;
use super::{damaged, malformed, objects};
use crate::limits;

const PERCENT: f32 = 100.0;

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
    const INITIAL: Self = Self {
        transform: Matrix::IDENTITY,
        text: Matrix::IDENTITY,
        line: Matrix::IDENTITY,
        font: None,
        size: 1.0,
        character_spacing: 0.0,
        word_spacing: 0.0,
        stretch: 1.0,
        leading: 0.0,
    };

    fn start_line(&mut self, matrix: Matrix) {
        self.line = matrix;
        self.text = matrix;
    }

    fn next_line(&mut self) {
        self.start_line(self.line.moved(0.0, -self.leading));
    }

    fn advance(&mut self, distance: f32) {
        self.text = self.text.moved(distance * self.stretch, 0.0);
    }

    /// Does what `operator` does to positions and spacing.
    fn apply(&mut self, operator: &str, numbers: &[f32]) {
        match (operator, numbers) {
            ("cm", &[a, b, c, d, e, f]) => {
                self.transform = Matrix::new([a, b, c, d, e, f]).then(self.transform)
            }
            ("BT", _) => self.start_line(Matrix::IDENTITY),
            ("Tm", &[a, b, c, d, e, f]) => self.start_line(Matrix::new([a, b, c, d, e, f])),
            ("Td", &[x, y]) => self.start_line(self.line.moved(x, y)),
            ("TD", &[x, y]) => {
                self.leading = -y;
                self.start_line(self.line.moved(x, y));
            }
            ("\"", &[word, character]) => {
                self.word_spacing = word;
                self.character_spacing = character;
                self.next_line();
            }
            ("T*" | "'" | "\"", _) => self.next_line(),
            ("TL", &[leading]) => self.leading = leading,
            ("Tc", &[spacing]) => self.character_spacing = spacing,
            ("Tw", &[spacing]) => self.word_spacing = spacing,
            ("Tz", &[percent]) => self.stretch = percent / PERCENT,
            _ => {}
        }
    }
}

/// A content stream's resources, and how deep among forms it stands.
#[derive(Clone, Copy)]
struct Scope<'a> {
    resources: Option<&'a Dictionary>,
    depth: usize,
}

fn is_form(stream: &Stream) -> bool {
    stream
        .dict
        .get(b"Subtype")
        .and_then(Object::as_name)
        .is_ok_and(|name| name == b"Form")
}

pub struct Reader<'a> {
    document: &'a Document,
    /// By the address of the font's dictionary, which the document never moves.
    fonts: HashMap<*const Dictionary, Font<'a>>,
    runs: Vec<Run>,
}

impl<'a> Reader<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            fonts: HashMap::new(),
            runs: Vec::new(),
        }
    }

    pub fn page(&mut self, id: ObjectId) -> Result<Vec<Run>, Failure> {
        let document = self.document;
        let mut content = Vec::new();
        for stream in document.get_page_contents(id) {
            content.extend(unpack(
                document
                    .get_object(stream)
                    .and_then(Object::as_stream)
                    .map_err(damaged)?,
            )?);
            content.push(b'\n');
        }
        let resources = objects::inherited(document, id, |node| {
            objects::dictionary(document, node, b"Resources")
        });
        self.interpret(
            &content,
            Scope {
                resources,
                depth: 0,
            },
            State::INITIAL,
        )?;
        Ok(std::mem::take(&mut self.runs))
    }

    /// The resource of this `kind` that `operation` names.
    fn resource(&self, scope: Scope<'a>, kind: &[u8], operation: &Operation) -> Option<&'a Object> {
        let name = operation.operands.first()?.as_name().ok()?;
        objects::dictionary(self.document, scope.resources?, kind)?
            .get_deref(name, self.document)
            .ok()
    }

    fn interpret(
        &mut self,
        content: &[u8],
        scope: Scope<'a>,
        mut state: State<'a>,
    ) -> Result<(), Failure> {
        let mut saved = Vec::new();
        for operation in Content::decode_iter(content) {
            if scope.depth + saved.len() > limits::NESTING {
                let cause = format!(
                    "its drawing is nested more than {} deep, which is the limit",
                    limits::NESTING
                );
                return Err(malformed(&cause));
            }
            let operation = operation.map_err(damaged)?;
            let numbers: Vec<f32> = operation
                .operands
                .iter()
                .filter_map(|operand| operand.as_float().ok())
                .collect();
            state.apply(&operation.operator, &numbers);
            match (
                operation.operator.as_str(),
                &numbers[..],
                operation.operands.last(),
            ) {
                ("q", ..) => saved.push(state),
                ("Q", ..) => state = saved.pop().unwrap_or(state),
                ("Tf", &[size], _) => {
                    state.font = self
                        .resource(scope, b"Font", &operation)
                        .and_then(|font| font.as_dict().ok());
                    state.size = size;
                }
                ("Tj" | "TJ" | "'" | "\"", _, Some(shown)) => self.show(shown, &mut state)?,
                ("Do", ..) => {
                    if let Some(Object::Stream(form)) = self.resource(scope, b"XObject", &operation)
                        && is_form(form)
                    {
                        self.draw_form(form, scope, state)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn draw_form(
        &mut self,
        form: &'a Stream,
        outer: Scope<'a>,
        state: State<'a>,
    ) -> Result<(), Failure> {
        let matrix = objects::numbers(self.document, &form.dict, b"Matrix")
            .map_or(Matrix::IDENTITY, Matrix::new);
        let scope = Scope {
            resources: objects::dictionary(self.document, &form.dict, b"Resources")
                .or(outer.resources),
            depth: outer.depth + 1,
        };
        self.interpret(
            &unpack(form)?,
            scope,
            State {
                transform: matrix.then(state.transform),
                ..state
            },
        )
    }

    /// Shows a string, a kerning, or an array of those.
    fn show(&mut self, shown: &Object, state: &mut State<'a>) -> Result<(), Failure> {
        match (shown, state.font) {
            (Object::Array(parts), _) => parts.iter().try_for_each(|part| self.show(part, state)),
            (Object::String(codes, _), Some(font)) => self.show_codes(codes, font, state),
            (kerning, _) => {
                state.advance(-kerning.as_float().unwrap_or(0.0) / GLYPH_UNITS * state.size);
                Ok(())
            }
        }
    }

    fn show_codes(
        &mut self,
        codes: &[u8],
        dictionary: &'a Dictionary,
        state: &mut State<'a>,
    ) -> Result<(), Failure> {
        let font = match self.fonts.entry(dictionary) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Font::new(self.document, dictionary)?),
        };
        let em = (state.size * font.em).abs();
        for code in codes.chunks(font.code_length) {
            let glyph = font.glyph(code);
            if !glyph.text.trim().is_empty() {
                let Matrix { across, up, origin } = state.text.then(state.transform);
                let run = Run::new(
                    &glyph.text,
                    origin,
                    across.scaled(state.size),
                    glyph.width * state.stretch,
                    up.length() * em,
                );
                match self.runs.last_mut() {
                    Some(last) if last.touches(&run) => last.extend(&run),
                    _ => {
                        spend(size_of::<Run>() + size_of::<Word>())?;
                        self.runs.push(run);
                    }
                }
            }
            let word_spacing = if code == b" " {
                state.word_spacing
            } else {
                0.0
            };
            state.advance(glyph.width * state.size + (state.character_spacing + word_spacing));
        }
        Ok(())
    }
}
