// An ESLint rule against circles of imports among files. The published rules (`import/no-cycle` and its forks) pass over
// `import type`, but a circle of types ties two files together for their reader just as one of values does.
import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

/** By path: the time of the file's last change, and what it imported then. */
const cache = new Map();

/** The project's files that `text` imports, each with the offset of its name. */
function importsIn(text, path) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName, pos }) => ({ target: resolve(dirname(path), `${fileName}.ts`), offset: pos }))
    .filter(({ target }) => existsSync(target));
}

function importsOf(path) {
  const changed = statSync(path).mtimeMs;
  if (cache.get(path)?.changed !== changed) {
    cache.set(path, { changed, imports: importsIn(readFileSync(path, "utf8"), path) });
  }
  return cache.get(path).imports;
}

/** The shortest chain of imports from `start` to `goal`. Files in `visited` are known not to lead there. */
function chainBetween(start, goal, visited) {
  const chains = [[start]];
  for (const chain of chains) {
    const last = chain.at(-1);
    if (last === goal) return chain;
    if (visited.has(last)) continue;
    visited.add(last);
    for (const { target } of importsOf(last)) chains.push([...chain, target]);
  }
  return undefined;
}

export const noImportCycles = {
  meta: { type: "problem", schema: [], messages: { cycle: "This import leads back here: {{chain}}." } },
  create: ({ filename, sourceCode, report }) => ({
    Program() {
      const visited = new Set();
      for (const { target, offset } of importsIn(sourceCode.text, filename)) {
        const chain = chainBetween(target, filename, visited);
        if (!chain) continue;
        visited.clear();
        const names = chain.map((path) => relative(dirname(filename), path));
        report({ loc: sourceCode.getLocFromIndex(offset), messageId: "cycle", data: { chain: names.join(" → ") } });
      }
    },
  }),
};
