use doorward_domain::passwords::Password;

#[derive(Default)]
pub(crate) struct Field {
    pub(super) name: &'static str,
    pub(super) label: &'static str,
    /// An `<input>`'s type, or `select`.
    pub(super) kind: &'static str,
    pub(super) autocomplete: &'static str,
    pub(super) required: bool,
    pub(super) hint: String,
    pub(super) choices: Vec<Choice>,
    pub(super) value: String,
    pub(super) error: Option<String>,
}

pub(super) struct Choice {
    pub(super) value: String,
    pub(super) label: String,
    pub(super) chosen: bool,
}

impl Field {
    pub(crate) fn text(
        name: &'static str,
        label: &'static str,
        autocomplete: &'static str,
    ) -> Self {
        Self { name, label, kind: "text", autocomplete, required: true, ..Self::default() }
    }

    pub(crate) fn email(label: &'static str, autocomplete: &'static str) -> Self {
        // Not `type="email"`, with which browsers refuse or rewrite non-ASCII addresses.
        Self::text("email", label, autocomplete)
    }

    pub(crate) fn current_password(name: &'static str, label: &'static str) -> Self {
        Self { kind: "password", ..Self::text(name, label, "current-password") }
    }

    pub(crate) fn new_password(name: &'static str, label: &'static str) -> Self {
        Self { kind: "password", ..Self::text(name, label, "new-password") }
            .hint(format!("At least {} characters.", Password::MIN_LENGTH))
    }

    pub(crate) fn code() -> Self {
        Self::text("otp", "One-time code", "one-time-code")
    }

    pub(crate) fn date(name: &'static str, label: &'static str) -> Self {
        Self { kind: "date", ..Self::text(name, label, "off") }.optional()
    }

    pub(crate) fn hidden(name: &'static str) -> Self {
        Self { name, kind: "hidden", ..Self::default() }
    }

    pub(crate) fn select<V: Into<String>, L: Into<String>>(
        name: &'static str,
        label: &'static str,
        choices: impl IntoIterator<Item = (V, L)>,
    ) -> Self {
        let choice = |(value, label): (V, L)| Choice {
            value: value.into(),
            label: label.into(),
            chosen: false,
        };
        Self {
            name,
            label,
            kind: "select",
            choices: choices.into_iter().map(choice).collect(),
            ..Self::default()
        }
    }

    pub(crate) fn checkboxes(
        name: &'static str,
        label: &'static str,
        choices: Vec<(String, String)>,
    ) -> Self {
        Self { kind: "checkbox", ..Self::select(name, label, choices) }
    }

    pub(crate) fn optional(self) -> Self {
        Self { required: false, ..self }
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    pub(super) fn input_mode(&self) -> Option<&'static str> {
        match self.name {
            "email" => Some("email"),
            "phone_number" => Some("tel"),
            "avatar_url" => Some("url"),
            _ => None,
        }
    }
}
