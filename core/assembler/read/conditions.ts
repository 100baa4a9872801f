import type { Directive } from "../../isa/directives";
import type { Boundary } from "../../program/conditionals";
import type { Diagnostic } from "../../text/diagnostic";
import { type Span, lineOf } from "../../text/source-file";
import type { Evaluator } from "../symbols/evaluator";
import type { SymbolTable } from "../symbols/table";
import { argumentsOf, asName, asOperand, textsOf, withoutQuotes } from "./arguments";
import type { Expander } from "./expander";
import type { Item } from "./item";

/** It moves with the item's line. */
export class ItemBoundary implements Boundary {
  constructor(private readonly item: Item) {}

  get word(): string {
    return this.item.statement.word;
  }

  get span(): Span {
    return this.item.siteOf(this.item.statement);
  }

  get after(): number | undefined {
    const { expansion, file } = this.item.line;
    return expansion ? undefined : file.lineStart(lineOf(this.span) + 1);
  }

  locate(diagnostic: Diagnostic): Diagnostic {
    return this.item.locate(diagnostic);
  }
}

/** Whether the branch that a conditional's directive starts is taken. Fails with a `Problem`. */
export function holds(
  item: Item,
  { action, options }: Directive,
  symbols: SymbolTable,
  evaluator: Evaluator,
  expander: Expander,
): boolean {
  if (action === "ifblank") return textsOf(item, 0, Infinity).every(({ text }) => text === "") !== options.has("not");
  if (action === "ifsame") {
    const [left, right] = textsOf(item, 2).map(({ text }) => withoutQuotes(text));
    return (left === right) !== options.has("not");
  }
  const [argument] = argumentsOf(item, 1);
  if (action !== "ifdef" && action !== "ifndef")
    return evaluator.evaluateNow(item, asOperand(item, argument), "a condition") !== 0;
  const name = asName(item, argument);
  const macro = expander.find(name.name);
  if (macro) item.mention(macro.symbol, name);
  return (macro !== undefined || symbols.find(item, name) !== undefined) === (action === "ifdef");
}
