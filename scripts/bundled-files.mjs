// An esbuild plugin for the worker's bundle: the module `bundled-files` holds the descriptions and the starter project.
import { readFileSync, readdirSync } from "node:fs";

export const bundledFiles = {
  name: "bundled-files",
  setup(build) {
    build.onResolve({ filter: /^bundled-files$/ }, ({ path }) => ({ path, namespace: "bundled" }));
    build.onLoad({ filter: /./, namespace: "bundled" }, () => {
      const names = readdirSync("cpus", { recursive: true })
        .map((name) => name.replaceAll("\\", "/"))
        .filter((name) => /\.(isa|asm)$/.test(name))
        .sort();
      return {
        contents: JSON.stringify(names.map((name) => [name, readFileSync(`cpus/${name}`, "utf8")])),
        loader: "json",
        watchFiles: names.map((name) => `cpus/${name}`),
        watchDirs: ["cpus", "cpus/devices", "cpus/dialects"],
      };
    });
  },
};
