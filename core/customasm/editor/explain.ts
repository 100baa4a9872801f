import type { Encoding, Explanation, Field, Keyword } from "../../program/program";
import { decimal } from "../../text/numbers";
import { assembleBlock } from "../evaluation/asm-blocks";
import { resultOf } from "../evaluation/encoder";
import type { Evaluator } from "../evaluation/evaluator";
import { Failure } from "../evaluation/failure";
import { type Frame, spellingIn } from "../evaluation/frame";
import type { Item } from "../layout/item";
import type { Placement } from "../layout/placement";
import type { Match } from "../matching/matcher";
import { isWordCharacter, spanOfRule } from "../matching/patterns";
import { endOfBlanks } from "../syntax/characters";
import { type Expression, allWithin } from "../syntax/tree";
import { Bits, boundOf, leastOf, lowBits } from "../values/integers";
import { integerOf } from "../values/value";
import type { Forms } from "./forms";

/** Assembles one instruction again, and this time keeps its parts. */
export function explain(item: Item, placement: Placement, evaluator: Evaluator, forms: Forms): Explanation | undefined {
  if (item.node.kind !== "instruction") return undefined;
  const { outcome, position } = item;
  const frame = item.newFrame();
  evaluator.moveTo(item);
  const match = evaluator.encoder.bestMatch(item.matches ?? evaluator.encoder.matcher.match(frame.content), frame);
  if (!match) return undefined;
  return {
    form: forms.matching(match.rule, frame.content),
    encodings:
      outcome instanceof Bits ? new Explainer(evaluator, forms, placement).encodings(match, frame, position) : [],
    keywords: keywordsOf(match, frame, true),
  };
}

const partsOf = (expression: Expression): Expression[] => {
  const result = resultOf(expression);
  return result.kind === "concatenation" ? result.parts.flatMap(partsOf) : [result];
};

class Explainer {
  constructor(
    private readonly evaluator: Evaluator,
    private readonly forms: Forms,
    private readonly placement: Placement,
  ) {}

  /** `position` is where the bits end up. It differs from `$` in the second of two blocks that `@` joins. */
  encodings(match: Match, frame: Frame, position: number): Encoding[] {
    const { environment } = this.evaluator;
    const body = this.run(match, frame);
    if (!body) return [];
    const encodings: Encoding[] = [];
    let fields: Field[] | undefined;
    for (const part of partsOf(match.rule.body)) {
      const instructions = part.kind === "asm" ? assembleBlock(part, body, this.evaluator) : undefined;
      if (Array.isArray(instructions)) {
        const outer = environment.position;
        for (const each of instructions) {
          environment.position = each.position;
          if (each.match) encodings.push(...this.encodings(each.match, each.frame, position));
          position += each.bits.size ?? 0;
        }
        environment.position = outer;
        fields = undefined;
        continue;
      }
      if (!fields) encodings.push(this.encodingAt(position, match, frame, (fields = [])));
      for (const field of this.fieldsOf(part, body)) {
        fields.push(field);
        position += field.width;
      }
    }
    return encodings;
  }

  private encodingAt(position: number, { rule }: Match, { content }: Frame, fields: readonly Field[]): Encoding {
    const { offset, unitBits } = this.placement;
    return {
      form: this.forms.matching(rule, content),
      text: content.replace(/\s+/g, " "),
      address: Math.floor((offset + position) / unitBits),
      bitOffset: (offset + position) % unitBits,
      fields,
    };
  }

  /** The frame of the rule's body, once its variables have their values. */
  private run(match: Match, frame: Frame): Frame | undefined {
    const body = this.evaluator.encoder.bind(match, frame);
    if (body instanceof Failure) return undefined;
    this.evaluator.evaluate(match.rule.body, body);
    return body;
  }

  private fieldsOf(part: Expression, body: Frame): Field[] {
    const outcome = this.evaluator.evaluate(part, body);
    if (!(outcome instanceof Bits) || outcome.size === 0) return [];
    const fixed = { name: "", width: outcome.size, bits: BigInt(lowBits(outcome.value, outcome.size)) };
    const local = allWithin(part).find((each) => each.kind === "local");
    if (!local || !body.match || !body.caller) return [fixed];

    const { name, slot } = local;
    const operand = body.match.operands.at(slot);
    const nested =
      operand?.kind === "match" && operand.operands.length > 0 && part === local && this.run(operand, body.caller);
    if (nested && operand?.kind === "match") {
      return partsOf(operand.rule.body)
        .flatMap((each) => this.fieldsOf(each, nested))
        .map((field, _, all) => (all.length === 1 ? { ...field, name, meaning: body.caller?.quote(operand) } : field));
    }
    const value = integerOf(body.values[slot]);
    const shownValue = value === undefined ? undefined : decimal(value);
    const meaning = operand ? body.caller.quote(operand) : shownValue;
    return [{ ...fixed, name, meaning, reach: this.reachOf(part, body, outcome.size) }];
  }

  /** A field that is cut from a difference with `$` is taken for a signed distance. */
  private reachOf(part: Expression, body: Frame, width: number): Field["reach"] {
    const cut = allWithin(part).find((each) => each.kind === "truncation");
    if (!cut || !body.match || width > 32) return undefined;
    const assignments = allWithin(body.match.rule.body).filter((each) => each.kind === "assignment");
    const sources = allWithin(cut.operand);
    const slots = new Set(sources.map((each) => each.kind === "local" && each.slot));
    for (const { slot, value } of assignments) if (slots.has(slot)) sources.push(...allWithin(value));
    const isRelative =
      sources.some((each) => each.kind === "name" && /^(\$|\$?pc)$/.test(each.name)) &&
      sources.some((each) => each.kind === "binary" && each.operator === "-");
    const distance = isRelative && integerOf(this.evaluator.evaluate(cut.operand, body));
    if (typeof distance !== "number") return undefined;
    return { distance, min: Number(leastOf("s", width)), max: Number(boundOf("s", width)) - 1 };
  }
}

/** The words that the patterns spell out, found by following the match through the text again. */
function keywordsOf(match: Match, frame: Frame, isOutermost: boolean): Keyword[] {
  const { content } = frame;
  const { pattern } = match.rule;
  const keywords: Keyword[] = [];
  let at = match.start;
  let wordStart = 0;
  let slot = 0;
  pattern.forEach((part, index) => {
    if (part.kind === "parameter") {
      const operand = match.operands[slot++];
      if (operand.kind === "match") keywords.push(...keywordsOf(operand, frame, false));
      at = operand.end;
    } else if (part.kind === "character") {
      at = endOfBlanks(content, at);
      if (!isWordCharacter(pattern[index - 1])) wordStart = at;
      at++;
      const span =
        isWordCharacter(part) &&
        !isWordCharacter(pattern[index + 1]) &&
        spellingIn(frame, { start: wordStart, end: at });
      const isInFirstWord = /^[\w.]*$/.test(content.slice(0, wordStart));
      const laterKind = isOutermost ? "word" : "register";
      if (span)
        keywords.push({ kind: isInFirstWord ? "mnemonic" : laterKind, span, declaration: spanOfRule(match.rule) });
    }
  });
  return keywords;
}
