import type { SendMailOptions } from "nodemailer";
import { DEFAULT_ORGANISATION, type Organisation } from "@/contract/organisation";
import { type Logo, readLogo, readOrganisation } from "@/core/organisation/read";
import type { Core } from "@/platform/core";
import { assertHasEmail } from "./outbox";
import { LOGO_CID, type Mail, renderMail } from "./render";

/** What a message shows of the organisation. It is read when the message is sent. */
export type Letterhead = { organisation: Organisation; logo: Logo | undefined };

/** Finds the email address in `a@example.org` and `Portero <a@example.org>`, but not in `IT <a@example.org>`. */
const UNNAMED_SENDER = /^(?:(?:Portero\s*)?<([^<>]+)>|([^<>\s]+))$/;

export async function readLetterhead(core: Core): Promise<Letterhead> {
  const organisation = await readOrganisation(core);
  return { organisation, logo: organisation.logoUrl ? await readLogo(core) : undefined };
}

/** MAIL_FROM, under the organisation's name unless it has a name of its own. */
function toSender(mailFrom: string, name: string): SendMailOptions["from"] {
  const [, bracketed, bare] = UNNAMED_SENDER.exec(mailFrom) ?? [];
  const address = bracketed ?? bare;
  // As an object, so that the name is quoted and never parsed.
  return address && name !== DEFAULT_ORGANISATION.name ? { name, address } : mailFrom;
}

export function composeMessage(
  { config }: Core,
  mail: Mail,
  { organisation, logo }: Letterhead,
): SendMailOptions {
  assertHasEmail(mail.to);
  return {
    from: toSender(config.mailFrom, organisation.name),
    to: { name: mail.to.name, address: mail.to.email },
    headers: { "Auto-Submitted": "auto-generated" },
    // Attached, because mail programs block remote images and may not reach Portero at all.
    attachments: logo && [
      {
        cid: LOGO_CID,
        filename: logo.type.replace("image/", "logo."),
        contentType: logo.type,
        content: logo.bytes,
      },
    ],
    ...renderMail(mail, config.appUrl, organisation),
  };
}
