import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { MAX_ROSTER_BYTES, MAX_ROSTER_ROWS } from "@/contract/roster-limits";
import { readDelimited } from "./delimited";
import { readRoster } from "./read-roster";

const PEOPLE = [
  { email: "ines.ibanez@example.org", first: "Inés", last: "Ibáñez" },
  { email: "ciaran+art@example.org", first: "Ciarán", last: "D'Arcy" },
  { email: "jorg@example.org", first: "Jörg", last: "Weiß" },
].map((person) => ({ ...person, name: `${person.first} ${person.last}` }));
const EXPECTED = PEOPLE.map(({ email, name }) => ({
  email,
  username: null,
  name,
  role: "user",
  active: true,
}));
const HASH = "$2y$04$zAdWV4YeyYVPl0rrribzGefjg7wrWbeW5QuPPz6b90KEjdDhe8syu";

const table = (top, toLine) => `${[top, ...PEOPLE.map(toLine)].join("\n")}\n`;
const CLEAN = table("email,name,role", (p) => `${p.email},${p.name},user`);
const read = (file, options?) => readRoster(Buffer.from(file), options);
const withoutLines = ({ people }) =>
  people.map(({ line, givenName, familyName, ...person }) => person);

describe("files as people save them", () => {
  test.each([
    ...["utf-8", "utf-16le", "utf-16be", "utf-32le"].map((encoding) => [
      `${encoding} with a byte-order mark`,
      iconv.encode(CLEAN, encoding, { addBOM: true }),
    ]),
    ...["utf-16le", "utf-16be", "windows-1252", "macintosh", "cp850"].map((encoding) => [
      `unmarked ${encoding}`,
      iconv.encode(CLEAN, encoding),
    ]),
    ...[";", "\t", "|", " , "].map((by) => [`separated by "${by}"`, CLEAN.replaceAll(",", by)]),
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["CR without a final one", CLEAN.trim().replaceAll("\n", "\r")],
    ["decomposed accents", CLEAN.normalize("NFD")],
    ["a sep= line", `sep=;\n${CLEAN.replaceAll(",", ";")}`],
    ["a code fence", `\`\`\`csv\n${CLEAN}\`\`\`\n`],
    ["titles", `"Year 2, group B"\nExported by,office@example.org\n,,\n${CLEAN}`],
    ["a title full of commas", `One, two, three, four\n${CLEAN.replaceAll(",", ";")}`],
    ["blank rows", `${CLEAN.replaceAll("\n", "\n \n,,\n")}`],
    ["repeated headings", table("Email,Name", (p) => `${p.email},${p.name}\nEMAIL,NAME`)],
    [
      "quotes and spaces",
      table('" E-MAIL " , "Name"', (p) => ` "${p.email}" , " ${p.first}\u00a0 ${p.last}\u200b"`),
    ],
    ["capitals", table("EMAIL,NAME,ROLE", (p) => `${p.email.toUpperCase()},${p.name},USER`)],
    [
      "pasted email addresses",
      table("Mail,Name", (p) => `${p.name} <mailto:${p.email}>,${p.name}`),
    ],
    [
      "group names above",
      table("Name,,Email\nFirst name,Surname,Email", (p) => `${p.first},${p.last},${p.email}`),
    ],
    [
      "Spanish",
      table(
        "Nombre;Apellidos;Correo electrónico;Rol;Estado",
        (p) => `${p.first};${p.last};${p.email};Usuaria;Jalisco`,
      ),
    ],
    [
      "two surnames",
      table(
        "Apellido paterno,Apellido materno,Nombre(s),Correo",
        (p) => `${p.last},,${p.first},${p.email}`,
      ),
    ],
    [
      "a whole name beside a surname",
      table("Name,Surname,Email", (p) => `${p.name},${p.last},${p.email}`),
    ],
    [
      "an unknown heading over the email addresses",
      table("Name,Courriel,Parent email", (p) => `${p.name},${p.email},p@example.net`),
    ],
    [
      "Google Workspace",
      table(
        "Recovery Email,First Name [Required],Last Name [Required],Email Address [Required],Password [Required],Password Hash Function [UPLOAD ONLY],Status [READ ONLY]",
        (p) => `home@example.net,${p.first},${p.last},${p.email},****,,Active`,
      ),
    ],
    [
      "Microsoft 365",
      table(
        "Alternate email address,User Name,Display Name,Block credential",
        (p) => `home@example.net,${p.email},${p.name},False`,
      ),
    ],
    [
      "Entra's template",
      table(
        "version:v1.0\nName [displayName] Required,User name [userPrincipalName] Required",
        (p) => `${p.name},${p.email}`,
      ),
    ],
    ["Odoo", table("login,name,password,active", (p) => `${p.email},${p.name},\\N,t`)],
  ])("%s", async (_, file) => {
    const roster = await read(file);
    expect([roster.problem, roster.errors]).toEqual([undefined, []]);
    expect(withoutLines(roster)).toEqual(EXPECTED);
  });

  test("Moodle, with its user names", async () => {
    const toLine = (p) => `${p.first},${p.first},${p.last},${p.email},student`;
    const roster = await read(table("username,firstname,lastname,email,role1", toLine));
    expect(withoutLines(roster)).toEqual(
      EXPECTED.map((person, at) => ({ ...person, username: PEOPLE[at].first.toLowerCase() })),
    );
  });

  test("any table that a CSV writer quotes reads back cell for cell, on the right lines", () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a,;" \n') }).map((text) => `x${text}`);
    return fc.assert(
      fc.asyncProperty(fc.array(fc.array(cell, { minLength: 1 })), async (rows) => {
        const all = [["email", "name"], ...rows];
        const found = [];
        for await (const batch of readDelimited(stringify(all))) found.push(...batch);
        const lineOf = (at) => stringify(all.slice(0, at)).split("\n").length;
        expect(found).toEqual(all.map((cells, at) => ({ line: lineOf(at), cells })));
      }),
    );
  });

  test("role, state, language and hash come along", async () => {
    const { people } = await read(
      `email,name,perfil,status,idioma,password\na@example.org,A,Administradora,Suspended,es_MX,${HASH}`,
    );
    expect(people).toEqual([
      {
        line: 2,
        email: "a@example.org",
        username: null,
        name: "A",
        role: "admin",
        active: false,
        locale: "es",
        passwordHash: HASH,
      },
    ]);
  });

  test("plain passwords are neither imported nor shown", async () => {
    const roster = await read(table("email,name,password", (p) => `${p.email},${p.name},hunter2`));
    expect(withoutLines(roster)).toEqual(EXPECTED);
    expect(roster.notices).toEqual([{ line: 1, reason: "passwords_ignored", value: "password" }]);
    expect(JSON.stringify(roster)).not.toContain("hunter2");
  });
});

test("each bad row is reported with its line and cause", async () => {
  const lines = [
    "stray@example.org,Above",
    "email,name,role,password_hash,active",
    'ok@example.org,"Two\r\nLines",,,',
    "",
    "nobody.example.org,A",
    "OK@example.org,B",
    ",C",
    "d@example.org,",
    `e@example.org,${"e".repeat(201)}`,
    "f@example.org,F\x1b[0m",
    "g@example.org,G,wizard",
    "h@example.org,H,,hunter2",
    `i@example.org,I,,${HASH.replace("04", "20")}`,
    "j@example.org,J,,,perhaps",
    "k@example.org,Ruiz, Kai,user,,yes",
    "l@example.org,LucÃ\u00ada",
    "m@example.org,#REF!",
    "formula@example.org,=1+1",
    'quoted@example.org,"Pepe" Ruiz',
  ];
  const { people, errors } = await read(lines.join("\r\n"));
  expect(people.map(({ line, name }) => [line, name])).toEqual([
    [3, "Two Lines"],
    [19, "=1+1"],
    [20, '"Pepe" Ruiz'],
  ]);
  expect(errors.map(({ line, reason }) => `${line} ${reason}`)).toEqual([
    "1 above_headings",
    "6 invalid_email",
    "7 duplicate_email",
    "8 missing_email",
    "9 missing_name",
    "10 name_too_long",
    "11 invalid_name",
    "12 unknown_role",
    "13 malformed_hash",
    "14 hash_too_costly",
    "15 unknown_status",
    "16 too_many_cells",
    "17 damaged_text",
    "18 spreadsheet_error",
  ]);
  expect(errors[2].value).toBe("3");
  expect(JSON.stringify(errors)).not.toContain("hunter2");
});

describe("encodings that nothing marks", () => {
  test("a guess comes with a word to check", async () => {
    const { notices, layout } = await read(iconv.encode(CLEAN, "windows-1252"));
    expect(layout.encoding).toBe("windows-1252");
    expect(notices).toEqual([{ line: 2, reason: "guessed_encoding", value: "Inés" }]);
  });

  test.each([
    ["windows-1250", "Jiří Dvořák"],
    ["windows-1250", "Łucja Wałęsa"],
    ["windows-1251", "Ольга Ким"],
    ["windows-1254", "Ayşe Yılmaz"],
    ["shift_jis", "山田 花子"],
    ["gb18030", "王小明"],
  ])("%s (%s) is asked about, then read as told", async (encoding, name) => {
    const file = iconv.encode(`email,name\na@example.org,${name}\n`, encoding);
    expect((await read(file)).problem).toMatchObject({ line: 2, reason: "ambiguous_encoding" });
    expect((await read(file, { encoding })).people[0].name).toBe(name);
  });

  test("a stray byte in UTF-8, or a letter lost in a code page, spoils only its row", async () => {
    const row = (name) => iconv.encode(`x@example.org,${name}\n`, "windows-1252");
    for (const file of [
      Buffer.concat([Buffer.from(CLEAN), row("Zoë")]),
      Buffer.concat([iconv.encode(CLEAN, "windows-1252"), row("Łucja")]),
    ]) {
      const roster = await read(file);
      expect(withoutLines(roster)).toEqual(EXPECTED);
      expect(roster.errors).toMatchObject([{ line: 5, reason: "damaged_text" }]);
    }
  });
});

describe("files that cannot be read as they are", () => {
  const twoEmails = table("Email,Name,Correo", (p) => `other@example.net,${p.name},${p.email}`);
  const headless = PEOPLE.map((p) => `${p.name};${p.email};Madrid`).join("\n");

  test.each([
    ["empty_file", 0, " \n,,\n"],
    ["no_rows", 0, "User Name,Display Name\n"],
    ["unsupported_format", 0, "%PDF-1.7\n"],
    ["damaged_workbook", 0, Buffer.from("d0cf11e0a1b11ae1", "hex")],
    ["unclosed_quote", 3, CLEAN.replace("Ciarán", '"Ciarán')],
    ["unclosed_quote", 2, CLEAN.replace("Inés", '"Inés').replace("Jörg Weiß", '"Weiß, Jörg"')],
    ["ambiguous_column", 1, twoEmails],
    ["no_email_column", 1, table("Name,Recovery email", (p) => `${p.name},${p.email}`)],
    ["no_email_column", 1, table("Name,Email (parent)", (p) => `${p.name},${p.email}`)],
    ["no_name_column", 0, headless],
    ["line_too_long", 5, CLEAN + "x".repeat(300_000)],
    ["too_many_rows", 0, CLEAN + "x\n".repeat(MAX_ROSTER_ROWS)],
    ["too_many_rows", 0, CLEAN + "\n".repeat(1_100_000)],
    ["file_too_large", 0, Buffer.alloc(MAX_ROSTER_BYTES + 1, "a")],
  ])("%s at line %i", async (reason, line, file) => {
    expect(await read(file)).toMatchObject({ problem: { reason, line }, people: [] });
  });

  test("the admin's choice of columns settles it", async () => {
    expect((await read(twoEmails)).problem.value).toBe("Email (1), Correo (3)");
    expect(withoutLines(await read(twoEmails, { columns: { email: "correo" } }))).toEqual(EXPECTED);
    expect(withoutLines(await read(headless, { columns: { name: 0 } }))).toEqual(EXPECTED);
    const pupils = CLEAN.replaceAll(",user", ",pupil");
    expect(withoutLines(await read(pupils, { columns: { role: null } }))).toEqual(EXPECTED);
    expect((await read(CLEAN, { columns: { name: 7 } })).problem.reason).toBe("unknown_column");
  });
});

test("other work gets its turn while a long list is read", async () => {
  const rows = Array.from({ length: 20_000 }, (_, at) => `p${at}@example.org,Person ${at}`);
  let hadTurn = false;
  setImmediate(() => {
    hadTurn = true;
  });
  const { people } = await read(["email,name", ...rows].join("\r\n"));
  expect(hadTurn).toBe(true);
  expect(people.at(-1)).toMatchObject({ line: 20_001, name: "Person 19999" });
});
