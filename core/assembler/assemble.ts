import type { Cpu } from "../isa/model";
import type { Preprocessed, Program, Statement } from "../program/program";
import type { Sources } from "../program/sources";
import { type Diagnostic, attempt } from "../text/diagnostic";
import { DescribedLanguage } from "./editor/language";
import { Emitter } from "./emit/emit";
import { findEntry } from "./emit/entry";
import { Layout } from "./layout/layout";
import { Selector } from "./layout/selection";
import { Grammar } from "./parse/grammar";
import { TrackedLine } from "./read/passage";
import { SourceProgram } from "./read/source-program";
import { Evaluator } from "./symbols/evaluator";
import { occurrencesIn } from "./symbols/references";
import { reportSuspects } from "./symbols/suspects";

/** By the lineage of a program's first file. */
const released = new WeakMap<object, SourceProgram>();

/** Brings the last version of a program up to date, if that has been released. */
function updated(
  grammar: Grammar,
  sources: Sources,
  preprocessed: Preprocessed | undefined,
): SourceProgram | undefined {
  const { lineage } = sources.entries[0];
  const last = released.get(lineage);
  released.delete(lineage);
  return last?.update(grammar, sources, preprocessed) ? last : undefined;
}

/** Assembles with the syntax and the encodings of the CPU's description. */
export function assembleDescribed(cpu: Cpu, sources: Sources, preprocessed?: Preprocessed): Program {
  const grammar = Grammar.of(cpu);
  const source = updated(grammar, sources, preprocessed) ?? new SourceProgram(grammar, sources, preprocessed);
  const { reader, isWhole } = source;
  const { symbols } = reader;
  const diagnostics: Diagnostic[] = [...(preprocessed?.diagnostics ?? []), ...reader.diagnostics];
  const items = isWhole ? reader.items : [];
  const groups = isWhole ? reader.sections.groups : [];
  symbols.finishReading(items);
  items.forEach((item) => item.reset());
  attempt(diagnostics, () => symbols.placeVariables(items));

  const evaluator = new Evaluator(grammar, symbols, items);
  const selector = new Selector(cpu, evaluator, symbols);
  const layout = new Layout(cpu, evaluator, selector);
  const emitter = new Emitter(cpu, symbols, evaluator, selector, diagnostics);
  evaluator.settleVersions();
  layout.run(groups);
  for (const diagnostic of layout.diagnostics) diagnostics.push(diagnostic);
  const image = emitter.run(items, layout.paddings);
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
    sections: groups.length > 1 ? layout.sections : [],
    get statements() {
      return (statements ??= emitter.statementsOf(items));
    },
    language: DescribedLanguage.of(grammar),
    symbols: [...(preprocessed?.symbols ?? []), ...symbols.visible],
    files: [...new Set([...(preprocessed?.files ?? []), ...source.files])],
    includes: [...(preprocessed?.includes ?? []), ...source.includes],
    inactive: [...(preprocessed?.inactive ?? []), ...reader.inactive.spans],
    release() {
      if (!isReleased) released.set(lineage, source);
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
