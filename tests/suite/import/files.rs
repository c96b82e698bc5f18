//! Files as people save them.

use crate::harness::*;

const CLEAN: &str = "email,first_name,last_name,verified,created_at\n\
                     zoe@example.com,Zoë,Müller-Ångström,true,2024-01-31 14:05:00\n\
                     pat@example.com,\"Pat \"\"P\"\"\",\"O'Neil, Jr.\",false,2024-02-13 00:00:00\n";

fn import(content: impl AsRef<[u8]>, flags: &str) -> (Output, Installation) {
    let home = Installation::new(&Engine::Sqlite);
    home.write("users", content);
    (home.run(&format!("import users {flags}")), home)
}

#[track_caller]
fn imported(content: impl AsRef<[u8]>, flags: &str) -> Value {
    let (output, home) = import(content, flags);
    output.ok();
    let accounts = home.run("user list --json").json();
    json!(
        ["email", "first_name", "last_name", "is_verified", "created_at"]
            .map(|field| accounts.each(field))
    )
}

#[test]
fn every_way_of_saving_a_file_gives_the_same_accounts() {
    let expected = json!([
        ["zoe@example.com", "pat@example.com"],
        ["Zoë", "Pat \"P\""],
        ["Müller-Ångström", "O'Neil, Jr."],
        [true, false],
        ["2024-01-31T14:05:00Z", "2024-02-13T00:00:00Z"],
    ]);
    let separated =
        |delimiter| CLEAN.replace(", Jr", "\0").replace(',', delimiter).replace('\0', ", Jr");
    let dated = |first, second| {
        CLEAN.replace("2024-01-31 14:05:00", first).replace("2024-02-13 00:00:00", second)
    };
    let rows = [
        json!({"email": "zoe@example.com", "firstName": "Zoë", "lastName": "Müller-Ångström", "verified": true, "created_at": 1_706_709_900}),
        json!({"email": "pat@example.com", "firstName": "Pat \"P\"", "lastName": "O'Neil, Jr.", "verified": 0, "created_at": "2024-02-13"}),
    ];
    let texts = [
        CLEAN.into(),
        format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r").trim_end().into(),
        format!("sep=;\n{}", separated(";")),
        separated("\t"),
        CLEAN.replace("email,first_name,last_name", " E-mail ,First Name,LASTNAME"),
        format!("[Export] Users, by email\n,,\n\n{}", CLEAN.replace('\n', ",\n,,,,\n\n")),
        CLEAN.replace("true", "t").replace("false", "No"),
        CLEAN.replace("true", "YES").replace("false", "0"),
        dated("2024-01-31T15:05:00+01:00", "13.02.2024"),
        dated("1/31/2024 2:05 PM", "13 Feb 2024"),
        dated("31/01/24 14:05", "\"February 13, 2024\""),
        dated("45322.58680556", "20240213"),
        format!("{}\r\n\r\n{}", rows[0], rows[1]),
        json!(rows).to_string(),
        format!("{:#}", json!({"users": rows})),
        json!({"count": 2, "by": {"email": "x"}, "data": {"people": rows}, "next": null}).to_string(),
        format!("{}\n{}", json!({"users": [rows[0]]}), json!({"users": [rows[1]]})),
        json!([
            {"email": "zoe@example.com", "name": {"first": "Zoë", "last": "Müller-Ångström"}, "verified": true, "created_at": {"$date": "2024-01-31T14:05:00Z"}},
            {"email": "pat@example.com", "name": {"givenName": "Pat \"P\"", "familyName": "O'Neil, Jr."}, "created_at": {"$date": {"$numberLong": "1707782400000"}}},
        ]).to_string(),
        CLEAN.replace("true", "WAHR").replace("false", "FAUX"),
        CLEAN.replace("\npat", "\nemail,first_name,last_name,verified,created_at\npat"),
        CLEAN.replace("created_at\n", "created_at,\"a,\nb\"\n").replace("00\n", "00,\"x\ny,@,,,,\"\n"),
        CLEAN.replace("zoe@", "'zoe@").replace("pat@", "'pat@").replace(",Zoë", ",'Zoë"),
        "+---+---+\n| email | first_name | last_name | verified | created_at |\n+---+---+\n\
         | zoe@example.com | Zoë       | Müller-Ångström | 1    | 2024-01-31 14:05:00 |\n\
         | pat@example.com | Pat \"P\" | O'Neil, Jr.     | NULL | 2024-02-13 00:00:00 |\n\
         +---+---+\n2 rows in set (0.00 sec)\n".into(),
    ];
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let encoded = [
        utf16(&texts[1], u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
    ];
    for (index, content) in texts.map(String::into_bytes).into_iter().chain(encoded).enumerate() {
        assert_eq!(imported(content, ""), expected, "variant {index}");
    }
}

#[test]
fn a_single_name_is_split_as_it_was_meant() {
    let names = imported(
        "email,name\na@example.com,\"Quill, Ada\"\nb@example.com,\"Bo Lee, Jr.\"\nc@example.com,null\nd@example.com,\"Di Moss, CEO\"\n",
        "",
    );
    assert_eq!(
        [&names[1], &names[2]],
        [&json!(["Ada", "Bo Lee,", "", "Di Moss,"]), &json!(["Quill", "Jr.", "", "CEO"])]
    );
}

#[test]
fn an_ambiguous_encoding_is_asked_about() {
    let cyrillic = b"email,name\nivan@example.com,\xC8\xE2\xE0\xED \xCF\xE5\xF2\xF0\xEE\xE2\n";
    import(cyrillic, "").0.fails_with("line 2 is not UTF-8").fails_with("--encoding");
    assert_eq!(imported(cyrillic, "--encoding windows-1251")[1], json!(["Иван"]));

    import(b"email,name\na@example.com,R\xC3\xB6r\xE9\n", "").0.fails_with("line 2 is not UTF-8");
}

#[test]
fn an_ambiguous_date_is_asked_about() {
    let date = "email,created_at\nann@example.com,01/02/2024\n";
    import(date, "").0.fails_with("line 2, column created_at").fails_with("--date-order");
    assert_eq!(imported(date, "--date-order dmy")[4], json!(["2024-02-01T00:00:00Z"]));
    assert_eq!(imported(date, "--date-order mdy")[4], json!(["2024-01-02T00:00:00Z"]));
}

#[test]
fn a_broken_file_is_refused_with_its_cause() {
    let cases = [
        ("", "the file is empty"),
        ("PK\x03\x04", "save it as CSV"),
        ("ann@example.com,Ann\n", "no header row"),
        ("email,password\nb@example.co", "line 2, column password: the row ends before"),
        (
            "email,banned\nb@example.co\nc@example.com,\n",
            "line 2, column banned: the row ends before",
        ),
        ("username,name\nann,Ann\nTotal,1\n", "line 3, this row is a total"),
        ("email,note\na@example.com,\"x\nb@example.com,5\"\n", "line 2, a quote is left open"),
        (
            " email | note\n---+---\n a@example.com | a | b\n",
            "line 3, the row's cells do not line up",
        ),
        ("-[ RECORD 1 ]---\nemail | a@example.com\n", "one line for each cell"),
        ("COPY public.users (id, email, password) FROM stdin;\n", "an SQL dump"),
        ("SQLite format 3\0", "this is a database"),
        ("{\"realm\": \"shop\", \"clients\": [{\"id\": 1}]}", "no list of rows found"),
        ("email,E-Mail\na@example.com,b@example.com\n", "mean the same"),
        ("email,name\na@example.com,Lee, Ann\n", "line 2, the row has more cells"),
        (
            "email,name,banned\r\n\r\na@example.com,Ann\r\n",
            "line 3, column banned: the row ends before",
        ),
        ("email,note\na@example.com,\"two\nlines\"\nwrong,\n", "line 4, column email"),
        ("email,note\na@example.com,\"open\nb@example.com,x\n", "line 2, a quote is left open"),
        (
            "email,note\na@example.com,\"5 inch\nb@example.com,x\nc@example.com,\"y\"\n",
            "line 2, a quote is left open",
        ),
        (
            "email, password, name\na@example.com, secret, Ann\n",
            "column password: it has spaces around it",
        ),
        ("email,is_active\na@example.com,perhaps\n", "expected true or false"),
        (
            "{\"email\": \"a@example.com\"}\n{\"email\": \n",
            "line 2, the line is not one JSON object",
        ),
        ("[{\"email\": \"a@example.com\"},\n", "ends before its list is closed"),
        ("[\n{\"email\": \"a@example.com\"},\n{\"email\": \"b\"}]", "line 3, column email"),
        (
            "{\"a\": [{\"email\": \"a@example.com\"}], \"b\": [{\"email\": \"b@example.com\"}]}",
            "must be all that the file holds",
        ),
    ];
    for (content, cause) in cases {
        import(content, "").0.fails_with(cause);
    }
    import(format!("email,note\na@example.com,\"{}", "x\n".repeat(600_000)), "")
        .0
        .fails_with("is a quote left open?");
}
