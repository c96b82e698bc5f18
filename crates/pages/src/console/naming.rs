use doorward_domain::accounts::Account;
use doorward_texts::{Text, text};

/// An account's name in a sentence. Anyone can enter any e-mail address, so an unconfirmed one says so.
pub(super) fn name_of(account: &Account) -> Text {
    if account.has_unconfirmed_email() {
        text!("account-unverified-name", account = account.label())
    } else {
        Text::verbatim(account.label())
    }
}
