// Draws the top view and the plots from the numbers of frames.py. Names from a log only ever become text nodes.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const frames = data.frames;
const [time] = frames.time;
const [trial] = frames.trial;
const [force] = frames.force;
const count = time.length;
const indices = [...time.keys()];
const duration = time[count - 1] - time[0] || 1;
const MODES = ["sticking", "pivoting", "slipping"];
const DEGREES = 180 / Math.PI;
const WIDTH = 600;

const known = (column) => column.some((value) => value !== null);
const poseAt = (columns, i) => (columns[0][i] === null ? null : columns.map((column) => column[i]));

function add(parent, tag, attributes = {}, text = "") {
  const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function extent(values) {
  const numbers = values.filter((value) => value !== null);
  return [numbers.reduce((a, b) => Math.min(a, b), Infinity), numbers.reduce((a, b) => Math.max(a, b), -Infinity)];
}

function ticks(low, high, about) {
  const rough = (high - low) / about;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => +((first + k) * step).toPrecision(6));
}

// The frames' points as a line, broken between trials and where a point is null. Points left alone become dots.
function trace(rows, pointAt) {
  const points = rows.map(pointAt);
  const joins = (a, b) => points[a] && points[b] && trial[rows[a]] === trial[rows[b]];
  let line = "";
  let dots = "";
  points.forEach((point, k) => {
    if (!point) return;
    const place = point.map((value) => value.toFixed(1)).join(" ");
    if (joins(k, k - 1)) line += `L${place}`;
    else if (joins(k, k + 1)) line += `M${place}`;
    else dots += `M${place}h0`;
  });
  return { line, dots };
}

// Returns the function that shows one frame.
function topView(svg) {
  const [height, left, bottom] = [480, 46, 34];
  let shape = data.outline;
  const outline = ([x, y, angle]) =>
    shape.map(([u, v]) => [x + u * Math.cos(angle) - v * Math.sin(angle), y + u * Math.sin(angle) + v * Math.cos(angle)]);
  const poses = indices.flatMap((i) => [poseAt(frames.object, i), poseAt(frames.modelObject, i)]);
  const goals = [data.goal, ...data.slides.map((slide) => slide.goal)].filter((pose) => pose);
  const thinned = poses.filter((pose) => pose).filter((_, k, all) => k % Math.ceil(all.length / 500) === 0 || k === all.length - 1);
  const planned = data.slides.flatMap((slide) => slide.plans).flatMap((plan) => plan.path);
  const hands = indices.map((i) => poseAt(frames.hand, i)).filter((pose) => pose);
  const others = data.trialOutlines.length ? data.slides.flatMap((slide) => slide.obstacles).flat() : [];
  const points = thinned.concat(goals).flatMap(outline).concat(planned, hands, others);
  const [[x0, x1], [y0, y1]] = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
  const scale = 0.92 * Math.min((WIDTH - left) / (x1 - x0), (height - bottom) / (y1 - y0));
  const [middleX, middleY] = [(WIDTH + left) / 2, (height - bottom) / 2];
  const pixel = ([x, y]) => [middleX + scale * (x - (x0 + x1) / 2), middleY - scale * (y - (y0 + y1) / 2)];
  const polygon = (pose) => (pose ? `M${outline(pose).map(pixel).join("L")}Z` : "");
  const spoke = ([x, y, angle], size) => `M${pixel([x, y])}L${pixel([x + size * Math.cos(angle), y + size * Math.sin(angle)])}`;
  const body = (pose) => (pose ? polygon(pose) + spoke(pose, 20 / scale) : "");
  const cross = (point) => (point ? `M${pixel(point)}m-4-4l8 8m-8 0l8-8` : "");

  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${height}`);
  const [halfX, halfY] = [(WIDTH - left) / 2 / scale, (height - bottom) / 2 / scale];
  for (const mm of ticks(500 * (x0 + x1) - 960 * halfX, 500 * (x0 + x1) + 960 * halfX, 8)) {
    const [x] = pixel([mm / 1000, 0]);
    add(svg, "path", { class: "grid", d: `M${x} 0V${height - bottom}` });
    add(svg, "text", { x, y: height - bottom + 14, "text-anchor": "middle" }, mm);
  }
  for (const mm of ticks(500 * (y0 + y1) - 960 * halfY, 500 * (y0 + y1) + 960 * halfY, (8 * halfY) / halfX)) {
    const [, y] = pixel([0, mm / 1000]);
    add(svg, "path", { class: "grid", d: `M${left} ${y}H${WIDTH}` });
    add(svg, "text", { x: left - 4, y: y + 4, "text-anchor": "end" }, mm);
  }
  add(svg, "text", { class: "title", x: middleX, y: height - 4, "text-anchor": "middle" }, "x (mm)");
  add(svg, "text", { class: "title", transform: `translate(10 ${middleY}) rotate(-90)`, "text-anchor": "middle" }, "y (mm)");

  const layer = (id, kind) => add(svg, "path", { id, class: kind });
  const view = add(svg, "svg", { x: left, width: WIDTH - left, height: height - bottom, viewBox: `${left} 0 ${WIDTH - left} ${height - bottom}` });
  const obstacles = add(view, "path", { id: "obstacles", class: "obstacle" }); // cut off at the axes
  const [goal, plan] = [layer("goal", "goal"), layer("plan", "plan")];
  const trails = [["object", "measured"], ["modelObject", "model"], ["hand", "finger"]].map(([name, kind]) => ({
    columns: frames[name],
    path: layer(`${name}-trail`, `trail ${kind}`),
  }));
  const snapshots = layer("snapshots", "trail measured");
  const [object, model, finger] = [layer("object", "body measured"), layer("model", "body model"), layer("finger", "finger")];
  const [pivot, modelPivot] = [layer("pivot", "pivot measured"), layer("model-pivot", "pivot model")];
  let shownTrial = null;

  return (i) => {
    if (trial[i] !== shownTrial) {
      shownTrial = trial[i];
      shape = data.trialOutlines[shownTrial] ?? data.outline;
      const rows = indices.filter((k) => trial[k] === shownTrial);
      for (const { columns, path } of trails) {
        path.setAttribute("d", trace(rows, (k) => (columns[0][k] === null ? null : pixel(poseAt(columns, k)))).line);
      }
      const seen = rows.map((k) => poseAt(frames.object, k)).filter((pose) => pose);
      snapshots.setAttribute("d", seen.length <= 20 ? seen.map(body).join("") : "");
    }
    const latest = (list, key) => list.filter((each) => each[key] <= time[i]).pop() ?? list[0];
    const slide = latest(data.slides, "start");
    const route = slide && latest(slide.plans, "time");
    const outlines = slide?.obstacles.length ? slide.obstacles : data.obstacles;
    obstacles.setAttribute("d", outlines.map((ring) => `M${ring.map(pixel).join("L")}Z`).join(""));
    goal.setAttribute("d", polygon(slide?.goal ?? data.goal));
    plan.setAttribute("d", route ? `M${route.path.map(pixel).join("L")}` : "");
    const hand = poseAt(frames.hand, i);
    const radius = scale * data.patchRadius;
    const circle = `m${-radius} 0a${radius} ${radius} 0 0 0 ${2 * radius} 0a${radius} ${radius} 0 0 0 ${-2 * radius} 0`;
    object.setAttribute("d", body(poseAt(frames.object, i)));
    model.setAttribute("d", body(poseAt(frames.modelObject, i)));
    finger.setAttribute("d", hand ? `M${pixel(hand)}${circle}${spoke(hand, data.patchRadius)}` : "");
    finger.classList.toggle("pressing", force[i] > data.touchForce);
    pivot.setAttribute("d", cross(poseAt(frames.pivot, i)));
    modelPivot.setAttribute("d", cross(poseAt(frames.modelPivot, i)));
  };
}

// Returns the function that moves the cursors. A click or a drag in any plot calls `seek` with the time.
function plots(parent, seek) {
  const [left, right, top] = [62, WIDTH - 8, 17];
  const across = (t) => left + ((right - left) * (t - time[0])) / duration;
  const timeTicks = ticks(time[0], time[0] + duration, 9);
  const cursors = [];

  function chart(id, title, height, draw) {
    const svg = add(parent, "svg", { id: `plot-${id}`, viewBox: `0 0 ${WIDTH} ${height + 5}`, role: "img", "aria-label": title });
    add(svg, "text", { class: "title", x: left, y: 12 }, title);
    add(svg, "path", { class: "grid", d: timeTicks.map((t) => `M${across(t)} ${top}V${height}`).join("") });
    draw(svg, height);
    cursors.push(add(svg, "path", { class: "cursor", d: `M0 ${top}V${height}` }));
    svg.onpointerdown = svg.onpointermove = (event) => {
      const box = svg.getBoundingClientRect();
      const x = ((event.clientX - box.left) / box.width) * WIDTH;
      if (event.buttons) seek(time[0] + ((x - left) / (right - left)) * duration);
    };
  }

  function lines(id, title, factor, leastSpan, measured, model = []) {
    if (!known(measured) && !known(model)) return;
    const [least, most] = extent(measured.concat(model)).map((value) => factor * value);
    const half = 0.55 * Math.max(most - least, leastSpan);
    const [low, high] = [(least + most) / 2 - half, (least + most) / 2 + half];
    chart(id, title, 88, (svg, height) => {
      const up = (value) => height - ((height - top) * (value - low)) / (high - low);
      for (const value of ticks(low, high, 4.5)) {
        add(svg, "path", { class: "grid", d: `M${left} ${up(value)}H${right}` });
        add(svg, "text", { x: left - 5, y: up(value) + 4, "text-anchor": "end" }, value);
      }
      for (const [kind, values] of [["measured", measured], ["model", model]]) {
        const { line, dots } = trace(indices, (i) => (values[i] == null ? null : [across(time[i]), up(factor * values[i])]));
        add(svg, "path", { class: kind, d: line });
        add(svg, "path", { class: `dots ${kind}`, d: dots });
      }
    });
  }

  function strip(svg, name, modes, y) {
    add(svg, "text", { x: left - 5, y: y + 10, "text-anchor": "end" }, name);
    let first = 0;
    for (const i of indices) {
      if (modes[i + 1] === modes[first] && trial[i + 1] === trial[first]) continue;
      const end = trial[i + 1] === trial[i] ? time[i + 1] : time[i];
      const box = { x: across(time[first]), y, width: across(end) - across(time[first]), height: 13 };
      if (modes[i] !== null) add(add(svg, "rect", { class: `mode-${modes[i]}`, ...box }), "title", {}, MODES[modes[i]]);
      first = i + 1;
    }
  }

  lines("x", "Object, x (mm)", 1000, 2, frames.object[0], frames.modelObject[0]);
  lines("y", "Object, y (mm)", 1000, 2, frames.object[1], frames.modelObject[1]);
  lines("angle", "Object, angle (°)", DEGREES, 2, frames.object[2], frames.modelObject[2]);
  lines("force", "Normal force (N)", 1, 1, force);
  if (frames.wrench.some(known)) {
    lines("fx", "Friction on the hand, along its x (N)", 1, 0.5, frames.wrench[0], frames.modelWrench[0]);
    lines("fy", "Friction on the hand, along its y (N)", 1, 0.5, frames.wrench[1], frames.modelWrench[1]);
    lines("torque", "Friction torque on the hand (mN·m)", 1000, 10, frames.wrench[2], frames.modelWrench[2]);
  }
  chart("mode", "Mode", 48, (svg) => {
    strip(svg, "measured", frames.mode[0], top + 1);
    strip(svg, "model", frames.modelMode[0], top + 17);
  });
  const axis = add(parent, "svg", { viewBox: `0 0 ${WIDTH} 28` });
  for (const t of timeTicks) add(axis, "text", { x: across(t), y: 9, "text-anchor": "middle" }, t);
  const label = (data.timed ? "Time (s)" : "Row of the table") + (data.trialNames.length > 1 ? ", trial after trial" : "");
  add(axis, "text", { class: "title", x: (left + right) / 2, y: 24, "text-anchor": "middle" }, label);

  return (i) => cursors.forEach((cursor) => cursor.setAttribute("transform", `translate(${across(time[i])})`));
}

function describe(i) {
  const [name, mode] = [data.trialNames[trial[i]], frames.mode[0][i]];
  const parts = [name && `trial ${name}`, data.timed && `${time[i].toFixed(2)} s`];
  parts.push(force[i] !== null && `${force[i].toFixed(1)} N`, mode !== null && MODES[mode]);
  return parts.filter((part) => part).join(" · ");
}

function start() {
  const [slider, button, now] = ["slider", "play", "now"].map((id) => document.getElementById(id));
  const pace = data.timed ? Math.max(1, duration / 30) : duration / 15; // seconds of the run in each second
  const views = [topView(document.getElementById("top")), plots(document.getElementById("plots"), (t) => pause(frameAt(t)))];
  let request = null;

  const frameAt = (t) => (t >= time[count - 1] ? count - 1 : time.findIndex((each) => each >= t));
  function show(i) {
    slider.value = i;
    now.textContent = describe(i);
    views.forEach((view) => view(i));
  }
  function pause(i) {
    cancelAnimationFrame(request);
    [request, button.textContent] = [null, "Play"];
    show(i);
  }
  function play() {
    const [from, began] = [time[+slider.value === count - 1 ? 0 : slider.value], performance.now()];
    const step = () => {
      const i = frameAt(from + (pace * (performance.now() - began)) / 1000);
      if (i === count - 1) return pause(i);
      show(i);
      request = requestAnimationFrame(step);
    };
    button.textContent = "Pause";
    step();
  }

  slider.max = count - 1;
  slider.oninput = () => pause(+slider.value);
  button.onclick = () => (request === null ? play() : pause(+slider.value));
  document.getElementById("goal-key").hidden = !data.goal && !data.slides.length;
  document.getElementById("plan-key").hidden = !data.slides.some((slide) => slide.plans.length);
  document.getElementById("obstacle-key").hidden = ![data, ...data.slides].some((each) => each.obstacles.length);
  show(0);
}

start();
