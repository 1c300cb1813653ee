// One design of a front: its figures, its command and its shape. The shape is painted triangle by triangle from
// the back, which needs no WebGL and prints.
"use strict";

// Returns a function that shows a design by its number. `onShow` is told of each.
function showDesigns(figure, data, onShow) {
  const canvas = figure.querySelector("canvas");
  const slider = figure.querySelector("input");
  const showShape = canvas ? shapeViewer(canvas, data) : () => {};

  function show(wanted) {
    const number = Math.min(Math.max(wanted, 1), data.designs.length);
    const design = data.designs[number - 1];
    const fill = (selector, texts) => figure.querySelectorAll(selector).forEach((cell, i) => (cell.textContent = texts[i]));
    fill("h3", [`Design ${number} of ${data.designs.length}${number === data.chosen ? " (suggested)" : ""}`]);
    fill(".metrics .number", design.metrics.flat());
    fill(".keys .number", design.keys);
    fill(".command", [design.command]);
    slider.value = number;
    showShape(number - 1);
    onShow(number);
  }

  slider.addEventListener("input", () => show(Number(slider.value)));
  for (const button of figure.querySelectorAll("[data-step]")) {
    button.addEventListener("click", () => show(Number(slider.value) + Number(button.dataset.step)));
  }
  show(data.chosen);
  return show;
}

function shapeViewer(canvas, data) {
  const pen = canvas.getContext("2d");
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const array = (index, Kind) => new Kind(Uint8Array.from(atob(data.arrays[index]), (c) => c.charCodeAt(0)).buffer);
  const palette = data.colours.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  let [turn, rise] = data.eye;
  let mesh;

  // Points in metres; faces as three points and a colour's code.
  function unpack(parts) {
    const points = [];
    const faces = [];
    for (const part of parts) {
      const [vertices, corners] = [array(part.vertices, Int16Array), array(part.faces, Uint16Array)];
      const [centres, rotations] = [array(part.centres, Float32Array), array(part.rotations, Float32Array)];
      const codes = array(part.codes, Uint8Array);
      for (let module = 0; module < centres.length / 3; module++) {
        const [first, at] = [points.length, (9 * module) % rotations.length];
        const rows = [0, 3, 6].map((row) => rotations.subarray(at + row, at + row + 3));
        for (let v = 0; v < vertices.length; v += 3) {
          points.push(rows.map((row, axis) => centres[3 * module + axis] + part.step * dot(row, vertices.subarray(v, v + 3))));
        }
        for (let f = 0; f < corners.length; f += 3) {
          const code = codes[((module * corners.length + f) / 3) % codes.length];
          faces.push([first + corners[f], first + corners[f + 1], first + corners[f + 2], code]);
        }
      }
    }
    return { points, faces };
  }

  function paint() {
    const [s, c, up, level] = [Math.sin(turn), Math.cos(turn), Math.sin(rise), Math.cos(rise)];
    const axes = [[-c, s, 0], [s * up, c * up, -level], [s * level, c * level, up]]; // right, down, towards the eye
    // Without light on it, a shape is hard to read unless its plan lies under it.
    const floor = mesh.points.reduce((lowest, point) => Math.min(lowest, point[2]), Infinity);
    const plan = data.scale ? [] : mesh.points.map(([x, y]) => [x, y, floor]);
    const seen = [...mesh.points, ...plan].map((point) => axes.map((axis) => dot(axis, point)));
    const [low, high] = [Math.min, Math.max].map((end) => [0, 1].map((i) => seen.reduce((a, p) => end(a, p[i]), seen[0][i])));
    const room = [canvas.width - 40, canvas.height - 110];
    const zoom = Math.min(...room.map((pixels, i) => pixels / (high[i] - low[i])));
    for (const p of seen) for (const i of [0, 1, 2]) p[i] = i < 2 ? (p[i] - (low[i] + high[i]) / 2) * zoom + room[i] / 2 + 20 : p[i] * zoom;
    pen.clearRect(0, 0, canvas.width, canvas.height);
    for (const face of plan.length ? mesh.faces : []) {
      fill(face.slice(0, 3).map((corner) => seen[plan.length + corner]), [226, 228, 231]);
    }
    const depth = ([a, b, c]) => seen[a][2] + seen[b][2] + seen[c][2];
    for (const face of mesh.faces.sort((one, other) => depth(one) - depth(other))) {
      triangle(seen[face[0]], seen[face[1]], seen[face[2]], face[3]);
    }
    bearings(axes, zoom);
  }

  function triangle(a, b, c, code) {
    const [u, v] = [b, c].map((p) => p.map((value, i) => value - a[i]));
    const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    const isFront = normal[2] < 0; // the screen's y runs down, which turns every face over
    const lamp = Math.abs(dot(normal, [-0.35, -0.7, 0.62])) / (Math.hypot(...normal) || 1);
    // Colours that stand for values are never shaded, so they match the scale.
    const shade = isFront && code < data.steps ? 1 : 0.66 + 0.36 * lamp;
    fill([a, b, c], (isFront ? palette[code] : [176, 179, 184]).map((value) => value * shade));
  }

  // The stroke closes the hairline between neighbours.
  function fill(corners, colour) {
    pen.fillStyle = pen.strokeStyle = `rgb(${colour})`;
    pen.lineWidth = 1;
    pen.lineJoin = "round";
    pen.beginPath();
    corners.forEach((p) => pen.lineTo(p[0], p[1]));
    pen.closePath();
    pen.fill();
    pen.stroke();
  }

  // A scale bar, and an arrow to the north that lies level in the view.
  function bearings(axes, zoom) {
    const decade = 10 ** Math.floor(Math.log10(200 / zoom));
    const metres = decade * [5, 2, 1].find((factor) => factor === 1 || factor * decade * zoom <= 200);
    const y = canvas.height - 30;
    const line = (...points) => {
      pen.beginPath();
      points.forEach((point) => pen.lineTo(...point));
      pen.stroke();
    };
    Object.assign(pen, { strokeStyle: "#22262b", fillStyle: "#22262b", lineWidth: 2.5, textBaseline: "middle" });
    Object.assign(pen, { font: "25px system-ui, sans-serif", textAlign: "left" });
    line([20, y - 10], [20, y], [20 + metres * zoom, y], [20 + metres * zoom, y - 10]);
    pen.fillText(`${Number(metres.toPrecision(1))} m`, 34 + metres * zoom, y - 4);
    const at = (bearing, length) => {
      const way = [Math.sin(data.north + bearing), Math.cos(data.north + bearing), 0];
      return [canvas.width - 80 + length * dot(axes[0], way), y - 42 + length * dot(axes[1], way)];
    };
    line(at(Math.PI, 36), at(0, 36), at(0.6, 20), at(0, 36), at(-0.6, 20));
    pen.textAlign = "center";
    pen.fillText("N", ...at(0, 60));
  }

  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  canvas.addEventListener("pointermove", (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    turn += event.movementX / 120;
    rise = Math.min(Math.max(rise + event.movementY / 120, -1.5), 1.5);
    paint();
  });
  return (index) => {
    mesh = unpack(data.shapes[index]);
    paint();
  };
}
