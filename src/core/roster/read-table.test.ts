import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { readRoster } from "./read-roster";

const HASH = "$2y$04$zAdWV4YeyYVPl0rrribzGefjg7wrWbeW5QuPPz6b90KEjdDhe8syu";
const IDA = "ida@example.org";
const KAI = "kai@example.org";
const BOTH = [`${IDA} Ida Solé`, `${KAI} Kai Vidal`];
const KAI_DISABLED = [BOTH[0], `${BOTH[1]} (disabled)`];

/** Lines are written with " // " between them. */
const read = (text, options?) => readRoster(Buffer.from(text.replaceAll(" // ", "\n")), options);
const listPeople = ({ people }) =>
  people.map(
    ({ email, name, role, active }) =>
      `${email} ${name}${role === "admin" ? " (admin)" : ""}${active ? "" : " (disabled)"}`,
  );
const withColumn = (heading, ida, kai) =>
  `Name,Email,${heading} // Ida Solé,${IDA},${ida} // Kai Vidal,${KAI},${kai}`;
const withHalves = (headings) => `${headings} // Ida;Solé;${IDA} // Kai;Vidal;${KAI}`;
const LIST = `Name,Email // Ida Solé,${IDA} // Kai Vidal,${KAI}`;

async function expectPeople(text, expected, options?) {
  const roster = await read(text, options);
  expect([roster.problem, roster.questions, roster.errors]).toEqual([undefined, [], []]);
  expect(listPeople(roster)).toEqual(expected);
  return roster;
}

describe("names", () => {
  test.each([
    "Pupil's forename;Pupil's surname;School e-mail",
    "Legal First Name;Legal Last Name;EMAILADDRESS",
    "studentfirstname;studentlastname;studentemail",
    "First;Last;Mail",
    "First name;Name;Email",
    "Nombres del estudiante;Apellidos del estudiante;Correo del alumno/a",
    "Nombre;1.er apellido;Dirección de correo electrónico",
    "Nom de l'alumne;Cognoms;Adreça de correu electrònic",
    "Nome;Sobrenome;Endereço de e-mail",
    "Nome próprio;Último nome;Correio eletrónico",
    "Prénom de l'élève;Nom de famille;Courriel",
    "Rufname;Familienname;Mailadresse",
    "Schülervorname;Schülernachname;E-Mail (Schule)",
    "Teacher first name;Teacher last name;Teacher email",
    "Nombre;Apellidos;Correo del profesor",
    "Nom i cognoms;;Correu",
    "Name;Name;Email",
    "Name;;Email // First name;Last name;",
  ])("%s", (headings) => expectPeople(withHalves(headings), BOTH));

  test.each([
    ["First name,Middle name,Last name", "Ida,Luz,Solé", "Ida Luz Solé"],
    ["Paterno,Materno,Nombre 1,Nombre 2", "Solé,Paz,Ida,Luz", "Ida Luz Solé Paz"],
    ["Nom,1r cognom,2n cognom", "Ida,Solé,Paz", "Ida Solé Paz"],
    ["Nombre,Apellidos,Apellidos", "Ida,Solé,Paz", "Ida Solé Paz"],
    ["NOMBREYAPELLIDOS", "Ida Solé", "Ida Solé"],
    ["Vor- und Nachname", "Ida Solé", "Ida Solé"],
    ["fname,lname,2doapellido", "Ida,Solé,Paz", "Ida Solé Paz"],
    ["Nom et prénom", "Solé Ida", "Solé Ida"],
    ["Display name,First name,Last name", "ida,Ida,Solé", "Ida Solé"],
    ["Name,Preferred name,Course name", "Ida Solé,Idi,Latin", "Ida Solé"],
    ...["-", "—", "N/A", "null", "(null)", "None", "\\N", "0", ".", "X"].map((nothing) => [
      "Nombre,Apellido 1,Apellido 2",
      `Ida,Solé,${nothing}`,
      "Ida Solé",
    ]),
    ["Name", "Ida NULL Solé", "Ida Solé"],
    ["First name,Last name", "Ida,Null", "Ida Null"],
    ["First name,Middle name,Last name", "IDA,NULL,NULL", "IDA NULL"],
    ["First name,Middle name,Last name", "Ida,X,Na", "Ida X Na"],
    ...["'t Hooft", "Éšte ŘÍŠA", "Гірник Ольга", "Nguyễn Thị Ưng", "Jeanne d’Évry", "Gal·la"].map(
      (name) => ["Name", name, name],
    ),
  ])("%s with %s", (headings, cells, name) =>
    expectPeople(`Email,${headings} // ${IDA},${cells}`, [`${IDA} ${name}`]),
  );

  test.each([
    ...["macintosh", "cp850", "cp437", "windows-1250", "windows-1251"].map((encoding) =>
      iconv.decode(Buffer.from("Ida Solé"), encoding),
    ),
    iconv.decode(Buffer.from("Łucja"), "macintosh"),
    "Ida Sol?",
    "Ida Mu¤oz",
  ])("%s is damaged, unless the admin keeps it", async (name) => {
    const text = `Email,Name // ${IDA},${name}`;
    expect((await read(text)).errors).toMatchObject([{ line: 2, reason: "damaged_text" }]);
    await expectPeople(text, [`${IDA} ${name}`], { keepDamagedText: true });
  });
});

test.each([
  ["no headings", `Ida Solé;${IDA} // Kai Vidal;${KAI}`],
  ["no headings, and a class", `1A,${IDA},Ida Solé // 1B,${KAI},Kai Vidal`],
  ["recipients on one line", `"Ida Solé" <${IDA}>; Kai Vidal <${KAI}>;`],
  ["recipients under a heading", `Email // Ida Solé <${IDA}> // Kai Vidal <${KAI}>`],
  ["each line in one cell", `"Name;Email", // "Ida Solé;${IDA}", // "Kai Vidal;${KAI}",`],
  ["apostrophes", `Name,Email // 'Ida Solé,'${IDA} // Kai Vidal,'${KAI}'`],
  ["text formulas", `Name,Email // "=""Ida Solé""",="${IDA}" // ="Kai Vidal",${KAI}`],
  ["hexadecimal", LIST.replace("Ida Solé", `X'${Buffer.from("Ida Solé").toString("hex")}'`)],
  ["links", `Name,Email // Ida Solé,[${IDA}](mailto:${IDA}) // Kai Vidal,mailto:${KAI}?subject=Hi`],
  ["stray marks", `Name,Email // Ida Solé,\u2066${IDA}\u2069 // Kai Vidal,${KAI}.`],
  [
    "a login for want of an email",
    `Name,Mail,UPN // Ida Solé,${IDA},x@example.net // Kai Vidal,,${KAI}`,
  ],
  ["a mother's beside it", withColumn("Correo de la madre", "a@example.net", "b@example.net")],
  ["a class teacher's beside it", withColumn("Teacher email", "t@example.net", "t@example.net")],
  ["a tutor before it", `Name,Tutor,Email // Ida Solé,Eva Paz,${IDA} // Kai Vidal,Eva Paz,${KAI}`],
  [
    "a gradebook's labels",
    `Student,ID,SIS Login ID,Quiz // Points Possible,,,10 // Ida Solé,1,${IDA},9 // Kai Vidal,2,${KAI},8`,
  ],
  ["an unknown heading over their own", LIST.replace("Email", "Sähköposti")],
])("finds the people in a file with %s", (_, text) => expectPeople(text, BOTH));

test("a comma in a recipient's name separates nothing", () =>
  expectPeople(`Solé, Ida <${IDA}> // Vidal, Kai <${KAI}>`, [
    `${IDA} Solé, Ida`,
    `${KAI} Vidal, Kai`,
  ]));

test.each([
  "Name,Phone,Guardian e-mail",
  "Name,Phone,Teacher email",
  "Nom,Telèfon,Correu de la família",
  "Nome,Telefone,E-mail do responsável",
  "Nom,Portable,Courriel des parents",
  "Name,Telefon,Elternmail",
  "Pupil,Mother, // Name,Phone,Email",
  ",Eltern,Eltern // Name,Telefon,E-Mail",
])("never takes the email addresses in %s", async (headings) => {
  const text = `${headings} // Ida Solé,600,eva.sole@example.net`;
  expect(await read(text)).toMatchObject({
    problem: { reason: "no_email_column" },
    notices: [{ reason: "other_emails" }],
  });
  await expectPeople(text, ["eva.sole@example.net Ida Solé"], { columns: { email: 2 } });
});

describe("states and roles", () => {
  test.each([
    ["Enrolment status", "Current", "Left"],
    ["Situación", "Matriculada", "Baja"],
    ["Situação", "Ativo", "Transferido"],
    ["Statut", "Inscrit", "Radié"],
    ["Estat", "Alta", "Baixa"],
    ["Aktiv", "ja", "nein"],
    ["Gesperrt", "FALSCH", "WAHR"],
    ["Baja", "", "x"],
    ["Baja", "", "30/06/2026"],
    ["No activo", "no", "sí"],
    ["Active (Yes/No)", "✓", ""],
    ["isDeleted", "0", "1"],
    ["userAccountControl", "66048", "66050"],
    ["Bloquear inicio de sesión (Sí/No) [accountEnabled] Obligatorio", "No", "Sí"],
    ["Account enabled [accountEnabled]", "Yes", "No"],
    ["suspended,deleted", "0,0", "0,1"],
    ["NIA,Cognom 1,Estat", "1,Solé,M", "2,Vidal,B"],
  ])("%s: %s is active and %s is not", (heading, ida, kai) =>
    expectPeople(withColumn(heading, ida, kai), KAI_DISABLED),
  );

  test.each([
    ["Estado civil", "Soltera", "Casado"],
    ["State", "CA", "NY"],
    ["Email verified", "true", "false"],
    ["2FA enabled", "yes", "no"],
    ["Last active", "2026-01-05", ""],
    ["Rol", "Alumna", "Profesor/a"],
    ["Rolle", "Schülerin", "Lehrkraft"],
    ["Role", "teacher; parent", "subscriber"],
    ["sourcedId,role", "1,admin", "2,administrator"],
  ])("%s: %s and %s are ordinary active users", (heading, ida, kai) =>
    expectPeople(withColumn(heading, ida, kai), BOTH),
  );

  test("a school's administrator is said to become a user, and can be made an admin", async () => {
    const text = withColumn("Role", "Student", "Administrator");
    expect((await read(text)).notices).toMatchObject([
      { reason: "admin_as_user", value: "Administrator" },
    ]);
    const values = [{ column: "role", value: "administrator", meaning: "admin" }];
    await expectPeople(text, [BOTH[0], `${BOTH[1]} (admin)`], { values });
  });

  test("each value is counted, and an unknown one waits for its meaning", async () => {
    const text = `${withColumn("Status", "Active", "On leave")} // Uma Paz,uma@example.org,ACTIVE`;
    expect(await read(text)).toMatchObject({
      errors: [{ line: 3, reason: "unknown_status", column: 2 }],
      values: [
        {
          column: 2,
          values: [
            { value: "Active", count: 2, meaning: "active" },
            { value: "On leave", count: 1, meaning: undefined },
          ],
        },
      ],
    });
    const answer = (meaning) => ({ values: [{ column: 2, value: "on leave", meaning }] });
    await expectPeople(text, [...KAI_DISABLED, "uma@example.org Uma Paz"], answer("disabled"));
    expect((await read(text, answer("admin"))).problem.reason).toBe("wrong_value_column");
  });
});

test.each([
  [
    "WordPress",
    `user_email,user_login,user_nicename,user_status,display_name,role // ${IDA},ida,ida-s,0,Ida Solé,administrator // ${KAI},kai,kai-v,1,Kai Vidal,subscriber`,
  ],
  [
    "Okta",
    `login,firstName,lastName,email,secondEmail,status,state // i,Ida,Solé,${IDA},a@example.net,PASSWORD_EXPIRED,Utah // k,Kai,Vidal,${KAI},,DEPROVISIONED,Ohio`,
  ],
  [
    "Active Directory",
    `SamAccountName,Name,GivenName,sn,mail,Enabled,LockedOut,l // i,Ida Solé,Ida,Solé,${IDA},True,True,Vigo // k,Kai Vidal,Kai,Vidal,${KAI},False,False,Lugo`,
  ],
  [
    "Google Workspace",
    `First Name [Required],Last Name [Required],Email Address [Required],Status [READ ONLY],2sv Enrolled [READ ONLY],Manager Email // Ida,Solé,${IDA},Active,False,m@example.org // Kai,Vidal,${KAI},Suspended,True,`,
  ],
  [
    "Microsoft Entra",
    `Name [displayName] Required,User name [userPrincipalName] Required,Block sign in (Yes/No) [accountEnabled] Required,State or province [state] // Example: Chris Green,chris@example.com,No, // Ida Solé,${IDA},No,Utah // Kai Vidal,${KAI},Yes,Ohio`,
  ],
  [
    "Auth0",
    `user_id,email,email_verified,name,nickname,blocked // 'a|1,'${IDA},false,'Ida Solé,'idi, // 'a|2,'${KAI},true,'Kai Vidal,'k,true`,
  ],
  [
    "Séneca",
    `Alumno/a;Estado Matrícula;Correo Electrónico;Primer apellido;Nombre;Primer apellido Primer tutor // Solé, Ida;Repite;${IDA};Solé;Ida;Paz // Vidal, Kai;Trasladada;${KAI};Vidal;Kai;Gil`,
  ],
])("knows the layout of %s", async (product, text) => {
  expect((await expectPeople(text, KAI_DISABLED)).layout.product).toBe(product);
});

describe("questions", () => {
  test.each([
    ["unused_name", 1, withHalves("Name;Sukunimi;Email")],
    ["unused_name", 2, withColumn("Tribal name", "Paz", "Gil")],
    ["unused_name", 3, `Email,First name,Last name,Llinatxe // ${IDA},Ida,Solé,Paz`],
    ["unused_state", 2, withColumn("Status", "A", "Q")],
    ["unused_state", 2, withColumn("Observaciones", "", "Baja 12/03")],
    ["unused_state", 2, withColumn("Fecha de baja", "", "2026-03-12")],
    ["unused_state", 2, withColumn("Graduation date", "", "2026-06-12")],
    ["unused_state", 2, withColumn("Attivo", "si", "no")],
    ["unused_state", 2, withColumn("Estä kirjautuminen [accountEnabled]", "No", "Yes")],
    ["unknown_hash_format", 2, withColumn("Password", "0123456789abcdef".repeat(2), "")],
    ["unknown_hash_format", 2, withColumn("Salasana", "", "$y$j9T$abcdefgh$ijklmnopqrstuvwxyz")],
    ["unused_hash", 2, withColumn("Notes", HASH, "")],
    ["unclear_email", 2, "Name,Father,Email // Ida Solé,Pau Solé,pau.sole@example.net"],
    ["unclear_email", 1, "Name,Huoltaja // Ida Solé,pau.sole@example.net"],
    ["unclear_empty_state", 2, withColumn("Active", "yes", "")],
    ["unclear_state_code", 2, withColumn("Status", "0", "1")],
  ])("%s about column %i of %s", async (reason, column, text) => {
    const roster = await read(text);
    expect(roster.questions).toMatchObject([{ reason, column }]);
    if (reason.includes("hash")) {
      expect(JSON.stringify(roster)).not.toMatch(/\$[2y]|0123|passwords_ignored/);
    }
    expect((await read(text, { skipQuestions: true })).questions).toEqual([]);
  });

  test("an answer settles each", async () => {
    const names = withHalves("Name;Sukunimi;Email");
    await expectPeople(names, BOTH, { columns: { last_name: "sukunimi" } });
    const ignored = await expectPeople(names, [`${IDA} Ida`, `${KAI} Kai`], { ignoreColumns: [1] });
    expect(ignored.unusedColumns).toEqual(["Sukunimi"]);
    await expectPeople(withHalves("Full name;Sukunimi;Email"), BOTH, { columns: { last_name: 1 } });
    await expectPeople(withColumn("Exit date", "", "2026-03-12"), KAI_DISABLED, {
      columns: { disabled: [2] },
    });
    await expectPeople(withColumn("Active", "yes", ""), KAI_DISABLED, {
      values: [{ column: 2, value: "", meaning: "disabled" }],
    });
  });

  test("a column is judged by the whole file", async () => {
    const rows = Array.from({ length: 300 }, (_, at) => `Ida Solé,p${at}@example.org,,,`);
    const last = `Kai Vidal,${KAI},Withdrawn,${HASH},Left`;
    const roster = await read(["Name,Email,Status,Password,Notes", ...rows, last].join("\n"));
    expect(roster.people.at(-1)).toMatchObject({ active: false, passwordHash: HASH });
    expect(roster.questions).toMatchObject([{ reason: "unused_state", column: 4 }]);
  });
});

describe("what only the cells give away", () => {
  test.each([
    ["Login allowed", "yes", "no"],
    ["nsAccountLock", "", "TRUE"],
    ["Login", "yes", "no"],
    ["Account", "Active", "Closed"],
    ["Enrolment", "Current", "Past"],
    ["Notes", "", "No longer at the school"],
    ["Observaciones", "", "Dado de baja"],
    ["Type", "Student", "Former student"],
    ["Last day", "", "2026-06-30"],
  ])("%s with “%s” and “%s” may be a state", async (heading, ida, kai) => {
    const { questions } = await read(withColumn(heading, ida, kai));
    expect(questions).toMatchObject([{ reason: "unused_state", column: 2 }]);
  });

  test.each(["Given;Family;Email", "Known as;Surname;Email"])("%s has both halves", async (top) =>
    expect((await read(withHalves(top))).questions).toMatchObject([{ reason: "unused_name" }]),
  );

  test.each([
    ["Uma Paz (left)", "state_in_name"],
    ["Uma Paz - BAJA", "state_in_name"],
    ["Uma Mar&iacute;n", "damaged_text"],
    ["Uma Mar\\u00edn", "damaged_text"],
    ["Uma Mar%C3%ADn", "damaged_text"],
  ])("%s is a bad row", async (name, reason) =>
    expect((await read(`${LIST} // ${name},uma@example.org`)).errors).toMatchObject([
      { line: 4, reason },
    ]),
  );

  test("a placeholder is no middle name, user name or class", async () => {
    const text = `First,Middle,Last,Email,Username,Class // Ida,unknown,Solé,${IDA},TBC,none`;
    expect((await read(text)).people).toMatchObject([
      { name: "Ida Solé", username: null, groups: [] },
    ]);
  });
});

describe("rows that are not people", () => {
  test.each([
    ["Total alumnos: 2,", "total"],
    ["Anzahl,2", "total"],
    ["2 students,", "label"],
    ["1º ESO B,", "label"],
    ["Page 1 of 1,", "label"],
    ["Profesores,", "label"],
    ["Generado por,secretaria@example.org", "note"],
    ["For help write to,it@example.org", "note"],
    ["Printed on 3 May by office@example.org,", "note"],
    ["This list is confidential and must not be shared,", "note"],
    ["NAME,EMAIL", "repeated_headings"],
    [",2", "no_person"],
  ])("%s is passed over and listed", async (row, reason) => {
    const { passedOver } = await expectPeople(`Autumn term // ${LIST} // ${row}`, BOTH);
    expect(passedOver).toMatchObject([
      { line: 1, reason: "title", value: "Autumn term" },
      { line: 5, reason },
    ]);
  });

  test.each(["Uma Paz,", "Page Turner,", "Uma,", "Uma Totaro,", "Totaro Uma,", ",uma.example.org"])(
    "%s is a bad row",
    async (row) => expect((await read(`${LIST} // ${row}`)).errors).toMatchObject([{ line: 4 }]),
  );

  test("a last row that only stands apart is pointed out", async () => {
    const { notices } = await read(`${LIST} // , // Uma Paz,uma@example.org`);
    expect(notices).toEqual([{ line: 5, reason: "detached_row", value: "Uma Paz" }]);
  });

  test.each([
    ", // Front Desk,desk@example.org",
    ", // Laatinut,toimisto@example.org",
    ", // Lista sporządzona przez,biuro@example.org // Tel. 555 0100,it@example.org",
    "Total,2 // Secretaría del centro,secretaria@example.org",
  ])("the footer “%s” is passed over, in any words", async (rows) => {
    const { passedOver } = await expectPeople(`${LIST} // ${rows}`, BOTH);
    expect(passedOver).toContainEqual(expect.objectContaining({ line: 5, reason: "note" }));
  });

  test("a footer lacks the others' cells, and is not counted among their values", async () => {
    const rows = `Ida Solé,${IDA},yes,4 // Kai Vidal,${KAI},yes,4 // Laatinut,toimisto@example.org,,`;
    const { values } = await expectPeople(`Name,Email,Active,Room // ${rows}`, BOTH);
    expect(values[0].values).toEqual([{ value: "yes", count: 2, meaning: "active" }]);
  });

  test.each([
    ["Laatinut,toimisto@example.org", 4],
    ["IT Helpdesk,help@example.org", 4],
    ["Tutor: Eva Paz,eva@example.org", 4],
    [", // Uma Paz,secretaria@example.org", 5],
  ])("“%s” may be a person or a footer, and is asked about", async (row, line) => {
    const text = `${LIST} // ${row}`;
    expect((await read(text)).questions).toMatchObject([{ line, reason: "unclear_row" }]);
    await expectPeople(text, BOTH, { ignoreLines: [line] });
    for (const options of [{ keepLines: [line] }, { skipQuestions: true }]) {
      expect(await read(text, options)).toMatchObject({ questions: [], people: { length: 3 } });
    }
  });

  test.each(["Pupil's full name,name@", "Nombre y apellidos del alumno,correo@"])(
    "a template's instructions, %s, are asked about",
    async (row) => {
      const text = LIST.replace(" // ", ` // ${row}example.org // `);
      expect((await read(text)).questions).toMatchObject([{ line: 2, reason: "unclear_row" }]);
      await expectPeople(text, BOTH, { ignoreLines: [2] });
    },
  );

  test.each(["Cher,cher@", "Robert Paz,bob@", "王小明,wang@", "Uma Paz,office@"])(
    "the last person, %s, is not asked about",
    async (row) =>
      expect(await read(`${LIST} // ${row}example.org`)).toMatchObject({
        questions: [],
        people: { length: 3 },
      }),
  );

  test.each(["Contact Lens,lens@example.org", "Front Desk,desk@example.org"])(
    "%s is a person if the admin says so",
    async (row) =>
      expect((await read(`${LIST} // , // ${row}`, { keepLines: [5] })).people).toHaveLength(3),
  );

  test("Portero's own export is taken as it is", () =>
    expectPeople(
      `email,name,role,status,language,created_at,last_sign_in_at // ${IDA},Who? NULL,user,active,,, // ${KAI},-,user,active,,,`,
      [`${IDA} Who? NULL`, `${KAI} -`],
    ));
});

describe("code pages", () => {
  const encode = (names, encoding) =>
    iconv.encode(
      ["email,name", ...names.map((name, at) => `p${at}@example.org,${name}`)].join("\n"),
      encoding,
    );

  test.each([
    "óscar álvarez",
    "àngel puigdomènech",
    "Èlia Benoît",
    "Inês Simões Magalhães",
    "Søren Ærø",
    "Hélène Lefèvre-Août",
    "Niccolò Cantù",
    "Sean O’Brien",
  ])("%s is read as Western", async (name) => {
    expect((await readRoster(encode([name], "windows-1252"))).people).toMatchObject([{ name }]);
  });

  test.each([
    "Piętak",
    "Wiśniewski",
    "Ślusarz",
    "Naďa",
    "Martinů",
    "Bedřich",
    "Pečnik",
    "Mićo",
    "Sănătescu",
    "Krčmář",
    "Fűri",
  ])("%s is asked about, although it is the only word with an accent", async (name) => {
    const { problem } = await readRoster(encode(["Jan Novak", `Jan ${name}`], "windows-1250"));
    expect(problem).toMatchObject({ line: 3, reason: "ambiguous_encoding" });
  });

  test.each([
    ["Díaz", "macintosh"],
    ["Sáez", "macintosh"],
    ["José", "macintosh"],
    ["Nicolás", "cp850"],
    ["Alcalá", "cp850"],
    ["Müller", "cp850"],
  ])("%s alone in %s is read right or asked about", async (name, encoding) => {
    const { problem, people } = await readRoster(encode([`Jan ${name}`], encoding));
    expect(["ambiguous_encoding", `Jan ${name}`]).toContain(problem?.reason ?? people[0].name);
  });

  test.each(["Győző", "Jędrzej", "Kučera", "Stępień", "Kovač", "Tănase", "Kolář", "Petrović"])(
    "%s among names that both spell alike is asked about",
    async (name) => {
      const file = encode([...Array(30).fill("Éva Tóth"), name], "windows-1250");
      expect((await readRoster(file)).problem).toMatchObject({
        line: 32,
        reason: "ambiguous_encoding",
      });
    },
  );
});
