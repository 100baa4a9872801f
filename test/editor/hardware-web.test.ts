// In a browser, a worker gets the waveform from the editor's file system and unpacks it itself.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { name, version } from "../../package.json";
import { FILES, PORT, cyclesOf, waveformOf } from "../hardware/waveforms";
import { writeTree } from "../support/command";
import { Workbench } from "./workbench";

test("a compressed waveform is compared, and checks a mapping", async () => {
  const folder = mkdtempSync(join(tmpdir(), "hardware "));
  const waveform = gzipSync(waveformOf(cyclesOf("1=5 2=7 3=13 4=8")));
  writeTree(folder, { ...FILES, "run.vcd.gz": waveform, "cpu.signals": PORT, "wrong.signals": "clock rising clock\n" });
  const editor = await Workbench.start({ vsix: `${name}-${version}.vsix`, folder, place: "web" }).finally(() =>
    rmSync(folder, { recursive: true }),
  );
  onTestFinished(() => editor.close());

  await editor.openInExplorer("wrong.signals");
  await expect.poll(() => editor.problems()).toMatchObject([{ message: expect.stringContaining("no signal `clock`") }]);
  await editor.openInExplorer("sum.asm");
  await editor.command("Wirewrap: Compare with Waveform");
  await editor.pick("cpu.signals");
  await expect.poll(() => editor.stoppedLine()).toBe(4);
  await expect.poll(() => editor.page.locator(".debug-variables").innerText()).toContain("0x000D ≠ ours 0x000C");
}, 300_000);
