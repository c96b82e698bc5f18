use doorward_domain::accounts::Email;

/// A client that must give a new account a username often repeats the e-mail address. That logs in
/// anyway, so the account then gets no username.
pub(super) fn unless_address(username: Option<String>, email: Option<&str>) -> Option<String> {
    let folded = |text: &str| Email::parse(text).ok().map(|email| email.folded());
    let email = email.and_then(folded);
    username.filter(|name| email.is_none() || folded(name) != email)
}
