import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { z } from "zod";
import { createProgram } from "@/cli/program";
import { AUDIT_KINDS } from "@/contract/audit-kinds";
import { DEFAULT_POLICY } from "@/contract/policy";
import { REASON_STATUS } from "@/contract/reasons";
import { packageRoot } from "@/platform/package-root";
import { SECRET_SETTINGS, settingsSchema } from "@/platform/settings";
import { ROUTES } from "@/server/routes";
import { appRouter } from "@/server/trpc/router";

/** Every name that an outside program may rely on, one a line. */
export function listPublicSurface(): string[] {
  return [
    ...listProcedures(),
    ...Object.entries(ROUTES).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `route ${path} ${method}`),
    ),
    ...listPages(),
    ...listCommands(createProgram(), "command portero"),
    ...Object.keys(settingsSchema.shape).map((name) => `setting ${name}`),
    ...SECRET_SETTINGS.map((name) => `setting ${name}_FILE`),
    ...Object.keys(DEFAULT_POLICY).map((key) => `policy ${key}`),
    ...Object.keys(REASON_STATUS).map((reason) => `reason ${reason}`),
    ...AUDIT_KINDS.map((kind) => `audit ${kind}`),
  ].sort();
}

function listProcedures(): string[] {
  type Procedure = { _def: { type: string; inputs: z.ZodType[] } };
  const procedures = appRouter._def.procedures as unknown as Record<string, Procedure>;
  return Object.entries(procedures).flatMap(([path, { _def }]) => {
    const fields = _def.inputs.flatMap((input) =>
      Object.keys(z.toJSONSchema(input, { io: "input", unrepresentable: "any" }).properties ?? {}),
    );
    const line = `procedure ${path} ${_def.type}`;
    return [line, ...fields.map((field) => `${line} ${field}`)];
  });
}

function listPages(): string[] {
  return readdirSync(join(packageRoot, "src/app"), { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith("page.tsx"))
    .map((file) => file.replace(/\(.+?\)\//g, "").replace(/\/?page\.tsx$/, ""))
    .map((path) => `page /${path.replace(/\[.+?\]/g, "ID")}`);
}

function listCommands(command: Command, line: string): string[] {
  return [
    line,
    ...command.options.filter(({ hidden }) => !hidden).map(({ long }) => `${line} ${long}`),
    ...command.commands.flatMap((child) => listCommands(child, `${line} ${child.name()}`)),
  ];
}
