// Patterns as a person reads them.
import type { Span } from "../../text/source-file";
import { isWordPart } from "../syntax/characters";
import type { PatternPart, Rule } from "../syntax/tree";
import type { RuleIndex } from "./rule-index";

export const spanOfRule = ({ text, start, end }: Rule): Span => text.site(start, end);

/** With its types, as it is written. */
export const quoteRule = ({ text, start, end }: Rule): string =>
  `\`${text.content.slice(start, end).replace(/\s+/g, " ")}\``;

/** Without types: `add {d}, {s}`. */
export const syntaxOf = (parts: readonly PatternPart[]): string =>
  parts
    .map((part) => {
      if (part.kind === "character") return part.character;
      return part.kind === "space" ? " " : `{${part.name}}`;
    })
    .join("");

export const isWordCharacter = (part: PatternPart | undefined): boolean =>
  part?.kind === "character" && (isWordPart(part.character.charCodeAt(0)) || part.character === ".");

/** The word that starts at a character of a pattern, or that character alone if it is punctuation. */
export function wordAt(pattern: readonly PatternPart[], index: number): string {
  let end = index + 1;
  while (isWordCharacter(pattern[index]) && isWordCharacter(pattern[end])) end++;
  return syntaxOf(pattern.slice(index, end));
}

const MOST_MNEMONICS = 256;

/**
 * A rule's first word, and how many parts make it. `b{c: condition}` stands for several: `beq`, `bne` and so on.
 * It is empty if the pattern starts with a value.
 */
export function mnemonicsOf({ pattern }: Rule, index: RuleIndex, depth = 0): { words: string[]; length: number } {
  let words = [""];
  let length = 0;
  for (const part of pattern) {
    const endings =
      part.kind === "character" && isWordCharacter(part) ? [part.character] : wordsFor(part, index, depth);
    if (endings.length === 0 || endings.length * words.length > MOST_MNEMONICS) break;
    words = words.flatMap((word) => endings.map((ending) => word + ending));
    length++;
  }
  return { words, length };
}

/** All that a parameter can be, if those are plain words. */
function wordsFor(part: PatternPart, index: RuleIndex, depth: number): string[] {
  if (part.kind !== "parameter" || part.type.kind !== "rules" || depth > 1) return [];
  const words: string[] = [];
  for (const rule of index.named.get(part.type.name)?.rules ?? []) {
    const mnemonics = mnemonicsOf(rule, index, depth + 1);
    if (mnemonics.length < rule.pattern.length) return [];
    words.push(...mnemonics.words);
  }
  return words;
}
