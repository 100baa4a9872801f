// What the editor says to the command line, and what it makes of the answer.
import { resolvePath } from "../../core/text/paths";
import type { ProgramChoice } from "../../worker/messages";

const PLACE = /^.+?(?=:\d+:\d+: (?:error|warning|note): )/gm;

export const wordsFor = ({ program, cpu }: ProgramChoice): string[] => (cpu ? [program, "--cpu", cpu] : [program]);

/** The problem matcher does not know the working folder. */
export const withWholePaths = (output: string, workingFolder: string): string =>
  output.replace(PLACE, (path) => resolvePath(workingFolder, path));
