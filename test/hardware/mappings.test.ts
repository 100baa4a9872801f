import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { writeTree } from "../support/command";
import { Editor } from "../support/lsp";
import { FILES, HEADER, PORT } from "./waveforms";

const NAME = "cpu.signals";
const MODULES = `$scope module tb $end $var wire 1 ! clk $end
$scope module left $end $var wire 1 ! clk $end $var wire 8 # sum $end $var wire 8 $ only $end $upscope $end
$scope module right $end $var wire 8 % sum $end $var wire 1 & odd$name $end $upscope $end
$upscope $end $enddefinitions $end\n`;

test("a mapping is checked against the CPU and the waveform beside it, as they come and change", async () => {
  const editor = await Editor.on({ [NAME]: `${PORT.replace("number", "numbr")}r9 = value\n`, ...FILES });
  const problems = () => editor.problems(NAME).join("\n");
  expect(problems()).toMatch(/^hint .*signals are not checked\nerror «r9» pipe16 has no register[^\n]*$/);
  const simulate = (waveform: string) => {
    writeTree(editor.folder, { "run.vcd": waveform });
    return editor.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: editor.uri("run.vcd"), type: 2 }] });
  };
  await editor.replace(NAME, "r9", "r1");
  await simulate(HEADER);
  expect(problems()).toMatch(/^error «numbr» the waveform has no signal `numbr`; did you mean `number`/);
  expect(await editor.hover(NAME, "ena‸ble")).toMatch(/`tb.enable`.*1 bit/);
  await simulate(HEADER.replace("number", "numbr"));
  expect(problems()).toBe("");
  await simulate(HEADER.slice(0, 100));
  expect(problems()).toMatch(/^warning .*run.vcd:2: the file ends before/);
  await editor.change(NAME, "# wirewrap: cpu=none.isa\n", 0, 0);
  expect(problems()).toMatch(/^error «none.isa»/);
  expect(editor.log).toEqual([]);
});

test("completion offers what fits the place, and each signal under a name that means it", async () => {
  const markers = "# wirewrap: cpu=cpu.isa\n# wirewrap: waveform=sim/run.vcd.gz\n";
  const editor = await Editor.on({ [NAME]: markers, ...FILES, "sim/run.vcd.gz": gzipSync(MODULES) });
  const after = async (line: string) => {
    await editor.change(NAME, `${markers}${line} # end`);
    const { items } = await editor.ask("completion", NAME, "‸ # end");
    return items.map(({ textEdit }: { textEdit: { newText: string } }) => textEdit.newText);
  };
  expect(await after("")).toEqual(expect.arrayContaining(["reset", "step", "R", "data", "r1", "pc"]));
  expect(await after("r1 ")).toEqual(["is", "follows"]);
  expect(await after("r1 is ")).toEqual(["clk", "left.clk", "left.sum", "only", "right.sum", '"odd$name"']);
  expect(await after("R[su")).toEqual(["left.sum", "right.sum"]);
  expect(await after("R[only] = left.")).toEqual(["left.clk", "left.sum", "left.only"]);
  expect(await after("R[only] = only ")).toEqual(["when", "mask", "at"]);
  expect(await after("step at ")).toEqual(["rising", "falling"]);
  expect(await after("clock rising ")).toEqual(["clk", "left.clk", '"odd$name"']);
});
