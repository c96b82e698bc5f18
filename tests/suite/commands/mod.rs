mod doctor;
mod health;
mod seed_admin;
mod settings;
mod strays;
mod users;
