import { readFileSync, readdirSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { MEMORY_PROBE, connect, memoryOf } from "./link.mjs";
import {
  RUNS,
  execute,
  mips,
  ms,
  percentile,
  race,
  rivalRow,
  row,
  scratch,
  scratchFile,
  timeOf,
  wirewrap,
} from "./measure.mjs";

const INTERPRETED_STEPS = 1e6;

export function emulators() {
  const peer = process.env.QNICE_EMULATOR;
  for (const name of ["sieve", "calls"]) {
    const source = `bench/qnice-${name}.asm`;
    const image = `${scratch}/${name}.out`;
    execute(wirewrap("asm", source, "--cpu", "qnice", "-o", image));
    const [ours, theirs] = race(
      wirewrap("run", source, "--cpu", "qnice"),
      peer && { file: peer, words: [], input: `LOAD ${image}\nRUN 0x8000\nQUIT\n` },
    );
    rivalRow(`\`qnice-${name}.asm\``, ours, theirs, 5, "QNICE_EMULATOR");
  }
}

/** The loop, then twenty instructions that never run, for the breakpoints to sit on. */
function withUnusedCode(id) {
  const text = readFileSync(`bench/loops/${id}.asm`, "utf8");
  const lines = text.trimEnd().split("\n");
  const unused = Array.from({ length: 20 }, () => lines.at(-1));
  return { program: scratchFile(`${id}.asm`, [...lines, ...unused, ""].join("\n")), firstUnused: lines.length + 1 };
}

async function debug(cpu, program, lines) {
  const link = connect(["dap"], ["--expose-gc", "-r", scratchFile("probe.cjs", MEMORY_PROBE)]);
  let seq = 0;
  const send = (command, given, matches) =>
    link.exchange({ seq: ++seq, type: "request", command, arguments: { threadId: 1, ...given } }, matches);
  const request = async (command, given) => {
    const own = seq + 1;
    const { success, message, body } = await send(command, given, (reply) => reply.request_seq === own);
    if (!success || body?.breakpoints?.some(({ verified }) => !verified))
      throw new Error(`${command}: ${message ?? JSON.stringify(body)}`);
    return body;
  };
  await request("initialize", { adapterID: "wirewrap" });
  await request("launch", { program, cpu, clockHz: 0 });
  await request("setBreakpoints", { source: { path: program }, breakpoints: lines.map((line) => ({ line })) });
  const spaces = Object.keys(JSON.parse(execute(wirewrap("asm", program, "--cpu", cpu, "-f", "json")).stdout).spaces);
  const { targets } = await request("completions", { text: "", column: 1 });
  const data = targets.findLast(({ type, label }) => type === "module" && !label.includes("."))?.label ?? spaces[0];
  await request("setDataBreakpoints", {
    breakpoints: [{ dataId: `${data}[900..+2]` }, { dataId: `${data}[904]`, accessType: "readWrite" }],
  });
  await request("configurationDone");
  return {
    link,
    request,
    steps: async () => Number((await request("evaluate", { expression: "steps, d" })).result),
    /** The milliseconds from a request to the stop that it causes. */
    async timeToStop(command) {
      const start = performance.now();
      await send(command, {}, ({ event }) => event === "stopped");
      return performance.now() - start;
    },
  };
}

/** The debugger's speed over one second. It is paused before and after, to leave the machine to others. */
async function debuggedSpeed(session) {
  const before = await session.steps();
  const since = performance.now();
  await session.request("continue");
  await sleep(1000);
  await session.timeToStop("pause");
  const time = performance.now() - since;
  return mips((await session.steps()) - before, time);
}

export async function hotLoops() {
  for (const id of readdirSync("bench/loops").map((name) => name.replace(/\.asm$/, ""))) {
    const { program, firstUnused } = withUnusedCode(id);
    const run = (steps, ...more) => wirewrap("run", program, "--cpu", id, "--max-steps", String(steps), ...more);
    const [start, interpreted] = race(run(1), run(INTERPRETED_STEPS, "--interpret"));
    const session = await debug(
      id,
      program,
      Array.from({ length: 18 }, (_, index) => firstUnused + 1 + index),
    );
    await sleep(500);
    await session.timeToStop("pause");

    // Each side runs for about a second, in turns: shorter runs drown in the noise of starting a process.
    const alone = [];
    const debugged = [];
    while (alone.length < RUNS) {
      debugged.push(await debuggedSpeed(session));
      const steps = Math.round(debugged[0] * 1e6);
      alone.push(mips(steps, timeOf(run(steps)) - start));
    }
    session.link.child.kill();

    const [speed, debuggerSpeed] = [alone, debugged].map((speeds) => percentile(speeds, 0.5));
    const interpreter = `interpreter ${mips(INTERPRETED_STEPS, interpreted - start).toFixed(1)} M/s`;
    row(`hot loop, ${id}`, `${speed.toFixed(0)} M/s`, interpreter, "", "200 M/s", speed >= 200);
    row(
      "… in the debugger, with 20 breakpoints",
      `${debuggerSpeed.toFixed(0)} M/s`,
      "",
      `${((100 * debuggerSpeed) / speed).toFixed(0)}%`,
      "70%",
      debuggerSpeed >= 0.7 * speed,
    );
  }
}

export async function history() {
  const session = await debug("qnice-1.2", resolve("bench/loops/qnice-1.2.asm"), []);
  while ((await session.steps()) < 1e9) await sleep(100);
  const pauses = [];
  const backs = [];
  for (let round = 0; round < 20; round++) {
    pauses.push(await session.timeToStop("pause"));
    backs.push(await session.timeToStop("stepBack"));
    await session.request("continue");
    await sleep(50);
  }
  const { resident } = await memoryOf(session.link);
  session.link.child.kill();
  const [pause, back] = [pauses, backs].map((times) => percentile(times, 0.95));
  row("pause in an endless loop (95th percentile)", ms(pause), "", "", "50 ms", pause <= 50);
  row("step back, a billion instructions in (95th percentile)", ms(back), "", "", "30 ms", back <= 30);
  row("memory of the debugger then", `${resident.toFixed(0)} MB`, "", "", "256 MB", resident <= 256);
}
