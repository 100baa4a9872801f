/** Where Wirewrap refuses instead of trying. `docs/limits.md` states these for users. */
export const LIMITS = {
  fileBytes: 64 * 2 ** 20,
  /** Each takes some hundred bytes, even if it is blank. */
  sourceLines: 4_000_000,
  lineLength: 1_000_000,
  includeDepth: 64,
  macroDepth: 100,
  expressionDepth: 200,
  /** Lines that includes and macros may add up to. */
  expandedLines: 1_000_000,
  /** Lines that macros within one macro may make. Those that double at each level are refused sooner by this. */
  linesOfOneUse: 300_000,
  /** Characters that macros may produce. */
  expandedCharacters: 16 * 2 ** 20,
  imageUnits: 16 * 2 ** 20,
  /** Stretches of consecutive addresses in a memory file. */
  fileStretches: 250_000,
  passes: 100,
  diagnostics: 100,
} as const;
