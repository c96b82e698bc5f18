//! The tables, as both engines have them. The migrations say what the columns mean.

diesel::table! {
    accounts (id) {
        id -> BigInt,
        uuid -> Text,
        email -> Nullable<Text>,
        email_key -> Nullable<Text>,
        email_confirmed -> Bool,
        username -> Nullable<Text>,
        username_key -> Nullable<Text>,
        first_name -> Text,
        first_name_key -> Text,
        last_name -> Text,
        last_name_key -> Text,
        search_text -> Text,
        password_hash -> Nullable<Text>,
        password_version -> Integer,
        must_change_password -> Bool,
        disabled -> Bool,
        admitted -> Bool,
        approved -> Bool,
        approved_by -> Nullable<Text>,
        approved_at -> Nullable<BigInt>,
        totp_step -> Nullable<BigInt>,
        phone_number -> Nullable<Text>,
        avatar_url -> Nullable<Text>,
        preferences -> Nullable<Text>,
        metadata -> Nullable<Text>,
        created_at -> BigInt,
        updated_at -> BigInt,
        last_login_at -> Nullable<BigInt>,
        provenance -> Nullable<Text>,
        password_issued_at -> Nullable<BigInt>,
        ban_ends_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    account_ties (account_id) {
        account_id -> BigInt,
        proved_email -> Nullable<Text>,
        made_by -> Nullable<Text>,
    }
}

diesel::table! {
    retired_account_ids (id) {
        id -> BigInt,
    }
}

diesel::table! {
    retired_account_uuids (uuid) {
        uuid -> Text,
    }
}

diesel::table! {
    imported_rows (fingerprint) {
        fingerprint -> Text,
        account_id -> BigInt,
        run -> Text,
        source_id -> Nullable<Text>,
        line -> BigInt,
    }
}

diesel::table! {
    permissions (id) {
        id -> BigInt,
        name -> Text,
        description -> Text,
    }
}

diesel::table! {
    roles (id) {
        id -> BigInt,
        name -> Text,
        description -> Text,
        permissions -> Text,
    }
}

diesel::table! {
    account_roles (account_id, role_id) {
        account_id -> BigInt,
        role_id -> BigInt,
    }
}

diesel::table! {
    sessions (sequence) {
        sequence -> BigInt,
        id -> Text,
        account_id -> BigInt,
        dialect -> Text,
        address -> Nullable<Text>,
        user_agent -> Nullable<Text>,
        created_at -> BigInt,
        last_seen_at -> BigInt,
        expires_at -> BigInt,
        generation -> Integer,
        rotated_at -> BigInt,
        burst_generation -> Integer,
        burst_at -> BigInt,
        proofs -> Nullable<Text>,
    }
}

diesel::table! {
    flows (sequence) {
        sequence -> BigInt,
        id -> Text,
        account_uuid -> Text,
        password_version -> Integer,
        proofs -> Text,
        binding -> Text,
        destination -> Nullable<Text>,
        expires_at -> BigInt,
    }
}

diesel::table! {
    api_keys (sequence) {
        sequence -> BigInt,
        id -> Text,
        account_id -> BigInt,
        digest -> Text,
        name -> Text,
        scopes -> Nullable<Text>,
        active -> Bool,
        created_at -> BigInt,
        expires_at -> Nullable<BigInt>,
        last_used_at -> Nullable<BigInt>,
        proofs -> Nullable<Text>,
    }
}

diesel::table! {
    applications (sequence) {
        sequence -> BigInt,
        id -> Text,
        slug -> Text,
        name -> Text,
        permission -> Nullable<Text>,
        second_factor -> Bool,
        origins -> Text,
        rules -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
        redirect_uris -> Text,
        grant_types -> Text,
        group_roles -> Text,
        client -> Text,
        expires_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    retired_slugs (slug) {
        slug -> Text,
        permissions -> Text,
    }
}

diesel::table! {
    links (id) {
        id -> Text,
        account_id -> BigInt,
        purpose -> Text,
        address -> Nullable<Text>,
        session_id -> Nullable<Text>,
        issuer_id -> Nullable<BigInt>,
        expires_at -> BigInt,
        key_id -> Nullable<Text>,
        destination -> Nullable<Text>,
    }
}

diesel::table! {
    invitations (sequence) {
        sequence -> BigInt,
        id -> Text,
        email -> Text,
        email_key -> Text,
        inviter_id -> Nullable<BigInt>,
        inviter_key_id -> Nullable<Text>,
        link_id -> Text,
        expires_at -> BigInt,
        status -> Text,
        attempts -> Integer,
        last_error -> Nullable<Text>,
        queued_at -> BigInt,
        due_at -> BigInt,
    }
}

diesel::table! {
    invitation_roles (invitation_id, role_id) {
        invitation_id -> Text,
        role_id -> BigInt,
    }
}

diesel::table! {
    mail (sequence) {
        sequence -> BigInt,
        id -> Text,
        kind -> Text,
        recipient -> Text,
        link_id -> Nullable<Text>,
        status -> Text,
        attempts -> Integer,
        last_error -> Nullable<Text>,
        queued_at -> BigInt,
        due_at -> BigInt,
        account_id -> Nullable<BigInt>,
    }
}

diesel::table! {
    throttles (subject, source) {
        subject -> Text,
        source -> Text,
        hits -> Integer,
        last_at -> BigInt,
        expires_at -> BigInt,
    }
}

diesel::table! {
    known_addresses (account_id, source) {
        account_id -> BigInt,
        source -> Text,
        expires_at -> BigInt,
    }
}

diesel::table! {
    secrets (name) {
        name -> Text,
        account_id -> Nullable<BigInt>,
        ciphertext -> Text,
    }
}

diesel::table! {
    recovery_codes (account_id, digest) {
        account_id -> BigInt,
        digest -> Text,
    }
}

diesel::table! {
    signing_keys (kid) {
        kid -> Text,
        x -> Text,
        y -> Text,
        signs_from -> BigInt,
    }
}

diesel::table! {
    audit_log (sequence) {
        sequence -> BigInt,
        id -> Text,
        at -> BigInt,
        action -> Text,
        actor -> Nullable<Text>,
        subject -> Nullable<Text>,
        resource -> Text,
        resource_id -> Nullable<Text>,
        address -> Nullable<Text>,
        user_agent -> Nullable<Text>,
        details -> Text,
        witness -> Nullable<Text>,
        mac -> Text,
        position -> Nullable<BigInt>,
        seal -> Nullable<Text>,
    }
}

diesel::table! {
    audit_chain (id) {
        id -> Integer,
        anchor_position -> BigInt,
        anchor_seal -> Text,
        anchor_proof -> Text,
        head_position -> BigInt,
        head_seal -> Text,
    }
}

diesel::table! {
    audit_tallies (hour, action, resource) {
        hour -> BigInt,
        action -> Text,
        resource -> Text,
        entries -> BigInt,
    }
}

diesel::table! {
    visits (sequence) {
        sequence -> BigInt,
        id -> Text,
        application_id -> Text,
        account_id -> BigInt,
        subject -> Text,
        session_id -> Text,
        group_roles -> Text,
        review_at -> BigInt,
    }
}

diesel::table! {
    grants (sequence) {
        sequence -> BigInt,
        id -> Text,
        visit_id -> Text,
        scopes -> Text,
        resource -> Nullable<Text>,
        was_asked -> Bool,
        proofs -> Text,
        redirect_uri -> Nullable<Text>,
        challenge -> Nullable<Text>,
        nonce -> Nullable<Text>,
        generation -> Integer,
        rotated_at -> BigInt,
        expires_at -> BigInt,
    }
}

diesel::table! {
    revoked_tokens (id) {
        id -> Text,
        expires_at -> BigInt,
    }
}

diesel::table! {
    connections (sequence) {
        sequence -> BigInt,
        account_uuid -> Text,
        application_id -> Text,
        scopes -> Text,
        agreed -> Nullable<Text>,
        connected_at -> BigInt,
        last_sign_in_at -> BigInt,
    }
}

diesel::table! {
    device_requests (device_code) {
        device_code -> Text,
        user_code -> Text,
        application_id -> Text,
        scopes -> Text,
        resource -> Nullable<Text>,
        state -> Text,
        interval_seconds -> BigInt,
        polled_at -> Nullable<BigInt>,
        expires_at -> BigInt,
    }
}

diesel::table! {
    logout_notices (sequence) {
        sequence -> BigInt,
        id -> Text,
        application_id -> Text,
        subject -> Text,
        visit_id -> Text,
        status -> Text,
        attempts -> Integer,
        last_error -> Nullable<Text>,
        queued_at -> BigInt,
        due_at -> BigInt,
    }
}

diesel::table! {
    provider_keys (kid) {
        kid -> Text,
        algorithm -> Text,
        public_key -> Text,
        signs_from -> BigInt,
    }
}

diesel::table! {
    passkeys (sequence) {
        sequence -> BigInt,
        id -> Text,
        account_uuid -> Text,
        name -> Text,
        credential_id -> Text,
        public_key -> Text,
        transports -> Text,
        verified_user -> Bool,
        may_be_synced -> Bool,
        is_synced -> Bool,
        counter -> BigInt,
        created_at -> BigInt,
        last_used_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    identity_providers (sequence) {
        sequence -> BigInt,
        id -> Text,
        slug -> Text,
        name -> Text,
        kind -> Text,
        issuer -> Text,
        client_id -> Text,
        has_secret -> Bool,
        team_id -> Nullable<Text>,
        key_id -> Nullable<Text>,
        scopes -> Text,
        enabled -> Bool,
        admit_all -> Bool,
        trust_email -> Bool,
        trust_amr -> Bool,
        allow_other_ways_in -> Bool,
        groups_claim -> Text,
        created_at -> BigInt,
        updated_at -> BigInt,
    }
}

diesel::table! {
    group_roles (provider_id, group_name, role_id) {
        provider_id -> Text,
        group_name -> Text,
        role_id -> BigInt,
    }
}

diesel::table! {
    identities (sequence) {
        sequence -> BigInt,
        id -> Text,
        account_uuid -> Text,
        provider_id -> Text,
        subject -> Text,
        label -> Text,
        created_at -> BigInt,
        last_used_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    ceremonies (id) {
        id -> Text,
        account_uuid -> Nullable<Text>,
        binding -> Text,
        destination -> Nullable<Text>,
        awaits -> Text,
        expires_at -> BigInt,
    }
}

diesel::joinable!(group_roles -> roles (role_id));
diesel::joinable!(account_roles -> accounts (account_id));
diesel::joinable!(account_roles -> roles (role_id));
diesel::joinable!(invitation_roles -> roles (role_id));
diesel::joinable!(sessions -> accounts (account_id));
diesel::joinable!(api_keys -> accounts (account_id));

diesel::allow_tables_to_appear_in_same_query!(
    account_roles,
    accounts,
    api_keys,
    invitation_roles,
    links,
    mail,
    roles,
    sessions
);
diesel::allow_tables_to_appear_in_same_query!(applications, connections);
diesel::allow_tables_to_appear_in_same_query!(grants, visits);
diesel::allow_tables_to_appear_in_same_query!(account_roles, visits);
diesel::allow_tables_to_appear_in_same_query!(group_roles, roles);
diesel::allow_tables_to_appear_in_same_query!(account_ties, accounts);
diesel::allow_tables_to_appear_in_same_query!(account_ties, api_keys);
diesel::allow_tables_to_appear_in_same_query!(account_ties, flows);
diesel::allow_tables_to_appear_in_same_query!(account_ties, sessions);
diesel::allow_tables_to_appear_in_same_query!(identities, accounts);
diesel::allow_tables_to_appear_in_same_query!(identities, api_keys);
diesel::allow_tables_to_appear_in_same_query!(identities, flows);
diesel::allow_tables_to_appear_in_same_query!(identities, sessions);
diesel::allow_tables_to_appear_in_same_query!(accounts, flows);
