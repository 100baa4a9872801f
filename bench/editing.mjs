import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { MEMORY_PROBE, connect, memoryOf } from "./link.mjs";
import { ms, percentile, row, scratchFile } from "./measure.mjs";
import { routines } from "./programs.mjs";

const TYPED = "\n        ADD 0x0001, R1";

async function open(path) {
  const link = connect(["lsp", "--stdio"], ["--expose-gc", "-r", scratchFile("probe.cjs", MEMORY_PROBE)]);
  const uri = pathToFileURL(path).href;
  const text = readFileSync(path, "utf8");
  let id = 0;
  let version = 1;
  const request = (method, params, own = ++id) =>
    link.exchange({ jsonrpc: "2.0", id: own, method, params }, (reply) => reply.id === own && !reply.method);
  const isReport = ({ method, params }) => method === "textDocument/publishDiagnostics" && params.uri === uri;
  const notify = (method, params, matches) => link.exchange({ jsonrpc: "2.0", method, params }, matches);
  await request("initialize", {
    processId: null,
    rootUri: null,
    capabilities: { textDocument: { hover: { contentFormat: ["markdown"] } } },
  });
  notify("initialized", {});
  await notify("textDocument/didOpen", { textDocument: { uri, languageId: "wirewrap-asm", version, text } }, isReport);

  // A call in the middle of the file: the place to type behind, and to ask about.
  const lines = text.split("\n");
  const line = lines.findIndex((each, index) => index > lines.length / 2 && /^\s+RSUB\s/.test(each));
  const end = { line, character: lines[line].trimEnd().length };
  const after = (count) => (count === 0 ? end : { line: line + 1, character: count - 1 });
  const timed = async (work) => {
    const start = performance.now();
    await work();
    return performance.now() - start;
  };
  return {
    link,
    /** Types a line key by key, and then deletes it. */
    keystroke(count) {
      const at = count % (TYPED.length + 1);
      const change =
        at < TYPED.length
          ? { range: { start: after(at), end: after(at) }, text: TYPED[at] }
          : { range: { start: end, end: after(at) }, text: "" };
      return timed(() =>
        notify(
          "textDocument/didChange",
          { textDocument: { uri, version: ++version }, contentChanges: [change] },
          isReport,
        ),
      );
    },
    ask: (feature) =>
      timed(() =>
        request(`textDocument/${feature}`, {
          textDocument: { uri },
          position: { line, character: lines[line].search(/RSUB\s+\S/) + /RSUB\s+/.exec(lines[line])[0].length + 1 },
        }),
      ),
  };
}

async function measure(name, path, edits, goal) {
  const editor = await open(path);
  const times = { keystroke: [], hover: [], completion: [], definition: [] };
  let early;
  for (let count = 0; count < edits; count++) {
    times.keystroke.push(await editor.keystroke(count));
    if (count % 5 === 0)
      for (const feature of ["hover", "completion", "definition"]) times[feature].push(await editor.ask(feature));
    if (count === 100) early = await memoryOf(editor.link);
  }
  const late = await memoryOf(editor.link);
  editor.link.child.kill();
  const keystroke = percentile(times.keystroke, 0.95);
  row(
    `keystroke to diagnostics in ${name} (95th percentile)`,
    ms(keystroke),
    "",
    `median ${ms(percentile(times.keystroke, 0.5))}`,
    `${goal} ms`,
    keystroke <= goal,
  );
  const answers = [times.hover, times.completion, times.definition].map((each) => percentile(each, 0.5));
  row(
    "… hover, completion, definition, each right after an edit",
    answers.map(ms).join(", "),
    "",
    "",
    "5 ms",
    Math.max(...answers) <= 5,
  );
  return { early, late };
}

export async function editing() {
  const monitor = process.env.QNICE_MONITOR;
  if (monitor) await measure("the QNICE monitor", resolve(monitor, "qmon.asm"), 300, 15);
  else row("keystroke to diagnostics in the QNICE monitor", "absent: set QNICE_MONITOR", "", "", "15 ms");
  const edits = Number(process.env.BENCH_EDITS ?? 1000);
  const { early, late } = await measure("50,000 lines", scratchFile("large.asm", routines(50_000)), edits, 100);
  const heaps = `live heap ${early.heap.toFixed(0)} MB after 100 edits, ${late.heap.toFixed(0)} MB now`;
  row(
    `memory of the server after ${edits} edits`,
    `${late.resident.toFixed(0)} MB`,
    "",
    heaps,
    "200 MB, not growing",
    late.resident < 200 && late.heap < 1.1 * early.heap,
  );
}
