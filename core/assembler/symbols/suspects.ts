// Names that were probably meant as something else, which the assembler would otherwise drop in silence.
import type { Diagnostic } from "../../text/diagnostic";
import { singleSlipFinder } from "../../text/suggestion";
import type { Grammar } from "../parse/grammar";
import { foldCase } from "../parse/lexicon";
import type { Label } from "../parse/statement";
import type { SourceSymbol } from "../read/item";
import type { Macro } from "../read/macros";
import { isForeignDirective } from "../read/misspellings";

/** Shorter words are one slip away from too many others. */
const SHORTEST_SLIP = 4;

/** What a line of one word can be. */
interface LoneWords {
  /** By the name in lower case. */
  readonly directives: ReadonlyMap<string, string>;
  /** Among those, and the mnemonics that take no operand. */
  readonly findSlip: (name: string) => string | undefined;
}

const loneWords = new WeakMap<Grammar, LoneWords>();

function loneWordsOf(grammar: Grammar): LoneWords {
  const known = loneWords.get(grammar);
  if (known) return known;
  const names = grammar.directives.map(({ name }) => name);
  const mnemonics = grammar.patterns
    .filter(({ text }) => !text.includes(" "))
    .flatMap((pattern) => grammar.mnemonicsOf(pattern).map(({ text }) => text));
  const directives = new Map(names.toReversed().map((name) => [foldCase(name), name]));
  const words = { directives, findSlip: singleSlipFinder([...mnemonics, ...names]) };
  loneWords.set(grammar, words);
  return words;
}

/** What a label without a mark, alone on its line, may have been meant as. */
function suspectLabel(
  grammar: Grammar,
  { ownName, item }: SourceSymbol,
  macros: ReadonlyMap<string, Macro>,
): string | undefined {
  if (item?.statement.body) return undefined;
  if (macros.has(foldCase(ownName))) return "the macro of this name is not used here";
  const words = loneWordsOf(grammar);
  const directive = words.directives.get(foldCase(ownName));
  if (directive) return `the directive \`${directive}\` must be indented`;
  if (ownName.startsWith(".") || isForeignDirective(ownName)) return "there is no such directive";
  const slip = ownName.length >= SHORTEST_SLIP && !/\d$/.test(ownName) ? words.findSlip(ownName) : undefined;
  return slip && `did you mean \`${slip}\`?`;
}

function suspect(grammar: Grammar, symbol: SourceSymbol, macros: ReadonlyMap<string, Macro>): string | undefined {
  const { kind, ownName, item, use } = symbol;
  if (kind === "label" && (use as Label).form === "bare") {
    const reason = suspectLabel(grammar, symbol, macros);
    return reason && `\`${ownName}\` is taken as a label, which nothing uses; ${reason}`;
  }
  const isLikeInstruction =
    kind === "constant" && item?.statement.start === use?.start && grammar.startsAssignment(ownName);
  return isLikeInstruction
    ? `this defines the constant \`${ownName}\`, which nothing uses; no instruction is written so`
    : undefined;
}

export function reportSuspects(
  grammar: Grammar,
  symbols: readonly SourceSymbol[],
  macros: ReadonlyMap<string, Macro>,
): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  for (const symbol of symbols) {
    if (symbol.isInnocent) continue;
    const { item, use, kind, exported, origin } = symbol;
    if (!item || !use || origin || exported || kind === "macro") continue;
    const isNumber = grammar.readsAsNumber(use.name);
    const message = isNumber
      ? `\`${use.name}\` is read as a number wherever it is used`
      : suspect(grammar, symbol, macros);
    if (!message) symbol.isInnocent = true;
    else if (isNumber || symbol.references.length === 0)
      diagnostics.push(item.warning(use, "suspicious-label", message));
  }
  return diagnostics;
}
