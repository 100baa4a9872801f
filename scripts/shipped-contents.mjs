// An esbuild plugin for the extension's bundles: the module `shipped-contents` lists the samples and the manual's pages.
import { readFileSync, readdirSync } from "node:fs";

const FIRST_SAMPLE = "zth1/starfall.asm";
const EXAMPLE_PROGRAM = "main.asm";
const FIRST_PAGES = ["your-own-cpu.md", "editor.md", "debugging.md", "isa.md"];

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => name.replaceAll("\\", "/"))
    .filter((name) => /\.[a-z]\w*$/.test(name))
    .sort();

const withFirst = (first, all) => [...new Set([...first, ...all])];

/** A sample says what it does in its first comment, and includes only files that lie beside it. */
function sampleAt(path) {
  const text = readFileSync(`samples/${path}`, "utf8");
  const [cpu, program] = path.split("/");
  const comment = text.split(/\r?\n/).find((line) => !line.includes("wirewrap:"));
  const includes = [...text.matchAll(/include\s+"([^"]+)"/g)].map(([, name]) => name);
  const summary = comment.replace(/^\W+/, "");
  return { name: program.replace(/\.\w+$/, ""), cpu, folder: `samples/${cpu}`, program, others: includes, summary };
}

/** An example is a whole project, whose description says what it is in its first comment. */
function exampleNamed(name) {
  const folder = `examples/${name}`;
  const files = filesIn(folder);
  const description = files.find((file) => file.endsWith(".isa"));
  const [comment] = readFileSync(`${folder}/${description}`, "utf8").split(/\r?\n/);
  const others = files.filter((file) => file !== EXAMPLE_PROGRAM);
  const summary = comment.replace(/^\W+|`/g, "");
  return { name, cpu: description.replace(/\.isa$/, ""), folder, program: EXAMPLE_PROGRAM, others, summary };
}

function pageAt(path) {
  const [heading] = readFileSync(`docs/${path}`, "utf8").split(/\r?\n/);
  return { path, title: heading.replace(/^# |`/g, "") };
}

export const shippedContents = {
  name: "shipped-contents",
  setup(build) {
    build.onResolve({ filter: /^shipped-contents$/ }, ({ path }) => ({ path, namespace: "shipped" }));
    build.onLoad({ filter: /./, namespace: "shipped" }, () => {
      const programs = filesIn("samples").filter((path) => !path.endsWith(".inc"));
      const pages = filesIn("docs")
        .filter((path) => path.endsWith(".md"))
        .sort((a, b) => Number(a.includes("/")) - Number(b.includes("/")));
      const contents = {
        samples: [...withFirst([FIRST_SAMPLE], programs).map(sampleAt), ...readdirSync("examples").map(exampleNamed)],
        pages: withFirst(FIRST_PAGES, pages).map(pageAt),
      };
      return { contents: JSON.stringify(contents), loader: "json", watchDirs: ["docs", "examples", "samples"] };
    });
  },
};
