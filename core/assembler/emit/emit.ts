import type { Image } from "../../image/image";
import type { Directive } from "../../isa/dialect";
import { Layouts } from "../../isa/encoding/instance";
import { type Cpu, type Memory, stepBitsOf } from "../../isa/model";
import { plainType } from "../../isa/number-types";
import type { Expansion } from "../../program/line";
import type { Explanation, Statement } from "../../program/program";
import { type Diagnostic, attempt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import { explain } from "../editor/explain";
import { type Fitter, dataUnits } from "../layout/data";
import { fitField } from "../layout/fields";
import type { Selection, Selector } from "../layout/selection";
import type { Candidate } from "../parse/candidates";
import type { Instruction } from "../parse/instruction";
import { argumentsOf, asName, asOperand, asString } from "../read/arguments";
import type { Item } from "../read/item";
import type { Evaluator } from "../symbols/evaluator";
import type { SymbolTable } from "../symbols/symbols";
import { ImageWriter } from "./image-writer";

const layouts = new WeakMap<Memory, Layouts>();

class ItemStatement implements Statement {
  constructor(
    readonly kind: Statement["kind"],
    private readonly item: Item,
    private readonly emitter: Emitter,
  ) {}

  get span(): Span {
    return this.item.siteOf(this.item.statement);
  }

  get expansion(): Expansion | undefined {
    return this.item.line.expansion;
  }

  get space(): string {
    return this.item.memory.name;
  }

  get address(): number {
    return Math.floor(this.item.position / this.item.memory.unitBits);
  }

  get bitOffset(): number {
    return this.item.position % this.item.memory.unitBits;
  }

  get bitLength(): number {
    return this.item.bitLength;
  }

  explain(): Explanation | undefined {
    return this.emitter.explain(this.item);
  }
}

/** The last pass: with every address known, makes the bits and reports what does not fit. */
export class Emitter {
  private readonly writer: ImageWriter;

  constructor(
    private readonly cpu: Cpu,
    private readonly symbols: SymbolTable,
    private readonly evaluator: Evaluator,
    private readonly selector: Selector,
    private readonly items: readonly Item[],
    private readonly diagnostics: Diagnostic[],
  ) {
    this.writer = new ImageWriter(items, diagnostics);
  }

  run(): Image {
    const { evaluator, items } = this;
    evaluator.startPass();
    evaluator.diagnostics = this.diagnostics;
    for (const symbol of this.symbols.all) if (symbol.kind === "constant") evaluator.settle(symbol);
    for (const item of items) {
      const body = item.isSpent ? undefined : item.statement.body;
      if (body?.kind === "instruction") this.emitInstruction(item, body);
      else if (body?.kind === "directive") attempt(this.diagnostics, () => this.emitDirective(item, body.directive));
    }
    evaluator.diagnostics = undefined;
    return this.writer.finish();
  }

  statementsOf(items: readonly Item[]): Statement[] {
    const statements: Statement[] = [];
    for (const item of items) if (item.kind) statements.push(new ItemStatement(item.kind, item, this));
    return statements;
  }

  explain(item: Item): Explanation | undefined {
    const { body } = item.statement;
    return body?.kind === "instruction" ? explain(this.cpu, item, this.select(item, body.candidates)) : undefined;
  }

  private select(item: Item, candidates: readonly Candidate[]): Selection {
    return this.selector.select(item, candidates, item.position, item.firstCandidate);
  }

  private emitInstruction(item: Item, instruction: Instruction): void {
    const { memory, position } = item;
    item.kind = "instruction";
    const stepBits = stepBitsOf(this.cpu, memory);
    const isAdmitted = this.writer.admits(item);
    const problemsBefore = this.diagnostics.length;
    const variable = instruction.isSimple ? instruction.variable : undefined;
    const value = variable ? this.evaluator.evaluate(item, variable) : 0;
    const valueKind = variable ? this.evaluator.valueKind : "numbers";
    const known = instruction.recall(memory, position, value, valueKind);
    if (known && isAdmitted && item.firstCandidate === 0) return this.writer.write(item, position, known, stepBits);

    // The selection evaluates the operand again, and reports its problems.
    this.diagnostics.length = problemsBefore;
    const { placed, problems } = this.select(item, instruction.candidates);
    for (const problem of problems) this.diagnostics.push(problem());
    if (!isAdmitted) return;
    const layout = layouts.get(memory) ?? new Layouts(memory, stepBits);
    layouts.set(memory, layout);
    for (const instance of placed) {
      if (instance.shape.bitLength % stepBits !== 0 || memory.unitBits % stepBits !== 0) {
        this.diagnostics.push(
          item.error(
            item.statement,
            "invalid-encoding",
            `the ${instance.shape.bitLength} bits of this instruction are not whole units of \`${memory.name}\``,
          ),
        );
        return;
      }
      const pieces = layout.encode(instance);
      this.writer.write(item, instance.position, pieces, stepBits);
      const isPlain = item.firstCandidate === 0 && instance.position === position;
      if (instruction.isSimple && isPlain && this.diagnostics.length === problemsBefore)
        instruction.remember(memory, position, value, valueKind, pieces);
    }
  }

  private emitDirective(item: Item, directive: Directive): void {
    const { memory, bitLength, statement } = item;
    const { action } = directive;
    const given = statement.body?.kind === "directive" ? statement.body.arguments : [];
    if (action === "assert") return this.checkAssertion(item);
    if (action === "export") return this.markExported(item);
    // The layout has worked these out in silence; now their unknown names are reported.
    if (/^(org|align|space|reserve)$/.test(action) && given[0] && given[0].kind !== "string")
      this.evaluator.evaluate(item, given[0]);
    if (bitLength === 0) return;
    item.kind = action === "reserve" ? "reserved" : "data";
    if (!this.writer.admits(item) || action === "reserve") return;

    const fit: Fitter = (operand, type) => {
      const value = this.evaluator.evaluate(item, operand);
      const { valueKind } = this.evaluator;
      const fitting = fitField(type, value, valueKind, { here: 0, next: 0, size: memory.size });
      if (fitting.misfit)
        this.diagnostics.push(this.selector.misfitError(item, operand, type, fitting, value, valueKind));
      return fitting.code;
    };
    const filler = (): number => (given[1] ? fit(asOperand(item, given[1]), plainType("i", memory.unitBits)) : 0);
    const units =
      action === "space"
        ? new Array<number>(bitLength / memory.unitBits).fill(filler())
        : dataUnits(item, directive, fit);
    this.writer.write(item, item.position, units, memory.unitBits);
  }

  private checkAssertion(item: Item): void {
    const [condition, message] = argumentsOf(item, 1, 2);
    const text = message ? asString(item, message) : `\`${item.textOf(condition)}\` does not hold`;
    if (this.evaluator.evaluate(item, asOperand(item, condition)) === 0)
      item.fail(condition, "assertion-failed", `assertion failed: ${text}`);
  }

  private markExported(item: Item): void {
    for (const argument of argumentsOf(item, 1, Infinity)) {
      const symbol = this.symbols.find(item, asName(item, argument));
      if (symbol) symbol.exported = true;
      else this.evaluator.evaluate(item, asOperand(item, argument));
    }
  }
}
