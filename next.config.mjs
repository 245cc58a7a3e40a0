import { PHASE_DEVELOPMENT_SERVER, PHASE_PRODUCTION_SERVER } from "next/constants.js";

process.env.NEXT_TELEMETRY_DISABLED = "1";

/** @type {import("next").NextConfig} */
const config = {
  agentRules: false,
  devIndicators: false,
  images: { unoptimized: true },
  poweredByHeader: false,
  turbopack: {
    root: import.meta.dirname,
    // Pages get compiled messages, from src/ui/shell/messages.tsx.
    resolveAlias: { "use-intl/format-message": "use-intl/format-message/format-only" },
  },
  // `npm run check` runs tsc.
  typescript: { ignoreBuildErrors: true },
  experimental: {
    agentUpgrade: false,
    serverMinification: false,
    serverSourceMaps: false,
    turbopackSourceMaps: false,
  },
};

export default function configure(phase) {
  const serves = phase === PHASE_DEVELOPMENT_SERVER || phase === PHASE_PRODUCTION_SERVER;
  // Next.js alone would serve pages with no API behind them and no gate in front.
  if (serves && !globalThis.porteroServer) {
    console.error("Portero runs behind its own server. Use `npm run dev` or `npm start`.");
    process.exit(1);
  }
  return config;
}
