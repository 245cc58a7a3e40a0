"use client";

import { useQuery } from "@tanstack/react-query";
import { ArrowRight } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { SessionRow } from "@/ui/account/session-row";
import { trpc } from "@/ui/api/client";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { ButtonLink } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { Rows } from "@/ui/kit/rows";
import { QueryState } from "@/ui/kit/states";
import { useNavigation } from "@/ui/shell/navigation-context";
import { AppTiles } from "./app-tiles";
import { DuplicateWarning } from "./duplicate-warning";

export function HomePage(): ReactNode {
  const t = useTranslations("home");
  const user = useCurrentUser();
  const sessions = useQuery(trpc.account.sessions.list.queryOptions());
  return (
    <Page
      title={t("title", { name: user.name })}
      description={t("description", { email: signInNameOf(user) })}
    >
      <DuplicateWarning />
      <AppTiles />
      <Shortcuts />
      <Section
        title={t("sessions")}
        flush
        actions={
          <ButtonLink href="/account#sessions" size="sm">
            {t("manage")}
          </ButtonLink>
        }
      >
        <QueryState query={sessions}>
          {({ items }) => (
            <Rows>
              {items.map((session) => (
                <SessionRow key={session.id} session={session} />
              ))}
            </Rows>
          )}
        </QueryState>
      </Section>
    </Page>
  );
}

function Shortcuts(): ReactNode {
  const { links } = useNavigation();
  return (
    <div className="grid gap-4 md:grid-cols-[repeat(auto-fit,minmax(12rem,1fr))]">
      {links.map(
        ({ href, icon, shortcut }) =>
          shortcut && (
            <Link
              key={href}
              href={href}
              prefetch={false}
              className="group flex gap-4 rounded-xl border bg-surface p-5 shadow-card hover:border-control md:flex-col"
            >
              <span className="grid h-11 w-10 shrink-0 place-items-center rounded-t-[1.25rem] rounded-b-md bg-accent-soft pt-1 text-accent">
                {icon}
              </span>
              <span>
                <span className="flex items-center gap-1.5 font-semibold">
                  {shortcut.title}
                  <ArrowRight className="text-muted transition-transform group-hover:translate-x-0.5" />
                </span>
                <span className="text-sm text-muted">{shortcut.description}</span>
              </span>
            </Link>
          ),
      )}
    </div>
  );
}
