import type { Cpu } from "../isa/model";
import type { Diagnostic } from "../text/diagnostic";
import { Emitter } from "./emit/emit";
import { Evaluator } from "./symbols/evaluator";
import { DescribedLanguage } from "./editor/language";
import { Layout } from "./layout/layout";
import { PlainLine } from "../program/line";
import { Grammar } from "./parse/grammar";
import type { Preprocessed, Program, Statement } from "../program/program";
import { Reader } from "./read/reader";
import { Selector } from "./layout/selection";
import type { Sources } from "../program/sources";
import { SymbolTable } from "./symbols/symbols";

/** Assembles with the syntax and the encodings of the CPU's description. */
export function assembleDescribed(cpu: Cpu, sources: Sources, preprocessed?: Preprocessed): Program {
  const diagnostics: Diagnostic[] = [...(preprocessed?.diagnostics ?? [])];
  const grammar = Grammar.of(cpu);
  const symbols = new SymbolTable();
  const evaluator = new Evaluator(grammar, symbols);
  const selector = new Selector(cpu, evaluator, symbols);

  const reader = new Reader(grammar, sources, symbols, evaluator, diagnostics);
  const items = reader.read(preprocessed?.lines) ? reader.items : [];
  symbols.searchLater(items);
  for (const diagnostic of new Layout(cpu, evaluator, selector).run(items)) diagnostics.push(diagnostic);
  const emitter = new Emitter(cpu, symbols, evaluator, selector, items, diagnostics);
  const image = emitter.run();
  let statements: Statement[] | undefined;

  return {
    image,
    diagnostics,
    get statements() {
      return (statements ??= emitter.statementsOf(items));
    },
    language: DescribedLanguage.of(grammar),
    symbols: [...(preprocessed?.symbols ?? []), ...symbols.all],
    files: [...new Set([...(preprocessed?.files ?? []), ...reader.includes.files])],
    includes: [...(preprocessed?.includes ?? []), ...reader.includes.links],
    inactive: [...(preprocessed?.inactive ?? []), ...reader.inactive],
    contentsOf(file, row) {
      const start = file.lineStart(row);
      const own = items.filter(({ line }) => line.start === start && line.file.path === file.path);
      if (own.length === 0 || own.some(({ line, isSpent }) => isSpent || !(line instanceof PlainLine)))
        return undefined;
      return {
        statements: emitter.statementsOf(own),
        occurrences: own.flatMap((item) => symbols.occurrencesIn(item)),
      };
    },
  };
}
