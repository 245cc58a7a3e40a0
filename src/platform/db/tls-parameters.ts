import { OperatorError } from "@/platform/operator-error";

// Hosting services print URLs for many drivers, each with its own words for TLS. The driver would
// ignore most of them and connect in clear, so they are all read here.

/** What a URL says about TLS. An absent field was not mentioned. */
export type TlsRequest = {
  encrypt?: boolean;
  verifyCa?: boolean;
  verifyName?: boolean;
  caFile?: string;
  certFile?: string;
  keyFile?: string;
  /** The name of a list of CAs that the driver ships. */
  profile?: string;
  /** Options of Node's secure context, such as `ca` or `minVersion`. */
  context?: Record<string, unknown>;
};

/** Returns nothing for a value that it does not know. */
type ValueReader = (value: string) => TlsRequest | undefined;

const OFF = { encrypt: false };
const ON = { encrypt: true };
const VERIFY_CA = { encrypt: true, verifyCa: true };
const VERIFY_NAME = { ...VERIFY_CA, verifyName: true };
const SKIP_VERIFYING = { verifyCa: false, verifyName: false };

// The values of a mode after `normaliseWord`: `VERIFY_CA` is `verifyca`. "Preferred" never falls
// back to clear text, which anyone on the path could force.
const MODES: [RegExp, TlsRequest][] = [
  [/^(false|0|no|off|none|disabled?)$/, OFF],
  [/^(true|1|yes|on|required?|prefer|preferred)$/, ON],
  [/^(verifyidentity|verifyfull|strict)$/, VERIFY_NAME],
  [/^verifyca$/, { ...VERIFY_CA, verifyName: false }],
  [/^(noverify|skipverify|acceptinvalidcerts|trust)$/, { ...ON, ...SKIP_VERIFYING }],
];

/** The options of Node's secure context that `ssl={"minVersion":"TLSv1.3"}` may set. */
const CONTEXT_OPTION =
  /^(ca|cert|ciphers|crl|ecdhCurve|key|maxVersion|minVersion|passphrase|pfx|secureOptions|sigalgs)$/;

/**
 * Each parameter's names after `normaliseWord`, such as `sslmode` for `ssl-mode`, and its reader.
 */
const PARAMETERS: [RegExp, ValueReader][] = [
  [/^ssl$/, (value) => readMode(value) ?? readDriverValue(value)],
  [/^(sslmode|sslaccept|tls|usessl)$/, readMode],
  [/^requiressl$/, flag(ON, {})],
  [/^ssldisabled$/, flag(OFF, ON)],
  [/^(sslverify|sslverifycert|verifyservercertificate)$/, flag(VERIFY_CA, SKIP_VERIFYING)],
  [/^sslverifyservercert$/, flag(VERIFY_NAME, SKIP_VERIFYING)],
  [/^trustservercertificate$/, flag(SKIP_VERIFYING, {})],
  [/^(sslverifyidentity|sslcheckhostname)$/, flag(VERIFY_NAME, { verifyName: false })],
  [/^(sslca|sslrootcert|serversslcert)$/, file("caFile")],
  [/^sslcert$/, file("certFile")],
  [/^sslkey$/, file("keyFile")],
  [/^(tlsversions?|enabledtlsprotocols|enabledsslprotocolsuites)$/, readVersions],
];

/** Matches an unknown name that seems to be about TLS, such as `encrypt` or `cafile`. */
const TLS_LIKE_NAME = /ssl|tls|cert|crypt|verif|trust|unauthori|secure(?!auth)|^ca(file|path)?$/;
/** Matches a parameter after the wrong separator, as in `/portero&ssl=true` or `?a=1?ssl=true`. */
const MISPLACED = /[?&;](ssl|tls|usessl)[\w-]*=/i;

/** Lower case without hyphens and underscores, so that `ssl-mode` and `sslMode` are one. */
export function normaliseWord(word: string): string {
  return word.toLowerCase().replace(/[-_\s]/g, "");
}

/** Removes the TLS parameters from `url`, and returns what they say. No error repeats a value. */
export function takeTlsParameters(url: URL): TlsRequest {
  if ([url.pathname, ...url.searchParams.values()].some((text) => MISPLACED.test(text))) {
    throw new OperatorError(
      "DATABASE_URL has a TLS parameter in the wrong place: put ? before the first parameter, and & before each of the others.",
    );
  }
  const request: Record<string, unknown> = {};
  for (const [name, value] of [...url.searchParams]) {
    const word = normaliseWord(name);
    const readValue = PARAMETERS.find(([pattern]) => pattern.test(word))?.[1];
    if (!readValue && !TLS_LIKE_NAME.test(word)) continue;
    const said = readValue?.(value);
    if (!said) {
      throw new OperatorError(
        `DATABASE_URL has ${readValue ? "an unknown value for" : "the unknown TLS parameter"} ${name}: use ssl-mode (REQUIRED, VERIFY_CA, NO_VERIFY or DISABLED), and ssl-ca=FILE for a private CA.`,
      );
    }
    for (const [field, wanted] of Object.entries(said)) {
      if (wanted === undefined) continue;
      if ((request[field] ?? wanted) !== wanted) {
        throw new OperatorError(
          `In DATABASE_URL, ${name} contradicts an earlier TLS parameter: remove one of them.`,
        );
      }
      request[field] = wanted;
    }
    url.searchParams.delete(name);
  }
  return request;
}

function readMode(value: string): TlsRequest | undefined {
  return MODES.find(([pattern]) => pattern.test(normaliseWord(value)))?.[1];
}

function flag(whenTrue: TlsRequest, whenFalse: TlsRequest): ValueReader {
  return (value) => {
    const mode = readMode(value);
    if (mode === ON) return whenTrue;
    return mode === OFF ? whenFalse : undefined;
  };
}

function file(field: "caFile" | "certFile" | "keyFile"): ValueReader {
  return (path) => (path ? { [field]: path } : undefined);
}

function readVersions(value: string): TlsRequest | undefined {
  const versions = value.split(/\s*,\s*/).sort();
  if (!versions.every((version) => /^TLSv1\.[23]$/.test(version))) return undefined;
  return { context: { minVersion: versions[0], maxVersion: versions.at(-1) } };
}

/** mysql2's own forms of `ssl`: the name of its one profile, or an object in JSON. */
function readDriverValue(value: string): TlsRequest | undefined {
  if (/^"?Amazon RDS"?$/.test(value)) return { ...ON, profile: "Amazon RDS" };
  const object = parseObject(value);
  if (!object) return undefined;
  const { rejectUnauthorized: verifyCa, verifyIdentity: verifyName, ...context } = object;
  if (!isFlag(verifyCa) || !isFlag(verifyName)) return undefined;
  if (!Object.keys(context).every((key) => CONTEXT_OPTION.test(key))) return undefined;
  if (verifyCa === false) return verifyName ? undefined : { ...ON, ...SKIP_VERIFYING, context };
  return { ...ON, verifyCa, verifyName, context };
}

function isFlag(value: unknown): value is boolean | undefined {
  return value === undefined || typeof value === "boolean";
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    return text.trimStart().startsWith("{") ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}
