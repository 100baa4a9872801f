// Checking a description takes longer than most commands do, and it seldom changes between two of them.
import { statSync } from "node:fs";
import type { Cpu } from "../core/isa/model";
import { Catalog } from "../core/project/catalog";
import type { Diagnostic } from "../core/text/diagnostic";
import { version } from "../package.json";
import { readCache, userCacheFolder, writeCache } from "./cache-files";

/** Descriptions share this many files, so the folder cannot grow without end. */
const SLOTS = 64;

const slotOf = (path: string): number =>
  Buffer.from(path).reduce((hash, byte) => (31 * hash + byte) % 65_521, 0) % SLOTS;

/** Keeps the texts of a description that had nothing to report, and does not check the same texts again. */
export class RememberingCatalog extends Catalog {
  override checkBeforeUse(cpu: Cpu): readonly Diagnostic[] {
    const folder = userCacheFolder();
    const program = statSync(`${__dirname}/cli.js`, { throwIfNoEntry: false });
    if (!folder || !program || this.isBundled(cpu) || cpu.diagnostics.length > 0) return super.checkBeforeUse(cpu);
    const path = `${folder}/checked-${slotOf(cpu.files[0].path)}.cache`;
    // Another build may find more.
    const stamp = `${version} ${program.size} ${program.ctimeMs}\n`;
    const texts = Buffer.from(JSON.stringify(cpu.files.map((file) => [file.path, file.text])));
    if (readCache(path, stamp)?.equals(texts)) return [];
    const problems = super.checkBeforeUse(cpu);
    if (problems.length === 0) writeCache(path, stamp, texts);
    return problems;
  }
}
