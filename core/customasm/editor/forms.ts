import type { Form } from "../../program/program";
import { mnemonicsOf, spanOfRule, syntaxOf } from "../matching/patterns";
import type { RuleIndex } from "../matching/rule-index";
import { endOfBlanks, endOfComment } from "../syntax/characters";
import type { Rule } from "../syntax/tree";

const withoutMarks = (comment: string): string => comment.replace(/^\s*(?:;\*?|\/\/)+ ?|\s*\*;\s*$/g, "").trimEnd();

/** The comment lines right above a rule, or else the comment behind it. */
function documentationOf(rule: Rule): string {
  const { file, start } = spanOfRule(rule);
  const above: string[] = [];
  for (let line = file.positionAt(start).line - 1; line >= 0 && /^\s*(;|\/\/)/.test(file.lineText(line)); line--) {
    above.unshift(withoutMarks(file.lineText(line)));
  }
  if (above.length > 0) return above.join("\n").trim();
  const { content } = rule.text;
  const mark = endOfBlanks(content, rule.body.end);
  return content[mark] === ";" ? withoutMarks(content.slice(mark, endOfComment(content, mark))) : "";
}

/** Rules as the editor shows them. */
export class Forms {
  private readonly byRule = new Map<Rule, Form[]>();

  constructor(private readonly index: RuleIndex) {}

  /** One for each mnemonic that the rule stands for. */
  of(rule: Rule): readonly Form[] {
    const known = this.byRule.get(rule);
    if (known) return known;
    const { words, length } = mnemonicsOf(rule, this.index);
    const rest = syntaxOf(rule.pattern.slice(length));
    const common = { documentation: documentationOf(rule), declaration: spanOfRule(rule) };
    const forms = [...new Set(words)].map((mnemonic) => ({ mnemonic, syntax: mnemonic + rest, ...common }));
    this.byRule.set(rule, forms);
    return forms;
  }

  /** The one with the mnemonic that `content` starts with. */
  matching(rule: Rule, content: string): Form {
    const written = content.trimStart().toLowerCase();
    const forms = this.of(rule);
    const fitting = forms.filter(({ mnemonic }) => written.startsWith(mnemonic.toLowerCase()));
    return fitting.sort((a, b) => b.mnemonic.length - a.mnemonic.length)[0] ?? forms[0];
  }
}
