import type { Expected, Form, Language } from "../../program/program";
import { hex } from "../../text/numbers";
import { Budget } from "../budget";
import { Matcher } from "../matching/matcher";
import { isWordCharacter, wordAt } from "../matching/patterns";
import type { RuleIndex, TrieNode } from "../matching/rule-index";
import { endOfBlanks } from "../syntax/characters";
import { DIRECTIVES } from "../syntax/directives";
import type { Rule } from "../syntax/tree";
import type { Forms } from "./forms";

const COMMENT_MARKS = [";"];

const directives = [
  ...[...DIRECTIVES].map(([name, documentation]) => ({ name: `#${name}`, documentation })),
  ...[8, 16, 32].map((width) => ({
    name: `#d${width}`,
    documentation: `\`#d${width} value, …\` emits values of ${width} bits.`,
  })),
];

export function languageOf(index: RuleIndex, forms: Forms): Language {
  let all: readonly Form[] | undefined;
  return {
    get forms() {
      return (all ??= index.instructions.rules.flatMap((rule) => forms.of(rule)));
    },
    directives,
    commentMarks: COMMENT_MARKS,
    expectedAfter: (text) => expectedAfter(text, index, forms),
    defineConstant: (name, value) => `${name} = ${hex(value)}`,
  };
}

function expectedAfter(text: string, index: RuleIndex, forms: Forms): Expected[] {
  const found = new Map<Form, Map<string, Expected>>();
  const add = (expected: Expected): void => {
    const ofForm = found.get(expected.form) ?? new Map<string, Expected>();
    found.set(expected.form, ofForm.set(`${expected.parameter} ${"text" in expected ? expected.text : ""}`, expected));
  };

  /** `rule` has got as far as `depth`. It is `outer` itself, or is nested in its part number `outerDepth`. */
  function offer(rule: Rule, depth: number, outer: Rule, outerDepth: number): void {
    const part = rule.pattern.at(depth);
    const outerPart = outer.pattern[outerDepth];
    const continuesWord = isWordCharacter(rule.pattern[depth - 1]) || isWordCharacter(outer.pattern[outerDepth - 1]);
    const form = forms.matching(outer, text);
    const parameter = outerPart?.kind === "parameter" ? outerPart.name : "";
    if (part?.kind === "parameter" && part.type.kind !== "rules") {
      add({ kind: "value", form, parameter });
    } else if (part?.kind === "character" && !(continuesWord && isWordCharacter(part))) {
      const word = wordAt(rule.pattern, depth);
      add({
        kind: rule !== outer && word.length === rule.pattern.length ? "register" : "word",
        form,
        parameter,
        text: word,
      });
    }
  }

  new Matcher(index.instructions, new Budget()).observe(text, (node: TrieNode, at, resume) => {
    if (endOfBlanks(text, at) < text.length) return;
    for (const rule of node.passing) {
      if (!resume) offer(rule, node.depth, rule, node.depth);
      else for (const outer of resume.passing) offer(rule, node.depth, outer, resume.depth - 1);
    }
  });
  return [...found.values()].flatMap((ofForm) => [...ofForm.values()]);
}
