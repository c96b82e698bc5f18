-- How the account came by its e-mail address: sign_up or change, either of which may start with
-- contested_. It means something only while the address is unconfirmed. NULL if an import brought it.
ALTER TABLE accounts ADD COLUMN provenance TEXT;

-- An account that was edited, and whose history the audit log no longer has, may have changed it.
UPDATE accounts SET provenance = CASE
    WHEN admitted AND (
        EXISTS (
            SELECT 1 FROM audit_log
            WHERE subject = accounts.uuid AND details LIKE '%"fields":["email"%'
        )
        OR updated_at <> created_at
        AND NOT EXISTS (SELECT 1 FROM audit_log WHERE subject = accounts.uuid AND action = 'register')
    ) THEN 'change'
    WHEN NOT EXISTS (SELECT 1 FROM imported_rows WHERE account_id = accounts.id) THEN 'sign_up'
END
WHERE email_confirmed = FALSE AND email IS NOT NULL;

-- When the account was last given a password that its owner must replace.
ALTER TABLE accounts ADD COLUMN password_issued_at BIGINT;

-- The key with which an admin made a reset link. One made in a session names that in session_id.
ALTER TABLE links ADD COLUMN key_id TEXT;

CREATE TABLE invitations (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    email TEXT NOT NULL,
    email_key TEXT NOT NULL UNIQUE,
    -- NULL for the operator.
    inviter_id BIGINT REFERENCES accounts (id) ON DELETE CASCADE,
    inviter_key_id TEXT,
    -- What the mailed token names. Sending the invitation again replaces it.
    link_id TEXT NOT NULL UNIQUE,
    expires_at BIGINT NOT NULL,
    -- Where its mail is, as in the table mail.
    status TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    last_error TEXT,
    queued_at BIGINT NOT NULL,
    due_at BIGINT NOT NULL
);
CREATE INDEX invitations_inviter ON invitations (inviter_id);
CREATE INDEX invitations_due ON invitations (status, due_at);

CREATE TABLE invitation_roles (
    invitation_id TEXT NOT NULL REFERENCES invitations (id) ON DELETE CASCADE,
    role_id BIGINT NOT NULL REFERENCES roles (id) ON DELETE CASCADE,
    PRIMARY KEY (invitation_id, role_id)
) WITHOUT ROWID;
