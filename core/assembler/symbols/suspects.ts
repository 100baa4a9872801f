// Names that were probably meant as something else, which the assembler would otherwise drop in silence.
import type { Diagnostic } from "../../text/diagnostic";
import { closestName } from "../../text/suggestion";
import type { Grammar } from "../parse/grammar";
import { foldCase } from "../parse/lexicon";
import type { Label } from "../parse/statement";
import type { SourceSymbol } from "../read/item";
import type { Macro } from "../read/macros";
import { isForeignDirective } from "../read/misspellings";

/** Shorter words are one slip away from too many others. */
const SHORTEST_SLIP = 4;

/** What a label without a mark, alone on its line, may have been meant as. */
function suspectLabel(
  grammar: Grammar,
  { ownName, item }: SourceSymbol,
  macros: ReadonlyMap<string, Macro>,
): string | undefined {
  if (item?.statement.body) return undefined;
  if (macros.has(foldCase(ownName))) return "the macro of this name is not used here";
  const directive = grammar.directives.find(({ name }) => foldCase(name) === foldCase(ownName));
  if (directive) return `the directive \`${directive.name}\` must be indented`;
  if (ownName.startsWith(".") || isForeignDirective(ownName)) return "there is no such directive";
  const bare = grammar.patterns
    .filter(({ text }) => !text.includes(" "))
    .flatMap((pattern) => grammar.mnemonicsOf(pattern).map(({ text }) => text));
  const slip =
    ownName.length >= SHORTEST_SLIP && !/\d$/.test(ownName)
      ? closestName(ownName, [...bare, ...grammar.directives.map(({ name }) => name)], 1)
      : undefined;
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
