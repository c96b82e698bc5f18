-- An application as a client of the OpenID Connect provider. Lists have spaces between their items.
ALTER TABLE applications ADD COLUMN redirect_uris TEXT NOT NULL DEFAULT '';
ALTER TABLE applications ADD COLUMN grant_types TEXT NOT NULL DEFAULT 'authorization_code refresh_token';
ALTER TABLE applications ADD COLUMN group_roles TEXT NOT NULL DEFAULT '';
-- A JSON object with the rest, which no query looks into. A missing field has its default.
ALTER TABLE applications ADD COLUMN client TEXT NOT NULL DEFAULT '{}';
-- NULL unless it registered itself.
ALTER TABLE applications ADD COLUMN expires_at BIGINT;
CREATE INDEX applications_expiry ON applications (expires_at);

-- A session's sign-in to an application. It must outlive both its session and its account, so that
-- the application can be told of their end.
CREATE TABLE visits (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    application_id TEXT NOT NULL REFERENCES applications (id) ON DELETE CASCADE,
    account_id BIGINT NOT NULL,
    subject TEXT NOT NULL,
    session_id TEXT NOT NULL,
    group_roles TEXT NOT NULL,
    review_at BIGINT NOT NULL
);
CREATE INDEX visits_account ON visits (account_id, application_id);
CREATE INDEX visits_application ON visits (application_id);
CREATE INDEX visits_review ON visits (review_at);

-- One authorization. Its code and refresh tokens are made from its id and generation.
CREATE TABLE grants (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    visit_id TEXT NOT NULL REFERENCES visits (id) ON DELETE CASCADE,
    scopes TEXT NOT NULL,
    resource TEXT,
    -- Whether the person saw the request and agreed.
    was_asked BOOLEAN NOT NULL,
    -- As in sessions.
    proofs TEXT NOT NULL,
    -- These three bind the code. A device's grant has none.
    redirect_uri TEXT,
    challenge TEXT,
    nonce TEXT,
    -- 0 until the code is redeemed.
    generation INTEGER NOT NULL,
    rotated_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX grants_visit ON grants (visit_id);
CREATE INDEX grants_expiry ON grants (expires_at);

-- Tokens that clients got for themselves and gave up.
CREATE TABLE revoked_tokens (
    id TEXT NOT NULL PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE INDEX revoked_tokens_expiry ON revoked_tokens (expires_at);

-- The applications that a person has signed in to.
CREATE TABLE connections (
    sequence INTEGER PRIMARY KEY,
    account_uuid TEXT NOT NULL REFERENCES accounts (uuid) ON DELETE CASCADE,
    application_id TEXT NOT NULL REFERENCES applications (id) ON DELETE CASCADE,
    scopes TEXT NOT NULL,
    -- The scopes that they said yes to. NULL if they were never asked.
    agreed TEXT,
    connected_at BIGINT NOT NULL,
    last_sign_in_at BIGINT NOT NULL,
    UNIQUE (account_uuid, application_id)
);
CREATE INDEX connections_application ON connections (application_id);

CREATE TABLE device_requests (
    -- The digest of the device's code, and a MAC of the code that the person types.
    device_code TEXT NOT NULL PRIMARY KEY,
    user_code TEXT NOT NULL UNIQUE,
    application_id TEXT NOT NULL REFERENCES applications (id) ON DELETE CASCADE,
    scopes TEXT NOT NULL,
    resource TEXT,
    -- `waiting`, `refused`, or the id of the grant.
    state TEXT NOT NULL,
    interval_seconds BIGINT NOT NULL,
    polled_at BIGINT,
    expires_at BIGINT NOT NULL
);
CREATE INDEX device_requests_application ON device_requests (application_id, expires_at);
CREATE INDEX device_requests_expiry ON device_requests (expires_at);

CREATE TABLE logout_notices (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    application_id TEXT NOT NULL REFERENCES applications (id) ON DELETE CASCADE,
    subject TEXT NOT NULL,
    visit_id TEXT NOT NULL,
    -- As in mail.
    status TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    last_error TEXT,
    queued_at BIGINT NOT NULL,
    due_at BIGINT NOT NULL
);
CREATE INDEX logout_notices_due ON logout_notices (status, due_at);
CREATE INDEX logout_notices_application ON logout_notices (application_id, status, attempts, due_at);

-- The private halves are in secrets.
CREATE TABLE provider_keys (
    kid TEXT NOT NULL PRIMARY KEY,
    algorithm TEXT NOT NULL,
    -- The members of its JWK, as a JSON object.
    public_key TEXT NOT NULL,
    signs_from BIGINT NOT NULL
);
