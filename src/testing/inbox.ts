import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { type ParsedMail, simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";

export type Inbox = Awaited<ReturnType<typeof openInbox>>;
export type ReceivedMail = ParsedMail & { recipient: string };

/** A real SMTP server on loopback. It refuses recipients whose address starts with `nobody`. */
export async function openInbox() {
  const messages: ReceivedMail[] = [];
  let port = 0;
  let server: SMTPServer;

  async function start() {
    server = new SMTPServer({
      authOptional: true,
      disabledCommands: ["STARTTLS"],
      disableReverseLookup: true,
      onRcptTo: ({ address }, _session, done) =>
        done(address.startsWith("nobody") ? new Error("No such mailbox") : undefined),
      onData(stream, { envelope }, done) {
        simpleParser(stream).then((mail) => {
          for (const { address } of envelope.rcptTo) messages.push({ ...mail, recipient: address });
          done();
        }, done);
      },
    });
    const listener = server.listen(port, "127.0.0.1");
    await once(listener, "listening");
    port = (listener.address() as AddressInfo).port;
  }

  await start();
  return {
    url: `smtp://127.0.0.1:${port}`,
    messages,
    to: (email: string) => messages.filter(({ recipient }) => recipient === email),
    /** Comes back on the same port. */
    start,
    stop: () => new Promise<void>((done) => server.close(done)),
  };
}

/** The secret of the link in a message, or in a link that was shown. */
export function tokenIn(source: ParsedMail | string | undefined): string {
  const text = typeof source === "string" ? source : source?.text;
  const token = /\?token=([\w-]+)/.exec(text ?? "")?.[1];
  if (!token) throw new Error("found no link");
  return token;
}
