// Bundles every entry point into dist/. With --watch, again after each change.
import { join } from "node:path";
import { context } from "esbuild";
import { bundledFiles } from "./bundled-files.mjs";
import { rehearse, writeBundle } from "./precompile.mjs";
import { shippedContents } from "./shipped-contents.mjs";
import { buildTwoParts } from "./two-parts.mjs";

const common = {
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  outdir: "dist",
  mainFields: ["module", "main"],
  minifySyntax: true,
  minifyWhitespace: true,
  logLevel: "warning",
};

const inBrowser = { platform: "browser", target: "es2023", mainFields: ["browser", "module", "main"] };

/** The two servers and their libraries are files of their own, so that the other commands start quickly. */
const serversApart = {
  name: "servers-apart",
  setup: (build) =>
    build.onResolve({ filter: /^\.\/commands\/(lsp|dap)$/ }, ({ path }) => ({
      path: `./${path.slice(-3)}.js`,
      external: true,
    })),
};

/** The library fills a table for its formatter as it is loaded, and does not say that this may be left out. */
const leanJsonParser = {
  name: "lean-json-parser",
  setup: (build) =>
    build.onResolve({ filter: /\/(format|edit|string-intern)$/ }, ({ path, resolveDir }) =>
      resolveDir.includes("jsonc-parser") ? { path: join(resolveDir, `${path}.js`), sideEffects: false } : undefined,
    ),
};

const command = {
  ...common,
  supported: { "dynamic-import": false },
  write: false,
  plugins: [serversApart, leanJsonParser],
};

/** The whole command is bundled only to find its mistakes and the files to watch. */
const inTwoParts = {
  name: "in-two-parts",
  setup: (build) =>
    build.onEnd(async ({ errors }) => {
      if (errors.length > 0) return;
      for (const [name, code] of Object.entries(await buildTwoParts(command))) writeBundle(`dist/${name}`, code);
      rehearse();
    }),
};

const forLauncher = {
  name: "for-launcher",
  setup: (build) =>
    build.onEnd(({ outputFiles = [] }) => outputFiles.forEach(({ path, text }) => writeBundle(path, text))),
};

const bundles = [
  { entryPoints: { wirewrap: "cli/launcher.ts" }, banner: { js: "#!/usr/bin/env node" } },
  { ...command, entryPoints: ["cli/main.ts"], plugins: [serversApart, inTwoParts] },
  { entryPoints: { lsp: "cli/commands/lsp.ts" }, write: false, plugins: [forLauncher] },
  { entryPoints: { dap: "cli/commands/dap.ts" }, write: false, plugins: [forLauncher] },
  { entryPoints: { api: "api/index.ts" }, minifyWhitespace: false },
  { entryPoints: { extension: "client/node.ts" }, external: ["vscode"], plugins: [shippedContents] },
  // These two are loaded over the network.
  {
    ...inBrowser,
    entryPoints: { web: "client/browser.ts" },
    external: ["vscode"],
    minifyIdentifiers: true,
    plugins: [shippedContents],
  },
  {
    ...inBrowser,
    entryPoints: { worker: "worker/main.ts" },
    format: "iife",
    minifyIdentifiers: true,
    plugins: [bundledFiles],
  },
  {
    entryPoints: ["machine.ts", "machine.css", "memory.ts", "memory.css"].map((name) => `client/debug/pages/${name}`),
    outdir: "dist/pages",
    format: "iife",
    ...inBrowser,
  },
];

for (const bundle of bundles) {
  const builder = await context({ ...common, ...bundle });
  if (process.argv.includes("--watch")) await builder.watch();
  else await builder.rebuild().finally(() => builder.dispose());
}
