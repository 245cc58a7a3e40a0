import { cookies } from "next/headers";
import type { ReactNode } from "react";
import { ApiProvider } from "@/ui/api/provider";
import { Messages, readPageLocale } from "@/ui/shell/messages";
import { parseTheme, THEME_COOKIE } from "@/ui/shell/preferences";
import "./globals.css";

export default async function RootLayout({
  children,
}: {
  children: ReactNode;
}): Promise<ReactNode> {
  const theme = parseTheme((await cookies()).get(THEME_COOKIE)?.value);
  return (
    <html lang={await readPageLocale()} data-theme={theme}>
      <body>
        <title>Portero</title>
        <Messages namespaces={["common", "errors"]}>
          <ApiProvider>{children}</ApiProvider>
        </Messages>
      </body>
    </html>
  );
}
