// Each part of the apparatus, drawn. A part adds to `shows` a function that brings it up to date.

import { control, onCrank, onHold, onPush } from "./controls.js";
import { box, circle, danish, group, label, path, setText, shorten, svg } from "./dom.js";
import { facesRear, isClear, line, nameOf, postOf, shown, take } from "./line.js";
import { gong, ratchet } from "./sound.js";

export const FIELDS = {
  exit: ["Exit", "Udkørselsfelt"],
  signal: ["Signal", "Signalfelt"],
  advice: ["Advice", "Meldefelt"],
  entry: ["Entry", "Indkørselsfelt"],
};

const stateOf = (instrument) => line.posts[postOf(instrument.name)].instruments[instrument.name];
const titleOf = (instrument) => `${nameOf(postOf(instrument.name))}, ${instrument.track} ${instrument.kind}`;

// The area that a finger can hit, which also shows focus and hints.
const reach = (x, y, width, height) => box("reach", x, y, width, height, 9);

function held(element, shows, name, isDown) {
  shows.push(() => element.setAttribute("aria-pressed", isDown()));
  return onHold(element, isDown, () => take(`press ${name}`), () => take(`release ${name}`));
}

function seal(x, y, part, shows) {
  const whole = [path("thread", "M0 0q-5 7 0 12q5-5 0-12"), circle("lead", 3.6, 0, 14)];
  const cut = [path("thread", "M0 0q-5 4-6 9M0 0q5 3 7 7"), label("cut", 0, 19, "cut")];
  const element = group(x, y, "seal", svg("title"), svg("g", { class: "when-whole" }, whole), svg("g", { class: "when-cut" }, cut));
  shows.push(() => {
    element.dataset.value = shown(`${part}_seal`);
    setText(element.firstChild, `Seal (plombe): ${element.dataset.value}`);
  });
  return element;
}

export function eye(x, y, instrument, field, shows) {
  const normallyBlocked = facesRear(field);
  const sector = svg("g", { class: "sector" }, path("red", "M-70 0L33-39A110 110 0 0 1 33 39z"));
  const words = label("state", 0, 93);
  const [english, dansk] = FIELDS[field.kind];
  const side = normallyBlocked ? "from" : "to";
  const element = group(x, y, "field",
    circle("rim", 27), circle("white", 21),
    svg("g", { "clip-path": "url(#eye)" }, sector),
    circle("glass", 21), path("pointer", "M-21 0h15"),
    seal(27, 12, `${field.name}.field`, shows),
    box("plate", -41, 36, 82, 43, 3),
    label("name", 0, 50, english), danish(0, 61, dansk),
    label("tiny", 0, 73, `${side} ${shorten(nameOf(field.neighbour), side === "to" ? 12 : 9)}`),
    words,
  );
  element.setAttribute("role", "img");
  element.dataset.indication = `${field.name}.eye`;
  shows.push(() => {
    const blocked = stateOf(instrument).blocked[field.name];
    const colour = shown(`${field.name}.eye`);
    const position = blocked === 1 ? "blocked" : blocked === 0 ? "deblocked" : `${Math.round(blocked * 100)}% blocked`;
    const red = normallyBlocked ? 1 - blocked : blocked;
    sector.style.rotate = `${(normallyBlocked ? 1 : -1) * (1 - red) * 39}deg`;
    element.dataset.value = colour;
    element.setAttribute("aria-label", `${instrument.track} ${field.kind} field: ${colour}, ${position}`);
    setText(words, colour === "split" ? position : `${colour} · ${position}`);
  });
  return element;
}

// One knob, with a bar that takes down the rod of each of its fields.
export function key(x, y, instrument, spread, shows) {
  const rods = spread ? [-spread, spread] : [0];
  const moving = svg("g", { class: "moving" },
    rods.map((at) => box("steel", at - 3, -26, 6, 12)),
    spread && box("brass", -spread - 7, -30, 2 * spread + 14, 7, 3),
    box("steel", -3, -40, 6, 16), path("knob", "M-17-39q0-12 17-12t17 12q0 3-17 3t-17-3"),
  );
  const width = Math.max(spread + 14, 32);
  const element = group(x, y, "key", reach(-width, -57, 2 * width, 57),
    rods.map((at) => box("steel", at - 3, -16, 6, 12)), moving,
    rods.map((at) => box("brass", at - 8, -6, 16, 6, 2)),
  );
  control(element, `${instrument.name}.key`, `Key, ${titleOf(instrument)}`, [`press ${instrument.name}`, `release ${instrument.name}`]);
  return held(element, shows, instrument.name, () => stateOf(instrument).key_down);
}

export function keyLock(x, y, instrument, shows) {
  const words = label("tiny on-iron", 0, 17);
  const element = group(x, y, "key-lock",
    box("iron", -25, -23, 50, 46, 4), box("rim", -15, -18, 30, 23, 3), box("tableau", -12, -15, 24, 17, 1), words,
    seal(25, 6, `${instrument.name}.key_lock`, shows),
  );
  element.setAttribute("role", "img");
  element.dataset.indication = `${instrument.name}.tableau`;
  shows.push(() => {
    const colour = (element.dataset.value = shown(`${instrument.name}.tableau`));
    setText(words, colour === "red" ? "holds" : "released");
    element.setAttribute("aria-label", `${instrument.track} key lock: ${colour}, ${words.textContent}`);
  });
  return element;
}

export function lever(x, y, instrument, number, width, shows) {
  const name = instrument.levers[number - 1];
  const words = label("state", 0, 47);
  const element = group(x, y, "lever", reach(-width / 2, -62, width, 114),
    path("quadrant", "M-27 26A27 27 0 0 1 27 26z"),
    svg("g", { class: "arm" }, box("painted", -4.5, -36, 9, 62, 2), box("steel", -3.5, -58, 7, 24, 3.5), path("catch", "M5-50l4 16v14")),
    circle("brass", 7, 0, 22), instrument.levers.length > 1 && label("tiny", 0, 25, number), words,
  );
  const reversed = () => stateOf(instrument).lever === number;
  const title = `Lever${number > 1 ? ` ${number}` : ""}, ${titleOf(instrument)}`;
  control(element, `${name}.lever`, title, [`clear ${name}`, `restore ${name}`]);
  shows.push(() => {
    element.setAttribute("aria-pressed", reversed());
    setText(words, reversed() ? "reversed" : shown(`${name}.lever_bolt`) === "held" ? "locked" : "normal");
  });
  return onPush(element, () => take(`${reversed() ? "restore" : "clear"} ${name}`));
}

function pill(x, y, width, ...text) {
  return group(x, y, "pill", reach(-width / 2 - 2, -18, width + 4, 36), box("face", -width / 2, -13, width, 26, 13), text);
}

export function treadle(x, y, instrument) {
  const element = pill(x, y, 84, label("small", 0, -1, "Treadle"), danish(0, 9, "Skinnekontakt"));
  control(element, `${instrument.name}.treadle`, `Treadle, ${titleOf(instrument)}`, []);
  return onPush(element, () => {
    // Whatever leaves a station is a train from then on, or the next post would wait for it in vain.
    const wired = line.layout.wired[`${instrument.name}.treadle`];
    if (instrument.kind === "exit" && isClear(instrument) && !wired && !stateOf(instrument).trains.length) take(`send ${instrument.name}`);
    take(`treadle ${instrument.name}`);
  });
}

export function auxKey(x, y, instrument, shows) {
  const name = `${instrument.name}.aux_key`;
  const element = group(x, y, "push", reach(-20, -26, 40, 44), label("tiny on-iron", 0, -15, "Auxiliary"), circle("rim", 11), circle("button", 7.5), seal(13, 0, name, shows));
  control(element, name, `Auxiliary key (hjælpeblokknap), ${titleOf(instrument)}`, []);
  return held(element, shows, name, () => stateOf(instrument).aux_key_down);
}

export function bell(x, y, post, neighbour, pitch, shows) {
  const name = `${post.id}.bell.${neighbour}`;
  const heard = label("tiny", -30, 17);
  const gongs = svg("g", { class: "gong" }, path("brass", "M-54-12a24 21 0 0 1 48 0z"), circle("steel", 3, -30, -34), path("waves", "M-60-32q-5 8-3 16M0-32q5 8 3 16"));
  const flap = svg("g", { class: "flap" }, reach(-59, -4, 58, 36), box("slot", -53, 3, 46, 21, 2), heard, box("leaf", -54, 2, 48, 23, 2));
  control(flap, `${name}.reset`, `Flap, ${post.name}, from ${nameOf(neighbour)}`, [`reset ${name}`]);
  onPush(flap, () => take(`reset ${name}`));
  const push = group(32, 10, "push", reach(-24, -20, 48, 42), circle("rim", 13), circle("button", 9));
  control(push, `${name}.button`, `Bell button, ${post.name}, to ${nameOf(neighbour)}`, [`press ${name}`, `release ${name}`]);
  held(push, shows, name, () => line.posts[post.id].buttons_down.includes(name));
  shows.push(() => {
    const ringing = shown(`${name}.gong`) === "ringing";
    const down = shown(`${name}.flap`) === "down";
    const call = shown(`${name}.heard`);
    gongs.dataset.value = shown(`${name}.gong`);
    flap.dataset.value = shown(`${name}.flap`);
    flap.setAttribute("aria-description", `${down ? "down" : "up"}, last heard ${call}`);
    setText(heard, ringing ? "ringing" : call === "nothing" ? "call" : call === "understood" ? "underst." : call);
    gong(name, pitch, ringing);
  });
  return group(x, y, "bell", gongs, box("oak", -62, -12, 124, 48, 4), flap, push,
    label("small", 32, -28, shorten(nameOf(neighbour), 11)), danish(32, -17, "Bell · Vækker"),
  );
}

export function crank(x, y, post, shows) {
  const arm = svg("g", { class: "handle" }, circle("extent", 36), box("steel", -4, -27, 8, 31, 4), circle("grip", 9.5, 0, -26), circle("brass", 3, 0, -26));
  const element = group(x, y, "crank", reach(-38, -40, 76, 108), circle("iron", 17), arm, circle("brass", 7),
    label("small", 0, 51, "Crank"), danish(0, 62, "Induktor"),
  );
  let angle = 0, known, ahead = 0;
  const spin = (turns) => {
    arm.style.rotate = `${(angle += 360 * Math.min(turns, 3))}deg`;
    ratchet();
  };
  // It turns at once for this page's own hand, and also when anyone else's turns it.
  shows.push(() => {
    const total = line.posts[post.id].cranked;
    if (total > known && performance.now() > ahead) spin(total - known);
    known = total;
  });
  control(element, `${post.id}.crank`, `Crank, ${post.name}`, [`crank ${post.id} 1`]);
  const turn = async () => {
    ahead = performance.now() + 600;
    if (await take(`crank ${post.id} 1`)) spin(1);
  };
  return onCrank(element, turn, () => line.posts[post.id].hint?.step.startsWith("release"));
}
