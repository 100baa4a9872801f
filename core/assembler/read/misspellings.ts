// Explains a statement that cannot be parsed. Often it is right for another assembler, and then has a spelling here.
import type { Directive } from "../../isa/directives";
import { spellNumber } from "../../isa/encoding/render";
import type { Diagnostic } from "../../text/diagnostic";
import { closestName } from "../../text/suggestion";
import type { Grammar } from "../parse/grammar";
import { type Columns, Mistake } from "../parse/operand";
import { LineParser } from "../parse/parse-line";
import type { Body } from "../parse/statement";
import type { Item } from "./item";
import type { Macro } from "./macros";

interface Respelling extends Columns {
  readonly replacement: string;
  /** What the text is, as in "a comment". */
  readonly what: string;
}

const STRING = /"(?:\\.|[^"\\])*"|'\\?.'/g;
const LONGEST_LINE = 400;

const FOREIGN_NUMBERS: readonly [pattern: RegExp, radix: number][] = [
  [/(?<![\w$])(?:\$|0x|&h)([\da-f]+)\b|\b(\d[\da-f]*)h\b/gi, 16],
  [/(?<![\w)])%([01]{3,})\b|\b0b([01]+)\b|\b([01]{3,})b\b/gi, 2],
];

type Test = (directive: Directive) => boolean;

const stores =
  (bits: number): Test =>
  ({ action, type, storedBits }) =>
    action === "data" && storedBits === undefined && (type?.width ?? 16) === bits;
const does =
  (wanted: Directive["action"]): Test =>
  ({ action, options }) =>
    action === wanted && !options.has("terminated");

/** Other assemblers' names, with or without a dot, and how to find the directive that does the same. */
const FOREIGN_DIRECTIVES: readonly [names: RegExp, isSame: Test][] = [
  [/^(db|defb|byte|fcb|dc\.b)$/, stores(8)],
  [/^(dw|defw|word|fdb|dc\.w)$/, stores(16)],
  [/^(ds|defs|res|resb|rmb|blkb|blkw|space)$/, does("space")],
  [/^(defm|fcc|ascii)$/, does("text")],
  [/^(asciz|asciiz|stringz)$/, ({ action, options }) => action === "text" && options.has("terminated")],
  [/^(org|orig)$/, does("org")],
  [/^(equ|define)$/, does("constant")],
  [/^(align|balign)$/, does("align")],
  [/^include$/, does("include")],
  [/^macro$/, does("macro")],
  [/^(endm|endmacro)$/, does("endmacro")],
  [/^(rept|repeat)$/, does("repeat")],
  [/^(endr|endrep|endrepeat)$/, does("endrepeat")],
];

const FOREIGN_DIRECTIVE = new RegExp(FOREIGN_DIRECTIVES.map(([{ source }]) => source).join("|"));

/** Whether some assembler has a directive of this name. */
export const isForeignDirective = (word: string): boolean => FOREIGN_DIRECTIVE.test(word.toLowerCase());

function respellNumbers({ cpu, lexicon }: Grammar, code: string): Respelling[] {
  return FOREIGN_NUMBERS.flatMap(([pattern, radix]) =>
    [...code.matchAll(pattern)].flatMap((match) => {
      const [written, ...groups] = match;
      const digits = groups.find(Boolean) ?? "";
      const end = match.index + written.length;
      if (lexicon.numberAt(code, match.index)?.end === end) return [];
      const form = cpu.dialect.numbers.find((each) => each.radix === radix && !each.startsWithDigit);
      const kept = written.endsWith(digits) ? digits : digits.replace(/^0(?=[a-f])/i, "");
      const replacement = form
        ? form.prefix + kept + form.suffix
        : spellNumber(cpu.dialect, parseInt(digits, radix), 8, true);
      return { start: match.index, end, replacement, what: "this number" };
    }),
  );
}

function respellDirective(grammar: Grammar, code: string, from: number): Respelling[] {
  const words = [...code.slice(from).matchAll(/[^\s,]+/g)].slice(0, 2);
  return words.flatMap(({ 0: word, index }) => {
    const isKnown =
      grammar.directives.some(({ name }) => name.toLowerCase() === word.toLowerCase()) || grammar.isMnemonic(word);
    const isSame = FOREIGN_DIRECTIVES.find(([names]) => names.test(word.toLowerCase().replace(/^[.#!%]/, "")))?.[1];
    const directive = !isKnown && isSame && grammar.directives.find(isSame);
    return directive
      ? { start: from + index, end: from + index + word.length, replacement: directive.name, what: `\`${word}\`` }
      : [];
  });
}

function respellLabel({ cpu, lexicon }: Grammar, code: string, start: number): Respelling[] {
  const name = lexicon.nameAt(code, start);
  const { prefix, suffix } = cpu.dialect.labels.find(({ exported }) => !exported) ?? cpu.dialect.labels[0];
  if (!name || !(prefix || suffix)) return [];
  const end = start + name.length + Number(code[start + name.length] === ":");
  return [{ start, end, replacement: prefix + name + suffix, what: "a label" }];
}

function respellComment({ cpu }: Grammar, code: string): Respelling[] {
  const match = /\/\/|;|(?<=^|\s)(?:--|#)(?=\s)/.exec(code);
  return match
    ? [
        {
          start: match.index,
          end: match.index + match[0].length,
          replacement: cpu.dialect.commentMarks[0],
          what: "a comment",
        },
      ]
    : [];
}

const isWrong = (body: Body | undefined): boolean =>
  body?.kind === "mistake" || body?.kind === "unknown" || (body?.kind === "constant" && body.value instanceof Mistake);

/** `changes` are sorted, and lie between the two columns. */
const applied = (text: string, changes: readonly Respelling[], from = 0, to = text.length): string =>
  changes
    .map(({ start, replacement }, index) => text.slice(changes[index - 1]?.end ?? from, start) + replacement)
    .join("") + text.slice(changes.at(-1)?.end ?? from, to);

/** The changes that make the line right, the leftmost first; none if there are no such. */
function findRespellings({ parsed: { grammar, text, columns }, statement }: Item, mayBeLabel: boolean): Respelling[] {
  if (columns || text.length > LONGEST_LINE) return [];
  const masked = text.replace(STRING, (string) => "_".repeat(string.length));
  const isRight = (changes: readonly Respelling[]): boolean =>
    changes.length > 0 &&
    !LineParser.of(grammar)
      .parse(applied(text, changes))
      .statements.some(({ body }) => isWrong(body));
  for (const comment of [[], respellComment(grammar, masked)]) {
    const code = masked.slice(0, comment[0]?.start);
    const words = [
      ...respellDirective(grammar, code, statement.start).slice(-1),
      ...respellNumbers(grammar, code),
      ...comment,
    ].sort((a, b) => a.start - b.start);
    const label = mayBeLabel && words[0]?.start !== statement.start ? respellLabel(grammar, code, statement.start) : [];
    const found = [words, [...label, ...words]].find(isRight);
    if (found) return found;
  }
  return [];
}

const unknownMessage = (word: string): string =>
  `unknown ${word.startsWith(".") ? "directive" : "instruction"} \`${word}\``;

function unknownWord({ statement: { start, word, end }, parsed }: Item, macros: ReadonlyMap<string, Macro>): Mistake {
  const { grammar, columns } = parsed;
  const { labels, blanksIgnored } = grammar.cpu.dialect;
  const known = [
    ...grammar.allMnemonics(),
    ...grammar.directives.map(({ name }) => name),
    ...[...macros.values()].map(({ symbol }) => symbol.name),
  ];
  const length =
    blanksIgnored && columns ? [...word].findIndex((_, at) => columns[start + at] !== columns[start] + at) : -1;
  const written = length > 0 ? word.slice(0, length) : word;
  const place = { start, end: start + written.length };
  const owner = grammar.ownerOf(written);
  if (owner)
    return new Mistake(
      place,
      "unknown-instruction",
      `\`${written}\` belongs to ${owner}, which ${grammar.cpu.id} does not have`,
    );
  const replacement = closestName(written, known);
  const { prefix, suffix } = labels[labels.length - 1];
  const advice =
    prefix || suffix ? `a label is written \`${prefix}${written}${suffix}\`` : "a label must start in column 1";
  const isLikeLabel =
    !replacement && /^[a-z_]\w*$/i.test(written) && (start + word.length === end || !(prefix || suffix));
  const message = `${unknownMessage(written)}${replacement ? `; did you mean \`${replacement}\`?` : ""}`;
  return new Mistake(place, "unknown-instruction", message, { replacement, help: isLikeLabel ? advice : undefined });
}

function mistakeOf(item: Item, macros: ReadonlyMap<string, Macro>): Mistake {
  const { body } = item.statement;
  if (body?.kind === "mistake") return body.mistake;
  return body?.kind === "constant" && body.value instanceof Mistake ? body.value : unknownWord(item, macros);
}

export function explainStatement(item: Item, macros: ReadonlyMap<string, Macro>): Diagnostic {
  const mistake = mistakeOf(item, macros);
  const diagnostic = item.report(mistake);
  const { statement, parsed } = item;
  const isUnknown = statement.body?.kind === "unknown";
  const isAlone = statement.start + statement.word.length === statement.end;
  const mayBeLabel =
    isUnknown &&
    statement.labels.length === 0 &&
    !(isAlone && (mistake.details.replacement || parsed.grammar.ownerOf(statement.word)));
  const respellings = diagnostic.code === "stray-character" ? [] : findRespellings(item, mayBeLabel);
  const columns = { start: respellings.at(0)?.start ?? 0, end: respellings.at(-1)?.end ?? 0 };
  const span = respellings.length > 0 && item.spellingOf(columns);
  if (!span) return diagnostic;
  const replacement = applied(parsed.text, respellings, columns.start, columns.end);
  const help = respellings.map(({ what, replacement: spelling }) => `${what} is written \`${spelling}\``).join("; ");
  // A guess at a near word would only distract from the spelling that is known to be right.
  const message = isUnknown ? unknownMessage(item.textOf(mistake.columns)) : diagnostic.message;
  return {
    ...diagnostic,
    message,
    help: `in this dialect, ${help}`,
    fixes: [{ title: `Change to \`${replacement}\``, span, replacement }],
  };
}
