import { LIMITS } from "../../limits";
import { Problem, errorAt, fail, warningAt } from "../../text/diagnostic";
import type { SourceFile } from "../../text/source-file";
import { unknownName } from "../../text/suggestion";
import { CLOSE_BRACE, END, HASH, QUOTE, reservedName } from "./characters";
import { DIRECTIVES } from "./directives";
import { readString } from "./literals";
import { Parser } from "./parser";
import { readRuleBlock } from "./rules";
import { type Text, textOfFile } from "./text";
import type { BankField, Body, Branch, Expression, Name, Node } from "./tree";

const parsedFiles = new WeakMap<SourceFile, Body>();

export function parseFile(file: SourceFile): Body {
  const body = parsedFiles.get(file) ?? parseText(textOfFile(file));
  parsedFiles.set(file, body);
  return body;
}

export function parseText(text: Text): Body {
  const parser = new StatementParser(text);
  const { nodes, diagnostics } = parser.body();
  const { lastComment: start } = parser;
  if (start < 0 || text.content.endsWith("*;")) return { nodes, diagnostics };
  const warning = warningAt(
    text.site(start, start + 2),
    "unclosed",
    "this comment is never closed with `*;`, so it hides the rest of the file",
  );
  return { nodes, diagnostics: [...diagnostics, warning] };
}

class StatementParser extends Parser {
  private nodes: Node[] = [];
  private nesting = 0;

  /** Up to the end of the text, or of the `#if` branch. */
  body(): Body {
    const { nodes, diagnostics } = this;
    const body = { nodes: (this.nodes = []), diagnostics: (this.diagnostics = []) };
    const readStatement = (): void => this.statementOfProgram();
    for (let code; (code = this.peekPastLines()) !== END;) {
      if (code !== CLOSE_BRACE) this.recovering(readStatement);
      else if (this.nesting > 0) break;
      else this.diagnostics.push(errorAt(this.text.site(this.at, ++this.at), "unmatched", "this `}` closes nothing"));
    }
    this.nodes = nodes;
    this.diagnostics = diagnostics;
    return body;
  }

  private statementOfProgram(): void {
    const start = this.at;
    if (this.peek() === HASH) return this.directive();
    const dots = this.dots();
    const name = this.name();
    if (name && this.accept(":")) return this.declare(dots, name, undefined);
    if (name && this.acceptAssignment()) return this.declare(dots, name, this.definition());
    this.at = start;
    const content = this.instruction();
    this.nodes.push({ kind: "instruction", text: this.text, start, end: start + content.length, content });
  }

  private declare(dots: number, { name, start, end }: Name, operand: Expression | undefined): void {
    const { text } = this;
    // Version 0.11 took names with `$`, but this would be read as a number.
    if (/^\$[\da-f_]*$/i.test(name))
      this.diagnostics.push(errorAt(text.site(start, end), "syntax", reservedName(name)));
    else if (operand) this.nodes.push({ kind: "constant", text, start, end, dots, name, operand });
    else this.nodes.push({ kind: "label", text, start, end, dots, name });
  }

  private directive(): void {
    const { text, at: start } = this;
    this.at++;
    const { name: written, end } = this.expectName("a directive's name");
    const kind = written.toLowerCase();
    if (/^d\d{0,7}$/.test(kind)) this.data(start, kind.length > 1 ? Number(kind.slice(1)) : undefined);
    else if (kind === "ruledef" || kind === "subruledef") this.nodes.push(readRuleBlock(this, kind === "ruledef"));
    else if (kind === "bankdef") this.bankDefinition();
    else if (kind === "bank") this.nodes.push({ kind, text, ...this.expectName("a bank's name") });
    else if (kind === "const") this.constant();
    else if (kind === "fn") this.function();
    else if (kind === "if") this.conditional(start, end);
    else if (kind === "include") this.include();
    else if (kind === "once") this.nodes.push({ kind, text, start, end });
    else if (kind === "noemit") this.noEmit(start, end);
    else if (kind === "cpudef" || kind === "tokendef") this.refuseOldRules(start, end);
    else if (isOperandDirective(kind)) {
      const operand = this.expectOperand();
      this.expectEnd();
      this.nodes.push({ kind, text, start, end: operand.end, operand });
    } else if (DIRECTIVES.has(kind)) this.raiseAt(start, end, `\`#${written}\` has no \`#if\``);
    else {
      this.refuse(start, end, "");
      const known = [...DIRECTIVES.keys()].map((name) => `#${name}`);
      throw new Problem(unknownName(text.site(start, end), "unknown directive", `#${written}`, known));
    }
    this.expectEnd();
  }

  /** It only keeps names out of customasm's own symbol file. */
  private noEmit(start: number, end: number): void {
    const state = this.expectName("`on` or `off`");
    if (!/^(on|off)$/i.test(state.name))
      this.raiseAt(state.start, state.end, `expected \`on\` or \`off\`, found \`${state.name}\``);
    this.nodes.push({ kind: "noemit", text: this.text, start, end });
  }

  private refuseOldRules(start: number, end: number): never {
    this.refuse(start, end, "");
    return fail(
      this.text.site(start, end),
      "unsupported",
      "this source is for customasm before 0.11, whose rules Wirewrap does not read",
      {
        help: "write `#ruledef` for `#cpudef`, `#subruledef` for `#tokendef` and `=>` for `->`, and move `#bits` out of the block",
      },
    );
  }

  private data(directive: number, width: number | undefined): void {
    let continues = false;
    do {
      const operand = this.expectOperand();
      const start = continues ? operand.start : directive;
      this.nodes.push({ kind: "data", text: this.text, start, end: operand.end, width, operand, continues });
      continues = true;
    } while (this.accept(",") && !this.isAtEnd());
  }

  private constant(): void {
    if (this.accept("(")) {
      const { name, start, end } = this.expectName("`noemit`");
      if (name !== "noemit") this.raiseAt(start, end, `expected \`noemit\`, found \`${name}\``);
      this.expect(")");
    }
    const dots = this.dots();
    const name = this.expectName("a constant's name");
    if (!this.acceptAssignment()) this.raiseExpected("`=`");
    this.declare(dots, name, this.definition());
  }

  private function(): void {
    const name = this.expectNewName("a function's name");
    const parameters: string[] = [];
    this.expect("(");
    while (!this.acceptPastLines(")")) {
      if (parameters.length > 0 && !this.accept(",")) this.raiseExpected("`,` or `)`");
      this.peekPastLines();
      parameters.push(this.expectNewName("a parameter's name").name);
    }
    this.expect("=>");
    this.nodes.push({ kind: "fn", text: this.text, ...name, parameters, operand: this.definition(parameters) });
  }

  private include(): void {
    if (this.peek() !== QUOTE) this.raiseExpected("a file's name in quotes");
    const start = this.at + 1;
    const name = readString(this) ?? this.raise();
    this.nodes.push({ kind: "include", text: this.text, start, end: this.at - 1, name });
  }

  private bankDefinition(): void {
    const fields: BankField[] = [];
    this.nodes.push({ kind: "bankdef", text: this.text, ...this.expectName("a bank's name"), fields });
    this.expect("{");
    while (!this.acceptPastLines("}")) {
      this.peekPastLines();
      const isOldSpelling = this.accept("#");
      const name = this.expectName("a field such as `addr`, or `}`");
      const hasValue = this.acceptAssignment() || (isOldSpelling && !this.isAtEnd() && this.content[this.at] !== ",");
      fields.push({ ...name, value: hasValue ? this.expectOperand() : undefined });
      if (!this.accept(",") && !this.isAtEnd()) this.raiseExpected("`,` or the end of the line");
    }
  }

  private conditional(start: number, end: number): void {
    if (this.nesting >= LIMITS.macroDepth)
      this.raiseAt(start, end, `\`#if\` is nested more than ${LIMITS.macroDepth} deep`);
    const branches = [this.branch(this.expectOperand())];
    while (this.acceptPastLines("#elif")) branches.push(this.branch(this.expectOperand()));
    if (this.acceptPastLines("#else")) branches.push(this.branch(undefined));
    this.nodes.push({ kind: "if", text: this.text, start, end, branches });
  }

  private branch(condition: Expression | undefined): Branch {
    this.expect("{");
    const start = this.at;
    this.nesting++;
    const body = this.body();
    this.nesting--;
    const end = this.at;
    if (!this.accept("}"))
      this.diagnostics.push(errorAt(this.text.site(start - 1, start), "unclosed", "this `{` is never closed"));
    return { start, end, condition, body };
  }
}

const OPERAND_DIRECTIVES = ["res", "align", "addr", "assert", "bits", "labelalign"] as const;

const isOperandDirective = (name: string): name is (typeof OPERAND_DIRECTIVES)[number] =>
  OPERAND_DIRECTIVES.some((each) => each === name);
