//! Carrying out steps. Each calls the domain and, unless that refuses, tells the model.
//!
//! What the domain allowed and should not have is left out of the model, for the invariants to find.

mod addresses;
mod credentials;
mod governing;
mod invitations;
mod mailed_sign_in;
mod passkeys;
mod resets;
mod upstream;
