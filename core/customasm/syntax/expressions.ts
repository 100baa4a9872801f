import { LIMITS } from "../../limits";
import { type InfixParser, Precedence, parseInfix } from "../../text/precedence";
import { readAsmBlock } from "./asm-blocks";
import {
  DOLLAR,
  DOT,
  LINE_BREAK,
  OPEN_BRACE,
  QUOTE,
  endOfWord,
  isBlank,
  isDigit,
  startsName,
  reservedName,
} from "./characters";
import { readNumber, readString, valueOfString } from "./literals";
import { Scanner } from "./scanner";
import type { BinaryOperator, Expression, Name } from "./tree";

/** `@` is looser than all of them, and slices are tighter. */
const PRECEDENCE = new Precedence<BinaryOperator>([
  ["||"],
  ["&&"],
  ["==", "!=", "<", "<=", ">", ">="],
  ["|"],
  ["^"],
  ["&"],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
]);

const NO_MEMBERS: readonly string[] = [];

/** Its methods note a `mistake` and give nothing if they fail. */
export class ExpressionParser extends Scanner implements InfixParser<Expression, BinaryOperator> {
  readonly precedence = PRECEDENCE;
  /** By slot: the parameters, and then the variables that have been assigned to. */
  locals: string[] = [];
  parameterCount = 0;
  private depth = 0;
  private inParentheses = false;

  /** Reads a whole expression, in which `parameters` are known. */
  expression(parameters: readonly string[] = NO_MEMBERS): Expression | undefined {
    if (this.locals.length > 0 || parameters.length > 0) this.locals = [...parameters];
    this.parameterCount = parameters.length;
    this.depth = 0;
    this.inParentheses = false;
    return this.choice();
  }

  /** Where an operator may come, a line break ends the expression unless it is in parentheses. */
  private peekWhereOperatorMayCome(): number {
    return this.inParentheses ? this.peekPastLines() : this.peek();
  }

  private descend(): boolean {
    if (++this.depth <= LIMITS.expressionDepth) return true;
    return this.refuse(this.at, this.at, `this expression is nested more than ${LIMITS.expressionDepth} deep`) ?? false;
  }

  private choice(): Expression | undefined {
    if (!this.descend()) return undefined;
    let result = this.concatenation();
    if (result && this.acceptPastLines("?")) {
      const yes = this.choice();
      const no = yes && this.acceptPastLines(":") ? this.choice() : null;
      if (!yes || no === undefined) return undefined;
      result = {
        kind: "choice",
        start: result.start,
        end: (no ?? yes).end,
        condition: result,
        yes,
        no: no ?? undefined,
      };
    }
    this.depth--;
    return result;
  }

  private concatenation(): Expression | undefined {
    const first = this.binary();
    if (!first || !this.accept("@")) return first;
    const parts = [first];
    do {
      const part = this.binary();
      if (!part) return undefined;
      parts.push(part);
    } while (this.accept("@"));
    return { kind: "concatenation", start: first.start, end: parts[parts.length - 1].end, parts };
  }

  private binary(): Expression | undefined {
    const { depth } = this;
    const result = parseInfix(this);
    this.depth = depth;
    return result;
  }

  parseOperand(): Expression | undefined {
    return this.depth <= LIMITS.expressionDepth ? this.sliced() : undefined;
  }

  peekOperator(): BinaryOperator | undefined {
    this.peekWhereOperatorMayCome();
    const { content, at } = this;
    const operator = PRECEDENCE.at(content, at, this.limit);
    const isBinaryNumber = operator === "%" && isBlank(content.charCodeAt(at - 1)) && /[01]/.test(content[at + 1]);
    return isBinaryNumber ? undefined : operator;
  }

  takeOperator({ length }: BinaryOperator): void {
    this.at += length;
    this.descend();
  }

  combine(operator: BinaryOperator, left: Expression, right: Expression): Expression {
    return { kind: "binary", start: left.start, end: right.end, operator, left, right };
  }

  private sliced(): Expression | undefined {
    let operand = this.unary();
    while (operand) {
      const { start } = operand;
      if (this.accept("`")) {
        const width = this.descend() ? this.leaf() : undefined;
        operand = width && { kind: "truncation", start, end: width.end, operand, width };
      } else if (this.accept("[")) {
        const high = this.descend() ? this.choice() : undefined;
        const low = high && (this.accept(":") ? this.choice() : this.expected("`:` and the slice's lowest bit"));
        if (!high || !low) return undefined;
        operand = this.accept("]") ? { kind: "slice", start, end: this.at, operand, high, low } : this.expected("`]`");
      } else break;
    }
    return operand;
  }

  private unary(): Expression | undefined {
    this.peekPastLines();
    const start = this.at;
    const operator = this.content[start];
    if ((operator !== "-" && operator !== "!") || !this.accept(operator)) return this.postfixed();
    const operand = this.descend() ? this.unary() : undefined;
    return operand && { kind: "unary", start, end: operand.end, operator, operand };
  }

  private postfixed(): Expression | undefined {
    let operand = this.leaf();
    while (operand) {
      const { start } = operand;
      const member = this.at === operand.end ? this.member() : undefined;
      if (member) {
        operand = this.descend() ? { kind: "member", start, end: member.end, operand, name: member.name } : undefined;
      } else if ((operand.kind === "name" || operand.kind === "local") && this.accept("(")) {
        const parts = this.list(")", () => this.choice());
        operand = parts && { kind: "call", start, end: this.at, callee: operand, parts };
      } else break;
    }
    return operand;
  }

  private member(): Name | undefined {
    const start = this.at;
    if (start >= this.limit || this.content.charCodeAt(start) !== DOT) return undefined;
    this.at++;
    const name = this.name();
    if (!name) this.at = start;
    return name;
  }

  private leaf(): Expression | undefined {
    const code = this.peek();
    const start = this.at;
    if (isDigit(code) || code === DOLLAR || this.content[start] === "%") {
      const value = start < this.limit ? readNumber(this) : undefined;
      if (value !== undefined) return { kind: "literal", start, end: this.at, value };
      if (isDigit(code)) return this.refuse(start, endOfWord(this.content, start), "this is not a number");
    }
    if (startsName(code) || code === DOT) return this.named();
    if (code === QUOTE) {
      const text = readString(this);
      return text === undefined ? undefined : { kind: "literal", start, end: this.at, value: valueOfString(text) };
    }
    if (code === OPEN_BRACE) {
      this.at++;
      const parts = this.list("}", () => this.statement());
      return parts && { kind: "block", start, end: this.at, parts };
    }
    return this.accept("(") ? this.group(start) : this.expected("a value");
  }

  private group(start: number): Expression | undefined {
    const outer = this.inParentheses;
    this.inParentheses = true;
    const operand = this.choice();
    this.inParentheses = outer;
    return operand && (this.accept(")") ? { kind: "group", start, end: this.at, operand } : this.expected("`)`"));
  }

  private named(): Expression | undefined {
    const start = this.at;
    const dots = this.dots();
    const { name } = this.name() ?? {};
    if (name === undefined) return this.expected("a name");
    if (dots === 0) {
      if (name === "true" || name === "false") return { kind: "literal", start, end: this.at, value: name === "true" };
      if (name === "asm" && this.acceptPastLines("{")) return readAsmBlock(this, start);
      if (name === "struct" && this.acceptPastLines("{")) return this.struct(start);
      const slot = this.locals.indexOf(name);
      if (slot >= 0) return { kind: "local", start, end: this.at, name, slot };
    }
    let members = NO_MEMBERS;
    for (let member; members.length < LIMITS.expressionDepth && (member = this.member());) {
      members = [...members, member.name];
    }
    return { kind: "name", start, end: this.at, dots, name, members };
  }

  private struct(start: number): Expression | undefined {
    const names: string[] = [];
    const parts = this.list("}", () => {
      const member = this.name();
      if (!member) return this.expected("a member's name");
      names.push(member.name);
      return this.acceptAssignment() ? this.choice() : this.expected("`=`");
    });
    return parts && { kind: "struct", start, end: this.at, names, parts };
  }

  private statement(): Expression | undefined {
    const start = this.at;
    const target = this.name();
    if (!target || !this.acceptAssignment()) {
      this.at = start;
      return this.choice();
    }
    const { name } = target;
    const value = name[0] === "$" ? this.refuse(start, target.end, reservedName(name)) : this.choice();
    if (!this.locals.includes(name)) this.locals.push(name);
    return value && { kind: "assignment", start, end: value.end, name, slot: this.locals.indexOf(name), value };
  }

  /** Items up to `closing`, with commas between them. In braces a line break does as well. */
  private list(closing: ")" | "}", item: () => Expression | undefined): Expression[] | undefined {
    const outer = this.inParentheses;
    this.inParentheses = closing === ")";
    const items: Expression[] = [];
    while (!this.acceptPastLines(closing)) {
      this.peekPastLines();
      const next = item();
      if (!next) return undefined;
      items.push(next);
      if (!this.accept(",") && this.peek() !== LINE_BREAK && this.peek() !== closing.charCodeAt(0)) {
        return this.expected(`\`,\` or \`${closing}\``);
      }
    }
    this.inParentheses = outer;
    return items;
  }
}
