#!/usr/bin/env node
const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Portero needs Node 20.19 or later, and this is ${process.versions.node}.`);
  process.exit(1);
}

// React, Next.js and tRPC read this as they load.
process.env.NODE_ENV = process.argv.includes("--dev") ? "development" : "production";
process.env.NEXT_TELEMETRY_DISABLED = "1";

// npx passes a signal on to its shell, which dies without passing it on to this process.
if (
  process.env.npm_lifecycle_event === "npx" &&
  process.env.npm_lifecycle_script?.includes("portero")
) {
  const parentPid = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === parentPid) return;
    clearInterval(watch);
    process.kill(process.pid, "SIGTERM");
  }, 200).unref();
}

await import("../dist/main.js");
