// Streams a `.vcd` or `.vcd.gz` file from the disk.
import { open, stat } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError } from "../core/text/diagnostic";
import { codeOf } from "./disk";

const CHUNK_BYTES = 2 ** 20;
const GZIP_MAGIC = 0x1f8b;

export async function* openWaveform(path: string, onProgress?: (share: number) => void): AsyncGenerator<Uint8Array> {
  try {
    const stats = await stat(path);
    // Opening a pipe would hang.
    if (!stats.isFile()) throw new InputError(`${path} is not a file`);
    const handle = await open(path);
    const { buffer } = await handle.read(Buffer.alloc(2), 0, 2, 0);
    const file = handle.createReadStream({ start: 0, highWaterMark: CHUNK_BYTES });
    const isPacked = buffer.readUInt16BE() === GZIP_MAGIC;
    // An error of either stream reaches the loop below.
    const stream = isPacked ? pipeline(file, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined) : file;
    for await (const chunk of stream) {
      onProgress?.(file.bytesRead / stats.size);
      yield chunk as Uint8Array;
    }
  } catch (error) {
    const code = codeOf(error);
    if (code === "") throw error;
    if (code === "ENOENT") throw new InputError(`cannot find ${path}`);
    const cause = code.startsWith("Z_") ? "its compressed data is cut or damaged" : code;
    throw new InputError(`cannot read ${path} (${cause})`);
  }
}
