// Finds the comments that start with `@`, and those among them that were probably meant as a check.
import type { Program } from "./program";
import { type Diagnostic, warningAt } from "../text/diagnostic";
import type { SourceFile, Span } from "../text/source-file";
import { closestName } from "../text/suggestion";

export interface Annotation {
  readonly word: string;
  /** What follows the word. It ends where `span` does. */
  readonly text: string;
  readonly span: Span;
}

export const ANNOTATION_WORDS: ReadonlyMap<string, { readonly takes: string; readonly documentation: string }> =
  new Map([
    ["test", { takes: "NAME", documentation: "Starts a test. The lines below belong to it, up to the next." }],
    ["set", { takes: "PLACE = VALUE", documentation: "Sets a register, a port or memory before the test runs." }],
    ["input", { takes: '"TEXT"', documentation: "The text is waiting at the console." }],
    ["call", { takes: "LABEL", documentation: "The test starts there, and ends when that routine returns." }],
    ["steps", { takes: "N", documentation: "The test fails after this many instructions." }],
    ["expect", { takes: "CONDITION", documentation: "Must hold at the end of the test." }],
    ["output", { takes: '"TEXT"', documentation: "All that the console must show. Several lines are joined." }],
    [
      "assert",
      { takes: "CONDITION", documentation: "Must hold before the instruction on this line, or the next below." },
    ],
    ["watch", { takes: "PLACE", documentation: "Nothing may write the place, or else the data on this line." }],
  ]);

const WORDS = [...ANNOTATION_WORDS.keys()];
/** Outside a test, `@text` and `@match` are more likely someone's own words. */
const CHECKS = ["assert", "expect"];
/** Doxygen's, and the plurals that documentation uses. */
const OTHER_WORDS = new Set(["see", "inputs", "outputs", "calls", "sets", "except", "next", "text"]);

const known = new WeakMap<SourceFile, { marks: readonly string[]; comments: Annotation[] }>();

function commentsIn(file: SourceFile, marks: readonly string[]): Annotation[] {
  const cached = known.get(file);
  if (cached?.marks === marks) return cached.comments;
  const starts = [...marks, "//"].map((mark) => mark.replace(/\W/g, "\\$&")).join("|");
  // Strings are passed over, so that a mark inside one starts no comment.
  const pattern = new RegExp(
    `"(?:\\\\.|[^"\\\\\\r\\n])*"|(?:${starts})+[ \\t]*(?:(@([A-Za-z]+:?)(?![^ \\t\\r\\n])(.*))|.*)`,
    "dg",
  );
  // Few lines look as if they had one, and only those are read.
  const clues = [...file.text.matchAll(new RegExp(`(?:${starts})[ \\t]*@[A-Za-z][^\\r\\n]*`, "g"))];
  const comments = clues.flatMap(({ index }) => {
    const { line } = file.positionAt(index);
    return [...file.lineText(line).matchAll(pattern)].flatMap(({ 1: all, 2: word, 3: text, indices }) => {
      const column = indices?.[1]?.[0];
      if (column === undefined) return [];
      const start = file.lineStart(line) + column;
      return { word, text: text.trim(), span: file.span(start, start + all.trimEnd().length) };
    });
  });
  known.set(file, { marks, comments });
  return comments;
}

function commentsOf({ files, language, inactive }: Program): Annotation[] {
  const isActive = ({ span }: Annotation): boolean =>
    !inactive.some(({ file, start, end }) => file === span.file && start <= span.start && span.start <= end);
  return files.flatMap((file) => commentsIn(file, language.commentMarks)).filter(isActive);
}

export const annotationsOf = (program: Program): Annotation[] =>
  commentsOf(program).filter(({ word }) => WORDS.includes(word));

/** A word that is one slip away from an annotation's would leave its check out in silence. */
export function misspeltAnnotations(program: Program): Diagnostic[] {
  const comments = commentsOf(program);
  const lineOf = ({ span }: Annotation): number => span.file.positionAt(span.start).line;
  const isBeside = (one: Annotation, other: Annotation | undefined): boolean =>
    other !== undefined &&
    WORDS.includes(other.word) &&
    other.span.file === one.span.file &&
    Math.abs(lineOf(other) - lineOf(one)) === 1;
  return comments.flatMap((comment, index) => {
    const { word, text, span } = comment;
    if (WORDS.includes(word) || text === "") return [];
    const isInTest = isBeside(comment, comments[index - 1]) || isBeside(comment, comments[index + 1]);
    // `@except` is a word of its own, unless a comparison follows it.
    if (OTHER_WORDS.has(word) && !(isInTest && /[=!<>]=/.test(text))) return [];
    const meant = closestName(word, isInTest ? WORDS : CHECKS, 2);
    if (!meant) return [];
    const written = span.file.span(span.start, span.start + 1 + word.length);
    const fixes = [{ title: `Change to \`@${meant}\``, span: written, replacement: `@${meant}` }];
    return warningAt(
      written,
      "misspelt-annotation",
      `\`@${word}\` is only a comment, so it checks nothing; did you mean \`@${meant}\`?`,
      { fixes },
    );
  });
}
