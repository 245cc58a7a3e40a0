import { readFileSync } from "node:fs";
import { join } from "node:path";
import { URI } from "otpauth";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { MAX_LOGO_BYTES } from "@/contract/limits";
import { LOGO_PATH } from "@/contract/organisation";
import { restoreBackup } from "@/core/backup/restore-backup";
import { writeBackup } from "@/core/backup/write-backup";
import { changeOrganisation } from "@/core/organisation/change";
import { readLogo, readOrganisation } from "@/core/organisation/read";
import { createEmptyDatabase } from "@/testing/database";
import { createTempDir } from "@/testing/temp-dir";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { readOrganisationForPage } from "./for-pages";

const app = useTestApp({ mail: true });

const PNG = readFileSync(new URL("../../../public/apple-touch-icon.png", import.meta.url));
const NOTHING = { name: null, accentColour: null, helpLine: null, logo: null };
const SCHOOL = {
  name: "Hill & <Dale>",
  accentColour: "#7a1f3d",
  helpLine: "Ask in <room> 4",
  logo: PNG.toString("base64"),
};

beforeEach(async () => void (await changeOrganisation(app.core, {}, NOTHING)));

async function startNode(databaseUrl = app.databaseUrl) {
  const node = await startTestApp({ beside: { databaseUrl, clock: app.clock } });
  onTestFinished(node.close);
  return node;
}

async function receiveMail() {
  const { id: userId, email } = await app.addUser();
  const admin = await app.signedIn({ role: "admin" });
  await admin.api.admin.users.resetPassword.mutate({ userId, mail: true });
  return (await app.mailTo(email))[0];
}

test("a change shows on another node at once, and is audited with what it replaced", async () => {
  const other = await startNode();
  const { api } = await app.signedIn({ role: "admin" });
  expect((await readOrganisationForPage(other.core)).name).toBe("Portero");
  await api.admin.organisation.update.mutate({ ...SCHOOL, accentColour: " #7A1F3D" });
  expect(await readOrganisationForPage(other.core)).toMatchObject({
    name: SCHOOL.name,
    accentColour: "#7a1f3d",
  });

  await api.admin.organisation.update.mutate({
    name: "Dale",
    helpLine: SCHOOL.helpLine,
    logo: null,
  });
  await api.admin.organisation.update.mutate({ name: "Dale" });
  expect(await api.admin.organisation.get.query()).toEqual({
    name: "Dale",
    accentColour: "#7a1f3d",
    helpLine: SCHOOL.helpLine,
    logoUrl: null,
  });
  const { items } = await api.admin.audit.list.query({ kind: "organisation.updated" });
  expect(items[0].details).toEqual({
    name: "Dale",
    previousName: SCHOOL.name,
    logo: null,
    previousLogo: items[1].details.logo,
  });
});

test("the logo is public, and is served only as the image that its bytes are", async () => {
  const { logoUrl } = await changeOrganisation(app.core, {}, SCHOOL);
  const response = await app.browser().fetch(logoUrl!);
  expect(Buffer.from(await response.arrayBuffer()).equals(PNG)).toBe(true);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "content-type": "image/png",
    "x-content-type-options": "nosniff",
    "content-security-policy": expect.stringMatching(/^default-src 'none';.* sandbox$/),
    "cache-control": expect.stringContaining("immutable"),
  });
  await changeOrganisation(app.core, {}, { logo: null });
  expect((await app.browser().fetch(LOGO_PATH)).status).toBe(404);
});

test("bad input is refused, and changes nothing", async () => {
  const { api } = await app.signedIn({ role: "admin" });
  const change = (input) =>
    reasonOf(api.admin.organisation.update.mutate({ name: "Dale", ...input }));
  const upload = (bytes) => change({ logo: Buffer.from(bytes).toString("base64") });
  expect(await upload('<svg xmlns="http://www.w3.org/2000/svg"><script>1</script></svg>')).toBe(
    "logo_invalid",
  );
  expect(await upload("")).toBe("logo_invalid");
  expect(await upload(PNG.subarray(0, -20))).toBe("logo_invalid");
  expect(await upload(Buffer.concat([PNG, Buffer.alloc(MAX_LOGO_BYTES)]))).toBe("logo_too_large");
  expect(await change({ accentColour: "#123456;color:red" })).toBe("invalid_input");
  expect(await change({ name: "Hill\r\nBcc: a@example.org" })).toBe("invalid_input");
  expect((await readOrganisation(app.core)).name).toBe("Portero");
});

test("mail carries the name, logo, colour and help line, and is plain without them", async () => {
  const plain = await receiveMail();
  expect(plain.from?.value[0].name).toBe("Portero");
  expect(plain.attachments).toEqual([]);

  await changeOrganisation(app.core, {}, SCHOOL);
  const mail = await receiveMail();
  expect(mail.text).toContain("Ask in <room> 4\n\nSent by Hill & <Dale> at");
  expect(mail.html).toContain("background:#7a1f3d");
  expect(mail.html).toContain(`src="data:image/png;base64,${SCHOOL.logo}"`);
  expect(mail.html).not.toMatch(/<Dale>|<room>/);
});

test.each(['Hill" <a@example.org>, "Dale', "Colegio: Peña & {Sol}?secret=A#1/2"])(
  "%s stays text in mail headers, authenticators and passkeys",
  async (name) => {
    await changeOrganisation(app.core, {}, { name });
    const { api, user } = await app.signedIn({ role: "admin" });
    const email = `${crypto.randomUUID()}@example.org`;
    await api.admin.users.create.mutate({
      email,
      name: "Guest",
      role: "user",
      onboarding: "invite",
    });
    const [mail] = await app.mailTo(email);
    expect(mail.from?.value).toEqual([{ name, address: "portero@localhost" }]);
    expect(mail.subject).toBe(`You are invited to ${name}`);

    const { uri, secret } = await api.account.totp.begin.mutate();
    const issuer = name.replace(":", "");
    expect(URI.parse(uri)).toMatchObject({ issuer, label: user.email, secret: { base32: secret } });
    expect(decodeURIComponent(new URL(uri).pathname)).toBe(`/${issuer}:${user.email}`);
    expect((await api.account.passkeys.begin.mutate()).rp.name).toBe(name);
  },
);

test("a refusal page shows the organisation, also once the database is gone", async () => {
  const { url, drop } = await createEmptyDatabase();
  const file = join(createTempDir(), "backup.gz");
  await changeOrganisation(app.core, {}, SCHOOL);
  await writeBackup(app.databaseUrl, file, app.clock.now());
  await restoreBackup(url, file, app.clock.now());
  const restored = await startNode(url);
  expect((await readLogo(restored.core))?.bytes.equals(PNG)).toBe(true);

  const readPage = async () => (await restored.browser().fetch("/auth/handover")).text();
  const title = "<title>Hill &#38; &#60;Dale&#62;</title>";
  expect(await readPage()).toContain(title);
  expect(await readPage()).toContain("Ask in &#60;room&#62; 4");
  expect((await restored.browser().fetch(LOGO_PATH)).status).toBe(200);
  await drop();
  expect(await readPage()).toContain(title);
  expect((await restored.browser().fetch(LOGO_PATH)).status).toBe(200);
});
