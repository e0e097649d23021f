//! Findings as a compiler shows them, with the line of the source.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use moonpoly_review::{Document, Placed};
use moonpoly_table::Severity;
use moonpoly_table::words::visible;

/// Characters shown on either side of a finding, and of the finding itself.
const CONTEXT: usize = 110;

/// Source text fit for a terminal, without the form feed that begins a page.
fn shown(text: impl Iterator<Item = char>) -> String {
    let text: String = text.filter(|&c| c != '\x0c').collect();
    crate::terminal::source_line(&text)
}

pub fn render(document: &Document, placed: &Placed) -> String {
    let level = match placed.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(
        level
            .primary_title(visible(&placed.finding.message))
            .id(placed.finding.rule.key()),
    );
    let advice = placed.advice().map(|advice| visible(&advice).into_owned());
    let mut counted = None;
    if let Some(span) = placed.span {
        let (location, text, range) = (
            document.source.coordinates(span),
            document.source.text(),
            span.span.range(),
        );
        // A cell that runs over several lines is marked on its first.
        let end = range.end.min(location.line_range.end);
        let before: Vec<char> = text[location.line_range.start..range.start]
            .chars()
            .rev()
            .take(CONTEXT)
            .collect();
        let (before, own) = (
            shown(before.into_iter().rev()),
            shown(text[range.start..end].chars().take(CONTEXT)),
        );
        let line = format!(
            "{before}{own}{}",
            shown(text[end..location.line_range.end].chars().take(CONTEXT)).trim_end()
        );
        let mark = AnnotationKind::Primary
            .span(before.len()..before.len() + own.len())
            .label(advice);
        group = group.element(
            Snippet::source(line)
                .path(document.origin(&location))
                .line_start(location.line)
                .annotation(mark),
        );
        counted = Some(format!(
            "{}:{}:{}",
            document.origin(&location),
            location.line,
            before.chars().count() + 1
        ));
    } else {
        group = group.element(Origin::path(document.place(None)));
    }
    let notes = placed
        .finding
        .notes
        .iter()
        .map(|note| Level::NOTE.no_name().message(visible(note)));
    let text = Renderer::styled().render(&[group.elements(notes)]);
    // The renderer counts the column in the line as shown, which may be cut or have codes spelt out.
    counted.map_or(text.clone(), |counted| {
        text.replacen(&counted, &document.place(placed.span), 1)
    })
}
