//! A program that uses the whole of each released API. It is only added to.
//!
//! Every type is spelt out, so that a changed signature, field or trait stops
//! it from compiling. Each release has a module of its own.

/// Compiles only if each type has every one of the traits.
macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {{
        fn require<T: $($bounds)+>() {}
        $(require::<$type>();)+
    }};
}

mod eighth;
mod fifth;
mod first;
mod fourth;
mod ninth;
mod second;
mod seventh;
mod sixth;
mod tenth;
mod third;
