//! Tests of the program and of the crates together. One binary keeps linking
//! short.
//!
//! Those marked `#[ignore]` need more than Rust; `.ci/run` provides it and runs
//! them too.

mod almanac;
mod by_value;
mod certainty;
mod containers;
mod converters;
mod damage;
mod decisions;
mod decoder;
mod editions;
mod ephemeris;
mod errors;
mod evaluators;
mod evidence;
mod exports;
mod feeders;
mod forms;
mod gaps;
mod incomplete;
mod kernels;
mod layers;
mod library;
mod limits;
mod merging;
mod mistakes;
mod other_decoders;
mod overreach;
mod pdfs;
mod pictures;
mod positions;
mod producers;
mod properties;
mod provenance;
mod publication;
mod recipes;
mod regressions;
mod released;
mod samples;
mod scan_files;
mod scans;
mod seams;
mod second_readings;
mod sheet;
mod sign_off;
mod source_code;
mod support;
mod templates;
mod transcripts;
mod typed;
mod typing;
mod verifier;
mod writers;
mod writing;
