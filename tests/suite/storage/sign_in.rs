use chrono::TimeDelta;
use doorward_domain::access::Lookup;
use doorward_domain::accounts::Account;
use doorward_domain::internal::{Destination, Flow, Method, Proofs, ProvenCredentialStore};
use doorward_domain::secrets::Digest;

use super::credentials::session;
use super::{Fixture, NOW};
use crate::harness::Engine;

on_both_engines!(
    a_session_has_no_proofs_until_they_are_kept_and_a_rotation_leaves_them,
    a_flow_reads_back_whole_and_is_deleted_once,
    the_newest_flows_of_one_account_are_kept_and_others_are_not_touched,
    a_flow_goes_with_its_account,
);

fn proofs() -> Proofs {
    let later = NOW + TimeDelta::microseconds(1);
    Proofs::default().with(Method::Password, NOW).with(Method::RecoveryCode, later)
}

fn flow(account: &Account) -> Flow {
    Flow {
        account: account.uuid,
        password_version: 7,
        proofs: proofs(),
        binding: id("cookie"),
        destination: Destination::parse("/a?b='é'").ok(),
        expires_at: NOW,
    }
}

fn id(text: &str) -> Digest {
    Digest::from_stored(text.into())
}

impl Fixture {
    fn insert_flow(&self, name: &str, account: &Account) {
        self.write(|tx| tx.flows().unwrap().insert(&id(name), &flow(account))).unwrap();
    }

    fn flow(&self, name: &str) -> Option<Flow> {
        self.write(|tx| tx.flows().unwrap().find(&id(name))).unwrap()
    }
}

fn a_session_has_no_proofs_until_they_are_kept_and_a_rotation_leaves_them(engine: Engine) {
    let fixture = Fixture::new(engine);
    let session = session(&fixture.saved("ann@example.com"));
    let lookup = [Lookup::Session { id: session.id, account: session.account }];
    let stored = || fixture.store.find_proven(&lookup, &[]).unwrap().credentials.remove(0).proofs;

    fixture.write(|tx| tx.sessions().insert(&session)).unwrap();
    assert_eq!(stored(), Proofs::default());

    fixture.write(|tx| tx.proofs().unwrap().keep(session.id, &proofs())).unwrap();
    assert!(
        fixture.write(|tx| tx.sessions().replace(session.rotation.generation, &session)).unwrap()
    );
    assert_eq!(stored(), proofs());
}

fn a_flow_reads_back_whole_and_is_deleted_once(engine: Engine) {
    let fixture = Fixture::new(engine);
    let ann = fixture.saved("ann@example.com");
    fixture.insert_flow("one", &ann);
    let delete = || fixture.write(|tx| tx.flows().unwrap().delete(&id("one"))).unwrap();

    assert_eq!(fixture.flow("one"), Some(flow(&ann)));
    assert_eq!([delete(), delete()], [true, false]);
}

fn the_newest_flows_of_one_account_are_kept_and_others_are_not_touched(engine: Engine) {
    let fixture = Fixture::new(engine);
    let ann = fixture.saved("ann@example.com");
    fixture.insert_flow("bob's", &fixture.saved("bob@example.com"));
    ["z", "y", "x"].iter().for_each(|name| fixture.insert_flow(name, &ann));

    fixture.write(|tx| tx.flows().unwrap().keep_newest(ann.uuid, 2)).unwrap();

    let kept = ["bob's", "z", "y", "x"].map(|name| fixture.flow(name).is_some());
    assert_eq!(kept, [true, false, true, true]);
}

fn a_flow_goes_with_its_account(engine: Engine) {
    let fixture = Fixture::new(engine);
    let ann = fixture.saved("ann@example.com");
    fixture.insert_flow("one", &ann);

    fixture.write(|tx| tx.accounts().delete(ann.id)).unwrap();

    assert_eq!(fixture.flow("one"), None);
}
