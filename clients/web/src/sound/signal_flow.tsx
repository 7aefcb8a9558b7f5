// A picture of the scene's blocks and what feeds what, from the parts on the left to the outputs.
import { useSize } from "../controls/plot";
import { destinationsOf } from "../maths/chain";
import { indices } from "../maths/scales";
import { isEffect, isPart, structure } from "../state/scene";
import { isOn } from "../state/values";

const NODE = { width: 92, height: 30 };
const ROW = 44;
const LEAST_COLUMN = 116;
const LONGEST_NAME = 11;

export function SignalFlow({ depth }: { depth: Map<string, number> }) {
  const [element, size] = useSize<HTMLDivElement>();
  const { blocks, connections } = structure.value;
  const columnOf = (name: string) => depth.get(name) ?? 0;
  const columns = Math.max(0, ...depth.values()) + 1;
  const width = Math.max(size.width, columns * LEAST_COLUMN);

  // A wire that skips a column keeps its row there free, so that it runs through no block.
  const taken = new Set<string>();
  const places = new Map<string, { x: number; y: number }>();
  for (const { name } of [...blocks].sort((a, b) => columnOf(a.name) - columnOf(b.name))) {
    const first = columnOf(name);
    const end = Math.max(first + 1, ...destinationsOf(connections, name).map(columnOf));
    const cells = (row: number) => indices(end - first).map((offset) => `${first + offset} ${row}`);
    let row = 0;
    while (cells(row).some((cell) => taken.has(cell))) ++row;
    for (const cell of cells(row)) taken.add(cell);
    places.set(name, { x: ((first + 0.5) * width) / columns, y: (row + 0.5) * ROW + 8 });
  }

  const wire = (fromName: string, toName: string) => {
    const [from, to] = [places.get(fromName), places.get(toName)];
    if (!from || !to) return "";
    const [turn, end] = [to.x - width / columns + NODE.width / 2, to.x - NODE.width / 2];
    return `M${from.x} ${from.y}H${turn}C${(turn + end) / 2} ${from.y} ${(turn + end) / 2} ${to.y} ${end} ${to.y}`;
  };
  const links = blocks.flatMap(({ name }) =>
    destinationsOf(connections, name).map((to) => [name, to] as const),
  );
  const height = Math.max(0, ...[...places.values()].map(({ y }) => y)) + ROW / 2 + 8;

  return (
    <div
      class="plot flow"
      ref={element}
      tabIndex={0}
      role="img"
      aria-label={links.map(([from, to]) => `${from} to ${to}`).join(", ") || "Nothing is connected"}
    >
      <svg style={{ width, height }}>
        <path class="line" d={links.map(([from, to]) => wire(from, to)).join("")} />
        {blocks.map((block) => {
          const { x = 0, y = 0 } = places.get(block.name) ?? {};
          const live = isEffect(block) ? !isOn(`${block.path}/bypass`) : isPart(block);
          const style = `node${isPart(block) ? " source" : ""}${live ? " live" : ""}`;
          return (
            <g key={block.name} class={style} transform={`translate(${x} ${y})`}>
              <rect x={-NODE.width / 2} y={-NODE.height / 2} {...NODE} rx="7" />
              <text>
                {block.name.length > LONGEST_NAME ? `${block.name.slice(0, LONGEST_NAME - 1)}…` : block.name}
              </text>
            </g>
          );
        })}
      </svg>
    </div>
  );
}
