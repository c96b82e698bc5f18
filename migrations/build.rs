fn main() {
    // The macro that embeds the migrations cannot tell Cargo about their files.
    println!("cargo::rerun-if-changed=sqlite");
    println!("cargo::rerun-if-changed=postgres");
}
