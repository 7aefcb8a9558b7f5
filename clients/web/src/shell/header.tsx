// What is at hand in every view: the part and its patch, undo, staging, listening and panic.
import { Shelf } from "proto/library_pb";
import type { Block } from "proto/scene_pb";
import { IconButton, Menu, Switch } from "../controls/fields";
import { Meter } from "../controls/meter";
import { call } from "../link/connection";
import { listening, setListening } from "../monitor/listen";
import { isTyping } from "../play/computer_keys";
import { panic } from "../play/notes";
import { loadPatch, patchOf, useShelf } from "../state/library";
import { attempt } from "../state/notices";
import { chosenPartName, part, parts, structure } from "../state/scene";
import { stagingAll } from "../state/staging";

const step = (way: "undo" | "redo") => attempt(call({ case: way, value: {} }, "committed"));

export function undoByKeys(): void {
  window.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z" || isTyping(event)) return;
    event.preventDefault();
    step(event.shiftKey ? "redo" : "undo");
  });
}

function PatchChooser({ block }: { block: Block }) {
  const names = useShelf(Shelf.PATCHES).map(({ name }) => name);
  const move = (by: number) => {
    const at = names.indexOf(patchOf(block));
    const name = names.at(at < 0 ? Math.min(by, 0) : (at + by) % names.length);
    if (name !== undefined) loadPatch(block, name);
  };
  return (
    <div class="chooser unlabelled">
      <Menu
        label="Part"
        value={block.name}
        options={parts.value.map(({ name }) => [name, name])}
        onChange={(name) => (chosenPartName.value = name)}
      />
      <div class="stepper">
        <IconButton icon="back" label="Previous patch" onClick={() => move(-1)} />
        <Menu
          label="Patch"
          value={patchOf(block) || "Untitled"}
          options={names.map((name) => [name, name])}
          onChange={(name) => loadPatch(block, name)}
        />
        <IconButton icon="forward" label="Next patch" onClick={() => move(1)} />
      </div>
    </div>
  );
}

export function Header() {
  const output = structure.value.blocks.find(({ type }) => type === "output");
  return (
    <header class="top">
      <h1>
        <img src="icon.svg" alt="" />
        <span>Carillon</span>
      </h1>
      {part.value && <PatchChooser block={part.value} />}
      <div class="actions">
        {output && <Meter block={output.name} />}
        <IconButton icon="undo" label="Undo" onClick={() => step("undo")} />
        <IconButton icon="redo" label="Redo" onClick={() => step("redo")} />
        <Switch label="Stage" value={stagingAll.value} onChange={(on) => (stagingAll.value = on)} />
        <Switch label="Listen" value={listening.value} onChange={setListening} />
        <button class="danger" onClick={panic}>
          Panic
        </button>
      </div>
    </header>
  );
}
