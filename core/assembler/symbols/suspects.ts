// Names that were probably meant as something else, which the assembler would otherwise drop in silence.
import type { Diagnostic } from "../../text/diagnostic";
import { closestName } from "../../text/suggestion";
import type { Grammar } from "../parse/grammar";
import { foldCase } from "../parse/lexicon";
import type { Label } from "../parse/statement";
import type { Macro } from "../read/macros";
import { isForeignDirective } from "../read/misspellings";
import type { SourceSymbol } from "./symbol";

/** Shorter words are one slip away from too many others. */
const SHORTEST_SLIP = 4;

/** What a label without a mark may have been meant as. */
function suspectLabel(grammar: Grammar, { ownName, item }: SourceSymbol, macros: ReadonlyMap<string, Macro>): string | undefined {
  const isAlone = !item?.statement.body;
  if (macros.has(foldCase(ownName))) return isAlone ? "the macro of this name is not used here" : undefined;
  const directive = grammar.directives.find(({ name }) => foldCase(name) === foldCase(ownName));
  if (directive) return isAlone ? `the directive \`${directive.name}\` must be indented` : undefined;
  if (ownName.startsWith(".") ? isAlone : isAlone && isForeignDirective(ownName)) return "there is no such directive";
  const bare = grammar.patterns.filter(({ text }) => !text.includes(" ")).flatMap((pattern) => grammar.mnemonicsOf(pattern).map(({ text }) => text));
  const slip = isAlone && ownName.length >= SHORTEST_SLIP && !/\d$/.test(ownName) ? closestName(ownName, [...bare, ...grammar.directives.map(({ name }) => name)], 1) : undefined;
  return slip && `did you mean \`${slip}\`?`;
}

function suspect(grammar: Grammar, symbol: SourceSymbol, macros: ReadonlyMap<string, Macro>): string | undefined {
  const { kind, ownName, item, use } = symbol;
  if (kind === "label" && (use as Label).form === "bare") {
    const reason = suspectLabel(grammar, symbol, macros);
    return reason && `\`${ownName}\` is taken as a label, which nothing uses; ${reason}`;
  }
  const isLikeInstruction = kind === "constant" && item?.statement.start === use?.start && grammar.startsAssignment(ownName);
  return isLikeInstruction ? `this defines the constant \`${ownName}\`, which nothing uses; no instruction is written so` : undefined;
}

export function reportSuspects(grammar: Grammar, symbols: readonly SourceSymbol[], macros: ReadonlyMap<string, Macro>): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  const known = verdicts.get(grammar) ?? new WeakMap<object, string | undefined>();
  verdicts.set(grammar, known);
  for (const symbol of symbols) {
    const { item, use, kind, exported } = symbol;
    if (!item || !use || symbol.origin || exported || (kind === "label" && item.statement.body && !use.name.startsWith(".") && !grammar.readsAsNumber(use.name))) continue;
    if (kind !== "macro" && grammar.readsAsNumber(use.name)) {
      diagnostics.push(item.warning(use, "suspicious-label", `\`${use.name}\` is read as a number wherever it is used`));
      continue;
    }
    if (!known.has(use) || macros.size > 0) known.set(use, suspect(grammar, symbol, macros));
    const message = known.get(use);
    if (message && symbol.references.length === 0) diagnostics.push(item.warning(use, "suspicious-label", message));
  }
  return diagnostics;
}

/** By the name as it was parsed, which outlives edits. */
const verdicts = new WeakMap<Grammar, WeakMap<object, string | undefined>>();
