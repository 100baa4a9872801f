import type { Cpu } from "../isa/model";
import type { Preprocessed, Program, Statement } from "../program/program";
import type { Sources } from "../program/sources";
import { type Diagnostic, attempt } from "../text/diagnostic";
import { DescribedLanguage } from "./editor/language";
import { findEntry } from "./emit/entry";
import { Output } from "./output";
import { Grammar } from "./parse/grammar";
import { TrackedLine } from "./read/passage";
import { SourceProgram } from "./read/source-program";
import type { Exchange } from "./read/splice";
import { occurrencesIn } from "./symbols/references";
import { reportSuspects } from "./symbols/suspects";

interface Assembly {
  readonly source: SourceProgram;
  readonly output: Output;
}

/** By the lineage of a program's first file. */
const released = new WeakMap<object, Assembly>();

/** The last version of a program, if that has been released and what was read of it can be brought up to date. */
function resume(
  grammar: Grammar,
  sources: Sources,
  preprocessed: Preprocessed | undefined,
): (Assembly & { readonly exchanges: readonly Exchange[] }) | undefined {
  const { lineage } = sources.entries[0];
  const last = released.get(lineage);
  released.delete(lineage);
  const exchanges = last?.source.update(grammar, sources, preprocessed);
  return last && exchanges && { ...last, exchanges };
}

/** Assembles with the syntax and the encodings of the CPU's description. */
export function assembleDescribed(cpu: Cpu, sources: Sources, preprocessed?: Preprocessed): Program {
  const grammar = Grammar.of(cpu);
  const last = resume(grammar, sources, preprocessed);
  const source = last?.source ?? new SourceProgram(grammar, sources, preprocessed);
  const { reader, isWhole } = source;
  const { symbols } = reader;
  const diagnostics: Diagnostic[] = [...(preprocessed?.diagnostics ?? []), ...reader.diagnostics];
  const items = isWhole ? reader.items : [];
  symbols.finishReading(items);
  attempt(diagnostics, () => symbols.placeVariables(items));

  const patched = last?.output.patch(last.exchanges, diagnostics) ? last.output : undefined;
  if (last && !patched) items.forEach((item) => item.reset());
  const output = patched ?? new Output(grammar, symbols, items, isWhole ? reader.sections.groups : [], diagnostics);
  const { image, sections, evaluator, emitter } = output;
  evaluator.diagnostics = diagnostics;
  const entry = findEntry(cpu.dialect, items, symbols, evaluator);
  evaluator.diagnostics = undefined;
  if (isWhole)
    for (const diagnostic of reportSuspects(grammar, symbols.all, reader.expander.macros)) diagnostics.push(diagnostic);
  const { lineage } = sources.entries[0];
  let statements: Statement[] | undefined;
  let isReleased = false;

  return {
    image,
    diagnostics,
    entry,
    sections,
    get statements() {
      return (statements ??= emitter.statementsOf(items));
    },
    language: DescribedLanguage.of(grammar),
    symbols: [...(preprocessed?.symbols ?? []), ...symbols.visible],
    files: [...new Set([...(preprocessed?.files ?? []), ...source.files])],
    includes: [...(preprocessed?.includes ?? []), ...source.includes],
    inactive: [...(preprocessed?.inactive ?? []), ...reader.inactive.spans],
    release() {
      if (sources.isEdited && !isReleased) released.set(lineage, { source, output });
      isReleased = true;
    },
    contentsOf(file, row) {
      const start = file.lineStart(row);
      const own = items.filter(({ line }) => line.start === start && line.file.path === file.path);
      if (
        own.length === 0 ||
        own.some(({ line, isConsumed }) => isConsumed || !(line instanceof TrackedLine) || line.pieces)
      )
        return undefined;
      return {
        statements: emitter.statementsOf(own),
        occurrences: own.flatMap((item) => occurrencesIn(symbols, item)),
      };
    },
  };
}
