import type { Budget } from "../budget";
import { QUOTE, endOfBlanks, endOfString, isBlank, isWordPart, lowerCase, startsName } from "../syntax/characters";
import { ExpressionParser } from "../syntax/expressions";
import type { Expression, Range, Rule } from "../syntax/tree";
import type { RuleSet, TrieNode } from "./rule-index";

/** One way to read some text. Its offsets, and those of its operands, count from the instruction's start. */
export interface Match extends Range {
  readonly kind: "match";
  readonly rule: Rule;
  /** One for each parameter. */
  readonly operands: readonly Operand[];
  /** How many characters the patterns spell out, nested ones included. */
  readonly spelled: number;
}

export type Operand = Match | Expression;

/** Told of every node that the text reaches. In a nested rule, `resume` is where the instruction's pattern goes on. */
export type Observer = (node: TrieNode, at: number, resume: TrieNode | undefined) => void;

/** The matches of one set of rules at one place. */
interface Attempt {
  readonly rules: RuleSet;
  readonly start: number;
  matches: Match[];
  /** Where its operands start on the stack. */
  readonly base: number;
  isRunning: boolean;
}

const NO_OPERANDS: readonly Operand[] = [];
const NO_MATCHES: Match[] = [];

/** Spaces and parameters in one instruction, nested ones included. This many still fit the stack. */
const DEEPEST = 800;

/** Finds the ways to read an instruction, by walking the trie. */
export class Matcher {
  /** Whether all instructions are matched as by version 0.11, for which blanks in a pattern mean nothing. */
  isLegacy = false;
  /** Whether an instruction has matched only in that way. */
  hasNeededLegacy = false;
  private readonly parser = new ExpressionParser("");
  private readonly operands: Operand[] = [];
  private readonly remembered = new Map<string, readonly Match[]>();
  private attempts: Attempt[] | undefined;
  private content = "";
  private depth = 0;
  private isLenient = false;
  private observer: Observer | undefined;
  private resume: TrieNode | undefined;

  constructor(
    private readonly instructions: RuleSet,
    private readonly budget: Budget,
  ) {}

  /** The matches that spell out the most: `ld x` is preferred to `ld {value}`. */
  match(content: string): readonly Match[] {
    const matches = this.matchWhole(content, this.isLegacy);
    if (matches.length > 0 || this.isLegacy) return matches;
    const lenient = this.matchWhole(content, true);
    this.hasNeededLegacy ||= lenient.length > 0;
    return lenient;
  }

  /** For the instructions of `asm { }`, which come up again in every pass. */
  matchAndRemember(content: string): readonly Match[] {
    const matches = this.remembered.get(content) ?? this.match(content);
    this.remembered.set(content, matches);
    return matches;
  }

  observe(content: string, observer: Observer): void {
    this.observer = observer;
    this.matchWhole(content, true);
    this.observer = undefined;
  }

  /** A `lenient` match needs a pattern's spaces only between words, where leaving one out is likelier a slip. */
  private matchWhole(content: string, lenient: boolean): readonly Match[] {
    this.content = content;
    this.parser.content = content;
    this.isLenient = lenient;
    this.attempts = undefined;
    const attempt: Attempt = { rules: this.instructions, start: 0, matches: NO_MATCHES, base: 0, isRunning: true };
    this.walk(attempt, this.instructions.root, 0, 0);
    return attempt.matches;
  }

  private attempt(rules: RuleSet, start: number): readonly Match[] {
    this.attempts ??= [];
    const attempts = this.attempts;
    for (const earlier of attempts) {
      if (earlier.start !== start || earlier.rules !== rules) continue;
      // A rule that starts with its own kind would never end.
      if (earlier.isRunning) return [];
      if (!this.observer) return earlier.matches;
    }
    if (!this.budget.spend(attempts.length >> 3)) return [];
    const attempt: Attempt = { rules, start, matches: NO_MATCHES, base: this.operands.length, isRunning: true };
    attempts.push(attempt);

    this.walk(attempt, rules.root, start, 0);

    attempt.isRunning = false;
    return attempt.matches;
  }

  /** Follows the characters in a loop, and every other edge by recursion. */
  private walk(attempt: Attempt, from: TrieNode, at: number, spelled: number): void {
    const { content } = this;
    if (++this.depth > DEEPEST) this.budget.useUp();
    for (let node: TrieNode | undefined = from; node && this.budget.spend(1); spelled++) {
      this.observer?.(node, at, this.resume);
      if (node.complete.length > 0) this.accept(attempt, node.complete, at, spelled);
      if (node.space && this.isSpaceAt(at)) this.walk(attempt, node.space, at, spelled);
      if (node.nested.length > 0) this.walkNested(attempt, node, at, spelled);
      at = endOfBlanks(content, at);
      if (at === content.length) break;
      if (node.expression) this.walkExpression(attempt, node.expression, at, spelled);
      node = node.characters?.[lowerCase(content.charCodeAt(at++))];
    }
    this.depth--;
  }

  private accept(attempt: Attempt, rules: readonly Rule[], end: number, spelled: number): void {
    const { matches, base } = attempt;
    if (attempt.rules === this.instructions) {
      const most = matches.length > 0 ? matches[0].spelled : 0;
      if (spelled < most || endOfBlanks(this.content, end) < this.content.length) return;
      if (spelled > most) attempt.matches = NO_MATCHES;
    }
    const operands = this.operands.length > base ? this.operands.slice(base) : NO_OPERANDS;
    const start = Math.min(end, endOfBlanks(this.content, attempt.start));
    for (const rule of rules) {
      const match: Match = { kind: "match", start, end, rule, operands, spelled };
      // There is usually one, and an array that has been pushed to holds room for many.
      if (attempt.matches === NO_MATCHES) attempt.matches = [match];
      else attempt.matches.push(match);
    }
    this.budget.spend(4 * rules.length);
  }

  private isSpaceAt(at: number): boolean {
    const { content } = this;
    if (this.isLegacy || at === 0 || at === content.length || isBlank(content.charCodeAt(at))) return true;
    return this.isLenient && !(isWordPart(content.charCodeAt(at - 1)) && isWordPart(content.charCodeAt(at)));
  }

  private walkNested(attempt: Attempt, node: TrieNode, at: number, spelled: number): void {
    for (const { rules, next } of node.nested) {
      if (rules.isWordList && !this.observer) {
        this.walkWord(attempt, rules.root, next, at, spelled);
        continue;
      }
      const outer = this.resume;
      this.resume ??= next;
      const matches = this.attempt(rules, at);
      this.resume = outer;
      for (const match of matches) this.walkPast(attempt, match, next, spelled + match.spelled);
    }
  }

  /** Most operands are registers, which need none of the bookkeeping of an attempt. */
  private walkWord(attempt: Attempt, root: TrieNode, next: TrieNode, at: number, spelled: number): void {
    const { content } = this;
    const start = endOfBlanks(content, at);
    let node: TrieNode | undefined = root;
    for (at = start; node.characters && at < content.length; at = endOfBlanks(content, at)) {
      node = node.characters[lowerCase(content.charCodeAt(at++))];
      if (!node) return;
      for (const rule of node.complete) {
        const match: Match = { kind: "match", start, end: at, rule, operands: NO_OPERANDS, spelled: node.depth };
        this.walkPast(attempt, match, next, spelled + node.depth);
      }
    }
  }

  /**
   * An expression takes all that it can. It may also end at the first place where the pattern could go on, which
   * is how `{offset}({base})` reads `label(r1)` although that looks like a call.
   */
  private walkExpression(attempt: Attempt, next: TrieNode, start: number, spelled: number): void {
    const { content } = this;
    // Version 0.11 takes only digits for a value that starts within a word.
    if (this.isLegacy && isWordPart(content.charCodeAt(start - 1)) && startsName(content.charCodeAt(start))) return;
    const longest = this.parse(start, content.length);
    if (longest) this.walkPast(attempt, longest, next, spelled);
    const { stops } = next;
    if (!stops) return;
    let tried = "";
    for (let at = start, depth = 0; at < (longest?.end ?? content.length) && depth >= 0;) {
      const code = lowerCase(content.charCodeAt(at));
      const character = content[at];
      if (depth === 0 && at > start && stops.has(code) && !tried.includes(character)) {
        tried += character;
        const cut = this.parse(start, at);
        if (cut && endOfBlanks(content, cut.end) === at) this.walkPast(attempt, cut, next, spelled);
      }
      if (character === "(" || character === "{") depth++;
      else if (character === ")" || character === "}") depth--;
      at = code === QUOTE ? endOfString(content, at) : at + 1;
    }
  }

  private walkPast(attempt: Attempt, operand: Operand, next: TrieNode, spelled: number): void {
    this.operands.push(operand);
    this.walk(attempt, next, operand.end, spelled);
    this.operands.pop();
  }

  private parse(start: number, limit: number): Expression | undefined {
    this.parser.at = start;
    this.parser.limit = limit;
    this.budget.spend(limit - start);
    return this.parser.expression();
  }
}
