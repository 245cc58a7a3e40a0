#!/usr/bin/env node
const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Portero needs Node 20.19 or later, and this is ${process.versions.node}.`);
  process.exit(1);
}

// React, Next.js and tRPC read this as they load.
process.env.NODE_ENV = process.argv.includes("--dev") ? "development" : "production";
process.env.NEXT_TELEMETRY_DISABLED = "1";

await import("../dist/main.js");
