import { emailSchema, nameSchema } from "@/contract/users";

/** Who the provider says has signed in. */
export type Person = {
  issuer: string;
  subject: string;
  email: string | undefined;
  /** The provider vouches that the address is this person's. */
  emailVerified: boolean;
  name: string | undefined;
};

export type Claims = Record<string, unknown> & { iss: string; sub: string };

const MAX_ISSUER_LENGTH = 500;
const MAX_SUBJECT_LENGTH = 255;
const GOOGLE = "https://accounts.google.com";

function vouchesForEmail(claims: Claims, email: string): boolean {
  // Entra has no `email_verified`. Its `xms_edov` says that the tenant owns the address's domain.
  const verified = String(claims.email_verified ?? claims.xms_edov) === "true";
  // A private Google account keeps a company's address, marked verified, after its holder has left.
  const outsideWorkspace = claims.iss === GOOGLE && !claims.hd && !email.endsWith("@gmail.com");
  return verified && !outsideWorkspace;
}

/** An address or a name that Portero would not accept from a user is left out. */
export function readPerson(claims: Claims): Person | undefined {
  const { iss: issuer, sub: subject } = claims;
  if (!subject || subject.length > MAX_SUBJECT_LENGTH || issuer.length > MAX_ISSUER_LENGTH) {
    return undefined;
  }
  const email = emailSchema.safeParse(claims.email).data;
  const emailVerified = email !== undefined && vouchesForEmail(claims, email);
  return { issuer, subject, email, emailVerified, name: nameSchema.safeParse(claims.name).data };
}

/** The person's address, if it is verified and its domain is one of `domains`. */
export function findTrustedEmail(person: Person, domains: string[]): string | undefined {
  const domain = person.email?.split("@").at(-1) ?? "";
  return person.emailVerified && domains.includes(domain) ? person.email : undefined;
}
