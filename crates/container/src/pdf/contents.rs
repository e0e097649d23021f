//! Walks a page's content stream without drawing, to check that it is complete and within the
//! limits. hayro reports nothing when it stops at an instruction that it cannot parse, or skips a
//! form that is missing or nested too deeply.

use hayro_interpret::hayro_syntax::content::UntypedIter;
use hayro_interpret::hayro_syntax::object::dict::keys::{CONTENTS, FORM, RESOURCES, SUBTYPE};
use hayro_interpret::hayro_syntax::object::{Array, Name, Object, Stream};
use hayro_interpret::hayro_syntax::page::{Page, Resources};
use moonpoly_diagnostic::words::thousands;
use moonpoly_diagnostic::{ErrorKind, Failure};

use super::budget;
use crate::limits;

/// A sentinel operator that does nothing. It is appended to the stream, and is reached only if all
/// instructions before it can be parsed.
const LAST_OPERATOR: &[u8] = b"MP";
const LAST_INSTRUCTION: &[u8] = b"\n/End MP";

fn too_large(problem: String) -> Failure {
    Failure::new(ErrorKind::TooLarge, problem).remedy(limits::REMEDY)
}

fn string_bytes(operand: &Object<'_>) -> usize {
    match operand {
        Object::String(string) => string.as_bytes().len(),
        Object::Array(parts) => (parts.iter::<Object<'_>>())
            .filter_map(Object::into_string)
            .map(|string| string.as_bytes().len())
            .sum(),
        _ => 0,
    }
}

#[derive(Default)]
struct Walk {
    /// Bytes of text so far.
    shown: usize,
    is_damaged: bool,
}

impl Walk {
    fn call(
        &mut self,
        name: &Name<'_>,
        resources: &Resources<'_>,
        depth: usize,
    ) -> Result<(), Failure> {
        let Some(stream) = resources.get_x_object(name) else {
            self.is_damaged = true;
            return Ok(());
        };
        if stream.dict().get::<Name<'_>>(SUBTYPE).as_deref() != Some(FORM) {
            return Ok(());
        }
        if depth == limits::NESTING {
            return Err(too_large(format!(
                "the PDF's drawing is nested more than {depth} deep, which is the limit"
            )));
        }
        let own = stream.dict().get(RESOURCES).map(Resources::new);
        self.follow(
            &stream.raw_data(),
            own.as_ref().unwrap_or(resources),
            depth + 1,
        )
    }

    fn follow(
        &mut self,
        content: &[u8],
        resources: &Resources<'_>,
        depth: usize,
    ) -> Result<(), Failure> {
        budget::spend_on_stream(content.len())?;
        let content = [content, LAST_INSTRUCTION].concat();
        let mut instructions = UntypedIter::new(&content);
        let (mut has_ended, mut in_text) = (false, false);
        while let Some(instruction) = instructions.next() {
            let operator: &[u8] = instruction.operator.as_ref();
            match (operator, instruction.operands().last()) {
                (b"Do", Some(Object::Name(name))) => self.call(name, resources, depth)?,
                (b"Tj" | b"TJ" | b"'" | b"\"", Some(text)) => self.shown += string_bytes(text),
                (b"BT" | b"ET", _) => in_text = operator == b"BT",
                _ => {}
            }
            has_ended = operator == LAST_OPERATOR;
        }
        self.is_damaged |= in_text || !has_ended;
        Ok(())
    }
}

/// The streams of `page`, unless one that it names is missing.
fn streams<'a>(page: &Page<'a>) -> Option<Vec<Stream<'a>>> {
    if let Some(list) = page.raw().get::<Array<'_>>(CONTENTS) {
        let streams = Vec::from_iter(list.iter::<Stream<'_>>());
        (streams.len() == list.raw_iter().count()).then_some(streams)
    } else if page.raw().contains_key(CONTENTS) {
        Some(vec![page.raw().get(CONTENTS)?])
    } else {
        Some(Vec::new())
    }
}

/// The bytes of text that `page` shows; `None` if it is damaged.
pub fn bytes_shown(page: &Page<'_>) -> Result<Option<usize>, Failure> {
    let Some(streams) = streams(page) else {
        return Ok(None);
    };
    // A page may name one stream many times, and hayro joins them all.
    let length: usize = streams.iter().map(|stream| stream.raw_data().len()).sum();
    if length > limits::PDF_STREAM {
        return Err(budget::overdraw());
    }
    let mut walk = Walk::default();
    walk.follow(page.page_stream().unwrap_or_default(), page.resources(), 0)?;
    if walk.shown > limits::PAGE_TEXT {
        return Err(too_large(format!(
            "a page of the PDF has more than {} characters, which is the limit",
            thousands(limits::PAGE_TEXT)
        )));
    }
    Ok((!walk.is_damaged).then_some(walk.shown))
}
