import type { Hover } from "vscode-languageserver";
import { ANNOTATION_WORDS } from "../../core/program/annotations";
import type { Encoding, Explanation, Form, Keyword, ProgramSymbol, Statement } from "../../core/program/program";
import { type Register, findNamed, stepBitsOf } from "../../core/isa/model";
import { counted, decimal } from "../../core/text/numbers";
import { type SourceFile, type Span, textOf, touches } from "../../core/text/source-file";
import type { Analysis } from "../analysis/analysis";
import { commentOf } from "../analysis/lines";
import { cyclesText, inEveryBase, listed, sizeText } from "../analysis/wording";
import { type At, type SourceContext, offsetOf, rangeOf } from "../context";
import { type Block, assembly, columns, facts, markup } from "../markup";
import { bitDiagram } from "./bit-diagram";
import { meaningOf } from "./meaning";

const MOST_UNITS = 16;
const MOST_EXPANDED = 24;
const MOST_MEANINGS = 4;

type Answer = { readonly span: Span; readonly blocks: readonly Block[] } | undefined;

export function hover({ analysis, abilities, file }: SourceContext, { position }: At): Hover | undefined {
  const offset = offsetOf(file, position);
  // A word of the CPU's is no symbol, which saves looking for all references.
  const touched = keywordAt(analysis, file, offset);
  // A name may start right behind a word, as in `@name`.
  const keyword = touched?.span.end === offset && /\w/.test(file.text[offset] ?? "") ? undefined : touched;
  const word = keyword
    ? aboutRegister(analysis, keyword)
    : (aboutSymbol(analysis, file, offset) ??
      aboutAnnotation(analysis, file, offset) ??
      aboutWord(analysis, file, offset));
  const answer = word ?? aboutStatement(analysis, file, offset);
  return answer && { contents: markup(abilities.hoverMarkup, answer.blocks), range: rangeOf(answer.span) };
}

const statementsAt = (analysis: Analysis, file: SourceFile, offset: number): Statement[] =>
  analysis
    .near(file, offset)
    .sites.at(file, offset)
    // Of a macro's body, its first use is shown.
    .filter(({ isInMacro }, index) => !isInMacro || index === 0)
    .map(({ statement }) => statement);

/** The word under the cursor, if the CPU or a rule declares it. */
export const keywordAt = (analysis: Analysis, file: SourceFile, offset: number): Keyword | undefined =>
  statementsAt(analysis, file, offset)
    .flatMap((statement) => statement.explain()?.keywords ?? [])
    .findLast(({ span }) => touches(span, file.path, offset));

export function describeSymbol(analysis: Analysis, symbol: ProgramSymbol): Block[] {
  const { code, cpu } = analysis;
  const { kind, name, value, space, replacement, definition, origin } = symbol;
  let noun: string = kind;
  if (origin === "automatic") noun = "variable";
  if (origin === "predefined") noun = "predefined constant";
  const place =
    kind === "label" && value !== undefined && `at \`0x${code.address(space, value)}\` in \`${space ?? "no memory"}\``;
  return [
    facts(`${symbol.exported ? "exported " : ""}${noun} \`${name}\`${place ? ` ${place}` : ""}`),
    replacement && value === undefined ? assembly(replacement) : undefined,
    value !== undefined && kind !== "label" && inEveryBase(value, cpu.codeMemory.wordBits),
    origin === "automatic" && "No label has this name, so its first use has given it the next free address.",
    origin === "predefined"
      ? cpu.dialect.predefined.find((each) => each.name === name)?.documentation
      : definition && commentOf(analysis, definition),
  ];
}

function aboutSymbol(analysis: Analysis, file: SourceFile, offset: number): Answer {
  const { occurrences, sites } = analysis.near(file, offset);
  const [occurrence] = occurrences.at(file, offset);
  if (!occurrence) return undefined;
  const { span, symbol, isDefinition } = occurrence;
  const statements = isDefinition ? [] : statementsAt(analysis, file, offset);
  const isExpanded = sites.at(file, offset)[0]?.span.start === span.start && symbol.kind !== "label";
  const encodings = statements.flatMap((statement) => statement.explain()?.encodings ?? []);
  let use: Block[] = [];
  if (isExpanded) use = describeStatements(analysis, statements);
  else if (symbol.kind === "label") use = reachOf(encodings);
  return { span, blocks: [...describeSymbol(analysis, symbol), ...use] };
}

function aboutRegister(analysis: Analysis, { kind, span }: Keyword): Answer {
  const register = kind === "register" ? registerSpelled(analysis, textOf(span)) : undefined;
  return register && { span, blocks: describeRegister(register) };
}

function aboutAnnotation(analysis: Analysis, file: SourceFile, offset: number): Answer {
  const read = analysis.annotations.at(file, offset);
  if (!read) return undefined;
  const piece = read.pieces.find(({ kind, span }) => kind === "builtIn" && touches(span, file.path, offset));
  const register = piece && registerSpelled(analysis, piece.text);
  if (register) return { span: piece.span, blocks: describeRegister(register) };
  const { word, span } = read.annotation;
  const { takes, documentation } = ANNOTATION_WORDS.get(word) ?? {};
  return { span, blocks: [assembly(`@${word} ${takes}`), documentation] };
}

function aboutWord(analysis: Analysis, file: SourceFile, offset: number): Answer {
  const { vocabulary, cpu } = analysis;
  const { line, column } = file.positionAt(offset);
  const token = vocabulary
    .tokens(vocabulary.codeOf(file, line))
    .findLast(({ start, end, kind }) => start <= column && column <= end && kind !== "mark" && kind !== "comment");
  if (!token) return undefined;
  const span = file.span(file.lineStart(line) + token.start, file.lineStart(line) + token.end);

  const character = token.text.startsWith("'") ? vocabulary.lexicon.quotedAt(token.text, 0)?.value : undefined;
  const value = character?.length === 1 ? character.charCodeAt(0) : vocabulary.lexicon.numberAt(token.text, 0)?.value;
  if (value !== undefined && Number.isSafeInteger(value))
    return { span, blocks: [inEveryBase(value, cpu.codeMemory.wordBits)] };
  const directive = vocabulary.directive(token.text);
  const stored =
    directive &&
    describeStatements(
      analysis,
      analysis
        .near(file, offset)
        .sites.onLine(file, line)
        .slice(0, 1)
        .map(({ statement }) => statement),
    );
  return directive && { span, blocks: [assembly(directive.name), directive.documentation, ...(stored ?? [])] };
}

function aboutStatement(analysis: Analysis, file: SourceFile, offset: number): Answer {
  const [site] = analysis.near(file, offset).sites.at(file, offset);
  return site && { span: site.span, blocks: describeStatements(analysis, statementsAt(analysis, file, offset)) };
}

export function registerSpelled({ cpu }: Analysis, text: string): Register | undefined {
  const spelled = cpu.registerFiles.flatMap(({ spellings, members }) =>
    spellings.flatMap((each) => (each.text.toLowerCase() === text.toLowerCase() ? (members[each.code] ?? []) : [])),
  );
  return spelled[0] ?? findNamed(cpu.registers, text);
}

export const describeRegister = ({ role, name, width, documentation }: Register): Block[] => [
  facts(`${role} \`${name}\``, counted(width, "bit")),
  documentation,
];

export const describeForm = ({ documentation, assumption }: Form): Block[] => [
  documentation,
  assumption && `Assumed, since the CPU's author does not say: ${assumption}`,
];

function describeStatements(analysis: Analysis, statements: readonly Statement[]): Block[] {
  const [first] = statements;
  if (!first) return [];
  const explanation = statements.length === 1 ? first.explain() : undefined;
  const summary = summarize(analysis, statements);
  if (!explanation) return [statements.length > 1 && expansionOf(analysis, statements), ...summary];
  const { form, encodings } = explanation;
  return [
    assembly(form.syntax),
    ...describeForm(form),
    ...summary,
    ...draw(analysis, first, explanation),
    ...reachOf(encodings),
    ...meaningsOf(analysis, first, encodings),
  ];
}

/** Of a pseudo-instruction, each part's comes under its text. */
function meaningsOf({ code }: Analysis, statement: Statement, encodings: readonly Encoding[]): Block[] {
  const instructions = code.decode(statement).slice(0, MOST_MEANINGS);
  return instructions.flatMap((decoded, index) => {
    const meaning = meaningOf(decoded);
    const text = instructions.length > 1 ? encodings.at(index)?.text : undefined;
    return [meaning && text && assembly(text), meaning];
  });
}

function summarize({ code }: Analysis, statements: readonly Statement[]): Block[] {
  const bits = statements.reduce((sum, { bitLength }) => sum + bitLength, 0);
  const units = code.units(statements, MOST_UNITS);
  const cost = code.costOf(statements);
  return [
    facts(
      `\`0x${code.addressOf(statements[0])}${units && `: ${units}`}\``,
      sizeText(bits, code.wordBitsOf(statements[0])),
      cost?.cycles && cyclesText(cost.cycles),
      cost && listed("reads", cost.reads),
      cost && listed("writes", cost.writes),
    ),
  ];
}

function draw({ cpu, code }: Analysis, statement: Statement, { form, encodings }: Explanation): Block[] {
  const memory = code.memoryOf(statement.space);
  const wordBits = memory && !statement.view ? stepBitsOf(cpu, memory) : code.wordBitsOf(statement);
  return encodings
    .slice(0, MOST_EXPANDED)
    .flatMap((encoding) => [
      encoding.form.declaration.start !== form.declaration.start && assembly(encoding.text),
      encoding.fields.length > 0 && { code: bitDiagram(encoding.fields, wordBits) },
    ]);
}

function expansionOf({ code }: Analysis, statements: readonly Statement[]): Block {
  const rows = statements.slice(0, MOST_EXPANDED).map((statement) => {
    const texts = statement.explain()?.encodings.map(({ text }) => text) ?? [textOf(statement.span)];
    return [code.addressOf(statement), code.units([statement], 4), texts.join(" / ")];
  });
  const rest = statements.length - rows.length;
  return { code: columns(rows) + (rest > 0 ? `\n… and ${rest} more` : "") };
}

function reachOf(encodings: readonly Encoding[]): Block[] {
  return encodings.flatMap(({ fields }) =>
    fields.flatMap(({ reach }) => {
      if (!reach) return [];
      const { distance, min, max } = reach;
      const left = distance < 0 ? distance - min : max - distance;
      return `Distance ${distance > 0 ? "+" : ""}${decimal(distance)}, of ${decimal(min)}…${decimal(max)}: ${left} to spare.`;
    }),
  );
}
