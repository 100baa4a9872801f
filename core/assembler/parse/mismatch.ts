// Says why a statement is no instruction, from what the furthest readings of it wanted next.
import type { RegisterFile } from "../../isa/model";
import { closestName } from "../../text/suggestion";
import type { Grammar } from "./grammar";
import { foldCase, isWordAt } from "./lexicon";
import { Matcher, type Expectation } from "./matcher";
import { type Columns, Mistake } from "./operand";
import type { OperandParser } from "./operand-parser";

const MOST_LISTED = 8;

function listed(items: readonly string[], others = "another word"): string {
  const shown = items.length > MOST_LISTED ? [...items.slice(0, MOST_LISTED - 1), others] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} or ${shown.at(-1)}` : shown[0];
}

function describeFile({ members, spellings }: RegisterFile): string {
  const names = spellings.slice(0, members.filter(Boolean).length).map(({ text }) => text);
  return `a register (${names.length > 4 ? `${names[0]}…${names.at(-1)}` : names.join(", ")})`;
}

function describeExpectation({ wanted }: Expectation): string {
  if (wanted.kind === "text") return `\`${wanted.text}\``;
  if (wanted.kind === "register") return describeFile(wanted.file);
  return wanted.kind === "value" ? "a value" : "the end of the statement";
}

function helpWithForms(syntaxes: readonly string[]): string | undefined {
  if (syntaxes.length === 0) return undefined;
  const quoted = syntaxes.map((each) => `\`${each}\``);
  return `its ${syntaxes.length > 1 ? "forms are" : "form is"} ${listed(quoted, "others")}`;
}

/** Where no reading gets past the parenthesis of `hi(x)`, the source's own assembler had such a function. */
function helpForCall(text: string, stuckAt: number, head: Columns): string | undefined {
  const name = text[stuckAt] === "(" ? /(?<!\w)[A-Za-z_]\w*$/.exec(text.slice(head.end, stuckAt))?.[0] : undefined;
  return name && `if \`${name}\` is a function, the CPU's dialect needs \`expression "${name}({x})" = …\``;
}

/** The word at a column, or else the character. */
export function wordAt(text: string, position: number): Columns {
  let start = position;
  let end = position;
  while (isWordAt(text, end)) end++;
  while (end > position && isWordAt(text, start - 1)) start--;
  return { start, end: Math.min(Math.max(end, position + 1), text.length) };
}

const FIRST_WORD = /[^\s,(]+|./y;

export function firstWordOf(text: string, start: number): Columns {
  FIRST_WORD.lastIndex = start;
  return { start, end: FIRST_WORD.test(text) ? FIRST_WORD.lastIndex : start };
}

export function explainMismatch(grammar: Grammar, parser: OperandParser, start: number): Mistake | undefined {
  const { text, folded } = parser;
  const patterns = grammar.candidates(folded, start);
  const matcher = new Matcher(grammar, parser);
  const expectations: Expectation[] = [];
  matcher.expectations = expectations;
  matcher.run(patterns, start);
  const furthest = expectations.reduce((most, { position }) => Math.max(most, position), start);
  const head = firstWordOf(text, start);
  const fitting = (mnemonic: string): boolean =>
    folded.startsWith(foldCase(mnemonic), start) &&
    (grammar.cpu.dialect.blanksIgnored || !/[\w.-]/.test(text[start + mnemonic.length] ?? ""));
  const forms = patterns
    .flatMap((pattern) => grammar.mnemonicsOf(pattern).map(({ text: mnemonic }) => ({ pattern, mnemonic })))
    .filter(({ mnemonic }) => fitting(mnemonic));
  if (forms.length === 0 && furthest <= head.end) return undefined;

  const subject = forms.length > 0 ? `\`${forms[0].mnemonic}\`` : "this instruction";
  const syntaxes = [...new Set(forms.map(({ pattern, mnemonic }) => pattern.text.replace(/^\S+/, () => mnemonic)))];
  const help = helpForCall(text, furthest, head) ?? helpWithForms(syntaxes);
  const last = expectations.filter(({ position }) => position === furthest);
  if (parser.stuckAt > furthest) {
    const columns = wordAt(text, parser.stuckAt);
    const found = text.slice(columns.start, columns.end);
    return new Mistake(
      columns,
      "syntax",
      found ? `this expression cannot go on with \`${found}\`` : "this expression is not complete",
    );
  }
  const wanted = listed([...new Set(last.map(describeExpectation))]);
  if (furthest >= text.length)
    return new Mistake(
      { start, end: text.length },
      "no-matching-form",
      `${subject} is not complete: expected ${wanted}`,
      { help },
    );
  if (last.every((expectation) => expectation.wanted.kind === "end") && wordAt(text, furthest).start === furthest) {
    return new Mistake(
      { start: furthest, end: text.length },
      "no-matching-form",
      `unexpected \`${text.slice(furthest)}\` after ${subject} is complete`,
      { help },
    );
  }

  const columns = wordAt(text, furthest);
  const found = text.slice(columns.start, columns.end);
  const here = expectations.filter(({ position, wanted: { kind } }) => position === columns.start && kind !== "end");
  const words = here.flatMap(({ wanted: next }) => {
    if (next.kind === "register") return next.file.spellings.map((each) => each.text);
    return next.kind === "text" ? next.text : [];
  });
  const replacement = /\d/.test(found) ? undefined : closestName(found, words);
  const expected = here.length > 0 ? listed([...new Set(here.map(describeExpectation))]) : wanted;
  const suggestion = replacement ? `; did you mean \`${replacement}\`?` : "";
  return new Mistake(columns, "no-matching-form", `${subject} takes ${expected} here, not \`${found}\`${suggestion}`, {
    help,
    replacement,
  });
}
