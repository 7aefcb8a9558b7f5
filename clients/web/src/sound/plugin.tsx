// A plug-in's controls, and what stands in their place when it cannot be played.
import type { Block } from "proto/scene_pb";
import { Controls } from "../controls/control";
import { Panel } from "../controls/panel";
import { attempt } from "../state/notices";
import { commit } from "../state/staging";

export function PluginProblem({ block }: { block: Block }) {
  if (block.problem === "") return null;
  return (
    <div class="fields">
      <p class="problem" role="alert">
        {block.problem}
      </p>
      <button onClick={() => attempt(commit([{ case: "reloadPlugins", value: {} }]))}>Reload plug-ins</button>
    </div>
  );
}

export function PluginPage({ block }: { block: Block }) {
  return (
    <Panel title="Plug-in" tools={<code>{block.plugin}</code>}>
      <PluginProblem block={block} />
      <Controls branch={`${block.path}/lv2/params`} />
    </Panel>
  );
}
