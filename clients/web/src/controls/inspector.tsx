// All about one parameter: what it does, its path, and the ways to reach it from elsewhere.
import { signal } from "@preact/signals";
import { valueText, wordsOf } from "../maths/units";
import { learn } from "../state/learning";
import { attempt, notify } from "../state/notices";
import { structure } from "../state/scene";
import { type ChangeKind, commit } from "../state/staging";
import { describe } from "../state/table";
import { defaultAt, setValue } from "../state/values";
import { Dialog } from "./dialog";
import { TextBox } from "./fields";

export const inspected = signal<string>();

function MacroName({ path }: { path: string }) {
  const { macros, ccMaps } = structure.value;
  const old = macros.find((macro) => macro.path === path)?.name;
  function rename(name: string) {
    const taken = macros.find((macro) => macro.name === name && macro.path !== path);
    if (taken) {
      notify(`“${name}” is the macro of ${taken.path}; choose another name`, true);
      return;
    }
    const changes: ChangeKind[] = old === undefined ? [] : [{ case: "removeMacro", value: old }];
    if (name !== "") changes.push({ case: "setMacro", value: { name, path } });
    // A macro takes its CC maps with it, and they are to go on moving this knob.
    for (const map of ccMaps) {
      const view = map.path.startsWith("/norm/") ? "/norm" : "";
      if (old !== undefined && map.path === `${view}/macro/${old}`)
        changes.push({
          case: "addCcMap",
          value: { ...map, path: view + (name === "" ? path : `/macro/${name}`) },
        });
    }
    attempt(commit(changes));
  }
  return (
    <TextBox label="Macro name" placeholder="Name it to put it on Play" value={old ?? ""} onChange={rename} />
  );
}

export function Inspector() {
  const path = inspected.value ?? "";
  const row = describe(path);
  if (!row) return null;
  const close = () => (inspected.value = undefined);
  const andClose = (action: () => void) => () => {
    action();
    close();
  };
  return (
    <Dialog title={wordsOf(path.slice(path.lastIndexOf("/") + 1))} onClose={close}>
      <p>{row.help}</p>
      <p class="hint">
        <code>{path}</code>
        <br />
        {valueText(row, row.min)} to {valueText(row, row.max)}
      </p>
      {/^\/(part|fx)\//.test(path) && <MacroName path={path} />}
      <div class="fields">
        <button onClick={andClose(() => setValue(path, defaultAt(path)))}>
          Reset to {valueText(row, defaultAt(path))}
        </button>
        <button onClick={andClose(() => void learn(path))}>MIDI learn</button>
      </div>
    </Dialog>
  );
}
