// An esbuild plugin for the worker's bundle: the module `bundled-files` holds the descriptions, the starter project and the samples.
import { readFileSync, readdirSync } from "node:fs";

export const bundledFiles = {
  name: "bundled-files",
  setup(build) {
    build.onResolve({ filter: /^bundled-files$/ }, ({ path }) => ({ path, namespace: "bundled" }));
    build.onLoad({ filter: /./, namespace: "bundled" }, () => {
      const namesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => name.replaceAll("\\", "/"));
      const samples = namesIn("samples").map((name) => `../samples/${name}`);
      const names = [...namesIn("cpus"), ...samples].filter((name) => /\.(isa|asm|inc|syz)$/.test(name)).sort();
      return {
        contents: JSON.stringify(names.map((name) => [name, readFileSync(`cpus/${name}`, "utf8")])),
        loader: "json",
        watchFiles: names.map((name) => `cpus/${name}`),
        watchDirs: ["cpus", "cpus/devices", "cpus/dialects"],
      };
    });
  },
};
