//! Why a kernel cannot be used.

use std::ops::RangeInclusive;

use moonpoly_diagnostic::words::listed;
use moonpoly_diagnostic::{ErrorKind, Failure};
use moonpoly_table::Date;

type Days = RangeInclusive<Date>;

#[derive(Debug)]
pub enum Cause {
    /// The operating system reported an error.
    Io(std::io::Error),
    /// It is the pointer file that a clone without Git LFS leaves.
    LfsPointer,
    /// SPICE's text form of a kernel.
    TransferFile,
    /// It is some other file, which begins with this text.
    NotSpk(String),
    /// It has `length` bytes, and its directory says that it needs at least
    /// `needed` to cover the days `promised`.
    Truncated {
        length: u64,
        needed: u64,
        promised: Option<Days>,
    },
    /// Its contents are inconsistent in this way.
    Damaged(&'static str),
    /// `body` is absent, though `others` are covered for these days.
    MissingBody { body: String, others: Option<Days> },
    /// `body` is of an SPK type, or in a frame, that JPL's planetary kernels do not use.
    Unsupported { body: String, kind: i32, frame: i32 },
    /// Its argument is Barycentric Coordinate Time.
    InTcb,
    /// The bodies share no whole day.
    NoWholeDay,
    /// The first day asked for is after the last.
    Backwards(Days),
    /// The days `wanted` are not among those `covered`.
    OutOfRange { wanted: Days, covered: Vec<Days> },
}

impl From<std::io::Error> for Cause {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error)
    }
}

fn span(days: &Days) -> String {
    format!("{} to {}", days.start(), days.end())
}

impl Cause {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::Io(_) => ErrorKind::Io,
            Self::Backwards(_) => ErrorKind::InvalidArgument,
            Self::OutOfRange { .. } => ErrorKind::OutsideEphemeris,
            _ => ErrorKind::BadEphemeris,
        }
    }

    fn problem(&self) -> String {
        match self {
            Self::Io(error) => format!("cannot read the ephemeris: {error}"),
            Self::LfsPointer => {
                "this is a Git LFS pointer, not the kernel it stands for".to_owned()
            }
            Self::TransferFile => "this is a SPICE transfer file".to_owned(),
            Self::NotSpk(start) => format!(
                "this is not an SPK kernel: it begins with {start}, \
                 not `DAF/SPK` or `NAIF/DAF`"
            ),
            Self::Truncated {
                length,
                needed,
                promised,
            } => format!(
                "the kernel is truncated: it has {length} bytes and needs {needed}{}",
                promised
                    .as_ref()
                    .map_or(String::new(), |days| format!(" to cover {}", span(days)))
            ),
            Self::Damaged(how) => format!("the kernel is damaged: {how}"),
            Self::MissingBody { body, others: None } => {
                format!("the kernel has no segment for {body}")
            }
            Self::MissingBody {
                body,
                others: Some(days),
            } => format!(
                "the kernel has no segment for {body}, \
                 though it covers {} for other bodies",
                span(days)
            ),
            Self::Unsupported { body, kind, frame } => {
                format!("the kernel gives {body} as SPK type {kind} in frame {frame}")
            }
            Self::InTcb => "the kernel's time scale is TCB, not TDB".to_owned(),
            Self::NoWholeDay => String::from(
                "the kernel does not link the Moon, the Earth and the barycentre \
                 of the solar system for one whole day",
            ),
            Self::Backwards(days) => format!("cannot give {}", span(days)),
            Self::OutOfRange { wanted, covered } => format!(
                "cannot give {}: it covers {}",
                span(wanted),
                listed(covered.iter().map(span))
            ),
        }
    }

    fn remedy(&self) -> &'static str {
        match self {
            Self::Io(_) => "give the path of an SPK kernel (.bsp)",
            Self::LfsPointer => "run `git lfs pull` to fetch that",
            Self::TransferFile => "make a binary kernel of it with NAIF's `tobin`",
            Self::NotSpk(_) => "give a JPL .bsp file such as de440.bsp",
            Self::Truncated { .. } => "download it again",
            Self::Damaged(_) => "download it again, in binary mode",
            Self::MissingBody { .. } => "use a planetary kernel such as de440.bsp",
            Self::Unsupported { .. } => {
                "only types 2 and 3 in the frames J2000, DE-200 and DE-202 are read, \
                 as in de440.bsp"
            }
            Self::InTcb => "use the TDB edition of the same ephemeris",
            Self::NoWholeDay => "use a longer one",
            Self::Backwards(_) => "give the earlier day first",
            Self::OutOfRange { .. } => "choose dates within that, or a longer kernel",
        }
    }

    /// Converts it to a failure of the ephemeris that messages call `label`.
    pub fn of(self, label: &str) -> Failure {
        let failure = Failure::new(self.kind(), self.problem())
            .remedy(self.remedy())
            .about(label);
        match self {
            Self::Io(error) => failure.caused_by(error),
            _ => failure,
        }
    }
}
