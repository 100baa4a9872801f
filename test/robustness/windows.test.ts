// Paths as Windows spells them. Node's `path.win32` says what each means.
import { win32 } from "node:path";
import type { DebugProtocol } from "@vscode/debugprotocol";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { withWholePaths } from "../../client/hosts/command-words";
import { planBuild } from "../../core/project/build-plan";
import { readSource } from "../../core/project/catalog";
import { build } from "../../core/project/target";
import { folderOf, isAbsolute, normalizePath, resolvePath } from "../../core/text/paths";
import { Session } from "../../debug-adapter/session";
import { contributes } from "../../package.json";
import { pathOfName, pathOfUri, uriOfPath } from "../../protocol/uris";
import { ON_LARK } from "../server/subjects";
import { catalogOf } from "../support/cpus";
import { Editor } from "../support/lsp";

/** Windows tells neither the slashes nor the cases of a root apart. */
const expectSame = (ours: string, theirs: string) => expect(win32.relative(ours, theirs), `${ours} ${theirs}`).toBe("");

test("paths resolve as they do on Windows", () => {
  const way = fc
    .array(fc.tuple(fc.constantFrom("My CPU", "lib", "é#%", ".", ".."), fc.constantFrom("/", "\\")), { maxLength: 4 })
    .map((parts) => `${parts.flat().join("")}x.inc`);
  const roots = ["C:\\", "c:/", "D:/", "\\\\server\\share\\", "//Server/share/"];
  const from = (starts: string[]) => fc.tuple(fc.constantFrom(...starts), way).map((parts) => parts.join(""));
  fc.assert(
    fc.property(from(roots), from([...roots, "", "", "\\", "/"]), (folder, path) => {
      const resolved = resolvePath(normalizePath(folder), path);
      expectSame(resolved, win32.resolve(folder, path));
      expectSame(folderOf(resolved), win32.dirname(win32.resolve(folder, path)));
      expect(isAbsolute(path)).toBe(win32.isAbsolute(path));
      expect(pathOfUri(uriOfPath(resolved))).toBe(resolved);
    }),
    { seed: 1, numRuns: 500 },
  );
});

describe.each(["C:\\My CPU", "c:/My CPU", "\\\\server\\share\\My CPU"])("in %s", (folder) => {
  const tree = {
    "main.asm": ON_LARK["main.asm"].replace("lib.inc", "my lib\\lib.inc"),
    "my lib/lib.inc": ON_LARK["lib.inc"],
    "lark.isa": ON_LARK["lark.isa"],
  };
  const inFolder = (name: string) => win32.join(folder, name);
  const catalog = catalogOf(Object.fromEntries(Object.entries(tree).map(([name, text]) => [inFolder(name), text])));

  test("a breakpoint stops in an included file, however its drive is spelled", async () => {
    const sent: Partial<DebugProtocol.Response & DebugProtocol.Event>[] = [];
    const session = new Session({ catalog, workingFolder: "d:/elsewhere" }, (message) => sent.push(message));
    const ask = (command: string, given: object) => {
      session.handle({ seq: 1, type: "request", command, arguments: given });
      return vi.waitUntil(() => sent.find((message) => message.command === command));
    };
    const respelled = inFolder("my lib/lib.inc").replace(/^c:/i, (drive) => (drive === "c:" ? "C:" : "c:"));
    await ask("initialize", {});
    await ask("launch", { cwd: folder, program: ".\\main.asm" });
    await ask("setBreakpoints", { source: { path: respelled.replaceAll("\\", "/") }, breakpoints: [{ line: 3 }] });
    await ask("configurationDone", {});
    await vi.waitUntil(() => sent.some(({ event }) => event === "stopped"), 10_000);
    const [{ source, line }] = (await ask("stackTrace", {})).body.stackFrames;
    expect([source.path, line]).toEqual([inFolder("my lib/lib.inc").replace("C:", "c:"), 3]);
  });

  test("an include is a link", async () => {
    const uriOf = (name: string) => uriOfPath(normalizePath(inFolder(name)));
    const editor = await Editor.start({});
    for (const [name, text] of Object.entries(tree).reverse()) await editor.open(uriOf(name), text);
    const targets = (await editor.ask("documentLink", uriOf("main.asm"))).map(({ target }: { target: string }) =>
      decodeURIComponent(target),
    );
    expect(targets).toContain(`file://${/^c/i.test(folder) ? "/c:" : "server/share"}/My CPU/my lib/lib.inc`);
  });

  test("Build writes beside the program, and its messages lead to their files", () => {
    const program = resolvePath(pathOfName(folder), pathOfName("my lib\\..\\main.asm"));
    const { savings } = planBuild(
      catalog,
      build(catalog, [readSource(catalog, program)], { workingFolder: folderOf(program) }),
    );
    expectSame(savings[0].path, inFolder("main.bin"));
    const matcher = new RegExp(contributes.problemMatchers[0].pattern.regexp);
    for (const printed of ["my lib/lib.inc", inFolder("my lib/lib.inc")]) {
      const [, file, ...place] = matcher.exec(withWholePaths(`${printed}:2:7: error: no`, folderOf(program)))!;
      expectSame(file, inFolder("my lib/lib.inc"));
      expect(place).toEqual(["2", "7", "error", "no"]);
    }
  });
});
