-- How the session's owner signed in, as `method@time` with spaces between. NULL for a session that
-- is older than this column, which counts as one factor.
ALTER TABLE sessions ADD COLUMN proofs TEXT;

-- Sign-ins that wait for another request.
CREATE TABLE flows (
    sequence INTEGER PRIMARY KEY,
    -- The digest of the handle that the browser was given.
    id TEXT NOT NULL UNIQUE,
    account_uuid TEXT NOT NULL REFERENCES accounts (uuid) ON DELETE CASCADE,
    password_version INTEGER NOT NULL,
    proofs TEXT NOT NULL,
    -- The digest of the browser's cookie.
    binding TEXT NOT NULL,
    destination TEXT,
    expires_at BIGINT NOT NULL
);
CREATE INDEX flows_account ON flows (account_uuid, sequence);
CREATE INDEX flows_expiry ON flows (expires_at);
