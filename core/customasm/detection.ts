import { lineSearch } from "../text/line-search";
import type { SourceFile } from "../text/source-file";

const findRules = lineSearch(/ruledef|cpudef/i, /^[ \t]*#(?:(?:sub)?ruledef|cpudef)\b/i);

/** Whether a source declares customasm rules. */
export const holdsRules = (file: SourceFile): boolean => findRules(file).length > 0;
