// Turns the assertions and watchpoints in comments into breakpoints.
import { type Annotation, annotationsOf } from "../program/annotations";
import type { Machine } from "../machine/machine";
import { type Diagnostic, InputError, attempt, fail } from "../text/diagnostic";
import { lineOf } from "../text/source-file";
import type { CodeMap } from "./code-map";
import { WatchParser } from "./watch-parser";
import type { AccessKind, Breakpoint, Trigger } from "./breakpoint-monitor";
import { Vocabulary } from "./vocabulary";
import { type MemorySpan, Watch } from "./watch";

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
  const condition = new WatchParser(vocabulary, parent).condition(text);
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
export function watchedBy({ text, span }: Annotation, map: CodeMap, vocabulary: Vocabulary): Watch | MemorySpan {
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
