// Which controller moves which parameter.
import { create } from "@bufbuild/protobuf";
import { useState } from "preact/hooks";
import { Parameter_Kind as Kind } from "proto/parameter_pb";
import { type CcMap, type CcMap_Mode as Mode, CcMap_ModeSchema, CcMapSchema } from "proto/scene_pb";
import { Menu, NumberBox, Switch, TextBox } from "../controls/fields";
import { Icon } from "../controls/icon";
import { Panel } from "../controls/panel";
import { parseValue } from "../maths/units";
import { learn } from "../state/learning";
import { isEffect, part, structure } from "../state/scene";
import { describe, pathsUnder } from "../state/table";
import { outputNames } from "./devices";
import { MappingRow } from "./mapping_row";
import { ccMaps, modeName, type Row } from "./mappings";

const MODES = CcMap_ModeSchema.values.map(({ number }): [Mode, string] => [number, modeName(number)]);
const PATH_LIST = "parameter-paths";
const BRIGHTNESS_CC = 74;
/** Beside the outputs in a menu. No output has either name. */
const [NO_ECHO, OWN_DEVICE] = ["Off", "To the device"];

function CcMapRow({ row, name }: { row: Row<CcMap>; name: string }) {
  const map = row.value;
  const edit = (change: Partial<CcMap>) => ccMaps.edit(row, change);
  const end = (label: string, key: "min" | "max") => (
    <TextBox
      numeric
      label={label}
      placeholder={String(describe(map.path)?.[key] ?? "")}
      value={String(map[key] ?? "")}
      onChange={(text) => edit({ [key]: parseValue(describe(map.path) ?? { unit: "", min: 0 }, text) })}
    />
  );
  return (
    <MappingRow name={name} row={row} tint="modulation" edit={edit} remove={() => ccMaps.remove(row)}>
      <NumberBox
        whole
        label="Controller"
        min={0}
        max={16383}
        value={map.cc}
        onChange={(cc) => edit({ cc })}
      />
      <Menu label="Mode" value={map.mode} options={MODES} onChange={(mode) => edit({ mode })} />
      <TextBox label="Parameter" list={PATH_LIST} value={map.path} onChange={(path) => edit({ path })} />
      {end("From", "min")}
      {end("To", "max")}
      <Switch
        label="Soft takeover"
        value={map.softTakeover}
        onChange={(softTakeover) => edit({ softTakeover })}
      />
      <Menu
        label="Echo"
        value={map.echoTo || (map.echo ? OWN_DEVICE : NO_ECHO)}
        options={[NO_ECHO, OWN_DEVICE, ...outputNames.value].map((each) => [each, each])}
        onChange={(to) =>
          edit({ echo: to === OWN_DEVICE, echoTo: to === NO_ECHO || to === OWN_DEVICE ? "" : to })
        }
      />
    </MappingRow>
  );
}

function PathList() {
  const { blocks, macros } = structure.value;
  const paths = blocks
    .filter((block) => block === part.value || isEffect(block))
    .flatMap(({ path }) => pathsUnder(path))
    .filter((path) => describe(path)?.kind === Kind.NUMBER && !path.includes("/matrix/"));
  return (
    <datalist id={PATH_LIST}>
      {[...macros.map(({ name }) => `/macro/${name}`), "/tempo", ...paths].map((path) => (
        <option key={path} value={path} />
      ))}
    </datalist>
  );
}

export function CcMaps() {
  const [typed, setTyped] = useState<string>();
  const usual = part.value?.plugin === "" ? "voice/filter/cutoff" : "level";
  const path = typed ?? (part.value ? `${part.value.path}/${usual}` : "/tempo");
  return (
    <Panel title="Controllers" hue="modulation">
      {ccMaps.rows().map((row, index) => (
        <CcMapRow key={row.subject} row={row} name={`CC map ${index + 1}`} />
      ))}
      <div class="fields" role="group" aria-label="New CC map">
        <TextBox label="Parameter" list={PATH_LIST} value={path} onChange={setTyped} />
        <button onClick={() => void learn(path)}>Learn</button>
        <button onClick={() => ccMaps.add(create(CcMapSchema, { device: "*", cc: BRIGHTNESS_CC, path }))}>
          <Icon name="add" />
          Add by number
        </button>
        <span class="hint">Or press any knob's name, then MIDI learn.</span>
      </div>
      <PathList />
    </Panel>
  );
}
