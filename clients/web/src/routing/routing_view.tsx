// From MIDI to the parts. Edits of routes and CC maps are staged, so that a half-made split is never heard.
import { useState } from "preact/hooks";
import { Shelf } from "proto/library_pb";
import { IconButton, Menu, TextBox } from "../controls/fields";
import { Icon } from "../controls/icon";
import { Panel, tintOf } from "../controls/panel";
import { loadPatch, patchOf, useShelf } from "../state/library";
import { attempt } from "../state/notices";
import { freeName, parts } from "../state/scene";
import { commit, stagingAll } from "../state/staging";
import { CcMaps } from "./cc_maps";
import { Devices } from "./devices";
import { Zones } from "./zones";

function Parts() {
  const [typed, setTyped] = useState("");
  const patches = useShelf(Shelf.PATCHES).map(({ name }) => [name, name] as const);
  async function add() {
    await commit([{ case: "addPart", value: { name: typed || freeName("part") } }]);
    setTyped("");
  }
  return (
    <Panel title="Parts" class="half">
      <ul>
        {parts.value.map((part) => (
          <li key={part.name} class={`row mapping unlabelled ${tintOf(part.name)}`}>
            <b>{part.name}</b>
            <Menu
              label={`Patch of ${part.name}`}
              value={patchOf(part) || "Untitled"}
              options={patches}
              onChange={(name) => loadPatch(part, name)}
            />
            <IconButton
              icon="close"
              label={`Remove the part ${part.name}`}
              disabled={stagingAll.value}
              onClick={() => attempt(commit([{ case: "removePart", value: part.name }]))}
            />
          </li>
        ))}
      </ul>
      <div class="fields">
        <TextBox label="New part" placeholder={freeName("part")} value={typed} onChange={setTyped} />
        <button onClick={() => attempt(add())}>
          <Icon name="add" />
          Add part
        </button>
      </div>
    </Panel>
  );
}

export function RoutingView() {
  return (
    <div class="rack">
      <Devices />
      <Parts />
      <Zones />
      <CcMaps />
    </div>
  );
}
