-- A mail goes with the account that it is about. NULL for one that an earlier release queued.
ALTER TABLE mail ADD COLUMN account_id BIGINT REFERENCES accounts (id) ON DELETE CASCADE;
CREATE INDEX mail_account ON mail (account_id);

-- What has been tried least goes first.
CREATE INDEX mail_turn ON mail (status, attempts, due_at);
CREATE INDEX invitations_turn ON invitations (status, attempts, due_at);

-- The first migration finds pg_trgm only in a schema on the search path.
DO $$
DECLARE
    home text := (SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_trgm');
BEGIN
    IF home IS NOT NULL AND to_regclass('accounts_search') IS NULL THEN
        EXECUTE format('CREATE INDEX accounts_search ON accounts USING gin (search_text %s.gin_trgm_ops)', home);
    END IF;
EXCEPTION WHEN insufficient_privilege THEN
    NULL;
END $$;
