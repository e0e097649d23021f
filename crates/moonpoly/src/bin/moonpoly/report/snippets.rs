//! Findings as a compiler shows them, with the line of the source.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use moonpoly::words::visible;
use moonpoly::{Excerpt, Finding, Report, Severity};

use crate::terminal;

/// The most characters shown of a finding and on either side of it, which is one printed row.
const CONTEXT: usize = 110;

/// Source text escaped for a terminal, without the form feed that begins a page.
fn shown(text: impl Iterator<Item = char>) -> String {
    terminal::source_line(&text.filter(|&c| c != '\x0c').collect::<String>())
}

/// A line of the source as it is shown, in three parts.
struct ShownLine {
    before: String,
    marked: String,
    after: String,
}

impl ShownLine {
    fn of(excerpt: Excerpt<'_>) -> Self {
        let near: Vec<char> = excerpt.before.chars().rev().take(CONTEXT).collect();
        // A cell that runs over several lines is marked on its first.
        let first_line = excerpt
            .text
            .chars()
            .take_while(|c| !matches!(c, '\n' | '\r'));
        Self {
            before: shown(near.into_iter().rev()),
            marked: shown(first_line.take(CONTEXT)),
            after: shown(excerpt.after.chars().take(CONTEXT))
                .trim_end()
                .to_owned(),
        }
    }
}

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        _ => Level::NOTE,
    }
}

pub fn render(report: &Report, finding: &Finding) -> String {
    let title = level(finding.severity)
        .primary_title(visible(&finding.message))
        .id(finding.rule);
    let group = Group::with_title(title);
    let evidence = finding
        .evidence
        .iter()
        .map(|sentence| Level::NOTE.no_name().message(visible(sentence)));
    let located = finding
        .location
        .as_ref()
        .and_then(|location| Some((location, report.excerpt(location)?)));
    let Some((location, excerpt)) = located else {
        return Renderer::styled().render(&[group
            .element(Origin::path(super::name(report)))
            .elements(evidence)]);
    };

    let ShownLine {
        before,
        marked,
        after,
    } = ShownLine::of(excerpt);
    let mark = AnnotationKind::Primary
        .span(before.len()..before.len() + marked.len())
        .label(finding.advice.as_deref().map(visible));
    let path = location.origin();
    let snippet = Snippet::source(format!("{before}{marked}{after}"))
        .path(path)
        .line_start(location.line)
        .line_numbering(!location.is_in_picture())
        .annotation(mark);
    let text = Renderer::styled().render(&[group.element(snippet).elements(evidence)]);
    // The renderer counts the column in the line as shown, which may be cut or have codes spelt out.
    let counted = format!("{path}:{}:{}", location.line, before.chars().count() + 1);
    text.replacen(&counted, &location.to_string(), 1)
}
