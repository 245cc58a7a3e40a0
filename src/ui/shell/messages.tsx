import { headers } from "next/headers";
import type { ReactNode } from "react";
import { compileMessages } from "@/i18n/compile";
import { DEFAULT_LOCALE, isLocale, LOCALE_HEADER, type Locale } from "@/i18n/locale";
import { type Catalogue, catalogues, type Namespace } from "@/ui/catalogues";
import { MessagesProvider } from "./messages-provider";

/** The catalogues with each message compiled, for the formatter named in next.config.mjs. */
const COMPILED = compileMessages(catalogues) as Record<Locale, Catalogue>;

export async function readPageLocale(): Promise<Locale> {
  const locale = (await headers()).get(LOCALE_HEADER);
  return isLocale(locale) ? locale : DEFAULT_LOCALE;
}

type MessagesProps = { namespaces: Namespace[]; children: ReactNode };

/** A server component that sends the browser these namespaces, on top of those it already has. */
export async function Messages({ namespaces, children }: MessagesProps): Promise<ReactNode> {
  const locale = await readPageLocale();
  const messages = Object.fromEntries(namespaces.map((name) => [name, COMPILED[locale][name]]));
  return (
    <MessagesProvider locale={locale} messages={messages}>
      {children}
    </MessagesProvider>
  );
}
