// Writes a description with the syntax and the encodings of a program's customasm rules.
import { defineBanks } from "../customasm/layout/bank-definitions";
import { evaluateEarly } from "../customasm/layout/constants";
import { spanOfRule } from "../customasm/matching/patterns";
import { type Declared, readCustomasm } from "../customasm/read";
import type { Rule } from "../customasm/syntax/tree";
import { integerOf } from "../customasm/values/value";
import type { Preprocessed } from "../program/program";
import type { Sources } from "../program/sources";
import { WIDEST_UNIT } from "../isa/number-types";
import { type Diagnostic, InputError, isError, warningAt } from "../text/diagnostic";
import { lineOf } from "../text/source-file";
import { translatePseudo } from "./pseudos";
import { piecesOf } from "./symbolic";
import { Computed, Translator } from "./translator";

export interface Import {
  readonly text: string;
  readonly ruleCount: number;
  /** A warning for each rule that was left out; errors if the rules cannot be read. */
  readonly diagnostics: readonly Diagnostic[];
}

interface Entry {
  readonly rule: Rule;
  /** A declaration each. */
  readonly lines: string[];
}

const MOST_ROUNDS = 12;

function unitBitsOf({ outline, evaluator }: Declared): number {
  defineBanks(outline, evaluator);
  const bank = [...outline.banks.values()].find(({ output }) => output !== undefined);
  const older = outline.items.find(({ node }) => node.kind === "bits");
  const said = older?.node.kind === "bits" ? integerOf(evaluateEarly(older.node.operand, older, evaluator)) : undefined;
  const bits = bank && bank.unitBits !== 8 ? bank.unitBits : Number(said ?? 8);
  if (bits > WIDEST_UNIT)
    throw new InputError(`the rules are for units of ${bits} bits, and a description's have at most ${WIDEST_UNIT}`);
  return bits;
}

const operandCount = (declaration: string): number => declaration.match(/\{\w+:/g)?.length ?? 0;

const isTypeName = (name: string, { instructions }: Declared["rules"]): boolean =>
  instructions.rules.some(({ parameters }) =>
    parameters.some(({ type }) => type.kind === "rules" && type.name === name),
  );

function translateRule(rule: Rule, translator: Translator): string[] {
  try {
    const { syntax, clauses } = translator.translate(rule, (value) => [{ name: "", pieces: piecesOf(value) }]);
    return [`instruction ${syntax} { ${clauses.join("; ")} }`];
  } catch (error) {
    if (error instanceof Computed) return translatePseudo(rule, translator);
    throw error;
  }
}

function header(id: string, translator: Translator, addressBits: number, isPreprocessed: boolean): string {
  const { unitBits } = translator;
  const counter = translator.claim("pc") ? "pc" : translator.freshName("program_counter");
  const data = [8, 16, 32]
    .filter((bits) => bits % unitBits === 0)
    .map((bits) => `  directive "#d${bits}" = data i${bits}\n`);
  return `## Imported from customasm rules, which give syntax and bits. To run programs, check the sizes of the memory and the
## registers, and write what each instruction does between its braces.
cpu ${id} "${id}"

memory mem: u${unitBits}[0x${(2 ** addressBits).toString(16).toUpperCase()}]
counter ${counter}: u${addressBits} in mem

dialect {
  # A source that brings its rules is still assembled by them. One without is assembled by the syntax below.
${isPreprocessed ? "  preprocessor c\n" : ""}  language customasm
  numbers "0x{hex}", "0b{binary}", "0o{octal}", "\${hex}", "%{binary}", "{decimal}"
${counter === "pc" ? '  expression "pc" = here\n' : ""}  expression "{x}\`{bits}" = x & ((1 << bits) - 1)
  expression "{x}[{high}:{low}]" = (x >> low) & ((2 << (high - low)) - 1)
${[...translator.operands.expressions].map((setting) => `  ${setting}\n`).join("")}  directive "#addr" = org
  directive "#res" = reserve
${data.join("")}}`;
}

/** `check` gives the problems of a description's text. A rule that causes one is made an alias, or is left out. */
export function importRules(
  id: string,
  sources: Sources,
  preprocessed: Preprocessed | undefined,
  check: (text: string) => readonly Diagnostic[],
): Import {
  const declared = readCustomasm(sources, preprocessed);
  const { rules, outline } = declared;
  const errors = [...(preprocessed?.diagnostics ?? []), ...outline.diagnostics].filter(isError);
  if (errors.length > 0) return { text: "", ruleCount: 0, diagnostics: errors };
  const translator = new Translator(rules, outline.symbols, unitBitsOf(declared));
  // A named block also stands alone, but one that lists registers is not meant to.
  const registers = new Set(
    [...rules.named].flatMap(([name, set]) =>
      isTypeName(name, rules) && translator.operands.registerFile(name, set) ? set.rules : [],
    ),
  );
  let entries: Entry[] = rules.instructions.rules
    .filter((rule) => !registers.has(rule))
    .flatMap((rule) => {
      const lines = translator.attempt(rule, () => translateRule(rule, translator));
      return lines ? { rule, lines } : [];
    });
  const widths = entries
    .flatMap(
      ({ lines }) =>
        lines
          .filter((line) => line.startsWith("instruction"))
          .join()
          .match(/(?<=: (?:[usi]|Low))\d+/g) ?? [],
    )
    .map(Number);
  const top = [
    header(id, translator, Math.max(16, ...widths), preprocessed !== undefined),
    [...translator.types.declarations.values()].join("\n"),
    ...translator.operands.declarations,
  ];
  const head = `${top.filter(Boolean).join("\n\n")}\n\n`;

  for (let round = 0; ; round++) {
    const rows = entries.flatMap((entry) =>
      entry.lines.map((line, index) => ({
        entry,
        index,
        text: line + (index === entry.lines.length - 1 ? translator.remarkOn(entry.rule) : ""),
      })),
    );
    const text = `${head}${rows.map((row) => `${row.text}\n`).join("")}`;
    const firstRow = head.split("\n").length - 1;
    let isChanged = false;
    const remaining = check(text).filter(isError);
    for (const { span, code, message, notes = [] } of round < MOST_ROUNDS ? remaining : []) {
      const [row, other] = [span, notes.at(0)?.span].map(
        (at) => at && rows.find((_, index) => index === lineOf(at) - firstRow),
      );
      if (!row) continue;
      isChanged = true;
      if (!other || code !== "same-encoding") {
        translator.skipped.set(row.entry.rule, message);
        continue;
      }
      // Of two with one encoding the decoder keeps the more general, or else the first. The assembler keeps both.
      const { entry, index } = operandCount(other.text) < operandCount(row.text) ? other : row;
      entry.lines[index] = entry.lines[index].replace(/(; alias)? \}$/, "; alias }");
    }
    entries = entries.filter(({ rule }) => !translator.skipped.has(rule));
    if (isChanged) continue;
    const diagnostics = [...translator.skipped].map(([rule, reason]) =>
      warningAt(spanOfRule(rule), "not-imported", `this rule was not carried over: ${reason}`),
    );
    const rest = remaining.map(({ message }) =>
      warningAt(sources.entries[0].span(0, 0), "not-imported", `the description needs mending by hand: ${message}`),
    );
    return { text, ruleCount: entries.length, diagnostics: [...diagnostics, ...rest] };
  }
}
