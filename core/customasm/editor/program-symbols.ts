import type { ProgramSymbol } from "../../program/program";
import type { SourceFile, Span } from "../../text/source-file";
import type { Evaluator } from "../evaluation/evaluator";
import { type Frame, frameOf, spellingIn } from "../evaluation/frame";
import type { Bank } from "../layout/bank";
import type { Item } from "../layout/item";
import type { Outline } from "../layout/outline";
import type { Placement } from "../layout/placement";
import type { Definition } from "../layout/symbols";
import type { Operand } from "../matching/matcher";
import { ExpressionParser } from "../syntax/expressions";
import { type Expression, type ExpressionOf, type Node, type Rule, allWithin } from "../syntax/tree";
import { integerOf } from "../values/value";

/** The symbols with their references, which only the editor needs and the passes therefore do not gather. */
export function programSymbols(
  outline: Outline,
  evaluator: Evaluator,
  placements: ReadonlyMap<Bank, Placement>,
): ProgramSymbol[] {
  const references = new References(outline, evaluator).gather();
  const made = new Map<Definition | undefined, ProgramSymbol>();
  for (const symbol of outline.symbols.all) {
    const { kind, node, bank } = symbol;
    made.set(symbol, {
      name: symbol.fullName,
      kind: kind === "fn" ? "macro" : kind,
      parent: made.get(symbol.parent),
      value: integerOf(symbol.value),
      space: kind === "label" && bank ? placements.get(bank)?.space : undefined,
      exported: false,
      definition: node && (node.text.spelling(node.start, node.end) ?? node.text.site(node.start, node.end)),
      references: references.get(symbol) ?? [],
    });
  }
  return [...made.values()];
}

function expressionsOf(node: Node): (Expression | undefined)[] {
  if (node.kind === "bankdef") return node.fields.map(({ value }) => value);
  if (node.kind === "if") return node.branches.map(({ condition }) => condition);
  return "operand" in node ? [node.operand] : [];
}

class References {
  private readonly spans = new Map<Definition, Span[]>();
  private readonly seen = new Map<SourceFile, Set<number>>();
  /** The rules that hold `asm { }`. Which of its words are names shows only when it is assembled. */
  private readonly withBlocks = new Set<Rule>();
  private hasBlockInFunction = false;

  constructor(
    private readonly outline: Outline,
    private readonly evaluator: Evaluator,
  ) {}

  gather(): Map<Definition, Span[]> {
    const { ruleBlocks, items } = this.outline;
    for (const rule of ruleBlocks.flatMap(({ rules }) => rules)) {
      if (this.noteAll(rule.body, frameOf(rule.text), undefined)) this.withBlocks.add(rule);
    }
    for (const item of items) this.noteItem(item);
    return this.spans;
  }

  private noteItem(item: Item): void {
    const { node, scope, matches } = item;
    const { evaluator } = this;
    if (node.kind === "label" || (node.kind === "instruction" && !matches)) return;
    const frame = item.newFrame();
    for (const expression of expressionsOf(node)) {
      if (!expression || !this.noteAll(expression, frame, scope)) continue;
      if (node.kind === "fn") this.hasBlockInFunction = true;
      else this.watch(item, () => evaluator.evaluate(expression, frame));
    }
    if (matches?.length === 0) this.noteWords(frame, scope);
    for (const match of matches ?? []) {
      const mayRunBlock = this.noteOperand(match, frame, scope) || this.hasBlockInFunction;
      if (mayRunBlock) this.watch(item, () => evaluator.encoder.encode([match], frame));
    }
  }

  private watch(item: Item, evaluate: () => void): void {
    const { environment } = this.evaluator;
    this.evaluator.moveTo(item);
    environment.onReference = (name, frame) => this.note(name, frame, item.scope);
    evaluate();
    environment.onReference = undefined;
  }

  /** Gives whether there is an `asm { }` in it. */
  private noteOperand(operand: Operand, frame: Frame, scope: Definition | undefined): boolean {
    if (operand.kind !== "match") return this.noteAll(operand, frame, scope);
    let hasBlock = this.withBlocks.has(operand.rule);
    for (const each of operand.operands) if (this.noteOperand(each, frame, scope)) hasBlock = true;
    return hasBlock;
  }

  /** Gives whether there is an `asm { }` in it. */
  private noteAll(expression: Expression, frame: Frame, scope: Definition | undefined): boolean {
    if (expression.kind === "literal") return false;
    const all = allWithin(expression);
    for (const each of all) if (each.kind === "name") this.note(each, frame, scope);
    return all.some(({ kind }) => kind === "asm");
  }

  /** In an instruction that matches nothing, every word after the first may be a name. */
  private noteWords(frame: Frame, scope: Definition | undefined): void {
    const parser = new ExpressionParser(frame.content);
    for (const { 0: word, index } of frame.content.matchAll(/"[^"]*"|[\w.$]+/g)) {
      parser.at = index;
      parser.limit = index + word.length;
      const expression = index > 0 ? parser.expression() : undefined;
      if (expression) this.noteAll(expression, frame, scope);
    }
  }

  /** `outer.inner` refers to both. */
  private note(name: ExpressionOf<"name">, frame: Frame, scope: Definition | undefined): void {
    const words = [...frame.quote(name).matchAll(/[\w$]+/g)];
    for (
      let symbol = this.outline.symbols.find(name, scope);
      symbol && symbol.depth >= name.dots;
      symbol = symbol.parent
    ) {
      const start = name.start + words[symbol.depth - name.dots].index;
      const span = spellingIn(frame, { start, end: start + symbol.name.length });
      if (span) this.add(symbol, span);
    }
  }

  private add(symbol: Definition, span: Span): void {
    const starts = this.seen.get(span.file) ?? new Set();
    if (starts.has(span.start)) return;
    this.seen.set(span.file, starts.add(span.start));
    const spans = this.spans.get(symbol) ?? [];
    spans.push(span);
    this.spans.set(symbol, spans);
  }
}
