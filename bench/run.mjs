// Usage: npm run bench [-- PART...]. Prints a Markdown table; docs/performance.md explains the rows.
import { assemblers, scaling, startUp } from "./assembling.mjs";
import { compiledC } from "./compiled-c.mjs";
import { editing } from "./editing.mjs";
import { baseline, published } from "./published.mjs";
import { emulators, history, hotLoops } from "./running.mjs";
import { waveform } from "./waveform.mjs";

const PARTS = {
  published,
  compiledC,
  baseline,
  emulators,
  hotLoops,
  history,
  assemblers,
  startUp,
  editing,
  scaling,
  waveform,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`unknown part ${unknown}; the parts are ${Object.keys(PARTS).join(", ")}`);
  process.exit(2);
}

console.log("| work | Wirewrap | compared with | outcome | goal | met |\n| --- | --- | --- | --- | --- | --- |");
for (const name of wanted) await PARTS[name]();
