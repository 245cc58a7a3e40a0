// Exports of well-known products. A layout lists only what the words of its headings would get
// wrong or leave open. Every other heading, such as one that an admin added, is read by its words.
import type { HeadingKind } from "./headings";
import { foldWord } from "./table";
import { indexWords, toWordSet } from "./word-lists";

/** A product's own codes for a state: lists of values, or the bit that is set when disabled. */
export type StateCodes = { active?: string; disabled?: string; disabledBit?: number };

/** Headings and values are in lower case, without accents, spaces or punctuation. */
type LayoutData = {
  name: string;
  /** A file has this layout if it has every heading of any one of these lists. */
  signatures: string[];
  headings?: Partial<Record<HeadingKind, string>>;
  states?: Record<string, StateCodes>;
  /** Its "administrator" administers that product or a school, and not Portero. */
  hasOwnRoles?: boolean;
  /** Every row is a user and every name is as stored, so nothing is passed over or corrected. */
  isVerbatim?: boolean;
};

export type Layout = LayoutData & { kinds: Map<string, HeadingKind> };

/** Matriculado and baja. */
const ITACA_CODES: StateCodes = { active: "m", disabled: "b" };

const LAYOUTS: LayoutData[] = [
  {
    name: "Portero",
    signatures: ["email name role status language createdat lastsigninat"],
    headings: { name: "name", username: "username" },
    isVerbatim: true,
  },
  {
    name: "Google Workspace",
    signatures: ["emailaddressrequired", "orgunitpathrequired", "primaryemail orgunitpath"],
    headings: {
      status: "statusreadonly",
      // "New Status" is a change that the admin means to upload, so it is asked about.
      maybe_state: "newstatusuploadonly",
      unrelated: `passwordhashfunctionuploadonly passwordhashfunction 2svenrolledreadonly
        2svenforcedreadonly changepasswordatnextsignin advancedprotectionprogramenrollment
        isenrolledin2sv isenforcedin2sv isadmin isdelegatedadmin ismailboxsetup agreedtoterms
        employeetype employeetitle costcenter buildingid floorsection`,
    },
  },
  {
    name: "Active Directory",
    signatures: ["samaccountname", "useraccountcontrol", "distinguishedname", "dn"],
    headings: {
      active: "useraccountcontrol",
      login: "samaccountname userprincipalname",
      person: "cn",
      end_date: "accountexpires",
      postal: "l st c co state",
      unrelated: `dn distinguishedname canonicalname objectclass objectcategory objectguid objectsid
        sid memberof lockedout lockouttime passwordexpired passwordneverexpires passwordnotrequired
        cannotchangepassword pwdlastset badpwdcount badpasswordtime admincount
        physicaldeliveryofficename`,
    },
    states: { useraccountcontrol: { disabledBit: 2 } },
  },
  {
    name: "Microsoft Entra",
    signatures: ["userprincipalname", "username displayname"],
    headings: {
      login: "userprincipalname nombreprincipaldeusuario",
      password: "passwordprofile",
      postal: "state stateorprovince usagelocation",
      unrelated: `usertype creationtype invitationstate externaluserstate directorysynced
        dirsyncenabled onpremisessyncenabled identityissuer mailnickname passwordneverexpires
        strongpasswordrequired agegroup`,
    },
  },
  {
    name: "OneRoster",
    signatures: ["sourcedid"],
    headings: { id: "sourcedid orgsourcedids agentsourcedids userids identifier" },
    states: { status: { disabled: "tobedeleted" } },
    hasOwnRoles: true,
  },
  {
    name: "Canvas",
    signatures: ["userid loginid"],
    headings: {
      id: "userid integrationid canvasuserid authenticationproviderid",
      password_hash: "sshapassword",
      unrelated: "pronouns declaredusertype createdbysis canvaspasswordnotification homeaccount",
    },
    hasOwnRoles: true,
  },
  {
    name: "WordPress",
    signatures: ["userlogin useremail", "useremail usernicename", "useremail userregistered"],
    headings: {
      active: "userstatus",
      disabled: "spam",
      unrelated: "usernicename useractivationkey",
    },
    states: { userstatus: { active: "0", disabled: "1 2" } },
    hasOwnRoles: true,
  },
  {
    name: "Drupal",
    signatures: ["uid name mail status"],
    headings: { active: "status", unrelated: "init access login defaultlangcode" },
    hasOwnRoles: true,
  },
  {
    name: "ASP.NET Identity",
    signatures: ["normalizedusername securitystamp"],
    headings: {
      secondary_email: "normalizedemail",
      unrelated:
        "normalizedusername securitystamp concurrencystamp lockoutenabled twofactorenabled",
    },
  },
  {
    name: "Okta",
    signatures: ["login firstname lastname", "userlogin userstatus", "profilelogin"],
    headings: {
      login: "profilelogin",
      email: "profileemail",
      first_name: "profilefirstname",
      last_name: "profilelastname",
      postal: "state",
      unrelated: "activated statuschanged honorificprefix honorificsuffix",
    },
    states: {
      status: { active: "provisioned recovery passwordexpired", disabled: "staged lockedout" },
    },
  },
  {
    name: "Auth0",
    signatures: ["userid emailverified"],
    headings: { id: "userid", unrelated: "connection loginscount lastip identities" },
  },
  {
    name: "Moodle",
    signatures: ["username firstname lastname email"],
    headings: {
      groups: "cohort1 cohort2 cohort3",
      unrelated: `auth policyagreed mnethostid emailstop maildisplay mailformat maildigest
        autosubscribe trackforums htmleditor institution theme secret alternatename oldusername
        role1 role2 role3 group1 group2 group3 enrolstatus1 enrolstatus2 enrolstatus3`,
    },
  },
  {
    name: "Séneca",
    signatures: ["alumnoa estadomatricula", "alumnoa noidescolar"],
    headings: { active: "estadomatricula", groups: "unidad" },
    states: { estadomatricula: { active: "promociona nopromociona repite" } },
  },
  {
    name: "ITACA",
    signatures: ["nia cognom1", "nia apellido1"],
    headings: { active: "estat estado estadomatricula", email: "email1" },
    states: { estat: ITACA_CODES, estado: ITACA_CODES, estadomatricula: ITACA_CODES },
  },
];

/** The first layout that has these headings. */
export function findLayout(headings: string[]): Layout | undefined {
  const present = new Set(headings.map(foldWord));
  const layout = LAYOUTS.find(({ signatures }) =>
    signatures.some((list) => [...toWordSet(list)].every((heading) => present.has(heading))),
  );
  return layout && { ...layout, kinds: indexWords<HeadingKind>(layout.headings ?? {}) };
}
