//! Who gets in.

mod factors;
mod sign_up;
mod strict;
