// The parameter tables. The server describes one block of each type or plug-in, and that serves for all of them.
import { computed, effect, signal } from "@preact/signals";
import type { Parameter } from "proto/parameter_pb";
import type { Block } from "proto/scene_pb";
import { call, link } from "../link/connection";
import { structure } from "./scene";

const GLOBALS = ["/tempo", "/tempo_source"];

/** By block type, then by the rest of the path: "/voice/filter/cutoff". The scene's own have the type "". */
const tables = signal(new Map<string, Map<string, Parameter>>());
const asked = new Set<string>();
const typeOf = ({ type, pluginSerial }: Block) => `${type} ${pluginSerial}`;
const typeOfBlock = computed(
  () => new Map(structure.value.blocks.map((block) => [block.path, typeOf(block)])),
);

async function fetchTable(type: string, prefix: string, paths: string[]): Promise<void> {
  if (asked.has(type)) return;
  asked.add(type);
  const asOf = structure.peek();
  try {
    const lists = await Promise.all(
      paths.map((path) => call({ case: "listParameters", value: { path } }, "parameters")),
    );
    const rows = lists.flatMap((list) => list.parameters);
    const table = new Map(rows.map((row) => [row.path.slice(prefix.length), row]));
    tables.value = new Map(tables.value).set(type, table);
  } catch {
    // The block or the connection has gone, so a new structure has come or will.
    asked.delete(type);
    if (structure.peek() !== asOf) fetchMissing();
  }
}

function fetchMissing(): void {
  if (link.value !== "online") {
    asked.clear();
    return;
  }
  void fetchTable("", "", GLOBALS);
  for (const block of structure.value.blocks)
    if (block.type !== "output") void fetchTable(typeOf(block), block.path, [block.path]);
}

effect(fetchMissing);

function locate(path: string) {
  const prefix = /^\/(part|fx)\/[^/]*/.exec(path)?.[0] ?? "";
  const type = prefix === "" ? "" : typeOfBlock.value.get(prefix);
  return {
    prefix,
    key: path.slice(prefix.length),
    table: type === undefined ? undefined : tables.value.get(type),
  };
}

/** Its `path`, `value` and `label` are another block's: use none of them. */
export function describe(path: string): Parameter | undefined {
  const { key, table } = locate(path);
  return table?.get(key);
}

/** The path of each parameter under a branch, at any depth, in the table's order. */
export function pathsUnder(branch: string): string[] {
  const { prefix, key, table } = locate(branch);
  return [...(table?.keys() ?? [])].filter((each) => each.startsWith(`${key}/`)).map((each) => prefix + each);
}

/** The numbered branches that start so: "/voice/lfo" gives "/voice/lfo", "/voice/lfo2" and so on. */
export function copiesOf(stem: string): string[] {
  const copies = pathsUnder(stem.slice(0, stem.lastIndexOf("/")))
    .filter((path) => path.startsWith(stem) && /^\d*\//.test(path.slice(stem.length)))
    .map((path) => path.slice(0, path.indexOf("/", stem.length)));
  return [...new Set(copies)];
}
