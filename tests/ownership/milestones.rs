//! The states that a run must reach. Where everything is refused, the invariants hold and say nothing.

use std::collections::BTreeMap;

const FEWEST_TIMES: usize = 3;

/// Declares the enum together with the list of its variants, so that none can be left unchecked.
macro_rules! milestones {
    ($($name:ident,)+) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Milestone { $($name,)+ }

        const ALL: &[Milestone] = &[$(Milestone::$name,)+];
    };
}

milestones! {
    ConfirmedOnPage,
    ContestedConfirmation,
    Takeover,
    TakeoverFromSquatterWithCredentials,
    MovedToAnothersAddress,
    StrangerTriedChangeLink,
    ChangeConfirmed,
    FactorEnrolled,
    ResetByMail,
    ResetByAdminsToken,
    InvitationAccepted,
    InvitationReplacedAccount,
    InvitationTriedAfterSenderLostRights,
    Banned,
    Unbanned,
    Deleted,
    RoleGranted,
    RoleRevoked,
    WrongfulGrantTried,
    PasskeyAdded,
    SignedInByPasskey,
    PasswordDropped,
    SignedInByMail,
    TakeoverBySignInMail,
    SignedInAtProvider,
    ProviderLinked,
    JoinedByAddress,
    ProviderReplacedAccount,
    SquattedThroughProvider,
}

#[derive(Default)]
pub(crate) struct Tally(BTreeMap<Milestone, usize>);

impl Tally {
    pub(crate) fn add(&mut self, reached: &[Milestone]) {
        for milestone in reached {
            *self.0.entry(*milestone).or_default() += 1;
        }
    }

    pub(crate) fn assert_each_was_reached_often(&self) {
        println!("{:#?}", self.0);
        for milestone in ALL {
            let times = self.0.get(milestone).copied().unwrap_or_default();
            assert!(times >= FEWEST_TIMES, "{milestone:?} was reached only {times} times");
        }
    }
}
