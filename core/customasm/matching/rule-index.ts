// The patterns of a block of rules, merged into a trie: one edge for each character, space or parameter.
import { type Diagnostic, errorAt } from "../../text/diagnostic";
import { unknownName } from "../../text/suggestion";
import { lowerCase } from "../syntax/characters";
import type { NodeOf, PatternPart, Rule } from "../syntax/tree";

export class TrieNode {
  /** By the code of the character in lower case. */
  characters: (TrieNode | undefined)[] | undefined;
  space: TrieNode | undefined;
  /** All integer types share one edge, since they differ only in what values they accept. */
  expression: TrieNode | undefined;
  readonly nested: { readonly rules: RuleSet; readonly next: TrieNode }[] = [];
  /** The rules whose patterns end here. */
  readonly complete: Rule[] = [];
  /** All the rules whose patterns pass here. Their next part has the index `depth`. */
  readonly passing: Rule[] = [];
  /** For a node behind an expression: the characters that may come next, at which the expression may be cut. */
  stops: ReadonlySet<number> | undefined;

  constructor(readonly depth: number) {}
}

export class RuleSet {
  readonly root = new TrieNode(0);
  readonly nodes = [this.root];
  /** The characters that may start a match, and those that may follow one. */
  readonly first = new Set<number>();
  readonly follow = new Set<number>();

  /** Whether its patterns are plain words, as the names of registers are. */
  isWordList = true;

  get rules(): readonly Rule[] {
    return this.root.passing;
  }

  add(rule: Rule, named: ReadonlyMap<string, RuleSet>): void {
    let node = this.root;
    node.passing.push(rule);
    for (const part of rule.pattern) {
      node = this.edge(node, part, named);
      node.passing.push(rule);
    }
    node.complete.push(rule);
    this.isWordList &&= rule.pattern.length > 0 && rule.pattern.every(({ kind }) => kind === "character");
  }

  private edge(from: TrieNode, part: PatternPart, named: ReadonlyMap<string, RuleSet>): TrieNode {
    const fresh = (): TrieNode => this.nodes[this.nodes.push(new TrieNode(from.depth + 1)) - 1];
    if (part.kind === "space") return (from.space ??= fresh());
    if (part.kind === "character")
      return ((from.characters ??= [])[lowerCase(part.character.charCodeAt(0))] ??= fresh());
    // An unknown type has been reported. Taking any value for it keeps the rule's uses from being errors too.
    const rules = part.type.kind === "rules" ? named.get(part.type.name) : undefined;
    if (!rules) return (from.expression ??= fresh());
    if (!from.nested.some((edge) => edge.rules === rules)) from.nested.push({ rules, next: fresh() });
    return from.nested.filter((edge) => edge.rules === rules)[0].next;
  }
}

export interface RuleIndex {
  /** The rules that make whole instructions. */
  readonly instructions: RuleSet;
  /** The blocks that have a name, which parameters use as a type. */
  readonly named: ReadonlyMap<string, RuleSet>;
}

export function indexRules(blocks: readonly NodeOf<"ruledef">[], diagnostics: Diagnostic[]): RuleIndex {
  const firsts = new Map<string, NodeOf<"ruledef">>();
  const distinct = blocks.filter((block) => {
    if (block.name === undefined) return true;
    const first = firsts.get(block.name);
    if (!first) return firsts.set(block.name, block);
    const notes = [{ span: first.text.site(first.start, first.end), message: "they are defined here" }];
    diagnostics.push(
      errorAt(
        block.text.site(block.start, block.end),
        "duplicate-name",
        `there are already rules named \`${block.name}\``,
        { notes },
      ),
    );
    return false;
  });
  const instructions = new RuleSet();
  const named = new Map([...firsts.keys()].map((name) => [name, new RuleSet()]));
  for (const { name, standsAlone, rules } of distinct) {
    for (const written of rules) {
      const rule = withKnownTypes(written, named, diagnostics);
      if (standsAlone) instructions.add(rule, named);
      if (name !== undefined) named.get(name)?.add(rule, named);
    }
  }
  findStops([instructions, ...named.values()]);
  return { instructions, named };
}

function withKnownTypes(rule: Rule, named: ReadonlyMap<string, RuleSet>, diagnostics: Diagnostic[]): Rule {
  const unknown = rule.parameters.flatMap(({ type }) => (type.kind === "rules" && !named.has(type.name) ? [type] : []));
  for (const { name, start, end } of unknown) {
    diagnostics.push(unknownName(rule.text.site(start, end), "unknown type", name, named.keys()));
  }
  return unknown.length > 0 ? { ...rule, body: { kind: "broken", start: rule.end, end: rule.end } } : rule;
}

/** Adds the characters that may come next at `node`. Gives whether the rule may end there instead. */
function addNext(node: TrieNode, next: Set<number>, mayBeEmpty: ReadonlySet<RuleSet>): boolean {
  node.characters?.forEach((_, code) => next.add(code));
  let mayEnd = node.complete.length > 0;
  if (node.space && addNext(node.space, next, mayBeEmpty)) mayEnd = true;
  for (const edge of node.nested) {
    for (const code of edge.rules.first) next.add(code);
    if (mayBeEmpty.has(edge.rules) && addNext(edge.next, next, mayBeEmpty)) mayEnd = true;
  }
  return mayEnd;
}

/** A grammar's FIRST and FOLLOW sets. With them a nested rule matches the same way wherever it is used. */
function findStops(sets: readonly RuleSet[]): void {
  const mayBeEmpty = new Set<RuleSet>();
  const addFollowing = (node: TrieNode, set: RuleSet, next: Set<number>): Set<number> => {
    if (addNext(node, next, mayBeEmpty)) for (const code of set.follow) next.add(code);
    return next;
  };
  const progress = (): number =>
    sets.reduce((sum, { first, follow }) => sum + first.size + follow.size, mayBeEmpty.size);
  for (let before = -1; before < progress();) {
    before = progress();
    for (const set of sets) {
      if (addNext(set.root, set.first, mayBeEmpty)) mayBeEmpty.add(set);
      for (const { nested } of set.nodes) for (const { rules, next } of nested) addFollowing(next, set, rules.follow);
    }
  }
  for (const set of sets) {
    for (const { expression } of set.nodes) {
      const stops = expression && addFollowing(expression, set, new Set());
      if (expression && stops?.size) expression.stops = stops;
    }
  }
}
