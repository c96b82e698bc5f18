-- What ties an account to its mailbox and to an identity provider.
CREATE TABLE account_ties (
    account_id BIGINT NOT NULL PRIMARY KEY REFERENCES accounts (id) ON DELETE CASCADE,
    -- The e-mail address that the owner last confirmed by mail. Any other was vouched for.
    proved_email TEXT,
    -- The identity provider that made the account. It outlasts that provider's record.
    made_by TEXT
);
CREATE INDEX account_ties_maker ON account_ties (made_by) WHERE made_by IS NOT NULL;

-- The audit log knows who confirmed their present address themselves.
INSERT INTO account_ties (account_id, proved_email)
SELECT id, email FROM accounts WHERE email_confirmed AND EXISTS (
    SELECT 1 FROM audit_log
    WHERE subject = accounts.uuid AND actor = subject
        AND action IN ('email_verified', 'invitation_accepted')
        AND replace(details, '"target":"' || accounts.email || '"', '') <> details
);

CREATE TABLE passkeys (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    account_uuid TEXT NOT NULL REFERENCES accounts (uuid) ON DELETE CASCADE,
    name TEXT NOT NULL,
    credential_id TEXT NOT NULL UNIQUE,
    -- The kind of key and its numbers, with dots between.
    public_key TEXT NOT NULL,
    -- With spaces between.
    transports TEXT NOT NULL,
    verified_user BOOLEAN NOT NULL,
    may_be_synced BOOLEAN NOT NULL,
    is_synced BOOLEAN NOT NULL,
    counter BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    last_used_at BIGINT
);
CREATE INDEX passkeys_account ON passkeys (account_uuid);

-- Their client secrets are in secrets.
CREATE TABLE identity_providers (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    slug TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    kind TEXT NOT NULL,
    issuer TEXT NOT NULL,
    client_id TEXT NOT NULL,
    has_secret BOOLEAN NOT NULL,
    team_id TEXT,
    key_id TEXT,
    -- With spaces between.
    scopes TEXT NOT NULL,
    enabled BOOLEAN NOT NULL,
    admit_all BOOLEAN NOT NULL,
    trust_email BOOLEAN NOT NULL,
    trust_amr BOOLEAN NOT NULL,
    allow_other_ways_in BOOLEAN NOT NULL,
    groups_claim TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL
);

CREATE TABLE group_roles (
    provider_id TEXT NOT NULL REFERENCES identity_providers (id) ON DELETE CASCADE,
    group_name TEXT NOT NULL,
    role_id BIGINT NOT NULL REFERENCES roles (id) ON DELETE CASCADE,
    PRIMARY KEY (provider_id, group_name, role_id)
);

CREATE TABLE identities (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    account_uuid TEXT NOT NULL REFERENCES accounts (uuid) ON DELETE CASCADE,
    provider_id TEXT NOT NULL REFERENCES identity_providers (id) ON DELETE CASCADE,
    subject TEXT NOT NULL,
    label TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    last_used_at BIGINT,
    UNIQUE (provider_id, subject),
    UNIQUE (account_uuid, provider_id)
);

-- Exchanges with an authenticator, a mailbox or an identity provider that wait for their answer.
CREATE TABLE ceremonies (
    id TEXT NOT NULL PRIMARY KEY,
    account_uuid TEXT REFERENCES accounts (uuid) ON DELETE CASCADE,
    -- The digest of a browser's cookie, or of a session's id.
    binding TEXT NOT NULL,
    destination TEXT,
    -- JSON, which no query looks into.
    awaits TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX ceremonies_account ON ceremonies (account_uuid);
CREATE INDEX ceremonies_expiry ON ceremonies (expires_at);
