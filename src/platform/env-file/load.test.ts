import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { createTempDir } from "@/testing/temp-dir";
import { loadEnvFile } from "./load";

const URL = "mysql://portero:hunter2@db/portero";
const LINE = `DATABASE_URL=${URL}`;

function load(content: string | Buffer, env = {}, name = ".env") {
  const dir = createTempDir();
  writeFileSync(join(dir, name), content);
  return { warnings: loadEnvFile(env, dir), env };
}

test.each([
  ["a byte-order mark", `\ufeff${LINE}\n`],
  ["a byte-order mark where two files were joined", `# one\n\ufeff${LINE}\n`],
  ["an indented comment", `  # the database\n${LINE}\n`],
  ["a line of one space", ` \n${LINE}\n`],
  ["a comment with a quote and an equals sign", `# it's a=b\n${LINE}`],
  ["Windows line ends", `# a\r\n\r\n${LINE}\r\n`],
  ["old Mac line ends", `# a\r\r${LINE}\r`],
  ["tabs and no-break spaces", `\t\u00a0DATABASE_URL\u00a0=\t${URL}\u00a0\n`],
  ["a zero-width space", `\u200b${LINE}`],
  ["export", `#!/bin/sh\nexport   ${LINE}`],
  ["a comment after the value", `${LINE} # production`],
  ["double quotes", `DATABASE_URL="${URL}"  # production\n`],
  ["single quotes", `DATABASE_URL = '${URL}'\r\n`],
  ["PowerShell's UTF-16", iconv.encode(`${LINE}\r\n`, "utf-16le", { addBOM: true })],
  ["UTF-16 with no mark", iconv.encode(`${LINE}\r\n`, "utf-16le")],
  ["big-endian UTF-16", iconv.encode(`${LINE}\n`, "utf-16be", { addBOM: true })],
  ["a comment in Windows-1252", iconv.encode(`# contraseña\n${LINE}\n`, "windows-1252")],
])("reads a file with %s", (_, content) => {
  expect(load(content)).toEqual({ env: { DATABASE_URL: URL }, warnings: [] });
});

test.each([
  ["X=", ""],
  ["X= # nothing", ""],
  ["X=a=b", "a=b"],
  ["X=a#b", "a"],
  ['X="a#b"', "a#b"],
  ["X=`it's`", "it's"],
  ['X="a\\nb"', "a\nb"],
  ["X='a\\nb'", "a\\nb"],
  ['X="C:\\data\\"', "C:\\data\\"],
  ['X="say \\"hi\\""', 'say "hi"'],
  ['X="one\ntwo=\n"', "one\ntwo=\n"],
  ['X=db?ssl={"rejectUnauthorized":true}', 'db?ssl={"rejectUnauthorized":true}'],
])("reads %j", (line, value) => {
  expect(load(`${line}\nPORT=1`).env).toEqual({ X: value, PORT: "1" });
});

test.each([
  `DATABASE_URL ${URL}`,
  `DATABASE_URL: ${URL}`,
  `set ${LINE}`,
  `$env:DATABASE_URL="${URL}"`,
  `DATABASE_URL="${URL}`,
  `DATABASE_URL="${URL}" and more`,
  `X="a\n${LINE}\nY=b"`,
  URL,
])("stops at %j with its number, and without its text", (line) => {
  const read = () => load(`A='1\n2'\n\n${line}\nPORT=1\n`);
  expect(read).toThrow(/^Line 4 of \.env /);
  expect(read).not.toThrow(/hunter2/);
});

test.each([
  ["DATABSE_URL", "DATABASE_URL"],
  ["database_url", "DATABASE_URL"],
  ["DATABASE-URL", "DATABASE_URL"],
  ["DB_URL", "DATABASE_URL"],
  ["PORTERO_APP_URL", "APP_URL"],
  ["SMTP_HOST", "SMTP_URL"],
  ["TRUSTED_PROXY", "TRUSTED_PROXIES"],
  ["PROT", "PORT"],
  ["MAIL_FROM_FILE", "MAIL_FROM"],
])("warns that %s is not %s", (name, intended) => {
  expect(load(`\n${name}=x`).warnings).toEqual([
    `Line 2 of .env sets ${name}, which Portero does not read. Did you mean ${intended}?`,
  ]);
});

test.each([
  ["SESSION_SECRET=pass#word", /ends SESSION_SECRET at its #/],
  ["PORT=1\nPORT=2", /not used, because line 2 sets PORT again/],
  ["OIDC_NAME=“Acme”", /curly quotes/],
  ["SESSION_SECRET=$(cat secret)", /not expanded/],
  ["NODE_EXTRA_CA_CERTS=/ca.pem", /real environment/],
])("warns about %j", (content, warning) => {
  expect(load(content).warnings).toEqual([expect.stringMatching(warning)]);
});

test("reads Notepad's ANSI, and says that it guessed", () => {
  expect(load(iconv.encode("OIDC_NAME=Peñalara – Sur", "windows-1252"))).toEqual({
    env: { OIDC_NAME: "Peñalara – Sur" },
    warnings: ["Line 1 of .env is not UTF-8, and was read as Windows-1252."],
  });
});

test("lets the environment win, and warns where that drops a setting", () => {
  expect(load(`PORT=1\n${LINE}`, { PORT: "2", DATABASE_URL: "", SESION_SECRET: "x" })).toEqual({
    env: { PORT: "2", DATABASE_URL: "", SESION_SECRET: "x" },
    warnings: [
      expect.stringMatching(/environment sets SESION_SECRET.*Did you mean SESSION_SECRET\?/),
      "Line 2 of .env is not used, because the environment sets DATABASE_URL empty.",
    ],
  });
});

test("notices a file that Notepad named .env.txt", () => {
  expect(load(LINE, {}, ".env.txt").warnings).toEqual([".env.txt is not read: rename it to .env."]);
});

test("says nothing about unrelated names, or about any line of .env.example", () => {
  const example = readFileSync(".env.example", "utf8").replace(/^#(?=(?!UV_)[A-Z\d_]+=)/gm, "");
  const env = { HOME: "/", HOSTNAME: "a", API_URL: "b", XDG_DATA_DIRS: "c" };
  expect(load(`${example}\nSTRIPE_KEY=x\nTZ=UTC`, env).warnings).toEqual([]);
});
