// Finding, loading, saving, uploading and downloading what is in the library.
import { useState } from "preact/hooks";
import { type LibraryEntry, Shelf } from "proto/library_pb";
import { IconButton, Tabs } from "../controls/fields";
import { DropZone, FileButton } from "../controls/files";
import { Icon } from "../controls/icon";
import { wordsOf } from "../maths/units";
import { playTable } from "../sound/tables";
import * as library from "../state/library";
import { attempt, notify } from "../state/notices";
import { part } from "../state/scene";
import { stagingAll } from "../state/staging";
import { setValue, textAt } from "../state/values";

const SHELVES: Record<string, Shelf> = {
  patches: Shelf.PATCHES,
  scenes: Shelf.SCENES,
  tables: Shelf.TABLES,
  tunings: Shelf.TUNINGS,
};
export const LIBRARY_PAGES = Object.keys(SHELVES);

const holdsDocuments = (shelf: Shelf) => shelf === Shelf.PATCHES || shelf === Shelf.SCENES;
const tuningPath = (partPath: string, name: string) =>
  `${partPath}/tuning/${/\.kbm$/i.test(name) ? "keyboard_map" : "scale"}`;

function isInUse(shelf: Shelf, name: string): boolean {
  if (!part.value || shelf === Shelf.SCENES) return false;
  if (shelf === Shelf.PATCHES) return library.patchOf(part.value) === name;
  const { path } = part.value;
  return textAt(shelf === Shelf.TABLES ? `${path}/voice/oscillator1/table` : tuningPath(path, name)) === name;
}

/** A tuning that is in use is taken off again. */
function choose(shelf: Shelf, name: string): void {
  const chosen = part.value;
  if (shelf === Shelf.SCENES) library.loadScene(name);
  else if (!chosen) notify("The scene has no part. Add one under Routing.", true);
  else if (shelf === Shelf.PATCHES) library.loadPatch(chosen, name);
  else if (shelf === Shelf.TABLES) playTable(`${chosen.path}/voice/oscillator1`, name);
  else setValue(tuningPath(chosen.path, name), isInUse(shelf, name) ? "" : name);
}

async function upload(shelf: Shelf, files: File[]): Promise<void> {
  if (!holdsDocuments(shelf)) for (const file of files) await library.importFile(shelf, file);
  else if (stagingAll.value) notify("An upload is loaded at once, so turn Stage off first.", true);
  else await library.uploadDocuments(shelf, files, part.value?.name ?? "");
}

function Card({ shelf, entry }: { shelf: Shelf; entry: LibraryEntry }) {
  const { name, category, description, factory } = entry;
  return (
    <li class="card">
      <button aria-pressed={isInUse(shelf, name)} onClick={() => choose(shelf, name)}>
        <b>{name}</b>
        <span class="tags">{[category, factory ? "" : "yours"].filter(Boolean).join(" · ")}</span>
        <small>{description}</small>
      </button>
      <IconButton
        icon="download"
        label={`Download ${name}`}
        onClick={() => attempt(library.downloadEntry(shelf, name))}
      />
    </li>
  );
}

function Saving({ shelf }: { shelf: Shelf }) {
  const [name, setName] = useState("");
  const partName = part.value?.name ?? "";
  const noun = shelf === Shelf.SCENES ? "scene" : "patch";
  return (
    <form
      class="fields"
      onSubmit={(event) => {
        event.preventDefault();
        attempt(library.save(shelf, name.trim(), partName));
      }}
    >
      <input
        required
        aria-label={`Name for this ${noun}`}
        placeholder={`Name for this ${noun}`}
        value={name}
        onInput={(event) => setName(event.currentTarget.value)}
      />
      <button class="primary">Save</button>
      <button type="button" onClick={() => attempt(library.downloadPlaying(shelf, partName))}>
        <Icon name="download" />
        Download
      </button>
    </form>
  );
}

function ShelfPage({ shelf, page }: { shelf: Shelf; page: string }) {
  const [search, setSearch] = useState("");
  const [category, setCategory] = useState("");
  const entries = library.useShelf(shelf);
  const categories = [...new Set(entries.map((entry) => entry.category))].filter(Boolean).sort();
  const words = search.toLowerCase().split(/\s+/);
  const found = entries.filter((entry) => {
    const text = `${entry.name} ${entry.category} ${entry.description}`.toLowerCase();
    return (category === "" || entry.category === category) && words.every((word) => text.includes(word));
  });
  const take = (files: File[]) => attempt(upload(shelf, files));
  return (
    <DropZone onFiles={take}>
      <div class="library">
        <div class="fields toolbar">
          <input
            type="search"
            aria-label={`Search ${page}`}
            placeholder={`Search ${page}`}
            value={search}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
          <FileButton label="Upload" onFiles={take} />
          {shelf === Shelf.SCENES && (
            <a class="button" href="carillon.tosc" download>
              <Icon name="download" />
              TouchOSC layout
            </a>
          )}
          {holdsDocuments(shelf) && <Saving shelf={shelf} />}
        </div>
        {categories.length > 0 && (
          <Tabs
            label="Category"
            value={category}
            options={["", ...categories].map((each) => [each, wordsOf(each) || "All"])}
            onChange={setCategory}
          />
        )}
        <ul class="cards">
          {found.map((entry) => (
            <Card key={entry.name} shelf={shelf} entry={entry} />
          ))}
        </ul>
        {found.length === 0 && entries !== library.UNLISTED && (
          <p class="plot empty">
            {entries.length > 0 ? "Nothing matches." : `No ${page} yet. Drop files here.`}
          </p>
        )}
      </div>
    </DropZone>
  );
}

export function LibraryView({ page }: { page: string }) {
  return <ShelfPage key={page} page={page} shelf={SHELVES[page] ?? Shelf.PATCHES} />;
}
