use doorward_domain::access::Caller;
use doorward_domain::passwords::Password;
use doorward_texts::{Text, text};

pub(crate) struct Field {
    pub(super) name: &'static str,
    pub(super) label: Text,
    /// An `<input>`'s type, `select`, `textarea`, or `switch` for a checkbox on its own.
    pub(super) kind: &'static str,
    pub(super) autocomplete: &'static str,
    pub(super) required: bool,
    pub(super) is_fixed: bool,
    pub(super) hint: Option<Text>,
    pub(super) choices: Vec<Choice>,
    pub(super) value: String,
    pub(super) error: Option<Text>,
}

pub(super) struct Choice {
    pub(super) value: String,
    pub(super) label: Text,
    pub(super) chosen: bool,
}

impl Field {
    pub(crate) fn text(name: &'static str, label: Text, autocomplete: &'static str) -> Self {
        Self {
            name,
            label,
            kind: "text",
            autocomplete,
            required: true,
            is_fixed: false,
            hint: None,
            choices: Vec::new(),
            value: String::new(),
            error: None,
        }
    }

    pub(crate) fn email(label: Text, autocomplete: &'static str) -> Self {
        // Not `type="email"`, with which browsers refuse or rewrite non-ASCII addresses.
        Self::text("email", label, autocomplete)
    }

    pub(crate) fn current_password(name: &'static str, label: Text) -> Self {
        Self { kind: "password", ..Self::text(name, label, "current-password") }
    }

    pub(crate) fn new_password(name: &'static str, label: Text) -> Self {
        Self { kind: "password", ..Self::text(name, label, "new-password") }
            .hint(text!("field-new-password-hint", length = Password::MIN_LENGTH))
    }

    pub(crate) fn code() -> Self {
        Self::text("otp", text!("field-code"), "one-time-code")
    }

    /// For the owner's password, if they have one. Otherwise a recent sign-in stands in for it.
    pub(crate) fn own_password(caller: &Caller) -> Option<Self> {
        let has_password = caller.own_account().is_ok_and(|account| account.password.is_some());
        has_password
            .then(|| Self::current_password("current_password", text!("field-current-password")))
    }

    /// Like a password it is never sent back, and no password manager is to fill it in.
    pub(crate) fn secret(name: &'static str, label: Text) -> Self {
        Self { kind: "password", ..Self::text(name, label, "new-password") }.optional()
    }

    pub(crate) fn recovery_code() -> Self {
        Self::text("otp", text!("field-recovery-code"), "off")
    }

    pub(crate) fn mailed_code() -> Self {
        Self::text("code", text!("field-code"), "one-time-code")
    }

    pub(crate) fn date(name: &'static str, label: Text) -> Self {
        Self { kind: "date", ..Self::text(name, label, "off") }.optional()
    }

    pub(crate) fn hidden(name: &'static str) -> Self {
        Self { kind: "hidden", ..Self::text(name, Text::verbatim(""), "") }.optional()
    }

    /// No field, but the start of a part of a long form.
    pub(crate) fn heading(label: Text) -> Self {
        Self { kind: "heading", ..Self::text("heading", label, "") }
    }

    pub(crate) fn select<V: Into<String>>(
        name: &'static str,
        label: Text,
        choices: impl IntoIterator<Item = (V, Text)>,
    ) -> Self {
        let choice =
            |(value, label): (V, Text)| Choice { value: value.into(), label, chosen: false };
        let choices = choices.into_iter().map(choice).collect();
        Self { kind: "select", choices, ..Self::text(name, label, "") }.optional()
    }

    /// A filter's choice among names that are the same in every language, or of any of them.
    pub(crate) fn any_of(
        name: &'static str,
        label: Text,
        names: impl IntoIterator<Item = &'static str>,
    ) -> Self {
        let named = names.into_iter().map(|name| (name, Text::verbatim(name)));
        Self::select(name, label, [("", text!("choice-any"))].into_iter().chain(named))
    }

    pub(crate) fn checkboxes(
        name: &'static str,
        label: Text,
        choices: Vec<(String, Text)>,
    ) -> Self {
        Self { kind: "checkbox", ..Self::select(name, label, choices) }
    }

    pub(crate) fn switch(name: &'static str, label: Text) -> Self {
        Self { kind: "switch", ..Self::text(name, label, "") }.optional()
    }

    pub(crate) fn file(name: &'static str, label: Text) -> Self {
        Self { kind: "file", ..Self::text(name, label, "") }
    }

    /// Any number of them.
    pub(crate) fn files(name: &'static str, label: Text) -> Self {
        Self::file(name, label).optional()
    }

    pub(crate) fn lines(name: &'static str, label: Text) -> Self {
        Self { kind: "textarea", ..Self::text(name, label, "off") }
    }

    /// Shows a new account's name, so that a password manager saves it with the password.
    pub(crate) fn fixed_username(label: Text, name: &str) -> Self {
        Self { is_fixed: true, value: name.into(), ..Self::text("username", label, "username") }
    }

    pub(crate) fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    pub(crate) fn hint(self, hint: Text) -> Self {
        Self { hint: Some(hint), ..self }
    }

    pub(super) fn input_mode(&self) -> Option<&'static str> {
        match self.name {
            "email" => Some("email"),
            "code" => Some("numeric"),
            "phone_number" => Some("tel"),
            "avatar_url" => Some("url"),
            _ => None,
        }
    }
}
