import { LIMITS } from "../limits";
import type { Preprocessed } from "../program/program";
import type { Sources } from "../program/sources";
import { errorAt } from "../text/diagnostic";
import { Budget } from "./budget";
import { Environment } from "./evaluation/environment";
import { Evaluator } from "./evaluation/evaluator";
import { applyDefines, decide, fixConstants } from "./layout/constants";
import { Outline } from "./layout/outline";
import { type RuleIndex, indexRules } from "./matching/rule-index";
import { parseText } from "./syntax/statements";
import { textOfLines } from "./syntax/text";
import type { Node } from "./syntax/tree";

/** A program before any address is known. */
export interface Declared {
  readonly outline: Outline;
  readonly rules: RuleIndex;
  readonly evaluator: Evaluator;
}

/**
 * Reads a program, and its rules, without assembling it. A branch of an `#if` may declare what another `#if` tests,
 * so it is read again whenever more of them have been decided.
 */
export function readCustomasm(sources: Sources, preprocessed?: Preprocessed, isLegacy = false): Declared {
  const lines = preprocessed?.lines;
  const body = lines && (lines.length > 0 ? parseText(textOfLines(lines)) : { nodes: [], diagnostics: [] });
  const decisions = new Map<Node, number>();
  const budget = new Budget();
  for (let round = 1; ; round++) {
    const outline = new Outline(sources, decisions, body);
    const rules = indexRules(outline.ruleBlocks, outline.diagnostics);
    const environment = new Environment(outline.symbols, (name, span) => outline.findBytes(name, span));
    const evaluator = new Evaluator(environment, rules, budget);
    evaluator.encoder.matcher.isLegacy = isLegacy || outline.isLegacy;
    // A preprocessor has taken the defines for itself.
    if (!preprocessed) applyDefines(sources.defines, outline, evaluator);
    fixConstants(outline, evaluator);

    const open = outline.declarations.flatMap((item) =>
      item.node.kind === "if" && !decisions.has(item.node)
        ? [{ item, decision: decide(item.node, item, evaluator) }]
        : [],
    );
    if (round <= LIMITS.passes && open.some(({ decision }) => typeof decision === "number")) {
      for (const { item, decision } of open) if (typeof decision === "number") decisions.set(item.node, decision);
      continue;
    }
    for (const { item, decision } of open.slice(0, round > LIMITS.passes ? 1 : LIMITS.diagnostics)) {
      const tooDeep = `more than ${LIMITS.passes} \`#if\`s depend on one another`;
      outline.diagnostics.push(
        round > LIMITS.passes || typeof decision === "number" ? errorAt(item.span, "limit", tooDeep) : decision(),
      );
    }
    return { outline, rules, evaluator };
  }
}
