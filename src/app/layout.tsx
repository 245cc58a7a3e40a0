import { cookies, headers } from "next/headers";
import type { ReactNode } from "react";
import {
  COOKIE_PREFIX_HEADER,
  DEFAULT_COOKIE_PREFIX,
  preferenceCookieName,
} from "@/contract/cookie-names";
import { ApiProvider } from "@/ui/api/provider";
import { Messages, readPageLocale } from "@/ui/shell/messages";
import { parseTheme } from "@/ui/shell/preferences";
import "./globals.css";

export default async function RootLayout({
  children,
}: {
  children: ReactNode;
}): Promise<ReactNode> {
  const prefix = (await headers()).get(COOKIE_PREFIX_HEADER) ?? DEFAULT_COOKIE_PREFIX;
  const theme = parseTheme((await cookies()).get(preferenceCookieName(prefix, "theme"))?.value);
  return (
    <html lang={await readPageLocale()} data-theme={theme} data-cookie-prefix={prefix}>
      <body>
        <title>Portero</title>
        <Messages namespaces={["common", "errors"]}>
          <ApiProvider>{children}</ApiProvider>
        </Messages>
      </body>
    </html>
  );
}
