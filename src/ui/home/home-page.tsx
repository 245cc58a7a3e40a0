"use client";

import { useQuery } from "@tanstack/react-query";
import { ArrowRight, CircleUser, NotebookText, ShieldCheck } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { SessionRow } from "@/ui/account/session-row";
import { trpc } from "@/ui/api/client";
import { ButtonLink } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { Rows } from "@/ui/kit/rows";
import { QueryState } from "@/ui/kit/states";
import { useCurrentUser } from "@/ui/session/context";
import { DuplicateWarning } from "./duplicate-warning";

const SHORTCUTS = [
  { href: "/sessions", name: "workSessions", icon: NotebookText },
  { href: "/account", name: "account", icon: CircleUser },
  { href: "/admin", name: "admin", icon: ShieldCheck },
] as const;

export function HomePage(): ReactNode {
  const t = useTranslations("home");
  const user = useCurrentUser();
  const sessions = useQuery(trpc.account.sessions.list.queryOptions());
  return (
    <Page
      title={t("title", { name: user.name })}
      description={t("description", { email: user.email })}
    >
      <DuplicateWarning />
      <Shortcuts isAdmin={user.role === "admin"} />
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

function Shortcuts({ isAdmin }: { isAdmin: boolean }): ReactNode {
  const t = useTranslations("home.shortcuts");
  return (
    <div className="grid gap-4 md:auto-cols-fr md:grid-flow-col">
      {SHORTCUTS.filter(({ name }) => isAdmin || name !== "admin").map(
        ({ href, name, icon: Icon }) => (
          <Link
            key={href}
            href={href}
            prefetch={false}
            className="group flex gap-4 rounded-xl border bg-surface p-5 shadow-card hover:border-control md:flex-col"
          >
            <span className="grid h-11 w-10 shrink-0 place-items-center rounded-t-[1.25rem] rounded-b-md bg-accent-soft pt-1 text-accent">
              <Icon className="size-5" />
            </span>
            <span>
              <span className="flex items-center gap-1.5 font-semibold">
                {t(`${name}.title`)}
                <ArrowRight className="text-muted transition-transform group-hover:translate-x-0.5" />
              </span>
              <span className="text-sm text-muted">{t(`${name}.description`)}</span>
            </span>
          </Link>
        ),
      )}
    </div>
  );
}
