import { attempt, type Diagnostic } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import { didYouMean, unknownName } from "../../text/suggestion";
import type { Bank } from "../layout/bank";
import type { Definition, Symbols } from "../layout/symbols";
import type { Expression, ExpressionOf, Range } from "../syntax/tree";
import { PENDING, Pending, integerOf, isStruct, sizeOf } from "../values/value";
import { Failure, type Evaluated, failure, unsized } from "./failure";
import { type Frame, boundValue, siteIn } from "./frame";

type Name = ExpressionOf<"name">;

const isAddress = ({ dots, name }: Name): boolean => dots === 0 && (name === "$" || name === "$pc" || name === "pc");

/** What the names in a statement stand for, and a record of what its value has depended on. */
export class Environment {
  // Where the statement is. There is no bank until addresses are worked out.
  scope: Definition | undefined;
  bank: Bank | undefined;
  /** In bits from the bank's start. */
  position = 0;
  unitBits = 8;

  /** The symbols that were read and may yet change. */
  reads: Definition[] | undefined;
  readsPosition = false;
  /** Whether any symbol or file was read. */
  readsOutside = false;
  onReference: ((name: Name, frame: Frame) => void) | undefined;

  private readonly files = new Map<string, Uint8Array | Failure>();

  constructor(
    readonly symbols: Symbols,
    private readonly findBytes: (name: string, span: Span) => Uint8Array,
  ) {}

  moveTo(scope: Definition | undefined, bank: Bank | undefined, position: number, unitBits: number): void {
    this.scope = scope;
    this.bank = bank;
    this.position = position;
    this.unitBits = unitBits;
    this.reads = undefined;
    this.readsPosition = false;
    this.readsOutside = false;
  }

  lookUp(name: Name, frame: Frame): Evaluated {
    let outcome: Evaluated | undefined = name.dots === 0 ? boundValue(frame, name.name, name.start) : undefined;
    let member = 0;
    if (outcome === undefined) {
      const symbol = this.symbols.find(name, this.scope);
      if (!symbol)
        return isAddress(name) && name.members.length === 0 ? this.address(frame, name) : this.unknown(name, frame);
      this.onReference?.(name, frame);
      this.readsOutside = true;
      if (!symbol.isFixed) this.noteRead(symbol);
      outcome = symbol.expectedValue;
      member = symbol.depth - name.dots;
      if (member < name.members.length && symbol.kind === "label") return this.unknown(name, frame);
    }
    for (; member < name.members.length; member++) outcome = this.memberOf(outcome, name.members[member], frame, name);
    return outcome;
  }

  address(frame: Frame, range: Range): Evaluated {
    this.readsPosition = true;
    return this.bank ? this.bank.addressAt(this.position, this.unitBits, frame, range) : PENDING;
  }

  memberOf(outcome: Evaluated, member: string, frame: Frame, range: Range): Evaluated {
    if (outcome instanceof Failure) return outcome;
    if (outcome instanceof Pending) return PENDING;
    if (member === "size" && integerOf(outcome) !== undefined) return sizeOf(outcome) ?? unsized(outcome, frame, range);
    const value = isStruct(outcome) ? outcome.get(member) : undefined;
    if (value !== undefined) return value;
    return failure(
      frame,
      range,
      "unknown-name",
      `unknown member \`${member}\`${didYouMean(member, isStruct(outcome) ? outcome.keys() : [])}`,
    );
  }

  /** The bank of the label that `expression` names, which may be by way of a rule's parameter. */
  bankOf(expression: Expression, frame: Frame): Evaluated {
    const operand = expression.kind === "local" ? frame.match?.operands[expression.slot] : undefined;
    if (operand && operand.kind !== "match" && frame.caller) return this.bankOf(operand, frame.caller);
    this.readsPosition = true;
    if (expression.kind === "name") {
      const symbol = this.symbols.find(expression, this.scope);
      if (symbol || isAddress(expression)) return (this.bank && (symbol?.bank ?? this.bank).asStruct) ?? PENDING;
    }
    return failure(frame, expression, "wrong-type", "expected a label or `$`");
  }

  /** A file is sought beside the source that holds `range`. */
  readBytes(name: string, frame: Frame, range: Range): Uint8Array | Failure {
    this.readsOutside = true;
    const call = siteIn(frame, range);
    const isLiteral = frame.quote(range) === `"${name}"` && call.end - call.start === name.length + 2;
    const span = isLiteral ? call.file.span(call.start + 1, call.end - 1) : call;
    const key = `${span.file.path}:${span.start}:${name}`;
    const problems: Diagnostic[] = [];
    const bytes =
      this.files.get(key) ??
      attempt(problems, () => this.findBytes(name, span)) ??
      new Failure("error", () => problems[0]);
    this.files.set(key, bytes);
    return bytes;
  }

  private noteRead(symbol: Definition): void {
    if (!this.reads) this.reads = [symbol];
    else if (this.reads[this.reads.length - 1] !== symbol) this.reads.push(symbol);
  }

  private unknown(name: Name, frame: Frame): Failure | Pending {
    if (this.symbols.isMisplaced(name)) return PENDING;
    const { scope } = this;
    return new Failure("name", () => {
      const written = ".".repeat(name.dots) + [name.name, ...name.members].join(".");
      const diagnostic = unknownName(
        siteIn(frame, name),
        "unknown symbol",
        written,
        this.symbols.spellingsNear(name, scope),
      );
      const help = `in \`asm { }\`, a parameter or variable of the rule is written \`{${written}}\``;
      return frame.pasted && name.dots === 0 && !diagnostic.fixes ? { ...diagnostic, help } : diagnostic;
    });
  }
}
