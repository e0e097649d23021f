//! The options that choose a time scale.

use clap::{Args, ValueEnum};
use moonpoly::TimeScale;

use crate::outcome::Failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum ScaleName {
    Tt,
    Ut1,
    Utc,
}

#[derive(Debug, Args)]
pub struct ScaleChoice {
    /// The time scale of the times given [default: utc if they end in Z or an offset, else tt]
    #[arg(long, ignore_case = true)]
    scale: Option<ScaleName>,
    /// TT − UT1, which --scale ut1 needs
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    delta_t: Option<f64>,
}

impl ScaleChoice {
    /// The scale that was asked for, if any was.
    pub fn given(&self) -> Result<Option<TimeScale>, Failure> {
        match (self.scale, self.delta_t) {
            (Some(ScaleName::Ut1), delta_t) => {
                let scale = delta_t.and_then(|seconds| TimeScale::ut1(seconds).ok());
                scale.map(Some).ok_or(Failure::new(
                    "UT1 needs ΔT = TT − UT1 in seconds; \
                     give it with --delta-t (it was 67 in 2012)",
                ))
            }
            (_, Some(_)) => Err(Failure::new(
                "--delta-t applies only to UT1; add --scale ut1, or leave it out",
            )),
            (Some(ScaleName::Tt), None) => Ok(Some(TimeScale::TT)),
            (Some(ScaleName::Utc), None) => Ok(Some(TimeScale::UTC)),
            (None, None) => Ok(None),
        }
    }
}
