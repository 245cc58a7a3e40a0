import { createPublicKey, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { connect, isIP, type Socket } from "node:net";
import { createSecureContext, type SecureContextOptions } from "node:tls";
import mysql, { type ConnectionConfig, type ConnectionOptions, type SslOptions } from "mysql2";
import { OperatorError } from "@/platform/operator-error";
import { normaliseWord, type TlsRequest, takeTlsParameters } from "./tls-parameters";

export type DriverOptions = Pick<ConnectionOptions, "uri" | "stream" | "serverPublicKey"> & {
  ssl?: SslOptions;
};

const PUBLIC_KEY_PARAMETER = /^(serverpublickeypath|serverrsapublickeyfile)$/;

/** Each URL's files are read once, so that one which goes missing cannot stop a running server. */
const optionsByUrl = new Map<string, DriverOptions>();

/** Where a database URL leads and how it is secured. Every connection is opened with these. */
export function driverOptions(url: string): DriverOptions {
  const options = optionsByUrl.get(url) ?? readDriverOptions(new URL(url));
  optionsByUrl.set(url, options);
  return options;
}

function readDriverOptions(url: URL): DriverOptions {
  const ssl = toSslOptions(takeTlsParameters(url));
  const serverPublicKey = takeServerPublicKey(url);
  const isByIp = isIP(hostOf(url)) !== 0;
  return { uri: url.href, ssl, serverPublicKey, stream: ssl && isByIp ? connectByIp : undefined };
}

/** The host's name or IP, without the brackets of IPv6. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}

/** Any mention of TLS turns it on, with the CA and the name verified unless the URL says not to. */
function toSslOptions(request: TlsRequest): SslOptions | undefined {
  if (!(request.encrypt ?? Object.keys(request).length > 0)) return undefined;
  const { verifyCa = true, verifyName = verifyCa, certFile, keyFile, profile } = request;
  const ssl: SslOptions = { ...request.context };
  // Prisma's `sslcert` is the CA. For other drivers it is the client's own, and comes with a key.
  const caFile = request.caFile ?? (keyFile ? undefined : certFile) ?? pathIn(ssl.ca);
  if (caFile) ssl.ca = readPemFile(caFile, "CA certificate", (pem) => new X509Certificate(pem));
  else if (profile) ssl.ca = readProfile(profile);
  if (keyFile && certFile) {
    ssl.cert = readPemFile(certFile, "client certificate", (pem) => new X509Certificate(pem));
    ssl.key = readPemFile(keyFile, "client key");
  } else if (keyFile || (certFile && request.caFile)) {
    throw new OperatorError(
      "In DATABASE_URL, a client certificate needs both ssl-cert and ssl-key.",
    );
  }
  try {
    // The driver does this in the middle of a handshake, where a failure would end the process.
    createSecureContext(ssl as SecureContextOptions);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new OperatorError(`The TLS options or key in DATABASE_URL cannot be used (${code}).`);
  }
  return { ...ssl, rejectUnauthorized: verifyCa, verifyIdentity: verifyName };
}

/** Python's drivers give `ca` as a path, and mysql2 as the certificate itself. */
function pathIn(ca: SslOptions["ca"]): string | undefined {
  return typeof ca === "string" && !ca.includes("-----BEGIN") ? ca : undefined;
}

function readProfile(name: string): string[] {
  // The driver exports this class, but declares it as a type only.
  const driver = mysql as unknown as { ConnectionConfig: ConnectionConfig };
  return driver.ConnectionConfig.getSSLProfile(name).ca;
}

/** The RSA key with which MySQL 8 takes a password when there is no TLS. */
function takeServerPublicKey(url: URL): string | undefined {
  for (const [name, path] of url.searchParams) {
    if (!PUBLIC_KEY_PARAMETER.test(normaliseWord(name))) continue;
    url.searchParams.delete(name);
    return readPemFile(path, "server's public key", createPublicKey);
  }
  return undefined;
}

function readPemFile(path: string, label: string, parse?: (pem: string) => unknown): string {
  try {
    const pem = readFileSync(path, "utf8");
    parse?.(pem);
    return pem;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    const problem = syscall ? `cannot be read (${code})` : "is not one in PEM form";
    throw new OperatorError(`DATABASE_URL names ${path} as the ${label}, which ${problem}.`);
  }
}

/**
 * A socket whose certificate is checked against the IP. The driver tells Node no host for an IP,
 * and Node then checks the socket's `_host` or, without that, the name "localhost".
 */
function connectByIp({ config }: { config: ConnectionOptions }): Socket {
  const { host, port = 3306, socketPath, enableKeepAlive, keepAliveInitialDelay } = config;
  const socket = socketPath
    ? connect(socketPath)
    : connect({ host, port, noDelay: true, keepAlive: enableKeepAlive, keepAliveInitialDelay });
  return Object.assign(socket, { _host: host });
}
