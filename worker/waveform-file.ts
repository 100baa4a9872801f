// The editor's file system gives a file only as a whole, so here a waveform has the size limit of any other file.
import { InputError } from "../core/text/diagnostic";
import type { WaveformOpener } from "../core/waveform/vcd-reader";
import type { Mirror } from "./mirror";

const CHUNK_BYTES = 2 ** 16;
/** After this long, a request to cancel gets its turn. */
const SLICE_MS = 50;

async function* chunksOf(
  path: string,
  bytes: Uint8Array,
  onProgress?: (share: number) => void,
): AsyncGenerator<Uint8Array> {
  let offset = 0;
  const file = new ReadableStream<BufferSource>({
    pull(controller) {
      controller.enqueue(bytes.slice(offset, offset + CHUNK_BYTES));
      offset += CHUNK_BYTES;
      if (offset >= bytes.length) controller.close();
    },
  });
  const isPacked = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const reader = (isPacked ? file.pipeThrough(new DecompressionStream("gzip")) : file).getReader();
  for (let deadline = performance.now() + SLICE_MS; ;) {
    const { value } = await reader.read().catch(() => {
      throw new InputError(`cannot read ${path} (its compressed data is cut or damaged)`);
    });
    if (!value) return;
    onProgress?.(Math.min(1, offset / bytes.length));
    yield value as Uint8Array;
    if (performance.now() < deadline) continue;
    await new Promise((resolve) => setTimeout(resolve));
    deadline = performance.now() + SLICE_MS;
  }
}

export const waveformOpener = (mirror: Mirror): WaveformOpener =>
  async function* (path, onProgress) {
    const bytes = await mirror.complete(() => mirror.readBytes(path));
    if (!bytes) throw new InputError(`cannot find ${path}`);
    yield* chunksOf(path, bytes, onProgress);
  };
