use doorward_domain::accounts::Username;

pub(super) fn unless_address(username: Option<String>, email: Option<&str>) -> Option<String> {
    username.filter(|name| !email.is_some_and(|email| Username::repeats(name, email)))
}
