//! Seeing and removing the ways into an account, whatever their kind.

pub(crate) mod facts;
pub(crate) mod guarding;
pub(crate) mod listing;
pub(crate) mod removing;
pub(crate) mod two_factor;

use crate::use_cases::Doorward;

pub struct Ways<'a> {
    pub(crate) doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn ways_in(&self) -> Ways<'_> {
        Ways { doorward: self }
    }
}
