import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { findMariadb } from "@/platform/db/embedded/binary";
import { baseArguments, initialiseDataDirectory } from "@/platform/db/embedded/initialise";
import { findFreePort } from "./portero-process";

export type TlsDatabase = Awaited<ReturnType<typeof createTlsDatabase>>;

/** A MariaDB on a loopback port, with a CA of its own and a certificate for it. It is not started. */
export async function createTlsDatabase() {
  const dir = mkdtempSync(join(tmpdir(), "portero-tls-"));
  const file = (name: string) => join(dir, name);
  const openssl = (command: string) =>
    execFileSync("openssl", command.split(" "), { cwd: dir, stdio: "pipe" });
  const mariadb = await findMariadb({});
  const port = await findFreePort();
  let stop = async () => {};

  /** Writes NAME.pem and NAME.key, signed by ca.pem. */
  function issueCertificate(name: string, altNames: string) {
    openssl(`ecparam -genkey -name prime256v1 -out ${name}.key`);
    openssl(`req -new -key ${name}.key -subj /CN=${name} -out request`);
    writeFileSync(file("extensions"), `subjectAltName=${altNames}`);
    const signer = "-CA ca.pem -CAkey ca.key -CAcreateserial";
    openssl(`x509 -req -sha256 -in request ${signer} -extfile extensions -out ${name}.pem`);
  }

  /** Runs SQL as root, over the Unix socket. */
  async function query<Row>(sql: string) {
    const connection = await connectOnce(`mysql://root@localhost/?socketPath=${file("socket")}`);
    return selectRows<Row>(connection, sql).finally(() => connection.end());
  }

  openssl("ecparam -genkey -name prime256v1 -out ca.key");
  openssl("req -x509 -sha256 -key ca.key -subj /CN=ca -out ca.pem");
  issueCertificate("server", "DNS:localhost,IP:127.0.0.1");
  initialiseDataDirectory(mariadb, file("data"));

  return {
    port,
    file,
    query,
    issueCertificate,
    async start(...extraArguments: string[]) {
      const args = [
        ...baseArguments(mariadb, file("data")),
        "--bind-address=127.0.0.1",
        `--port=${port}`,
        `--socket=${file("socket")}`,
        "--innodb-log-file-size=8M",
        "--innodb-file-per-table=0",
        "--innodb-flush-method=nosync",
        "--debug-no-sync",
        `--ssl-ca=${file("ca.pem")}`,
        `--ssl-cert=${file("server.pem")}`,
        `--ssl-key=${file("server.key")}`,
        ...extraArguments,
      ];
      const child = spawn(mariadb.binary, args, { env: mariadb.env, stdio: "ignore" });
      const exited = once(child, "exit");
      stop = async () => void (await Promise.all([exited, child.kill("SIGKILL")]));
      await vi.waitFor(() => query("SELECT 1"), 50_000);
    },
    /** Makes the running server show a new certificate with these names. */
    async presentNames(altNames: string) {
      issueCertificate("server", altNames);
      await query("FLUSH SSL");
    },
    async close() {
      await stop();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
