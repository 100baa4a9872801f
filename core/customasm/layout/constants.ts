// What is settled before any address is known: the constants that need none, and with them the `#if`s.
import { type Diagnostic, errorAt } from "../../text/diagnostic";
import { SourceFile } from "../../text/source-file";
import type { Evaluator } from "../evaluation/evaluator";
import { Failure, type Evaluated, mismatch } from "../evaluation/failure";
import { frameOf } from "../evaluation/frame";
import { ExpressionParser } from "../syntax/expressions";
import { textOfFile } from "../syntax/text";
import type { Expression, NodeOf } from "../syntax/tree";
import { Pending } from "../values/value";
import type { Item } from "./item";
import type { Outline } from "./outline";
import { Definition } from "./symbols";

export function evaluateEarly(expression: Expression, item: Item, evaluator: Evaluator): Evaluated {
  evaluator.budget.renew(item);
  evaluator.environment.moveTo(item.scope, undefined, 0, 8);
  return evaluator.evaluate(expression, item.newFrame());
}

/** The error for an early outcome that is not what is `wanted`. */
export function reportEarly(outcome: Evaluated, wanted: string, expression: Expression, item: Item): Diagnostic {
  const span = item.node.text.site(expression.start, expression.end);
  const refusal = mismatch(outcome, wanted, item.newFrame(), expression);
  if (refusal instanceof Failure) return refusal.reportFor(span);
  return errorAt(
    span,
    "not-constant",
    "this must be known before any address is, so it can use only constants that need no label and no `$`",
  );
}

/** A name given from outside replaces the value of that constant, or else is a new one. Without text it is `true`. */
export function applyDefines(
  defines: ReadonlyMap<string, string>,
  { symbols, diagnostics }: Outline,
  evaluator: Evaluator,
): void {
  for (const [name, written] of defines) {
    const text = textOfFile(new SourceFile("<defines>", written || "true"));
    const parser = new ExpressionParser(text.content);
    const expression = parser.expression();
    const value = expression && parser.isAtEnd() ? evaluator.evaluate(expression, frameOf(text)) : undefined;
    const declared = symbols.all.find(({ fullName }) => fullName === name);
    const span = text.site(0, text.content.length);
    if (value === undefined || value instanceof Failure || value instanceof Pending) {
      diagnostics.push(
        errorAt(
          span,
          "invalid-define",
          `the value given for \`${name}\` must be a number, a string, \`true\` or \`false\``,
        ),
      );
    } else if (declared && declared.kind !== "constant") {
      diagnostics.push(errorAt(span, "invalid-define", `\`${name}\` is not a constant, so it cannot be given a value`));
    } else {
      const definition = declared ?? new Definition("constant", name, undefined, undefined);
      if (!declared) symbols.add(definition);
      Object.assign(definition, { value, isFixed: true });
    }
  }
}

/** A constant that needs a later one waits for it, so the order in which they are written costs nothing. */
export function fixConstants({ declarations }: Outline, evaluator: Evaluator): void {
  const { environment } = evaluator;
  const waiting = new Map<Definition, Item[]>();
  const queue = [...declarations];
  for (const item of queue) {
    const { node, scope: symbol } = item;
    if (node.kind !== "constant" || !symbol || symbol.isFixed) continue;
    const outcome = evaluateEarly(node.operand, item, evaluator);
    const [needed] = environment.reads ?? [];
    if (needed) {
      const others = waiting.get(needed) ?? [];
      others.push(item);
      waiting.set(needed, others);
    } else if (!(outcome instanceof Failure || outcome instanceof Pending || environment.readsPosition)) {
      symbol.value = outcome;
      symbol.isFixed = true;
      for (const waiter of waiting.get(symbol) ?? []) queue.push(waiter);
    }
  }
}

/** The index of the branch that is taken, or −1; or why that cannot be told. */
export function decide({ branches }: NodeOf<"if">, item: Item, evaluator: Evaluator): number | (() => Diagnostic) {
  for (const [index, { condition }] of branches.entries()) {
    const outcome = condition ? evaluateEarly(condition, item, evaluator) : true;
    if (outcome === true) return index;
    if (outcome !== false && condition) return () => reportEarly(outcome, "`true` or `false`", condition, item);
  }
  return -1;
}
