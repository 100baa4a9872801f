// Bundles every entry point into dist/. With --watch, again after each change.
import { context } from "esbuild";
import { bundledFiles } from "./bundled-files.mjs";
import { precompile } from "./precompile.mjs";
import { shippedContents } from "./shipped-contents.mjs";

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

/** `asm` is over so soon that the code of the other commands would be a good part of its time. */
const onlyAsm = {
  name: "only-asm",
  setup: (build) =>
    build.onResolve({ filter: /^\.\/commands\// }, ({ path }) =>
      path.endsWith("/asm") ? undefined : { external: true },
    ),
};

const asCommand = { supported: { "dynamic-import": false }, write: false };

const bundles = [
  { entryPoints: { wirewrap: "cli/launcher.ts" }, banner: { js: "#!/usr/bin/env node" } },
  { ...asCommand, entryPoints: { "cli-asm": "cli/main.ts" }, plugins: [onlyAsm, precompile] },
  { ...asCommand, entryPoints: { cli: "cli/main.ts" }, plugins: [serversApart, precompile] },
  { entryPoints: { lsp: "cli/commands/lsp.ts" }, write: false, plugins: [precompile] },
  { entryPoints: { dap: "cli/commands/dap.ts" }, write: false, plugins: [precompile] },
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
