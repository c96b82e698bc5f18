-- A mail goes with the account that it is about. NULL for one that an earlier release queued.
ALTER TABLE mail ADD COLUMN account_id BIGINT REFERENCES accounts (id) ON DELETE CASCADE;
CREATE INDEX mail_account ON mail (account_id);

-- What has been tried least goes first.
CREATE INDEX mail_turn ON mail (status, attempts, due_at);
CREATE INDEX invitations_turn ON invitations (status, attempts, due_at);
