// Comments that start with `@`: assertions, watchpoints and tests.
import type { Program } from "../program/program";
import type { Machine } from "../machine/machine";
import { type Diagnostic, InputError, attempt, fail } from "../text/diagnostic";
import { type SourceFile, type Span, lineOf } from "../text/source-file";
import type { CodeMap } from "./code-map";
import { Phrases } from "./phrases";
import type { AccessKind, Breakpoint, Trigger } from "./breakpoint-monitor";
import { Vocabulary } from "./vocabulary";
import { type Stretch, Watch } from "./watch";

export interface Annotation {
  readonly word: string;
  readonly text: string;
  /** From the `@` to the end of the text. */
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

const WORDS = [...ANNOTATION_WORDS.keys()].join("|");

/** A quick look, so that programs without any pay nothing. */
const mayHaveAnnotations = ({ text }: SourceFile): boolean => new RegExp(`@(?:${WORDS})\\b`).test(text);

function annotationsIn(file: SourceFile, commentMarks: readonly string[]): Annotation[] {
  if (!mayHaveAnnotations(file)) return [];
  const marks = [...commentMarks, "//"].map((mark) => mark.replace(/\W/g, "\\$&")).join("|");
  // Strings are passed over, so that a mark inside one starts no comment.
  const pattern = new RegExp(
    `"(?:\\\\.|[^"\\\\\\r\\n])*"|(?:${marks})+[ \\t]*(?:(@(${WORDS})(?![^ \\t\\r\\n])(.*))|.*)`,
    "dg",
  );
  return [...file.text.matchAll(pattern)].flatMap(({ 1: all, 2: word, 3: text, indices }) => {
    const start = indices?.[1]?.[0];
    return start === undefined ? [] : { word, text: text.trim(), span: file.span(start, start + all.trimEnd().length) };
  });
}

export function annotationsOf({ files, language, inactive }: Program): Annotation[] {
  const isActive = ({ span }: Annotation): boolean =>
    !inactive.some(({ file, start, end }) => file === span.file && start <= span.start && span.start <= end);
  return files.flatMap((file) => annotationsIn(file, language.commentMarks)).filter(isActive);
}

/** Gives an `InputError` the comment as its place. */
export function within<T>({ span }: Annotation, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) fail(span, "syntax", error.message);
    throw error;
  }
}

const notWatchable = ({ text }: Watch): InputError =>
  new InputError(`\`${text.trim()}\` is neither a register nor a place in memory`);

export function triggerOn(watch: Watch, access: AccessKind, machine: Machine): Trigger {
  const stretch = watch.locate(machine);
  if (stretch) return { kind: "memory", stretch, access };
  if (watch.register && watch.register.count === undefined)
    return { kind: "register", register: watch.register, access };
  throw notWatchable(watch);
}

function readAssertion({ text, span }: Annotation, map: CodeMap, vocabulary: Vocabulary): Breakpoint {
  const { sites = [] } =
    map.sitesFrom(span.file.path, lineOf(span)) ?? fail(span, "invalid-test", "no instruction follows this assertion");
  const parent = map.sources.labelBefore(map.cpu.memories[sites[0].memory], map.addressOf(sites[0]));
  const condition = new Phrases(vocabulary, parent).condition(text);
  const describe = (machine: Machine): string =>
    `assertion failed: ${[text, condition.explain(machine)].filter(Boolean).join(", but ")}`;
  return {
    trigger: { kind: "code", sites },
    condition: (machine) => !condition.holds(machine),
    comment: { span, describe },
  };
}

export function placeOfWatchpoint(text: string): { access: AccessKind; place: string } {
  const [, word = "write", place] = /^(?:(read|write|access)\b)?\s*([^]*)$/.exec(text) ?? [];
  return { access: word === "access" ? "readWrite" : (word as AccessKind), place };
}

/** What a `@watch` names, or else the data on its line. */
export function watchedBy({ text, span }: Annotation, map: CodeMap, vocabulary: Vocabulary): Watch | Stretch {
  const { place } = placeOfWatchpoint(text);
  const watch = place ? new Watch(vocabulary, place) : undefined;
  if (watch && !watch.isInMemory && !watch.register) throw notWatchable(watch);
  if (watch) return watch;
  const data = map.programs
    .flatMap(({ statements }) => statements)
    .find((each) => each.span.file === span.file && lineOf(each.span) === lineOf(span));
  if (!data) throw new InputError("say what to watch, or put this on a line with data");
  const memory = map.cpu.memories[map.locationOf(data).memory];
  return { memory, address: data.address, count: Math.ceil(data.bitLength / memory.unitBits) };
}

function readWatchpoint(annotation: Annotation, map: CodeMap, vocabulary: Vocabulary, machine: Machine): Breakpoint {
  const { access } = placeOfWatchpoint(annotation.text);
  const comment = { span: annotation.span, describe: (_: Machine, what: string) => `watchpoint: ${what}` };
  const watched = watchedBy(annotation, map, vocabulary);
  if (watched instanceof Watch) return { trigger: triggerOn(watched, access, machine), comment };
  return { trigger: { kind: "memory", stretch: watched, access }, comment };
}

/** The breakpoints that the sources' comments declare. What is wrong in them goes to `diagnostics`. */
export function commentBreakpoints(map: CodeMap, machine: Machine, diagnostics: Diagnostic[]): Breakpoint[] {
  const annotations = map.programs.flatMap(annotationsOf).filter(({ word }) => word === "assert" || word === "watch");
  const vocabulary = annotations.length > 0 ? new Vocabulary(map) : undefined;
  return annotations.flatMap((annotation) => {
    const read = annotation.word === "assert" ? readAssertion : readWatchpoint;
    return (
      (vocabulary &&
        attempt(diagnostics, () => within(annotation, () => read(annotation, map, vocabulary, machine)))) ??
      []
    );
  });
}
