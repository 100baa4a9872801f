import type { Directive } from "../../isa/directives";
import type { Evaluator } from "../symbols/evaluator";
import type { SymbolTable } from "../symbols/table";
import { argumentsOf, asName, asOperand, textsOf, withoutQuotes } from "./arguments";
import type { Expander } from "./expander";
import type { Item } from "./item";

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
  macro?.symbol.addReference(item.spellingOf(name));
  return (macro !== undefined || symbols.find(item, name) !== undefined) === (action === "ifdef");
}
