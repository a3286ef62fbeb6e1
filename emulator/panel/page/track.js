// The track diagram, with its semaphores and trains. Down runs to the right, and trains keep right.

import { box, circle, group, label, path, setText, shorten, svg } from "./dom.js";
import { facesRear, isClear, line, now, postOf, shown } from "./line.js";

const MARGIN = 150;
const RAILS = { up: 58, down: 88 };
const TRAIN = 62;

export function makeTrack(container, posts, goTo) {
  const room = Math.min(container.clientWidth, 1500) * (innerHeight <= 800 && container.clientWidth > 900 ? 1.25 : 1);
  const spacing = Math.max(posts.length > 3 ? 280 : 200, (room - 2 * MARGIN) / (posts.length - 1));
  const width = 2 * MARGIN + spacing * (posts.length - 1);
  const xs = new Map(posts.map((post, at) => [post.id, MARGIN + at * spacing]));
  const shows = new Map(posts.map((post) => [post.id, []]));
  const trainLayer = svg("g");
  const diagram = svg("svg", { viewBox: `0 0 ${width} 142`, role: "group", "aria-label": "Track diagram" },
    line.layout.tracks.map((track) => [path("sleepers", `M0 ${RAILS[track]}H${width}`), path("rail", `M0 ${RAILS[track] - 2.5}H${width}m0 5H0`)]),
    posts.map((post) => drawPost(post, xs, shows.get(post.id), goTo)),
    trainLayer,
  );
  // A short line is shrunk to fit; a long one scrolls.
  diagram.style.minWidth = posts.length > 3 ? `${width * 0.8}px` : 0;
  container.replaceChildren(diagram);
  const trains = new Trains(trainLayer, xs);
  return (id) => {
    shows.get(id)?.forEach((each) => each());
    if (xs.has(id)) trains.update(line.byId.get(id));
  };
}

const way = (instrument) => (instrument.track === "down" ? 1 : -1);

function signalX(instrument, xs) {
  const offset = { exit: 76, signal: 0, entry: -76 }[instrument.kind];
  return xs.get(postOf(instrument.name)) + way(instrument) * offset;
}

function drawPost(post, xs, shows, goTo) {
  const x = xs.get(post.id);
  const house = post.station ? path("house", "M-26 0v-13l8-8h36l8 8v13z") : path("house", "M-9 0v-15l9-7l9 7v15z");
  const link = svg("a", { href: `#post-${post.id}`, onclick: (event) => goTo(event, post.id) },
    label("place", x - (post.station ? 0 : 14), 134, shorten(post.name, post.station ? 16 : 14)),
  );
  link.classList.toggle("left-of-signal", !post.station);
  return svg("g", { class: post.here ? "" : "elsewhere" },
    post.station && box("platform", x - 60, 69, 120, 8, 2),
    group(x + (post.station ? 0 : -34), 118, "", house),
    link,
    post.instruments.map((each) => [section(each, xs, shows), semaphore(each, signalX(each, xs), shows)]),
  );
}

// A section is shaded from the field at whichever of its ends this computer has.
function section(instrument, xs, shows) {
  return instrument.fields.map((field) => {
    const rear = facesRear(field);
    const far = line.byId.get(field.neighbour);
    if (!xs.has(far.id) || (rear && far.here)) return null;
    const other = far.instruments.find((each) => each.track === instrument.track && each.kind !== (rear ? "entry" : "exit"));
    const element = path("section", `M${signalX(instrument, xs)} ${RAILS[instrument.track]}H${signalX(other, xs)}`);
    shows.push(() => (element.dataset.value = shown(`${field.name}.eye`)));
    return element;
  });
}

function semaphore(instrument, x, shows) {
  const down = instrument.track === "down";
  const words = label("aspect", down ? 7 : -7, -3, "?");
  const arm = svg("g", { class: "signal-arm" }, box("arm-red", 0, -3, 21, 6), box("arm-white", 2, -1, 18, 2), circle("arm-red", 4.5, 22), circle("arm-white", 2.2, 22));
  const element = group(x, down ? 138 : 48, `semaphore ${instrument.track}`,
    path("mast", "M0 0V-28M-4 0h8"), svg("g", { transform: `translate(0 -24) scale(${down ? 1 : -1} 1)` }, arm), circle("lamp", 3, 0, -15), words,
  );
  element.setAttribute("role", "img");
  element.dataset.indication = `${instrument.name}.aspect`;
  element.setAttribute("aria-label", `${instrument.name}: on another computer`);
  shows.push(() => {
    const aspect = isClear(instrument) ? "clear" : "stop";
    element.dataset.value = aspect;
    element.setAttribute("aria-label", `${instrument.name}: ${aspect}`);
    setText(words, aspect);
  });
  return element;
}

class Trains {
  constructor(layer, xs) {
    Object.assign(this, { layer, xs, byPost: new Map() });
  }

  update(post) {
    const before = this.byPost.get(post.id) ?? new Map();
    const after = new Map();
    for (const instrument of post.instruments) {
      const { trains } = line.posts[post.id].instruments[instrument.name];
      trains.slice(0, 2).forEach((train, at) => {
        const more = at === 1 && trains.length > 2 ? ` +${trains.length - 2}` : "";
        const key = JSON.stringify([instrument.name, train, at, more]);
        after.set(key, before.get(key) ?? this.place(post, instrument, train, at, more));
      });
    }
    for (const [key, element] of before) if (!after.has(key)) element.remove();
    this.byPost.set(post.id, after);
  }

  place(post, instrument, train, queued, more) {
    const forwards = way(instrument);
    const wrongWay = train.kind === "wrong-line";
    const element = drawTrain(train, wrongWay ? -forwards : forwards, more);
    const signal = signalX(instrument, this.xs);
    const beyond = train.in_station && instrument.kind === "entry";
    const end = signal + forwards * (beyond ? 1 : -1) * (TRAIN / 2 + 6 + queued * (TRAIN + 6));
    const at = (x) => `translate(${x}px, ${RAILS[instrument.track]}px)`;
    element.style.transform = at(end);
    this.layer.append(element);
    const left = train.arrives - now();
    const rear = line.byId.get(instrument.fields[0].neighbour);
    if (left > 0 && !train.in_station && !wrongWay && !queued && this.xs.has(rear.id)) {
      const start = this.xs.get(rear.id) + forwards * ((rear.station ? 76 : 0) - TRAIN / 2 - 6);
      const duration = Math.max(left, line.layout.section_ms);
      element.animate([{ transform: at(start) }, { transform: at(end) }], { duration }).currentTime = duration - left;
    }
    return element;
  }
}

function drawTrain(train, facing, more) {
  const engine = train.kind !== "wagons" && path("engine", "M4 3v-16h9v5h11v-6h4v6h3v11z");
  const coach = train.kind !== "banker" && box("coach", -31, -11, 33, 14, 2);
  const wheels = [...(coach ? [-25, -5] : []), ...(engine ? [10, 18, 26] : [])].map((x) => circle("wheel", 3, x, 4));
  const text = train.kind === "wagons" ? "wagons" : shorten(train.number, 6) + more;
  return svg("g", { class: "train", role: "img", "aria-label": `Train ${train.number}${train.tail ? "" : ", with no tail signal"}` },
    svg("g", { transform: `scale(${facing} 1)` }, coach, engine, wheels, coach && train.tail && circle("tail", 3, -33, -7)),
    label(coach ? "number" : "number on-paper", -14.5 * facing, -0.5, text),
  );
}
