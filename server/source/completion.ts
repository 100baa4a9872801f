import { type CompletionItem, CompletionItemKind, type CompletionList } from "vscode-languageserver";
import type { Expected, Form, ProgramSymbol } from "../../core/program/program";
import { folderOf, resolvePath } from "../../core/text/paths";
import type { Analysis } from "../analysis/analysis";
import { labelAbove, ownName, startOfStatement } from "../analysis/lines";
import { firstWordOf } from "../analysis/vocabulary";
import { type Offer, completionList, markerCompletion, placeholders } from "../completion-list";
import { type At, type SourceContext, offsetOf } from "../context";
import { describeForm, describeRegister, describeSymbol, registerSpelled } from "./hover";
import { detailOf } from "./outline";

/** Past this many symbols, the list is narrowed here and asked for again with each letter. */
const MOST_SYMBOLS = 200;
/** Of a narrowed list, only those in sight come with their comments. */
const MOST_DOCUMENTED = 16;
const LINES_LOOKED_AT = 20;

const SYMBOL_KINDS: Record<ProgramSymbol["kind"], CompletionItem["kind"]> = {
  label: CompletionItemKind.Function,
  constant: CompletionItemKind.Constant,
  define: CompletionItemKind.Constant,
  macro: CompletionItemKind.Snippet,
  scope: CompletionItemKind.Module,
};

export function completion(context: SourceContext, at: At): CompletionList | undefined {
  const { analysis, file } = context;
  const { vocabulary, program } = analysis;
  const offset = offsetOf(file, at.position);
  const { line, column } = file.positionAt(offset);
  const before = file.lineText(line).slice(0, column);
  const list = (typed: string, offers: readonly Offer[], isIncomplete = false): CompletionList =>
    completionList(context, file.span(offset - typed.length, offset), offers, isIncomplete);
  if (vocabulary.endOfCode(before) < column) return markerCompletion(context, at);

  const statement = before.slice(startOfStatement(analysis, file, line, column));
  const [, folder, name] = /\binc(?:lude|bin)\s*\(?["<]([^">]*\/)?([^">/]*)$/i.exec(statement) ?? [];
  if (name !== undefined) return list(name, fileNames(context, folder ?? ""));
  const tokens = vocabulary.tokens(statement);
  if (tokens.some(({ text }) => text === '"')) return undefined;

  const head = firstWordOf(statement);
  if (head === statement) {
    const isLineEnd = vocabulary.tokens(file.lineText(line).slice(column)).every(({ kind }) => kind === "comment");
    const offers = heads(context, head, isLineEnd);
    return list(head, isLineEnd ? withBareMnemonics(context, offers, line, column - head.length) : offers);
  }

  const last = tokens.at(-1);
  const word = last?.end === statement.length && (last.kind !== "mark" || last.text === ".") ? last.text : "";
  const prefix = program.language.referencePrefix ?? "";
  const marked = prefix ? statement.slice(statement.lastIndexOf(prefix[0])) : "";
  const isReference = /^\S[\w.]*$/.test(marked) && (marked.startsWith(prefix) || prefix.startsWith(marked));
  const typed = isReference ? marked : word;
  const expected = program.language.expectedAfter(statement.slice(0, statement.length - typed.length));
  const isInstruction =
    expected.length > 0 ||
    (vocabulary.formsOf(head).length > 0 && !usesDefine(context, offset - statement.length, offset));
  const words = expectedWords(context, expected);
  const takesValue = !isInstruction || expected.some(({ kind }) => kind === "value");
  const registers = new Set(words.map(({ label }) => label.toLowerCase()));
  const isNarrowed = takesValue && program.symbols.length > MOST_SYMBOLS;
  return list(
    typed,
    [...words, ...symbolsFor(context, offset, isNarrowed ? typed : undefined, takesValue, registers)],
    isNarrowed,
  );
}

/** The syntax is matched against the text as written, so it cannot see through a `#define`. */
function usesDefine({ analysis, file }: SourceContext, start: number, end: number): boolean {
  return analysis
    .near(file, start)
    .occurrences.within(file.span(start, end))
    .some(({ symbol }) => symbol.kind === "define");
}

const standsForStatement = ({ vocabulary }: Analysis, { kind, replacement }: ProgramSymbol): boolean =>
  kind === "macro" || (Boolean(replacement) && vocabulary.formsOf(firstWordOf(replacement ?? "")).length > 0);

/** What a statement can start with, in the letter case that is being typed. */
function heads({ analysis }: SourceContext, typed: string, isLineEnd: boolean): Offer[] {
  const { language, symbols } = analysis.program;
  const cased = (word: string): string => {
    if (/[a-z]/.test(typed)) return word.toLowerCase();
    return /[A-Z]/.test(typed) ? word.toUpperCase() : word;
  };
  // Operands that are there already are kept, so then a mnemonic is offered once and alone.
  const forms = new Map<string, Form>();
  for (const form of language.forms) {
    const key = isLineEnd ? form.syntax : form.mnemonic;
    if (form.mnemonic && !forms.has(key)) forms.set(key, form);
  }
  const ofForm = (form: Form): Offer => {
    const label = cased(form.mnemonic);
    const operands = form.syntax.slice(form.mnemonic.length);
    const snippet = isLineEnd ? placeholders(label + operands) : undefined;
    return {
      label,
      kind: CompletionItemKind.Keyword,
      detail: form.syntax,
      operands,
      snippet,
      blocks: describeForm(form),
    };
  };
  return [
    ...[...forms.values()].map(ofForm),
    ...symbols
      .filter((symbol) => standsForStatement(analysis, symbol))
      .map((symbol) => ({
        label: symbol.name,
        kind: SYMBOL_KINDS.macro,
        detail: symbol.replacement,
        blocks: describeSymbol(analysis, symbol),
      })),
    ...language.directives.map(({ name, documentation }) => ({
      label: name,
      kind: CompletionItemKind.Module,
      blocks: [documentation],
      rank: 1,
    })),
  ];
}

/** The blanks behind a mnemonic that ends at `end`: as far as the operands of the nearest instruction above. */
function gapAbove({ analysis, file }: SourceContext, line: number): (end: number) => string {
  for (let above = line - 1; above >= Math.max(0, line - LINES_LOOKED_AT); above--) {
    const text = file.lineText(above);
    const words = [...text.slice(0, analysis.vocabulary.endOfCode(text)).matchAll(/(\S+)(\s+)(?=\S)/g)];
    const found = words.find(([, word]) => analysis.vocabulary.formsOf(word).length > 0);
    if (!found) continue;
    const [all, , gap] = found;
    if (gap.includes("\t") || gap === " ") return () => gap[0];
    return (end) => " ".repeat(Math.max(1, found.index + all.length - end));
  }
  return () => " ";
}

/**
 * Tab both takes the first offer and moves to the next column. So that offer is the mnemonic with the way to its
 * operands, and leaves no placeholders behind what is typed next. The whole forms come after it.
 */
function withBareMnemonics(context: SourceContext, offers: readonly Offer[], line: number, start: number): Offer[] {
  if (!context.abilities.snippets) return [...offers];
  const gapAfter = gapAbove(context, line);
  const bare = new Map<string, Offer>();
  for (const { label, kind, blocks, operands } of offers) {
    if (!operands || bare.has(label)) continue;
    const gap = operands.startsWith(" ") ? gapAfter(start + label.length) : "";
    bare.set(label, { label, kind, blocks, text: label + gap });
  }
  const later = offers.map((offer) => (offer.operands ? { ...offer, rank: 1 } : offer));
  return [...later, ...bare.values()];
}

function expectedWords({ analysis }: SourceContext, expected: readonly Expected[]): Offer[] {
  const offers = new Map<string, Offer>();
  for (const each of expected) {
    if (each.kind === "value") continue;
    const label = each.text.trim();
    if (label === "" || label === "," || offers.has(label)) continue;
    const register = each.kind === "register" ? registerSpelled(analysis, label) : undefined;
    offers.set(label, {
      label,
      kind: each.kind === "register" ? CompletionItemKind.Variable : CompletionItemKind.Operator,
      detail: each.parameter ? `{${each.parameter}} of ${each.form.syntax}` : each.form.syntax,
      blocks: register && describeRegister(register),
      rank: each.kind === "register" ? 0 : 1,
    });
  }
  return [...offers.values()];
}

/** With `narrowedTo`, only those that hold that text, and first those that start with it. */
function symbolsFor(
  { analysis, file }: SourceContext,
  offset: number,
  narrowedTo: string | undefined,
  takesValue: boolean,
  registers: ReadonlySet<string>,
): Offer[] {
  const { symbols, language } = analysis.program;
  const parent = symbols.some((each) => each.parent) ? labelAbove(analysis, file, offset) : undefined;
  const isNear = (symbol: ProgramSymbol): boolean => parent !== undefined && symbol.parent === parent;
  const isLegal = (symbol: ProgramSymbol): boolean => {
    const { replacement, origin } = symbol;
    if (origin === "positional") return false;
    if (replacement && registerSpelled(analysis, replacement)) return registers.has(replacement.toLowerCase());
    return takesValue && replacement !== "" && !standsForStatement(analysis, symbol);
  };
  const rankOf = (symbol: ProgramSymbol): number => {
    if (isNear(symbol)) return 2;
    return symbol.parent ? 4 : 3;
  };
  const wanted = narrowedTo?.toLowerCase() ?? "";
  const starting = new Map<string, ProgramSymbol>();
  const holding = new Map<string, ProgramSymbol>();
  for (const symbol of parent ? symbols.filter(isNear).concat(symbols) : symbols) {
    const label = (language.referencePrefix ?? "") + (isNear(symbol) ? ownName(symbol) : symbol.name);
    const at = label.toLowerCase().indexOf(wanted);
    if (at >= 0 && isLegal(symbol)) (at === 0 ? starting : holding).set(label, symbol);
    if (starting.size === MOST_SYMBOLS) break;
  }
  return [...starting, ...holding].slice(0, MOST_SYMBOLS).map(([label, symbol], index) => ({
    label,
    kind: SYMBOL_KINDS[symbol.kind],
    detail: detailOf(analysis, symbol),
    blocks: narrowedTo === undefined || index < MOST_DOCUMENTED ? describeSymbol(analysis, symbol) : undefined,
    rank: rankOf(symbol),
  }));
}

function fileNames({ analysis, workspace, file }: SourceContext, typedFolder: string): Offer[] {
  const folders = [folderOf(file.path), ...analysis.target.sources.includeFolders];
  const names = new Set(folders.flatMap((folder) => workspace.documents.list(resolvePath(folder, typedFolder))));
  return [...names]
    .filter((name) => !name.startsWith("."))
    .map((label) => ({ label, kind: label.endsWith("/") ? CompletionItemKind.Folder : CompletionItemKind.File }));
}
