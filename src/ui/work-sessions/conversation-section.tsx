"use client";

import { useInfiniteQuery, useMutation } from "@tanstack/react-query";
import { MessagesSquare } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { AUTHOR_ROLES, type AuthorRole, MAX_TEXT_LENGTH } from "@/contract/work-sessions/model";
import { type Outputs, trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Select, TextArea } from "@/ui/kit/field";
import { Form, type ReadField } from "@/ui/kit/form";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { LocalTime } from "@/ui/kit/time";
import { DeleteButton } from "./delete-button";
import { queriesOf, type View } from "./view";

type Message = Outputs["session"]["messages"]["add"];

const BUBBLES: Record<AuthorRole, string> = {
  user: "ml-8 bg-accent-soft",
  assistant: "mr-8 bg-sunken",
  system: "border border-dashed",
};

export function ConversationSection({ view }: { view: View }): ReactNode {
  const t = useTranslations("workSessions.messages");
  const messages = useInfiniteQuery(
    queriesOf(view).messages.infiniteQueryOptions(
      { id: view.id },
      { getNextPageParam: (page) => page.nextCursor },
    ),
  );
  const oldestFirst = messages.data?.pages.flatMap((page) => page.items).reverse();
  return (
    <Section title={t("title")} flush>
      <QueryState
        query={{ ...messages, data: oldestFirst }}
        empty={<EmptyState icon={MessagesSquare} title={t("empty")} />}
      >
        {(items) => (
          <div className="flex flex-col gap-3 p-5">
            {messages.hasNextPage && (
              <Button
                size="sm"
                busy={messages.isFetchingNextPage}
                onClick={() => messages.fetchNextPage()}
              >
                {t("earlier")}
              </Button>
            )}
            <ol className="flex flex-col gap-3">
              {items.map((message) => (
                <Bubble key={message.id} view={view} message={message} />
              ))}
            </ol>
          </div>
        )}
      </QueryState>
      {view.isOwner && <Composer id={view.id} />}
    </Section>
  );
}

function Bubble({ view, message }: { view: View; message: Message }): ReactNode {
  const t = useTranslations("workSessions");
  const remove = useMutation(trpc.session.messages.delete.mutationOptions());
  return (
    <li className={`rounded-xl px-3.5 py-2.5 ${BUBBLES[message.role]}`}>
      <div className="flex items-center gap-2 text-xs text-muted">
        <span className="font-semibold text-ink">{t(`roles.${message.role}`)}</span>
        <span className="flex-1">
          <LocalTime value={message.at} />
        </span>
        {view.isOwner && (
          <DeleteButton
            label={t("messages.delete")}
            question={t("messages.deleteTitle")}
            description={message.text}
            onDelete={() => remove.mutateAsync({ id: view.id, messageId: message.id })}
          />
        )}
      </div>
      <p dir="auto" className="mt-0.5 text-sm whitespace-pre-wrap wrap-anywhere">
        {message.text}
      </p>
    </li>
  );
}

function Composer({ id }: { id: string }): ReactNode {
  const t = useTranslations("workSessions");
  const add = useMutation(trpc.session.messages.add.mutationOptions());

  function send(field: ReadField, form: HTMLFormElement): void {
    const message = { role: field("role") as AuthorRole, text: field("text") };
    add.mutate({ id, ...message }, { onSuccess: () => form.reset() });
  }

  return (
    <Form onSubmit={send} className="border-t p-5">
      <TextArea
        name="text"
        label={t("messages.text")}
        rows={2}
        required
        maxLength={MAX_TEXT_LENGTH}
        readOnly={add.isPending}
      />
      <ErrorNotice error={add.error} />
      <div className="flex flex-wrap justify-between gap-2">
        <Select name="role" label={t("messages.author")} hideLabel>
          {AUTHOR_ROLES.map((role) => (
            <option key={role} value={role}>
              {t(`roles.${role}`)}
            </option>
          ))}
        </Select>
        <Button type="submit" busy={add.isPending}>
          {t("messages.add")}
        </Button>
      </div>
    </Form>
  );
}
