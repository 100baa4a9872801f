import { type Diagnostic, fail } from "../../text/diagnostic";
import { evaluateWith, evaluateWithin } from "../meaning/routines";
import type { NumberType } from "../model";
import { WIDEST_UNIT, readType } from "../number-types";
import type { Scope } from "../scope";
import type { DeclarationOf, Expression } from "../syntax/tree";
import { asOneOf, onlyArgument, readSettings } from "./settings";

/** `here + 2`, `next` or a constant. */
function readOrigin(scope: Scope, expression: Expression): Pick<NumberType, "anchor" | "offset"> {
  const at = (here: number, next: number): number =>
    evaluateWith(scope, expression, new Map(Object.entries({ here, next })));
  const offset = at(0, 0);
  const slopes = `${at(256, 0) - offset} ${at(0, 256) - offset}`;
  const anchors = new Map<string, NumberType["anchor"]>([
    ["0 0", undefined],
    ["256 0", "here"],
    ["0 256", "next"],
  ]);
  if (!anchors.has(slopes))
    fail(expression.span, "invalid-encoding", "expected `here`, `next` or a number, or one of those plus a number");
  return { anchor: anchors.get(slopes), offset };
}

export function buildNumberType(node: DeclarationOf<"number">, scope: Scope, diagnostics: Diagnostic[]): NumberType {
  const { name, documentation } = node;
  const type = { ...readType(node.type, "usi", WIDEST_UNIT), name: name.text, declaration: name.span, documentation };
  readSettings(
    node.settings,
    {
      from: (setting) => Object.assign(type, readOrigin(scope, onlyArgument(setting))),
      step: (setting) => (type.step = evaluateWithin(scope, onlyArgument(setting), { first: 1, last: 2 ** 16 })),
      raw: (setting) => (type.raw = asOneOf(onlyArgument(setting), ["numbers", "constants", "expressions"] as const)),
      only: (setting) => (type.only = asOneOf(onlyArgument(setting), ["numbers", "constants", "labels"] as const)),
      wraps: () => (type.wraps = true),
    },
    diagnostics,
  );
  return { ...type, signed: type.signed || (type.anchor !== undefined && type.min < 0) };
}
