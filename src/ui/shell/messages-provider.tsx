"use client";

import { createContext, type ReactNode, use, useMemo } from "react";
import { IntlProvider } from "use-intl";
import type { Locale } from "@/i18n/locale";
import type { Catalogue } from "@/ui/catalogues";
import { useHydrated } from "@/ui/kit/use-hydrated";

const InheritedMessages = createContext<Partial<Catalogue>>({});

type MessagesProviderProps = { locale: Locale; messages: Partial<Catalogue>; children: ReactNode };

export function MessagesProvider({ locale, messages, children }: MessagesProviderProps): ReactNode {
  const inherited = use(InheritedMessages);
  const merged = useMemo(() => ({ ...inherited, ...messages }), [inherited, messages]);
  const timeZone = useHydrated() ? Intl.DateTimeFormat().resolvedOptions().timeZone : "UTC";
  return (
    <InheritedMessages value={merged}>
      <IntlProvider locale={locale} messages={merged} timeZone={timeZone}>
        {children}
      </IntlProvider>
    </InheritedMessages>
  );
}
