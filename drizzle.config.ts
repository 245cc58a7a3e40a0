import { defineConfig } from "drizzle-kit";

export default defineConfig({
  dialect: "mysql",
  casing: "snake_case",
  schema: "./src/platform/db/schema/*.ts",
  out: "./drizzle",
});
