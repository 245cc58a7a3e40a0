import enAccount from "./en/account.json";
import enApps from "./en/apps.json";
import enAudit from "./en/audit.json";
import enCommon from "./en/common.json";
import enDevices from "./en/devices.json";
import enErrors from "./en/errors.json";
import enFactors from "./en/factors.json";
import enHome from "./en/home.json";
import enMail from "./en/mail.json";
import enOutbox from "./en/outbox.json";
import enOverview from "./en/overview.json";
import enPolicy from "./en/policy.json";
import enRoster from "./en/roster.json";
import enShell from "./en/shell.json";
import enSignIn from "./en/signIn.json";
import enUsers from "./en/users.json";
import enWorkSessions from "./en/workSessions.json";
import esAccount from "./es/account.json";
import esApps from "./es/apps.json";
import esAudit from "./es/audit.json";
import esCommon from "./es/common.json";
import esDevices from "./es/devices.json";
import esErrors from "./es/errors.json";
import esFactors from "./es/factors.json";
import esHome from "./es/home.json";
import esMail from "./es/mail.json";
import esOutbox from "./es/outbox.json";
import esOverview from "./es/overview.json";
import esPolicy from "./es/policy.json";
import esRoster from "./es/roster.json";
import esShell from "./es/shell.json";
import esSignIn from "./es/signIn.json";
import esUsers from "./es/users.json";
import esWorkSessions from "./es/workSessions.json";
import type { Locale } from "./locale";

/** One line per namespace, in alphabetical order. */
const namespaces = {
  account: { en: enAccount, es: esAccount },
  apps: { en: enApps, es: esApps },
  audit: { en: enAudit, es: esAudit },
  common: { en: enCommon, es: esCommon },
  devices: { en: enDevices, es: esDevices },
  errors: { en: enErrors, es: esErrors },
  factors: { en: enFactors, es: esFactors },
  home: { en: enHome, es: esHome },
  mail: { en: enMail, es: esMail },
  outbox: { en: enOutbox, es: esOutbox },
  overview: { en: enOverview, es: esOverview },
  policy: { en: enPolicy, es: esPolicy },
  roster: { en: enRoster, es: esRoster },
  shell: { en: enShell, es: esShell },
  signIn: { en: enSignIn, es: esSignIn },
  users: { en: enUsers, es: esUsers },
  workSessions: { en: enWorkSessions, es: esWorkSessions },
};

export type Namespace = keyof typeof namespaces;
export type Catalogue = { [Name in Namespace]: (typeof namespaces)[Name]["en"] };

function collectCatalogue(locale: Locale): Catalogue {
  const entries = Object.entries(namespaces).map(([name, files]) => [name, files[locale]]);
  return Object.fromEntries(entries) as Catalogue;
}

/** For the server. Browser code gets its messages from `useTranslations` and never imports this. */
export const catalogues: Record<Locale, Catalogue> = {
  en: collectCatalogue("en"),
  es: collectCatalogue("es"),
};
