// A post's whole apparatus: bells on the wall, keys on the block case, and the levers below.

import { box, circle, danish, label, setText, svg } from "./dom.js";
import { line, shown } from "./line.js";
import * as parts from "./parts.js";

const WIDTH = 464;
const FIELD = 88;
const LEVER = 62;
const CASE_TOP = 196;
const FRAME_TOP = 346;

const bayWidth = (instrument) => Math.max(instrument.fields.length * FIELD + (instrument.fittings.aux_key ? 60 : 0), instrument.levers.length * LEVER);

export function drawApparatus(post, shows) {
  const inner = post.instruments.reduce((sum, each) => sum + bayWidth(each), 0);
  const caseWidth = Math.max(inner + 16, 230);
  // Side by side, all posts are drawn to one scale. On a phone each takes all the room there is.
  const width = Math.max(innerWidth < 700 ? 0 : WIDTH, caseWidth + 96);
  const left = Math.max(10, (width - caseWidth) / 2 - 36);
  const middle = left + caseWidth / 2;
  const gap = (caseWidth - inner) / (post.instruments.length + 1);
  let edge = left;
  const bays = post.instruments.map((instrument) => {
    const centre = edge + gap + bayWidth(instrument) / 2;
    edge += gap + bayWidth(instrument);
    return drawInstrument(centre, instrument, shows);
  });
  const first = line.layout.posts.indexOf(post);
  const bells = post.neighbours.map((neighbour, at) => {
    const before = first > 0 && at === 0;
    const x = post.neighbours.length === 1 ? middle : middle + (before ? -92 : 92);
    return parts.bell(x, 44, post, neighbour, before ? 880 : 1175, shows);
  });
  return svg("svg", { viewBox: `0 0 ${width} 522`, class: "apparatus", role: "group", "aria-label": `Apparatus at ${post.name}` },
    bells,
    box("frame", left + 8, FRAME_TOP - 4, caseWidth - 16, 130, 3),
    box("oak", left - 4, FRAME_TOP + 124, caseWidth + 8, 8, 2),
    box("steel", left + caseWidth - 2, CASE_TOP + 55, 36, 10),
    box("iron", left, CASE_TOP, caseWidth, FRAME_TOP - CASE_TOP, 6),
    box("lining", left + 5, CASE_TOP + 9, caseWidth - 10, FRAME_TOP - CASE_TOP - 14, 3),
    box("iron", left - 4, CASE_TOP - 2, caseWidth + 8, 7, 2),
    [left + 13, left + caseWidth - 13].map((x) => circle("brass", 2.4, x, CASE_TOP + 17)),
    bays,
    parts.crank(left + caseWidth + 40, CASE_TOP + 60, post, shows),
    legend(left + caseWidth + 40, post),
  );
}

function legend(x, post) {
  const entry = (y, english, dansk) => [label("small", x, y, english), danish(x, y + 11, dansk)];
  const hasKeyLock = post.instruments.some((each) => each.fittings.key_lock);
  return svg("g", { "aria-hidden": true },
    hasKeyLock && entry(108, "Key lock", "Trykknapspærre"),
    entry(166, "Key", "Blokknap"),
    entry(FRAME_TOP + 62, "Lever", "Signalhåndtag"),
  );
}

function drawInstrument(x, instrument, shows) {
  const { fields, levers, fittings } = instrument;
  const spread = ((fields.length - 1) * FIELD) / 2;
  const step = levers.length > 1 ? LEVER : 84;
  // The fields stand in the order in which a train on that track meets them.
  const ordered = instrument.track === "up" ? fields.toReversed() : fields;
  const extra = label("tiny", x, 518);
  shows.push(() => setText(extra, notices(instrument)));
  return svg("g", {},
    fittings.key_lock && parts.keyLock(x, 112, instrument, shows),
    levers.map((_, at) => parts.lever(x + (at - (levers.length - 1) / 2) * step, FRAME_TOP + 68, instrument, at + 1, step - 4, shows)),
    parts.key(x, CASE_TOP - 2, instrument, spread, shows),
    ordered.map((field, at) => parts.eye(x - spread + at * FIELD, CASE_TOP + 44, instrument, field, shows)),
    fittings.aux_key && parts.auxKey(x - 54, CASE_TOP + 46, instrument, shows),
    parts.treadle(x, 495, instrument),
    extra,
  );
}

function notices({ name, fittings }) {
  const route = fittings.route_lock && `route ${shown(`${name}.route_lock`)}`;
  const pliers = fittings.pliers && `pliers ${shown(`${name}.pliers`)}`;
  return [route, pliers].filter(Boolean).join(" · ");
}
