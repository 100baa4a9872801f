import type { Cpu } from "./model";
import { tokenize } from "./syntax/lexer";

const CONSOLE_WORDS = new Set(["print", "take_key", "key_waiting"]);

/** Whether anything in a description can reach the console. The words alone tell, so nothing has to be lowered. */
export const hasConsole = ({ files }: Cpu): boolean =>
  files.some((file) => tokenize(file).some(({ text }) => CONSOLE_WORDS.has(text)));

/** If not, no key can change a run. A comment may make this true in vain. */
export const mayWantKeys = ({ files }: Cpu): boolean =>
  files.some(({ text }) => /\b(?:take_key|key_waiting|wait)\b/.test(text));
