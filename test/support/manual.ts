// Finds the examples in a page of the manual. CONTRIBUTING.md says how they are written.
import { readFileSync } from "node:fs";
import { ROOT } from "./cpus";

export const readPage = (page: string) => readFileSync(`${ROOT}/docs/${page}`, "utf8").replaceAll("\r\n", "\n");

export interface Example {
  title: string;
  /** The language of its block, or `statements`. */
  kind: string;
  text: string;
  /** `test.isa`, which is the description in force, and the files that the page has named so far. */
  files: Record<string, string>;
  /** The nearest source above it. */
  source: string;
}

const TINY = /```isa\n([^]*?)```/.exec(readPage("isa.md"))![1];

export function examplesOf(page: string): Example[] {
  const examples: Example[] = [];
  const named: Record<string, string> = { "tiny.isa": TINY };
  let heading = "";
  let base = TINY;
  let addition = "";
  let source = "";
  for (const [, title, language, word, text] of readPage(page).matchAll(/^#+ (.*)|^```(\w*) ?(\S*)\n([^]*?)^```/gm)) {
    if (title) {
      heading = title;
      addition = "";
      continue;
    }
    const kind = word === "statements" ? word : language;
    if (word.includes(".")) {
      named[word] = text;
      continue;
    }
    if (kind === "isa") {
      const isWhole = /^cpu /m.test(text);
      base = isWhole ? text : base;
      addition = isWhole ? "" : text;
    }
    if (kind === "asm") source = text;
    const files = { ...named, "base.isa": base, "test.isa": `${addition}\ncpu test "Test" extends "base.isa"` };
    examples.push({ title: `${page}, ${heading}: ${text.split("\n")[0].trim()}`, kind, text, files, source });
  }
  return examples;
}

/** The lines that `pattern` matches, each as its index and what the pattern's group holds. */
export function statedIn(text: string, pattern: RegExp): [line: number, statement: string][] {
  return text.split("\n").flatMap((line, index) => {
    const match = pattern.exec(line);
    return match ? [[index, match[1]] as [number, string]] : [];
  });
}
