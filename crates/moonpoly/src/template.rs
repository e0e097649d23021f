//! The user's own layout for a table.

use std::path::Path;

use moonpoly_container::store;
use moonpoly_diagnostic::words::visible;
use moonpoly_diagnostic::{ErrorKind, Failure};

use crate::Error;

/// A layout in Jinja syntax, for [`Table::write_template`](crate::Table::write_template). It can read no file.
///
/// ```
/// use moonpoly::{Ephemeris, Template};
///
/// let template = Template::new("ra.txt", "{% for day in days %}{{ day.date }} {{ day.ra[0] }}\n{% endfor %}")?;
/// let text = Ephemeris::builtin().generate_year(2026)?.write_template(&template, None)?;
/// assert!(text.starts_with("2025-12-31 48.0531020\n"));
/// # Ok::<(), moonpoly::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Template(pub(crate) moonpoly_export::Template);

impl Template {
    /// Parses `text`, which messages call `name`. An error names its line.
    pub fn new(name: &str, text: &str) -> Result<Self, Error> {
        moonpoly_export::Template::new(name, text)
            .map(Self)
            .map_err(Error::new)
    }

    /// Reads and parses the file at `path`, which is in UTF-8.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().to_string_lossy();
        let text = store::read(path.as_ref()).and_then(|bytes| {
            String::from_utf8(bytes).map_err(|_| {
                Failure::new(ErrorKind::Unsupported, "this template is not in UTF-8")
                    .remedy("save it as UTF-8")
            })
        });
        Self::new(
            &name,
            &text.map_err(|failure| Error::new(failure.about(&visible(&name))))?,
        )
    }
}
