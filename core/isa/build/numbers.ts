import type { Diagnostic } from "../../text/diagnostic";
import { evaluateConstant, evaluateWith, evaluateWithin } from "../meaning/routines";
import type { NumberType } from "../model";
import { WIDEST_UNIT, readType } from "../number-types";
import type { Scope } from "../scope";
import { type DeclarationOf, type Expression, mentions } from "../syntax/tree";
import { asOneOf, checkPlainSettings, noEffect, onlyArgument, readSettings } from "./settings";

type Origin = Pick<NumberType, "anchor" | "offset">;

const isConstant = (expression: Expression): boolean => !mentions(expression, "here") && !mentions(expression, "next");

/** A constant, or `here` or `next` plus constants. Most origins are that, and need no evaluation for each instruction. */
function asSum(scope: Scope, expression: Expression): Origin | undefined {
  if (isConstant(expression)) return { anchor: undefined, offset: evaluateConstant(scope, expression) };
  if (expression.kind === "name") return { anchor: expression.text === "here" ? "here" : "next", offset: 0 };
  if (expression.kind !== "binary" || (expression.operator !== "+" && expression.operator !== "-")) return undefined;
  const left = asSum(scope, expression.left);
  const right = asSum(scope, expression.right);
  if (!left || !right) return undefined;
  if (expression.operator === "-") return right.anchor ? undefined : { ...left, offset: left.offset - right.offset };
  if (left.anchor && right.anchor) return undefined;
  return { anchor: left.anchor ?? right.anchor, offset: left.offset + right.offset };
}

function readOrigin(scope: Scope, expression: Expression): Origin {
  const sum = asSum(scope, expression);
  if (sum) return sum;
  // An origin that reads a register has no value while assembling.
  evaluateWith(scope, expression, new Map(Object.entries({ here: 0, next: 1 })));
  return { anchor: { expression, scope }, offset: 0 };
}

export function buildNumberType(node: DeclarationOf<"number">, scope: Scope, diagnostics: Diagnostic[]): NumberType {
  const { name, documentation } = node;
  const type = { ...readType(node.type, "usi", WIDEST_UNIT), name: name.text, declaration: name.span, documentation };
  checkPlainSettings(node.settings, diagnostics);
  readSettings(
    node.settings,
    {
      from: (setting) => Object.assign(type, readOrigin(scope, onlyArgument(setting))),
      step: (setting) => (type.step = evaluateWithin(scope, onlyArgument(setting), { first: 1, last: 2 ** 16 })),
      raw: (setting) => (type.raw = asOneOf(onlyArgument(setting), ["numbers", "constants", "expressions"] as const)),
      only: (setting) =>
        (type.only = asOneOf(onlyArgument(setting), ["numbers", "constants", "known", "labels"] as const)),
      wraps(setting) {
        if (setting.arguments.length > 0)
          diagnostics.push(noEffect(setting.arguments[0].span, "`wraps` takes no value"));
        type.wraps = true;
      },
    },
    diagnostics,
  );
  return { ...type, signed: type.signed || (type.anchor !== undefined && type.min < 0) };
}
