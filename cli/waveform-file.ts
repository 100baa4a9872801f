// Streams a `.vcd` or `.vcd.gz` file, and shows on a terminal how far that has come.
import { open } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError } from "../core/text/diagnostic";
import { codeOf } from "./disk";

const CHUNK_BYTES = 2 ** 18;
const GZIP_MAGIC = 0x1f8b;
/** A smaller file is read before anyone could look. */
const BYTES_WORTH_PROGRESS = 2 ** 24;

export async function* readChunks(path: string): AsyncGenerator<Uint8Array> {
  let shown = "";
  const show = (text: string): void => {
    if (text !== shown) process.stderr.write(`\r\x1b[K${text}`);
    shown = text;
  };
  try {
    const handle = await open(path);
    const { size } = await handle.stat();
    const { buffer } = await handle.read(Buffer.alloc(2), 0, 2, 0);
    const file = handle.createReadStream({ start: 0, highWaterMark: CHUNK_BYTES });
    const isPacked = buffer.readUInt16BE() === GZIP_MAGIC;
    // An error of either stream reaches the loop below.
    const stream = isPacked ? pipeline(file, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined) : file;
    for await (const chunk of stream) {
      if (process.stderr.isTTY && size > BYTES_WORTH_PROGRESS)
        show(`reading the waveform: ${Math.floor((100 * file.bytesRead) / size)}% (Ctrl+C cancels)`);
      yield chunk as Uint8Array;
    }
  } catch (error) {
    const code = codeOf(error);
    if (code === "ENOENT") throw new InputError(`cannot find ${path}`);
    const cause = code.startsWith("Z_") ? "its compressed data is cut or damaged" : code;
    throw new InputError(`cannot read ${path} (${cause})`);
  } finally {
    show("");
  }
}
