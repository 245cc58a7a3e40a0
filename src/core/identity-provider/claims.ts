import { emailSchema, nameSchema } from "@/contract/users";
import { emailSpellings } from "@/platform/email-spellings";

/** Who the provider says has signed in. */
export type Person = {
  issuer: string;
  subject: string;
  email: string | undefined;
  /** The provider vouches that the email address is this person's. */
  emailVerified: boolean;
  name: string | undefined;
  givenName?: string;
  familyName?: string;
  /** The provider's id for its own session. */
  sid?: string;
  /** The values of the groups claim. Absent if groups are not mapped, or the provider withheld them. */
  groups?: string[];
};

/** The claims of an ID token or of userinfo. */
export type ClaimSet = Record<string, unknown>;
export type Claims = ClaimSet & { iss: string; sub: string };

const MAX_ISSUER_LENGTH = 500;
const MAX_SUBJECT_LENGTH = 255;
export const GOOGLE = "https://accounts.google.com";

const readEmail = ({ email }: ClaimSet): string | undefined => emailSchema.safeParse(email).data;
const readName = ({ name }: ClaimSet): string | undefined => nameSchema.safeParse(name).data;

/** Whether the claims call their email verified, or nothing if they do not say. */
function readVerdict(claims: ClaimSet): boolean | undefined {
  // Entra has no `email_verified`. Its `xms_edov` says that the tenant owns the email's domain.
  const verdict = claims.email_verified ?? claims.xms_edov;
  if (verdict === undefined || verdict === null) return undefined;
  // Providers send a boolean, a number, or either of them as a string.
  return typeof verdict !== "object" && /^(true|1)$/i.test(String(verdict));
}

function vouchesForEmail(claims: Claims, email: string): boolean {
  // A private Google account keeps a company's email, marked verified, after its holder has left.
  const outsideWorkspace = claims.iss === GOOGLE && !claims.hd && !email.endsWith("@gmail.com");
  return readVerdict(claims) === true && !outsideWorkspace;
}

/** True if the claims hold an email and say whether it is verified. */
export function hasEmailAndVerdict(claims: Claims): boolean {
  return readEmail(claims) !== undefined && readVerdict(claims) !== undefined;
}

export function needsUserinfo(idToken: Claims): boolean {
  return !hasEmailAndVerdict(idToken) || readName(idToken) === undefined;
}

/**
 * Fills what the ID token lacks from userinfo. The email and its verdict are taken together from
 * one of the two, so that a verdict is never applied to another email.
 */
export function addUserinfo(idToken: Claims, userinfo: ClaimSet): Claims {
  const email = readEmail(idToken);
  const completesEmail = readVerdict(idToken) === undefined && readEmail(userinfo) === email;
  return {
    ...(email === undefined || completesEmail ? userinfo : idToken),
    iss: idToken.iss,
    sub: idToken.sub,
    sid: idToken.sid,
    name: readName(idToken) ?? userinfo.name,
    given_name: idToken.given_name ?? userinfo.given_name,
    family_name: idToken.family_name ?? userinfo.family_name,
    hd: idToken.hd ?? userinfo.hd,
  };
}

/**
 * Reads the person from the claims, leaving out an email address or name that is not valid here.
 */
export function readPerson(claims: Claims): Person | undefined {
  const { iss: issuer, sub: subject } = claims;
  if (!subject || subject.length > MAX_SUBJECT_LENGTH || issuer.length > MAX_ISSUER_LENGTH) {
    return undefined;
  }
  const email = readEmail(claims);
  const givenName = nameSchema.safeParse(claims.given_name).data;
  const familyName = nameSchema.safeParse(claims.family_name).data;
  const emailVerified = email !== undefined && vouchesForEmail(claims, email);
  const sid = typeof claims.sid === "string" && claims.sid ? claims.sid : undefined;
  const name = readName(claims);
  return { issuer, subject, email, emailVerified, name, givenName, familyName, sid };
}

/**
 * The values of the groups claim, from the first of the sets that has it. Providers leave the claim
 * out for someone without groups. Undefined if it is said to be kept elsewhere, as Entra does for
 * someone with too many.
 */
export function readGroups(claim: string, sets: ClaimSet[]): string[] | undefined {
  const value = sets.map((set) => set[claim]).find((one) => one !== undefined && one !== null);
  if (value !== undefined) return [value].flat().filter((one) => typeof one === "string");
  const isElsewhere = sets.some(({ _claim_names: names }) => Object.hasOwn(names ?? {}, claim));
  return isElsewhere ? undefined : [];
}

/** The person's email address, if it is verified and its domain is one of `domains`. */
export function findTrustedEmail(person: Person, domains: string[]): string | undefined {
  const domain = person.email?.split("@").at(-1) ?? "";
  const isListed = emailSpellings(domain).some((spelling) => domains.includes(spelling));
  return person.emailVerified && isListed ? person.email : undefined;
}
