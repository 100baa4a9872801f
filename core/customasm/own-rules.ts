import { Includes } from "../program/includes";
import type { Sources } from "../program/sources";
import { attempt } from "../text/diagnostic";
import { lineSearch } from "../text/line-search";
import type { SourceFile } from "../text/source-file";
import { holdsRules } from "./detection";

/** The name by which a dialect selects the language whose sources bring their own rules. */
export const RULES_LANGUAGE = "customasm";

const findIncludes = lineSearch(/#include/, /^[ \t]*#include[ \t]*"([^"]+)"/);

/** Whether a program, or anything that it includes, declares rules. */
export function bringsRules(sources: Sources): boolean {
  for (const file of filesReached(sources)) if (holdsRules(file)) return true;
  return false;
}

/** The entries and what they `#include`, found without assembling. */
export function* filesReached(sources: Sources): Generator<SourceFile> {
  const includes = new Includes(sources, []);
  const pending = new Set<SourceFile>(sources.entries);
  for (const file of pending) {
    yield file;
    for (const [, written] of findIncludes(file)) {
      const name = written.startsWith("/") ? sources.workingFolder + written : written;
      const included = attempt([], () => includes.findText(name, file.span(0, 0)));
      if (included) pending.add(included);
    }
  }
}
