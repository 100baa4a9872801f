// An esbuild plugin for the extension's bundles: the module `shipped-contents` lists the samples and the manual's pages.
import { readFileSync, readdirSync } from "node:fs";

const FIRST_SAMPLE = "zth1/starfall.asm";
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
  return { cpu, program, includes, summary: comment.replace(/^\W+/, "") };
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
        samples: withFirst([FIRST_SAMPLE], programs).map(sampleAt),
        pages: withFirst(FIRST_PAGES, pages).map(pageAt),
      };
      return { contents: JSON.stringify(contents), loader: "json", watchDirs: ["docs", "samples"] };
    });
  },
};
