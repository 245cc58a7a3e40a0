import { describe, expect, test } from "vitest";
import { joinGroupList, splitGroupList } from "./group-lists";
import { readRoster } from "./read-roster";

/** Lines are written with " // " between them. */
const read = (text, options?) => readRoster(Buffer.from(text.replaceAll(" // ", "\n")), options);
const withCells = (heading, ...cells) =>
  [
    `Name\tEmail\t${heading}`,
    ...cells.map((cell, at) => `Ida Solé\tp${at}@example.org\t${cell}`),
  ].join("\n");

async function readPeople(text, options?) {
  const { problem, questions, errors, people } = await read(text, options);
  expect([problem, questions, errors]).toEqual([undefined, [], []]);
  return people;
}

const readGroups = async (text, options?) =>
  (await readPeople(text, options)).map(({ groups }) => groups);
const readEndDates = async (text, options?) =>
  (await readPeople(text, options)).map(({ endsAt }) => endsAt?.toISOString());

describe("user names", () => {
  test.each(["Username", "Login", "Usuario", "Nom d'utilisateur", "Benutzername", "Nom d'usuari"])(
    "%s is enough without an email address",
    async (heading) =>
      expect(await readPeople(`Name;${heading} // Ida Solé;Ida.S // Kai Vidal;0042`)).toMatchObject(
        [
          { email: null, username: "ida.s", name: "Ida Solé" },
          { email: null, username: "0042", name: "Kai Vidal" },
        ],
      ),
  );

  test("a row needs one of the two, and may have both", async () => {
    const { people, errors } = await read(
      "Name,Email,Username // Ida Solé,ida@example.org,ida // Kai Vidal,,kai // Uma Paz,uma@example.org, // Leo Gil,,",
    );
    expect(people.map(({ email, username }) => [email, username])).toEqual([
      ["ida@example.org", "ida"],
      [null, "kai"],
      ["uma@example.org", null],
    ]);
    expect(errors).toEqual([{ line: 5, reason: "missing_email" }]);
  });

  test("one column can hold either", async () =>
    expect(
      await readPeople("Name,Login // Ida Solé,ida@example.org // Kai Vidal,kai // Uma Paz,uma"),
    ).toMatchObject([
      { email: "ida@example.org", username: null },
      { email: null, username: "kai" },
      { email: null, username: "uma" },
    ]));

  test.each([
    ["IDA", "duplicate_username"],
    ["kai vidal", "invalid_username"],
    ["1.23E+11", "invalid_username"],
    ["#REF!", "spreadsheet_error"],
  ])("%s is a bad row", async (cell, reason) =>
    expect(
      (await read(`Name,Username // Ida Solé,ida // Uma Paz,uma // Kai Vidal,${cell}`)).errors,
    ).toMatchObject([{ line: 4, reason }]),
  );

  test("titles, totals and footers do not become users", async () => {
    const text = "Year 2 // Username,Name // ida,Ida Solé // contact,Kai Vidal // Total,2";
    const { people, passedOver } = await read(`${text} // Printed by,Eva Paz`);
    expect(people.map(({ username }) => username)).toEqual(["ida", "contact"]);
    expect(passedOver.map(({ reason }) => reason)).toEqual(["title", "total", "note"]);
  });
});

describe("groups", () => {
  test.each(["Class", "Grupo", "Turma", "Classe", "Klasse", "Homeroom", "Group name"])(
    "%s is spelt as where the file first names it",
    async (heading) =>
      expect(await readGroups(withCells(heading, "1º A", "1º a", "-"))).toEqual([
        ["1º A"],
        ["1º A"],
        [],
      ]),
  );

  test("lists and several columns add up, and a class's teacher is none", async () =>
    expect(
      await readGroups(withCells("Class\tGroups\tClass teacher", "1A\tChoir, Chess\tEva Paz")),
    ).toEqual([["1A", "Choir", "Chess"]]));

  test("a comma in a class is asked about", async () => {
    const text = withCells("Class", "Maths, advanced");
    expect((await read(text)).questions).toMatchObject([{ reason: "unclear_group_commas" }]);
    expect(await readGroups(text, { groupCommas: "keep" })).toEqual([["Maths, advanced"]]);
    expect(await readGroups(text, { groupCommas: "split" })).toEqual([["Maths", "advanced"]]);
  });

  test("classes that are only letters are not merged across years unasked", async () => {
    const text = withCells("Curso\tGrupo", "1º ESO\tA", "2º ESO\tA");
    expect((await read(text)).questions).toMatchObject([{ reason: "unused_year", column: 2 }]);
    expect(await readGroups(text, { columns: { year: 2 } })).toEqual([["1º ESO A"], ["2º ESO A"]]);
  });

  test("“Left” in place of a class is asked about", async () =>
    expect((await read(withCells("Class", "1A", "Left"))).questions).toMatchObject([
      { reason: "unused_state", column: 2 },
    ]));

  test("roles become groups only when asked, under a name of the admin's choice", async () => {
    const text = withCells("Role", "Student", "teacher/parent", "user");
    expect(await readGroups(text)).toEqual([undefined, undefined, undefined]);
    const roleGroups = [{ value: "student", group: "Pupils" }];
    expect(await readGroups(text, { rolesAsGroups: true, roleGroups })).toEqual([
      ["Pupils"],
      ["teacher", "parent"],
      [],
    ]);
  });

  test("a name that is too long is a bad row", async () =>
    expect((await read(withCells("Class", "1".repeat(101)))).errors).toMatchObject([
      { reason: "invalid_group" },
    ]));

  test("a list gives back any names that were put in it", () => {
    const names = ["1A", "a;b", "a, b", "a|b", '"Q"', "-", "NULL"];
    expect(splitGroupList(joinGroupList(names), true)).toEqual(names);
  });
});

describe("end dates", () => {
  test.each([
    ["End date", "2031-06-30"],
    ["Expires", "6/30/2031"],
    ["Fecha de fin", "30/06/2031"],
    ["Válido hasta", "30 de junio de 2031"],
    ["Gültig bis", "30.06.2031"],
    ["Date de fin", "30 juin 2031"],
    ["Valid until", "Jun 30th, 2031"],
    ["Account expiry", "20310630"],
    ["End date", "2031-06-30 00:00:00"],
  ])("%s: %s lasts to the end of that day in the admin's zone", async (heading, cell) =>
    expect(await readEndDates(withCells(heading, cell), { timeZone: "Europe/Madrid" })).toEqual([
      "2031-06-30T21:59:59.000Z",
    ]),
  );

  test.each([
    ["2031-06-30T17:00:00+02:00", "2031-06-30T15:00:00.000Z"],
    ["2031-01-30 5:00 PM", "2031-01-30T22:00:00.000Z"],
    ...["", "never", "9999-12-31", "0000-00-00"].map((cell) => [cell, undefined]),
  ])("%s is %s", async (cell, time) =>
    expect(
      await readEndDates(withCells("End date", cell), { timeZone: "America/New_York" }),
    ).toEqual([time]),
  );

  test("the order of day and month comes from the column, or else from the admin", async () => {
    const unclear = withCells("End date", "01/07/2031");
    expect((await read(unclear, { skipQuestions: true })).questions).toMatchObject([
      { reason: "unclear_date_order", value: "01/07/2031" },
    ]);
    expect(await readEndDates(unclear, { dateOrder: "mdy" })).toEqual(["2031-01-07T23:59:59.000Z"]);
    const clear = withCells("End date", "01/07/2031", "30/06/2031");
    expect((await readEndDates(clear))[0]).toBe("2031-07-01T23:59:59.000Z");
    expect((await read(clear)).notices).toContainEqual(
      expect.objectContaining({ reason: "inferred_date_order", value: "dmy" }),
    );
    const mixed = withCells("End date", "30/06/2031", "06/30/2031");
    expect((await read(mixed)).questions).toMatchObject([{ reason: "unclear_date_order" }]);
  });

  test.each(["2031-02-30", "June", "2031", "48029", "1970-01-01"])(
    "%s is a bad row",
    async (cell) =>
      expect((await read(withCells("End date", cell))).errors).toMatchObject([
        { line: 2, reason: "invalid_end_date" },
      ]),
  );
});
