import type { Cpu } from "../isa/model";
import { PlainLine } from "../program/line";
import type { Preprocessed, Program, Statement } from "../program/program";
import type { Sources } from "../program/sources";
import { type Diagnostic, attempt } from "../text/diagnostic";
import { DescribedLanguage } from "./editor/language";
import { Emitter } from "./emit/emit";
import { findEntry } from "./emit/entry";
import { Layout } from "./layout/layout";
import { Selector } from "./layout/selection";
import { Grammar } from "./parse/grammar";
import { Pools } from "./read/pools";
import { Reader } from "./read/reader";
import { type Output, Settled } from "./reuse";
import { Evaluator } from "./symbols/evaluator";
import { occurrencesIn } from "./symbols/references";
import { reportSuspects } from "./symbols/suspects";
import { SymbolTable } from "./symbols/table";

/** By the lineage of a program's first file. */
const lastSettled = new WeakMap<object, Settled>();

/** Assembles with the syntax and the encodings of the CPU's description. */
export function assembleDescribed(cpu: Cpu, sources: Sources, preprocessed?: Preprocessed): Program {
  const diagnostics: Diagnostic[] = [...(preprocessed?.diagnostics ?? [])];
  const grammar = Grammar.of(cpu);
  const { lineage } = sources.entries[0];
  let pools: Pools | undefined = Pools.claim(lineage);
  const symbols = new SymbolTable(grammar, pools.symbols);
  const evaluator = new Evaluator(grammar, symbols);
  const selector = new Selector(cpu, evaluator, symbols);

  const reader = new Reader(grammar, sources, symbols, evaluator, diagnostics, pools.items);
  const isRead = reader.read(preprocessed?.lines);
  const items = isRead ? reader.items : [];
  const groups = isRead ? reader.sections.groups : [];
  attempt(diagnostics, () => symbols.placeVariables(items));
  symbols.searchLater(items);
  evaluator.finishReading(items);

  const emitter = new Emitter(cpu, symbols, evaluator, selector, diagnostics);
  const inputs = { grammar, names: JSON.stringify([[...sources.defines], symbols.variables]) };
  const patchLast = (): Output | undefined => {
    const last = lastSettled.get(lineage);
    const edited = last?.place(inputs, items, symbols.all, evaluator.pass);
    return edited && last?.outputWith(emitter.run(edited, []));
  };
  const layOut = (): Output => {
    const problemsOfReading = diagnostics.length;
    const layout = new Layout(cpu, evaluator, selector);
    layout.run(groups);
    for (const diagnostic of layout.diagnostics) diagnostics.push(diagnostic);
    const output = { image: emitter.run(items, layout.paddings), sections: layout.sections };
    if (diagnostics.length === problemsOfReading)
      lastSettled.set(lineage, new Settled(inputs, items, symbols.all, output));
    return output;
  };
  const { image, sections } = patchLast() ?? layOut();
  evaluator.diagnostics = diagnostics;
  const entry = findEntry(cpu.dialect, items, symbols, evaluator);
  evaluator.diagnostics = undefined;
  if (isRead)
    for (const diagnostic of reportSuspects(grammar, symbols.all, reader.expander.macros)) diagnostics.push(diagnostic);
  let statements: Statement[] | undefined;

  return {
    image,
    diagnostics,
    entry,
    sections: groups.length > 1 ? sections : [],
    get statements() {
      return (statements ??= emitter.statementsOf(items));
    },
    language: DescribedLanguage.of(grammar),
    symbols: [...(preprocessed?.symbols ?? []), ...symbols.visible],
    files: [...new Set([...(preprocessed?.files ?? []), ...reader.includes.files])],
    includes: [...(preprocessed?.includes ?? []), ...reader.includes.links],
    inactive: [...(preprocessed?.inactive ?? []), ...reader.inactive],
    release() {
      pools?.release();
      pools = undefined;
    },
    contentsOf(file, row) {
      const start = file.lineStart(row);
      const own = items.filter(({ line }) => line.start === start && line.file.path === file.path);
      if (own.length === 0 || own.some(({ line, isConsumed }) => isConsumed || !(line instanceof PlainLine)))
        return undefined;
      return {
        statements: emitter.statementsOf(own),
        occurrences: own.flatMap((item) => occurrencesIn(symbols, item)),
      };
    },
  };
}
