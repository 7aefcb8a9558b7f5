// Rearranging the blocks of a scene. Each function gives the connections as they should be afterwards.
import type { Connection } from "proto/scene_pb";

export type Wire = Pick<Connection, "fromBlock" | "toBlock" | "fromChannel" | "toChannel">;

const keyOf = (wire: Wire) =>
  JSON.stringify([wire.fromBlock, wire.fromChannel, wire.toBlock, wire.toChannel]);
const stereo = (fromBlock: string, toBlock: string) =>
  [0, 1].map((channel) => ({ fromBlock, toBlock, fromChannel: channel, toChannel: channel }));

export const sourcesOf = (wires: Wire[], block: string) => [
  ...new Set(wires.filter((wire) => wire.toBlock === block).map((wire) => wire.fromBlock)),
];
export const destinationsOf = (wires: Wire[], block: string) => [
  ...new Set(wires.filter((wire) => wire.fromBlock === block).map((wire) => wire.toBlock)),
];

/** The most blocks that the sound passes on its way to each block. */
export function depths(wires: Wire[], blocks: string[]): Map<string, number> {
  const known = new Map<string, number>();
  const depthOf = (block: string): number => {
    const depth = known.get(block) ?? Math.max(-1, ...sourcesOf(wires, block).map(depthOf)) + 1;
    known.set(block, depth);
    return depth;
  };
  blocks.forEach(depthOf);
  return known;
}

export function insertedBefore(wires: Wire[], added: string, block: string): Wire[] {
  return [
    ...wires.map((wire) => (wire.toBlock === block ? { ...wire, toBlock: added } : wire)),
    ...stereo(added, block),
  ];
}

/** What fed the block feeds what it fed. */
export function bridged(wires: Wire[], block: string): Wire[] {
  const leaving = wires.filter((wire) => wire.fromBlock === block);
  return wires.flatMap((wire) => {
    if (wire.toBlock !== block) return wire.fromBlock === block ? [] : [wire];
    return leaving
      .filter((onward) => onward.fromChannel === wire.toChannel)
      .map(({ toBlock, toChannel }) => ({ ...wire, toBlock, toChannel }));
  });
}

export function swapped(wires: Wire[], one: string, other: string): Wire[] {
  const swap = (block: string) => (block === one ? other : block === other ? one : block);
  return wires.map((wire) => ({ ...wire, fromBlock: swap(wire.fromBlock), toBlock: swap(wire.toBlock) }));
}

export function sentTo(wires: Wire[], block: string, destination: string): Wire[] {
  return [...wires.filter((wire) => wire.fromBlock !== block), ...stereo(block, destination)];
}

/** The fewest changes that turn one set of connections into another. */
export function rewiring(before: Wire[], after: Wire[]) {
  const missingFrom = (others: Wire[], wires: Wire[]) => {
    const missing = new Map(wires.map((wire) => [keyOf(wire), wire]));
    for (const other of others) missing.delete(keyOf(other));
    return [...missing.values()];
  };
  return [
    ...missingFrom(after, before).map((value) => ({ case: "disconnect" as const, value })),
    ...missingFrom(before, after).map((value) => ({ case: "connect" as const, value })),
  ];
}
