### Everything that people read on Doorward's pages and in its mail.
###
### The code names each text by its id. Texts are plain: the templates escape them.

## Words that several pages use

action-approve = Approve
action-cancel = Cancel
action-delete = Delete
action-edit = Edit
action-filter = Filter
action-save = Save
choice-any = Any
column-actions = Actions
column-name = Name
column-status = Status
value-never = Never
value-none = None

duration-minutes =
    { $minutes ->
        [one] { $minutes } minute
       *[other] { $minutes } minutes
    }
duration-hours =
    { $hours ->
        [one] { $hours } hour
       *[other] { $hours } hours
    }
duration-days =
    { $days ->
        [one] { $days } day
       *[other] { $days } days
    }

## The frame around every page

# The tag of this catalogue's language, for the `lang` attribute.
language-tag = en
layout-skip = Skip to content
layout-areas = Areas
layout-sections = Sections
layout-sign-out = Sign out
area-account = Account
area-console = Console
tab-profile = Profile
tab-email = Email
tab-password = Password
tab-two-factor = Two-factor
tab-sessions = Sessions
tab-connections = Connections
tab-keys = API keys
tab-overview = Overview
tab-accounts = Accounts
tab-invitations = Invitations
tab-roles = Roles
tab-applications = Applications
tab-audit = Audit log
tab-mail = Mail
tab-import = Import

## What a page says after a change

notice-saved = Your changes are saved.
notice-created = Created.
notice-deleted = Deleted.
notice-signed-out = Signed out.
notice-password-changed = Your password is changed, and your other sessions are ended.
notice-link-mailed = We have sent a link to the new address. It takes effect when you use that link.
notice-two-factor-off = Two-factor login is off.
notice-mail-queued = The mail is queued again.
notice-notices-queued = Any notices that were given up are queued again.
notice-disconnected = The application is disconnected.
notice-invited = Invited. The mail is on its way.
notice-withdrawn = The invitation is withdrawn, and its link no longer works.
notice-account-ready = Your account is ready. Sign in with the password that you chose.
notice-sign-in-again = Nothing was changed yet. Sign in once more, so that we know that it is you, and then repeat it.
notice-enrolment-over = Sign in to go on. If you are asked for a code, two-factor login is on. If you saw no recovery codes, set it up again on your account page.
notice-first-password = The password that you were given stops working { $lifetime } after it was made. Choose your own under Password.
notice-removed = It was removed.
notice-linked = Linked. You can now sign in with it.

## Fields

field-optional = optional
field-email = Email
field-new-email = New email
field-login-name = Email or username
field-username = Username
field-first-name = First name
field-last-name = Last name
field-phone = Phone number
field-picture = Picture URL
field-password = Password
field-current-password = Current password
field-new-password = New password
field-new-password-hint = At least { $length } characters.
field-code = One-time code
field-recovery-code = Recovery code

## What is wrong with a field

problem-missing = Fill in this field.
problem-too-short = Use at least { $length } characters.
problem-too-long = Use at most { $length } characters.
problem-control-character = This value cannot contain control characters.
problem-not-an-email = Enter an address like name@example.com.
problem-common-password = This password is too common; choose another.
problem-mismatch = Passwords do not match.
problem-out-of-range = Ensure this value is between { $min } and { $max }.
problem-unknown-role = There is no role { $role }.
problem-username = A username cannot contain @ or spaces.
problem-phone-number = Use digits, with an optional leading + and any of - ( ) ..
problem-web-url = Value is not an http or https URL.
problem-identifier = Use only letters, digits and any of _ - . :.
problem-scope-as-permission = Read and write are scopes, not permissions.
problem-past-expiry = This time must be in the future.
problem-instant = Expected a day like 2026-01-31 or a timestamp like 2026-01-31T12:00:00Z.
problem-not-removable = This can be changed, but not removed.
problem-invisible = This value cannot contain invisible characters.
problem-lookalike = Write this in one alphabet, without letters that only look like others.
problem-unconfirmed-name = This email address is not confirmed, so anyone could have entered it.
problem-domain = Email addresses at this domain are not accepted here. Use the one that your organisation gave you.
problem-address-required = Signing up here takes an email address.
problem-slug = Use lower-case letters and digits, with - or _ between them, and not a UUID.
problem-slug-from-name = No slug can be made from this name; give one.
problem-origin = Enter origins like https://app.example.com or https://*.example.com, without a path.
problem-wildcard-origin = A * stands for the sub-domains of a domain of yours, as in https://*.example.com.
problem-rule-path-start = A path starts with /.
problem-rule-path-pattern = A path is no pattern: it covers all that is below it, and has no wildcards, placeholders or lists.
problem-rule-path-spelling = Write the path plainly: without a query, doubled slashes, dot segments, backslashes, semicolons or needless escapes.
problem-method = Use an HTTP method like GET or POST.
problem-no-methods = List at least one method, or leave them out to cover all.
problem-public-with-demand = A public rule cannot also demand a permission or a second factor.
problem-rule-without-effect = A rule needs a permission, second_factor or public.
problem-rules-disagree = One rule makes this path public, and another guards it.
problem-rule-line = Write any methods, the path, and then permission=NAME, second_factor, public or signed_in.
problem-redirect-uri = Write one whole URL like https://app.example.com/callback, without a fragment, a wildcard or spaces.
problem-grant-type = Choose among the listed grant types.
problem-public-machine = A public client has no secret, and so cannot act for itself.
problem-idle-permissions = These are of use only with the grant type client_credentials.
problem-self-registered = An application that registered itself always asks for consent, has no origins, and never acts for itself.
problem-path-alone = Give the whole URL, or the application's slug as well.
problem-changed-meanwhile = Someone has changed this since you opened the form, so nothing was saved. Open it again to see their change.
problem-breached = This password has appeared in a data breach. Choose another.
problem-fixed = This cannot be changed once it is set.
problem-provider-kind = Choose one of the kinds on offer.
problem-issuer = Enter an https address without a query, like https://id.example.com.
problem-scope = A scope is one word of plain letters, digits and signs.
problem-group-role = Write each line as GROUP = ROLE.
problem-apple-only = Only Apple has this.
problem-apple-key = Paste the whole text of the .p8 file with the private key.
problem-own-tenant = Any tenant could claim this. Enter your own tenant’s issuer, like https://login.microsoftonline.com/TENANT/v2.0.
problem-front-end = This is not a page of one of this server’s front ends.

## Why something was not done

error-heading = That did not work
error-heading-not-found = Not found
error-heading-forbidden = Not allowed
error-heading-too-many = Too many attempts
error-heading-unavailable = Unavailable just now
error-back = Back to the start
error-unknown-path = Not Found
error-rate-limited = Rate limit exceeded; try again in { $seconds } seconds
error-throttled = Too many attempts; try again in { $seconds } seconds
error-forged-form = This form has expired. Reload the page and try again.
error-unavailable = The service is unavailable; try again shortly
error-credentials = Could not validate credentials
# In English, the template API's contract fixes the next two.
error-link-expired = That token has Expired
error-link-invalid = That token is Invalid

not-found-account = User not found
not-found-key = API key not found
not-found-role = Role not found
not-found-session = Session not found
not-found-mail = Mail not found
not-found-invitation = Invitation not found
not-found-application = Application not found

login-invalid = Invalid credentials
login-disabled = Account is deactivated. Please contact admin.
login-unverified = You need to verify your Email before logging in
login-unapproved = Your account is waiting for an administrator's approval
login-code-required = Send a one-time code or a recovery code as otp

denied-permissions = Not enough permissions
denied-broader-key = An API key cannot make a key that is broader or lasts longer than itself
denied-session-required = This needs a signed-in session, not an API key
denied-password-required = Send current_password to change your own password or address
denied-own-account = Another administrator must do this for your own account
denied-sign-up-closed = Sign-up is closed. Ask an administrator for an invitation.
denied-must-enrol = Set up two-factor login first.
denied-two-factors = This takes a sign-in with your second factor. Sign out, and sign in again.
denied-password-expired = The password that you were given has expired. Reset it to choose your own.
denied-owner-signed-in = Only someone who is signed in to the account can confirm its new email address.

refused-email-taken = A User with this email already exists
refused-username-taken = Username already exists
refused-role-name-taken = A role with this name already exists
refused-delete-last-admin = Cannot delete the last admin user
refused-disable-last-admin = Cannot disable the last admin user
refused-demote-last-admin = Cannot demote the last admin user
refused-ban-self = You cannot ban/unban yourself!
refused-ban-unchanged = This User is already banned/unbanned
refused-delete-self = Cannot delete your own account
refused-built-in-role = Built-in roles cannot be changed or deleted
refused-reset-disabled-account = Cannot generate reset token for inactive user
refused-wrong-current-password = Current password is incorrect
refused-same-password = New password must be different from current password
refused-wrong-code = That one-time code is wrong or was already used
refused-too-many-keys = This account has reached its limit of API keys; delete one first
refused-second-factor-on = Two-factor login is already on
refused-second-factor-off = Two-factor login is not set up
refused-address-unconfirmed = Confirm your email address before turning on two-factor login
refused-address-guarded = With two-factor login, a passkey or no password, the owner changes the address with POST /profile/email
refused-not-an-admin = An ordinary account has this address, and anyone could have registered it
refused-invitation-expired = This invitation has expired. Ask whoever invited you to send it again.
refused-invitation-invalid = This invitation has been used, withdrawn or replaced. Sign in if you accepted it, or look for a newer mail.
refused-invitee-has-account = An account already has this email address.
refused-invitee-banned = A banned account has this email address.
refused-invitee-unconfirmed = An account that was admitted or imported has this email address and has not confirmed it. An administrator must change or delete that account first.
refused-too-many-invitations = There are too many open invitations. Withdraw some first.
refused-no-application-at-url = No application has this URL's origin among its origins. Give the application's slug as well.
refused-not-connected = The account is not connected to this application.
refused-origin-taken = Another application has one of these origins. To share it, you must be able to edit that application.
refused-slug-taken = An application with this slug already exists.
refused-public-client = A public client has no secret.
refused-too-many-applications = A server has at most { $most } applications; delete one first.

denied-confirm-address = Confirm your email address before you add a way to sign in.
denied-own-provider = This account signs in only through the identity provider that made it.
denied-recent-factor = Confirm with your passkey or a code, and then repeat this.

way-in-sign-in-over = This sign-in has expired, was already used, or was begun in another browser. Start again.
way-in-request-over = This has expired, or was already done. Try again.
way-in-not-found = This way to sign in is no longer there.
way-in-last-way-in = This is your last way to sign in. Add another one first.
way-in-no-passkey-site = Passkeys work only on a server that has a host name.
way-in-wrong-passkey = That passkey was not accepted. It may have been removed from your account, or it did not ask for your PIN or fingerprint.
way-in-bad-new-passkey = The passkey could not be checked. Try again.
way-in-passkey-taken = This passkey is already registered.
way-in-too-many-passkeys = You can have at most { $most } passkeys. Remove one first.
way-in-no-passkey = This account has no passkey.
way-in-email-sign-in-off = Signing in by email is not offered here.
way-in-wrong-email-code = That code is wrong or no longer works. After five wrong tries you need a new one.
way-in-unknown-provider = There is no such identity provider here.
way-in-slug-taken = Another identity provider has this slug.
way-in-too-many-providers = There can be at most { $most } identity providers. Delete one first.
way-in-provider-failed = The service that you chose is not answering as it should. Try again later, or sign in another way. An administrator finds the cause in the audit log.
way-in-provider-refused = The service that you chose did not sign you in.
way-in-link-refused = The service that you chose did not confirm who you are, so nothing was linked.
way-in-no-address = The service that you chose gave no email address with which you can have an account here.
way-in-address-taken = An account here already has your email address. Sign in to it another way, and then link this service under “Ways in”.
way-in-identity-taken = What you signed in to there is already linked to another account here.
way-in-already-linked = Your account is already linked to this service. Remove that link first.

## The root page

landing-heading = Welcome
landing-lead = This server keeps accounts and signs people in.
landing-account = Your account
landing-console = Admin console
landing-docs = Try the API
landing-reference = API reference

## Signing in

sign-in-heading = Sign in
sign-in-to = Sign in to { $application }
sign-in-no-way-back = The address that you came from is not registered here, so signing in will not take you back to it.
sign-in-button = Sign in
sign-in-link = Sign in
sign-in-back = Go to sign in
sign-in-forgot = Forgot your password?
sign-in-sign-up = Create an account
sign-in-resend = Send the verification mail again
sign-in-code-heading = Enter your code
sign-in-code-lead = Use the code from your authenticator app, or one of your recovery codes.
required-heading = Set up two-factor login
required-lead = Your account must have two-factor login. You need an authenticator app, on your phone for example. You are signed in as soon as it is set up.
required-confirm-first = Your account must have two-factor login, and that takes a confirmed email address. Use the link that we mailed to you. If none came, check the address below and get a new link.
required-confirmed = I have confirmed it

sign-in-with = Continue with { $provider }
sign-in-setback = You are not signed in
sign-in-passkey-heading = Use your passkey
sign-in-passkey-lead = Confirm with your passkey, or with one of your recovery codes.
upstream-confirm-first = Your email address still has to be confirmed. Open the link that we mailed to you in this browser, and then sign in again.

email-sign-in-offer = Email me a code
email-sign-in-heading = Sign in by email
email-sign-in-lead = We send you a code and a link. Either one signs you in.
email-sign-in-send = Send the code
email-sign-in-sent = If { $email } can sign in here, a code is on its way. Enter it within ten minutes, or use the link in the mail.
email-sign-in-again = Ask for a new code
email-sign-in-link-lead = This link signs you in as { $account }.

passkey-sign-in = Sign in with a passkey
passkey-use = Use your passkey
passkey-instead = Use a passkey instead
passkey-add = Add a passkey
passkey-add-lead = A passkey signs you in with your fingerprint, your face or your device’s PIN. It works only on this site, so nobody can trick you out of it.
passkey-name-hint = To tell it from your others, such as “Work laptop”.
passkey-failed = No passkey was used. Try again, or choose another way.
passkey-known = This device already has a passkey for your account.
passkey-elsewhere = Passkeys work only at
passkey-unsupported = This browser cannot use passkeys here.
passkey-needs-scripts = Passkeys need JavaScript.

## On the way to an application

step-up-this-page = This page
step-up-lead = { $application } asks for a second factor. Use the code from your authenticator app, or one of your recovery codes.
step-up-passkey-lead = { $application } asks for a second factor. Use your passkey, or one of your recovery codes.
step-up-enrol-lead = { $application } asks for two-factor login. You need an authenticator app, on your phone for example.
step-up-button = Continue
switch-account = Switch to another account
refusal-heading = You do not have access
refusal-lead = You are signed in as { $name }, and that account may not open this page. Ask an administrator for access.
refusal-lead-at = You are signed in as { $name }, and that account may not open this page of { $application }. Ask an administrator for access.
loop-heading = The application does not see your sign-in
loop-lead = You are signed in, but the application keeps sending you back here. Tell an administrator: its host must be under the COOKIE_DOMAIN of this server. If it is, delete this site's cookies, since one may be another account's.
loop-again = Try again

## Signing in to another application

provider-continue = Continue
provider-returning-heading = Returning to the application
provider-returning = If nothing happens, press the button.
provider-not-signed-in = You are not signed in to the application
provider-stranger = Nobody here has checked this application. Continue only if you came from { $host } and want to go back there.
# The cause is in English, for the application's developer.
provider-faulty = The application that sent you here is not set up correctly. Tell whoever runs it: { $cause }.
consent-heading = Let “{ $application }” use your account?
consent-lead = You are signed in as { $name }. “{ $application }” asks to:
consent-unchecked-name = This application registered itself and chose its own name. No administrator has checked it.
consent-identity = Know which account it is
consent-profile = See the name, username and picture
consent-email = See the e-mail address
consent-phone = See the phone number
consent-groups = See the groups that concern it
consent-offline = Keep its access until you sign out or disconnect it
consent-resource = Act in your name in { $names } ({ $url }), with all that you may do there
consent-to-host = Your answer goes to { $host }.
consent-to-this-device = Your answer goes to a program on this device. Allow it only if you have just started that program's sign-in.
consent-to-program = Your answer goes to whichever program opens { $uri }. Allow it only if you have just started that program's sign-in.
consent-allow = Allow
consent-decline = Decline
device-heading = Connect a device
device-lead = Enter the code that your device or program shows.
device-code = Code
device-unknown = This code is wrong, has expired, or was already used.
device-compare = Check that your device shows this code:
device-warning = Allow this only if you started it yourself, on a device in front of you. If someone sent you this code or link, they would get into your account.
device-approved-heading = Device connected
device-approved = “{ $application }” is signed in on your device. You can close this page.
device-declined-heading = Device not connected
device-declined = The device gets no access. You can close this page.
logout-heading = Sign out?
logout-lead = This also signs you out of the applications that you signed in to from this browser.
logout-button = Yes, sign out
logout-faulty = The application's request has a fault, so you will not be sent back to it: { $cause }.
connections-heading = Connected applications
connections-empty = This account has signed in to no application.
connections-application = Application
connections-may = It may
connections-last-sign-in = Last sign-in
connections-disconnect = Disconnect
connections-hint = Disconnecting ends an application's access at once. What it has already stored stays with it.

## Signing up, and asking for a link

sign-up-heading = Create an account
sign-up-button = Create account
sign-up-done = Account created
sign-up-verify = We have sent you a link. Use it to verify your address, then sign in.
sign-up-await-approval = An administrator must approve it. You will get a mail when that happens.
sign-up-ready = You can sign in now.
sign-up-taken = Is the address yours? Choose a new password
check-mail-heading = Check your mail
request-link-button = Send link
forgot-heading = Forgot your password?
forgot-lead = We will mail you a link with which to choose a new one.
forgot-sent = If that address has an account, a link is on its way. It works for { $lifetime }.
resend-lead = We will mail you a new link.
resend-sent = If that address is waiting to be verified, a link is on its way. It works for { $lifetime }.

## The pages that mailed links open

verify-heading = Verify your email address
verify-lead = Press the button to confirm that this address is yours. If you did not ask for this, close the page.
verify-button = Verify address
verify-password-lead = Enter the password of your account, to show that the account is yours as well as the address.
verify-wrong-password = That is not the account's password.
verify-new-heading = Do you not know that password?
verify-new-lead = Choose a new password. Someone else may have signed up with your address, so the earlier password, and all that was set up with it, stops working.
verify-new-button = Set password and verify
verify-change-lead = Press the button to make this the email address of your account.
verify-change-sign-in = Someone has asked to use this email address for their account. If that was you, sign in to that account as you have so far, and you will come back here. If it was not you, close the page: nothing changes.
verify-done = Email address verified
verify-await-approval = Thank you. An administrator must now approve your account; you will get a mail when that happens.
verify-ready = Thank you. You can sign in now.
reset-heading = Choose a new password
reset-button = Reset password
reset-ready = You can sign in with your new password.
reset-delete-keys = Also delete my API keys
reset-delete-keys-hint = Do this if someone else may have been in your account. Keys work without the password.
# In English, the template API's contract fixes the next two.
reset-code-missing = Reset code is required
reset-done = Password successfully reset
dead-link-heading = This link does not work
dead-link-lead = { $reason }. A link works only once, and for a limited time.
dead-link-new = Get a new link

invited-heading = Accept your invitation
invited-lead = Choose a password for your new account.

setup-heading = Make the first admin
setup-lead = This account can do everything: invite people, give roles and read the audit log.
setup-button = Create admin
setup-over = This link works once, for { $lifetime }, and only while the server has no admin. If it still has none, restart it for a new link, or run “doorward seed-admin”.

## One's own account

profile-heading = Profile
profile-applications = Your applications
profile-details = Your details
profile-generated-password = Your password was chosen for you. Choose your own under Password.
profile-delete = Delete your account
profile-delete-question = Delete your account?
profile-delete-consequence = Your profile, sessions and API keys will be deleted at once. This cannot be undone.
profile-delete-button = Delete my account

email-heading = Email
email-confirmed = Your address is { $email }.
email-unconfirmed = Your address, { $email }, is not confirmed yet. Enter it below to get a new link.
email-absent = Your account has no address. With one, you can reset a forgotten password.
email-button = Send confirmation link

password-heading = Password
password-lead = Changing it signs you out everywhere else.
password-button = Change password
password-set = Set a password

two-factor-heading = Two-factor login
two-factor-when-off = Two-factor login is off. With it on, signing in also takes a code from an authenticator app.
two-factor-when-on = Two-factor login is on. Turning it off takes your password and a code or recovery code.
two-factor-when-required = Two-factor login is on, and your account must have it. To change your authenticator, turn it off here: you are signed out everywhere, and set up the new one as you sign in again.
two-factor-when-passkeys = Two-factor login is on: after your password, you are asked for a passkey. To use an authenticator app as well, turn it off here and set the app up.
two-factor-use-passkeys = Use my passkeys instead
two-factor-passkeys-on-lead = After your password, you will be asked for a passkey or a recovery code. You get new recovery codes.
two-factor-passkeys-off-lead = Your password alone will sign you in again. Your passkeys and recovery codes stay.
two-factor-sign-out-others = Sign out your other devices
two-factor-set-up = Set up
two-factor-turn-on = Turn on
two-factor-turn-off = Turn off
enrol-heading = Set up your authenticator
enrol-lead = Scan this with an authenticator app, then enter the code that it shows.
enrol-picture = QR code for an authenticator app
enrol-key = Or type this key into the app:
enrol-replaced = Setting up again, in another tab or by reloading, replaces the key. Only the newest one works.
recovery-heading = Save your recovery codes
recovery-on = Two-factor login is on.
recovery-passkey-added = Your passkey was added.
recovery-lead = If you lose your authenticator or your passkey, each of these stands in for it once. Keep them somewhere safe: they are not shown again.
recovery-saved = I have saved them

## Ways in

ways-heading = Ways in
ways-empty = This account has no way to sign in. It needs a password reset.
ways-way = Way to sign in
ways-last-used = Last used
ways-email = A code by email
ways-passkey = Passkey
ways-synced = Synced
ways-second-step-only = Second step only
ways-rename = Rename
ways-rename-heading = Rename the passkey
ways-remove = Remove
ways-remove-password-question = Remove the password?
ways-remove-password-consequence = It will no longer sign in, and the account’s other sessions end.
ways-remove-passkey-question = Remove the passkey?
ways-remove-passkey-consequence = “{ $name }” will no longer sign in, and the other sessions that were opened with a passkey end.
ways-unlink-question = Unlink { $provider }?
ways-unlink-consequence = { $provider } will no longer sign in to this account, and the other sessions that came through an identity provider end.
ways-link = Link { $provider }
ways-link-lead = You sign in at { $provider } next. From then on, that also signs you in here.

## Sessions

sessions-heading = Sessions
sessions-empty = No open sessions. One appears here at each sign-in.
sessions-client = Client
sessions-ip-address = Address
sessions-signed-in = Signed in
sessions-last-seen = Last seen
sessions-current = This browser
sessions-unknown-client = Unknown client
sessions-shown = The newest { $shown } of { $total } are shown.
sessions-end = End
sessions-end-question = End this session?
sessions-end-consequence = The browser or application that uses it must sign in again.
sessions-end-button = End session
sessions-end-all = End all sessions
sessions-end-all-question = End all sessions?
sessions-end-all-consequence = Every browser and application that is signed in to the account must sign in again. API keys keep working.

## API keys

keys-heading = API keys
keys-empty = No API keys. A key lets a script use the account without its password.
keys-scopes = Scopes
keys-last-used = Last used
keys-expires = Expires
keys-expired = Expired
keys-off = Off
keys-no-scopes = Profile only
keys-all-scopes = Everything
keys-switch-off = Switch off
keys-switch-on = Switch on
keys-new = New key
keys-name = Name
keys-name-hint = What will use it, so that you know it again.
keys-access = Access
keys-read-only = Read only
keys-read-write = Read and write
keys-last-day = Last day
keys-create = Create key
keys-created-heading = Your new API key
keys-created-lead = Copy “{ $name }” now: it is not shown again. Send it in the X-API-Key header.
keys-back = Back to your keys
keys-delete-question = Delete this key?
keys-delete-consequence = Whatever uses “{ $name }” stops working at once. This cannot be undone.
keys-delete-button = Delete key
keys-delete-all = Delete all keys
keys-delete-all-question = Delete all keys?
keys-delete-all-consequence = Whatever uses a key of this account stops working at once. This cannot be undone.

## The console: overview and lists

overview-heading = Overview
overview-findings = Needs attention
overview-fault = Fault
overview-warning = Warning
overview-cure = Cure: { $cure }
overview-accounts = Accounts
overview-unapproved = Awaiting approval
overview-unverified = Unverified
overview-banned = Banned
overview-admins = Admins
overview-days = The last { $days } days
overview-empty = No sign-ups or logins in this time.
overview-sign-ups = Sign-ups
overview-logins = Logins
overview-failed-logins = Failed logins
overview-failed = Failed
overview-day = Day
overview-chart = Sign-ups, logins and failed logins by day. The figures follow.
overview-bar = { $day }: { $sign_ups } sign-ups, { $logins } logins, { $failures } failed
overview-figures = Figures by day (UTC)

pager-label = Pages
pager-total = { $total } in all
pager-place = page { $number } of { $pages }
pager-previous = Previous
pager-next = Next

## The console: accounts

accounts-heading = Accounts
accounts-all = All accounts
accounts-empty = No account matches. Try less text or fewer filters.
accounts-queue = Approval queue
accounts-queue-empty = Nobody is waiting for approval.
accounts-account = Account
accounts-search = Name or address
accounts-role = Role
accounts-approval = Approval

standing-active = Active
standing-banned = Banned
standing-verified = Verified
standing-unverified = Unverified
standing-approved = Approved
standing-waiting = Waiting
standing-unapproved = Awaiting approval
standing-two-factor = Two-factor

account-roles = Roles
account-phone = Phone
account-created = Created
account-last-login = Last login
account-approved-by = Approved by
account-ids = Ids
account-history = History
account-full-history = Full history
account-back = Back to the account

account-new = New account
account-new-lead = Give an email, a username, or both. The account can sign in at once.
account-create = Create account
account-edit = Edit account
account-password-hint = Setting one ends the account's sessions.
account-own-password = Your current password
account-own-password-hint = Needed to change your own email or password.
account-change-roles = Change roles
account-unverified-name = { $account } (unverified)
account-verify = Mark as verified
account-verify-question = Mark this email address as verified?
account-verify-consequence = Anyone could have registered { $account }. Whoever did then gets in, with the password that they chose, and applications take the address for theirs. If you are not sure that it was its owner, have them reset the password instead.

account-ban = Ban
account-ban-question = Ban this account?
account-ban-consequence = { $account } will be locked out at once, API keys included. You can lift the ban later.
account-unban = Lift ban
account-ban-ends = until { $time }
account-ban-for-good = Ban for good
account-delete-question = Delete this account?
account-delete-consequence = { $account } will be deleted with its sessions and keys. This cannot be undone.
account-remove-factor = Remove two-factor
account-remove-factor-question = Remove the second factor?
account-remove-factor-consequence = { $account } can then sign in with the password alone, and set up a new one. Make sure that it is the owner who asked.
account-remove-factor-button = Remove
account-reset-link = Make reset link
account-reset-link-heading = Password reset link
account-reset-link-lead = Pass this to { $account }. It works once, within { $lifetime } and only until you sign out here. It is not shown again.

account-release = Allow other ways in
account-release-question = Allow other ways in?
account-release-consequence = { $account } may then get a password, passkeys and API keys, and so keeps access after leaving the identity provider.

## The console: import

import-heading = Import accounts
import-lead = Bring people over from another system, with their passwords and second factors. You see a report before anything is imported.
import-file = Export or sheet
import-file-hint = CSV, JSON, YAML, htpasswd or .xlsx, also gzipped. Up to { $megabytes } MB and { $rows } rows; import anything larger with “doorward import”.
import-with = Companions
import-with-hint = Files that go with it: hashes, second factors, or the old system’s secrets.
import-check = Check
import-check-again = Check again
import-submit =
    { $count ->
        [one] Import { $count } account
       *[other] Import { $count } accounts
    }
import-found =
    { $count ->
        [one] Source: { $source }. { $count } account can come in. Nothing has been imported yet.
       *[other] Source: { $source }. { $count } accounts can come in. Nothing has been imported yet.
    }
import-done =
    { $count ->
        [one] Source: { $source }. { $count } account has been imported.
       *[other] Source: { $source }. { $count } accounts have been imported.
    }
import-refused = Refused rows: { $count } ({ $shown } shown)
import-standing = Standing
import-active = Active
import-unverified = Unverified
import-banned-until = Banned until a date
import-disabled = Disabled
import-deleted = Deleted there, and disabled here
import-passwords = Passwords
import-password-weak = { $hash }, which is weak, and so wrapped in Argon2id
import-password-plain = Plain, and so hashed with Argon2id
import-password-none = None, until one is set by a reset
import-factors = Second factors
import-factor-kept = Authenticator apps, carried over
import-factor-dropped = Dropped, so that a password is enough
import-roles = Roles and groups
import-role-granted = { $name } gets the role { $role }
import-role-none = { $name } gets no role
import-left = Left behind
import-unchanged = rows that were imported before
import-renumbered = ids that were not free
import-unused = Columns that are not used
import-options = Options
import-options-lead = If you change one, you get a new report before anything is imported.
import-skip = Import the good rows, and leave out the refused ones
import-drop = Import people whose second factor cannot be carried over, without one
import-plain = Take a password that is not a known hash for the password itself
import-map = Columns and what they mean
import-map-hint = One on each line, such as frozen=banned (--map).
import-ignore = Columns to ignore
import-ignore-hint = One on each line (--ignore).
import-map-role = Roles for the old system’s roles and groups
import-map-role-hint = One on each line, such as staff=auditor (--map-role).
import-dates = A date like 01/02/2024
import-dates-unsaid = Is refused
import-dates-dmy = Has the day first
import-dates-mdy = Has the month first
import-encoding = Code page
import-encoding-hint = For a file that is not Unicode, such as windows-1250 (--encoding).
import-see-accounts = See the accounts

## The console: invitations

invitations-heading = Invitations
invitations-empty = No open invitations. One leaves this list when it is accepted.
invitations-new = Invite people
invitations-emails = Email addresses
invitations-emails-hint = One, or a pasted list of up to { $most }, with commas or line breaks between.
invitations-roles-hint = Without any, they get the role user.
invitations-send = Send invitations
invitations-partly = { $invited } invited, { $skipped } not. Those that were not are still in the form, to correct and send again.
invitations-inviter = Invited by
invitations-sent = Sent
invitations-queued = Being sent
invitations-undelivered = Not delivered
invitations-void = Inviter lost the right
invitations-resend = Send again
invitations-withdraw = Withdraw

## The console: roles

roles-heading = Roles
roles-role = Role
roles-built-in = Built in
roles-permissions = Permissions
roles-no-permissions = None over other accounts
roles-allows = Allows
roles-own-permission = Whatever your application decides
roles-new = New role
roles-edit = Edit role
roles-name = Name
roles-description = Description
roles-new-permissions = New permissions
roles-new-permissions-hint = Your application's own, such as orders:read, with spaces between.
roles-delete-question = Delete this role?
roles-delete-consequence = Every account that has “{ $role }” loses it at once. This cannot be undone.
roles-delete-button = Delete role

## The console: applications

applications-heading = Applications
applications-empty = No application is behind this server yet.
applications-new = New application
applications-edit = Edit application
applications-slug = Slug
applications-slug-hint = What the proxy's configuration calls it. A new application gets one from its name.
applications-origins = Origins
applications-origins-hint = Where it is served, one on each line, like https://notes.example.com. People are sent back there after signing in.
applications-no-origins = This application has no origins, so people who sign in are sent back to it only if REDIRECT_ORIGINS lists it.
applications-permission = Permission
applications-permission-hint = Who may enter, such as notes:use. Without one, everyone with an account may.
applications-second-factor = Demand a second factor
applications-rules = Rules
applications-rules-hint = One on each line, like “/reports permission=reports:read”, “POST,DELETE /settings second_factor” or “GET /health public”. A rule covers all that is below its path, and demands add up.
applications-bad-rule = Rule { $number }: { $problem }
applications-no-rules = The same holds on every path.
applications-open-to = Open to
applications-path = Path
applications-methods = Methods
applications-takes = Takes
applications-anyone-signed-in = Anyone who is signed in
applications-with-second-factor = Second factor
applications-public = Public
applications-ungranted = No role gives { $permission }, so only admins have it.
applications-entrants = Who may enter
applications-factor-on = On
applications-must-enrol = Must enrol first
applications-proxy = Lines for your proxy
applications-upstream = Where it listens, if not at { $example }
applications-show = Show
applications-delete-question = Delete this application?
applications-delete-consequence = Its proxy then lets nobody into “{ $application }”, and its tokens stop working. This cannot be undone.
applications-delete-button = Delete application
client-heading = OpenID Connect
client-unused = To let this application sign people in, edit it and give it a redirect URI.
client-issuer = Issuer
client-id = Client id
client-secret = Client secret
client-secret-public = None, since it is public
client-secret-hidden = Shown only when it is made
client-secret-overlap = Replaced. The one before works until { $end }.
client-redirect-uris = Redirect URIs
client-redirect-uris-hint = Where it takes people back after they sign in, one on each line, exactly as its own documentation gives them.
client-post-logout-uris = Post-logout redirect URIs
client-post-logout-uris-hint = Where it may take people back after they sign out, one on each line.
client-notice-uri = Back-channel logout URI
client-notice-uri-hint = Where its server is told that someone has signed out or lost access. A private IP address must be in OUTBOUND_ALLOW.
client-groups = Groups
client-groups-hint = The roles that its groups claim may name, with spaces between. Only those who may edit this application can then give them out.
client-public = Public client
client-public-hint = It runs in a browser or on people's own devices, and so has no secret.
client-consent = Ask people before it learns who they are
client-consent-page = Consent page
client-grant-types = Grant types
client-grant-code = People sign in with a browser.
client-grant-refresh = It renews its tokens.
client-grant-credentials = It acts for itself.
client-grant-device = People sign in a device that has no browser.
client-permissions = Its own permissions
client-permissions-hint = What it may do when it acts for itself, with spaces between.
client-id-token-algorithm = Signature of ID tokens
client-access-token-algorithm = Signature of access tokens
client-self-registered = Registered itself
client-expires = Deleted unless it is used by
client-paste-heading = Connect { $application }
client-paste = Paste these into the application's settings for OpenID Connect. The secret is not shown again.
client-new-secret = New secret
client-new-secret-lead = “{ $application }” gets a new secret, which you then paste into its settings.
client-overlap = The present secret
client-overlap-day = Works for one more day
client-overlap-week = Works for one more week
client-overlap-none = Stops working now
client-notices = Latest logout notices
client-retry-notices = Send failed notices again
access-heading = Check access
access-lead = See whether a person may open a URL, and what decides that. With an application's slug, a path will do for the URL.
access-url = URL
access-method = Method, if not GET
access-button = Check
access-public = Yes. This path is open to anyone.
access-allowed = Yes, once signed in.
access-with-second-factor = Yes, once signed in with the second factor.
access-after-enrolling = Yes, after setting up two-factor login.
access-lacks = No. The account lacks { $permission }.
access-banned = No. The account is banned.
access-unverified = No. The account has not verified its email address.
access-unapproved = No. The account is waiting for approval.
access-by-rule = This rule decides:
access-by-application = The application as a whole decides:

## The console: identity providers

providers-heading = Identity providers
providers-empty = Nobody can sign in through another service yet.
providers-new = Add an identity provider
providers-new-lead = Register this server there first, with the redirect URI { $uri }
providers-on = On
providers-off = Off
providers-settings = Settings
providers-redirect-uri = Its redirect URI, to register there:
providers-test = Test
providers-answers = It answers. Only a sign-in shows whether it accepts the client ID and secret.
providers-name-hint = The sign-in page offers to continue with it.
providers-slug = Slug
providers-slug-hint = The end of the redirect URI. It is made from the name unless you give one, and never changes.
providers-issuer = Issuer
providers-issuer-hint = Changing it later drops everyone’s link to this provider.
providers-client-id = Client ID
providers-secret = Client secret
providers-apple-key = Private key, from the .p8 file
providers-secret-hint = Leave it empty to keep the present one.
providers-team-id = Team ID
providers-key-id = Key ID
providers-scopes = Scopes
providers-scopes-hint = With spaces between. Leave it empty for the usual ones.
providers-enabled = Offer it for signing in
providers-enabled-hint = Turning this off signs out everyone who came through it.
providers-trust = Trust
providers-admit-all = Give all of its people an account
providers-admit-all-hint = Whatever the sign-up policy says. At a public service, that is anyone in the world.
providers-trust-email = Join accounts by verified email address
providers-trust-email-hint = If an admin or an import made the account, its password, keys and second factor end.
providers-trust-amr = Believe it when it says that it took two factors
providers-trust-amr-hint = Otherwise a sign-in there counts as one.
providers-other-ways = Let its accounts add other ways in
providers-other-ways-hint = With a password, a passkey or an API key, people keep access after they leave.
providers-groups = Groups
providers-groups-claim = Claim that lists a person’s groups
providers-group-roles = Roles by group
providers-group-roles-hint = One GROUP = ROLE on each line. These roles are given and taken at every sign-in.
providers-delete-question = Delete the identity provider?
providers-delete-consequence = All links to { $provider } go, and everyone who came through it is signed out. The accounts that it made stay.

## The console: audit log

audit-heading = Audit log
audit-empty = No entries match. Logins and changes appear here as they happen.
audit-export-csv = Export CSV
audit-export-json = Export JSON Lines
audit-action = Action
audit-resource = Resource
audit-actor = By
audit-actor-filter = By (email or id)
audit-subject = On
audit-subject-filter = On (email or id)
# Heads the column of IP addresses.
audit-origin = From
audit-time = Time
audit-time-utc = Time (UTC)
audit-first-day = From
audit-last-day = Until
audit-operator = Operator
audit-stranger = Not signed in

## The console: mail

queue-heading = Mail
queue-empty = No mail here. Links and notices are listed for a week after they are sent.
queue-recipient = To
queue-kind = Kind
queue-attempts = Attempts
queue-queued = Queued
queue-retry = Retry
queue-retry-all = Retry all failed mail
queue-filed = written to a file

## Mail

mail-subject = { $title }: { $subject }
mail-if-not-you = If you did not expect this, reset your password and contact the administrator.

mail-verify-subject = Verify your email address
mail-verify-lead = Confirm that this address is yours. The link works once, within { $lifetime }.
mail-verify-button = Verify address
mail-verify-closing = If you did not ask for this, do not use the link.

mail-reset-subject = Reset your password
mail-reset-lead = Use this link to choose a new password. It works once, within { $lifetime }.
mail-reset-button = Choose a new password
mail-reset-closing = If you did not ask for this, ignore this mail. Nothing changes until the link is used.

mail-invitation-subject = You are invited
mail-invitation-lead = You are invited to have an account at { $title }. Use this link to choose your password. It works once, within { $lifetime }.
mail-invitation-button = Accept the invitation
mail-invitation-closing = If you do not want an account, ignore this mail.

mail-password-changed-subject = Your password was changed
mail-password-changed-lead = The password of your account was changed, and its other sessions were ended.

mail-address-changed-subject = Your email address was changed
mail-address-changed-lead = Your account now uses another address, and this one no longer signs in.
mail-address-changed-closing = If you did not expect this, contact the administrator at once.

mail-approved-subject = Your account was approved
mail-approved-lead = An administrator has approved your account.
mail-approved-closing = You can sign in as soon as your address is verified.

mail-factor-added-subject = Two-factor login was turned on
mail-factor-added-lead = Signing in to your account now takes a one-time code or a passkey as well as your password.

mail-factor-removed-subject = Two-factor login was turned off
mail-factor-removed-lead = Signing in to your account no longer takes a second factor. Your password alone, if you have one, is now enough.

mail-sign-in-subject = Your sign-in code
mail-sign-in-lead = Enter this code where you asked for it. It works once, within { $lifetime }.
mail-sign-in-button = Or sign in with this link
mail-sign-in-closing = Give the code and the link to nobody. If you did not ask for them, ignore this mail.

mail-way-in-closing = If you did not expect this, check the ways in on your account page, and contact the administrator.
mail-passkey-added-subject = A passkey was added
mail-passkey-added-lead = A new passkey can now sign in to your account.
mail-passkey-removed-subject = A passkey was removed
mail-passkey-removed-lead = One of your passkeys no longer signs in to your account.
mail-linked-subject = A sign-in service was linked
mail-linked-lead = Your account can now be signed in to through another service.
mail-unlinked-subject = A sign-in service was unlinked
mail-unlinked-lead = One of the services that were linked to your account no longer signs in to it.
mail-password-removed-subject = Your password was removed
mail-password-removed-lead = Your account no longer has a password, and its other sessions were ended.
