//! Where the days of a table come from.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Date;

/// How a computed table was made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// Such as `DE440`.
    pub ephemeris: String,
    /// The reduction and the fit.
    pub method: String,
}

/// How the days of a source came about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SourceOrigin {
    /// The source does not say that they were computed.
    Transcribed,
    Generated(Origin),
    /// The source lists sources of its own, which have their own records.
    Merged,
}

const TRANSCRIBED: &str = "transcribed";
const GENERATED: &str = "generated from ";
const MERGED: &str = "merged";

impl SourceOrigin {
    /// The inverse of `Display`.
    pub fn parse(text: &str) -> Option<Self> {
        match text {
            TRANSCRIBED => Some(Self::Transcribed),
            MERGED => Some(Self::Merged),
            _ => {
                let (ephemeris, method) = text.strip_prefix(GENERATED)?.split_once(": ")?;
                Some(Self::Generated(Origin {
                    ephemeris: ephemeris.to_owned(),
                    method: method.to_owned(),
                }))
            }
        }
    }
}

impl fmt::Display for SourceOrigin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Transcribed => f.write_str(TRANSCRIBED),
            Self::Generated(Origin { ephemeris, method }) => {
                write!(f, "{GENERATED}{ephemeris}: {method}")
            }
            Self::Merged => f.write_str(MERGED),
        }
    }
}

/// A file that a table was made from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    pub name: String,
    /// The SHA-256 of its content, in hexadecimal.
    pub sha256: String,
}

/// A span of a table's days that have one source and one origin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceRecord {
    /// It is absent if the record only says which part of a single source was generated.
    pub file: Option<SourceFile>,
    pub first: Date,
    pub last: Date,
    pub origin: SourceOrigin,
}

impl SourceRecord {
    pub fn covers(&self, date: Date) -> bool {
        (self.first..=self.last).contains(&date)
    }

    /// The name and the SHA-256 of its file, if it has one.
    pub fn name_and_digest(&self) -> (Option<String>, Option<String>) {
        let file = self.file.clone();
        file.map(|file| (file.name, file.sha256)).unzip()
    }

    /// How the day of this `date` was generated, if one of `records` says that it was.
    pub fn generated(records: &[Self], date: Date) -> Option<&Origin> {
        records.iter().find_map(|record| match &record.origin {
            SourceOrigin::Generated(origin) if record.covers(date) => Some(origin),
            _ => None,
        })
    }

    /// A record without a file for each run of `days` that have the same origin, in order of date.
    pub fn of_days(mut days: Vec<(Date, Option<&Origin>)>) -> Vec<Self> {
        days.sort_by_key(|&(date, _)| date);
        let runs = days.chunk_by(|(_, one), (_, next)| one == next);
        let records = runs.map(|run| Self {
            file: None,
            first: run[0].0,
            last: run[run.len() - 1].0,
            origin: run[0]
                .1
                .cloned()
                .map_or(SourceOrigin::Transcribed, SourceOrigin::Generated),
        });
        records.collect()
    }
}
