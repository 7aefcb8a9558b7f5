// Line drawings on a grid of 24.
const OUTLINES = {
  play: "M3 5h18v14H3zM9 19v-6m6 6v-6M8 5v8h2V5m4 0v8h2V5",
  sound: "M2 12c2.5-10 6.5-10 10 0s7.5 10 10 0",
  routing: "M3 12h5c4 0 4-6 8-6h5M8 12c4 0 4 6 8 6h5M18 3l3 3-3 3m0 6 3 3-3 3",
  library: "M5 4v16M10 4v16M15 5l5 15",
  monitor: "M5 20v-8M10 20V4m5 16V9m5 11v-5",
  undo: "M8 5 4 9l4 4M4 9h10a5 5 0 0 1 0 10h-3",
  redo: "m16 5 4 4-4 4m4-4H10a5 5 0 0 0 0 10h3",
  listen: "M4 15v-3a8 8 0 0 1 16 0v3M4 14h3v6H4zm13 0h3v6h-3z",
  power: "M12 3v8M7 6.5a7.5 7.5 0 1 0 10 0",
  back: "m14 6-6 6 6 6",
  forward: "m10 6 6 6-6 6",
  close: "m6 6 12 12M18 6 6 18",
  add: "M12 5v14M5 12h14",
  download: "M12 4v11m-5-4 5 5 5-5M5 20h14",
  upload: "M12 16V5M7 9l5-5 5 5M5 20h14",
};

export type IconName = keyof typeof OUTLINES;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="glyph" viewBox="0 0 24 24" aria-hidden="true">
      <path d={OUTLINES[name]} />
    </svg>
  );
}
