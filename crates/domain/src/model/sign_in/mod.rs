//! Signing in. Each way of showing who one is yields a [`Proof`], and one function, [`decide`], says
//! whether the proofs so far are enough. A sign-in that needs another request waits as a [`Flow`].

mod applicant;
mod ceremony;
mod decision;
mod enrolment;
mod flow;
mod login;
mod proofs;

pub use applicant::Applicant;
pub use ceremony::{Awaited, Ceremony};
pub(crate) use decision::{Decision, Door, Permit, decide};
pub(crate) use enrolment::ENROLMENT_LIFETIME;
pub use enrolment::EnrolmentToken;
pub use flow::{Destination, Flow};
pub(crate) use flow::{FLOW_LIFETIME, MAX_FLOWS};
pub use login::{Login, LoginRefusal};
pub(crate) use proofs::RECENT;
pub use proofs::{Method, Proof, Proofs};
