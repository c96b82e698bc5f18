//! Invitations: an account that is offered to the owner of a mailbox.
//!
//! An invitation's row holds no secret. Its token is made when its mail is sent, and works while the
//! row has the link that the token names.

mod invitation;
mod pasted;
mod refusal;

pub(crate) use invitation::MAX_INVITATIONS;
pub use invitation::{Invitation, InvitationLetter, Inviter, ListedInvitation, Standing};
pub use pasted::Pasted;
pub(crate) use refusal::check_replaceable;
pub use refusal::{InvitationRefusal, Invited};
