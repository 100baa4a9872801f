import { type Diagnostic, attempt, fail } from "../../text/diagnostic";
import type { SourceFile } from "../../text/source-file";
import { didYouMean } from "../../text/suggestion";
import { writesSteps } from "../microcode/separation";
import { parseIsa } from "../syntax/parse";
import { expandRun } from "../syntax/registers";
import { type Declaration, type Expression, type Name, type PatternNode, ofKind } from "../syntax/tree";

/** Where a description finds the files that it builds on. Each fails with a `Problem`. */
export interface Library {
  findCpu(name: Name): SourceFile;
  findDeviceType(name: Name): SourceFile;
  findDialect(name: Name): SourceFile;
}

/** The syntax as people read it: `add {d}, {s}`. */
export const patternText = ({ syntax }: PatternNode): string =>
  syntax?.parts.map((part) => (typeof part === "string" ? part : `{${part.name.text}}`)).join("") ?? "";

/** What a later file must repeat to replace a declaration; nothing if it only adds. */
function keyOf(declaration: Declaration): string | undefined {
  if ("pattern" in declaration) return `"${patternText(declaration.pattern)}"`;
  if (declaration.kind === "output file" || declaration.kind === "panel") return `"${declaration.name.text}"`;
  // The fetch outlives a later `before` that has only statements.
  if (declaration.kind === "before" && writesSteps(declaration.body)) return "(fetch)";
  if (["cpu", "reset", "before", "clock", "microcode"].includes(declaration.kind)) return `(${declaration.kind})`;
  return "name" in declaration ? declaration.name.text : undefined;
}

function keysOfRemoval(target: Expression): string[] {
  if (target.kind === "text") return [`"${target.text}"`];
  if (target.kind === "name") return [target.text];
  if (target.kind === "range" && target.first.kind === "name" && target.last.kind === "name") {
    return expandRun(target.first, target.last).map(({ text }) => text);
  }
  return fail(target.span, "syntax", "expected a name, or an instruction's syntax in quotes");
}

/** A file's declarations, merged with those of the files that it extends. `files` receives each file read. */
export function inherit(
  file: SourceFile,
  library: Library,
  files: SourceFile[],
  diagnostics: Diagnostic[],
): Declaration[] {
  const { declarations: own, diagnostics: syntaxErrors } = parseIsa(file);
  files.push(file);
  diagnostics.push(...syntaxErrors);
  const baseName = ofKind(own, "cpu")[0]?.base;
  const base = attempt(diagnostics, () => {
    const found = baseName && library.findCpu(baseName);
    if (baseName && files.some(({ path }) => path === found?.path))
      fail(baseName.span, "circular-definition", "this file ends up extending itself");
    return found;
  });
  let inherited = base ? inherit(base, library, files, diagnostics) : [];

  for (const target of ofKind(own, "remove").flatMap(({ targets }) => targets)) {
    attempt(diagnostics, () => {
      for (const key of keysOfRemoval(target)) {
        const known = inherited.flatMap((each) => keyOf(each) ?? []);
        if (!known.includes(key))
          fail(target.span, "unknown-name", `there is no \`${key}\` to remove${didYouMean(key, known)}`);
        inherited = inherited.filter((each) => keyOf(each) !== key);
      }
    });
  }

  if (inherited.length === 0) return [...own];

  // A replacement takes the place of what it replaces, so registers keep their order.
  const added = new Set(own);
  const replacements = new Map<string | undefined, Declaration[]>();
  for (const each of own) replacements.set(keyOf(each), [...(replacements.get(keyOf(each)) ?? []), each]);
  replacements.delete(undefined);
  const kept = inherited.flatMap(
    (each) => replacements.get(keyOf(each))?.filter((newer) => added.delete(newer)) ?? [each],
  );
  return [...kept, ...added];
}
