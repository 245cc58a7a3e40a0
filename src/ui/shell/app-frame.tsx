"use client";

import Link from "next/link";
import { type ReactNode, useEffect } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { SignOutButton } from "@/ui/browser-sessions/sign-out-button";
import { ExamBanner } from "@/ui/exams/exam-banner";
import { Avatar } from "@/ui/kit/avatar";
import { Logo } from "@/ui/kit/logo";
import { useCurrentHref } from "@/ui/kit/tabs";
import { useNavigation } from "./navigation-context";
import { ThemeMenu } from "./theme-menu";

/** The private pages' frame: a sidebar or, on a narrow screen, a top bar and bottom tabs. */
export function AppFrame({ children }: { children: ReactNode }): ReactNode {
  const t = useTranslations("shell");
  const user = useCurrentUser();
  // Scrolls to the URL's fragment, which the browser looked for before the page had content.
  useEffect(() => {
    document.getElementById(location.hash.slice(1))?.scrollIntoView();
  }, []);
  return (
    <div className="min-h-dvh lg:pl-60">
      <header className="flex items-center justify-between gap-6 border-b px-4 py-2.5 lg:fixed lg:inset-y-0 lg:left-0 lg:w-60 lg:flex-col lg:items-stretch lg:border-r lg:border-b-0 lg:bg-sunken/50 lg:px-3 lg:pt-6 lg:pb-3">
        <a
          href="#content"
          className="link fixed top-2 left-2 z-50 bg-surface p-3 not-focus:sr-only"
        >
          {t("skip")}
        </a>
        <Link href="/" prefetch={false} className="flex min-w-0 rounded-md lg:px-1.5">
          <Logo />
        </Link>
        <MainNavigation />
        <div className="shrink-0 lg:border-t lg:pt-3">
          <div className="mb-2 flex items-center gap-2.5 px-1.5 max-lg:hidden">
            <Avatar name={user.name} />
            <div className="min-w-0 text-sm">
              <p className="truncate font-semibold">{user.name}</p>
              <p className="truncate text-xs text-muted" translate="no">
                {signInNameOf(user)}
              </p>
            </div>
          </div>
          <div className="flex items-center justify-between gap-1 lg:flex-row-reverse">
            <ThemeMenu />
            <SignOutButton variant="ghost" size="sm" />
          </div>
        </div>
      </header>
      <main
        id="content"
        className="mx-auto flex max-w-6xl flex-col gap-6 px-4 pt-6 pb-28 sm:px-8 lg:px-10 lg:pt-9 lg:pb-16"
      >
        <ExamBanner />
        {children}
      </main>
    </div>
  );
}

function MainNavigation(): ReactNode {
  const t = useTranslations("shell.nav");
  const { links } = useNavigation();
  const current = useCurrentHref(links);
  return (
    <nav
      aria-label={t("label")}
      className="flex gap-0.5 max-lg:fixed max-lg:inset-x-0 max-lg:bottom-0 max-lg:z-20 max-lg:border-t max-lg:bg-surface max-lg:p-1.5 lg:flex-1 lg:flex-col"
    >
      {links.map(({ href, label, icon }) => (
        <Link
          key={href}
          href={href}
          prefetch={false}
          aria-current={href === current ? "page" : undefined}
          className="flex items-center rounded-lg py-2 font-medium text-muted hover:text-ink aria-[current]:bg-accent-soft aria-[current]:text-accent max-lg:min-w-0 max-lg:flex-auto max-lg:flex-col max-lg:gap-1 max-lg:px-1 max-lg:text-xs lg:gap-2.5 lg:px-2.5 lg:text-sm lg:not-aria-[current]:hover:bg-sunken"
        >
          {icon}
          <span className="max-w-full truncate">{label}</span>
        </Link>
      ))}
    </nav>
  );
}
