//! Who is calling, and what they may do.

mod caller;
mod credentials;
mod enrolling;
mod gate;
mod origin;
