// Choosing, importing and looking at wavetables.
import { useMemo, useState } from "preact/hooks";
import { Shelf, type TableView } from "proto/library_pb";
import { Control } from "../controls/control";
import { Dialog } from "../controls/dialog";
import { drag, placeIn } from "../controls/drag";
import { NumberBox } from "../controls/fields";
import { DropZone, FileButton } from "../controls/files";
import { Plot, type Size, trace } from "../controls/plot";
import { call } from "../link/connection";
import { useAnswer } from "../link/use_answer";
import { clamp, indices, roundTo } from "../maths/scales";
import { tableWave } from "../maths/shapes";
import { counted } from "../maths/units";
import { importFile, libraryEdition, useShelf } from "../state/library";
import { attempt } from "../state/notices";
import { describe } from "../state/table";
import { numberAt, setValue, textAt } from "../state/values";

const FRAMES_DRAWN = 24;

export function useTableView(name: string, frameSize: number) {
  return useAnswer(
    () => (name ? call({ case: "viewTable", value: { name, frameSize } }, "tableView") : undefined),
    [name, frameSize, libraryEdition.value],
  );
}

export function playTable(oscillator: string, name: string): void {
  setValue(`${oscillator}/table`, name);
  setValue(`${oscillator}/frame_size`, 0);
  setValue(`${oscillator}/waveform`, "wavetable");
}

/** The oscillator plays the last of them. */
export async function importTables(files: File[], oscillator: string): Promise<void> {
  for (const file of files) {
    const name = await importFile(Shelf.TABLES, file);
    if (name) playTable(oscillator, name);
  }
}

/** The first frame is in front, and each later one further up and to the right. */
function inDepth(view: TableView, position: number, { width, height }: Size): string {
  const wave = tableWave(view.frames, position);
  return trace(128, (along) => [
    width * (0.06 + 0.6 * along + 0.28 * position),
    height * (0.76 - 0.52 * position - 0.17 * wave(along * 0.9999)),
  ]);
}

function Stack({ view, size }: { view: TableView; size: Size }) {
  const d = useMemo(() => {
    const count = Math.min(view.frames.length, FRAMES_DRAWN);
    return indices(count).map((index) => inDepth(view, index / Math.max(count - 1, 1), size));
  }, [view, size]);
  return <path class="faint" d={d.join("")} />;
}

/** Dragging over it moves the position. */
export function TableFrames({ view, positionPath }: { view: TableView; positionPath: string }) {
  const position = numberAt(positionPath);
  return (
    <Plot
      label={`The table's ${counted(view.frameCount, "frame")}`}
      class="draggable"
      onPointerDown={(press) => {
        const plot = press.currentTarget;
        drag(press, (event) =>
          setValue(positionPath, roundTo(clamp((0.76 - placeIn(plot, event).y) / 0.52), 1e-3)),
        );
      }}
    >
      {(size) => (
        <>
          <Stack view={view} size={size} />
          <path class="line" d={inDepth(view, position, size)} />
          <text x="8" y="16">
            {Math.round(position * (view.frameCount - 1)) + 1} / {view.frameCount}
          </text>
        </>
      )}
    </Plot>
  );
}

function reveal(element: Element | null): void {
  queueMicrotask(() => element?.scrollIntoView({ block: "nearest" }));
}

export function TableBrowser({ oscillator, onClose }: { oscillator: string; onClose: () => void }) {
  const [search, setSearch] = useState("");
  const tables = useShelf(Shelf.TABLES).filter(({ name }) =>
    name.toLowerCase().includes(search.toLowerCase()),
  );
  const chosen = textAt(`${oscillator}/table`);
  const sizePath = `${oscillator}/frame_size`;
  const { answer: view, error } = useTableView(chosen, numberAt(sizePath));
  const take = (files: File[]) => attempt(importTables(files, oscillator));
  return (
    <Dialog title="Wavetables" onClose={onClose}>
      <DropZone onFiles={take}>
        <div class="table-browser">
          <div class="list">
            <input
              type="search"
              aria-label="Search tables"
              placeholder="Search"
              value={search}
              onInput={(event) => setSearch(event.currentTarget.value)}
            />
            <div data-path={`${oscillator}/table`}>
              {tables.map(({ name }) => (
                <button
                  key={name}
                  ref={name === chosen ? reveal : undefined}
                  aria-pressed={name === chosen}
                  onClick={() => playTable(oscillator, name)}
                >
                  {name}
                </button>
              ))}
            </div>
          </div>
          <div class="preview">
            {view ? (
              <TableFrames view={view} positionPath={`${oscillator}/position`} />
            ) : (
              <p class="plot empty">{error ?? "Choose a table, or drop a file here."}</p>
            )}
            <div class="fields" data-path={sizePath}>
              <Control path={`${oscillator}/position`} />
              <NumberBox
                whole
                label="Frame size"
                min={0}
                max={describe(sizePath)?.max ?? 0}
                value={numberAt(sizePath)}
                onChange={(size) => setValue(sizePath, size)}
              />
              <FileButton label="Import" onFiles={take} />
            </div>
            <p class="hint">Drop a WAV, AIFF, FLAC or .wt file here. A frame size of 0 finds it out.</p>
          </div>
        </div>
      </DropZone>
    </Dialog>
  );
}
