//! The operator's choices about who gets in, across the use cases that they bind.

mod sign_up;
mod strict;
