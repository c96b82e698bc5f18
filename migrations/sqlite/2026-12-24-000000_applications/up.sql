CREATE TABLE applications (
    sequence INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    slug TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    permission TEXT,
    second_factor BOOLEAN NOT NULL,
    -- With spaces between.
    origins TEXT NOT NULL,
    -- A JSON array, so that one row has all that the gate needs.
    rules TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL
);

-- A proxy may still ask the gate of a slug that is no longer in use.
CREATE TABLE retired_slugs (
    slug TEXT NOT NULL PRIMARY KEY,
    -- What its application demanded, with spaces between.
    permissions TEXT NOT NULL
);

-- What the session that made the key had proved, as in sessions. NULL counts as one factor.
ALTER TABLE api_keys ADD COLUMN proofs TEXT;

-- Where the browser that asked for the link was going.
ALTER TABLE links ADD COLUMN destination TEXT;

INSERT INTO permissions (name, description) VALUES
    ('doorward:applications:read', 'Read applications and their rules'),
    ('doorward:applications:write', 'Create, change and delete applications')
ON CONFLICT (name) DO NOTHING;

UPDATE roles SET permissions = (SELECT string_agg(name, ' ' ORDER BY name) FROM permissions)
WHERE name = 'admin';
