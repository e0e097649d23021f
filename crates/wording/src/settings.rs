//! The names that sentences use for the caller's settings.

/// The names of the settings that some findings mention. A program gives its flags.
#[derive(Clone, Debug)]
pub struct SettingNames {
    /// The year for dates that have none. A number follows it.
    pub year: String,
    pub no_reference: String,
    /// The span that a table must cover, if the caller has a way to give one.
    pub span: Option<String>,
}

impl Default for SettingNames {
    fn default() -> Self {
        Self {
            year: "the year".to_owned(),
            no_reference: "using no reference".to_owned(),
            span: None,
        }
    }
}
