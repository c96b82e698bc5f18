//! An account's ways in, which its owner and admins see alike.

use askama::Template;
use askama::filters::HtmlSafe;
use doorward_domain::accounts::Target;
use doorward_domain::internal::{WayIn, WayInRefusal, WaysIn};
use doorward_texts::{Text, text};
use doorward_web::{ChosenWay, Outcome, Owner, Route};

use crate::browser::{Submitted, Viewer};
use crate::credentials::{base, list_page};
use crate::filters;
use crate::layout::{Html, done, when_or_never};
use crate::notices::Notice;

/// The actions, under `base`: `/account`, or an account's page in the console.
pub(crate) fn routes(base: &str) -> impl Iterator<Item = Route> {
    let ways = ["password", "passkeys/{passkey_id}", "identities/{identity_id}"];
    let paths = ways.map(|way| format!("{base}/ways-in/{way}/remove"));
    paths.into_iter().flat_map(|path| [Route::get(&path, ask_remove), Route::post(&path, remove)])
}

#[derive(Template)]
#[template(path = "ways_in.html")]
pub(crate) struct WaysTable {
    pub(crate) ways: WaysIn,
    base: String,
    is_own: bool,
    can_remove: bool,
}

impl HtmlSafe for WaysTable {}

impl WaysTable {
    pub(crate) async fn of(viewer: &Viewer, owner: Target, can_remove: bool) -> Outcome<Self> {
        Ok(Self {
            base: base(&owner),
            is_own: owner == Target::Own,
            can_remove,
            ways: viewer.run(move |d, caller| d.ways_in().of(caller, &owner)).await?,
        })
    }

    fn is_empty(&self) -> bool {
        let WaysIn { has_password, by_email, passkeys, identities, .. } = &self.ways;
        !has_password && !by_email && passkeys.is_empty() && identities.is_empty()
    }

    fn offers_removing(&self, way: WayIn) -> bool {
        self.can_remove && (!self.is_own || self.ways.can_spare(way))
    }
}

async fn ask_remove(viewer: Viewer, Owner(owner): Owner, ChosenWay(way): ChosenWay) -> Html {
    let back = list_page(&owner, "ways-in");
    if owner == Target::Own {
        viewer.run(|d, caller| d.ways_in().expect_recent_proof(caller)).await?;
    }
    let ways = viewer.run(move |d, caller| d.ways_in().of(caller, &owner)).await?;
    let (question, consequence) = question(&ways, way).ok_or(WayInRefusal::NotFound)?;
    viewer.confirmation(question, consequence, text!("ways-remove"), &back)
}

fn question(ways: &WaysIn, way: WayIn) -> Option<(Text, Text)> {
    Some(match way {
        WayIn::Password => {
            (text!("ways-remove-password-question"), text!("ways-remove-password-consequence"))
        }
        WayIn::Passkey(id) => {
            let name = ways.passkeys.iter().find(|it| it.id == id)?.name.as_str();
            (
                text!("ways-remove-passkey-question"),
                text!("ways-remove-passkey-consequence", name = name),
            )
        }
        WayIn::Identity(id) => {
            let name =
                ways.identities.iter().find(|it| it.identity.id == id)?.provider_name.as_str();
            (
                text!("ways-unlink-question", provider = name),
                text!("ways-unlink-consequence", provider = name),
            )
        }
    })
}

async fn remove(
    viewer: Viewer,
    Owner(owner): Owner,
    ChosenWay(way): ChosenWay,
    _: Submitted,
) -> Html {
    let back = list_page(&owner, "ways-in");
    viewer.run(move |d, caller| d.ways_in().remove(caller, &owner, way)).await??;
    done(&back, Notice::REMOVED)
}
