import { cookies, headers } from "next/headers";
import type { ReactNode } from "react";
import {
  COOKIE_PREFIX_HEADER,
  DEFAULT_COOKIE_PREFIX,
  preferenceCookieName,
} from "@/contract/cookie-names";
import {
  DEFAULT_ORGANISATION,
  ORGANISATION_HEADER,
  type Organisation,
} from "@/contract/organisation";
import { ApiProvider } from "@/ui/api/provider";
import { toAccentStyle } from "@/ui/organisation/accent-style";
import { OrganisationProvider } from "@/ui/organisation/context";
import { Messages, readPageLocale } from "@/ui/shell/messages";
import { parseTheme } from "@/ui/shell/preferences";
import "./globals.css";

async function readPageOrganisation(): Promise<Organisation> {
  const header = (await headers()).get(ORGANISATION_HEADER);
  return header ? JSON.parse(decodeURIComponent(header)) : DEFAULT_ORGANISATION;
}

export default async function RootLayout({
  children,
}: {
  children: ReactNode;
}): Promise<ReactNode> {
  const prefix = (await headers()).get(COOKIE_PREFIX_HEADER) ?? DEFAULT_COOKIE_PREFIX;
  const theme = parseTheme((await cookies()).get(preferenceCookieName(prefix, "theme"))?.value);
  const organisation = await readPageOrganisation();
  return (
    <html
      lang={await readPageLocale()}
      data-theme={theme}
      data-cookie-prefix={prefix}
      style={toAccentStyle(organisation.accentColour)}
    >
      <body>
        <title>{organisation.name}</title>
        <Messages namespaces={["common", "errors"]}>
          <OrganisationProvider organisation={organisation}>
            <ApiProvider>{children}</ApiProvider>
          </OrganisationProvider>
        </Messages>
      </body>
    </html>
  );
}
