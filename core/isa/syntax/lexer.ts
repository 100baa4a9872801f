import type { SourceFile } from "../../text/source-file";

export interface Token {
  readonly kind: "word" | "number" | "string" | "mark" | "break" | "stray" | "end";
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** On a line's first token: the `##` comments above the line and at its end. */
  documentation: string;
}

const BLANKS = /[^\S\r\n]+/y;

/** By its first character: what a token is, if the rest of it fits. */
const LEXEMES = [
  { kind: "word", first: /[A-Za-z_]/, whole: /\w+/y },
  { kind: "number", first: /\d/, whole: /\w+/y },
  { kind: "string", first: /"/, whole: /"(?:[^"\\\r\n]|\\.)*"/y },
  { kind: "break", first: /[\r\n]/, whole: /\r\n?|\n/y },
  { kind: "comment", first: /#/, whole: /#.*/y },
  { kind: "mark", first: /[-+*/%&|^=!<>~?:;,.(){}[\]]/, whole: /<<=?|>>=?|\.\.|&&|\|\||[-+*/%&|^=!<>]=|./y },
] as const;
const STRAY = { kind: "stray", first: /[^]/, whole: /".*|[^]/uy } as const;

type Lexeme = (typeof LEXEMES)[number] | typeof STRAY;

const byFirstCode: (Lexeme | undefined)[] = [];

/** Leaves its end in `whole.lastIndex`. */
function lexemeAt(text: string, start: number): Lexeme {
  const code = Math.min(text.charCodeAt(start), 128);
  byFirstCode[code] ??= lexemeStartingWith(text[start]);
  const lexeme = byFirstCode[code];
  lexeme.whole.lastIndex = start;
  if (lexeme.whole.test(text)) return lexeme;
  STRAY.whole.lastIndex = start;
  STRAY.whole.test(text);
  return STRAY;
}

const lexemeStartingWith = (character: string): Lexeme => LEXEMES.find(({ first }) => first.test(character)) ?? STRAY;

function skipBlanks(text: string, from: number): number {
  BLANKS.lastIndex = from;
  return BLANKS.test(text) ? BLANKS.lastIndex : from;
}

/** Splits a stretch of a file into tokens, ending with an `end`. It never fails: what it cannot read is `stray`. */
export function tokenize(file: SourceFile, from = 0, to = file.text.length): Token[] {
  const text = file.text.slice(0, to);
  const tokens: Token[] = [];
  let pending = "";
  let lineHead: Token | undefined;
  let lineIsBlank = true;
  for (let start = skipBlanks(text, from), end: number; start < text.length; start = skipBlanks(text, end)) {
    const { kind, whole } = lexemeAt(text, start);
    end = whole.lastIndex;
    const written = text.slice(start, end);
    if (kind === "comment") {
      const note = written.startsWith("##") ? `${written.slice(2).trim()}\n` : "";
      if (lineHead) lineHead.documentation += note;
      else pending += note;
      lineIsBlank = false;
      continue;
    }
    const token = { kind, text: written, start, end, documentation: "" };
    tokens.push(token);
    if (kind === "break") {
      if (lineIsBlank) pending = "";
      lineHead = undefined;
    } else if (!lineHead) {
      lineHead = token;
      token.documentation = pending;
      pending = "";
    }
    lineIsBlank = kind === "break";
  }
  tokens.push({ kind: "end", text: "", start: to, end: to, documentation: "" });
  return tokens;
}
