// Finds the directive that a statement starts with, and reads its arguments.
import { type Directive, type DirectiveAction, givesWay } from "../../isa/directives";
import type { Grammar } from "./grammar";
import { type Lexicon, foldCase, isBlank, isWordAt, skipBlanks } from "./lexicon";
import { Mistake } from "./operand";
import type { OperandParser } from "./operand-parser";
import { type Argument, type Text, expected, isText } from "./statement";

/** These take names and pieces of text, and no values. */
const TAKE_RAW_TEXT: ReadonlySet<DirectiveAction> = new Set([
  "macro",
  "foreach",
  "section",
  "local",
  "purge",
  "scope",
  "ifblank",
  "ifsame",
]);

/** A blank parts two arguments only between two words, so that `1 + 2` is one. */
function partsWords(text: string, at: number): boolean {
  const next = skipBlanks(text, at);
  return /[\w"'.$)]/.test(text[at - 1]) && /^(?:[\w"'.$\\]|%\w)/.test(text.slice(next, next + 2));
}

/** The arguments between two columns. Commas in brackets and strings part nothing. */
export function splitArguments(lexicon: Lexicon, text: string, from: number, to: number, isSpaced = false): Text[] {
  const pieces: Text[] = [];
  const add = (start: number, end: number): void => {
    const first = Math.min(start, end);
    const written = text.slice(first, end).trimEnd();
    pieces.push({ kind: "raw", text: written, start: first, end: first + written.length });
  };
  let start = skipBlanks(text, from);
  for (let at = start, depth = 0; at < to; at++) {
    const isGap =
      isSpaced &&
      at > start &&
      isBlank(text.charCodeAt(at)) &&
      !isBlank(text.charCodeAt(at - 1)) &&
      partsWords(text, at);
    if (text[at] === '"' || text[at] === "'") at = (lexicon.quotedAt(text, at)?.end ?? at + 1) - 1;
    else if ("([{".includes(text[at])) depth++;
    else if (")]}".includes(text[at])) depth--;
    else if (depth === 0 && (text[at] === "," || isGap)) {
      add(start, at);
      start = skipBlanks(text, at + 1);
    }
  }
  if (pieces.length > 0 || start < to) add(start, to);
  return pieces;
}

/** The column behind these words, which blanks may part; −1 if the text does not go on with them. */
function endOfWords(text: string, from: number, words: readonly string[]): number {
  let end = from;
  for (const word of words) {
    const start = skipBlanks(text, end);
    if (!text.startsWith(word, start)) return -1;
    end = start + word.length;
  }
  return end;
}

export interface FoundDirective {
  readonly directive: Directive;
  /** The column behind its name. */
  readonly end: number;
}

interface Entry {
  /** Of its name, in lower case. */
  readonly words: readonly string[];
  readonly directive: Directive;
}

/** With one character, most mnemonics would be compared with several directives. */
const KEY_LENGTH = 2;

export class DirectiveParser {
  /** By the first characters of a statement in lower case: those that it may start with, the longest first. */
  private readonly byStart = new Map<string, Entry[]>();

  constructor(private readonly grammar: Grammar) {
    const { byStart } = this;
    for (const directive of grammar.directives.toSorted((a, b) => b.name.length - a.name.length)) {
      const entry = { words: foldCase(directive.name).split(" "), directive };
      const key = entry.words[0].slice(0, KEY_LENGTH);
      if (!byStart.has(key)) byStart.set(key, byStart.get(key[0])?.slice() ?? []);
      if (key.length === KEY_LENGTH) byStart.get(key)?.push(entry);
      else for (const [start, entries] of byStart) if (start.startsWith(key)) entries.push(entry);
    }
  }

  find(folded: string, start: number): FoundDirective | undefined {
    const { byStart } = this;
    const entries = byStart.get(folded.slice(start, start + KEY_LENGTH)) ?? byStart.get(folded.charAt(start));
    if (!entries) return undefined;
    const { blanksIgnored, nameCharacters } = this.grammar.cpu.dialect;
    for (let index = 0; index < entries.length; index++) {
      const { words, directive } = entries[index];
      const end = folded.startsWith(words[0], start) ? endOfWords(folded, start, words) : -1;
      if (end < 0) continue;
      const goesOn =
        isWordAt(folded, end) ||
        (givesWay(directive) && end < folded.length && `.${nameCharacters}`.includes(folded[end]));
      if (blanksIgnored || !isWordAt(folded, end - 1) || !goesOn) return { directive, end };
    }
    return undefined;
  }

  parseArguments(parser: OperandParser, start: number, { directive, end }: FoundDirective): Argument[] {
    const { action, fixedArgument, conversion } = directive;
    if (action === "nothing") return [];
    const written = this.parseWritten(parser, skipBlanks(parser.text, end), directive);
    if (typeof fixedArgument === "string")
      return [{ kind: TAKE_RAW_TEXT.has(action) ? "raw" : "string", text: fixedArgument, start, end }, ...written];
    if (fixedArgument !== undefined) return [{ kind: "number", value: fixedArgument, start, end }, ...written];
    if (!conversion) return written;
    return written.map((argument, index) => {
      if (isText(argument) || (index > 0 && action !== "data")) return argument;
      return {
        kind: "formula",
        formula: conversion,
        named: new Map([["value", argument]]),
        start: argument.start,
        end: argument.end,
      };
    });
  }

  private parseWritten(parser: OperandParser, from: number, { action, options }: Directive): Argument[] {
    const { text } = parser;
    const { lexicon, cpu } = this.grammar;
    if (TAKE_RAW_TEXT.has(action))
      return splitArguments(lexicon, text, from, text.length, action === "macro" || options.has("spaced"));
    const isPath = action === "include" || action === "incbin";
    if (isPath && from < text.length && !this.startsString(text, from)) {
      // Intel's assemblers write `$INCLUDE(FILE)`.
      const path = /^\((.+)\)$/.exec(text.slice(from))?.[1].trim() ?? text.slice(from);
      return [{ kind: "string", text: path, start: from, end: text.length }];
    }
    const found: Argument[] = [];
    for (let start = from; start < text.length;) {
      // An alignment's fill may be left out before its limit.
      const isOmitted = action === "align" && found.length === 1 && text[start] === ",";
      const argument: Argument = isOmitted
        ? { kind: "raw", text: "", start, end: start }
        : this.parseArgument(parser, start, isPath);
      found.push(argument);
      start = skipBlanks(text, argument.end);
      if (text[start] === ",") start = skipBlanks(text, start + 1);
      else if (start < text.length && parser.stuckAt > start) throw expected(text, parser.stuckAt, "a value");
      else if (start < text.length && !cpu.dialect.commasOptional) throw expected(text, start, "`,`");
    }
    return found;
  }

  private startsString(text: string, start: number): boolean {
    return text[start] === '"' || (text[start] === "'" && this.grammar.cpu.dialect.hasSingleQuotedStrings);
  }

  private parseArgument(parser: OperandParser, start: number, isPath: boolean): Argument {
    const { text } = parser;
    const isString = this.startsString(text, start);
    const quoted = isString ? this.grammar.lexicon.quotedAt(text, start) : undefined;
    const isWhole = quoted && (text[skipBlanks(text, quoted.end)] ?? ",") === ",";
    const value = isWhole ? undefined : parser.parse(start);
    if (quoted && !(value && value.end > quoted.end)) {
      // A backslash in a path is no escape.
      return {
        kind: "string",
        text: isPath ? text.slice(start + 1, quoted.end - 1) : quoted.value,
        start,
        end: quoted.end,
      };
    }
    if (value) return value;
    if (isString) throw new Mistake({ start, end: text.length }, "unclosed", "this string has no closing quote");
    throw expected(text, Math.max(start, parser.stuckAt), "a value");
  }
}
