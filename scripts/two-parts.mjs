// Bundles the command in two parts. Loading code takes longer than assembling a small program, so `cli.js` holds only what
// that needs, and loads `cli-rest.js` when more is asked for. No module is in both, and the sources know nothing of this.
import { readFileSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import { build } from "esbuild";

const MAIN = "cli/main.ts";
/** Of all that is imported dynamically, only this is in the first part. */
const FIRST_COMMAND = "cli/commands/asm.ts";

/** The first part ends at these modules. It may import only functions from them, which load the rest when they are called. */
const SEAMS = [
  "core/customasm/assemble.ts",
  "core/import/import-rules.ts",
  "core/isa/microcode/wiring.ts",
  "core/microcode/check.ts",
  "core/project/check-cpu.ts",
  "core/project/detection.ts",
  "core/project/rom-files.ts",
  "core/project/rules-comparison.ts",
  "cpus/anc216/front-end.ts",
];

const FUNCTION = /^export (?:function\*? (\w+)|const (\w+)(?:: \w+)? = \()/gm;

const pathOf = (file) => relative(".", file).replaceAll(sep, "/");
const entryWith = (lines) => ({ contents: lines.join("\n"), resolveDir: ".", loader: "ts" });

/** Puts other code in the place of each module for which `standInFor` gives some. */
const withStandIns = (standInFor) => ({
  name: "stand-ins",
  setup(builder) {
    builder.onResolve({ filter: /^\.\/cli(-rest)?\.js$/ }, ({ path }) => ({ path, external: true }));
    builder.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const lines = await standInFor(pathOf(path));
      return lines && { contents: lines.join("\n") };
    });
  },
});

async function exportsOf(path) {
  const { metafile } = await build({ entryPoints: [path], format: "esm", metafile: true, write: false });
  return Object.values(metafile.outputs)[0].exports;
}

/** `shared` are the names that the rest takes from it, each as `path#name`. */
async function buildFirst(options, shared) {
  const deferred = new Set();
  const noteDynamic = {
    name: "note-dynamic",
    setup: (builder) =>
      builder.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
        if (kind !== "dynamic-import") return undefined;
        const imported = pathOf(resolve(resolveDir, `${path}.ts`));
        // The part exports that itself. Otherwise, each of its modules would be wrapped to be set up on demand.
        if (imported === FIRST_COMMAND) return { path: "./cli.js", external: true };
        deferred.add(imported);
        return undefined;
      }),
  };
  const standInFor = (path) => {
    const load = `require("./cli-rest.js")["${path}"]()`;
    if (deferred.has(path)) return [`module.exports = ${load};`];
    if (!SEAMS.includes(path)) return undefined;
    const names = [...readFileSync(path, "utf8").matchAll(FUNCTION)].map((match) => match[1] ?? match[2]);
    return names.map((name) => `export const ${name} = (...given) => ${load}.${name}(...given);`);
  };
  const stdin = entryWith([
    `import "./${MAIN}";`,
    `export * from "./${FIRST_COMMAND}";`,
    ...shared.map((key, index) => `import { ${key.split("#")[1]} as name${index} } from "./${key.split("#")[0]}";`),
    `export const share = () => ({ ${shared.map((key, index) => `"${key}": name${index}`).join()} });`,
  ]);
  const plugins = [...options.plugins, noteDynamic, withStandIns(standInFor)];
  const { outputFiles, metafile } = await build({ ...options, stdin, plugins, metafile: true });
  const seams = [...SEAMS, ...deferred];
  const modules = Object.keys(metafile.inputs).filter((path) => !seams.includes(path));
  return { text: outputFiles[0].text, seams, modules };
}

async function buildRest(options, { seams, modules }) {
  const standInFor = async (path) => {
    if (!modules.includes(path)) return undefined;
    return (await exportsOf(path)).map((name) => `export const ${name} = /* @__PURE__ */ $take("${path}#${name}");`);
  };
  const stdin = entryWith(seams.map((path) => `module.exports["${path}"] = () => require("./${path}");`));
  const plugins = [...options.plugins, withStandIns(standInFor)];
  const banner = { js: '"use strict"; const $shared = require("./cli.js").share(), $take = (key) => $shared[key];' };
  const [{ text }] = (await build({ ...options, stdin, plugins, banner })).outputFiles;
  return { text, taken: [...text.matchAll(/\$take\("([^"]+)"\)/g)].map((match) => match[1]) };
}

/** Gives the code of each part, by the name of its file. */
export async function buildTwoParts(options) {
  const rest = await buildRest(options, await buildFirst(options, []));
  const first = await buildFirst(options, rest.taken);
  return { "cli.js": first.text, "cli-rest.js": rest.text };
}
