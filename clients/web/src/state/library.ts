// The server's library: listing it, and moving files in and out.
import { signal } from "@preact/signals";
import { type File as Upload, type LibraryEntry, Shelf } from "proto/library_pb";
import { call } from "../link/connection";
import { useAnswer } from "../link/use_answer";
import { counted } from "../maths/units";
import { complain, notify } from "./notices";
import { ask } from "./questions";
import { commit, load, staged } from "./staging";

const MOST_UPLOAD_MIB = 32;

/** Rises when the library may have changed. The server does not announce what other clients save. */
export const libraryEdition = signal(0);
window.addEventListener("focus", () => libraryEdition.value++);

const list = async (shelf: Shelf) =>
  (await call({ case: "listLibrary", value: { shelf } }, "library")).entries;

/** What a shelf holds until the server has told. */
export const UNLISTED: LibraryEntry[] = [];

export function useShelf(shelf: Shelf): LibraryEntry[] {
  return useAnswer(() => list(shelf), [shelf, libraryEdition.value]).answer ?? UNLISTED;
}

export function loadPatch(part: { name: string; path: string }, name: string): void {
  load(part.path, `Load the patch ${name} into ${part.name}`, {
    case: "loadPatch",
    value: { part: part.name, patch: { name } },
  });
}

/** The name of the patch that a part has, or will have once what is staged is committed. */
export function patchOf(part: { patch: string; path: string }): string {
  const change = staged.value.get(`${part.path}/`)?.changes[0];
  return (change?.case === "loadPatch" ? change.value.patch?.name : undefined) ?? part.patch;
}

export const loadScene = (name: string) =>
  load("", `Load the scene ${name}`, { case: "loadScene", value: { name } });

/** Undo does not reach the library, so replacing a file of the user's takes a yes. */
async function mayWrite(shelf: Shelf, name: string): Promise<boolean> {
  const taken = (await list(shelf)).some((entry) => !entry.factory && entry.name === name);
  return !taken || ask(`Your library has “${name}” already.`, "Replace it");
}

export async function save(shelf: Shelf, name: string, part: string): Promise<void> {
  if (!(await mayWrite(shelf, stemOf(name, ".json")))) return;
  const stored = await call({ case: "save", value: { shelf, name, part } }, "stored");
  libraryEdition.value++;
  notify(`Saved ${stored.name}`);
}

function stemOf(name: string, extension = /\.[^.]*$/.exec(name)?.[0] ?? ""): string {
  return name.toLowerCase().endsWith(extension.toLowerCase())
    ? name.slice(0, name.length - extension.length)
    : name;
}

function checkSize(files: File[]): void {
  if (files.reduce((bytes, { size }) => bytes + size, 0) > MOST_UPLOAD_MIB * 2 ** 20)
    throw new Error(
      `${files.map(({ name }) => name).join(", ")}: an upload is at most ${MOST_UPLOAD_MIB} MiB`,
    );
}

const isJson = ({ name }: File) => /\.json$/i.test(name);
const leafOf = (name: string) => name.slice(name.lastIndexOf("/") + 1);
const bytesOf = async (file: File) => new Uint8Array(await file.arrayBuffer());

/** A table or a tuning. Gives its name in the library, unless the user drew back. */
export async function importFile(shelf: Shelf, file: File): Promise<string | undefined> {
  checkSize([file]);
  if (!(await mayWrite(shelf, shelf === Shelf.TABLES ? stemOf(file.name) : file.name))) return undefined;
  const upload = { shelf, name: file.name, data: await bytesOf(file) };
  const stored = await call({ case: "importFile", value: { file: upload } }, "stored");
  libraryEdition.value++;
  const frames = `: ${counted(stored.frames, "frame")} of ${stored.frameSize} samples, ${stored.frameSizeReason}`;
  notify(`Imported ${stored.name}${shelf === Shelf.TABLES ? frames : ""}`);
  return stored.name;
}

/** Those of `files` that a patch or a scene names, and those that its patches name in turn. */
async function attachments(shelf: Shelf, name: string, json: Uint8Array, files: File[]): Promise<Upload[]> {
  const named = await call(
    { case: "listNamedFiles", value: { shelf, document: { name, json } } },
    "document",
  );
  const found: Upload[] = [];
  for (const wanted of named.files) {
    const leaf = leafOf(wanted.name);
    const isPatch = wanted.shelf === Shelf.PATCHES;
    const file = files.find(
      (each) => isJson(each) === isPatch && [each.name, stemOf(each.name)].includes(leaf),
    );
    if (!file || file.name === name) continue;
    const data = await bytesOf(file);
    found.push(
      { ...wanted, data },
      ...(isPatch ? await attachments(Shelf.PATCHES, file.name, data, files) : []),
    );
  }
  return found;
}

/** Loads each patch or scene among `files` and keeps it in the library. The files that it names go with it. */
export async function uploadDocuments(shelf: Shelf, files: File[], part: string): Promise<void> {
  checkSize(files);
  if (!files.some(isJson)) throw new Error("choose a .json file, with any tables and tunings that it names");
  const failures = new Map<File, unknown>();
  const carried = new Set<string>();
  for (const file of files.filter(isJson)) {
    try {
      const json = await bytesOf(file);
      const value = { name: file.name, json, files: await attachments(shelf, file.name, json, files) };
      for (const { name } of value.files) carried.add(stemOf(leafOf(name), ".json"));
      await commit([
        shelf === Shelf.SCENES
          ? { case: "loadScene", value }
          : { case: "loadPatch", value: { part, patch: value } },
      ]);
      await save(shelf, stemOf(file.name), part);
    } catch (error) {
      failures.set(file, error);
    }
  }
  // A scene's patches are no scenes, and that is no fault.
  for (const [file, error] of failures)
    if (shelf !== Shelf.SCENES || !carried.has(stemOf(file.name))) complain(error);
}

function offer(name: string, bytes: Uint8Array): void {
  const anchor = document.createElement("a");
  anchor.download = name;
  anchor.href = URL.createObjectURL(new Blob([bytes.slice()], { type: "application/octet-stream" }));
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60000);
}

export async function downloadEntry(shelf: Shelf, name: string): Promise<void> {
  const file = await call({ case: "exportFile", value: { shelf, name } }, "file");
  offer(file.name, file.data);
}

/** The part's patch or the scene, with its edits. */
export async function downloadPlaying(shelf: Shelf, part: string): Promise<void> {
  const { name, json } = await call({ case: "dump", value: { shelf, part } }, "document");
  offer(
    `${stemOf(name, ".json") || (shelf === Shelf.SCENES ? "scene" : part)}.json`,
    json ?? new Uint8Array(),
  );
}
