// The effects, in the order in which the sound passes them.
import type { Block } from "proto/scene_pb";
import { Controls } from "../controls/control";
import { IconButton, Menu } from "../controls/fields";
import { Meter } from "../controls/meter";
import { Panel } from "../controls/panel";
import { catalog } from "../link/connection";
import {
  bridged,
  depths,
  destinationsOf,
  insertedBefore,
  rewiring,
  sentTo,
  sourcesOf,
  swapped,
} from "../maths/chain";
import type { Wire } from "../maths/chain";
import { wordsOf } from "../maths/units";
import { attempt } from "../state/notices";
import { freeName, isEffect, isPart, structure } from "../state/scene";
import { type ChangeKind, commit, stagingAll } from "../state/staging";
import { isOn } from "../state/values";
import { FilterPlot } from "./filter";
import { PluginProblem } from "./plugin";
import { SignalFlow } from "./signal_flow";

const wires = () => structure.value.connections;
const blockNamed = (name?: string) => structure.value.blocks.find((block) => block.name === name);

function rewire(after: Wire[], first: ChangeKind[] = [], last: ChangeKind[] = []): void {
  attempt(commit([...first, ...rewiring(wires(), after), ...last]));
}

/** At the end of the chain, but before a limiter that guards the output. */
function addEffect(type: string): void {
  const name = freeName(type);
  const output = structure.value.blocks.find((block) => block.type === "output")?.name;
  const guard = sourcesOf(wires(), output ?? "").find((source) => blockNamed(source)?.type === "limiter");
  const next = guard ?? output;
  rewire(next ? insertedBefore(wires(), name, next) : wires(), [{ case: "addBlock", value: { name, type } }]);
}

/** The one effect among them, if there is just one. */
function soleEffect(names: string[]): string | undefined {
  const effects = structure.value.blocks.filter((block) => isEffect(block) && names.includes(block.name));
  return effects.length === 1 ? effects[0]?.name : undefined;
}

export function SendsTo({ block }: { block: Block }) {
  const others = structure.value.blocks.filter((each) => !isPart(each) && each !== block);
  return (
    <fieldset class="sends-to" disabled={stagingAll.value}>
      <Menu
        label="Goes to"
        value={destinationsOf(wires(), block.name).join(", ") || "nowhere"}
        options={others.map(({ name }) => [name, name])}
        onChange={(destination) => {
          if (blockNamed(destination)) rewire(sentTo(wires(), block.name, destination));
        }}
      />
    </fieldset>
  );
}

function Effect({ block }: { block: Block }) {
  const { name, path, type } = block;
  const mover = (icon: "back" | "forward", way: string, other?: string) => (
    <IconButton
      icon={icon}
      label={`Move ${name} ${way}`}
      disabled={other === undefined}
      onClick={() => rewire(swapped(wires(), name, other ?? name))}
    />
  );
  const remove = () => rewire(bridged(wires(), name), [], [{ case: "removeBlock", value: name }]);
  return (
    <Panel
      title={name.startsWith(type) ? name : `${name} (${type})`}
      hue="effect"
      class="effect-card"
      resting={isOn(`${path}/bypass`)}
      tools={
        <fieldset disabled={stagingAll.value}>
          {mover("back", "earlier", soleEffect(sourcesOf(wires(), name)))}
          {mover("forward", "later", soleEffect(destinationsOf(wires(), name)))}
          <IconButton icon="close" label={`Remove ${name}`} onClick={remove} />
        </fieldset>
      }
    >
      <PluginProblem block={block} />
      <div class={`settings${block.plugin === "" ? " unlabelled" : ""}`}>
        <Controls branch={path}>{type === "filter" && <FilterPlot branch={path} />}</Controls>
      </div>
      <footer>
        <Meter block={name} />
        <SendsTo block={block} />
      </footer>
    </Panel>
  );
}

export function EffectsPage() {
  const { blocks } = structure.value;
  const depth = depths(
    wires(),
    blocks.map(({ name }) => name),
  );
  const effects = blocks.filter(isEffect).sort((a, b) => (depth.get(a.name) ?? 0) - (depth.get(b.name) ?? 0));
  const types = catalog.value.effectTypes.map((type) => [type, wordsOf(type)] as const);
  return (
    <>
      <Panel
        title="Signal flow"
        hue="effect"
        tools={
          <fieldset class="unlabelled" disabled={stagingAll.value}>
            {stagingAll.value && <span class="hint">Turn Stage off to rearrange.</span>}
            <Menu label="Add an effect" value="Add an effect" options={types} onChange={addEffect} />
          </fieldset>
        }
      >
        <SignalFlow depth={depth} />
      </Panel>
      <div class="effect-cards">
        {effects.map((block) => (
          <Effect key={block.name} block={block} />
        ))}
      </div>
    </>
  );
}
