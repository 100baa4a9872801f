import { type Diagnostic, errorAt } from "./diagnostic";
import { hexDigits } from "./numbers";
import { type Span, textOf } from "./source-file";

/** What word processors and PDFs put in place of ASCII: the characters, their name, and what was meant. */
const LOOKALIKES = [
  ["“”„″", "a curly double quote", '"'],
  ["‘’‚′´", "a curly single quote", "'"],
  ["−", "a typographic minus", "-"],
  ["‐‑‒–—", "a dash", "-"],
  ["×", "a multiplication sign", "*"],
  ["\u200b\u200c\u200d\u2060\u00ad", "an invisible character", ""],
];

const lookalikeOf = (character: string): string[] | undefined => LOOKALIKES.find(([set]) => set.includes(character));

/** The index of the first character that only looks like ASCII, or −1. */
export const findLookalike = (text: string): number => text.split("").findIndex(lookalikeOf);

/** The error for a character that has no place in a source. `span` covers the character. */
export function strayCharacter(span: Span): Diagnostic {
  const character = textOf(span);
  const code = `U+${hexDigits(character.codePointAt(0) ?? 0, 16)}`;
  const lookalike = character ? lookalikeOf(character) : undefined;
  if (!lookalike)
    return errorAt(
      span,
      "stray-character",
      `unexpected character ${/\p{C}/u.test(character) ? code : `\`${character}\``}`,
    );
  const [set, name, plain] = lookalike;
  // Quotes come in pairs, so one fix mends the rest of the line.
  const { file, start } = span;
  const rest = file.text.slice(start, file.lineEnd(file.positionAt(start).line)).split("");
  const mended = rest.slice(0, rest.findLastIndex((each) => set.includes(each)) + 1);
  const fix = {
    title: plain ? `Change to \`${plain}\`` : "Remove it",
    span: file.span(start, start + mended.length),
    replacement: mended.map((each) => (set.includes(each) ? plain : each)).join(""),
  };
  const message = plain ? `\`${character}\` (${code}) is ${name}; write \`${plain}\`` : `${code} is ${name}; remove it`;
  return errorAt(span, "stray-character", message, { fixes: [fix] });
}
