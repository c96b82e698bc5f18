//! Damage that leaves every MAC right, and still changes what readers of the log are shown.

use crate::audit::{Named, Tampering};
use crate::internal::{Damage, Misfiling};
use crate::tests::scene::{Log, Scene};

fn first_entry() -> Named {
    Named { id: "e1".into(), position: Some(1) }
}

fn misfiled(log: Log, misfiling: &Misfiling) -> Scene {
    let mut scene = Scene::with_log(log);
    scene.later.filing.expect_first_misfiling().return_const(Ok(Some(misfiling.clone())));
    scene
}

#[test]
fn a_log_that_is_whole_and_filed_rightly_is_intact() {
    let (outcome, _) = Scene::with_log(Log::of(3)).run(|d| d.inspect_audit_log(None));
    assert_eq!(outcome.unwrap().unwrap().sealed, 3);
}

#[test]
fn any_misfiling_fails_both_checks() {
    for misfiling in
        [Misfiling::Retyped(first_entry()), Misfiling::Miscounted, Misfiling::Misindexed]
    {
        let ((inspected, verified), _) = misfiled(Log::of(3), &misfiling)
            .run(|d| (d.inspect_audit_log(None), d.verify_audit_log(None)));

        assert_eq!(inspected, Ok(Err(Damage::Misfiling(misfiling))));
        assert!(matches!(verified, Ok(Err(Tampering::Forged(_)))), "{verified:?}");
    }
}

#[test]
fn an_edited_entry_is_reported_before_the_counts_that_it_upsets() {
    let mut log = Log::of(3);
    log.sealed[0].entry.action = "logout".into();

    let (outcome, _) = misfiled(log, &Misfiling::Miscounted).run(|d| d.inspect_audit_log(None));

    assert_eq!(outcome, Ok(Err(Damage::Tampering(Tampering::Forged(first_entry())))));
}
