// Works out the micro-steps of one instruction, for one value of the opcode and of the ROM's inputs.
import { fail } from "../../text/diagnostic";
import { type Span, textOf } from "../../text/source-file";
import type { Shape } from "../encoding/shape";
import type { Emitter, Setup } from "../meaning/emitter";
import { createEmitter } from "../meaning/lower-call";
import { lowerConstant, lowerKept, lowerNamed, lowerValue } from "../meaning/lower-expression";
import { type Term, termOf } from "../meaning/term";
import { constant, constantOf } from "../meaning/values";
import type { Cpu, FieldType, Microcode, Parameter } from "../model";
import { type Callable, type Entity, Scope } from "../scope";
import type { Block, Expression, ExpressionOf, Statement, StatementOf } from "../syntax/tree";
import { type Lines, NO_LINES, type Signal, linesOfSignal } from "./model";
import { isMark, leadsToSteps, someStatement } from "./separation";

export interface MicroStep {
  readonly lines: Lines;
  /** Where it is written; for one that is only implied, its instruction. */
  readonly span: Span;
  /** Whether it completes a call or a return. */
  readonly mark?: "called" | "returned";
}

/** Where statements stand. The parameters are those of the instruction or the row around them. */
interface StatementContext {
  readonly scope: Scope;
  readonly parameters: readonly Parameter[];
}

/** A `return` that has been met. */
interface Exit {
  readonly value: Expression | undefined;
  readonly scope: Scope;
}

/** Gives the term for a field. It is no constant if the ROM cannot see the field. */
export type FieldReader = (emitter: Emitter, type: FieldType, slot: number) => Term;

export function joinLines(first: Lines, second: Lines, span: Span): Lines {
  const joined = new Map(first);
  for (const [field, value] of second) {
    const other = first.get(field) ?? value;
    if (other !== value)
      fail(span, "signal-conflict", `this gives \`${field.name}\` two values, ${other} and ${value}`);
    joined.set(field, value);
  }
  return joined;
}

/** Numbers are left to the lowering of meanings, which folds constants. Sets of lines exist only here. */
export class Sequencer {
  readonly steps: MicroStep[] = [];
  /** How many of the steps are those of `before`. */
  fetchLength = 0;
  private readonly cpu: Cpu;
  private readonly emitter: Emitter;
  /** What a local, an argument or an operand stands for, if it is used as lines. */
  private readonly asLines = new Map<Entity, () => Lines>();
  private readonly rows = new Map<Entity, { readonly shape: Shape; readonly scope: Scope }>();

  constructor(
    private readonly microcode: Microcode,
    substitute?: Setup["substitute"],
  ) {
    this.cpu = microcode.cpu();
    this.emitter = createEmitter(this.cpu.counter, { substitute });
  }

  runBlock(block: Block): Exit | undefined {
    return this.run(block, { scope: new Scope(this.cpu.scope), parameters: [] });
  }

  runInstruction(shape: Shape, readField: FieldReader): void {
    const isEnded = this.microcode.fetch.some((block) => this.runBlock(block));
    this.fetchLength = this.steps.length;
    if (isEnded) return;
    const unknown = (): Term => termOf(this.emitter.local({ min: 0, max: this.cpu.codeMemory.size }));
    const root = new Scope(this.cpu.scope).provide("here", unknown()).provide("next", unknown());
    let slot = 0;
    const bindParameters = ({ pattern, children }: Shape): Scope => {
      const scope = new Scope(root);
      pattern.parameters.forEach((parameter, index) => {
        const child = children[index];
        const entity = child
          ? this.bindRow(parameter, child, bindParameters(child))
          : readField(this.emitter, parameter.type as FieldType, slot++);
        scope.declare({ text: parameter.name, span: parameter.declaration }, entity);
      });
      return new Scope(scope);
    };
    const { steps = [], parameters } = shape.pattern;
    this.run(steps, { scope: bindParameters(shape), parameters });
  }

  linesOf(expression: Expression, scope = this.cpu.scope): Lines {
    return this.emitter.visit(expression.span, () => this.evaluate(expression, scope));
  }

  private bindRow({ name, declaration, type }: Parameter, shape: Shape, scope: Scope): Entity {
    const { steps = [], body, result, documentation, parameters } = shape.pattern;
    let entity: Entity;
    if (type.kind === "choice" && type.isTable) {
      const isImplicit = type.parameters.length === 0;
      const head = { name, declaration, documentation, parameters: type.parameters, type: undefined };
      entity = { kind: "function", ...head, scope, body, result, isImplicit };
    } else {
      this.run(steps, { scope, parameters });
      const missing = (): never =>
        fail(shape.pattern.declaration, "invalid-meaning", `this row needs an \`is\`, since \`${name}\` is used`);
      const term: Term = { kind: "term", width: undefined, read: missing };
      entity = result ? this.remember(lowerKept({ emitter: this.emitter, scope }, result), result, scope) : term;
    }
    this.rows.set(entity, { shape, scope });
    return entity;
  }

  private remember(term: Term, expression: Expression, scope: Scope): Term {
    const own = { ...term };
    this.asLines.set(own, () => this.linesOf(expression, scope));
    return own;
  }

  private run(block: Block, frame: StatementContext): Exit | undefined {
    for (const statement of block) {
      const exit = this.emitter.visit(statement.span, () => this.perform(statement, frame));
      if (exit) return exit;
    }
    return undefined;
  }

  private perform(statement: Statement, frame: StatementContext): Exit | undefined {
    const { emitter, steps } = this;
    const { scope, parameters } = frame;
    if (statement.kind === "return") return { value: statement.value, scope };
    if (statement.kind === "step") {
      for (const word of statement.words) steps.push({ lines: this.linesOf(word, scope), span: word.span });
    } else if (statement.kind === "let") {
      const { name, value, type } = statement;
      scope.declare(name, this.remember(lowerNamed({ emitter, scope }, value, type), value, scope));
    } else if (statement.kind === "var") {
      scope.declare(statement.name, termOf(emitter.local({ min: 0, max: 2 ** 32 })));
    } else if (isMark(this.cpu, statement) && steps.length > 0) {
      steps[steps.length - 1] = { ...steps[steps.length - 1], mark: statement.kind === "call" ? "called" : "returned" };
    } else if (this.matters(statement, parameters)) {
      if (statement.kind === "for") return this.repeat(statement, frame);
      if (statement.kind === "do" && statement.value.kind === "call") this.call(statement.value, scope);
      if (statement.kind !== "if") return undefined;
      const branch = this.known(statement.condition, scope) ? statement.yes : statement.no;
      return this.run(branch, { scope: new Scope(scope), parameters });
    }
    return undefined;
  }

  private matters(statement: Statement, parameters: readonly Parameter[]): boolean {
    const steers = (inner: Statement): boolean => inner.kind === "return" || isMark(this.cpu, inner);
    return leadsToSteps(this.cpu, [statement], parameters) || someStatement([statement], steers);
  }

  private repeat({ name, range, body }: StatementOf<"for">, { scope, parameters }: StatementContext): Exit | undefined {
    if (range.kind !== "range") fail(range.span, "syntax", "expected a range such as `0..7`");
    const first = lowerConstant({ emitter: this.emitter, scope }, range.first);
    const last = lowerConstant({ emitter: this.emitter, scope }, range.last);
    for (let round = 0; round <= Math.abs(last - first); round++) {
      const inner = new Scope(scope);
      inner.declare(name, termOf(constant(first + round * Math.sign(last - first))));
      const exit = this.run(body, { scope: new Scope(inner), parameters });
      if (exit) return exit;
    }
    return undefined;
  }

  private known(expression: Expression, scope: Scope): number {
    const value = constantOf(lowerValue({ emitter: this.emitter, scope }, expression));
    if (value !== undefined) return value;
    const message = `a micro-step depends on \`${textOf(expression.span)}\`, which the control ROM cannot see`;
    return fail(expression.span, "not-in-address", message, {
      help: "steps can depend only on the opcode and on the inputs that `address` lists",
    });
  }

  private evaluate(expression: Expression, scope: Scope): Lines {
    const { span } = expression;
    if (expression.kind === "binary" && expression.operator === "|")
      return joinLines(this.linesOf(expression.left, scope), this.linesOf(expression.right, scope), span);
    if (expression.kind === "choice")
      return this.linesOf(this.known(expression.condition, scope) ? expression.yes : expression.no, scope);
    if (expression.kind === "call") return this.call(expression, scope)();
    if (expression.kind === "number" && expression.value === 0) return NO_LINES;
    if (expression.kind === "member" && expression.member.text === "lines" && expression.target.kind === "name") {
      const row = this.rows.get(scope.get(expression.target));
      if (row) return row.shape.pattern.lines ? this.linesOf(row.shape.pattern.lines, row.scope) : NO_LINES;
    }
    if (expression.kind === "name") {
      const entity = scope.get(expression);
      if (entity.kind === "signal" && entity.width > 1)
        fail(span, "wrong-type", `\`${entity.name}\` is a field, and needs a value, as in \`${entity.name}(1)\``);
      if (entity.kind === "signal") return linesOfSignal(entity);
      if (entity.kind === "let")
        return this.emitter.inline(entity, span, () => this.linesOf(entity.expression, entity.scope));
      if (entity.kind === "function" && entity.isImplicit) return this.enter(entity, [], scope, span)();
      const lines = this.asLines.get(entity);
      if (lines) return lines();
    }
    return fail(span, "wrong-type", `\`${textOf(span)}\` is no signal`, {
      help: "a micro-step is signals with `|` between them, or 0 for none",
    });
  }

  /** Takes the steps of a function or a row. The result gives the lines that it returns. */
  private call({ target, arguments: given, span }: ExpressionOf<"call">, scope: Scope): () => Lines {
    const entity = target.kind === "name" ? scope.get(target) : undefined;
    const values = given.map(({ value }) => value);
    if (entity?.kind === "function") return this.enter(entity, values, scope, span);
    if (entity?.kind !== "signal" || entity.selects || values.length !== 1)
      fail(span, "wrong-type", "expected a function, or a field with one value");
    return () => this.selection(entity, values[0], scope);
  }

  private selection(field: Signal, written: Expression, scope: Scope): Lines {
    const value = this.known(written, scope);
    if (value < 0 || value >= 2 ** field.width)
      fail(written.span, "out-of-range", `\`${field.name}\` takes 0 to ${2 ** field.width - 1}, not ${value}`);
    return value === 0 && field.width === 1 ? NO_LINES : new Map([[field, value]]);
  }

  private enter(callable: Callable, values: readonly Expression[], caller: Scope, span: Span): () => Lines {
    const { emitter } = this;
    const wrongCount = (): never =>
      fail(
        span,
        "argument-count",
        `\`${callable.name}\` takes ${callable.parameters.length} arguments, not ${values.length}`,
      );
    if (values.length > callable.parameters.length) wrongCount();
    const bound = new Scope(callable.scope);
    callable.parameters.forEach(({ name, type, isPlace, fallback }, index) => {
      const value = values.at(index) ?? fallback ?? wrongCount();
      const context = { emitter, scope: index < values.length ? caller : callable.scope };
      const term = isPlace ? lowerKept(context, value) : lowerNamed(context, value, type);
      bound.declare(name, this.remember(term, value, context.scope));
    });
    const row = this.rows.get(callable)?.shape.pattern;
    const scope = new Scope(bound);
    const frame = { scope, parameters: row?.parameters ?? [] };
    const exit = emitter.inline(callable, span, () => this.run(row?.steps ?? callable.body, frame));
    return () => {
      const result = exit ? exit.value : callable.result;
      return result ? this.linesOf(result, exit?.scope ?? scope) : NO_LINES;
    };
  }
}
