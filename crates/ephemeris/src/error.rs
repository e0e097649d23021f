//! Why a kernel cannot be used.

/// A failure, with the ephemeris it concerns.
#[derive(Debug, thiserror::Error)]
#[error("{label}: {cause}")]
pub struct Error {
    /// The kernel's path, or words for the built-in one.
    pub label: String,
    /// What went wrong.
    pub cause: Cause,
}

/// The cause of an [`Error`], with its remedy.
#[derive(Debug, thiserror::Error)]
pub enum Cause {
    /// The system refused.
    #[error("cannot read the ephemeris: {0}; give `builtin` or the path of an SPK kernel (.bsp)")]
    Io(#[from] std::io::Error),
    /// A stand-in left by a clone without Git LFS.
    #[error(
        "this is a Git LFS pointer, not the kernel it stands for; run `git lfs pull` to fetch that"
    )]
    LfsPointer,
    /// SPICE's text form of a kernel.
    #[error("this is a SPICE transfer file; make a binary kernel of it with NAIF's `tobin`")]
    TransferFile,
    /// Some other file.
    #[error(
        "this is not an SPK kernel: it begins with {0}, not `DAF/SPK` or `NAIF/DAF`; give a JPL .bsp file such as de440.bsp"
    )]
    NotSpk(String),
    /// Shorter than its directory says.
    #[error(
        "the kernel is truncated: it has {length} bytes and needs {needed}{promised}; download it again"
    )]
    Truncated {
        /// Bytes present.
        length: u64,
        /// Bytes needed, at least.
        needed: u64,
        /// The span it should cover, in words, where that could be read.
        promised: String,
    },
    /// Inconsistent contents.
    #[error("the kernel is damaged: {0}; download it again, in binary mode")]
    Damaged(&'static str),
    /// A body is absent.
    #[error(
        "the kernel has no segment for {body}{others}; use a planetary kernel such as de440.bsp"
    )]
    MissingBody {
        /// The body and its centre, in words.
        body: &'static str,
        /// What it has instead, in words.
        others: String,
    },
    /// A representation that JPL's planetary kernels do not use.
    #[error(
        "the kernel gives {body} as SPK type {kind} in frame {frame}; only types 2 and 3 in frame 1 (J2000) are read, as in de440.bsp"
    )]
    Unsupported {
        /// The body and its centre, in words.
        body: &'static str,
        /// The SPK data type.
        kind: i32,
        /// The NAIF frame code.
        frame: i32,
    },
    /// The bodies share no whole day.
    #[error(
        "the kernel does not cover one whole day for the Moon, the Earth and their barycentre together; use a longer one"
    )]
    NoWholeDay,
    /// The first day is after the last.
    #[error("cannot give {0} to {1}; give the earlier day first")]
    Backwards(moonpoly_table::Date, moonpoly_table::Date),
    /// Outside the span.
    #[error(
        "cannot give {wanted}: it covers {covered}; choose dates within that, or a longer kernel with --ephemeris FILE.bsp"
    )]
    OutOfRange {
        /// The days asked for.
        wanted: String,
        /// The days available.
        covered: String,
    },
}
