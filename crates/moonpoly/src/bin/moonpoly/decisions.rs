//! The files of `--decisions`, each of which applies only to its own table.

use std::collections::BTreeSet;
use std::path::PathBuf;

use moonpoly::words::visible;
use moonpoly::{Decisions, Proofreader, Report};

use crate::outcome::Failure;
use crate::terminal;

pub struct DecisionFiles {
    files: Vec<(PathBuf, Decisions)>,
    /// The sources of all the tables that the command checks.
    sources: Vec<PathBuf>,
    /// The indices of the files that have applied to some table.
    used: BTreeSet<usize>,
}

impl DecisionFiles {
    pub fn open(paths: &[PathBuf], sources: &[PathBuf]) -> Result<Self, Failure> {
        let files = paths
            .iter()
            .map(|path| Ok((path.clone(), Decisions::open(path)?)));
        Ok(Self {
            files: files.collect::<Result<_, Failure>>()?,
            sources: sources.to_vec(),
            used: BTreeSet::new(),
        })
    }

    /// Calls `check` for the table of `paths`, with the decisions added to `proofreader`. A file that names
    /// another of the command's sources is left out, even if the two sources have the same content.
    pub fn check(
        &mut self,
        proofreader: &Proofreader,
        paths: &[PathBuf],
        check: impl FnOnce(&Proofreader) -> Result<Report, Failure>,
    ) -> Result<Report, Failure> {
        let files = self
            .files
            .iter()
            .map(|(_, decisions)| decisions)
            .enumerate();
        let offered = Vec::from_iter(files.filter(|(_, decisions)| {
            let names_any =
                |paths: &[PathBuf]| paths.iter().any(|path| decisions.names_source(path));
            names_any(paths) || !names_any(&self.sources)
        }));
        let all = offered.iter().map(|&(_, decisions)| decisions.clone());
        let report = check(&all.fold(proofreader.clone(), Proofreader::add_decisions))?;
        let applied = offered
            .iter()
            .filter(|(_, decisions)| decisions.applies_to(&report));
        self.used.extend(applied.map(|(index, _)| index));
        Ok(report)
    }

    /// Warns of each file that has applied to no table.
    pub fn warn_of_unused(&self) {
        let files = self.files.iter().enumerate();
        for (_, (path, _)) in files.filter(|(index, _)| !self.used.contains(index)) {
            terminal::warning(format_args!(
                "{}: these decisions were made on another source, and are not used; \
                 to use them for this one, remove `[[source]]` and its keys from the file",
                visible(&path.to_string_lossy())
            ));
        }
    }
}
