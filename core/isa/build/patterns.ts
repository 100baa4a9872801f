// Builds instructions, pseudo-instructions and the rows of operands and tables.
import { LIMITS } from "../../limits";
import { type Diagnostic, Problem, attempt, fail } from "../../text/diagnostic";
import { textOf } from "../../text/source-file";
import { unknownName } from "../../text/suggestion";
import { extractBits } from "../meaning/arithmetic";
import { createEmitter } from "../meaning/lower-call";
import { lowerSized } from "../meaning/lower-expression";
import { evaluateWithin } from "../meaning/routines";
import type { BitItem, Choice, Parameter, Pattern } from "../model";
import { WIDEST_UNIT, isPlainType, readType } from "../number-types";
import { type Scope, describe } from "../scope";
import type { DeclarationOf, Expression, PatternNode, Placeholder } from "../syntax/tree";
import { patternText } from "./inheritance";
import { asName, noEffect } from "./settings";

export class PatternBuilder {
  /** Choices whose rows are still to be built. Rows are built on first use, so declarations may stand in any order. */
  private readonly unbuilt = new Map<Choice, readonly PatternNode[]>();
  private readonly building = new Set<Choice>();

  constructor(
    private readonly scope: Scope,
    private readonly diagnostics: Diagnostic[],
  ) {}

  declareChoice({ name, documentation, isTable, parameters, rows }: DeclarationOf<"operand">): void {
    const choice: Choice = {
      kind: "choice",
      name: name.text,
      declaration: name.span,
      documentation,
      isTable,
      parameters,
      rows: [],
    };
    this.scope.declare(name, choice);
    this.unbuilt.set(choice, rows);
  }

  completeChoices(): void {
    for (const choice of this.unbuilt.keys()) this.complete(choice);
  }

  build(kind: Pattern["kind"], node: PatternNode): Pattern {
    const syntax = node.syntax?.parts.map((part) => (typeof part === "string" ? part : this.buildParameter(part)));
    const parameters = syntax?.filter((part) => typeof part !== "string") ?? [];
    const repeated = parameters.find(({ name }, index) => parameters.findIndex((other) => other.name === name) < index);
    if (repeated) fail(repeated.declaration, "duplicate-name", `there is already a parameter \`${repeated.name}\``);
    checkClauses(kind, node);
    if (node.alias && (node.hidden || kind === "pseudo"))
      this.diagnostics.push(
        noEffect(
          node.head,
          kind === "pseudo"
            ? "a `pseudo` is never decoded, so it needs no `alias`"
            : "a hidden `alias` can be neither written nor run",
        ),
      );
    if (node.delayed && kind === "pseudo")
      this.diagnostics.push(noEffect(node.head, "a `pseudo` is as `delayed` as the instructions that it stands for"));

    const groups = new Map<string, BitItem[]>();
    const extensions: BitItem[][] = [];
    for (const { kind: clause, group, items } of node.bits) {
      const built = items.map((item) => this.buildItem(item, parameters));
      if (clause === "extend") extensions.push(built);
      else groups.set(group?.text ?? "", [...(groups.get(group?.text ?? "") ?? []), ...built]);
    }
    const { documentation, assumptions, requirements, alias, delayed, body, result, lines, expansion } = node;
    return {
      kind,
      parameters,
      groups,
      extensions,
      documentation,
      assumptions,
      requirements,
      alias,
      delayed,
      body,
      result,
      lines,
      expansion,
      syntax: node.hidden ? undefined : syntax,
      text: patternText(node),
      declaration: node.head,
      align: node.align ? evaluateWithin(this.scope, node.align, { first: 1, last: 256 }) : 0,
    };
  }

  private complete(choice: Choice): void {
    const rows = this.unbuilt.get(choice);
    if (!rows) return;
    this.unbuilt.delete(choice);
    this.building.add(choice);
    for (const row of rows) attempt(this.diagnostics, () => (choice.rows as Pattern[]).push(this.build("row", row)));
    this.building.delete(choice);
  }

  private buildParameter({ name, type }: Placeholder): Parameter {
    if (!type) fail(name.span, "invalid-encoding", `\`${name.text}\` needs a type, as in \`{${name.text}: u8}\``);
    return { name: name.text, declaration: name.span, type: this.resolveType(type) };
  }

  private resolveType(type: Expression): Parameter["type"] {
    if (type.kind === "call" && textOf(type.target.span) === "list" && type.arguments.length === 1) {
      const file = this.scope.getOfKind(asName(type.arguments[0].value), "register file");
      if (file.members.length > WIDEST_UNIT)
        fail(type.span, "limit", `a list can pick from at most ${WIDEST_UNIT} registers`);
      return { kind: "register list", name: textOf(type.span), file, width: file.members.length };
    }
    const name = asName(type);
    if (isPlainType(name.text) && !this.scope.find(name)) return readType(name, "usi", WIDEST_UNIT);
    const entity = this.scope.get(name);
    if (entity.kind === "number" || entity.kind === "register file") return entity;
    if (entity.kind !== "choice") {
      const help = "a type is `u8`, `s8`, `i8`, or the name of a register file, a number, an operand or a table";
      fail(name.span, "wrong-type", `\`${name.text}\` is ${describe(entity)}, not a type`, { help });
    }
    if (this.building.has(entity)) fail(name.span, "circular-definition", `\`${name.text}\` contains itself`);
    if (this.building.size > LIMITS.includeDepth) fail(name.span, "limit", "operands are nested too deeply");
    this.complete(entity);
    return entity;
  }

  private buildItem(item: Expression, parameters: readonly Parameter[]): BitItem {
    if (item.kind === "call" && textOf(item.target.span) === "unused" && item.arguments.length === 1) {
      return { kind: "unused", width: evaluateWithin(this.scope, item.arguments[0].value, { first: 1, last: 256 }) };
    }
    const head = item.kind === "index" || item.kind === "slice" || item.kind === "member" ? item.target : item;
    const parameter = parameters.find(({ name }) => head.kind === "name" && name === head.text);
    if (!parameter) return this.buildFixed(item, head, parameters);
    const { type, declaration } = parameter;
    this.scope.listener?.(asName(head), { entity: type.kind === "register list" ? type.file : type, declaration });

    if (type.kind === "choice") {
      if (item !== head && item.kind !== "member")
        fail(item.span, "wrong-type", `\`${parameter.name}\` cannot be sliced; give its rows groups of bits`);
      const group = item.kind === "member" ? item.member.text : "";
      const known = new Set(type.rows.flatMap(({ groups }) => [...groups.keys()]));
      if (item.kind === "member" && type.rows.length > 0 && !known.has(group)) {
        throw new Problem(unknownName(item.member.span, `no row of \`${type.name}\` has the group`, group, known));
      }
      return { kind: "group", parameter, group };
    }
    if (item.kind === "member") fail(item.member.span, "wrong-type", `\`${parameter.name}\` has no groups of bits`);
    const bit = (written: Expression): number =>
      evaluateWithin(this.scope, written, { first: 0, last: type.width - 1 });
    if (item.kind === "index") return { kind: "field", parameter, low: bit(item.index), width: 1 };
    if (item.kind !== "slice") return { kind: "field", parameter, low: 0, width: type.width };
    const high = bit(item.high);
    const low = bit(item.low);
    if (high < low) fail(item.span, "syntax", "a slice names its highest bit first, as in `[7:0]`");
    return { kind: "field", parameter, low, width: high - low + 1 };
  }

  private buildFixed(item: Expression, head: Expression, parameters: readonly Parameter[]): BitItem {
    if (item.kind === "number" && item.width !== undefined)
      return { kind: "fixed", width: item.width, value: item.value };
    if (head.kind === "name")
      this.scope.get(
        head,
        parameters.map(({ name }) => name),
      );
    const { value, width } = lowerSized({ emitter: createEmitter(), scope: this.scope }, item);
    if (value.op !== "constant")
      fail(item.span, "invalid-encoding", "bits are made of numbers and of this pattern's parameters");
    if (width === undefined)
      fail(
        item.span,
        "invalid-encoding",
        "write fixed bits in binary or hex, with all their digits, so that they have a width",
      );
    return { kind: "fixed", width, value: extractBits(value.value, 0, width) };
  }
}

function checkClauses(kind: Pattern["kind"], node: PatternNode): void {
  const { head, syntax, bits, body, result, lines, expansion } = node;
  if (lines && kind !== "row")
    fail(lines.span, "invalid-microcode", "only the rows of an operand or a table have `lines`");
  if (kind !== "row" && syntax?.parts.every((part) => typeof part === "string" && !part.trim()))
    fail(head, "invalid-encoding", "the syntax is empty");
  if (kind === "pseudo") {
    const stray = bits[0] ?? body[0] ?? result;
    if (stray) fail(stray.span, "invalid-pseudo", "a pseudo-instruction has no bits or meaning of its own");
    if (expansion.length === 0) fail(head, "invalid-pseudo", 'expected what it stands for, as in `= "add r0, r1"`');
    return;
  }
  if (expansion.length > 0) fail(expansion[0].span, "invalid-pseudo", "only a `pseudo` stands for other instructions");
  if (kind === "row") return;
  const group = bits.find((clause) => clause.group)?.group;
  if (group) fail(group.span, "invalid-encoding", "only the rows of an operand or a table have groups of bits");
  if (result) fail(result.span, "invalid-encoding", "only the rows of an operand or a table have an `is`");
  if (!bits.some((clause) => clause.kind === "bits")) fail(head, "invalid-encoding", "this instruction has no `bits`");
}
