// Where a cursor is, told from tokens alone, since what is being typed does not parse.
import { type Token, tokenize } from "../../core/isa/syntax/lexer";
import { DECLARATION_WORDS } from "../../core/isa/syntax/parse";
import type { SourceFile } from "../../core/text/source-file";
import { CLAUSES, DECLARATIONS, SETTINGS, STATEMENTS, type Word } from "./words";

export interface CursorContext {
  /** The first word of each line whose `{` is still open, outermost first. For a row it is `"`. */
  readonly openers: readonly string[];
  /** The tokens of the cursor's own line or statement, up to it. */
  readonly line: readonly Token[];
  /** Where the outermost declaration starts. */
  readonly start: number;
}

export function cursorContextAt(file: SourceFile, offset: number): CursorContext {
  const open: { opener: string; line: Token[] }[] = [];
  let line: Token[] = [];
  let start = offset;
  for (const token of tokenize(file, 0, offset).slice(0, -1)) {
    if (line.length === 0 && open.length === 0) start = token.start;
    const head = line.find(({ text }) => text !== "hidden");
    if (token.kind === "break" || token.text === ";") line = [];
    else if (token.text === "}") line = open.pop()?.line ?? [];
    else if (token.text !== "{") line.push(token);
    else {
      // After an operator or a comma, and at the start of a statement, braces join values.
      const isJoin = !head || (line.at(-1)?.kind === "mark" && !/[)\]]/.test(line.at(-1)?.text ?? ""));
      let opener = "{";
      if (!isJoin) opener = head.kind === "string" ? '"' : head.text;
      open.push({ opener, line: [...line, token] });
      line = isJoin ? [token] : [];
    }
  }
  return { openers: open.map(({ opener }) => opener), line, start: line.length + open.length > 0 ? start : offset };
}

const only = (names: readonly string[]): Map<string, Word> =>
  new Map([...DECLARATIONS].filter(([name]) => names.includes(name)));

/** The words that can start a line in the innermost block, and whether names can too. */
export function wordsIn({ openers }: CursorContext): { words: ReadonlyMap<string, Word>; takesNames: boolean } {
  const opener = openers.at(-1);
  if (opener === undefined) return { words: only(DECLARATION_WORDS.topLevel), takesNames: false };
  if (opener === "device") return { words: only(DECLARATION_WORDS.device), takesNames: false };
  if (["instruction", "pseudo", '"'].includes(opener))
    return { words: new Map([...CLAUSES, ...STATEMENTS]), takesNames: true };
  const isSettings = SETTINGS.has(opener) || ["operand", "table", "output", "panel"].includes(opener);
  return isSettings
    ? { words: SETTINGS.get(opener) ?? new Map(), takesNames: false }
    : { words: STATEMENTS, takesNames: true };
}
