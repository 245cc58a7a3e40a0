import { OperatorError } from "@/platform/operator-error";

/** The ways for an account of MySQL 8 to send its password. */
export const MYSQL_PASSWORD_ADVICE =
  "add ssl-mode=VERIFY_CA&ssl-ca=FILE to DATABASE_URL with a copy of the server's ca.pem, or server-public-key-path=FILE with its public_key.pem, or, on a network that you trust, allowPublicKeyRetrieval=true";

// Advice for errors such as `HANDSHAKE_SSL_ERROR self-signed certificate`. The driver gives all TLS
// failures one code and all failures of a plugin another, so each pattern is tried on the code and
// the message together.
const ADVICE: [RegExp, string][] = [
  [
    /^HANDSHAKE_SSL_ERROR .*does not match certificate/,
    "put a name that its certificate holds in DATABASE_URL, or set ssl-mode=VERIFY_CA there to check only who signed it",
  ],
  [
    /^HANDSHAKE_SSL_ERROR .*(self.signed|unable to (get|verify)|signature failure)/,
    "add ssl-ca=FILE to DATABASE_URL with the CA that signed its certificate, or set ssl-mode=NO_VERIFY there to encrypt without knowing who answers",
  ],
  [
    /^HANDSHAKE_SSL_ERROR .*(has expired|not yet valid)/,
    "renew its certificate, or correct this machine's clock",
  ],
  [
    /^HANDSHAKE_NO_SSL_SUPPORT /,
    "turn TLS on at the server, or set ssl-mode=DISABLED in DATABASE_URL to connect in clear",
  ],
  [/insecure transport/, "add ssl-mode=REQUIRED to DATABASE_URL"],
];

/** One sentence on why a connection failed and how to mend it. It never holds the password. */
export function explainConnectFailure(url: string, cause: unknown): OperatorError {
  const { message, code } = cause as NodeJS.ErrnoException;
  const [reason, advice] = /RSA public key/.test(message)
    ? [
        "MySQL takes this account's password only over TLS or under its RSA key",
        MYSQL_PASSWORD_ADVICE,
      ]
    : [
        message?.trim() || code,
        ADVICE.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1],
      ];
  return new OperatorError(
    `The database at ${new URL(url).host} cannot be used (${reason}): ${advice ?? "check DATABASE_URL"}.`,
    { cause },
  );
}
