mod seed_admin;
mod settings;
mod users;
