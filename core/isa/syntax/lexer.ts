import type { SourceFile } from "../../text/source-file";

export interface Token {
  readonly kind: "word" | "number" | "string" | "mark" | "break" | "stray" | "end";
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** On a line's first token: the `##` comments above the line and at its end. */
  documentation: string;
}

const STRING = /"(?:[^"\\\r\n]|\\.)*"/;
const WHOLE_STRING = new RegExp(`^${STRING.source}$`);

const LEXEMES = [
  /\w+|\r\n?|#.*/,
  STRING,
  /<<=?|>>=?|\.\.|&&|\|\||[-+*/%&|^=!<>]=/,
  // A string that is never closed, a character in two halves, or any other that is no blank.
  /".*|[\ud800-\udbff][\udc00-\udfff]|[\S\n]/,
];

/** One pattern cuts the whole text, since a loop in JavaScript is slow until the engine has optimized it. */
const ANY_LEXEME = new RegExp(`(${LEXEMES.map(({ source }) => source).join("|")})`);

const MARKS = "-+*/%&|^=!<>~?:;,.(){}[]";

function kindOf(lexeme: string): Token["kind"] | "comment" {
  const first = lexeme[0];
  if ((first >= "a" && first <= "z") || (first >= "A" && first <= "Z") || first === "_") return "word";
  if (first >= "0" && first <= "9") return "number";
  if (first === "\n" || first === "\r") return "break";
  if (first === "#") return "comment";
  if (first === '"') return WHOLE_STRING.test(lexeme) ? "string" : "stray";
  return MARKS.includes(first) ? "mark" : "stray";
}

/** Splits a stretch of a file into tokens, ending with an `end`. It never fails: what it cannot read is `stray`. */
export function tokenize(file: SourceFile, from = 0, to = file.text.length): Token[] {
  // Blanks and lexemes take turns.
  const parts = file.text.slice(from, to).split(ANY_LEXEME);
  const tokens: Token[] = [];
  let pending = "";
  let lineHead: Token | undefined;
  let lineIsBlank = true;
  let end = from;
  for (let index = 1; index < parts.length; index += 2) {
    const written = parts[index];
    const start = end + parts[index - 1].length;
    end = start + written.length;
    const kind = kindOf(written);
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
