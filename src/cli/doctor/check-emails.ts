import type { Connection } from "mysql2/promise";
import { normaliseEmail } from "@/contract/users";
import { selectRows } from "@/platform/db/connect";
import { canonicalEmail } from "@/platform/email-spellings";
import { type Finding, warning } from "./finding";

/** Names users whom release 0.1.0 stored under two spellings of one email address, or an untypable one. */
export async function checkEmails(connection: Connection): Promise<Finding[]> {
  const unusual = await selectRows<{ email: string }>(
    connection,
    "SELECT email FROM users WHERE email LIKE '%xn--%' OR LENGTH(email) > CHAR_LENGTH(email) ORDER BY email",
  );
  const findings: Finding[] = [];
  const spellings = new Map<string, Set<string>>();
  for (const { email } of unusual) {
    if (normaliseEmail(email) !== email) {
      const advice = "so that user cannot sign in with it: retype it on their page";
      findings.push(
        warning("emails", `${email} begins or ends with an invisible character, ${advice}.`),
      );
    }
    const canonical = canonicalEmail(email);
    if (canonical !== email)
      spellings.set(canonical, (spellings.get(canonical) ?? new Set<string>()).add(email));
  }
  if (spellings.size === 0) return findings;

  const stored = await selectRows<{ email: string }>(
    connection,
    connection.format("SELECT email FROM users WHERE email IN (?)", [[...spellings.keys()]]),
  );
  for (const { email } of stored) spellings.get(email)?.add(email);
  for (const twins of spellings.values()) {
    if (twins.size < 2) continue;
    const advice =
      "Each signs in with its own spelling: delete one, or give it another email address";
    findings.push(
      warning(
        "emails",
        `${[...twins].join(" and ")} are separate users with one mailbox. ${advice}.`,
      ),
    );
  }
  return findings;
}
