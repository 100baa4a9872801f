import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";
import { noImportCycles } from "./scripts/no-import-cycles.mjs";

const folders = (...names) => names.map((name) => `**/${name}/**`);
const hosts = ["node:*", "vscode", "vscode-*", "@vscode/*"];
const aboveCore = [
  ...hosts,
  ...folders("cpus", "protocol", "server", "debug-adapter", "worker", "client", "cli", "api"),
];

/** In the order of the map in docs/architecture.md. None imports one that stands before it. */
const CORE_FOLDERS = [
  "waveform",
  "exercise",
  "debug",
  "project",
  "panels",
  "import",
  "assembler",
  "customasm",
  "preprocessor",
  "elf",
  "formats",
  "program",
  "microcode",
  "disassembler",
  "machine",
  "isa",
  "image",
  "text",
];

/** Folders that stand behind one, and that it must not know all the same. */
const STRANGERS = {
  assembler: ["customasm", "preprocessor", "disassembler", "machine"],
  customasm: ["preprocessor", "isa", "disassembler", "machine"],
  preprocessor: ["isa", "disassembler", "machine"],
  program: ["isa", "disassembler", "machine"],
  disassembler: ["machine"],
};

function forbiddenIn(folder, index) {
  const names = [...CORE_FOLDERS.slice(0, index), ...(STRANGERS[folder] ?? [])];
  // `isa` has a folder `microcode` of its own.
  const others = names.filter((name) => folder !== "isa" || name !== "microcode");
  return [...aboveCore, ...folders(...others), "!**/isa/microcode/**"];
}

const globals = ["Buffer", "console", "performance", "process", "URL"];

/** Imports run one way. Each row is a layer and what it must not know. */
const layers = [
  ["core", aboveCore],
  ...CORE_FOLDERS.map((folder, index) => [`core/${folder}`, forbiddenIn(folder, index)]),
  ["cpus", [...hosts, ...folders("protocol", "server", "debug-adapter", "worker", "client", "cli")]],
  ["protocol", ["node:*", "vscode", ...folders("cpus", "server", "debug-adapter", "worker", "client", "cli")]],
  ["server", ["node:*", "vscode", ...folders("cpus", "debug-adapter", "worker", "client", "cli")]],
  ["debug-adapter", ["node:*", "vscode", ...folders("cpus", "server", "worker", "client", "cli")]],
  ["worker", ["node:*", "vscode", ...folders("client", "cli", "api")]],
  ["cli", ["vscode", ...folders("worker", "client")]],
  ["client", folders("cli", "api")],
  ["api", ["vscode", ...folders("server", "debug-adapter", "worker", "client")]],
];

/** Ways to save a line that cost the reader more than the line would. */
const packedSyntax = [
  {
    selector: "AssignmentExpression[left.type='ArrayPattern'][right.type='ArrayExpression']",
    message: "Give each assignment a statement of its own.",
  },
  {
    selector: "VariableDeclarator[id.type='ArrayPattern'][init.type='ArrayExpression']",
    message: "Give each variable a declaration of its own.",
  },
  {
    selector: "SpreadElement > :matches(ConditionalExpression, LogicalExpression[operator='&&'])",
    message: "Add the optional part in an `if`, or give it a name.",
  },
  { selector: "SpreadElement > ObjectExpression", message: "Write the properties out." },
];

export default defineConfig(
  { ignores: ["dist", ".cache"] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    plugins: { local: { rules: { "no-import-cycles": noImportCycles } } },
    rules: {
      "local/no-import-cycles": "error",
      "no-multi-assign": "error",
      "no-nested-ternary": "error",
      "no-restricted-syntax": ["error", ...packedSyntax],
    },
  },
  { files: ["**/*.mjs"], languageOptions: { globals: Object.fromEntries(globals.map((name) => [name, "readonly"])) } },
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["test/editor/extensions/**/*.js"],
    languageOptions: { sourceType: "commonjs", globals: { fetch: "readonly" } },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  {
    files: ["cli/**/*.ts"],
    ignores: ["cli/output.ts", "cli/commands/{lsp,dap}.ts"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["stdout", "stderr"].map((property) => ({ object: "process", property, message: "Use cli/output.ts." })),
      ],
    },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-non-null-assertion": "off" } },
  layers.map(([folder, forbidden]) => ({
    files: [`${folder}/**/*.ts`],
    rules: {
      "no-restricted-imports": ["error", { patterns: [{ group: forbidden, message: "Imports run one way." }] }],
    },
  })),
);
