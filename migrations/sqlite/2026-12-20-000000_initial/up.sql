-- Times are microseconds since the Unix epoch, and UUIDs are text, so that both engines hold the
-- same values and one set of queries serves them. A column ending in _key is case-folded.

CREATE TABLE accounts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid TEXT NOT NULL UNIQUE,
    email TEXT,
    email_key TEXT UNIQUE,
    email_confirmed BOOLEAN NOT NULL,
    username TEXT,
    username_key TEXT UNIQUE,
    first_name TEXT NOT NULL,
    first_name_key TEXT NOT NULL,
    last_name TEXT NOT NULL,
    last_name_key TEXT NOT NULL,
    -- The folded address, username and full name, one to a line.
    search_text TEXT NOT NULL,
    password_hash TEXT,
    password_version INTEGER NOT NULL,
    must_change_password BOOLEAN NOT NULL,
    disabled BOOLEAN NOT NULL,
    admitted BOOLEAN NOT NULL,
    approved BOOLEAN NOT NULL,
    approved_by TEXT,
    approved_at BIGINT,
    totp_step BIGINT,
    phone_number TEXT,
    avatar_url TEXT,
    preferences TEXT,
    metadata TEXT,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    last_login_at BIGINT
);
CREATE INDEX accounts_disabled ON accounts (disabled, id);
CREATE INDEX accounts_approved ON accounts (approved, id);
CREATE INDEX accounts_confirmed ON accounts (email_confirmed, id);

CREATE VIRTUAL TABLE account_search USING fts5 (
    search_text, content = 'accounts', content_rowid = 'id', columnsize = 0,
    tokenize = 'trigram case_sensitive 1'
);
CREATE TRIGGER account_search_insert AFTER INSERT ON accounts BEGIN
    INSERT INTO account_search (rowid, search_text) VALUES (new.id, new.search_text);
END;
CREATE TRIGGER account_search_delete AFTER DELETE ON accounts BEGIN
    INSERT INTO account_search (account_search, rowid, search_text)
    VALUES ('delete', old.id, old.search_text);
END;
CREATE TRIGGER account_search_update AFTER UPDATE OF search_text ON accounts
WHEN old.search_text <> new.search_text BEGIN
    INSERT INTO account_search (account_search, rowid, search_text)
    VALUES ('delete', old.id, old.search_text);
    INSERT INTO account_search (rowid, search_text) VALUES (new.id, new.search_text);
END;

-- The ids of deleted accounts, which an import must not take for free ones.
CREATE TABLE retired_account_ids (id INTEGER PRIMARY KEY);

-- Which account each imported row became, so that a second run of an import changes nothing.
CREATE TABLE imported_rows (
    fingerprint TEXT NOT NULL PRIMARY KEY,
    account_id BIGINT NOT NULL,
    run TEXT NOT NULL,
    source_id TEXT,
    line BIGINT NOT NULL
);
CREATE INDEX imported_rows_source ON imported_rows (run, source_id);
CREATE INDEX imported_rows_account ON imported_rows (account_id);

CREATE TABLE permissions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    description TEXT NOT NULL
);
INSERT INTO permissions (name, description) VALUES
    ('users:read', 'Read other accounts and their sessions'),
    ('users:write', 'Create and change other accounts'),
    ('users:delete', 'Delete other accounts'),
    ('roles:read', 'Read roles and permissions'),
    ('roles:write', 'Create, change and delete roles'),
    ('keys:read', 'Read the API keys of other accounts'),
    ('keys:write', 'Change and delete the API keys of other accounts'),
    ('audit:read', 'Read and export the audit log'),
    ('tokens:introspect', 'Ask whose a token or API key is');

CREATE TABLE roles (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    description TEXT NOT NULL,
    -- Sorted names with spaces between, so that one query loads a caller with all their rights.
    permissions TEXT NOT NULL
);
INSERT INTO roles (name, description, permissions) VALUES
    ('user', 'Regular user', ''),
    ('auditor', 'Reads the audit log', 'audit:read'),
    ('admin', 'Holds every permission',
     'audit:read keys:read keys:write roles:read roles:write tokens:introspect users:delete users:read users:write');

CREATE TABLE account_roles (
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    role_id BIGINT NOT NULL REFERENCES roles (id) ON DELETE CASCADE,
    PRIMARY KEY (account_id, role_id)
) WITHOUT ROWID;
CREATE INDEX account_roles_role ON account_roles (role_id, account_id);

CREATE TABLE sessions (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    dialect TEXT NOT NULL,
    address TEXT,
    user_agent TEXT,
    created_at BIGINT NOT NULL,
    last_seen_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    generation INTEGER NOT NULL,
    rotated_at BIGINT NOT NULL,
    burst_generation INTEGER NOT NULL,
    burst_at BIGINT NOT NULL
);
CREATE INDEX sessions_account ON sessions (account_id, sequence);
CREATE INDEX sessions_expiry ON sessions (expires_at);

CREATE TABLE api_keys (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    digest TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    -- A JSON array; NULL for all of the owner's rights.
    scopes TEXT,
    active BOOLEAN NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT,
    last_used_at BIGINT
);
CREATE INDEX api_keys_account ON api_keys (account_id, sequence);

CREATE TABLE links (
    id TEXT NOT NULL PRIMARY KEY,
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    purpose TEXT NOT NULL,
    address TEXT,
    session_id TEXT,
    issuer_id BIGINT,
    expires_at BIGINT NOT NULL
);
CREATE INDEX links_account ON links (account_id);
CREATE INDEX links_issuer ON links (issuer_id);
CREATE INDEX links_expiry ON links (expires_at);

CREATE TABLE mail (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    kind TEXT NOT NULL,
    recipient TEXT NOT NULL,
    link_id TEXT,
    status TEXT NOT NULL,
    attempts INTEGER NOT NULL,
    last_error TEXT,
    queued_at BIGINT NOT NULL,
    due_at BIGINT NOT NULL
);
CREATE INDEX mail_due ON mail (status, due_at);

CREATE TABLE throttles (
    subject TEXT NOT NULL,
    source TEXT NOT NULL,
    hits INTEGER NOT NULL,
    last_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (subject, source)
) WITHOUT ROWID;
CREATE INDEX throttles_expiry ON throttles (expires_at);

CREATE TABLE known_addresses (
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    source TEXT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (account_id, source)
) WITHOUT ROWID;
CREATE INDEX known_addresses_expiry ON known_addresses (expires_at);

CREATE TABLE secrets (
    name TEXT NOT NULL PRIMARY KEY,
    account_id BIGINT REFERENCES accounts (id) ON DELETE CASCADE,
    ciphertext TEXT NOT NULL
);
CREATE INDEX secrets_account ON secrets (account_id);

CREATE TABLE recovery_codes (
    account_id BIGINT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    digest TEXT NOT NULL,
    PRIMARY KEY (account_id, digest)
) WITHOUT ROWID;

CREATE TABLE signing_keys (
    kid TEXT NOT NULL PRIMARY KEY,
    x TEXT NOT NULL,
    y TEXT NOT NULL,
    signs_from BIGINT NOT NULL
);

-- No foreign keys: entries outlive what they are about.
CREATE TABLE audit_log (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    at BIGINT NOT NULL,
    action TEXT NOT NULL,
    actor TEXT,
    subject TEXT,
    resource TEXT NOT NULL,
    resource_id TEXT,
    address TEXT,
    user_agent TEXT,
    details TEXT NOT NULL,
    -- The head of the chain when the entry was written.
    witness TEXT,
    mac TEXT NOT NULL,
    -- Both NULL until the entry is sealed.
    position BIGINT,
    seal TEXT
);
CREATE UNIQUE INDEX audit_log_position ON audit_log (position) WHERE position IS NOT NULL;
CREATE INDEX audit_log_unsealed ON audit_log (sequence) WHERE position IS NULL;
CREATE INDEX audit_log_at ON audit_log (at, sequence);
CREATE INDEX audit_log_action ON audit_log (action, at, sequence);
CREATE INDEX audit_log_resource ON audit_log (resource, at, sequence);
CREATE INDEX audit_log_actor ON audit_log (actor, at, sequence);
CREATE INDEX audit_log_subject ON audit_log (subject, at, sequence);

CREATE TABLE audit_chain (
    id INTEGER NOT NULL PRIMARY KEY CHECK (id = 1),
    anchor_position BIGINT NOT NULL,
    anchor_seal TEXT NOT NULL,
    anchor_proof TEXT NOT NULL,
    head_position BIGINT NOT NULL,
    head_seal TEXT NOT NULL
);
INSERT INTO audit_chain VALUES (1, 0, '', '', 0, '');

-- The number of sealed entries per hour since the epoch, so that counting need not read the log.
CREATE TABLE audit_tallies (
    hour BIGINT NOT NULL,
    action TEXT NOT NULL,
    resource TEXT NOT NULL,
    entries BIGINT NOT NULL,
    PRIMARY KEY (hour, action, resource)
) WITHOUT ROWID;
