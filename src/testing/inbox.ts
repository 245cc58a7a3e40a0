import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { type ParsedMail, simpleParser } from "mailparser";
import { SMTPServer, type SMTPServerOptions, type SMTPServerSession } from "smtp-server";

export type Inbox = Awaited<ReturnType<typeof openInbox>>;
export type ReceivedMail = ParsedMail & { recipient: string };

/** A refusal such as "550 5.4.5 Over quota", or nothing to accept. It may take its time. */
type Reply = (recipient: string) => string | undefined | Promise<string | undefined>;
export type Replies = { "MAIL FROM"?: Reply; "RCPT TO"?: Reply; DATA?: Reply };

async function toRefusal(reply: Reply | undefined, recipient: string) {
  const line = await reply?.(recipient);
  if (!line) return undefined;
  return Object.assign(new Error(line.slice(4)), { responseCode: Number(line.slice(0, 3)) });
}

/** A real SMTP server on loopback. It refuses recipients whose email starts with `nobody`. */
export async function openInbox(options: SMTPServerOptions = {}) {
  const replies: Replies = {};
  const sessions: SMTPServerSession[] = [];
  const messages: ReceivedMail[] = [];
  let port = 0;
  let server: SMTPServer;

  async function start() {
    server = new SMTPServer({
      authOptional: true,
      disabledCommands: ["STARTTLS"],
      disableReverseLookup: true,
      onConnect(session, done) {
        sessions.push(session);
        done();
      },
      onMailFrom: (_from, _session, done) => void toRefusal(replies["MAIL FROM"], "").then(done),
      onRcptTo({ address }, _session, done) {
        if (address.startsWith("nobody")) done(new Error("No such mailbox"));
        else toRefusal(replies["RCPT TO"], address).then(done);
      },
      onData(stream, { envelope }, done) {
        simpleParser(stream).then(async (mail) => {
          const refusal = await toRefusal(replies.DATA, envelope.rcptTo[0]?.address ?? "");
          if (refusal) return done(refusal);
          for (const { address } of envelope.rcptTo) messages.push({ ...mail, recipient: address });
          done();
        }, done);
      },
      ...options,
    });
    // A client that refuses the certificate hangs up, which the server reports as an error.
    server.on("error", () => {});
    const listener = server.listen(port, "127.0.0.1");
    await once(listener, "listening");
    port = (listener.address() as AddressInfo).port;
  }

  await start();
  return {
    url: `smtp://127.0.0.1:${port}`,
    messages,
    /** Set these to refuse or delay a command. */
    replies,
    /** The SMTP sessions, one for each connection so far. */
    sessions,
    to: (email: string) => messages.filter(({ recipient }) => recipient === email),
    /** Restarts the server on the same port. */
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

/** The confirmation code in a message. */
export function codeIn(mail: ParsedMail | undefined): string {
  const code = /^\w{4}-\w{4}$/m.exec(mail?.text ?? "")?.[0];
  if (!code) throw new Error("found no code");
  return code;
}
