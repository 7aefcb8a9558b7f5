// The six FM operators: how they are wired, and the settings of each.
import { Control, Controls } from "../controls/control";
import { Group, Panel } from "../controls/panel";
import { Plot, type Size } from "../controls/plot";
import { catalog } from "../link/connection";
import { isFeedback, layOut, type Link } from "../maths/fm_layout";
import { indices } from "../maths/scales";
import { copiesOf } from "../state/table";
import { isOn, numberAt, setValue } from "../state/values";
import { Envelope } from "./envelope";
import { useCopy } from "./modulation_page";

const BOX = 15;

const operatorsOf = (fm: string) => indices(copiesOf(`${fm}/operator`).length).map((index) => index + 1);
const linkKey = (to: number) => (to === 0 ? "to_output" : `to_operator${to}`);
const linkPath = (fm: string, link: Link) => `${fm}/operator${link.fromOperator}/${linkKey(link.toOperator)}`;
const same = (one: Link, other: Link) =>
  one.fromOperator === other.fromOperator && one.toOperator === other.toOperator;

function possibleLinks(fm: string): Link[] {
  const operators = operatorsOf(fm);
  return operators.flatMap((fromOperator) =>
    [...operators, 0].map((toOperator) => ({ fromOperator, toOperator })),
  );
}

function linksOf(fm: string): Link[] {
  const classic = catalog.value.fmAlgorithms[numberAt(`${fm}/algorithm`) - 1];
  return classic?.links ?? possibleLinks(fm).filter((link) => isOn(linkPath(fm, link)));
}

/** A classic algorithm first becomes the patch's own, so that only this link changes. */
function toggleLink(fm: string, toggled: Link): void {
  const links = linksOf(fm);
  for (const link of possibleLinks(fm))
    setValue(linkPath(fm, link), Number(links.some((each) => same(each, link)) !== same(link, toggled)));
  setValue(`${fm}/algorithm`, 0);
}

function Diagram({
  fm,
  size,
  shown,
  show,
}: {
  fm: string;
  size: Size;
  shown: string;
  show: (index: number) => void;
}) {
  const links = linksOf(fm);
  const places = layOut(links, operatorsOf(fm).length);
  const columns = Math.max(...places.map(({ column }) => column));
  const rows = Math.max(...places.map(({ row }) => row));
  const step = { x: Math.min(76, (size.width - 70) / columns), y: Math.min(56, (size.height - 72) / rows) };
  const bottom = (size.height + rows * step.y) / 2 - 8;
  const at = (operator: number) => {
    const { column = 0, row = 0 } = places[operator - 1] ?? {};
    return { x: size.width / 2 + (column - columns / 2) * step.x, y: bottom - row * step.y };
  };
  const wire = (link: Link) => {
    const [from, to] = [at(link.fromOperator), at(link.toOperator)];
    if (link.toOperator === 0) return `M${from.x} ${from.y}V${bottom + 26}H${size.width / 2}v10`;
    if (!isFeedback(link)) return `M${from.x} ${from.y}L${to.x} ${to.y}`;
    return `M${from.x} ${from.y}h${BOX + 10}V${to.y - BOX - 9}H${to.x}V${to.y}`;
  };
  return (
    <>
      {links.map((link) => (
        <path key={linkPath(fm, link)} class={isFeedback(link) ? "line dashed" : "line"} d={wire(link)} />
      ))}
      {places.map((_, index) => {
        const { x, y } = at(index + 1);
        const branch = `${fm}/operator${index + 1}`;
        const style = `node${numberAt(`${branch}/level`) > 0 ? " live" : ""}${branch === shown ? " chosen" : ""}`;
        return (
          <g key={index} class={style} transform={`translate(${x} ${y})`} onClick={() => show(index)}>
            <rect x={-BOX} y={-BOX} width={2 * BOX} height={2 * BOX} rx="7" />
            <text>{index + 1}</text>
          </g>
        );
      })}
    </>
  );
}

function Pins({ fm }: { fm: string }) {
  const links = linksOf(fm);
  return (
    <div class="pins" role="group" aria-label="Links">
      <span />
      {[...operatorsOf(fm).map((to) => `→${to}`), "Out"].map((heading) => (
        <span key={heading}>{heading}</span>
      ))}
      {possibleLinks(fm).map((link) => (
        <>
          {link.toOperator === 1 && <span>{link.fromOperator}</span>}
          <button
            role="switch"
            data-path={linkPath(fm, link)}
            aria-label={`Operator ${link.fromOperator} to ${link.toOperator || "the output"}`}
            aria-checked={links.some((each) => same(each, link))}
            onClick={() => toggleLink(fm, link)}
          />
        </>
      ))}
    </div>
  );
}

export function FmPage({ partPath }: { partPath: string }) {
  const fm = `${partPath}/voice/fm`;
  const resting = !isOn(`${fm}/enabled`);
  const operator = useCopy(`${fm}/operator`, "Operator", (each) => numberAt(`${each}/level`) > 0);
  const unused = isOn(`${operator.branch}/fixed`) ? "ratio" : "frequency";
  return (
    <>
      <Panel title="FM" class="half" power={`${fm}/enabled`}>
        <div class="fm-routing">
          <Plot label="The operators' routing" class="tall">
            {(size) => <Diagram fm={fm} size={size} shown={operator.branch} show={operator.choose} />}
          </Plot>
          <Pins fm={fm} />
        </div>
        <Controls branch={fm} except={["enabled"]} />
      </Panel>
      <Panel title={operator.title} class="half" resting={resting} tools={operator.tabs}>
        <div class="inline">
          <Controls branch={operator.branch} except={[unused, ...[0, ...operatorsOf(fm)].map(linkKey)]} />
        </div>
        <Envelope branch={`${operator.branch}/env`} />
      </Panel>
      <Panel title="All operators" resting={resting}>
        <div class="groups">
          {operatorsOf(fm).map((number) => (
            <Group key={number} title={`Op ${number}`}>
              <div class="knobs">
                <Control path={`${fm}/operator${number}/level`} />
                <Control path={`${fm}/operator${number}/ratio`} />
              </div>
            </Group>
          ))}
        </div>
      </Panel>
    </>
  );
}
