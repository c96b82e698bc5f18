-- When a disabled account is enabled again by itself. NULL for any other account.
ALTER TABLE accounts ADD COLUMN ban_ends_at BIGINT;
CREATE INDEX accounts_ban_end ON accounts (ban_ends_at) WHERE ban_ends_at IS NOT NULL;

-- The UUIDs of deleted accounts, which an import must not give to anyone.
CREATE TABLE retired_account_uuids (uuid TEXT COLLATE "C" NOT NULL PRIMARY KEY);
INSERT INTO retired_account_uuids
SELECT DISTINCT subject FROM audit_log WHERE action = 'user_deleted' AND subject IS NOT NULL;
