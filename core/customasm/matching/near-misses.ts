import { strayCharacter } from "../../text/characters";
import { type Diagnostic, errorAt } from "../../text/diagnostic";
import type { Span } from "../../text/source-file";
import { unknownName } from "../../text/suggestion";
import { Budget } from "../budget";
import { endOfBlanks, endOfWord } from "../syntax/characters";
import { ExpressionParser } from "../syntax/expressions";
import type { Mistake } from "../syntax/scanner";
import type { Rule } from "../syntax/tree";
import { Matcher } from "./matcher";
import { isWordCharacter, mnemonicsOf, quoteRule, spanOfRule, syntaxOf, wordAt } from "./patterns";
import type { RuleIndex, TrieNode } from "./rule-index";

/** How far the text followed a rule: up to offset `at`, and to the part of the pattern with index `depth`. */
interface Miss {
  readonly rule: Rule;
  readonly at: number;
  readonly depth: number;
  readonly isNested: boolean;
}

const MOST_SHOWN = 4;
const VALUE = "a value";

/** What is wrong with the expression at `start`, if it begins well. */
function mistakeInValue(content: string, start: number): Mistake | undefined {
  const parser = new ExpressionParser(content);
  parser.at = start;
  return !parser.expression() && (parser.mistake.start > start || parser.mistake.kind === "other")
    ? parser.mistake
    : undefined;
}

/** Explains why instructions match no rule. */
export class NearMisses {
  private readonly matcher: Matcher;
  private mnemonics: string[] | undefined;

  constructor(private readonly index: RuleIndex) {
    this.matcher = new Matcher(index.instructions, new Budget());
  }

  /** `spanOf` places offsets into `content`. */
  explain(content: string, spanOf: (start: number, end: number) => Span): Diagnostic {
    const stray = /[^\t\f -~\u00a0]/u.exec(content.replace(/"(?:[^"\\]|\\.)*"/g, (text) => " ".repeat(text.length)));
    if (stray && !/[\r\n]/.test(stray[0])) return strayCharacter(spanOf(stray.index, stray.index + stray[0].length));
    const [word] = /^[\w.]+|^\S/.exec(content) ?? [""];
    const misses = this.missesOf(content).filter(({ at }) => at >= word.length);
    if (misses.length === 0) return this.unknownInstruction(word, spanOf(0, word.length));

    // A nested rule has something to say only if it got further than the rules that use it.
    const furthest = misses.filter(({ at }) => at === misses[0].at);
    const nearest = furthest.some(({ isNested }) => !isNested)
      ? furthest.filter(({ isNested }) => !isNested)
      : furthest;
    const notes = [...new Set([...nearest, ...misses.filter(({ isNested }) => !isNested)])]
      .slice(0, MOST_SHOWN)
      .map((miss) => {
        const rest = content.slice(miss.at, miss.at + 40).trim();
        const message = `${quoteRule(miss.rule)} needs ${this.expectedBy(miss, true)} ${rest ? `at \`${rest}\`` : "at the end"}`;
        return { span: spanOfRule(miss.rule), message };
      });
    const expected = [...new Set(nearest.map((miss) => this.expectedBy(miss, false)))].slice(0, MOST_SHOWN);
    const missedAt = endOfBlanks(content, nearest[0].at);
    const inValue = expected.includes(VALUE) ? mistakeInValue(content, missedAt) : undefined;
    if (inValue?.kind === "other")
      return errorAt(spanOf(inValue.start, inValue.end), "no-matching-form", inValue.words);
    const start = inValue?.start ?? missedAt;
    const found = content.slice(
      start,
      Math.max(start + 1, endOfWord(content, start, Math.min(content.length, start + 40))),
    );
    const message = `no rule for \`${word}\` matches: expected ${inValue?.words ?? expected.join(" or ")}${found && `, found \`${found}\``}`;
    return errorAt(
      found ? spanOf(start, start + found.length) : spanOf(0, content.length),
      "no-matching-form",
      message,
      { notes },
    );
  }

  /** The nearest first. */
  private missesOf(content: string): Miss[] {
    const furthest = new Map<Rule, Miss>();
    const reached = new Map<TrieNode, number>();
    this.matcher.observe(content, (node, at, resume) => {
      if ((reached.get(node) ?? -1) >= at) return;
      reached.set(node, at);
      const { passing, depth } = node;
      const isNested = resume !== undefined;
      for (const rule of passing) {
        // Half of a word that the pattern spells out is no progress, and neither is half of a word in the text.
        const next = rule.pattern.at(depth);
        const isInWord = isWordCharacter(rule.pattern[depth - 1]) && isWordCharacter(next);
        const cutsWord = next?.kind !== "parameter" && at > 0 && /^\w\w$/.test(content.slice(at - 1, at + 1));
        const best = furthest.get(rule);
        if (isInWord || cutsWord || (isNested && !next) || (best && (best.at - at || best.depth - depth) > 0)) continue;
        furthest.set(rule, { rule, at, depth, isNested });
      }
    });
    return [...furthest.values()].sort((a, b) => b.at - a.at);
  }

  private expectedBy({ rule: { pattern }, depth }: Miss, inFull: boolean): string {
    const part = pattern.at(depth);
    if (!part) return "nothing more";
    if (part.kind !== "parameter") return part.kind === "space" ? "a space" : `\`${wordAt(pattern, depth)}\``;
    if (part.type.kind !== "rules") return VALUE;
    const rules = this.index.named.get(part.type.name)?.rules ?? [];
    const examples = rules.slice(0, 6).map((rule) => `\`${syntaxOf(rule.pattern) || "{}"}\``);
    return `one of \`${part.type.name}\`${inFull ? ` (${examples.join(", ")}${rules.length > 6 ? ", …" : ""})` : ""}`;
  }

  private unknownInstruction(word: string, span: Span): Diagnostic {
    const { rules } = this.index.instructions;
    if (rules.length === 0) {
      return errorAt(span, "unknown-instruction", `unknown instruction \`${word}\``, {
        help: "there are no rules yet: write a `#ruledef`, or include one",
      });
    }
    this.mnemonics ??= [...new Set(rules.flatMap((rule) => mnemonicsOf(rule, this.index).words))];
    return unknownName(span, "unknown instruction", word, this.mnemonics);
  }
}
