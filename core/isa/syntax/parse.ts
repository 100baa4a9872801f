import { type Diagnostic, Problem, warningAt } from "../../text/diagnostic";
import type { SourceFile, Span } from "../../text/source-file";
import { unknownName } from "../../text/suggestion";
import { Cursor } from "./cursor";
import { parseArguments, parseExpression, parsePostfix } from "./expressions";
import { parsePattern } from "./patterns";
import { parseCount, parseCounter, parseRegisterFile, parseRegisters, parseType } from "./registers";
import { parseBlock, parseBody } from "./statements";
import type { BareDeclaration, Declaration, Expression, FormalParameter, Name, PatternNode, Setting } from "./tree";

export interface IsaFile {
  readonly file: SourceFile;
  readonly declarations: readonly Declaration[];
  readonly diagnostics: readonly Diagnostic[];
}

const parsed = new WeakMap<SourceFile, IsaFile>();

/** Never fails: a line that cannot be read costs one error, and the rest is kept. */
export function parseIsa(file: SourceFile): IsaFile {
  let result = parsed.get(file);
  if (!result) {
    const cursor = new Cursor(file, []);
    const declarations: Declaration[] = [];
    cursor.lines(() => declarations.push(...parseDeclaration(cursor, TOP_LEVEL)));
    parsed.set(file, (result = { file, declarations, diagnostics: cursor.diagnostics }));
  }
  return result;
}

/** What has been read when a declaration's own parser starts. */
interface Opening {
  readonly keyword: Span;
  readonly documentation: string;
  readonly hidden: boolean;
}

type Parser = (cursor: Cursor, opening: Opening) => BareDeclaration | BareDeclaration[];

/** What both a CPU and a device can declare. */
const ANYWHERE: Record<string, Parser> = {
  memory: (cursor, { hidden }) => ({
    kind: "memory",
    hidden,
    name: cursor.name(),
    type: parseType(cursor),
    size: parseCount(cursor),
    settings: parseSettings(cursor),
  }),
  register: (cursor, { hidden }) =>
    cursor.take("file") ? parseRegisterFile(cursor) : parseRegisters(cursor, "register", hidden),
  flag: (cursor, { hidden }) => parseRegisters(cursor, "flag", hidden),
  input: (cursor, { hidden }) => parseRegisters(cursor, "input", hidden),
  output: (cursor, { hidden }) =>
    cursor.take("file")
      ? { kind: "output file", name: cursor.string("the file's name in quotes"), settings: parseSettings(cursor) }
      : parseRegisters(cursor, "output", hidden),
  let: (cursor) => ({ kind: "let", name: cursor.name(), value: parseAfter(cursor, "=") }),
  function: (cursor) => ({
    kind: "function",
    name: cursor.name(),
    parameters: parseParameters(cursor),
    type: cursor.at(":") ? parseType(cursor) : undefined,
    body: parseBody(cursor),
  }),
  reset: (cursor) => ({ kind: "reset", body: parseBlock(cursor) }),
  event: (cursor) => ({ kind: "event", name: cursor.name(), body: parseBlock(cursor) }),
  when: (cursor) => ({ kind: "when", condition: parseExpression(cursor), body: parseBlock(cursor) }),
  assume: (cursor) => ({ kind: "assume", text: cursor.string().text }),
  panel: (cursor) => ({ kind: "panel", type: cursor.name(), name: cursor.string(), settings: parseSettings(cursor) }),
};

const TOP_LEVEL = new Map(
  Object.entries<Parser>({
    ...ANYWHERE,
    cpu: (cursor) => ({
      kind: "cpu",
      name: parseId(cursor),
      title: cursor.string("the CPU's name in quotes").text,
      base: cursor.take("extends") ? cursor.string("a CPU's id or a path, in quotes") : undefined,
    }),
    remove: (cursor) => ({ kind: "remove", targets: cursor.list(() => parseExpression(cursor)) }),
    clock: (cursor) => ({ kind: "clock", hertz: parseExpression(cursor) }),
    dialect: (cursor) => ({ kind: "dialect", settings: parseSettings(cursor) }),
    counter: (cursor, { hidden }) => parseCounter(cursor, hidden),
    number: (cursor) => ({
      kind: "number",
      name: cursor.name(),
      type: parseType(cursor),
      settings: parseSettings(cursor),
    }),
    operand: (cursor) => ({
      kind: "operand",
      isTable: false,
      name: cursor.name(),
      parameters: [],
      rows: parseRows(cursor),
    }),
    table: (cursor) => ({
      kind: "operand",
      isTable: true,
      name: cursor.name(),
      parameters: parseParameters(cursor),
      rows: parseRows(cursor),
    }),
    instruction: (cursor, { documentation, keyword, hidden }) => ({
      kind: "instruction",
      pattern: Object.assign(parsePattern(cursor, documentation, keyword), { hidden }),
    }),
    pseudo: (cursor, { documentation }) => ({ kind: "pseudo", pattern: parsePattern(cursor, documentation) }),
    before: (cursor) => ({ kind: "before", body: parseBlock(cursor) }),
    interrupt: (cursor) => ({
      kind: "interrupt",
      name: cursor.name(),
      condition: parseAfter(cursor, "when"),
      body: parseBlock(cursor),
    }),
    device: parseDevice,
    signal: parseSignals,
    bus: (cursor) => ({
      kind: "bus",
      name: cursor.name(),
      type: parseType(cursor),
      undriven: cursor.at("=") ? parseAfter(cursor, "=") : undefined,
    }),
    microcode: (cursor) => ({ kind: "microcode", name: cursor.name(), settings: parseSettings(cursor) }),
    rom: (cursor) => ({
      kind: "rom",
      name: cursor.name(),
      type: parseType(cursor),
      size: parseCount(cursor),
      body: parseBody(cursor),
    }),
  }),
);

const IN_DEVICE = new Map(
  Object.entries<Parser>({
    ...ANYWHERE,
    read: (cursor) => ({ kind: "read", offsets: parseOffsets(cursor), body: parseBody(cursor) }),
    write: (cursor) => ({ kind: "write", offsets: parseOffsets(cursor), body: parseBlock(cursor) }),
    map: (cursor) => ({ kind: "map", offsets: parseExpression(cursor), place: parseAfter(cursor, "=") }),
  }),
);

export const DECLARATION_WORDS = { topLevel: [...TOP_LEVEL.keys(), "hidden"], device: [...IN_DEVICE.keys(), "hidden"] };

const HIDEABLE = ["memory", "register", "instruction"];

function parseDeclaration(cursor: Cursor, parsers: ReadonlyMap<string, Parser>): Declaration[] {
  const { start } = cursor.token;
  const documentation = cursor.token.documentation.trim();
  const hiddenAt = cursor.span;
  const hidden = cursor.take("hidden");
  const { text, span: keyword } = cursor.name("a declaration");
  const parser = parsers.get(text);
  if (!parser) throw new Problem(unknownName(keyword, "unknown declaration", text, parsers.keys()));
  const result = parser(cursor, { keyword, documentation, hidden });
  const declared = Array.isArray(result) ? result : [result];
  if (hidden && !HIDEABLE.includes(declared[0].kind)) {
    const message = "this has no effect: only memories, registers, flags, ports and instructions can be hidden";
    cursor.diagnostics.push(warningAt(hiddenAt, "no-effect", message));
  }
  return declared.map((bare) => Object.assign(bare, { documentation, span: cursor.spanFrom(start) }));
}

function parseDevice(cursor: Cursor): BareDeclaration {
  if (cursor.take("type")) {
    return {
      kind: "device type",
      name: cursor.name(),
      parameters: parseParameters(cursor),
      members: parseMembers(cursor),
    };
  }
  return {
    kind: "device",
    name: cursor.name(),
    type: cursor.take(":") ? cursor.name("a device type") : undefined,
    arguments: cursor.at("(") ? parseArguments(cursor) : [],
    place: cursor.takeAcrossLines("at") ? parsePostfix(cursor) : undefined,
    members: cursor.at("{") ? parseMembers(cursor) : undefined,
  };
}

function parseSignals(cursor: Cursor): BareDeclaration[] {
  const names = cursor.list(() => cursor.name());
  const type = cursor.at(":") ? parseType(cursor) : undefined;
  const value = !type && cursor.take("=") ? parsePostfix(cursor) : undefined;
  const meaning = cursor.at("{") ? parseBlock(cursor) : [];
  return names.map((name) => ({ kind: "signal", name, type, value, meaning }));
}

function parseMembers(cursor: Cursor): Declaration[] {
  const members: Declaration[] = [];
  cursor.block(() => members.push(...parseDeclaration(cursor, IN_DEVICE)));
  return members;
}

function parseRows(cursor: Cursor): PatternNode[] {
  const rows: PatternNode[] = [];
  cursor.block(() => rows.push(parsePattern(cursor, cursor.token.documentation.trim())));
  return rows;
}

function parseSettings(cursor: Cursor): Setting[] {
  const settings: Setting[] = [];
  const parseValues = (): Expression[] => {
    const values: Expression[] = [];
    while (!cursor.atLineEnd && !cursor.at("=")) values.push(...cursor.list(() => parseExpression(cursor)));
    return values;
  };
  if (!cursor.at("{")) return settings;
  cursor.block(() => {
    const { start, documentation } = cursor.token;
    settings.push({
      name: parseId(cursor),
      arguments: parseValues(),
      values: cursor.take("=") ? parseValues() : [],
      documentation: documentation.trim(),
      span: cursor.spanFrom(start),
    });
  });
  return settings;
}

function parseParameters(cursor: Cursor): FormalParameter[] {
  if (!cursor.take("(")) return [];
  return cursor.listUntil(")", () => ({
    isPlace: cursor.take("var"),
    name: cursor.name("a parameter's name"),
    type: cursor.at(":") ? parseType(cursor) : undefined,
    fallback: cursor.at("=") ? parseAfter(cursor, "=") : undefined,
  }));
}

/** A name that may hold digits, dashes and dots anywhere: `4bit-1.2`. */
function parseId(cursor: Cursor): Name {
  const { kind, start } = cursor.token;
  if (kind !== "word" && kind !== "number") cursor.expected("a name");
  let text = cursor.advance().text;
  while (cursor.isAttached && /^[-.\w]+$/.test(cursor.token.text)) text += cursor.advance().text;
  return { text, span: cursor.spanFrom(start) };
}

const parseOffsets = (cursor: Cursor): Expression | undefined =>
  cursor.at("{") || cursor.at("=") ? undefined : parseExpression(cursor);

function parseAfter(cursor: Cursor, mark: string): Expression {
  cursor.expect(mark);
  cursor.skipBreaks();
  return parseExpression(cursor);
}
