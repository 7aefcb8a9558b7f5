// For performing: the sound's name, a few large knobs, the parts' levels and the keys.
import { Control } from "../controls/control";
import { IconButton, Menu, Switch } from "../controls/fields";
import { Meter } from "../controls/meter";
import { Panel, tintOf } from "../controls/panel";
import { indices } from "../maths/scales";
import { wordsOf } from "../maths/units";
import { PluginProblem } from "../sound/plugin";
import { attempt } from "../state/notices";
import { chosenPartName, isEffect, part, parts, structure } from "../state/scene";
import { pathsUnder } from "../state/table";
import { textAt } from "../state/values";
import { Keyboard } from "./keyboard";
import * as notes from "./notes";
import { hasWebMidi, midiInputs, setWebMidi } from "./web_midi";
import { Wheel } from "./wheel";

const AT_HAND = ["filter/cutoff", "filter/resonance", "amp_env/attack", "amp_env/release"];
const CHANNELS = indices(16).map((index) => [index + 1, `Ch ${index + 1}`] as const);

function Macros({ partPath }: { partPath: string }) {
  const { macros, blocks } = structure.value;
  return (
    <Panel title="Macros" class="macros">
      <div class="knobs large">
        {macros.map(({ name, path }) => (
          <Control key={name} path={path} label={name} />
        ))}
        {AT_HAND.map((key) => (
          <Control key={key} path={`${partPath}/voice/${key}`} />
        ))}
        {pathsUnder(`${partPath}/lv2/params`)
          .slice(0, AT_HAND.length)
          .map((path) => (
            <Control key={path} path={path} />
          ))}
        {blocks.filter(isEffect).map(({ name, path }) => (
          <Control key={path} path={`${path}/mix`} label={wordsOf(name)} />
        ))}
        <Control path="/tempo" />
      </div>
      {macros.length === 0 && (
        <p class="hint">To bring any knob here, press its name and give it a macro name.</p>
      )}
    </Panel>
  );
}

function Mixer() {
  return (
    <Panel title="Parts" class="mixer">
      <div class="strips">
        {parts.value.map(({ name, path, patch }) => (
          <div key={name} class={`strip ${tintOf(name)}`} role="group" aria-label={name}>
            <button aria-pressed={name === part.value?.name} onClick={() => (chosenPartName.value = name)}>
              <b>{name}</b>
              <small>{patch}</small>
            </button>
            <Control path={`${path}/level`} />
            <Control path={`${path}/pan`} />
            <Meter block={name} />
          </div>
        ))}
      </div>
    </Panel>
  );
}

function Wheels() {
  return (
    <>
      <Wheel label="Bend" sprung value={notes.bend.value} onChange={notes.setBend} />
      <Wheel label="Mod" value={notes.modulation.value} onChange={notes.setModulation} />
    </>
  );
}

export function OctaveButtons() {
  return (
    <div class="stepper">
      <IconButton icon="back" label="Octave down" onClick={() => notes.shiftOctave(-1)} />
      <output aria-label="Octave">C{notes.octave}</output>
      <IconButton icon="forward" label="Octave up" onClick={() => notes.shiftOctave(1)} />
    </div>
  );
}

function Manual() {
  const inputs = midiInputs.value;
  return (
    <section class="manual" aria-label="Keys">
      <div class="fields unlabelled">
        <OctaveButtons />
        <Switch label="Sustain" value={notes.sustained.value} onChange={notes.setSustain} />
        <Menu label="Channel" value={notes.channel.value} options={CHANNELS} onChange={notes.setChannel} />
        {hasWebMidi && (
          <Switch label="Web MIDI" value={!!inputs} onChange={(on) => attempt(setWebMidi(on))} />
        )}
        {inputs && <span class="hint">{inputs.join(", ") || "No MIDI input is plugged in."}</span>}
        <span class="hint for-computers">Keys A to L play. Z and X change the octave.</span>
      </div>
      <div class="keybed">
        <Wheels />
        <Keyboard />
      </div>
    </section>
  );
}

export function PlayView() {
  const { path = "", patch = "" } = part.value ?? {};
  return (
    <div class="play">
      <div class="above-keys">
        <section class="marquee" aria-label="Patch">
          <p class="hint">{wordsOf(path && textAt(`${path}/category`))}</p>
          <h2>{path ? wordsOf(patch) || "Untitled" : "No part"}</h2>
          <p>{path ? textAt(`${path}/description`) : "Add one under Routing."}</p>
          {structure.value.blocks.map((block) => (
            <PluginProblem key={block.name} block={block} />
          ))}
        </section>
        <Mixer />
        <Macros partPath={path} />
      </div>
      <Manual />
    </div>
  );
}
