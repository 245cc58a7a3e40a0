import { generateKeyPairSync, privateDecrypt } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { TLSSocket } from "node:tls";
import type { TlsDatabase } from "./tls-database";

// A mock of MySQL 8's caching_sha2_password handshake. A client that proves the password is joined
// to a real MariaDB, as its passwordless root.

const NONCE = Buffer.from("twenty bytes of salt");
const PLUGIN = "caching_sha2_password\0";
const CLIENT_CONNECT_WITH_DB = 0x8;
const CLIENT_SSL = 0x800;
const CLIENT_PLUGIN_AUTH = 0x80000;
/** Long passwords and flags, found rows, a database name, protocol 4.1 and transactions. */
const BASIC_CAPABILITIES = 0xa20f;
const SSL_REQUEST_BYTES = 32;
const MORE_DATA = 1;
const REQUEST_PUBLIC_KEY = 2;
const FAST_AUTH_SUCCESS = 3;
const PERFORM_FULL_AUTHENTICATION = 4;

const bytes = (...parts: (string | number[] | Buffer)[]) =>
  Buffer.concat(parts.map((part) => Buffer.from(part)));

function littleEndian(value: number, length: number) {
  const buffer = Buffer.alloc(length);
  buffer.writeUIntLE(value, 0, length);
  return buffer;
}

async function readBytes(socket: Socket, length: number): Promise<Buffer> {
  for (;;) {
    const chunk = socket.read(length);
    if (chunk) return chunk;
    await once(socket, "readable");
  }
}

/** One side of a handshake, which numbers its packets. */
function openChannel(socket: Socket) {
  let sequence = 0;
  return {
    socket: socket.on("error", () => {}),
    async read() {
      const header = await readBytes(this.socket, 4);
      sequence = header.readUInt8(3) + 1;
      return readBytes(this.socket, header.readUIntLE(0, 3));
    },
    write(payload: Buffer) {
      this.socket.write(bytes(littleEndian(payload.length, 3), [sequence++], payload));
    },
  };
}

function greeting() {
  const flags = littleEndian(BASIC_CAPABILITIES | CLIENT_SSL | CLIENT_PLUGIN_AUTH, 4);
  return bytes(
    bytes([10], "8.0.36\0", littleEndian(1, 4), NONCE.subarray(0, 8), [0]),
    bytes(flags.subarray(0, 2), [45], littleEndian(2, 2), flags.subarray(2), [21]),
    bytes(Buffer.alloc(10), NONCE.subarray(8), [0], PLUGIN),
  );
}

/** Reads the database's name, which follows the user's name and the scrambled password. */
function databaseIn(response: Buffer) {
  const tokenAt = response.indexOf(0, 32) + 1;
  const nameAt = tokenAt + 1 + response.readUInt8(tokenAt);
  if (!(response.readUInt32LE(0) & CLIENT_CONNECT_WITH_DB)) return "";
  return response.toString("utf8", nameAt, response.indexOf(0, nameAt));
}

/** Starts the mock, and writes its RSA key as public_key.pem among the database's files. */
export async function mockMysql8(database: TlsDatabase, password: string) {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const publicPem = publicKey.export({ type: "spki", format: "pem" });
  writeFileSync(database.file("public_key.pem"), publicPem);
  /** While `isCached`, the mock lets any scramble pass, as MySQL does the right one. */
  const state = { isCached: false, keyRequests: 0 };

  async function readPassword(client: ReturnType<typeof openChannel>) {
    client.write(bytes([MORE_DATA, PERFORM_FULL_AUTHENTICATION]));
    let answer = await client.read();
    if (client.socket instanceof TLSSocket) return answer.toString();
    if (answer.equals(bytes([REQUEST_PUBLIC_KEY]))) {
      state.keyRequests++;
      client.write(bytes([MORE_DATA], publicPem));
      answer = await client.read();
    }
    const masked = privateDecrypt(privateKey, answer);
    return Buffer.from(masked.map((byte, at) => byte ^ NONCE[at % NONCE.length]!)).toString();
  }

  async function serve(socket: Socket) {
    const client = openChannel(socket);
    client.write(greeting());
    let response = await client.read();
    if (response.length === SSL_REQUEST_BYTES) {
      const [cert, key] = ["pem", "key"].map((end) => readFileSync(database.file(`server.${end}`)));
      client.socket = new TLSSocket(socket, { isServer: true, cert, key }).on("error", () => {});
      response = await client.read();
    }
    if (state.isCached) client.write(bytes([MORE_DATA, FAST_AUTH_SUCCESS]));
    else if ((await readPassword(client)) !== `${password}\0`) {
      return client.write(bytes([0xff], littleEndian(1045, 2), "#28000Access denied"));
    }
    const upstream = openChannel(connect(database.file("socket")));
    client.socket.on("close", () => upstream.socket.destroy());
    await upstream.read();
    const fixedPart = bytes(littleEndian(BASIC_CAPABILITIES, 4), response.subarray(4, 9));
    upstream.write(bytes(fixedPart, Buffer.alloc(23), "root\0", [0], databaseIn(response), [0]));
    client.write(await upstream.read());
    client.socket.pipe(upstream.socket).pipe(client.socket);
  }

  const server = createServer({ noDelay: true }, (socket) => {
    serve(socket).catch(() => socket.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  return { port, state, close: () => void server.close() };
}
